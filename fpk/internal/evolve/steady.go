package evolve

import (
	"context"
	"errors"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// ErrTooSlow says that some part of the solution relaxes no faster than round-off.
var ErrTooSlow = errors.New("the relaxation is too slow")

// Steady returns the state that the solution tends to when the inputs keep
// their values at p.T. What they add to a conserved quantity is taken for an error
// of quadrature, and removed.
func Steady(ctx context.Context, p Problem) ([]float64, error) {
	load, preset := make([]float64, p.Size), make([]float64, p.StateSize)
	for _, in := range p.Inputs {
		sample := make([]float64, in.Size)
		if err := in.Sample(ctx, p.T, sample); err != nil {
			return nil, err
		}
		if in.Kind == Constraint {
			in.embed(sample, preset)
		} else {
			in.embed(sample, load)
		}
	}
	shift := 0.0
	if p.Conserved != nil {
		dense.Axpy(-dense.Dot(p.Conserved, load)/dense.Dot(p.Conserved, p.Conserved), p.Conserved, load)
		shift = 100 * p.NoiseRate
	}
	s, err := newSolver(ctx, p.System, shift)
	if err != nil {
		return nil, err
	}
	if roundOff, err := s.sensitivity(ctx, 0); err != nil {
		return nil, err
	} else if !(roundOff < 1e-3) {
		return nil, ErrTooSlow
	}
	if p.Conserved == nil {
		return preset, s.solve(ctx, [][]float64{preset}, [][]float64{load}, true)
	}
	// Long steps of backward Euler, each of which gains at least a digit.
	x, mass := p.Initial, s.mass(p.Initial)
	for range 14 {
		b := slices.Clone(load)
		dense.Axpy(shift, x[:p.Size], b)
		x = make([]float64, p.StateSize)
		if err := s.solve(ctx, [][]float64{x}, [][]float64{b}, false); err != nil {
			return nil, err
		}
		s.setMass(x, mass)
	}
	return x, nil
}
