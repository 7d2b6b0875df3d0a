package datafile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// unit is what follows a name, as in "time (s)", "c [mg/L]" or "t / min".
	unit = regexp.MustCompile(`\s*[(\[].*[)\]]$|\s+/\s+.*$`)
	// onlyUnit is a cell of a row of units.
	onlyUnit = regexp.MustCompile(`^([(\[].*[)\]]|[-–=_ ]*|1|%|[mµμn]?s|sec|min|h|hr|d|days?|pv|ppm|ppb|a\.u\.|\pL{1,4}/\pL{1,3}[23²³]?)$`)
	timeName = regexp.MustCompile(`^(t|(elapsed[ _])?time|zeit|temps|tiempo|tempo|pore[ _]volumes?)([_/]\pL+)?$`)
	wideGap  = regexp.MustCompile(`\s{2,}|\t`)
)

func bare(name string) string { return unit.ReplaceAllString(key(name), "") }

func isTime(name string) bool { return timeName.MatchString(bare(name)) }

// names splits a line that may be the header.
func (l *layout) names(text string, wanted []string) []string {
	cells := l.cells(text)
	if l.sep == ", " && len(cells) < l.width {
		return comma.split(text)
	}
	if len(cells) == l.width-1 && len(cells) >= 2 && strings.HasPrefix(text, `"`) { // R leaves the row names without a name
		return slices.Insert(cells, 0, "")
	}
	if l.sep == spaces && len(cells) != l.width {
		return l.spacedNames(text, cells, wanted)
	}
	return cells
}

// spacedNames looks for names that have spaces in them, where spaces also part them.
func (l *layout) spacedNames(text string, words, wanted []string) []string {
	if cells := wideGap.Split(strings.TrimSpace(text), -1); len(cells) == l.width {
		return cells
	}
	if cells := comma.split(text); len(cells) == l.width {
		return cells
	}
	var cells []string
	for i := 0; i < len(words); i++ {
		cell := words[i]
		for _, name := range wanted {
			if n := len(strings.Fields(name)); n > 1 && i+n <= len(words) && key(strings.Join(words[i:i+n], " ")) == key(name) {
				cell, i = strings.Join(words[i:i+n], " "), i+n-1
				break
			}
		}
		if len(cells) > 0 && strings.IndexAny(cell, "([") == 0 {
			cells[len(cells)-1] += " " + cell
		} else {
			cells = append(cells, cell)
		}
	}
	if len(cells) != l.width {
		return nil
	}
	return cells
}

// matches returns the columns of a name: those that have it exactly, or else in another
// case, or else with a unit after it.
func matches(header []string, name string) (columns []int) {
	for _, same := range []func(string) bool{
		func(cell string) bool { return cell == name },
		func(cell string) bool { return key(cell) == key(name) },
		func(cell string) bool { return bare(cell) == key(name) },
	} {
		for i, cell := range header {
			if same(cell) {
				columns = append(columns, i)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

// findHeader returns the names of the columns, or nil. Of the lines above the data it takes
// the one that is most like a header, and of equals the nearest.
func (l *layout) findHeader(wanted []string) (best []string) {
	const reach = 200
	highest := 0
	for _, line := range slices.Backward(l.before[max(0, len(l.before)-reach):]) {
		cells, score := l.names(line.text, wanted), 1
		for _, name := range wanted {
			if name != "" && matches(cells, name) != nil {
				score += 16
			}
		}
		timed := slices.ContainsFunc(cells, isTime)
		switch numbers, words := l.holds(cells); {
		case len(filled(cells)) < 2, score == 1 && !timed && (numbers > 0 && words < 2 || words == 0 || line.comment && width(cells) != l.width):
			continue
		case timed && (numbers == 0 || !line.comment):
			score += 2
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return !onlyUnit.MatchString(key(cell)) }) {
			score += 8
		}
		if !line.comment && width(cells) >= l.width {
			score += 4
		}
		if score > highest {
			best, highest = cells, score
		}
	}
	return best
}

// choose returns the wanted columns. An empty name leaves the choice to it.
func (l *layout) choose(header, wanted []string) (columns []int, err error) {
	columns = slices.Repeat([]int{-1}, len(wanted))
	for k, name := range wanted {
		if name == "" {
			continue
		}
		column, err := l.find(header, name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(columns, column) {
			return nil, fmt.Errorf("the column %q is asked for twice", name)
		}
		columns[k] = column
	}
	left := slices.DeleteFunc(slices.Clone(l.numeric), func(i int) bool { return slices.Contains(columns, i) })
	if len(left) > 0 && left[0] == 0 && len(l.numeric) > len(wanted) && header != nil && header[0] == "" {
		left = left[1:] // the index of a data frame
	}
	for k := range columns {
		if columns[k] >= 0 {
			continue
		}
		next := slices.IndexFunc(left, func(i int) bool {
			return k == 0 && isTime(cellAt(header, i)) || k > 0 && i > columns[k-1] && !isTime(cellAt(header, i))
		})
		if i := slices.IndexFunc(header, isTime); k == 0 && next < 0 && i >= 0 && !slices.Contains(columns, i) {
			columns[k] = i // for the rows to say what is wrong with it
			continue
		}
		if next = max(next, 0); len(left) == 0 {
			return nil, fmt.Errorf("only %d columns hold numbers", len(l.numeric))
		}
		columns[k] = left[next]
		left = slices.Delete(left, next, next+1)
	}
	return columns, nil
}

func (l *layout) find(header []string, name string) (int, error) {
	found, last := matches(header, name), max(width(header), l.numeric[len(l.numeric)-1]+1)
	n, err := strconv.Atoi(name)
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, fmt.Errorf(`columns %d and %d are both called %q; give the number of one, as "%[1]d"`, found[0]+1, found[1]+1, name)
	case err == nil && n >= 1 && n <= last:
		return n - 1, nil
	case header == nil:
		return 0, fmt.Errorf(`no column is called %q, and no header names the columns above line %d; give their numbers, "1" to "%d"`, name, l.body[0].number, last)
	}
	return 0, fmt.Errorf("no column is called %q; the header has %s", name, list(header, span(width(header))))
}

func span(n int) (indices []int) {
	for i := range n {
		indices = append(indices, i)
	}
	return indices
}

// list names some columns for a message.
func list(header []string, columns []int) string {
	const most = 12
	var names []string
	for _, i := range columns[:min(len(columns), most)] {
		names = append(names, shown(cmp.Or(cellAt(header, i), strconv.Itoa(i+1))))
	}
	if len(columns) > most {
		names = append(names, fmt.Sprint(len(columns)-most, " more"))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}
