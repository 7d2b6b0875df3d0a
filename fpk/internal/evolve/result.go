package evolve

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/parallel"
)

// Result holds the state at every time level. It is safe for concurrent use.
//
// The state at level n is what Level gives plus InitialWeight(n) times the
// initial state, of which this package knows only u.
type Result struct {
	Solves    int
	Reduced   bool
	BasisSize int     // zero after stepping on the full system
	Error     float64 // the estimated relative error of the reduction
	RoundOff  float64 // the relative error that round-off in L may cause; 0 if negligible

	clock  clock
	parts  []part      // after reduction
	states [][]float64 // after stepping: levels 1 to N
}

// part is one term of a reduced solution: a state, or nil, for each column of the path.
type part struct {
	states [][]float64
	path   *path
}

// Times returns the time levels, from 0 to T, in a new slice.
func (r *Result) Times() []float64 {
	times := make([]float64, r.Levels())
	for n := range times {
		times[n] = r.Time(n)
	}
	return times
}

// Levels returns the number of time levels.
func (r *Result) Levels() int { return r.clock.levels() }

// Time returns the time of level n.
func (r *Result) Time(n int) float64 { return r.clock.time(n) }

// InitialWeight is 1 at level 0, and -1/2 at level 1 of BDF2, whose correction
// of the first step puts it there.
func (r *Result) InitialWeight(n int) float64 {
	if n == 0 {
		return 1
	}
	if c, ok := r.clock.(*steps); ok && c.order == 2 && n == 1 {
		return -0.5
	}
	return 0
}

// Level adds scale times the first len(dst) entries of level n to dst.
func (r *Result) Level(n int, scale float64, dst []float64) {
	switch {
	case n == 0:
	case r.states != nil:
		dense.Axpy(scale, r.states[n-1][:len(dst)], dst)
	default:
		for _, p := range r.parts {
			Combine(scale, r.clock.row(p.path, n), p.states, dst)
		}
	}
}

// At adds the state at time t, from Window·T to T, of a result that is exact in time to dst.
func (r *Result) At(t float64, dst []float64) {
	for _, p := range r.parts {
		row := make([]float64, p.path.width)
		p.path.at(t/r.clock.(*continuum).end, row)
		Combine(1, row, p.states, dst)
	}
}

// On returns a result that is exact in time with other levels: 0, and then
// ascending times for which it is right.
func (r *Result) On(times []float64) *Result {
	c, view, grid := r.clock.(*continuum), *r, make([]float64, len(times))
	for n, t := range times {
		grid[n] = t / c.end
	}
	view.clock = c.on(grid)
	return &view
}

// Bytes returns about the memory that the result holds.
func (r *Result) Bytes() float64 {
	count := 0
	for _, p := range append(slices.Clip(r.parts), part{r.states, &path{}}) {
		count += len(p.path.levels) + len(p.path.pieces)
		for _, x := range p.states {
			count += len(x)
		}
	}
	return 8 * float64(count)
}

// Observe returns a linear function of the state at every level.
func (r *Result) Observe(linear func(state []float64) float64) []float64 {
	values := make([]float64, r.Levels())
	if r.states != nil {
		copy(values[1:], observe(r.states, linear))
	}
	for _, p := range r.parts {
		dense.Axpy(1, r.clock.observe(p.path, observe(p.states, linear)), values)
	}
	return values
}

// Accumulate returns the scheme's own fractional integral of order α of a
// linear function of the state, and its derivative of order 1-α, at every level.
func (r *Result) Accumulate(linear func(state []float64) float64) (total, rate []float64) {
	if _, ok := r.clock.(*steps); ok {
		return r.clock.accumulate(&path{width: 1, levels: r.Observe(linear)}, []float64{1})
	}
	n := r.Levels()
	total, rate = make([]float64, n), make([]float64, n)
	for _, p := range r.parts {
		a, b := r.clock.accumulate(p.path, observe(p.states, linear))
		dense.Axpy(1, a, total)
		dense.Axpy(1, b, rate)
	}
	return total, rate
}

func observe(states [][]float64, linear func([]float64) float64) []float64 {
	values := make([]float64, len(states))
	parallel.Do(len(states), 4, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if states[i] != nil {
				values[i] = linear(states[i])
			}
		}
	})
	return values
}
