package evolve

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// solver is a resolvent that counts its solves and keeps the conserved
// quantity exact. Without that, a small shift would magnify round-off along
// the null vector of L.
type solver struct {
	System
	shift     float64
	resolvent Resolvent
	unit      []float64 // the state for a uniform load, scaled to a mass of 1
	solves    int
}

func newSolver(ctx context.Context, sys System, shift float64) (*solver, error) {
	r, err := sys.Factor(ctx, shift)
	if err != nil {
		return nil, err
	}
	s := &solver{System: sys, shift: shift, resolvent: r}
	if sys.Conserved != nil {
		s.unit = make([]float64, sys.StateSize)
		s.solves++
		if err := r.Solve(ctx, [][]float64{s.unit}, [][]float64{sys.Conserved}, false); err != nil {
			return nil, err
		}
		mass := s.mass(s.unit)
		for i := range s.unit {
			s.unit[i] /= mass
		}
	}
	return s, nil
}

func (s *solver) mass(x []float64) float64 { return dense.Dot(s.Conserved, x) }

// batch is the most loads that go to the resolvent at once.
const batch = 16

func (s *solver) solve(ctx context.Context, xs, bs [][]float64, preset bool) error {
	s.solves += len(xs)
	for i := 0; i < len(xs); i += batch {
		end := min(i+batch, len(xs))
		if err := s.resolvent.Solve(ctx, xs[i:end], bs[i:end], preset); err != nil {
			return err
		}
	}
	return nil
}

// setMass corrects the state x, as a uniform change of its load would.
func (s *solver) setMass(x []float64, mass float64) {
	if s.Conserved != nil {
		dense.Axpy(mass-s.mass(x), s.unit, x)
	}
}

// Steady returns the state that the solution tends to when the inputs keep
// their values at p.T, and whether it was reached. A conserved quantity needs
// inputs that do not change it.
func Steady(ctx context.Context, p Problem) (state []float64, reached bool, err error) {
	load, preset := make([]float64, p.Size), make([]float64, p.StateSize)
	for _, in := range p.Inputs {
		sample := make([]float64, in.Size)
		if err := in.Sample(ctx, p.T, sample); err != nil {
			return nil, false, err
		}
		if in.Kind == Constraint {
			in.embed(sample, preset)
		} else {
			in.embed(sample, load)
		}
	}
	if p.Conserved == nil {
		s, err := newSolver(ctx, p.System, 0)
		if err != nil {
			return nil, false, err
		}
		return preset, true, s.solve(ctx, [][]float64{preset}, [][]float64{load}, true)
	}
	if math.Abs(dense.Dot(p.Conserved, load)) > 1e-8*dense.Norm(p.Conserved)*dense.Norm(load) {
		return nil, false, nil
	}
	// Long steps of backward Euler: inverse iteration for the null vector.
	s, err := newSolver(ctx, p.System, 1e-8*p.SlowRate)
	if err != nil {
		return nil, false, err
	}
	u, mass := slices.Clone(p.Initial), s.mass(p.Initial)
	for range 200 {
		x, b := make([]float64, p.StateSize), slices.Clone(load)
		dense.Axpy(s.shift, u, b)
		if err := s.solve(ctx, [][]float64{x}, [][]float64{b}, false); err != nil {
			return nil, false, err
		}
		s.setMass(x, mass)
		dense.Axpy(-1, x[:p.Size], u)
		if dense.Norm(u) <= 1e-11*max(dense.Norm(x[:p.Size]), dense.Norm(p.Initial)) {
			return x, true, nil
		}
		copy(u, x)
	}
	return nil, false, nil
}

func (in Input) embed(sample, dst []float64) {
	if in.Embed != nil {
		in.Embed(sample, dst)
	} else {
		dense.Axpy(1, sample, dst)
	}
}
