package estimate

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/doubt"
)

// Quantity is something to read from a run, with what it takes to tell a small value
// of it from a zero.
type Quantity struct {
	Read func(*discrete.Run) (discrete.Series, error)
	// Its natural size is Fixed plus PerMass times that of the mass.
	Fixed, PerMass float64
	Signed         bool // it may vanish by symmetry though u is positive
}

// ValueAt returns the quantity u(x, y), for which other runs add the layers that they miss.
func (c *Check) ValueAt(x, y float64) Quantity {
	return Quantity{PerMass: 1 / c.base.Operator.Mesh.Area(), Read: func(r *discrete.Run) (discrete.Series, error) {
		series, err := r.ValueAt(x, y)
		if err == nil && r.Operator != c.base.Operator {
			addLayers(r, series, x, y)
		}
		return series, err
	}}
}

// Judge returns the warnings for the base's series of a quantity, and the times in doubt.
func (c *Check) Judge(q Quantity, s discrete.Series) (warnings []string, doubted []doubt.Stretch) {
	if warnings = slices.Clone(c.base.Standing); c.skips() {
		return warnings, nil
	}
	verdict, err := discrete.Guarded(func() (doubt.Verdict, error) { return c.judgeSeries(q, s) })
	switch {
	case err != nil:
		return append(warnings, unchecked("The "+s.Name, err)...), nil
	case verdict.Warning != "":
		return append(warnings, verdict.Warning), verdict.Stretches
	case !slices.ContainsFunc(s.Values, func(v float64) bool { return math.Abs(v) > 0 }):
		return append(warnings, c.noData()...), nil
	}
	return warnings, nil
}

func (c *Check) judgeSeries(q Quantity, s discrete.Series) (verdict doubt.Verdict, err error) {
	b := c.base
	scale := doubt.Scale{Natural: q.Fixed + q.PerMass*b.GreatestMass(), Signed: q.Signed || b.Signed()}
	// A run's curve has the base's times, and the run's own if those may show more.
	curves := map[*discrete.Run]doubt.Curve{b: {T: s.T, Values: s.Values}}
	var failure error
	curve := func(r *discrete.Run) doubt.Curve {
		if _, known := curves[r]; !known {
			view := r
			if r.ExactInTime() {
				times := b.Result.Times()
				if !b.ExactInTime() && b.Forced() {
					times = slices.Compact(slices.Sorted(slices.Values(append(times, r.Result.Times()...))))
				}
				view = r.On(times)
			}
			other, err := q.Read(view)
			if curves[r] = (doubt.Curve{T: other.T, Values: other.Values}); err != nil {
				curves[r], failure = curves[b], err
			}
		}
		return curves[r]
	}
	measure := func(r *discrete.Run, to *reference) ([]float64, error) {
		errors := doubt.Errors(curve(r).On(s.T), curve(to.Run), scale)
		return errors, failure
	}

	truth, err := c.truth(measure)
	if truth == nil || err != nil {
		return verdict, err
	}
	total, err := c.total(measure, truth)
	if err != nil || small(total, nil) {
		return verdict, err
	}
	inSpace, inTime, err := c.parts(measure, truth)
	if err != nil {
		return verdict, err
	}
	return doubt.OfSeries(s.Name, s.T, total, func(worst, last int) doubt.Cause {
		return c.cause(truth, max(inSpace[worst], inSpace[last]), max(inTime[worst], inTime[last]), last == len(total)-1)
	}), nil
}
