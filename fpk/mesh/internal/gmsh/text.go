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

// otherFormat says what a file that does not start like a mesh seems to be.
func otherFormat(data []byte) string {
	head := bytes.TrimSpace(data[:min(len(data), 4096)])
	starts := func(s string) bool { return bytes.HasPrefix(head, []byte(s)) }
	has := func(s string) bool { return bytes.Contains(head, []byte(s)) }
	switch {
	case len(head) == 0:
		return "the file is empty; " + saveAgain
	case starts("$NOD"):
		return "the file is in Gmsh's format 1; " + convert
	case starts("\x1f\x8b"), starts("PK\x03\x04"):
		return "the file is compressed; unpack it first"
	case starts("version https://git-lfs"):
		return "the file is a Git LFS pointer; fetch the mesh with git lfs pull"
	case has("Point(") || has("Point (") || has("SetFactory"):
		return "the file is a Gmsh geometry script, not a mesh; mesh it with: gmsh -2 FILE.geo"
	}
	return "this is not a Gmsh mesh: it has no $MeshFormat at its start; save the mesh in Gmsh's MSH format, version 4.1 or 2.2"
}
