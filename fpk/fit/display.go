package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/fpklab/fpklab/fpk/chart"
	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/fpk/internal/estimate"
	"github.com/fpklab/fpklab/fpk/internal/table"
	"github.com/fpklab/fpklab/internal/util/float"
)

// rounded writes a value down to the second digit of its error.
func rounded(value, err float64) string {
	if !(err > 0) || !float.Finite(err+value) {
		return strconv.FormatFloat(value, 'g', 6, 64)
	}
	exponent := func(v float64) int { return int(math.Floor(math.Log10(v))) }
	size := max(math.Abs(value), err)
	last := max(exponent(err*1.005)-1, exponent(size)-9)
	switch {
	case value == 0:
		return "0"
	case size >= 1e-4 && size < 1e5:
		return strconv.FormatFloat(value, 'f', max(0, -last), 64)
	}
	return strconv.FormatFloat(value, 'e', max(0, exponent(math.Abs(value))-last), 64)
}

// written returns a parameter's value and its standard error as text.
func (r *Result) written(p Parameter) (value, err string) {
	se := r.StandardError(p.Name)
	switch err = rounded(se, se); {
	case !p.free():
		err = "fixed"
	case math.IsInf(se, 1):
		err = "∞"
	}
	return rounded(r.Get(p.Name), se), err
}

func (r *Result) text() table.Table {
	title := "Least-squares fit"
	if r.name != "" {
		title += ": " + r.name
	}
	t := table.Table{Title: title, Blocks: []table.Block{r.parameterBlock()}, Warnings: r.warnings}
	if b := r.correlationBlock(); len(b.Rows) > 1 {
		t.Blocks = append(t.Blocks, b)
	}
	summary := fmt.Sprintf("rms %.4g, AIC %.1f", r.RMS(), r.AIC())
	if r.hasBars {
		summary += fmt.Sprintf(", χ² %.4g for %d degrees of freedom", r.best.Cost, r.freedom())
	}
	t.Notes = append(t.Notes, fmt.Sprintf("%s; %d rows, %d of %d parameters fitted, %d calls of the model.", summary, len(r.data), len(freeOf(r.parameters)), len(r.parameters), r.calls))
	t.Notes = append(t.Notes, r.notes...)
	return t
}

func (r *Result) parameterBlock() table.Block {
	rows := [][]string{{"parameter", "value", "standard error", "95% interval", "solver's error"}}
	for _, p := range r.parameters {
		value, err := r.written(p)
		row := []string{p.Name, value, err, "", ""}
		if se := r.StandardError(p.Name); p.free() && float.Finite(se) {
			low, high := r.Interval(p.Name)
			row[3], row[4] = rounded(low, se)+" to "+rounded(high, se), fmt.Sprintf("%.1g", math.Abs(r.SolverError(p.Name)))
		}
		rows = append(rows, row)
	}
	if r.shifts == nil {
		for i := range rows {
			rows[i] = rows[i][:4]
		}
	}
	return table.Block{Rows: rows}
}

// correlationBlock is the triangle below the diagonal.
func (r *Result) correlationBlock() table.Block {
	var names []string
	for _, p := range r.parameters {
		if !math.IsNaN(r.Correlation(p.Name, p.Name)) {
			names = append(names, p.Name)
		}
	}
	rows := [][]string{{"correlation"}}
	for i := 1; i < len(names); i++ {
		row := make([]string, len(names))
		row[0] = names[i]
		for j := range i {
			row[1+j] = fmt.Sprintf("%.3f", r.Correlation(names[i], names[j]))
		}
		rows[0] = append(rows[0], names[i-1])
		rows = append(rows, row)
	}
	return table.Block{Rows: rows}
}

// String returns the report as aligned text.
func (r *Result) String() string { return r.text().String() }

// HTML returns the report as a fragment of HTML, as a notebook shows it.
func (r *Result) HTML() string { return r.text().HTML() }

// Save writes the report as [Comparison.Save] does.
func (r *Result) Save(path string, options ...export.Option) error {
	return r.text().Save("fit", path, slices.Contains(options, export.Overwrite), Compare(r).CSV)
}

// Charts returns two pictures for each curve: the data with the model, and the residuals.
func (r *Result) Charts() []chart.Chart { return charts([]*Result{r}, []string{"fit"}) }

// charts draws fits of the same data together.
func charts(results []*Result, labels []string) (all []chart.Chart) {
	first := results[0]
	for k, d := range first.sets {
		times, values, bars := d.columns()
		yLabel := "data − model"
		if first.hasBars {
			yLabel = "(data − model) / error bar"
		} else {
			bars = nil
		}
		fits := chart.Chart{Title: d.label + "Data and model", XLabel: "t", YLabel: cmp.Or(d.name, first.models[k].Name, "value"), LogX: byFactors(times)}
		fits.LogY = fits.LogX && byFactors(slices.Sorted(slices.Values(values)))
		residuals := chart.Chart{Title: d.label + "Residuals", XLabel: "t", YLabel: yLabel, LogX: fits.LogX}
		for n, r := range results {
			model, scaled := chart.Curve{Label: labels[n], X: drawnTimes(times, r.models[k].T, fits.LogX)}, slices.Clone(r.residuals[k].Values)
			read := estimate.OriginOf(r.models[k]).Reader(r.models[k].T, r.models[k].Values)
			for _, t := range model.X {
				y, _ := read(t)
				model.Y = append(model.Y, y)
			}
			for i, bar := range bars {
				scaled[i] /= bar
			}
			fits.Curves = append(fits.Curves, model)
			residuals.Curves = append(residuals.Curves, chart.Curve{X: times, Y: scaled, Markers: true, Scatter: len(results) == 1})
		}
		fits.Curves = append(fits.Curves, chart.Curve{Label: "data", X: times, Y: values, Scatter: true, Bars: bars})
		residuals.Curves = append(residuals.Curves, chart.Curve{X: []float64{times[0], times[len(times)-1]}, Y: []float64{0, 0}, Dashed: true})
		all = append(all, fits, residuals)
	}
	return all
}

// byFactors reports whether ascending numbers are spread evenly over powers of ten.
func byFactors(x []float64) bool {
	last := x[len(x)-1]
	return x[0] > 0 && last >= 30*x[0] && x[len(x)/2] < last/5
}

// drawnTimes returns those at which a model is drawn: its own, the data's, and
// enough more for a smooth line.
func drawnTimes(data, own []float64, log bool) []float64 {
	const points = 400
	from, to := data[0], data[len(data)-1]
	times := slices.Concat(data, slices.DeleteFunc(slices.Clone(own), func(t float64) bool { return !(from < t && t < to) }))
	for i := 1.0; i < points; i++ {
		t := from + (to-from)*i/points
		if log {
			t = from * math.Pow(to/from, i/points)
		}
		times = append(times, t)
	}
	slices.Sort(times)
	return times
}
