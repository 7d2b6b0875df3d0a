package evolve

import (
	"context"
	"math"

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

// sensitivity returns the relative error that round-off in L may cause at the
// times 1/rate. It is large if L has an eigenvalue, other than a conserved one,
// that is no larger than its own round-off, as when a barrier is hardly ever
// crossed. Inverse iteration finds the least.
func (s *solver) sensitivity(ctx context.Context, rate float64) (float64, error) {
	if s.NoiseRate < 1e-6*rate {
		return 0, nil
	}
	u, growth := make([]float64, s.Size), 0.0
	for i := range u {
		u[i] = 1 + float64(i)/float64(s.Size) + math.Sin(float64(i))/8
	}
	for range 16 {
		if s.Conserved != nil {
			dense.Axpy(-s.mass(u)/s.mass(s.unit), s.unit[:s.Size], u)
		}
		x := make([]float64, s.StateSize)
		if !(normalize(u) > 0) {
			return 0, nil
		}
		if err := s.solve(ctx, [][]float64{x}, [][]float64{u}, false); err != nil {
			return 0, err
		}
		s.setMass(x, 0)
		u, growth = x[:s.Size], dense.Norm(x[:s.Size])
	}
	return s.NoiseRate / max(rate, math.Abs(1/growth-s.shift)), nil
}

func (in Input) embed(sample, dst []float64) {
	if in.Embed != nil {
		in.Embed(sample, dst)
	} else {
		dense.Axpy(1, sample, dst)
	}
}
