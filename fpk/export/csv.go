package export

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/internal/util/safefile"
	"github.com/fpklab/fpklab/internal/util/safetext"
)

// CSV writes quantities against time: a column "t", then one for each series
// under its name. Where a series has no value at another's time its cell is
// empty, and nothing is interpolated. Numbers read back exactly.
//
// A name that is taken already gets a number, as in "mass (2)", and one that a
// spreadsheet would run as a formula gets an apostrophe before it.
func CSV(path string, series []fpk.Series, options ...Option) error {
	times, err := allTimes(series)
	if err != nil {
		return named("CSV", err)
	}
	return named("CSV", writeCSV(path, options, headings(series), func(row func([]string)) {
		cells, used := make([]string, 1+len(series)), make([]int, len(series))
		for _, t := range times {
			cells[0] = number(t)
			for k, s := range series {
				cells[1+k] = ""
				if i := used[k]; i < len(s.T) && s.T[i] == t {
					cells[1+k], used[k] = number(s.Values[i]), i+1
				}
			}
			row(cells)
		}
	}))
}

// allTimes checks the series and merges their times.
func allTimes(series []fpk.Series) ([]float64, error) {
	if len(series) == 0 {
		return nil, errors.New("there are no series")
	}
	var times []float64
	for k, s := range series {
		if len(s.T) != len(s.Values) {
			return nil, fmt.Errorf("series %d, %q, has %d times and %d values", k, s.Name, len(s.T), len(s.Values))
		}
		if i := firstDescent(s.T); i >= 0 {
			return nil, fmt.Errorf("the times of series %d, %q, must increase, but T[%d] is %g after %g", k, s.Name, i, s.T[i], s.T[i-1])
		}
		if slices.ContainsFunc(s.T, math.IsNaN) {
			return nil, fmt.Errorf("series %d, %q, has the time NaN", k, s.Name)
		}
		if !slices.Equal(times, s.T) {
			times = append(times, s.T...)
			slices.Sort(times)
			times = slices.Compact(times)
		}
	}
	return times, nil
}

func headings(series []fpk.Series) []string {
	names := []string{"t"}
	for _, s := range series {
		plain := safetext.CSVCell(cmp.Or(s.Name, "value"))
		name := plain
		for n := 2; slices.Contains(names, name); n++ {
			name = safetext.CSVCell(fmt.Sprintf("%s (%d)", plain, n))
		}
		names = append(names, name)
	}
	return names
}

// StateCSV writes a state with the columns t, triangle, x, y, u, flux_x and
// flux_y. The rows are the points of [VTU]: 3, 6 or 10 for each triangle, the
// corners first, which determine the fields there. A point on an edge thus
// comes once for each triangle beside it, with that triangle's values.
//
// On an interval the columns are t, cell, x, u and flux, and x ascends.
func StateCSV(path string, s fpk.State, options ...Option) error {
	v, err := newSampler(s)
	if err != nil {
		return named("StateCSV", err)
	}
	names, fluxes := []string{"t", "triangle", "x", "y"}, []string{"flux_x", "flux_y"}
	if v.onLine() {
		names, fluxes = []string{"t", "cell", "x"}, []string{"flux"}
		slices.SortFunc(v.nodes, func(a, b [3]int) int { return a[1] - b[1] })
	}
	if v.hasU {
		names = append(names, "u")
	}
	if v.hasFlux {
		names = append(names, fluxes...)
	}
	return named("StateCSV", writeCSV(path, options, names, func(row func([]string)) {
		cells := []string{number(s.T)}
		addVector := func(x, y float64) {
			if cells = append(cells, number(x)); !v.onLine() {
				cells = append(cells, number(y))
			}
		}
		for i := range v.numNodes() {
			t, x, y := v.node(i)
			cells = append(cells[:1], strconv.Itoa(t/v.perCell()))
			if addVector(x, y); v.hasU {
				cells = append(cells, number(s.U.InTriangle(t, x, y)))
			}
			if v.hasFlux {
				addVector(v.flux(i))
			}
			row(cells)
		}
	}))
}

func writeCSV(path string, options []Option, names []string, rows func(row func([]string))) error {
	return safefile.Write(path, slices.Contains(options, Overwrite), func(w io.Writer) error {
		table := csv.NewWriter(w)
		row := func(cells []string) { _ = table.Write(cells) } // Error reports it
		row(names)
		rows(row)
		table.Flush()
		return table.Error()
	})
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
