package fpk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Field is a scalar function that is a polynomial on each triangle of a mesh,
// and may jump between them. It is immutable. The zero Field has no mesh, and
// its values, norm and integral are NaN.
type Field struct {
	f      space.Function
	doubts doubts
}

// Warnings says, for the u of a [State], if it is more than a few percent off in
// L², and what would mend that. The first call on any part of a solution solves
// the problem again, more accurately; see [Solution.Accuracy]. Sums, differences
// and derivatives of fields are not checked.
func (f Field) Warnings() []string { return f.doubts.list() }

// Mesh returns the field's mesh.
func (f Field) Mesh() *mesh.Mesh { return f.f.Mesh }

// Degree returns the degree of the polynomials.
func (f Field) Degree() int { return f.f.Degree }

// At returns the value at a point, or NaN outside the mesh. On an edge it is
// that of the triangle that [mesh.Mesh.Locate] picks.
func (f Field) At(x, y float64) float64 {
	if f.f.Mesh != nil {
		if t, ok := f.f.Mesh.Locate(x, y); ok {
			return f.f.Value(t, x, y)
		}
	}
	return math.NaN()
}

// InTriangle returns the polynomial of triangle t at (x, y), without a search.
func (f Field) InTriangle(t int, x, y float64) float64 { return f.f.Value(t, x, y) }

// Norm returns the L² norm.
func (f Field) Norm() float64 {
	if f.f.Mesh == nil {
		return math.NaN()
	}
	return space.Norm(f.f)
}

// Integral returns the integral over the mesh.
func (f Field) Integral() float64 {
	if f.f.Mesh == nil {
		return math.NaN()
	}
	return f.f.Integral()
}

// IntegralOver returns the integral over triangle t.
func (f Field) IntegralOver(t int) float64 { return f.f.IntegralOver(t) }

// Range returns the least and the greatest value: exactly up to degree 1, and
// above that among 15 points of each triangle.
func (f Field) Range() (lo, hi float64) {
	if f.f.Mesh == nil {
		return math.NaN(), math.NaN()
	}
	return f.f.Range()
}

// String summarises the field.
func (f Field) String() string {
	if f.f.Mesh == nil {
		return "empty field"
	}
	lo, hi := f.Range()
	return fmt.Sprintf("field of degree %d on %s: from %.6g to %.6g, norm %.6g, integral %.6g", f.Degree(), space.Count(f.Mesh()), lo, hi, f.Norm(), f.Integral())
}

var errEmpty = errors.New("fpk: the field is empty; was an error ignored where it was made?")

// DistanceTo returns the L² norm of f - g, by adaptive quadrature.
func (f Field) DistanceTo(g func(x, y float64) float64) (float64, error) {
	if g == nil {
		return distance(nil, f.f)
	}
	return distance(func(x, y float64) (float64, float64) { return g(x, y), 0 }, f.f)
}

func distance(g func(x, y float64) (float64, float64), components ...space.Function) (float64, error) {
	switch {
	case components[0].Mesh == nil:
		return math.NaN(), errEmpty
	case g == nil:
		return math.NaN(), errors.New("fpk: the function to compare with is nil")
	}
	d, err := space.Distance(context.Background(), components, g)
	if err != nil {
		return math.NaN(), prefix(space.Named("the function to compare with", err))
	}
	return d, nil
}

// DistanceToField returns the L² norm of f - g, exactly, for any two meshes of
// one domain. Where their boundaries differ a little, as for two meshes of a
// disc, it integrates over the common part.
func (f Field) DistanceToField(g Field) (float64, error) {
	return between([]space.Function{f.f}, []space.Function{g.f})
}

func between(fs, gs []space.Function) (float64, error) {
	if fs[0].Mesh == nil || gs[0].Mesh == nil {
		return math.NaN(), errEmpty
	}
	d, err := space.Between(fs, gs)
	if err != nil {
		return math.NaN(), prefix(err)
	}
	return d, nil
}

// Add returns f + g. It panics unless both have the same mesh.
func (f Field) Add(g Field) Field { return Field{f: combine(1, f.f, 1, g.f)} }

// Sub returns f - g. It panics unless both have the same mesh.
func (f Field) Sub(g Field) Field { return Field{f: combine(1, f.f, -1, g.f)} }

// Scale returns c f.
func (f Field) Scale(c float64) Field { return Field{combine(c, f.f, 0, f.f), f.doubts} }

// Combination returns Σ weights[k] fields[k]. It panics unless there is a weight
// for each field, and all have the same mesh.
func Combination(weights []float64, fields []Field) Field {
	if len(weights) != len(fields) {
		panic(fmt.Sprintf("fpk: there are %d weights for %d fields", len(weights), len(fields)))
	}
	var sum space.Function
	for k, f := range fields {
		switch {
		case k == 0:
			sum = f.Scale(weights[k]).f
		case f.f.Mesh == sum.Mesh && f.f.Degree == sum.Degree:
			dense.Axpy(weights[k], f.f.Coefficients, sum.Coefficients)
		default:
			sum = combine(1, sum, weights[k], f.f)
		}
	}
	return Field{f: sum}
}

func combine(a float64, f space.Function, b float64, g space.Function) space.Function {
	switch {
	case f.Mesh == nil || g.Mesh == nil:
		return space.Function{}
	case !sameMesh(f.Mesh, g.Mesh):
		panic("fpk: fields can be added or subtracted only on one mesh; to compare them, use DistanceToField")
	}
	return space.Combine(a, f, b, g)
}

// sameMesh also accepts two meshes that were built alike.
func sameMesh(a, b *mesh.Mesh) bool {
	if a == b || a.NumTriangles() != b.NumTriangles() {
		return a == b
	}
	for t := range a.NumTriangles() {
		if a.Corners(t) != b.Corners(t) {
			return false
		}
	}
	return true
}

// Gradient returns the gradient within each triangle, which ignores the jumps.
func (f Field) Gradient() Flux {
	if f.f.Mesh == nil {
		return Flux{}
	}
	return newFlux(f.f.Gradient())
}

// Coefficients returns the field's coordinates in a basis that is orthonormal
// in L², triangle after triangle. For fields of one mesh and degree, the dot
// product of their coefficients is their inner product.
func (f Field) Coefficients() []float64 { return slices.Clone(f.f.Coefficients) }
