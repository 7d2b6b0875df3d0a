package fit

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fpklab/fpklab/fpk/chart"
	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/fpk/internal/table"
	"github.com/fpklab/fpklab/internal/util/safetext"
)

// Comparison is a table of fits, with a row for each. plotting.Show draws their
// curves and residuals under it.
type Comparison struct {
	results []*Result
	labels  []string
}

// Compare puts fits side by side, under the names that [Result.Named] gave them. It
// ranks them by their AIC if they are of the same data. A nil result is passed over.
func Compare(results ...*Result) *Comparison {
	c := new(Comparison)
	for i, r := range results {
		if r != nil {
			c.results, c.labels = append(c.results, r), append(c.labels, cmp.Or(r.name, fmt.Sprint("fit ", i+1)))
		}
	}
	return c
}

func (c *Comparison) sameData() bool {
	return !slices.ContainsFunc(c.results, func(r *Result) bool {
		return r.hasBars != c.results[0].hasBars || !slices.EqualFunc(r.sets, c.results[0].sets, func(a, b *dataset) bool { return slices.Equal(a.rows, b.rows) })
	})
}

func (c *Comparison) text() table.Table {
	var names []string
	least, ranked := math.Inf(1), c.sameData()
	for _, r := range c.results {
		least = min(least, r.AIC())
		for _, p := range r.parameters {
			if !slices.Contains(names, p.Name) {
				names = append(names, p.Name)
			}
		}
	}
	t, rows := table.Table{Title: "Comparison of fits"}, [][]string{slices.Concat([]string{"model"}, names, []string{"rms", "AIC"})}
	if ranked {
		rows[0] = append(rows[0], "ΔAIC")
		t.Notes = []string{"Values ± standard errors. ΔAIC is the distance from the best model: up to 2 is as good, and over 10 far worse."}
	} else {
		t.Warnings = []string{"These fits do not use the same rows of data, so their AIC cannot be compared."}
	}
	for k, r := range c.results {
		row := make([]string, 1+len(names))
		row[0] = c.labels[k]
		for _, p := range r.parameters {
			value, err := r.written(p)
			if p.free() {
				value += " ± " + err
			}
			row[1+slices.Index(names, p.Name)] = value
		}
		if row = append(row, fmt.Sprintf("%.4g", r.RMS()), fmt.Sprintf("%.1f", r.AIC())); ranked {
			row = append(row, fmt.Sprintf("%.1f", r.AIC()-least))
		}
		rows = append(rows, row)
		for _, w := range r.warnings {
			if slices.ContainsFunc(c.results, func(other *Result) bool { return !slices.Contains(other.warnings, w) }) {
				t.Warnings = append(t.Warnings, "("+c.labels[k]+") "+w)
			} else if k == 0 {
				t.Warnings = append(t.Warnings, w)
			}
		}
	}
	t.Blocks = narrowed(rows, len(names))
	return t
}

// narrowed parts the rows into blocks that fit a page. Each has the models' names and
// some of the parameters, and the last has the scores too.
func narrowed(rows [][]string, parameters int) (blocks []table.Block) {
	const most = 5
	for first := 0; first == 0 || first < parameters; first += most {
		var b table.Block
		for _, row := range rows {
			cells := row[1+first:]
			if first+most < parameters {
				cells = cells[:most]
			}
			b.Rows = append(b.Rows, slices.Concat(row[:1], cells))
		}
		blocks = append(blocks, b)
	}
	return blocks
}

// Warnings returns those of all the fits, each after its name unless all share it.
func (c *Comparison) Warnings() []string { return c.text().Warnings }

// Charts returns the pictures of [Result.Charts] with all the models in each, or none
// if the fits are of different data.
func (c *Comparison) Charts() []chart.Chart {
	if len(c.results) == 0 || !c.sameData() {
		return nil
	}
	return charts(c.results, c.labels)
}

// String returns the table as aligned text.
func (c *Comparison) String() string { return c.text().String() }

// HTML returns the table as a fragment of HTML, as a notebook shows it.
func (c *Comparison) HTML() string { return c.text().HTML() }

// Markdown returns the table in GitHub's Markdown.
func (c *Comparison) Markdown() string { return c.text().Markdown() }

// LaTeX returns the table as a LaTeX table environment that needs no packages.
func (c *Comparison) LaTeX() string { return c.text().LaTeX() }

// CSV returns the numbers in full, with a line for each parameter of each fit.
func (c *Comparison) CSV() string {
	var out strings.Builder
	w := csv.NewWriter(&out) // it cannot fail on a Builder
	_ = w.Write([]string{"model", "parameter", "value", "standard error", "fixed", "rms", "AIC"})
	full := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	for k, r := range c.results {
		for _, p := range r.parameters {
			_ = w.Write([]string{
				safetext.CSVCell(c.labels[k]), safetext.CSVCell(p.Name), full(r.Get(p.Name)), full(r.StandardError(p.Name)),
				strconv.FormatBool(!p.free()), full(r.RMS()), full(r.AIC()),
			})
		}
	}
	w.Flush()
	return out.String()
}

// Save writes the table to a file in the format that the name's ending asks
// for: .csv, .md, .tex, .html or .txt. It leaves a different file of that name
// alone, with an error, unless given [export.Overwrite].
func (c *Comparison) Save(path string, options ...export.Option) error {
	return c.text().Save("fit", path, slices.Contains(options, export.Overwrite), c.CSV)
}
