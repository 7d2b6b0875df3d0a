package evolve

import (
	"context"
	"errors"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
)

// ErrTooSlow says that some part of the solution relaxes no faster than round-off.
var ErrTooSlow = errors.New("the relaxation is too slow")

// Steady solves (decay + L) u = f, where the inputs, which are sources and
// constraints, have their values at p.T and decay is ψ(0). If that is 0, what they
// add to a conserved quantity is taken for an error of quadrature, and removed.
func Steady(ctx context.Context, p Problem, decay float64) ([]float64, error) {
	const (
		usable     = 1e-3 // the most round-off that a steady state may have
		aboveNoise = 100  // the least shift for a singular L, in units of its round-off
		longSteps  = 14   // of backward Euler, each of which gains at least a digit
	)
	load, preset := make([]float64, p.Size), make([]float64, p.StateSize)
	for _, in := range p.Inputs {
		sample := make([]float64, in.Size)
		if err := in.Sample(ctx, p.T, sample); err != nil {
			return nil, err
		}
		if in.Kind.Constrains() {
			in.AddTo(sample, preset)
		} else {
			in.AddTo(sample, load)
		}
	}
	pace, mass, x := 0.0, 0.0, make([]float64, p.Size)
	if w := p.Conserved; w != nil {
		added := dense.Dot(w, load) + p.Inflow(preset)
		if pace, mass = aboveNoise*p.NoiseRate, added/decay; decay == 0 {
			dense.Axpy(-added/dense.Dot(w, w), w, load)
			mass, x = dense.Dot(w, p.Initial), p.Initial
		}
	}
	s, err := reduced.NewSolver(ctx, p.System, decay+pace)
	if err != nil {
		return nil, err
	}
	if roundOff, err := s.Sensitivity(ctx, decay); err != nil {
		return nil, err
	} else if !(roundOff < usable) {
		return nil, ErrTooSlow
	}
	if p.Conserved == nil {
		return preset, s.Solve(ctx, [][]float64{preset}, [][]float64{load}, true)
	}
	constrained := dense.Norm(preset) > 0
	for range longSteps {
		b := slices.Clone(load)
		dense.Axpy(pace, x[:p.Size], b)
		x = slices.Clone(preset)
		if err := s.Solve(ctx, [][]float64{x}, [][]float64{b}, constrained); err != nil {
			return nil, err
		}
		s.SetMass(x, mass)
	}
	return x, nil
}
