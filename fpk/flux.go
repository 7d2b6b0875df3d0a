package fpk

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Flux is a vector field whose components are each a [Field]. It is immutable.
// In the flux of a solution the normal component is continuous across edges.
type Flux struct {
	// parts returns the components. A state's are found when they are first read.
	parts  func() *[2]space.Function
	doubts doubts
}

func newFlux(x, y space.Function) Flux {
	parts := &[2]space.Function{x, y}
	return Flux{parts: func() *[2]space.Function { return parts }}
}

func (q Flux) x() space.Function { return q.part(0) }
func (q Flux) y() space.Function { return q.part(1) }

func (q Flux) part(i int) space.Function {
	if q.parts == nil {
		return space.Function{}
	}
	return q.parts()[i]
}

// Warnings is as [Field.Warnings], for the flux's own error. That is relative to
// the larger of the flux and its drift F u, since drift and diffusion may cancel.
func (q Flux) Warnings() []string { return q.doubts.list() }

// Mesh returns the flux's mesh, which is nil for the zero Flux.
func (q Flux) Mesh() *mesh.Mesh { return q.x().Mesh }

// Components returns the x and y components.
func (q Flux) Components() (x, y Field) { return Field{q.x(), q.doubts}, Field{q.y(), q.doubts} }

// At returns the vector at a point, or NaNs outside the mesh.
func (q Flux) At(x, y float64) (qx, qy float64) {
	if q.x().Mesh != nil {
		if t, ok := q.x().Mesh.Locate(x, y); ok {
			return q.InTriangle(t, x, y)
		}
	}
	return math.NaN(), math.NaN()
}

// InTriangle returns the polynomials of triangle t at (x, y), without a search.
func (q Flux) InTriangle(t int, x, y float64) (qx, qy float64) {
	return q.x().Value(t, x, y), q.y().Value(t, x, y)
}

// Norm returns the L² norm.
func (q Flux) Norm() float64 { return math.Hypot(Field{f: q.x()}.Norm(), Field{f: q.y()}.Norm()) }

// String summarises the flux.
func (q Flux) String() string {
	if q.x().Mesh == nil {
		return "empty flux"
	}
	return fmt.Sprintf("flux of degree %d on %s: norm %.6g", q.x().Degree, space.Count(q.Mesh()), q.Norm())
}

// Magnitude returns the length of the vector, projected onto polynomials.
func (q Flux) Magnitude() Field {
	if q.x().Mesh == nil {
		return Field{}
	}
	return Field{space.Magnitude(q.x(), q.y()), q.doubts}
}

// Divergence returns the divergence within each triangle.
func (q Flux) Divergence() Field {
	return Field{f: Field{f: q.x()}.Gradient().x()}.Add(Field{f: Field{f: q.y()}.Gradient().y()})
}

// OutOf returns the integral of the outward normal component over the edge of
// triangle t that lies opposite its corner k, for k = 0, 1 or 2.
func (q Flux) OutOf(t, k int) float64 {
	if k < 0 || k > 2 {
		panic(fmt.Sprintf("fpk: a triangle has edges 0, 1 and 2, not %d", k))
	}
	corners := q.x().Mesh.Corners(t)
	from, to := corners[(k+1)%3], corners[(k+2)%3]
	dx, dy, sum := to.X-from.X, to.Y-from.Y, 0.0
	for i, a := range element.EdgeNodes {
		qx, qy := q.InTriangle(t, from.X+a*dx, from.Y+a*dy)
		sum += element.EdgeWeights[i] * (qx*dy - qy*dx)
	}
	return sum
}

// DistanceTo returns the L² norm of q - w, by adaptive quadrature.
func (q Flux) DistanceTo(w func(x, y float64) (wx, wy float64)) (float64, error) {
	return distance(w, q.x(), q.y())
}

// DistanceToFlux returns the L² norm of q - r, as [Field.DistanceToField] does.
func (q Flux) DistanceToFlux(r Flux) (float64, error) {
	return between([]space.Function{q.x(), q.y()}, []space.Function{r.x(), r.y()})
}

// Add returns q + r. It panics unless both have the same mesh.
func (q Flux) Add(r Flux) Flux {
	return newFlux(combine(1, q.x(), 1, r.x()), combine(1, q.y(), 1, r.y()))
}

// Sub returns q - r. It panics unless both have the same mesh.
func (q Flux) Sub(r Flux) Flux {
	return newFlux(combine(1, q.x(), -1, r.x()), combine(1, q.y(), -1, r.y()))
}

// Scale returns c q.
func (q Flux) Scale(c float64) Flux {
	return Flux{newFlux(combine(c, q.x(), 0, q.x()), combine(c, q.y(), 0, q.y())).parts, q.doubts}
}

// Coefficients returns the [Field.Coefficients] of the x component and then those of y.
func (q Flux) Coefficients() []float64 { return slices.Concat(q.x().Coefficients, q.y().Coefficients) }
