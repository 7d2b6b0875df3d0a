package datafile

import (
	"slices"
	"strings"
	"unicode"
)

// separator stands between cells.
type separator string

const (
	comma  separator = ","
	tab    separator = "\t"
	spaces separator = " " // any run of white space
)

// separators are in order of preference. A comma and a space may part decimal commas.
var separators = []separator{tab, ";", "|", ", ", spaces, comma}

// maxCells is the most columns that are looked at.
const maxCells = 16384

// split returns a line's cells, trimmed and unquoted, without a comment at its end.
func (sep separator) split(text string) (cells []string) {
	const blank = " \u00a0\u202f\u3000"
	padding := blank
	if sep != tab {
		padding += "\t"
	}
	for more := true; more && len(cells) < maxCells; {
		cell := ""
		if text = strings.TrimLeft(text, padding); text == "" && sep == spaces {
			break
		}
		if quoted, rest, ok := unquote(text); ok {
			cell, text = quoted, rest
		}
		var rest string
		if sep != spaces {
			rest, text, more = strings.Cut(text, string(sep))
		} else if i := strings.IndexAny(text, " \t"); i >= 0 {
			rest, text = text[:i], text[i:]
		} else {
			rest, more = text, false
		}
		if i := strings.IndexByte(rest, '#'); i >= 0 && !errorValue.MatchString(rest[i:]) {
			if i > 0 && kindOf(strings.TrimSpace(rest[:i])) == numeric || i == 0 && len(cells) > 0 && kindOf(cells[len(cells)-1]) == numeric {
				rest, more = rest[:i], false
			}
		}
		cells = append(cells, strings.TrimFunc(cell+rest, unicode.IsSpace))
	}
	return cells
}

// unquote reads a quoted cell from the start of the text.
func unquote(text string) (cell, rest string, ok bool) {
	if !strings.HasPrefix(text, `"`) {
		return "", text, false
	}
	for i := 1; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return strings.ReplaceAll(text[1:i], `""`, `"`), text[i+1:], true
		}
	}
	return "", text, false
}

func count(cells []string, k kind) (n int) {
	for _, cell := range cells {
		if kindOf(cell) == k {
			n++
		}
	}
	return n
}

// filled returns the cells that are not empty.
func filled(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
}

// width returns the number of cells up to the last that is not empty.
func width(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// sample returns enough lines to show a file's form, from all over it, and no comments.
func sample(lines []line) (some []line) {
	const enough, mostBytes = 2000, 1 << 20
	size := 0
	for _, l := range lines {
		size += len(l.text)
	}
	for i := 0; i < len(lines); i += 1 + max(len(lines)/enough, size/mostBytes) {
		if !lines[i].comment {
			some = append(some, lines[i])
		}
	}
	return some
}

// findSeparator returns the one that gives the most lines with two numbers or more, and
// the least else in them.
func findSeparator(lines []line) (best separator, found bool) {
	highest := 0.0
	for _, sep := range separators {
		score := 0.0
		for _, l := range lines {
			cells := sep.split(l.text)
			if n := count(cells, numeric); n >= 2 {
				score += 1 + float64(n)/float64(n+count(cells, other))
			}
		}
		if score > highest {
			best, highest = sep, score
		}
	}
	return best, highest > 0
}

// alignedByTabs reports whether runs of tabs only line the columns up, and do not stand
// for empty cells: the rows then differ in length, but not in what they hold.
func alignedByTabs(lines []line) bool {
	var header []string
	lengths, holdings := map[int]bool{}, map[int]bool{}
	for _, l := range lines {
		if cells := tab.split(l.text); count(cells, numeric) >= 2 {
			lengths[width(cells)], holdings[len(filled(cells))] = true, true
		} else if len(lengths) == 0 && len(filled(cells)) >= 2 {
			header = cells
		}
	}
	if header == nil {
		return len(holdings) == 1 && len(lengths) > 1
	}
	return len(holdings) == 1 && holdings[len(filled(header))] && (len(lengths) > 1 || !lengths[width(header)])
}
