package discrete

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// walls tells the operator what happens on the boundary.
func (d *System) walls(spec *hybrid.Spec) error {
	m := d.Method.Mesh
	spec.Fixed, spec.Periodic = model.Edges(d.parts, model.Fixed), model.Edges(d.parts, model.Periodic)
	joined, err := d.Problem.Walls.Join(m)
	if err != nil {
		return err
	}
	spec.Twin, d.Notes = joined.Twin, joined.Notes()
	for _, part := range d.parts {
		if part.Kind != model.Robin && part.Kind != model.Influx && part.Kind != model.Outlet {
			continue
		}
		for _, edge := range part.Edges {
			open := hybrid.OpenEdge{Edge: edge, Drifts: part.Kind == model.Outlet && d.Problem.Driving != nil}
			for j := range element.MaxEdge {
				open.Leak[j][j] = part.Rate * space.EdgeLength(m, edge)
			}
			if part.Kind == model.Outlet {
				if open.Leak, err = d.medium.Outflow(edge); err != nil {
					return err
				}
			}
			spec.Open = append(spec.Open, open)
		}
	}
	return nil
}

// onEdges reports whether the point lies on one of the edges.
func onEdges(m *mesh.Mesh, edges []int, x, y float64) bool {
	return slices.ContainsFunc(edges, func(edge int) bool {
		a, b := m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1])
		if m.Dimension() == 1 {
			return math.Abs(x-a.X) <= 1e-14*m.Area()
		}
		return math.Hypot(x-a.X, y-a.Y)+math.Hypot(x-b.X, y-b.Y) <= (1+1e-14)*math.Hypot(a.X-b.X, a.Y-b.Y)
	})
}

// wallInput returns the data of one part as an input of the time scheme.
func (d *System) wallInput(part model.Part) input {
	const perEdge, searched = 10, 256 // samples, and the pieces of a part in a thorough run
	o, edges, f := d.Operator, part.Edges, part.Data.At
	m, n, pieces, most := o.Mesh, o.Element.Edge, 1, searched*perEdge
	if m.Dimension() == 1 {
		most = len(edges)
	} else if d.Care.Thorough {
		pieces += searched / len(edges)
	}
	name, kind, set := fmt.Sprintf("Problem.Boundary[%q]", part.Name), clock.Constraint, o.SetBoundary
	if part.Kind == model.Influx {
		kind, set = clock.Current, o.SetInflux
	}
	return input{
		Input: sampling.Input{
			Name: name, Kind: kind, Size: len(edges) * n,
			Sample: func(_ context.Context, t float64, dst []float64) error {
				err := space.ProjectOnEdges(m, edges, n, pieces, func(x, y float64) float64 { return f(x, y, t) }, dst)
				if err != nil {
					return fmt.Errorf("%s %w, t = %.6g", name, err, t)
				}
				d.noteSigns(dst, n)
				return nil
			},
			Embed: func(sample, state []float64) { set(edges, sample, state) },
		},
		points: perEdge * len(edges), edges: edges, data: f,
		tracks: tracksAt(f, func(count int) []mesh.Point { return space.SpreadAlong(m, edges, min(count, most)) }),
	}
}
