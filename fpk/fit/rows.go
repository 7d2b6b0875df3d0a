package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/internal/util/float"
)

// row is one measurement. Its bar is 1 if none was given.
type row struct{ t, value, bar float64 }

// dataset is the rows of a curve that count, in order of time.
type dataset struct {
	name     string
	label    string // sets its messages apart from those of other curves
	rows     []row
	model    Model
	warnings []string
}

func newDataset(c Curve, label string) (*dataset, error) {
	d, n := &dataset{name: c.Data.Name, label: label, model: c.Model, warnings: slices.Clone(c.Data.Warnings)}, len(c.Data.T)
	switch {
	case c.Model == nil:
		return nil, errors.New("the model is nil")
	case n != len(c.Data.Values):
		return nil, fmt.Errorf("the data have %d times and %d values", n, len(c.Data.Values))
	case len(c.StdErr) > 1 && len(c.StdErr) != n:
		return nil, fmt.Errorf("the data have %d values and StdErr has %d; give one for each, or one for all", n, len(c.StdErr))
	}
	for i, t := range c.Data.T {
		r := row{t, c.Data.Values[i], 1}
		if len(c.StdErr) > 0 {
			r.bar = c.StdErr[i%len(c.StdErr)]
		}
		if r.bar < 0 {
			return nil, fmt.Errorf("StdErr is %v at t = %v; it must be positive", r.bar, t)
		}
		d.rows = append(d.rows, r)
	}
	slices.SortStableFunc(d.rows, func(a, b row) int { return cmp.Compare(a.t, b.t) })
	d.leaveOut("with no finite time or value", func(r row) bool { return !float.Finite(r.t) || !float.Finite(r.value) })
	d.leaveOut("with an error bar that is 0 or not finite", func(r row) bool { return r.bar == 0 || !float.Finite(r.bar) })
	if len(d.rows) == 0 {
		return nil, errors.New("the data have no rows with a finite time and value and, if StdErr is given, a positive error bar")
	}
	return d, nil
}

func (d *dataset) leaveOut(why string, bad func(row) bool) {
	first, before := slices.IndexFunc(d.rows, bad), len(d.rows)
	if first < 0 {
		return
	}
	t := d.rows[first].t
	d.rows = slices.DeleteFunc(d.rows, bad)
	which := fmt.Sprintf("%d rows, from t = %.6g on,", before-len(d.rows), t)
	if before-len(d.rows) == 1 {
		which = fmt.Sprintf("1 row, at t = %.6g,", t)
	}
	d.warn("Left out %s %s.", which, why)
}

func (d *dataset) warn(format string, args ...any) {
	d.warnings = append(d.warnings, d.label+fmt.Sprintf(format, args...))
}

// trim leaves out the rows before the model's first level.
func (d *dataset) trim(s fpk.Series) error {
	first, _ := extent(s)
	if last := d.rows[len(d.rows)-1].t; last < first && float.Finite(first) {
		return fmt.Errorf("the data end at t = %.6g, before the model's first level, t = %.6g; are their units of time the same?", last, first)
	}
	if float.Finite(first) {
		d.leaveOut(fmt.Sprintf("before the model's first level, t = %.6g", first), func(r row) bool { return r.t < first-1e-12*math.Abs(first) })
	}
	return nil
}

// extent returns the first time at which a series has a value, and its last time.
func extent(s fpk.Series) (first, last float64) {
	first, last = math.Inf(1), math.Inf(-1)
	for i, t := range s.T {
		if last = max(last, t); float.Finite(s.Values[i]) {
			first = min(first, t)
		}
	}
	return first, last
}

// columns returns the rows' times, values and bars.
func (d *dataset) columns() (times, values, bars []float64) {
	for _, r := range d.rows {
		times, values, bars = append(times, r.t), append(values, r.value), append(bars, r.bar)
	}
	return times, values, bars
}
