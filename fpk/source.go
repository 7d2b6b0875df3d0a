package fpk

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/float"
)

// Source is the right-hand side of the equation.
type Source interface {
	validate() error
	input(ctx context.Context, d *discrete) (input, error)
	at(t float64) func(x, y float64) float64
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

func (s sampledSource) at(t float64) func(x, y float64) float64 {
	return func(x, y float64) float64 { return s.f(x, y, t) }
}

const sourceName = "Problem.Source"

func (s sampledSource) input(ctx context.Context, d *discrete) (input, error) {
	o := d.operator
	in := input{
		Input: evolve.Input{Name: sourceName}, points: len(element.Degree8) * o.Mesh.NumTriangles(), shapes: true,
		tracks: tracksAt(s.f, func(count int) []mesh.Point { return space.Spread(o.Mesh, count) }),
	}
	found, effort, err := d.scan(ctx, in)
	if err != nil {
		return in, err
	}
	how := space.Sampling{Effort: d.care.effort()}
	if d.care.thorough {
		how.Restless = len(found.Shapes) == effort.Shapes
	} else {
		how.Search = min(how.Search, effort.Reads/8)
	}
	samplerFor := func(ctx context.Context, times []float64) (*space.Sampler, error) {
		how := how
		for _, t := range times {
			how.Times, how.Weights = append(how.Times, t), append(how.Weights, scan.Weight(t, d.ends()[0]))
		}
		sampler, err := space.NewSampler(ctx, o.Mesh, o.Element.Degree, how, s.f)
		return sampler, named(sourceName, err)
	}
	from := func(sampler *space.Sampler, perTriangle int) *evolve.Input {
		return &evolve.Input{
			Name: sourceName, Kind: s.kind, Size: o.Mesh.NumTriangles() * perTriangle,
			Sample: func(ctx context.Context, t float64, dst []float64) error {
				if err := sampler.At(ctx, t, dst); err != nil {
					return named(sourceName, err)
				}
				d.noteSigns(dst, perTriangle)
				return nil
			},
		}
	}
	sampler, err := samplerFor(ctx, found.Shapes)
	if err != nil {
		return in, err
	}
	in.Input, in.rough = *from(sampler, o.Element.Scalar), len(sampler.Rough) > 0
	switch {
	case d.care.thorough: // the mesh's own points may meet a shape that the scan did not
		in.Review = func(ctx context.Context, times []float64) (func(context.Context, float64, []float64) error, error) {
			if how.Restless && in.rough {
				return nil, nil
			}
			better, err := samplerFor(ctx, slices.Concat(found.Shapes, times[:min(len(times), effort.Shapes)]))
			if err != nil || len(better.Rough) <= len(sampler.Rough) {
				return nil, err
			}
			return from(better, o.Element.Scalar).Sample, nil
		}
	case sampler.Sketch != nil:
		in.Sketch = from(sampler.Sketch, 1)
		in.Smooth = func(ctx context.Context, t float64) (bool, error) {
			smooth, err := sampler.Smooth(ctx, t)
			return smooth, named(sourceName, err)
		}
	}
	return in, nil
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

func (s separableSource) at(t float64) func(x, y float64) float64 {
	factors := make([]float64, len(s))
	for i, term := range s {
		factors[i] = term.Time(t)
	}
	return func(x, y float64) (sum float64) {
		for i, term := range s {
			sum += factors[i] * term.Space(x, y)
		}
		return sum
	}
}

// input samples the source in an orthonormal basis of its terms, so that the
// size of a sample is the size of the source even where the terms cancel.
func (s separableSource) input(ctx context.Context, d *discrete) (input, error) {
	o, n := d.operator, len(s)
	if err := d.reserve(8*float64(n)*float64(o.Size()), "the terms of the source"); err != nil {
		return input{}, err
	}
	spaces, rough := make([][]float64, n), false
	for i, term := range s {
		p, err := d.project(ctx, fmt.Sprintf("the Space of term %d of Problem.Source", i), term.Space)
		if err != nil {
			return input{}, err
		}
		spaces[i], rough = p.Coefficients, rough || p.Rough
	}
	coordinates, err := evolve.Orthonormalize(ctx, spaces)
	in := input{points: n, terms: n, rough: rough}
	in.tracks = func(int) (int, func(int, float64) float64) {
		return n, func(i int, t float64) float64 { return dense.Norm(coordinates[i]) * s[i].Time(t) }
	}
	in.Input = evolve.Input{
		Name: sourceName, Kind: evolve.Source, Size: n,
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
	}
	return in, err
}
