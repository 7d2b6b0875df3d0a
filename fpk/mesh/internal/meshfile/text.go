package meshfile

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// startsAsText matches a byte-order mark, or a few characters that only the
// right encoding gives.
var startsAsText = regexp.MustCompile(`^(\x{feff}[^\x00]|[\s -~]{4})`)

// narrowed undoes what an editor or a shell may have done to a text file: it
// turns UTF-16 and UTF-32 into UTF-8 and drops the byte-order mark.
func narrowed(data []byte) []byte {
	for _, e := range []encoding.Encoding{
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		head, _ := e.NewDecoder().Bytes(data[:min(len(data), 256)])
		if startsAsText.Match(head) {
			if text, err := e.NewDecoder().Bytes(data); err == nil {
				data = text
				break
			}
		}
	}
	return bytes.TrimLeft(data, "\ufeff")
}

var commented = regexp.MustCompile(`^("[^"]*")\s*#`)

// decodeName returns a group's name as a keyboard would type it, and whether
// its encoding had to be guessed.
func decodeName(text []byte) (name string, guessed bool) {
	if guessed = !utf8.Valid(text); guessed {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text)
	}
	name = norm.NFC.String(string(text))
	if match := commented.FindStringSubmatch(name); match != nil {
		name = match[1]
	}
	if len(name) >= 2 && name[0] == '"' && name[len(name)-1] == '"' {
		name = name[1 : len(name)-1]
	}
	return strings.TrimSpace(name), guessed
}
