package fit

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/fit/internal/search"
	"github.com/fpklab/fpklab/fpk/internal/estimate"
	"github.com/fpklab/fpklab/internal/util/float"
)

// objective compares models with their data. Its vectors have the rows of all curves,
// each divided by its bar.
type objective struct {
	*roster
	sets    []*dataset
	data    []float64
	hasBars bool
	checked bool // a model estimates its error at every call
	calls   int  // of all models together
}

// newObjective checks its input, and returns the models at the start too.
func newObjective(ctx context.Context, curves []Curve, parameters []Parameter) (o *objective, start []float64, err error) {
	if err := validate(parameters); err != nil {
		return nil, nil, err
	}
	if len(curves) == 0 {
		return nil, nil, errors.New("there are no curves")
	}
	o = &objective{roster: newRoster(parameters), hasBars: len(curves[0].StdErr) > 0, calls: 1}
	for k, c := range curves {
		label := ""
		if len(curves) > 1 {
			label = fmt.Sprintf("Curve %d: ", k+1)
		}
		if len(c.StdErr) > 0 != o.hasBars {
			return nil, nil, fmt.Errorf("only one of curves 1 and %d has StdErr; give it for all or for none", k+1)
		}
		if start, err = o.add(ctx, c, label, start); err != nil {
			if cause := o.halted(ctx); cause != nil {
				return nil, nil, cause
			}
			return nil, nil, fmt.Errorf("%s%w", strings.ToLower(label), err)
		}
	}
	if free := len(freeOf(parameters)); len(o.data) < free {
		return nil, nil, fmt.Errorf("%d rows of data cannot determine %d parameters; fix some of those", len(o.data), free)
	}
	return o, start, nil
}

// add takes in a curve, and appends its model at the start.
func (o *objective) add(ctx context.Context, c Curve, label string, start []float64) ([]float64, error) {
	d, err := newDataset(c, label)
	if err != nil {
		return nil, err
	}
	v := o.at(o.parameters, nil)
	s, err := o.call(ctx, d, v)
	if err == nil {
		if err := d.trim(s); err != nil {
			return nil, err
		}
		start, _, err = d.appendModel(start, s)
	}
	if err != nil {
		return nil, fmt.Errorf("the model fails at the start (%v): %w", v, err)
	}
	o.sets, o.checked = append(o.sets, d), o.checked || estimate.OriginOf(s).Checked()
	for _, r := range d.rows {
		o.data = append(o.data, r.value/r.bar)
	}
	return start, nil
}

// freeOf returns the indices of the parameters that are fitted.
func freeOf(parameters []Parameter) (free []int) {
	for i, p := range parameters {
		if p.free() {
			free = append(free, i)
		}
	}
	return free
}

// halted returns the reason why no model should be called again, if there is one.
func (o *objective) halted(ctx context.Context) error {
	if name := o.misspelt.Load(); name != nil {
		return fmt.Errorf("the model asks for a value, but %w", unknown(o.parameters, *name))
	}
	return ctx.Err()
}

// call runs a model. A panic, as of fpk.Must, is a failure like any other.
func (o *objective) call(ctx context.Context, d *dataset, v Values) (s fpk.Series, err error) {
	if err := o.halted(ctx); err != nil {
		return s, err
	}
	defer func() {
		if cause := recover(); cause != nil {
			line, _, _ := strings.Cut(fmt.Sprint(cause), "\n")
			err = fmt.Errorf("it panicked: %s", line)
		}
	}()
	if s, err = d.model(v); err == nil && (len(s.T) != len(s.Values) || len(s.T) == 0) {
		err = fmt.Errorf("its series has %d times and %d values", len(s.T), len(s.Values))
	}
	return s, err
}

// appendModel reads a series at the rows, and returns the most that interpolation may add.
func (d *dataset) appendModel(f []float64, s fpk.Series) (_ []float64, doubt float64, err error) {
	read := estimate.OriginOf(s).Reader(s.T, s.Values)
	for _, r := range d.rows {
		value, off := read(r.t)
		if !float.Finite(value) {
			if _, last := extent(s); r.t > last {
				return nil, 0, fmt.Errorf("its series ends at t = %.9g, and the data go on to %.9g; raise Problem.T", last, d.rows[len(d.rows)-1].t)
			}
			return nil, 0, fmt.Errorf("its series is %v at t = %.6g", value, r.t)
		}
		f, doubt = append(f, value/r.bar), max(doubt, off)
	}
	return f, doubt, nil
}

// evaluate runs all the models.
func (o *objective) evaluate(ctx context.Context, v Values) (f []float64, err error) {
	o.calls++
	for _, d := range o.sets {
		s, err := o.call(ctx, d, v)
		if err != nil {
			return nil, err
		}
		if f, _, err = d.appendModel(f, s); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// minimise searches from the Start of the parameters, where the models are as given.
func (o *objective) minimise(ctx context.Context, parameters []Parameter, start []float64, progress func(float64)) search.Outcome {
	p := search.Problem{
		Data: o.data, Progress: progress,
		Model:  func(x []float64) ([]float64, error) { return o.evaluate(ctx, o.at(parameters, x)) },
		Halted: func() bool { return o.halted(ctx) != nil },
	}
	for _, i := range freeOf(parameters) {
		p.Variables = append(p.Variables, parameters[i].variable())
	}
	return search.Run(p, start)
}
