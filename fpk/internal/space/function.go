// Package space holds functions that are polynomials on each triangle of a
// mesh: their values, norms and distances, and the projections onto them.
package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// grain is the number of triangles in one piece of parallel work.
const grain = 256

// Function is a polynomial on each triangle. Its basis is the reference
// triangle's, divided by the root of the area, and so is orthonormal in L².
type Function struct {
	Mesh         *mesh.Mesh
	Degree       int
	Coefficients []float64
}

// New returns the zero function.
func New(m *mesh.Mesh, degree int) Function {
	return Function{m, degree, dense.Make(m.NumTriangles() * element.Dim(degree))}
}

// Triangle returns the map onto triangle t.
func Triangle(m *mesh.Mesh, t int) element.Triangle {
	corners := m.Triangle(t)
	a, b, c := m.Point(corners[0]), m.Point(corners[1]), m.Point(corners[2])
	return element.Triangle{X: a.X, Y: a.Y, Xr: b.X - a.X, Yr: b.Y - a.Y, Xs: c.X - a.X, Ys: c.Y - a.Y}
}

// Diameter returns the diagonal of the mesh's bounding box, or an interval's length.
func Diameter(m *mesh.Mesh) float64 {
	lo, hi := m.Bounds()
	if m.Dimension() == 1 {
		return hi.X - lo.X
	}
	return math.Hypot(hi.X-lo.X, hi.Y-lo.Y)
}

// EdgeLength returns the length of an edge.
func EdgeLength(m *mesh.Mesh, edge int) float64 {
	a, b := m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1])
	return math.Hypot(b.X-a.X, b.Y-a.Y)
}

// NotFinite reports that a function returned NaN or an infinity.
type NotFinite struct{ Value, X, Y float64 }

func (e NotFinite) Error() string {
	return fmt.Sprintf("returned %v at (x, y) = (%.6g, %.6g)", e.Value, e.X, e.Y)
}

// Named says which function an error of the kind NotFinite is about.
func Named(name string, err error) error {
	if errors.As(err, new(NotFinite)) {
		return fmt.Errorf("%s %w", name, err)
	}
	return err
}

// Finite returns a NotFinite unless both a and b are finite.
func Finite(a, b, x, y float64) error {
	if !float.Finite(a) {
		return NotFinite{a, x, y}
	}
	if !float.Finite(b) {
		return NotFinite{b, x, y}
	}
	return nil
}

// On returns the coefficients on triangle t.
func (f Function) On(t int) []float64 {
	n := element.Dim(f.Degree)
	return f.Coefficients[t*n : (t+1)*n]
}

// Value returns the polynomial of triangle t at (x, y).
func (f Function) Value(t int, x, y float64) float64 {
	shape := Triangle(f.Mesh, t)
	if f.Mesh.Dimension() == 1 {
		y = 0.5
	}
	r, s := shape.Unmap(x, y)
	return element.Value(f.On(t), r, s) / math.Sqrt(shape.Area())
}

// IntegralOver returns the integral over triangle t.
func (f Function) IntegralOver(t int) float64 {
	return f.On(t)[0] * math.Sqrt(Triangle(f.Mesh, t).Area())
}

// Integral returns the integral over the mesh.
func (f Function) Integral() float64 {
	return parallel.Sum(f.Mesh.NumTriangles(), 16*grain, func(lo, hi int) (sum float64) {
		for t := lo; t < hi; t++ {
			sum += f.IntegralOver(t)
		}
		return sum
	})
}

// AbsoluteIntegral returns about the integral of |f|, and whether f has both signs.
func (f Function) AbsoluteIntegral() (sum float64, signed bool) {
	net := 0.0
	for t := range f.Mesh.NumTriangles() {
		v := f.IntegralOver(t)
		sum, net = sum+math.Abs(v), net+v
	}
	return sum, math.Abs(net) < 0.99*sum
}

// Range returns the extreme values at the corners and, above degree 1, at a
// lattice of 15 points in each triangle.
func (f Function) Range() (lo, hi float64) {
	cuts := 1
	if f.Degree > 1 {
		cuts = 4
	}
	var lattice element.Rule
	for i := 0; i <= cuts; i++ {
		for j := 0; i+j <= cuts; j++ {
			lattice = append(lattice, element.Node{R: float64(i) / float64(cuts), S: float64(j) / float64(cuts)})
		}
	}
	n := element.Dim(f.Degree)
	table := lattice.Table(n, false)
	lo, hi = math.Inf(1), math.Inf(-1)
	for t := range f.Mesh.NumTriangles() {
		scale, c := 1/math.Sqrt(Triangle(f.Mesh, t).Area()), f.On(t)
		for q := range lattice {
			v := 0.0
			for a, phi := range table[q*n:][:n] {
				v += phi * c[a]
			}
			lo, hi = min(lo, v*scale), max(hi, v*scale)
		}
	}
	return lo, hi
}

// Combine returns a f + b g for functions on one mesh.
func Combine(a float64, f Function, b float64, g Function) Function {
	if f.Degree == g.Degree {
		if f.Coefficients = slices.Clone(f.Coefficients); a != 1 {
			floats.Scale(a, f.Coefficients)
		}
		if b != 0 {
			dense.Axpy(b, g.Coefficients, f.Coefficients)
		}
		return f
	}
	sum := New(f.Mesh, max(f.Degree, g.Degree))
	for t := range f.Mesh.NumTriangles() {
		dst := sum.On(t)
		for i, v := range f.On(t) {
			dst[i] = a * v
		}
		for i, v := range g.On(t) {
			dst[i] += b * v
		}
	}
	return sum
}

// Gradient returns the derivatives by x and y, triangle by triangle.
func (f Function) Gradient() (dx, dy Function) {
	degree := max(f.Degree-1, 0)
	dx, dy = New(f.Mesh, degree), New(f.Mesh, degree)
	from, to := element.Dim(f.Degree), element.Dim(degree)
	var byR, byS []float64
	for a := range from {
		unit := make([]float64, from)
		unit[a] = 1
		byR = append(byR, element.Expand(to, func(r, s float64) float64 { d, _ := element.Gradient(unit, r, s); return d })...)
		byS = append(byS, element.Expand(to, func(r, s float64) float64 { _, d := element.Gradient(unit, r, s); return d })...)
	}
	parallel.Do(f.Mesh.NumTriangles(), grain, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			shape := Triangle(f.Mesh, t)
			x, y, det := dx.On(t), dy.On(t), 2*shape.Area()
			for a, c := range f.On(t) {
				for i := range to {
					r, s := c*byR[a*to+i]/det, c*byS[a*to+i]/det
					x[i] += shape.Ys*r - shape.Yr*s
					y[i] += shape.Xr*s - shape.Xs*r
				}
			}
		}
	})
	if f.Mesh.Dimension() == 1 {
		clear(dy.Coefficients)
	}
	return dx, dy
}

// Magnitude returns the L² projection of the length of (x, y), at their degree.
func Magnitude(x, y Function) Function {
	out, n := New(x.Mesh, x.Degree), element.Dim(x.Degree)
	table, weighted := element.Degree8.Table(n, false), element.Degree8.Table(n, true)
	parallel.Do(x.Mesh.NumTriangles(), grain, func(lo, hi int) {
		a, b := make([]float64, len(element.Degree8)), make([]float64, len(element.Degree8))
		for t := lo; t < hi; t++ {
			clear(a)
			clear(b)
			dense.MulVecAdd(len(a), n, 1, table, n, x.On(t), a)
			dense.MulVecAdd(len(b), n, 1, table, n, y.On(t), b)
			for q := range a {
				a[q] = math.Hypot(a[q], b[q])
			}
			dense.MulVecAddT(len(a), n, 1, weighted, n, a, out.On(t))
		}
	})
	return out.Flat()
}
