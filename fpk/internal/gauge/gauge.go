// Package gauge measures many states against one solution that is known as a
// function, and calls that function once at each point.
package gauge

import (
	"context"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Gauge is a solution at one time. It is safe for concurrent use.
type Gauge struct{ u, flux space.Target }

// New returns a gauge for the states on m. With no mesh it serves for any, and
// keeps nothing.
func New(m *mesh.Mesh, u func(x, y float64) float64, flux func(x, y float64) (qx, qy float64)) Gauge {
	return Gauge{space.NewTarget(m, func(x, y float64) (float64, float64) { return u(x, y), 0 }), space.NewTarget(m, flux)}
}

// U returns what [fpk.Field.DistanceTo] would.
func (g Gauge) U(ctx context.Context, u fpk.Field) (float64, error) { return distance(ctx, g.u, u) }

// Flux returns what [fpk.Flux.DistanceTo] would.
func (g Gauge) Flux(ctx context.Context, q fpk.Flux) (float64, error) {
	x, y := q.Components()
	return distance(ctx, g.flux, x, y)
}

func distance(ctx context.Context, to space.Target, fields ...fpk.Field) (float64, error) {
	components := make([]space.Function, len(fields))
	for k, f := range fields {
		components[k] = space.Function{Mesh: f.Mesh(), Degree: f.Degree(), Coefficients: f.Coefficients()}
	}
	d, err := to.Distance(ctx, components)
	return d, space.Named("the function to compare with", err)
}
