package discrete

import (
	"context"
	"fmt"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/medium"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

const drivingName = "Problem.Driving"

// drivingTracks follows both components of a driving force.
func drivingTracks(p model.Problem, m *mesh.Mesh) input {
	return input{
		Input: sampling.Input{Name: drivingName}, points: m.NumTriangles(), shapes: true,
		tracks: func(count int) (int, func(int, float64) float64) {
			points := space.Spread(m, max(count/m.Dimension(), 1))
			return m.Dimension() * len(points), func(i int, t float64) float64 {
				at := points[i%len(points)]
				fx, fy := p.Driving(at.X, at.Y, t)
				return [2]float64{fx, fy}[i/len(points)]
			}
		},
	}
}

// newMedium returns the coefficients. They are rough where a driving force is at any time.
func (d *System) newMedium(ctx context.Context) (*medium.Medium, error) {
	p, m := d.Problem, d.Method.Mesh
	coefficients := &medium.Medium{Mesh: m, Diffusivity: p.Diffusivity, Tensor: p.Tensor, Potential: p.Potential, Force: p.Force, Reaction: p.Reaction}
	if p.Driving == nil {
		return coefficients, nil
	}
	found, _, err := d.scan(ctx, drivingTracks(p, m))
	coefficients.Probe = func(x, y float64) (fx, fy float64) {
		for k, t := range found.Shapes {
			if gx, gy := p.Driving(x, y, t); float.Finite(gx + gy) {
				weight := 1 / (1 + 1.37*float64(k))
				fx, fy = fx+weight*gx, fy+weight*gy
			}
		}
		return fx, fy
	}
	return coefficients, err
}

// Medium returns a problem's coefficients on a mesh, as a thorough run sees them.
func Medium(ctx context.Context, p model.Problem, m *mesh.Mesh, scans *Scans) (*medium.Medium, error) {
	d := &System{Problem: p, Method: model.Method{Mesh: m}, Care: Care{Thorough: true}, scans: scans}
	return d.newMedium(ctx)
}

// newDriving returns the change of L, on the same quadrature as L itself.
func (d *System) newDriving(rule medium.Rule) *evolve.Driving {
	o, p := d.Operator, d.Problem
	in := drivingTracks(p, o.Mesh).Input
	in.Kind, in.Size = clock.Coefficient, o.DriftSize()
	in.Sample = func(ctx context.Context, t float64, dst []float64) error {
		now := medium.Medium{
			Mesh: o.Mesh, Diffusivity: p.Diffusivity, Tensor: p.Tensor, ForceName: fmt.Sprintf("%s at t = %.6g", drivingName, t),
			Force: func(x, y float64) (float64, float64) { return p.Driving(x, y, t) },
		}
		better, err := now.Integrate(ctx, rule)
		if err != nil {
			return err
		}
		return o.AssembleDrift(ctx, now.Values, better, now.Outflow, dst)
	}
	points := rule.Sketch(o.Mesh, d.Care.Effort())
	in.Sketch = &sampling.Input{Size: 2 * len(points), Sample: func(_ context.Context, t float64, dst []float64) error {
		for i, at := range points {
			if dst[2*i], dst[2*i+1] = p.Driving(at.X, at.Y, t); !float.Finite(dst[2*i] + dst[2*i+1]) {
				return fmt.Errorf("%s at t = %.6g %w", drivingName, t, space.NotFinite{Value: dst[2*i] + dst[2*i+1], X: at.X, Y: at.Y})
			}
		}
		return nil
	}}
	return &evolve.Driving{
		Input: in, Coupling: reduced.Coupling{PointSize: o.PointSize(), Point: o.Point, Act: o.Drift},
		Factor: func(ctx context.Context, shift float64, drift []float64) (reduced.Resolvent, error) {
			return o.FactorWith(ctx, shift, drift)
		},
	}
}
