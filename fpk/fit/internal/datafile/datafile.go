// Package datafile reads columns of numbers from text as people save it. Where a file
// could be read in two ways, it says so and does not guess.
package datafile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Table holds the wanted columns, with the rows in the order of the first.
type Table struct {
	Names    []string // empty where the file has none
	Columns  [][]float64
	Warnings []string
}

// record is a row that has numbers in all the wanted columns.
type record struct {
	line  int
	cells []string
}

// reader collects the rows of a file.
type reader struct {
	*layout
	header  []string
	columns []int

	records []record
	usages  []usage // of each wanted column
	usage   usage   // of all numeric ones

	skipped, garbled int    // rows; the second are those with digits that make no number
	firstSkip        string // the line and the cause
	firstGarbled     string
}

// Parse reads the wanted columns: that of the times, and at least one more. Each is a
// name, a number from 1, or "" for the next that holds numbers.
func Parse(data []byte, wanted []string) (*Table, error) {
	text, err := decode(data, wanted)
	if err != nil {
		return nil, err
	}
	lines, err := splitLines(text)
	if err != nil {
		return nil, err
	}
	r := &reader{usages: make([]usage, len(wanted))}
	if r.layout, err = findLayout(lines); err != nil {
		return nil, err
	}
	r.header = r.findHeader(wanted)
	if err := r.checkCommas(r.header); err != nil {
		return nil, err
	}
	if r.columns, err = r.choose(r.header, wanted); err != nil {
		return nil, err
	}
	if err := r.readBody(); err != nil {
		return nil, err
	}
	t, err := r.table()
	if err != nil {
		return nil, err
	}
	if slices.Contains(wanted[1:], "") || wanted[0] == "" && !isTime(t.Names[0]) {
		if len(r.body) <= 3 && len(r.numeric) > 2*len(r.body) {
			return nil, fmt.Errorf("line %d: the data seem to run along the rows; put the times and the values in columns", r.body[0].number)
		}
		if others := r.passedOver(); others != nil {
			t.Warnings = append(t.Warnings, fmt.Sprintf("Read the columns %s, and not %s. Name the columns to choose them.", list(r.header, r.columns), list(r.header, others)))
		}
	}
	return t, nil
}

// passedOver returns the other columns that could have been meant: those of numbers, any
// of dates or clock times before the chosen times, and any between those and the values.
func (r *reader) passedOver() (others []int) {
	first := r.cells(r.body[0].text)
	for i := range max(r.width, r.numeric[len(r.numeric)-1]+1) {
		_, numbers := slices.BinarySearch(r.numeric, i)
		index := i == 0 && r.header != nil && r.header[0] == ""
		dates := i < r.columns[0] && strings.ContainsAny(cellAt(first, i), "0123456789")
		jumped := r.columns[0] < i && i < r.columns[1] && cellAt(r.header, i) != ""
		if !index && !slices.Contains(r.columns, i) && (numbers || dates || jumped) {
			others = append(others, i)
		}
	}
	return others
}

func (r *reader) readBody() error {
	var heading *line // that differs from the header, and has no data under it yet
	for _, l := range r.before {
		if numbers, words := r.holds(r.cells(l.text)); !l.comment && numbers >= 2 && words == 0 {
			r.skip(fmt.Sprintf("line %d, which stands above the header", l.number))
		}
	}
	for i, l := range r.body {
		cells := r.cells(l.text)
		if l.comment || width(cells) == 0 {
			continue
		}
		if r.isHeading(cells) && width(cells) == r.width && len(r.records) > 0 && !r.repeats(l.text) {
			heading = &r.body[i]
		}
		if err := r.checkRow(cells, r.header, slices.Max(r.columns)); err != nil {
			return fmt.Errorf("line %d: %w", l.number, err)
		}
		if r.take(l.number, cells) && heading != nil {
			if r.goesOn() {
				heading = nil
				continue
			}
			return fmt.Errorf("line %d: %s seems to start another table; keep one table in a file", heading.number, shown(heading.text))
		}
	}
	const tolerated = 0.25
	switch {
	case float64(r.garbled) > max(1, tolerated*float64(len(r.records))):
		return fmt.Errorf("%s, and %d more rows are like it; write plain numbers, with no units, dates or clock times", r.firstGarbled, r.garbled-1)
	case len(r.records) == 0:
		return fmt.Errorf("no row has numbers in the columns %s; see %s", list(r.header, r.columns), r.firstSkip)
	}
	return nil
}

// repeats reports whether a line is one from above the data, as where files were joined.
func (r *reader) repeats(text string) bool {
	return slices.ContainsFunc(r.before[max(0, len(r.before)-8):], func(l line) bool { return key(l.text) == key(text) })
}

// goesOn reports whether the latest row has a later time than the one before, so that
// words between them are a remark.
func (r *reader) goesOn() bool {
	time := func(back int) float64 {
		n, _ := scan(r.records[len(r.records)-back].cells[0])
		n.doubt = 0
		t, _ := n.value("", nil, nil, r.sep)
		return t
	}
	return time(1) > time(2)
}

func (r *reader) skip(why string) {
	r.skipped, r.firstSkip = r.skipped+1, cmp.Or(r.firstSkip, why)
}

// summary is the label of a row that a spreadsheet has under its data.
var summary = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum(me)?|gesamt|mean|mittelwert|average|avg|median|std?\.? ?(dev)?|sd|min|max|count)\W*$`)

// take keeps a row if it can, and otherwise counts it.
func (r *reader) take(line int, cells []string) bool {
	if label := cells[slices.IndexFunc(cells, func(cell string) bool { return cell != "" })]; kindOf(label) == other && summary.MatchString(label) {
		r.skip(fmt.Sprintf("line %d, which is the %s of others", line, shown(label)))
		return false
	}
	kept := make([]string, len(r.columns))
	for k, i := range r.columns {
		kept[k] = cellAt(cells, i)
		switch kindOf(kept[k]) {
		case missing:
			r.skip(fmt.Sprintf("line %d, which has no value in the column %s", line, list(r.header, []int{i})))
			return false
		case other:
			r.skip(fmt.Sprintf("line %d, where %s is not a number", line, shown(kept[k])))
			if numbers, _ := r.holds(cells); numbers > 0 && strings.ContainsAny(kept[k], "0123456789") && strings.IndexAny(kept[k], "<>≤≥") != 0 {
				r.garbled, r.firstGarbled = r.garbled+1, cmp.Or(r.firstGarbled, fmt.Sprintf("line %d: %s is not a number", line, shown(kept[k])))
			}
			return false
		}
	}
	for i, cell := range cells {
		if n, ok := scan(cell); ok {
			r.usage.add(n)
			if k := slices.Index(r.columns, i); k >= 0 {
				r.usages[k].add(n)
			}
		}
	}
	r.records = append(r.records, record{line, kept})
	return true
}

// table turns the records into numbers, now that the whole file has shown how it writes them.
func (r *reader) table() (*Table, error) {
	rows := make([][]float64, len(r.records))
	for i, record := range r.records {
		rows[i] = make([]float64, len(r.columns))
		for k, cell := range record.cells {
			var err error
			n, _ := scan(cell)
			if rows[i][k], err = n.value(cell, &r.usages[k], &r.usage, r.sep); err != nil {
				return nil, fmt.Errorf("line %d: %w", record.line, err)
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b []float64) int { return cmp.Compare(a[0], b[0]) })
	if len(rows) > 1 && rows[0][0] == rows[len(rows)-1][0] {
		return nil, fmt.Errorf("from line %d on, every time in the column %s is %v; name the columns of times and values", r.records[0].line, list(r.header, r.columns[:1]), rows[0][0])
	}
	t := &Table{Columns: make([][]float64, len(r.columns))}
	for k, i := range r.columns {
		t.Names = append(t.Names, strings.TrimPrefix(cellAt(r.header, i), "'"))
		for _, row := range rows {
			t.Columns[k] = append(t.Columns[k], row[k])
		}
	}
	if r.skipped == 1 {
		t.Warnings = []string{fmt.Sprintf("Skipped 1 row: %s.", r.firstSkip)}
	} else if r.skipped > 1 {
		t.Warnings = []string{fmt.Sprintf("Skipped %d rows. The first is %s.", r.skipped, r.firstSkip)}
	}
	return t, nil
}
