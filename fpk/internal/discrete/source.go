package discrete

import (
	"context"
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

const sourceName = "Problem.Source"

func (d *System) sourceInput(ctx context.Context, s *model.Source) (input, error) {
	if s.F == nil {
		return d.separableInput(ctx, s.Terms)
	}
	o := d.Operator
	in := input{
		Input: sampling.Input{Name: sourceName}, points: len(element.Degree8) * o.Mesh.NumTriangles(), shapes: true,
		tracks: tracksAt(s.F, func(count int) []mesh.Point { return space.Spread(o.Mesh, count) }),
	}
	found, effort, err := d.scan(ctx, in)
	if err != nil {
		return in, err
	}
	how := space.Sampling{Effort: d.Care.Effort()}
	if d.Care.Thorough {
		how.Restless = len(found.Shapes) == effort.Shapes
	} else {
		how.Search = min(how.Search, effort.Reads/8)
	}
	samplerFor := func(ctx context.Context, times []float64) (*space.Sampler, error) {
		how := how
		for _, t := range times {
			how.Times, how.Weights = append(how.Times, t), append(how.Weights, scan.Weight(t, d.ends()[0]))
		}
		sampler, err := space.NewSampler(ctx, o.Mesh, o.Element.Degree, how, s.F)
		return sampler, space.Named(sourceName, err)
	}
	from := func(sampler *space.Sampler, perTriangle int) *sampling.Input {
		return &sampling.Input{
			Name: sourceName, Kind: s.Kind, Size: o.Mesh.NumTriangles() * perTriangle,
			Sample: func(ctx context.Context, t float64, dst []float64) error {
				if err := sampler.At(ctx, t, dst); err != nil {
					return space.Named(sourceName, err)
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
	case d.Care.Thorough: // the mesh's own points may meet a shape that the scan did not
		sketched := func(sampler *space.Sampler) *sampling.Input {
			full := from(sampler, o.Element.Scalar)
			if sketch := sampler.Sketched(2 * how.Search); sketch != nil && !how.Restless {
				full.Sketch = from(sketch, 1)
			}
			return full
		}
		in.Input = *sketched(sampler)
		in.Review = func(ctx context.Context, times []float64) (*sampling.Input, error) {
			if how.Restless && in.rough {
				return nil, nil
			}
			better, err := samplerFor(ctx, slices.Concat(found.Shapes, times[:min(len(times), effort.Shapes)]))
			if err != nil || len(better.Rough) <= len(sampler.Rough) {
				return nil, err
			}
			return sketched(better), nil
		}
	case sampler.Sketch != nil:
		in.Sketch = from(sampler.Sketch, 1)
		in.Smooth = func(ctx context.Context, t float64, dst []float64) (bool, error) {
			smooth, err := sampler.Smooth(ctx, t, dst)
			d.noteSigns(dst, o.Element.Scalar)
			return smooth, space.Named(sourceName, err)
		}
	}
	return in, nil
}

// separableInput samples the source in an orthonormal basis of its terms, so that the
// size of a sample is the size of the source even where the terms cancel.
func (d *System) separableInput(ctx context.Context, s []model.Term) (input, error) {
	o, n := d.Operator, len(s)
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
	coordinates, err := vectors.Orthonormalize(ctx, spaces)
	in := input{points: n, terms: n, rough: rough}
	in.tracks = func(int) (int, func(int, float64) float64) {
		return n, func(i int, t float64) float64 { return dense.Norm(coordinates[i]) * s[i].Time(t) }
	}
	in.Input = sampling.Input{
		Name: sourceName, Kind: clock.Source, Size: n,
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
		Embed: func(sample, load []float64) { vectors.Combine(1, sample, spaces, load) },
	}
	return in, err
}
