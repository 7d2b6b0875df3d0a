package evolve

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Result holds the state at every time level. It is safe for concurrent use.
//
// The state at level n is what Level gives plus InitialWeight(n) times the
// initial state, of which this package knows only u.
type Result struct {
	reduced.Solution
	states [][]float64 // after stepping on the full system, in place of parts: levels 1 to N

	// One of these is set.
	steps     *clock.Steps
	continuum *clock.Continuum
}

// Reduced reports whether the scheme ran on small spaces.
func (r *Result) Reduced() bool { return r.states == nil }

// Levels returns the number of time levels.
func (r *Result) Levels() int {
	if r.steps != nil {
		return r.steps.Count + 1
	}
	return len(r.Grid)
}

// Time returns the time of level n.
func (r *Result) Time(n int) float64 {
	if r.steps != nil {
		return r.steps.Time(n)
	}
	return r.continuum.End * r.Grid[n]
}

// Times returns the time levels, from 0 to T, in a new slice.
func (r *Result) Times() []float64 {
	times := make([]float64, r.Levels())
	for n := range times {
		times[n] = r.Time(n)
	}
	return times
}

// InitialWeight is 1 at level 0, and then takes off what a scheme's correction
// of its first steps has put there.
func (r *Result) InitialWeight(n int) float64 {
	switch {
	case n == 0:
		return 1
	case r.steps != nil:
		return -r.steps.Correction(n)
	}
	return 0
}

// Level adds scale times the first len(dst) entries of level n to dst.
func (r *Result) Level(n int, scale float64, dst []float64) {
	switch {
	case n == 0:
	case r.states != nil:
		dense.Axpy(scale, r.states[n-1][:len(dst)], dst)
	case r.steps == nil:
		r.at(r.Grid[n], scale, dst)
	default:
		for _, p := range r.Parts {
			vectors.Combine(scale, p.Levels[n*p.Width:], p.States, dst)
		}
	}
}

// At adds the state at time t, from clock.Window·T to T, of a result that is exact in time to dst.
func (r *Result) At(t float64, dst []float64) { r.at(t/r.continuum.End, 1, dst) }

func (r *Result) at(fraction, scale float64, dst []float64) {
	for _, p := range r.Parts {
		row := make([]float64, p.Width)
		p.Pieces.At(fraction, row)
		vectors.Combine(scale, row, p.States, dst)
	}
}

// On returns a result that is exact in time with other levels: 0, and then
// ascending times for which it is right.
func (r *Result) On(times []float64) *Result {
	view := *r
	view.Grid = make([]float64, len(times))
	for n, t := range times {
		view.Grid[n] = t / r.continuum.End
	}
	return &view
}

// Bytes returns about the memory that the result holds.
func (r *Result) Bytes() float64 {
	count := 0
	for _, p := range append(slices.Clip(r.Parts), reduced.Part{States: r.states}) {
		count += len(p.Levels) + len(p.Pieces.Coefficients)
		for _, x := range p.States {
			count += len(x)
		}
	}
	return 8 * float64(count)
}

// Linear is a linear function of the state.
type Linear func(state []float64) float64

// Observe returns a linear function of the state at every level.
func (r *Result) Observe(f Linear) []float64 {
	values := make([]float64, r.Levels())
	if r.states != nil {
		copy(values[1:], observe(r.states, f))
	}
	for _, p := range r.Parts {
		if weights := observe(p.States, f); r.steps != nil {
			dense.MulVecAdd(len(values), p.Width, 1, p.Levels, p.Width, weights, values)
		} else {
			p.Pieces.Combined(weights).AddOn(r.Grid, 1, values)
		}
	}
	return values
}

// Integrate returns the scheme's own integral of a linear function up to every level.
func (r *Result) Integrate(f Linear) []float64 {
	if c := r.steps; c != nil {
		return c.Gains(1).Then(clock.Totals(1)).Apply(1, r.Observe(f))
	}
	total := make([]float64, r.Levels())
	for _, p := range r.Parts {
		p.Pieces.Combined(observe(p.States, f)).Integral().AddOn(r.Grid, r.continuum.End, total)
	}
	return total
}

// Accumulate takes a flux, or a term of L, and returns the physical rate that it
// stands for and the integral of that, at every level.
func (r *Result) Accumulate(f Linear) (total, rate []float64) {
	if c := r.steps; c != nil {
		rate = c.Physical(1).Apply(1, r.Observe(f))
		return c.Gains(1).Then(clock.Totals(1)).Apply(1, slices.Clone(rate)), rate
	}
	total, rate = make([]float64, r.Levels()), make([]float64, r.Levels())
	for _, p := range r.Parts {
		r.continuum.Physical(p.Pieces.Combined(observe(p.States, f)), r.Grid, total, rate)
	}
	return total, rate
}

func observe(states [][]float64, f Linear) []float64 {
	values := make([]float64, len(states))
	parallel.Do(len(states), 4, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if states[i] != nil {
				values[i] = f(states[i])
			}
		}
	})
	return values
}
