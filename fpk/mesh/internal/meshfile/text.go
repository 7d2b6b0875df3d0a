package meshfile

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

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
