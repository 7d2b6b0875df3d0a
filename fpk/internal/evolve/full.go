package evolve

import (
	"context"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// piece is the width of a history that stays in the cache.
const piece = 1024

// steppingBytes returns the memory that stepFull needs.
func (p Problem) steppingBytes(c *clock.Steps) float64 {
	rows := c.Rows()
	if p.Plain {
		rows += p.Steps
	}
	return 8 * (float64(p.Steps)*float64(p.StateSize+3) + float64((1+len(p.Inputs))*rows+4)*float64(p.Size))
}

// stepper takes steps on the full system.
type stepper struct {
	Problem
	clock  *clock.Steps
	kernel *clock.Kernel
	solver *reduced.Solver
	solves int       // of the solvers before it
	sketch []float64 // of the driving that it was made for

	samples [][]float64    // of each input,
	filters []clock.Filter // and what turns them into data for the step
	supply  clock.Filter   // likewise for the gain of G

	pasts                        []*clock.History // of u - G, by pieces
	load, gain, amount, previous []float64        // the last two are G and u

	// A conserved quantity obeys the scheme with L = 0, and so needs no solve.
	mass     float64
	massStep clock.Filter
}

// stepFull takes each step on the full system, with one solve a step.
func (p Problem) stepFull(ctx context.Context, c *clock.Steps) (*Result, error) {
	if need := p.steppingBytes(c); need > p.Memory {
		return nil, &reduced.MemoryError{Need: need, For: "keeping every step of the full system"}
	}
	s, r := p.newStepper(c), &Result{steps: c}
	for n := 1; n <= c.Count; n++ {
		x, err := s.step(ctx, n)
		if err != nil {
			return nil, err
		}
		r.states = append(r.states, x)
		p.Progress(float64(n) / float64(c.Count))
	}
	r.Solves = s.solves + s.solver.Solves
	var err error
	if r.RoundOff, err = s.solver.Sensitivity(ctx, p.Symbol.Rate(p.T)); err != nil || p.Driving == nil {
		return r, err
	}
	return r, parallel.For(ctx, p.StateSize, piece, func(lo, hi int) error {
		filter := fromJumps(c, hi-lo)
		for _, x := range r.states {
			filter(x[lo:hi])
		}
		return nil
	})
}

func (p Problem) newStepper(c *clock.Steps) *stepper {
	s := &stepper{
		Problem: p, clock: c, kernel: c.Kernel, pasts: make([]*clock.History, parallel.Pieces(p.Size, piece)),
	}
	all := dense.Make(4 * p.Size)
	s.load, s.gain, s.amount, s.previous = all[:p.Size], all[p.Size:2*p.Size], all[2*p.Size:3*p.Size], all[3*p.Size:]
	if p.Plain {
		s.kernel = c.Direct()
	}
	if s.supply, s.massStep = c.Surviving(p.Size), s.kernel.Invert(1); p.Driving != nil {
		s.supply = forJumps(c, clock.Rate, p.Size)
	}
	parallel.Do(p.Size, piece, func(lo, hi int) { s.pasts[lo/piece] = s.kernel.Start(hi - lo) })
	for _, in := range p.Inputs {
		filter := func([]float64) {}
		if p.Driving != nil && in.Kind != clock.Rate {
			filter = forJumps(c, in.Kind, in.Size)
		} else if in.Kind == clock.Current {
			filter = c.CaputoSource(in.Size)
		}
		s.samples, s.filters = append(s.samples, make([]float64, in.Size)), append(s.filters, filter)
	}
	return s
}

// factor gives step n its solver, if the last step's will not do.
func (s *stepper) factor(ctx context.Context, n int) (err error) {
	system := s.System
	if d := s.Driving; d != nil {
		if same, err := s.unchanged(ctx, n); same || err != nil {
			return err
		}
		sample := make([]float64, d.Size)
		if err := d.Sample(ctx, s.clock.Time(n), sample); err != nil {
			return err
		}
		system.Factor = func(ctx context.Context, shift float64) (reduced.Resolvent, error) {
			return d.Factor(ctx, shift, sample)
		}
	} else if n > 1 {
		return nil
	}
	if n > 1 {
		s.solves += s.solver.Solves
	}
	s.solver, err = reduced.NewSolver(ctx, system, s.kernel.First+s.kernel.Constant)
	return err
}

// unchanged reports whether the driving's sketch is at step n what it was before, as
// between the switches of a force. Plain stepping does not ask.
func (s *stepper) unchanged(ctx context.Context, n int) (bool, error) {
	if s.Plain {
		return false, nil
	}
	before := s.sketch
	s.sketch = make([]float64, s.Driving.Sketch.Size)
	err := s.Driving.Sketch.Sample(ctx, s.clock.Time(n), s.sketch)
	return slices.Equal(s.sketch, before), err
}

// gather sets the source and the gain of step n, and the constraints in x.
func (s *stepper) gather(ctx context.Context, n int, x []float64) (preset bool, err error) {
	clear(s.load)
	clear(s.gain)
	dense.Axpy(s.clock.InitialGain(n), s.Initial, s.gain)
	for i, in := range s.Inputs {
		if err := in.Sum(ctx, s.clock.Datum(in.Kind, n, in.Jumps), s.samples[i]); err != nil {
			return false, err
		}
		switch s.filters[i](s.samples[i]); in.Kind {
		case clock.Source:
			in.AddTo(s.samples[i], s.load)
		case clock.Rate:
			in.AddTo(s.samples[i], s.gain)
		default:
			in.AddTo(s.samples[i], x)
			preset = true
		}
	}
	if s.supply(s.gain); s.Driving != nil { // w has no G, but its rate for a source
		dense.Axpy(1, s.gain, s.load)
		clear(s.gain)
	}
	return preset, nil
}

func (s *stepper) step(ctx context.Context, n int) ([]float64, error) {
	if err := s.factor(ctx, n); err != nil {
		return nil, err
	}
	x := dense.Make(s.StateSize) // not from the solver, whose workspace it would keep alive
	preset, err := s.gather(ctx, n, x)
	if err != nil {
		return nil, err
	}
	if s.Conserved != nil {
		added := []float64{s.solver.Mass(s.load) + s.Inflow(x)}
		s.massStep(added)
		s.mass += added[0] + s.solver.Mass(s.gain)
	}
	err = parallel.For(ctx, s.Size, piece, func(lo, hi int) error {
		load, gain := s.load[lo:hi], s.gain[lo:hi]
		dense.Axpy(1, gain, s.amount[lo:hi])
		dense.Axpy(s.kernel.Constant, s.amount[lo:hi], load)
		dense.Axpy(1, s.previous[lo:hi], gain)
		dense.Axpy(s.kernel.First, gain, load)
		s.pasts[lo/piece].AddTo(-1, load)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if !(dense.Norm(s.load) < 1e300) {
		return nil, sampling.ErrOverflow
	}
	if err := s.solver.Solve(ctx, [][]float64{x}, [][]float64{s.load}, preset); err != nil {
		return nil, err
	}
	s.solver.SetMass(x, s.mass)
	parallel.Do(s.Size, piece, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			s.gain[i] = x[i] - s.gain[i]
		}
		s.pasts[lo/piece].Push(s.gain[lo:hi])
	})
	s.previous = x
	return x, nil
}
