package discrete

import (
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

func (d *System) projectInitial(ctx context.Context) error {
	if d.Problem.Initial == nil {
		d.Initial = make([]float64, d.Method.Mesh.NumTriangles()*d.Method.Element.Scalar)
	} else {
		p, err := d.project(ctx, "Problem.Initial", d.Problem.Initial)
		if d.Initial = p.Coefficients; err == nil && d.Care.Thorough && p.Rough {
			d.Details, err = space.Details(ctx, p.Function, d.Care.Effort(), d.Problem.Initial)
		}
		if err != nil {
			return err
		}
	}
	for i, point := range d.Problem.PointMasses {
		shares := space.PointValue(d.Method.Mesh, d.Method.Element.Degree, point.X, point.Y)
		if shares == nil {
			return fmt.Errorf("Problem.PointMasses[%d] is at (%v, %v), outside the mesh", i, point.X, point.Y)
		}
		if at := d.Method.Mesh.Snap(point.X, point.Y); onEdges(d.Method.Mesh, model.Edges(d.parts, model.Fixed), at.X, at.Y) {
			return fmt.Errorf("Problem.PointMasses[%d] is at (%v, %v), on a wall that absorbs it at once; move it inside, or make the wall Reflecting", i, point.X, point.Y)
		}
		for _, s := range shares {
			dense.Axpy(point.Mass, s.Weights, d.Initial[s.Offset:])
		}
		if point.Mass < 0 {
			d.signed.Store(true)
		}
	}
	return nil
}

func (d *System) project(ctx context.Context, name string, f func(x, y float64) float64) (space.Projection, error) {
	p, err := projectOnce(ctx, name, func() (space.Projection, error) {
		return space.Project(ctx, d.Method.Mesh, d.Method.Element.Degree, d.Care.Effort(), f)
	})
	if err != nil {
		return p, space.Named(name, err)
	}
	if !p.Resolved {
		d.Noisy = name
	}
	d.noteSigns(p.Coefficients, d.Method.Element.Scalar)
	return p, nil
}

// noteSigns records whether any of the means, which stand stride apart, is negative.
func (d *System) noteSigns(coefficients []float64, stride int) {
	for i := 0; i < len(coefficients) && !d.signed.Load(); i += stride {
		if coefficients[i] < 0 {
			d.signed.Store(true)
		}
	}
}

// initialState completes U^0 with the boundary values and the flux that belong to it.
func (d *System) initialState(ctx context.Context) ([]float64, error) {
	x := make([]float64, d.Operator.StateSize())
	copy(x, d.Initial)
	for _, in := range d.inputs {
		// A current stands for a flux that starts from 0, but for the part that has no memory.
		const justAfter = 1e-14 // of the run
		rule := []clock.Node{{Weight: 1}}
		if in.Kind == clock.Current {
			rule[0] = clock.Node{T: justAfter * d.Problem.T, Weight: d.Problem.Symbol.Classical()}
		}
		if in.Kind.Constrains() && rule[0].Weight > 0 {
			sample := make([]float64, in.Size)
			if err := in.Sum(ctx, rule, sample); err != nil {
				return nil, err
			}
			in.Embed(sample, x)
		}
	}
	var r reduced.Resolvent
	var err error
	if d.driving == nil {
		r, err = d.Operator.Factor(ctx, math.Inf(1))
	} else {
		drift := make([]float64, d.driving.Size)
		if err = d.driving.Sample(ctx, 0, drift); err == nil {
			r, err = d.driving.Factor(ctx, math.Inf(1), drift)
		}
	}
	if err != nil {
		return nil, d.explain(err)
	}
	return x, d.explain(r.Solve(ctx, [][]float64{x}, [][]float64{nil}, true))
}
