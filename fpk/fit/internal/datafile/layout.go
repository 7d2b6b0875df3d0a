package datafile

import (
	"errors"
	"fmt"
	"strings"
)

// layout is where a file has its data.
type layout struct {
	sep     separator
	aligned bool   // empty cells are only padding
	numeric []int  // the columns that mostly hold numbers
	width   int    // the usual number of cells in a row
	before  []line // titles, comments, the header and units
	body    []line
}

func (l *layout) cells(text string) []string {
	if l.aligned {
		return filled(l.sep.split(text))
	}
	return l.sep.split(text)
}

func cellAt(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}

func findLayout(lines []line) (*layout, error) {
	some := sample(lines)
	sep, found := findSeparator(some)
	if !found && unwrap(lines) {
		return findLayout(lines)
	} else if !found {
		return nil, noNumbers(some)
	}
	l := &layout{sep: sep, aligned: sep == tab && alignedByTabs(some)}
	l.survey(some)
	start := l.start(lines)
	if start < 0 {
		return nil, noNumbers(some)
	}
	l.before, l.body = lines[:start], lines[start:]
	if l.survey(sample(l.body)); len(l.numeric) < 2 { // again, without the numbers in the titles
		return nil, noNumbers(some)
	}
	return l, nil
}

// survey finds the numeric columns and the usual width.
func (l *layout) survey(some []line) {
	l.numeric, l.width = nil, 0
	var votes []int
	widths := map[int]int{}
	for _, line := range some {
		cells := l.cells(line.text)
		if count(cells, numeric) < 2 {
			continue
		}
		w := width(cells)
		if widths[w]++; widths[w] > widths[l.width] || widths[w] == widths[l.width] && w > l.width {
			l.width = w
		}
		votes = append(votes, make([]int, max(0, w-len(votes)))...)
		for i, cell := range cells[:w] {
			votes[i] += [...]int{numeric: 2, other: -1}[kindOf(cell)]
		}
	}
	for i, vote := range votes {
		// Spaces cannot leave a cell empty, so what follows the usual cells is a remark.
		if vote > 0 && (l.sep != spaces || i < l.width) {
			l.numeric = append(l.numeric, i)
		}
	}
}

// unwrap takes off the quotes that a spreadsheet puts round lines that it has not split,
// and reports whether most lines had them.
func unwrap(lines []line) bool {
	wrapped := 0
	for i, l := range lines {
		if text, rest, ok := unquote(l.text); ok && rest == "" {
			lines[i].text, wrapped = text, wrapped+1
		}
	}
	return 2*wrapped > len(lines)
}

func noNumbers(lines []line) error {
	if len(lines) == 0 {
		return errors.New("the file has no data")
	}
	l := lines[len(lines)/2]
	return fmt.Errorf("no line holds a time and a value as plain numbers; line %d is %s. Separate them by commas, semicolons, tabs or spaces, leave out units, and turn dates or clock times into elapsed time", l.number, shown(l.text))
}

// holds counts the numbers and the other text that a row has in the numeric columns.
func (l *layout) holds(cells []string) (numbers, words int) {
	for _, i := range l.numeric {
		if i >= len(cells) {
			break
		}
		switch kindOf(cells[i]) {
		case numeric:
			numbers++
		case other:
			words++
		}
	}
	return numbers, words
}

// isHeading reports whether a row could name the columns.
func (l *layout) isHeading(cells []string) bool {
	numbers, words := l.holds(cells)
	return numbers == 0 && words >= 2
}

// start returns the first line of data, or -1.
func (l *layout) start(lines []line) int {
	const fewSettings = 2 // lines of numbers that may stand above a header
	start, rows, headed := -1, 0, false
	for i := 0; i < len(lines) && rows <= fewSettings; i++ {
		if lines[i].comment {
			continue
		}
		cells := l.cells(lines[i].text)
		if numbers, words := l.holds(cells); numbers >= 2 && (words == 0 || kindOf(cellAt(cells, l.numeric[0])) == numeric && l.sep != spaces) {
			if rows++; rows == 1 {
				start = i
			}
		} else if l.isHeading(cells) && !headed {
			rows, headed = 0, true
		}
	}
	// Rows just above that have only a time, or only a value, are data too.
	for i := start - 1; i >= 0; i-- {
		cells := l.cells(lines[i].text)
		numbers, words := l.holds(cells)
		if lines[i].comment || numbers+words == 0 && count(cells, other) == 0 {
			continue
		}
		if numbers == 0 || words > 0 && (kindOf(cellAt(cells, l.numeric[0])) != numeric || width(cells) > l.width) {
			break
		}
		start = i
	}
	return start
}

// checkRow refuses a row whose cells may not be in their columns.
func (l *layout) checkRow(cells, header []string, last int) error {
	numbers, words := l.holds(cells)
	known := max(width(header), l.width)
	switch {
	case l.sep == spaces && words == 0 && len(cells) > 1 && width(cells) <= l.numeric[len(l.numeric)-1]:
		return fmt.Errorf("it has %d cells where others have %d, and spaces do not show which is missing; write NaN in its place", len(cells), l.width)
	case numbers > 0 && width(cells) > known && kindOf(cells[known]) == numeric && (l.sep != tab && l.sep != ";" || last >= known):
		return fmt.Errorf("it has %d cells where others have %d; if a number has a comma or a space in it, take that out, or write a decimal point", width(cells), known)
	}
	return nil
}

// checkCommas refuses a file that may have commas both within and between its numbers.
func (l *layout) checkCommas(header []string) error {
	if l.sep != comma || l.width < 3 || width(header) >= l.width {
		return nil
	}
	padded := false // as the 05 of 0,05
	for _, line := range sample(l.body) {
		cells := l.cells(line.text)
		for i, cell := range cells {
			if kindOf(cell) == numeric && strings.Contains(cell, ".") {
				return nil
			}
			padded = padded || i > 0 && len(cell) > 1 && cell[0] == '0' && kindOf(cell) == numeric
		}
	}
	if len(l.numeric) < 3 || header == nil && !padded && l.width != 4 {
		return nil
	}
	return fmt.Errorf("line %d: %s may have decimal commas as well as commas between its cells; separate the cells by semicolons, or give each column a name", l.body[0].number, shown(l.body[0].text))
}
