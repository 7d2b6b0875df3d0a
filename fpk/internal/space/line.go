package space

import (
	"fmt"
	"math"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/polynomial"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// An interval is a strip of height 1 whose cell i has the triangles 2i and 2i+1. A
// function on it is flat if it is one polynomial in x on each cell.

// Extent returns the size of a triangle, or of a part of one: on an interval its
// width, and otherwise its longest edge.
func Extent(m *mesh.Mesh, t element.Triangle) float64 {
	if m.Dimension() == 1 {
		return max(math.Abs(t.Xr), math.Abs(t.Xs))
	}
	return t.Diameter()
}

// Side returns that of a square of the given area, or on an interval the area itself.
func Side(m *mesh.Mesh, area float64) float64 {
	if m.Dimension() == 1 {
		return area
	}
	return math.Sqrt(area)
}

// Count says how many triangles a mesh has, or cells if it is an interval.
func Count(m *mesh.Mesh) string {
	if m.Dimension() == 1 {
		return fmt.Sprint(m.NumTriangles()/2, " cells")
	}
	return fmt.Sprint(m.NumTriangles(), " triangles")
}

// seen returns the function as a mesh calls it: on an interval, with y = 0.
func seen(m *mesh.Mesh, f func(x, y float64) float64) func(x, y float64) float64 {
	if m.Dimension() == 1 {
		return func(x, _ float64) float64 { return f(x, 0) }
	}
	return f
}

// lineBases holds for each degree an orthonormal basis of the flat functions on a
// cell: a row of coefficients for each Legendre polynomial.
var lineBases = sync.OnceValue(func() (bases [4][]float64) {
	cell := mesh.Interval(0, 1, 1)
	for degree := range bases {
		for j := range degree + 1 {
			for t := range 2 {
				bases[degree] = append(bases[degree], element.Expand(element.Dim(degree), func(r, s float64) float64 {
					var values [len(bases)]float64
					shape := Triangle(cell, t)
					x, _ := shape.Map(r, s)
					polynomial.Orthonormal(x, values[:])
					return values[j] / math.Sqrt2
				})...)
			}
		}
	}
	return bases
})

// onCell returns the Legendre coefficients of f's flat part on a cell, times the root of its length.
func (f Function) onCell(cell int) (legendre [4]float64) {
	n := 2 * element.Dim(f.Degree)
	dense.MulVecAdd(f.Degree+1, n, 1, lineBases()[f.Degree], n, f.Coefficients[cell*n:][:n], legendre[:f.Degree+1])
	return legendre
}

// Flat returns the projection of f onto the flat functions, or f itself unless the
// mesh is an interval.
func (f Function) Flat() Function {
	if f.Mesh.Dimension() != 1 {
		return f
	}
	flat, n := New(f.Mesh, f.Degree), 2*element.Dim(f.Degree)
	for cell := range f.Mesh.NumTriangles() / 2 {
		legendre := f.onCell(cell)
		dense.MulVecAddT(f.Degree+1, n, 1, lineBases()[f.Degree], n, legendre[:f.Degree+1], flat.Coefficients[cell*n:][:n])
	}
	return flat
}

// lineValue is PointValue on an interval.
func lineValue(m *mesh.Mesh, degree int, x float64) (shares []Share) {
	first, ok := m.LocateStrictly(x, 0)
	n := 2 * element.Dim(degree)
	for t := max(first-2, 0); ok && t < min(first+4, m.NumTriangles()); t += 2 {
		shape := Triangle(m, t)
		if along := (x - shape.X) / Extent(m, shape); t == first || math.Abs(along-0.5) < 0.5+touching {
			legendre, weights := make([]float64, degree+1), make([]float64, n)
			polynomial.Orthonormal(along, legendre)
			dense.MulVecAddT(degree+1, n, 1/math.Sqrt(Extent(m, shape)), lineBases()[degree], n, legendre, weights)
			shares = append(shares, Share{t * n / 2, weights})
		}
	}
	for _, share := range shares {
		vectors.Divide(share.Weights, float64(len(shares)))
	}
	return shares
}

// lineGaps is Gaps for flat functions.
func lineGaps(f, g Function, parents []int) []Gap {
	gaps, child := make([]Gap, f.Mesh.NumTriangles()), 0
	for t := 0; t < len(gaps); t += 2 {
		parent, coarse := Triangle(f.Mesh, t), f.onCell(t/2)
		var held, here, there [4]float64
		whole := 0.0
		for ; child < g.Mesh.NumTriangles() && (parents == nil && child == t || parents != nil && parents[child]/2 == t/2); child += 2 {
			shape, fine := Triangle(g.Mesh, child), g.onCell(child/2)
			ratio := shape.Area() / parent.Area()
			for q, along := range element.EdgeNodes {
				polynomial.Orthonormal(along, here[:])
				polynomial.Orthonormal((shape.X-parent.X)/Extent(f.Mesh, parent)+ratio*along, there[:])
				d := dense.Dot(fine[:], here[:]) - math.Sqrt(ratio)*dense.Dot(coarse[:], there[:])
				dense.Axpy(element.EdgeWeights[q]*math.Sqrt(ratio)*d, there[:f.Degree+1], held[:])
				whole = math.Hypot(whole, math.Sqrt(element.EdgeWeights[q])*d)
			}
		}
		gaps[t] = split(whole/math.Sqrt2, dense.Norm(held[:])/math.Sqrt2)
		gaps[t+1] = gaps[t]
	}
	return gaps
}
