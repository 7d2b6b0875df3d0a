package discrete

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/doubt"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// Run is the outcome of one solve: the user's, or one that it is checked against.
type Run struct {
	*System
	Steady []float64 // the state, if this is a steady state; otherwise the rest is set

	Result *evolve.Result
	start  func() ([]float64, error) // the state at t = 0, whose flux takes a solve of its own

	mu      sync.Mutex
	earlier map[float64]func() (*evolve.Result, error) // for ExactInTime: runs by their final times
}

// Solver is [Solve] or [SolveSteady].
type Solver func(ctx context.Context, p model.Problem, m model.Method, c Care) (*Run, error)

// Solve solves in time, and reports no progress.
func Solve(ctx context.Context, p model.Problem, m model.Method, c Care) (*Run, error) {
	d, err := New(ctx, p, m, c)
	if err != nil {
		return nil, err
	}
	return d.Evolve(ctx, func(float64) {})
}

// Again solves with the run's own operator and quadrature in space, but with
// another treatment of time and another care. It returns the run itself if that is
// exact in time and the care finds no more sudden changes of the data.
func (r *Run) Again(ctx context.Context, scheme model.Time, c Care) (*Run, error) {
	d := *r.System
	d.inputs, d.Standing, d.scans = slices.Clone(d.inputs), nil, c.Scans
	d.Method.Time, d.Method.PlainStepping, d.Care = scheme, false, c
	d.reserved += r.Result.Bytes()
	if err := d.findEvents(ctx); err != nil {
		return nil, err
	}
	if scheme.Exact && r.ExactInTime() && slices.EqualFunc(d.inputs, r.inputs, func(a, b input) bool { return len(a.Events) == len(b.Events) }) {
		return r, nil
	}
	return d.Evolve(ctx, func(float64) {})
}

// On returns a run that is exact in time with other levels, for reading series.
func (r *Run) On(times []float64) *Run { return &Run{System: r.System, Result: r.Result.On(times)} }

// Evolve runs the system in time.
func (d *System) Evolve(ctx context.Context, progress func(float64)) (*Run, error) {
	if err := d.findEvents(ctx); err != nil {
		return nil, err
	}
	result, err := evolve.Run(ctx, d.inTime(d.Problem.T, progress))
	if err != nil {
		return nil, d.explain(err)
	}
	r := &Run{
		System: d, Result: result, earlier: make(map[float64]func() (*evolve.Result, error)),
		start: sync.OnceValues(func() ([]float64, error) { return d.initialState(context.Background()) }),
	}
	return r, d.explain(r.inspect())
}

// End returns the time of the run's last state.
func (r *Run) End() float64 {
	if r.Steady != nil {
		return math.Inf(1)
	}
	return r.Problem.T
}

// ExactInTime reports whether the run has no steps.
func (r *Run) ExactInTime() bool { return r.Steady != nil || r.Method.Time.Exact }

// Earliest returns the time from which a run exact in time needs no further solve.
func (r *Run) Earliest() float64 {
	return r.Problem.T * min(cmp.Or(r.Care.Earliest, 1), clock.Window) * (1 - 1e-15)
}

// Bytes returns the memory that the run holds, and those before it.
func (r *Run) Bytes() float64 {
	held := r.Care.Reserved + (r.reserved-r.Care.Reserved)/2 // the factors have gone
	if r.Result != nil {
		held += r.Result.Bytes()
	}
	return held
}

// Vector returns the state at a time from 0 to the end.
func (r *Run) Vector(t float64) ([]float64, error) {
	if r.Steady != nil {
		return r.Steady, nil
	}
	x := dense.Make(r.Operator.StateSize())
	return x, r.addTime(min(t, r.Problem.T), x)
}

// AddLevel adds scale times the first len(x) entries of level n to x.
func (r *Run) AddLevel(n int, scale float64, x []float64) (err error) {
	r.Result.Level(n, scale, x)
	if weight := r.Result.InitialWeight(n); weight != 0 {
		start := r.Initial
		if len(x) > len(start) {
			if start, err = r.start(); err != nil {
				return err
			}
		}
		dense.Axpy(scale*weight, start, x)
	}
	return nil
}

func (r *Run) addTime(t float64, x []float64) error {
	if r.Method.Time.Exact && t > 0 {
		result, err := r.covering(t)
		if err == nil {
			result.At(t, x)
		}
		return err
	}
	place := t / r.Problem.T * float64(r.Method.Time.Steps)
	if nearest := math.Round(place); math.Abs(place-nearest) <= 1e-12*nearest {
		return r.AddLevel(int(nearest), 1, x)
	}
	n, fraction := math.Modf(place)
	if err := r.AddLevel(int(n), 1-fraction, x); err != nil {
		return err
	}
	return r.AddLevel(int(n)+1, fraction, x)
}

// covering returns a run that is exact in time at t.
func (r *Run) covering(t float64) (*evolve.Result, error) {
	end := r.Problem.T
	if t >= r.Earliest() {
		return r.Result, nil
	}
	for t < end*clock.Window {
		end *= clock.Window
	}
	if !model.Representable(end, r.Problem.Symbol) {
		return nil, fmt.Errorf("t = %v is too close to 0 for floating-point arithmetic; ask for 0 itself", t)
	}
	r.mu.Lock()
	again := r.earlier[end]
	if again == nil {
		again = sync.OnceValues(func() (*evolve.Result, error) {
			result, err := evolve.Run(context.Background(), r.inTime(end, func(float64) {}))
			return result, r.explain(err)
		})
		r.earlier[end] = again
	}
	r.mu.Unlock()
	return again()
}

// inspect fails if the run overflowed, and records the warnings that need no
// other run, or that another run would share.
func (r *Run) inspect() error {
	last := r.Result.Levels() - 1
	u := dense.Make(r.Operator.Size())
	if err := r.AddLevel(last, 1, u); err != nil {
		return err
	}
	end := dense.Norm(u)
	if !(end < 1e300) {
		return sampling.ErrOverflow
	}
	if r.Result.InitialWeight(last) != 0 { // Final needs this and cannot fail
		if _, err := r.start(); err != nil {
			return err
		}
	}
	if r.Result.RoundOff > doubt.Threshold {
		r.Standing = append(r.Standing, fmt.Sprintf("Round-off may change the solution at late times by %s: %s.", doubt.Size(min(r.Result.RoundOff, 1)), TooSlow))
	}
	return nil
}

// Lost reports whether the run has decayed to round-off by time t.
func (r *Run) Lost(t float64) bool {
	x, err := r.Vector(t)
	return r.Steady == nil && err == nil && space.Norm(r.Density(x)) < 1e-13*dense.Norm(r.Initial)
}
