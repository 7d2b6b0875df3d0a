package estimate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/curve"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/model"
)

// Reading gives the quantity to read from a checked run. It must not hold on to one.
type Reading func(*Check) (Quantity, error)

// Origin is where a series came from. It holds what it takes to solve again, and
// not the solution, so that a sweep may keep its series and drop the rest.
//
// Its methods take the series as it is now, since its owner may have changed it.
// They follow a change of unit or of zero, in the times and in the values.
type Origin struct {
	problem model.Problem
	method  model.Method
	care    discrete.Care
	reading Reading

	// For a run that is exact in time:
	levels curve.Curve // the series as it was read
	size   float64     // its peak, unless that is round-off of a zero
	trace  *discrete.Trace
	early  func() *Origin // the run up to where the trace starts; nil if it cannot be had
}

// OriginOf returns the origin of an fpk.Series, or nil. Package fpk sets it.
var OriginOf func(series any) *Origin

// Readings counts the series that solutions have given. It tells a fit whether a series
// with no origin is a formula's, or may be a copy of a solver's.
var Readings atomic.Int64

// Read returns a quantity of the base, its series, and the origin of that.
func (c *Check) Read(reading Reading) (q Quantity, s discrete.Series, o *Origin, err error) {
	if q, err = reading(c); err != nil {
		return q, s, nil, err
	}
	Readings.Add(1)
	o = &Origin{problem: c.base.Problem, method: c.base.Method, care: c.base.Care, reading: reading}
	if s, o.trace, err = c.base.Traced(q.Read); o.trace != nil {
		o.levels, o.early = curve.Curve{T: slices.Clone(s.T), Values: slices.Clone(s.Values)}, sync.OnceValue(o.solveEarly)
		o.size = max(curve.Peak(s.Values), 1e-4*(q.Fixed+q.PerMass*c.base.InitialSize()))
	}
	return q, s, o, err
}

// Checked reports whether reading the series took an estimate of its error.
func (o *Origin) Checked() bool { return o != nil && !o.method.SkipEstimate && o.care.Frozen == nil }

// again solves up to another time.
func (o *Origin) again(ctx context.Context, end float64) (*Check, error) {
	p := o.problem
	p.T = end
	r, err := discrete.Solve(ctx, p, o.method, o.care)
	if err != nil {
		return nil, err
	}
	return New(r, discrete.Solve), nil
}

func (o *Origin) solveEarly() *Origin {
	const agreement = 1e-5 // of the peak; a greater gap shows that the problem has changed
	end := o.problem.T * clock.Window
	if !model.Representable(end, o.problem.Symbol) {
		return nil
	}
	early, err := discrete.Guarded(func() (*Origin, error) {
		c, err := o.again(context.Background(), end)
		if err != nil {
			return nil, err
		}
		_, _, early, err := c.Read(o.reading)
		return early, err
	})
	if err != nil || math.Abs(early.trace.At(end)-o.trace.At(end)) > agreement*o.size {
		return nil
	}
	return early
}

// Reader returns a function that reads the series at any time, with an estimate of
// what interpolation adds. The origin may be nil.
func (o *Origin) Reader(times, values []float64) func(t float64) (value, doubt float64) {
	if n := len(times); o != nil && o.trace == nil && n == len(values) && n >= max(o.method.Time.Steps, manySteps) && times[0] < times[n-1] {
		return curve.Curve{T: times, Values: values}.At
	}
	now := curve.Sorted(times, values)
	if o == nil || o.trace == nil {
		return now.At
	}
	inTime, inValue, ok := relate(o.levels, now)
	if !ok {
		return now.At
	}
	return func(t float64) (value, doubt float64) {
		if n, exact := now.Place(t); n < 0 || exact {
			return now.At(t)
		}
		from, own := o, inTime.Undo(t)
		for own < from.trace.Earliest {
			if from = from.early(); from == nil {
				return math.NaN(), 0
			}
		}
		if value = inValue.Apply(from.trace.At(own)); math.IsNaN(value) {
			return now.At(t) // a mean, in the span in which the first mass arrives
		}
		return value, 0
	}
}

// manySteps is the number from which a solver's levels are trusted to be in order,
// since looking would cost far more than reading a value.
const manySteps = 10_000

// relate finds how a series has been scaled and shifted, or cut short.
func relate(was, now curve.Curve) (inTime, inValue curve.Affine, ok bool) {
	if n := len(now.T); n > 2 && n < len(was.T) {
		if first, found := slices.BinarySearch(was.T, now.T[0]); found && first+n <= len(was.T) {
			was = curve.Curve{T: was.T[first : first+n], Values: was.Values[first : first+n]}
		}
	}
	if inTime, ok = curve.Relate(was.T, now.T); ok {
		inValue, ok = curve.Relate(was.Values, now.Values)
	}
	return inTime, inValue, ok
}

// Better returns the series at the times, as a far better method gives it. It calls
// the problem's functions, and fails if they no longer give the series.
func (o *Origin) Better(ctx context.Context, now curve.Curve, times []float64) ([]float64, error) {
	if o.care.Frozen != nil {
		return nil, errors.New("an intermediate solution belongs to its mesh")
	}
	return discrete.Guarded(func() ([]float64, error) {
		c, err := o.again(ctx, o.problem.T)
		if err != nil {
			return nil, err
		}
		q, s, _, err := c.Read(o.reading)
		if err != nil {
			return nil, err
		}
		inTime, inValue, ok := relate(curve.Curve{T: s.T, Values: s.Values}, now)
		if !ok {
			return nil, errors.New("solving again does not give the series, even scaled and shifted; its values were changed in another way, or a variable that the problem uses was")
		}
		own := make([]float64, len(times))
		for i, t := range times {
			if own[i] = max(0, min(inTime.Undo(t), o.problem.T)); own[i] > 1e-14*o.problem.T {
				c.earliest = min(c.earliest, own[i]/o.problem.T)
			}
		}
		values, err := c.truthAt(ctx, q, own)
		for i, v := range values {
			values[i] = inValue.Apply(v)
		}
		return values, err
	})
}

// truthAt returns a quantity at the times, with far smaller errors in space and in time.
func (c *Check) truthAt(ctx context.Context, q Quantity, times []float64) ([]float64, error) {
	trouble, err := findTrouble(ctx, c.base.Problem, c.base.Method.Mesh, c.scans)
	if err != nil {
		return nil, err
	}
	truth, err := c.solveBetter(ctx, trouble, roughPrecision)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(times))
	add := func(sign float64, r *discrete.Run) error {
		s, trace, err := r.Traced(q.Read)
		for i, t := range times {
			value, _ := curve.Curve{T: s.T, Values: s.Values}.At(t)
			if trace != nil && t >= trace.Earliest {
				value = trace.At(t)
			}
			values[i] += sign * value
		}
		return err
	}
	if err := add(1, truth.Run); err != nil || truth.ExactInTime() || truth.Method.Time != c.base.Method.Time {
		return values, err
	}
	exact, err := c.solveExact(ctx) // the better space took the base's steps
	if err != nil {
		return nil, err
	}
	return values, cmp.Or(add(1, exact.Run), add(-1, c.base))
}
