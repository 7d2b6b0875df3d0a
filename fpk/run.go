package fpk

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
)

// run is the outcome of one solve: the user's, or one that it is checked against.
type run struct {
	*discrete
	steady []float64 // the state, if this is a steady state; otherwise the rest is set

	result *evolve.Result
	start  func() ([]float64, error) // the state at t = 0, whose flux takes a solve of its own

	mu      sync.Mutex
	earlier map[float64]func() (*evolve.Result, error) // for ExactInTime: runs by their final times
}

// solver solves a problem in time, or for its steady state.
type solver func(ctx context.Context, p Problem, m Method, c care) (*run, error)

// solveInTime is a solver that reports no progress.
func solveInTime(ctx context.Context, p Problem, m Method, c care) (*run, error) {
	d, err := discretize(ctx, p, m, c)
	if err != nil {
		return nil, err
	}
	return d.evolve(ctx, func(float64) {})
}

func (d *discrete) evolve(ctx context.Context, progress func(float64)) (*run, error) {
	if err := d.findEvents(ctx); err != nil {
		return nil, err
	}
	result, err := evolve.Run(ctx, d.inTime(d.problem.T, progress))
	if err != nil {
		return nil, d.explain(err)
	}
	r := &run{
		discrete: d, result: result, earlier: make(map[float64]func() (*evolve.Result, error)),
		start: sync.OnceValues(func() ([]float64, error) { return d.initialState(context.Background()) }),
	}
	return r, d.explain(r.inspect())
}

// end returns the time of the run's last state.
func (r *run) end() float64 {
	if r.steady != nil {
		return math.Inf(1)
	}
	return r.problem.T
}

// exactInTime reports whether the run has no steps.
func (r *run) exactInTime() bool { return r.steady != nil || r.method.Time.order == 0 }

// earliest returns the time from which a run exact in time needs no further solve.
func (r *run) earliest() float64 {
	return r.problem.T * min(cmp.Or(r.care.earliest, 1), evolve.Window) * (1 - 1e-15)
}

// bytes returns the memory that the run holds, and those before it.
func (r *run) bytes() float64 {
	held := r.care.reserved + (r.reserved-r.care.reserved)/2 // the factors have gone
	if r.result != nil {
		held += r.result.Bytes()
	}
	return held
}

// vector returns the state at a time from 0 to the end.
func (r *run) vector(t float64) ([]float64, error) {
	if r.steady != nil {
		return r.steady, nil
	}
	x := dense.Make(r.operator.StateSize())
	return x, r.addTime(min(t, r.problem.T), x)
}

// addLevel adds scale times the first len(x) entries of level n to x.
func (r *run) addLevel(n int, scale float64, x []float64) (err error) {
	r.result.Level(n, scale, x)
	if weight := r.result.InitialWeight(n); weight != 0 {
		start := r.initial
		if len(x) > len(start) {
			if start, err = r.start(); err != nil {
				return err
			}
		}
		dense.Axpy(scale*weight, start, x)
	}
	return nil
}

func (r *run) addTime(t float64, x []float64) error {
	if r.method.Time.order == 0 && t > 0 {
		result, err := r.covering(t)
		if err == nil {
			result.At(t, x)
		}
		return err
	}
	place := t / r.problem.T * float64(r.method.Time.steps)
	if nearest := math.Round(place); math.Abs(place-nearest) <= 1e-12*nearest {
		return r.addLevel(int(nearest), 1, x)
	}
	n, fraction := math.Modf(place)
	if err := r.addLevel(int(n), 1-fraction, x); err != nil {
		return err
	}
	return r.addLevel(int(n)+1, fraction, x)
}

// covering returns a run that is exact in time at t.
func (r *run) covering(t float64) (*evolve.Result, error) {
	end := r.problem.T
	if t >= r.earliest() {
		return r.result, nil
	}
	for t < end*evolve.Window {
		end *= evolve.Window
	}
	if !representable(end, r.problem.Alpha) {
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
