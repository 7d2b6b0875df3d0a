package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fpklab/fpklab/fpk/internal/table"
)

// Table is the result of a study. Print it, show it in a notebook, draw its
// [Table.Chart], save it, or read its numbers.
type Table struct {
	Title   string
	Keys    []Key // what sets the rows apart; a chart has the last on its x axis
	Columns []Column
	Notes   []string // what errors are measured against, what limits them, and warnings
}

// Key is a leading column of a Table, such as the mesh size.
type Key struct {
	Name   string
	Values []float64
}

// Column holds the errors of one quantity, row by row.
type Column struct {
	Group    string    // what sets it apart, such as "α = 0.3"; may be empty
	Quantity string    // "u" or "flux"
	Errors   []float64 // in the L² norm
	Orders   []float64 // NaN where there is none, as in the first row
	Expected float64   // the order for a smooth solution, or 0
	Floor    float64   // the other discretisation's error if it limits these, or 0
	Quoted   bool      // the numbers are copied from a publication, not computed
}

// Only returns the table with just the columns of one quantity, "u" or "flux",
// or of the groups whose name contains the given text. Notes that are only about
// other groups go too.
func (t *Table) Only(name string) *Table {
	only := *t
	isQuantity := slices.Contains(quantities[:], name)
	only.Columns = slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool {
		if isQuantity {
			return c.Quantity != name
		}
		return !strings.Contains(c.heading(), name)
	})
	only.Notes = slices.DeleteFunc(slices.Clone(t.Notes), func(note string) bool {
		about, _, _ := strings.Cut(note, ": ") // as remarks writes it
		named := func(c Column) bool { return slices.Contains(strings.Split(about, "; "), c.Group) }
		return slices.ContainsFunc(t.Columns, named) && !slices.ContainsFunc(only.Columns, named)
	})
	if len(only.Columns) == 0 {
		only.Notes = []string{fmt.Sprintf(`No column is named %q; give "u", "flux" or part of a group's heading.`, name)}
	}
	return &only
}

// Chart returns the plot of the errors: against h or τ on logarithmic axes,
// with the expected orders as reference slopes, or against α.
func (t *Table) Chart() Chart {
	chart := Chart{Title: t.Title, YLabel: "L² error", LogY: true}
	if len(t.Keys) == 0 {
		return chart
	}
	x := t.Keys[len(t.Keys)-1]
	chart.XLabel, chart.LogX = x.Name, x.Name != "α"
	for _, c := range t.Columns {
		n := min(len(x.Values), len(c.Errors))
		chart.Curves = append(chart.Curves, Curve{
			Label:   strings.TrimSuffix(c.Quantity+", "+c.heading(), ", "),
			X:       slices.Clone(x.Values[:n]),
			Y:       slices.Clone(c.Errors[:n]),
			Markers: true,
			Dashed:  c.Quoted,
			Group:   c.Quantity + ", " + c.Group,
		})
		if chart.LogX && c.Expected != 0 && !slices.Contains(chart.Slopes, c.Expected) {
			chart.Slopes = append(chart.Slopes, c.Expected)
		}
	}
	slices.Sort(chart.Slopes)
	return chart
}

// heading names the column's group, and marks quoted numbers in every format.
func (c Column) heading() string {
	if c.Quoted {
		return strings.TrimPrefix(c.Group+", quoted", ", ")
	}
	return c.Group
}

func (t *Table) rows() int {
	n := 0
	for _, k := range t.Keys {
		n = max(n, len(k.Values))
	}
	for _, c := range t.Columns {
		n = max(n, len(c.Errors))
	}
	return n
}

// number formats values[i]; a missing value is blank.
func number(values []float64, i int, format func(float64) string) string {
	if i >= len(values) || math.IsNaN(values[i]) {
		return ""
	}
	return format(values[i])
}

func formatError(v float64) string { return strconv.FormatFloat(v, 'e', 3, 64) }
func formatOrder(v float64) string { return strconv.FormatFloat(v, 'f', 2, 64) }

func (k Key) format(v float64) string {
	switch {
	case v == math.Trunc(v) && math.Abs(v) < 1e12:
		return strconv.FormatFloat(v, 'f', 0, 64)
	case k.Name == "α": // 0.99999 is not 1
		return strconv.FormatFloat(v, 'g', 12, 64)
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

// blockColumns is the most columns of errors that stand side by side.
const blockColumns = 4

// blocks lays the table out. Columns of one group stay together.
func (t *Table) blocks() []table.Block {
	var blocks []table.Block
	for rest := t.Columns; len(rest) > 0; {
		n := min(blockColumns, len(rest))
		for n > 1 && n < len(rest) && rest[n].heading() == rest[n-1].heading() {
			n--
		}
		blocks, rest = append(blocks, t.block(rest[:n])), rest[n:]
	}
	return blocks
}

func (t *Table) block(columns []Column) table.Block {
	b := table.Block{Rows: make([][]string, 1+t.rows())}
	add := func(heading, name string, values []float64, format func(float64) string) {
		if n := len(b.Groups); n == 0 || b.Groups[n-1].Heading != heading {
			b.Groups = append(b.Groups, table.Span{Heading: heading})
		}
		b.Groups[len(b.Groups)-1].Cells++
		b.Rows[0] = append(b.Rows[0], name)
		for i := range b.Rows[1:] {
			b.Rows[i+1] = append(b.Rows[i+1], number(values, i, format))
		}
	}
	for _, k := range t.Keys {
		add("", k.Name, k.Values, k.format)
	}
	for _, c := range columns {
		add(c.heading(), c.Quantity+" error", c.Errors, formatError)
		if c.Orders != nil {
			add(c.heading(), "order", c.Orders, formatOrder)
		}
	}
	if len(b.Groups) == 1 && b.Groups[0].Heading == "" {
		b.Groups = nil
	}
	return b
}
