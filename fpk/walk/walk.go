// Package walk simulates the continuous-time random walk whose density solves
// an [fpk.Problem].
//
// A walker diffuses and drifts, but keeps stopping for waits whose lengths have
// a tail like t^-α. [Simulate] follows many of them in the limit of short, frequent
// moves, and its [Result] gives the quantities of an [fpk.Solution] with their
// sampling errors. The two methods share the problem and the outline of the mesh
// and nothing else, so each is a check on the other.
//
// The waits are sampled exactly, for every [fpk.Memory]. The motion is made of Gaussian steps that are
// mirrored at reflecting walls and tested for having touched an absorbing wall
// on the way. They shorten by themselves near corners, exits and narrow gaps,
// and where the force or the diffusivity changes fast. A walker feels Driving
// at the physical time of each move, reacts only while it moves, and decays at any time.
package walk

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// Method says how to simulate a problem. Only Mesh is required.
type Method struct {
	// Mesh gives the domain and the names of its boundary parts. Its triangles do
	// not limit the accuracy: they are the default bins of a histogram, and, if
	// finer than a hundredth of the domain, where the problem's functions are
	// first sampled.
	Mesh *mesh.Mesh

	// Walkers is their number; 0 means 20,000. Sampling errors fall as 1/√Walkers.
	Walkers int

	// Seed chooses the random numbers. The same seed gives the same result on any
	// number of cores, and more walkers leave the first ones as they were.
	Seed uint64

	// Times are when the positions are recorded, increasing and within [0, T].
	// 0 and T are always added. Nil means 50 equal intervals.
	Times []float64

	// Fineness divides the length of every step, at Fineness² times the cost;
	// 0 means 1. Compare with 2 to check for bias when using a million walkers.
	Fineness float64
}

// Limits on a simulation.
const (
	maxPositions   = 60_000_000     // walkers × times, at 16 bytes each
	maxSteps       = 20_000_000_000 // about an hour on one core
	maxWalkerSteps = 1_000_000      // on average
)

// Simulate runs the walk behind a problem. The problem's functions are called
// from several goroutines.
//
// Walkers are neither created nor signed, so a problem with a Source, Dirichlet
// data, an Influx, an Outlet at which the force points inward or negative initial
// data gets an error. So does one with a DiffusionTensor in the plane, one whose
// Diffusivity or Potential jumps, and one that needs over a million steps a walker
// or 2e10 in all. Everything else in a problem is followed.
func Simulate(p fpk.Problem, m Method) (*Result, error) {
	return SimulateContext(context.Background(), p, m)
}

// SimulateContext is [Simulate], and stops with the context's error if it ends.
func SimulateContext(ctx context.Context, p fpk.Problem, m Method) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	m, err := m.completed(p.T)
	if err != nil {
		return nil, err
	}
	if err := refusal(p, m.Mesh); err != nil {
		return nil, err
	}
	task := progress.Start("Random walk")
	defer task.Done()
	model, err := newModel(ctx, p, m)
	if err != nil {
		return nil, err
	}
	r := &Result{model: model, mesh: m.Mesh, fates: make([]fate, m.Walkers), positions: make([]vec, m.Walkers*len(m.Times))}
	if err := r.fill(ctx, task.Set); err != nil {
		return nil, err
	}
	return r, nil
}

// completed checks a method and fills in its defaults.
func (m Method) completed(end float64) (Method, error) {
	if m.Walkers == 0 {
		m.Walkers = 20_000
	}
	if m.Fineness == 0 {
		m.Fineness = 1
	}
	switch {
	case m.Mesh == nil || m.Mesh.NumTriangles() == 0:
		return m, errors.New("walk: Method.Mesh is missing; try mesh.UnitSquare(16)")
	case m.Walkers < 0:
		return m, fmt.Errorf("walk: Method.Walkers is %d; it must be positive", m.Walkers)
	case !(m.Fineness >= 1 && m.Fineness <= 1000):
		return m, fmt.Errorf("walk: Method.Fineness is %v; it must be from 1 to 1000", m.Fineness)
	}
	if m.Times == nil {
		for k := range 50 {
			m.Times = append(m.Times, end*(float64(k)/50))
		}
	}
	times := []float64{0}
	for k, t := range m.Times {
		if !(t >= 0 && t <= end*(1+1e-12)) || k > 0 && t <= m.Times[k-1] {
			return m, fmt.Errorf("walk: Method.Times[%d] is %v; the times must increase from 0 to at most T = %v", k, t, end)
		}
		if t < end*(1-1e-12) {
			times = append(times, t)
		}
	}
	m.Times = slices.Compact(append(times, end))
	if m.Walkers > maxPositions/len(m.Times) {
		return m, fmt.Errorf("walk: %d walkers at %d times need %.1f GB, and the limit is %d positions; use fewer Walkers or a shorter list of Times",
			m.Walkers, len(m.Times), 16e-9*float64(m.Walkers)*float64(len(m.Times)), maxPositions)
	}
	return m, nil
}

func newModel(ctx context.Context, p fpk.Problem, m Method) (*model, error) {
	domain, err := newDomain(ctx, m.Mesh, p.Boundary)
	if err != nil {
		return nil, err
	}
	if domain.line {
		p = onLine(p)
	}
	patches, memory := cover(m.Mesh), newMemory(p)
	origin, err := newOrigin(ctx, p, m.Mesh, patches, domain.skin)
	if err != nil {
		return nil, err
	}
	medium, err := newMedium(ctx, p, m.Mesh, patches, domain, memory)
	if err != nil {
		return nil, err
	}
	return &model{p.Alpha, m.Times, m.Seed, m.Fineness, domain, medium, origin, memory, p.Decay}, nil
}

// fill runs the walkers in small batches. The first runs alone, so that a
// hopeless simulation is refused early. Later ones have room for bad luck.
func (r *Result) fill(ctx context.Context, report func(fraction float64)) error {
	const batch = 16
	n := len(r.fates)
	allowed := min(maxWalkerSteps, maxSteps/int64(n))
	var done, steps atomic.Int64
	run := func(lo, hi int, budget int64) error {
		w := r.model.newWalker(ctx, budget)
		for i := lo; i < hi; i++ {
			var err error
			if r.fates[i], err = w.run(i, func(k int, p vec) { r.positions[k*n+i] = p }); err != nil {
				return err
			}
		}
		steps.Add(w.steps)
		report(float64(done.Add(int64(hi-lo))) / float64(n))
		return nil
	}
	first := min(batch, n)
	err := run(0, first, batch*allowed)
	if err == nil {
		err = parallel.For(ctx, n-first, batch, func(lo, hi int) error {
			return run(first+lo, first+hi, 10*batch*allowed)
		})
	}
	if errors.Is(err, errTooManySteps) {
		return fmt.Errorf("%w: each of the %d walkers would take more than %d. T is long against the time to cross the domain, a narrow gap or a layer made by a strong force, or against the period of Driving or the 1/r of a Reaction that jumps; shorten T, or use fpk.Solve or fpk.SteadyState", err, n, allowed)
	}
	r.steps = steps.Load()
	return err
}
