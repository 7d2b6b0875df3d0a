package fpk

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/float"
)

// Source is the right-hand side of the equation.
type Source interface {
	validate() error
	input(ctx context.Context, d *discrete) (evolve.Input, error)
}

// CaputoSource returns the source f in ∂^α u + div σ = f. It is evaluated on the
// whole mesh at every step, so a [SeparableSource] is faster where one will do.
func CaputoSource(f func(x, y, t float64) float64) Source { return sampledSource{f, evolve.Source} }

// RLSource returns the source g in the paper's Riemann-Liouville form of the
// equation, ∂u/∂t + div ∂^(1-α) σ = g. So g is the rate at which mass is added,
// and the Caputo source is its fractional integral of order 1-α. It may grow
// like t^(α-1) as t goes to 0, and is never evaluated at 0. BackwardEuler keeps
// its order for such a g, and BDF2 has order 1+α. Each step integrates g by a
// few points, so a pulse must last at least a step.
func RLSource(g func(x, y, t float64) float64) Source { return sampledSource{g, evolve.Rate} }

type sampledSource struct {
	f    func(x, y, t float64) float64
	kind evolve.Kind
}

func (s sampledSource) validate() error {
	if s.f == nil {
		return errors.New("Problem.Source was made from a nil function; for no source, leave the field unset")
	}
	return nil
}

func (s sampledSource) input(ctx context.Context, d *discrete) (evolve.Input, error) {
	const name = "Problem.Source"
	o := d.operator
	sampler, err := space.NewSampler(ctx, o.Mesh, o.Element.Degree, d.problem.T, s.f)
	if err != nil {
		return evolve.Input{}, named(name, err)
	}
	from := func(sampler *space.Sampler, perTriangle int) *evolve.Input {
		return &evolve.Input{
			Name: name, Kind: s.kind, Size: o.Mesh.NumTriangles() * perTriangle,
			Sample: func(ctx context.Context, t float64, dst []float64) error {
				if err := sampler.At(ctx, t, dst); err != nil {
					return named(name, err)
				}
				d.noteSigns(dst, perTriangle)
				return nil
			},
		}
	}
	in := from(sampler, o.Element.Scalar)
	if sampler.Sketch != nil {
		in.Sketch = from(sampler.Sketch, 1)
		in.Smooth = func(ctx context.Context, t float64) (bool, error) {
			smooth, err := sampler.Smooth(ctx, t)
			return smooth, named(name, err)
		}
	}
	return *in, nil
}

// SourceTerm is the product Space(x, y) Time(t).
type SourceTerm struct {
	Space func(x, y float64) float64
	Time  func(t float64) float64
}

// SeparableSource returns the Caputo source that is the sum of the terms. Each
// Space is projected once, as carefully as the initial data, so it may jump.
func SeparableSource(terms ...SourceTerm) Source { return separableSource(slices.Clone(terms)) }

type separableSource []SourceTerm

func (s separableSource) validate() error {
	if len(s) == 0 {
		return errors.New("Problem.Source has no terms; for no source, leave the field unset")
	}
	for i, term := range s {
		if term.Space == nil || term.Time == nil {
			return fmt.Errorf("Problem.Source needs both Space and Time in term %d", i)
		}
	}
	return nil
}

// input samples the source in an orthonormal basis of its terms, so that the
// size of a sample is the size of the source even where the terms cancel.
func (s separableSource) input(ctx context.Context, d *discrete) (evolve.Input, error) {
	o, n := d.operator, len(s)
	if err := d.reserve(8*float64(n)*float64(o.Size()), "the terms of the source"); err != nil {
		return evolve.Input{}, err
	}
	spaces := make([][]float64, n)
	for i, term := range s {
		var err error
		if spaces[i], err = d.project(ctx, fmt.Sprintf("the Space of term %d of Problem.Source", i), term.Space); err != nil {
			return evolve.Input{}, err
		}
	}
	coordinates, err := evolve.Orthonormalize(ctx, spaces)
	return evolve.Input{
		Name: "Problem.Source", Kind: evolve.Source, Size: n,
		Sample: func(_ context.Context, t float64, dst []float64) error {
			clear(dst)
			for i, term := range s {
				v := term.Time(t)
				if !float.Finite(v) {
					return fmt.Errorf("the Time of term %d of Problem.Source returned %v at t = %.6g", i, v, t)
				}
				if v < 0 {
					d.signed.Store(true)
				}
				dense.Axpy(v, coordinates[i], dst)
			}
			return nil
		},
		Embed: func(sample, load []float64) { evolve.Combine(1, sample, spaces, load) },
	}, err
}
