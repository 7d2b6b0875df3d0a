package element

import (
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/polynomial"
)

// Sextics is the dimension of the polynomials of degree 6, which hold the product
// of any two fluxes.
const Sextics = 28

// Moments holds the means of a function times each monomial up to degree 6, or
// after ToLattice the weights with which Lattice gives those means.
type Moments [Sextics]float64

// Lattice holds points that determine a polynomial of degree 6, with weights of 1.
var Lattice = func() (rule Rule) {
	for i := range 7 {
		for j := range 7 - i {
			rule = append(rule, Node{float64(i) / 6, float64(j) / 6, 1})
		}
	}
	return rule
}()

// Powers returns the monomials at a point of the reference triangle.
func Powers(r, s float64) (p Moments) {
	x, y := 2*r-0.8, 2*s-0.8
	k := 0
	for i, row := 0, 1.0; i < 7; i, row = i+1, row*x {
		for j, v := 0, row; j < 7-i; j, v = j+1, v*y {
			p[k] = v
			k++
		}
	}
	return p
}

var fromMoments = sync.OnceValue(func() []float64 {
	powers := make([]float64, Sextics*Sextics)
	for q, node := range Lattice {
		for k, v := range Powers(node.R, node.S) {
			powers[k*Sextics+q] = v
		}
	}
	if !dense.Invert(Sextics, powers) {
		panic("element: the lattice does not determine a polynomial")
	}
	return powers
})

// ToLattice turns moments into weights.
func (m *Moments) ToLattice() {
	moments, inverse := *m, fromMoments()
	for q := range m {
		m[q] = dense.Dot(moments[:], inverse[q*Sextics:])
	}
}

// Traces holds, for each edge, the Legendre coefficients on it of each basis
// polynomial of u.
var Traces = sync.OnceValue(func() *[3][MaxEdge][MaxScalar]float64 {
	traces := new([3][MaxEdge][MaxScalar]float64)
	var legendre [MaxEdge]float64
	var phi [MaxScalar]float64
	for q, a := range EdgeNodes {
		polynomial.Orthonormal(a, legendre[:])
		for k := range traces {
			r, s, _, _ := OnEdge(k, a)
			Scalars(r, s, phi[:])
			for j, v := range legendre {
				dense.Axpy(EdgeWeights[q]*v, phi[:], traces[k][j][:])
			}
		}
	}
	return traces
})
