package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/fpklab/fpklab/internal/util/textfile"
)

// codePages agree on digits, signs and separators, so only names depend on the choice.
var codePages = []*charmap.Charmap{
	charmap.Windows1252, charmap.Windows1250, charmap.Windows1251, charmap.Windows1253, charmap.Windows1254, charmap.Windows1255,
	charmap.Windows1256, charmap.Windows1257, charmap.Windows1258, charmap.Windows874, charmap.CodePage850, charmap.CodePage437, charmap.Macintosh,
}

// decode returns the file's text. Of the code pages it takes the first in which the
// wanted names appear.
func decode(data []byte, wanted []string) (string, error) {
	for mark, kind := range map[string]string{"PK\x03\x04": "a workbook or a zip archive", "\xd0\xcf\x11\xe0": "an Excel workbook", "\x1f\x8b": "compressed", "MATLAB 5.0 MAT": "a MAT file", "\x93NUMPY": "a NumPy array"} {
		if bytes.HasPrefix(data, []byte(mark)) {
			return "", fmt.Errorf("the file is %s, not text; save the data as CSV", kind)
		}
	}
	data = bytes.TrimRight(textfile.Narrowed(data), "\x00\x1a")
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("the file is not text; save the data as CSV")
	}
	if utf8.Valid(data) {
		return string(data), nil
	}
	chosen := slices.IndexFunc(codePages, func(page *charmap.Charmap) bool {
		head, _ := page.NewDecoder().Bytes(data[:min(len(data), 1<<16)])
		text := key(string(head))
		return !slices.ContainsFunc(wanted, func(name string) bool { return !strings.Contains(text, key(name)) })
	})
	text, err := codePages[max(chosen, 0)].NewDecoder().Bytes(data)
	return string(text), err
}

// key returns a name as it is compared: in any case, and however it is spaced.
func key(name string) string {
	return strings.Join(strings.Fields(strings.ToLower(strings.ToUpper(norm.NFKC.String(strings.Trim(name, "'"))))), " ")
}

// line is one that is not blank.
type line struct {
	number  int
	text    string // without a comment's mark
	comment bool
}

// maxLines bounds the memory that a file of very short lines takes.
const maxLines = 2_000_000

var (
	lineEnds    = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u2028", "\n", "\u0085", "\n", "\ufeff", "", "\u200b", "", "\u200e", "", "\u200f", "")
	errorValue  = regexp.MustCompile(`^#[A-Z/0]+[!?]|^#N/?[AV]\b`) // of a spreadsheet, which is no comment
	cellGoesOn  = regexp.MustCompile(`(^|[,;\t|])"([^"]|"")*$`)
	cellEnds    = regexp.MustCompile(`^([^"]|"")*"($|[,;\t|])`)
	commentMark = regexp.MustCompile(`^(#+|%+|//+|!+)`)
)

func splitLines(text string) (lines []line, err error) {
	text = strings.Map(narrow, lineEnds.Replace(text))
	if strings.Count(text, "\n") > maxLines {
		return nil, fmt.Errorf("the file has more than the limit of %d lines; keep fewer rows", maxLines)
	}
	all := strings.Split(text, "\n")
	open := func(s string) bool { return strings.Count(s, `"`)%2 == 1 }
	for i := 0; i < len(all); i++ {
		l := line{number: i + 1, text: all[i]}
		trimmed := strings.TrimLeftFunc(l.text, unicode.IsSpace)
		switch {
		case trimmed == "":
			continue
		case strings.ContainsRune("#%/!", rune(trimmed[0])) && commentMark.MatchString(trimmed) && !errorValue.MatchString(trimmed):
			l.text, l.comment = trimmed[len(commentMark.FindString(trimmed)):], true
		case open(l.text) && cellGoesOn.MatchString(l.text): // a quoted cell with line breaks in it
			const reach = 4
			if n := slices.IndexFunc(all[i+1:min(i+1+reach, len(all))], open); n >= 0 && cellEnds.MatchString(all[i+1+n]) {
				l.text, i = strings.Join(all[i:i+n+2], " "), i+n+1
			}
		}
		lines = append(lines, l)
	}
	return lines, nil
}

// narrow turns the full-width digits and signs of East Asian keyboards into the usual ones.
func narrow(r rune) rune {
	if '！' <= r && r <= '～' {
		return r - '！' + '!'
	}
	return r
}

// shown returns text as a message quotes it.
func shown(s string) string {
	const most = 40
	if runes := []rune(s[:min(len(s), 8*most)]); len(runes) > most {
		s = string(runes[:most]) + "…"
	}
	return fmt.Sprintf("%q", s)
}
