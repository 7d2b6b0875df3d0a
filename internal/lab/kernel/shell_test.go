package kernel

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"strings"
	"testing"
)

// onTheWire returns a greeting, a command, and one signed message.
func onTheWire(key, header, parent, content string) []byte {
	mac := hmac.New(sha256.New, []byte(key))
	io.WriteString(mac, header+parent+"{}"+content)
	wire := frame{4, []byte("\x05READY")}.appendTo(make([]byte, greetingLength))
	for _, part := range []string{"<IDS|MSG>", fmt.Sprintf("%x", mac.Sum(nil)), header, parent, "{}"} {
		wire = frame{moreFrames, []byte(part)}.appendTo(wire)
	}
	return frame{0, []byte(content)}.appendTo(wire)
}

func TestShellAmendsOnlyWhatIsSigned(t *testing.T) {
	s := &shell{key: "key", state: t.TempDir(), shifted: map[string]bool{}}
	long := strings.Repeat("x", 240) // its frame outgrows the short form
	for _, tc := range []struct{ key, kind, parent, content, want string }{
		{"key", "execute_request", "", `{"code":"` + long + `"}`, `{"code":"func main() { flag.Parse(); ` + long + `\n}"}`},
		{"other", "execute_request", "", `{"code":"x"}`, `{"code":"x"}`},
		{"key", "execute_request", "", `{"code": "%%\nx"}`, `{"code": "%%\nx"}`},
		{"key", "comm_msg", "", `{"code": "x"}`, `{"code": "x"}`},
		{"key", "complete_request", "", `{"code":"var α = fpk.\nx","cursor_pos":2}`, `{"code":"var α = fpk.\nx","cursor_pos":2}`},
		{"key", "complete_request", "", `{"code":"var α int\nfpk.","cursor_pos":14}`, `{"code":"var α int\n%%\nfpk.","cursor_pos":17}`},
		{"key", "complete_reply", "other", `{"cursor_end":17,"cursor_start":17}`, `{"cursor_end":17,"cursor_start":17}`},
		{"key", "complete_reply", "id", `{"cursor_end":17,"cursor_start":17}`, `{"cursor_end":14,"cursor_start":14}`},
	} {
		header, parent := `{"msg_id":"id","msg_type":"`+tc.kind+`"}`, `{"msg_id":"`+tc.parent+`"}`
		var got bytes.Buffer
		err := copyMessages(&got, bytes.NewReader(onTheWire(tc.key, header, parent, tc.content)), func(f []frame) { amendMessage(f, s.key, s.amend) })
		if want := onTheWire(tc.key, header, parent, tc.want); err != io.EOF || !bytes.Equal(got.Bytes(), want) {
			t.Errorf("%+v: got %q and %v", tc, got.Bytes()[greetingLength:], err)
		}
	}
}
