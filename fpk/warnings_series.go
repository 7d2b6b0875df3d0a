package fpk

import (
	"cmp"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/doubt"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// quantity is what it takes to tell a small value of a series from a zero.
type quantity struct {
	unit   func(mass float64) float64 // its natural size, given that of the mass
	signed bool                       // it may vanish by symmetry though u is positive
}

func perMass(factor float64) func(float64) float64 {
	return func(mass float64) float64 { return factor * mass }
}

func fixed(size float64) func(float64) float64 { return func(float64) float64 { return size } }

// absoluteIntegral returns about the integral of |f|, and whether f has both signs.
func absoluteIntegral(f space.Function) (sum float64, signed bool) {
	net := 0.0
	for t := range f.Mesh.NumTriangles() {
		v := f.IntegralOver(t)
		sum, net = sum+math.Abs(v), net+v
	}
	return sum, math.Abs(net) < 0.99*sum
}

// greatestMass returns about the greatest integral of |u| over the run.
func (r *run) greatestMass() float64 {
	greatest, u := 0.0, make([]float64, r.operator.Size())
	masses := r.mass().Values
	for _, m := range masses {
		greatest = max(greatest, math.Abs(m))
	}
	for k := 0; k <= 8 && r.signed.Load(); k++ {
		clear(u)
		if err := r.addLevel(k*(len(masses)-1)/8, 1, u); err == nil {
			size, _ := absoluteIntegral(r.density(u))
			greatest = max(greatest, size)
		}
	}
	return greatest
}

// sure is series for a reading that cannot fail.
func (c *check) sure(q quantity, read func(*run) Series) Series {
	return Must(c.series(q, func(r *run) (Series, error) { return read(r), nil }))
}

// series reads a quantity from the base, and from other runs for its warnings.
func (c *check) series(q quantity, read func(*run) (Series, error)) (Series, error) {
	s, err := read(c.base)
	if err != nil {
		return s, prefix(err)
	}
	if s.Warnings = slices.Clone(c.base.standing); c.skips() {
		return s, nil
	}
	verdict, err := guarded(func() (doubt.Verdict, error) { return c.judgeSeries(q, s, read) })
	switch {
	case err != nil:
		s.Warnings = append(s.Warnings, unchecked("The "+s.Name, err)...)
	case verdict.Warning != "":
		s.Warnings, s.doubted = append(s.Warnings, verdict.Warning), verdict.Stretches
	case !slices.ContainsFunc(s.Values, func(v float64) bool { return math.Abs(v) > 0 }):
		s.Warnings = append(s.Warnings, c.noData()...)
	}
	return s, nil
}

func (c *check) judgeSeries(q quantity, s Series, read func(*run) (Series, error)) (verdict doubt.Verdict, err error) {
	b := c.base
	scale := doubt.Scale{Natural: q.unit(b.greatestMass()), Signed: q.signed || b.signed.Load()}
	// A run's curve has the base's times, and the run's own if those may show more.
	curves := map[*run]doubt.Curve{b: {T: s.T, Values: s.Values}}
	curve := func(r *run) doubt.Curve {
		if _, known := curves[r]; !known {
			view := r
			if r.exactInTime() {
				times := b.result.Times()
				if !b.exactInTime() && len(b.inputs) > 0 {
					times = slices.Compact(slices.Sorted(slices.Values(append(times, r.result.Times()...))))
				}
				view = &run{discrete: r.discrete, result: r.result.On(times)}
			}
			other, failure := read(view)
			if curves[r] = (doubt.Curve{T: other.T, Values: other.Values}); failure != nil {
				curves[r], err = curves[b], failure
			}
		}
		return curves[r]
	}
	errors := func(r, truth *run) []float64 { return doubt.Errors(curve(r).On(s.T), curve(truth), scale) }

	truth, failure := c.truth(func(r *run, to *reference) bool { return slices.Max(errors(r, to.run)) < doubt.Threshold })
	if truth == nil || failure != nil {
		return verdict, cmp.Or(failure, err)
	}
	total := errors(b, truth.run)
	if slices.Max(total) < doubt.Threshold {
		return verdict, err
	}
	exact, failure := c.exact()
	if failure != nil {
		return verdict, failure
	}
	inSpace, inTime := errors(exact.run, truth.run), errors(b, exact.run)
	return doubt.OfSeries(s.Name, s.T, total, func(worst, last int) doubt.Cause {
		return c.cause(max(inSpace[worst], inSpace[last]), max(inTime[worst], inTime[last]), last == len(total)-1)
	}), err
}
