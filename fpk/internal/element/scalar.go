package element

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// MaxDim is the size of the scalar basis, which holds the cubics.
const MaxDim = 10

// Dim returns the dimension of the polynomials of the given degree.
func Dim(degree int) int { return (degree + 1) * (degree + 2) / 2 }

// monomials returns 1, x, y, x², xy, ... about the centroid.
func monomials(r, s float64) [MaxDim]float64 {
	x, y := r-1.0/3, s-1.0/3
	return [MaxDim]float64{1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y}
}

// scalarBasis holds the basis in terms of the monomials. It is lower triangular.
var scalarBasis = func() (c [MaxDim][MaxDim]float64) {
	inner := func(a, b *[MaxDim]float64) (sum float64) {
		for _, n := range Degree8 {
			m := monomials(n.R, n.S)
			sum += n.W * dot(a[:], m[:]) * dot(b[:], m[:])
		}
		return sum
	}
	for i := range c {
		c[i][i] = 1
		if i == 0 {
			continue
		}
		for range 2 {
			for j := range i {
				dense.Axpy(-inner(&c[i], &c[j]), c[j][:], c[i][:])
			}
		}
		norm := math.Sqrt(inner(&c[i], &c[i]))
		for j := range c[i] {
			c[i][j] /= norm
		}
	}
	return c
}()

// Scalars fills dst with the first len(dst) basis polynomials at (r, s). They
// are ordered by degree, the first is 1, and the mean of φ_i φ_j is δ_ij.
func Scalars(r, s float64, dst []float64) {
	m := monomials(r, s)
	for i := range dst {
		dst[i] = dot(scalarBasis[i][:i+1], m[:])
	}
}

// Value returns the polynomial with the given coefficients at (r, s).
func Value(coefficients []float64, r, s float64) float64 {
	m := monomials(r, s)
	sum := 0.0
	for i, c := range coefficients {
		sum += c * dot(scalarBasis[i][:i+1], m[:])
	}
	return sum
}

// Gradient returns the derivatives of that polynomial by r and by s.
func Gradient(coefficients []float64, r, s float64) (dr, ds float64) {
	x, y := r-1.0/3, s-1.0/3
	mr := [MaxDim]float64{0, 1, 0, 2 * x, y, 0, 3 * x * x, 2 * x * y, y * y, 0}
	ms := [MaxDim]float64{0, 0, 1, 0, x, 2 * y, 0, x * x, 2 * x * y, 3 * y * y}
	for i, c := range coefficients {
		dr += c * dot(scalarBasis[i][:i+1], mr[:])
		ds += c * dot(scalarBasis[i][:i+1], ms[:])
	}
	return dr, ds
}

// Expand returns the first n coefficients of f, a polynomial of degree up to 5.
func Expand(n int, f func(r, s float64) float64) []float64 {
	c, phi := make([]float64, n), make([]float64, n)
	for _, q := range Degree8 {
		Scalars(q.R, q.S, phi)
		dense.Axpy(q.W*f(q.R, q.S), phi, c)
	}
	return c
}

// AddMoments adds to dst scale times the means, over a part of the reference
// triangle, of a function times each of the first len(dst) ≤ MaxScalar basis
// polynomials. The function is given at the part's nodes of Degree8.
func AddMoments(part Triangle, scale float64, values, dst []float64) {
	var one, x1, y1, xx, xy, yy float64
	for q, node := range Degree8 {
		if v := node.W * values[q]; v != 0 {
			x, y := part.Map(node.R, node.S)
			x, y = x-1.0/3, y-1.0/3
			one, x1, y1, xx, xy, yy = one+v, x1+v*x, y1+v*y, xx+v*x*x, xy+v*x*y, yy+v*y*y
		}
	}
	m := [MaxScalar]float64{one, x1, y1, xx, xy, yy}
	for i := range dst {
		dst[i] += scale * dot(scalarBasis[i][:i+1], m[:])
	}
}

// Table returns the first n basis polynomials at the rule's nodes, one row a
// node, times the weights if weighted is set.
func (r Rule) Table(n int, weighted bool) []float64 {
	table := make([]float64, len(r)*n)
	for q, node := range r {
		row := table[q*n : (q+1)*n]
		Scalars(node.R, node.S, row)
		if weighted {
			for i := range row {
				row[i] *= node.W
			}
		}
	}
	return table
}

// dot is for the few terms of a polynomial, which cost less than a call of dense.Dot.
func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
