// Package textfile reads text in the encodings that people save it in.
package textfile

import (
	"bytes"
	"regexp"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// startsAsText matches a byte-order mark, or a few characters that only the
// right encoding gives.
var startsAsText = regexp.MustCompile(`^(\x{feff}[^\x00]|[\s -~]{4})`)

// Narrowed undoes what an editor or a shell may have done to a text file: it
// turns UTF-16 and UTF-32 into UTF-8 and drops the byte-order mark.
func Narrowed(data []byte) []byte {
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
