package study

import (
	"encoding/csv"
	"slices"
	"strconv"
	"strings"

	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/fpk/internal/table"
	"github.com/fpklab/fpklab/internal/util/safetext"
)

func (t *Table) text() table.Table {
	return table.Table{Title: t.Title, Blocks: t.blocks(), Notes: t.Notes}
}

// Save writes the table to a file in the format that the name's ending asks
// for: .csv, .md, .tex, .html or .txt. It leaves a different file of that name
// alone, with an error, unless given [export.Overwrite].
func (t *Table) Save(path string, options ...export.Option) error {
	return t.text().Save("study", path, slices.Contains(options, export.Overwrite), t.CSV)
}

// String returns the table as aligned text.
func (t *Table) String() string { return t.text().String() }

// HTML returns the table as a fragment of HTML, as a notebook shows it.
func (t *Table) HTML() string { return t.text().HTML() }

// Markdown returns the table in GitHub's Markdown.
func (t *Table) Markdown() string { return t.text().Markdown() }

// LaTeX returns the table as a LaTeX table environment that needs no packages.
func (t *Table) LaTeX() string { return t.text().LaTeX() }

// CSV returns the numbers in full, with a line for each error: the keys, then
// group, quantity, error, order, and whether it is computed or quoted. The title
// and the notes are left out.
func (t *Table) CSV() string {
	var out strings.Builder
	w := csv.NewWriter(&out) // it cannot fail on a Builder
	full := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	var names []string
	for _, k := range t.Keys {
		names = append(names, safetext.CSVCell(k.Name))
	}
	_ = w.Write(append(names, "group", "quantity", "error", "order", "origin"))
	for _, c := range t.Columns {
		origin := "computed"
		if c.Quoted {
			origin = "quoted"
		}
		for i := range c.Errors {
			var keys []string
			for _, k := range t.Keys {
				keys = append(keys, number(k.Values, i, full))
			}
			_ = w.Write(append(keys, safetext.CSVCell(c.Group), safetext.CSVCell(c.Quantity), number(c.Errors, i, full), number(c.Orders, i, full), origin))
		}
	}
	w.Flush()
	return out.String()
}
