package reduced

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
)

// Resolvent solves (s + L) u = b for one shift s.
type Resolvent interface {
	// Solve finds the state xs[i] for each load bs[i]. If preset is true, the states
	// hold the constraints on entry, and are otherwise zero.
	Solve(ctx context.Context, xs, bs [][]float64, preset bool) error
	// Memory is the place for long vectors. Solve may borrow from it.
	Memory() *dense.Arena
}

// System is the operator L. A state is u, of length Size, followed by whatever
// else the resolvent finds that is linear in its data. The Euclidean norm of u
// is the one in which errors are measured.
type System struct {
	Size, StateSize int
	Factor          func(ctx context.Context, shift float64) (Resolvent, error)
	// Conserved, if not nil, has a dot product of zero with any L u. Inflow returns
	// what the constraints in a state add to that quantity, as a load would.
	Conserved []float64
	Inflow    func(state []float64) float64
	SlowRate  float64 // a rough estimate of the least eigenvalue that is not zero
	NoiseRate float64 // how far round-off may move the small eigenvalues
}

// Solver is a resolvent that counts its solves and keeps the conserved
// quantity exact. Without that, a small shift would magnify round-off along
// the null vector of L.
type Solver struct {
	System
	shift     float64
	resolvent Resolvent
	unit      []float64 // the state for a uniform load, scaled to a mass of 1
	Solves    int
}

// NewSolver factors the resolvent.
func NewSolver(ctx context.Context, sys System, shift float64) (*Solver, error) {
	r, err := sys.Factor(ctx, shift)
	if err != nil {
		return nil, err
	}
	s := &Solver{System: sys, shift: shift, resolvent: r}
	if sys.Conserved != nil {
		s.unit = s.newStates(1)[0]
		s.Solves++
		if err := r.Solve(ctx, [][]float64{s.unit}, [][]float64{sys.Conserved}, false); err != nil {
			return nil, err
		}
		mass := s.Mass(s.unit)
		for i := range s.unit {
			s.unit[i] /= mass
		}
	}
	return s, nil
}

// newStates returns room for so many, with any entries in it.
func (s *Solver) newStates(count int) [][]float64 {
	return s.resolvent.Memory().TakeMany(count, s.StateSize)
}

// Mass returns the conserved quantity.
func (s *Solver) Mass(x []float64) float64 { return dense.Dot(s.Conserved, x) }

// batch is the most loads that go to the resolvent at once.
const batch = 8

// Solve is the resolvent's.
func (s *Solver) Solve(ctx context.Context, xs, bs [][]float64, preset bool) error {
	s.Solves += len(xs)
	for i := 0; i < len(xs); i += batch {
		end := min(i+batch, len(xs))
		if err := s.resolvent.Solve(ctx, xs[i:end], bs[i:end], preset); err != nil {
			return err
		}
	}
	return nil
}

// SetMass corrects the state x, as a uniform change of its load would.
func (s *Solver) SetMass(x []float64, mass float64) {
	if s.Conserved != nil {
		dense.Axpy(mass-s.Mass(x), s.unit, x)
	}
}

// Sensitivity returns the relative error that round-off in L may cause at the
// times 1/rate. It is large if L has an eigenvalue, other than a conserved one,
// that is no larger than its own round-off, as when a barrier is hardly ever
// crossed. Inverse iteration finds the least.
func (s *Solver) Sensitivity(ctx context.Context, rate float64) (float64, error) {
	const harmless, iterations = 1e-6, 16
	if s.NoiseRate < harmless*rate {
		return 0, nil
	}
	u, growth := make([]float64, s.Size), 0.0
	for i := range u {
		u[i] = 1 + float64(i)/float64(s.Size) + math.Sin(float64(i))/8
	}
	for range iterations {
		if s.Conserved != nil {
			dense.Axpy(-s.Mass(u)/s.Mass(s.unit), s.unit[:s.Size], u)
		}
		x := make([]float64, s.StateSize)
		if !(vectors.Normalize(u) > 0) {
			return 0, nil
		}
		if err := s.Solve(ctx, [][]float64{x}, [][]float64{u}, false); err != nil {
			return 0, err
		}
		s.SetMass(x, 0)
		u, growth = x[:s.Size], dense.Norm(x[:s.Size])
	}
	return s.NoiseRate / max(rate, math.Abs(1/growth-s.shift)), nil
}

// lift completes states that hold constraints, with no load.
func (s *Solver) lift(ctx context.Context, xs [][]float64) error {
	if len(xs) == 0 {
		return nil
	}
	masses := make([]float64, len(xs))
	for i, x := range xs {
		masses[i] = s.Inflow(x) / s.shift
	}
	err := s.Solve(ctx, xs, slices.Repeat([][]float64{make([]float64, s.Size)}, len(xs)), true)
	for i, x := range xs {
		s.SetMass(x, masses[i])
	}
	return err
}

// resolve finds the states for loads, with no constraints.
func (s *Solver) resolve(ctx context.Context, xs, bs [][]float64) error {
	err := s.Solve(ctx, xs, bs, false)
	for i := 0; i < len(xs) && s.Conserved != nil; i++ {
		s.SetMass(xs[i], s.Mass(bs[i])/s.shift)
	}
	return err
}
