package gmsh

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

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
		if bytes.HasPrefix(bytes.TrimLeft(head, "\ufeff \t\r\n"), []byte("$")) {
			if text, err := e.NewDecoder().Bytes(data); err == nil {
				data = text
				break
			}
		}
	}
	return bytes.TrimLeft(data, "\ufeff")
}

// decodeName returns a group's name as a keyboard would type it, and whether
// its encoding had to be guessed.
func decodeName(text []byte) (name string, guessed bool) {
	if guessed = !utf8.Valid(text); guessed {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text)
	}
	name = norm.NFC.String(string(text))
	if len(name) >= 2 && name[0] == '"' && name[len(name)-1] == '"' {
		name = name[1 : len(name)-1]
	}
	return strings.TrimSpace(name), guessed
}
