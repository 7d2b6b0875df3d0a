package element

import (
	"fmt"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/polynomial"
)

// Upper bounds on the sizes of a Mixed, for arrays on the stack.
const (
	MaxScalar = 6
	MaxEdge   = 3
	MaxFlux   = 15
)

// Vector is a polynomial vector field: the coefficients of its two components.
type Vector [2][]float64

// At returns the field at (r, s).
func (v Vector) At(r, s float64) (vr, vs float64) { return Value(v[0], r, s), Value(v[1], r, s) }

// Mixed is a pair of spaces on the reference triangle: all polynomials of
// degree Degree for u, and the span of Basis for the flux.
//
// Basis is dual to these degrees of freedom: for each edge in turn, the moments
// of the outward normal component against the first Edge Legendre polynomials;
// then the means of the dot products with Interior. The Piola map J w / det J
// carries the basis to a triangle and keeps the moments on its edges.
type Mixed struct {
	Name               string
	Degree, FluxDegree int
	Scalar, Edge, Flux int // unknowns for u, on one edge, and for the flux
	Basis              []Vector
	Interior           []Vector
	Divergence         []float64 // Scalar×Flux: the integrals of φ_a div w_i
}

// The elements are built on first use.
var (
	RT0   = sync.OnceValue(func() *Mixed { return raviartThomas(0) })
	RT1   = sync.OnceValue(func() *Mixed { return raviartThomas(1) })
	RT2   = sync.OnceValue(func() *Mixed { return raviartThomas(2) })
	BDM1  = sync.OnceValue(func() *Mixed { return newMixed("BDM1", 0, 1, 2, full(1, 1), nil) })
	BDM2  = sync.OnceValue(func() *Mixed { return newMixed("BDM2", 1, 2, 3, full(2, 2), rigidMotions()) })
	BDFM2 = sync.OnceValue(func() *Mixed {
		// The fields of BDM2 whose normal components are linear on each edge.
		b := BDM2().Basis
		return newMixed("BDFM2", 1, 2, 2, []Vector{b[0], b[1], b[3], b[4], b[6], b[7], b[9], b[10], b[11]}, rigidMotions())
	})
)

// raviartThomas builds P_k² + (r, s) P_k.
func raviartThomas(k int) *Mixed {
	span, n := full(k, k+1), Dim(k+1)
	for i := Dim(k - 1); i < Dim(k); i++ {
		span = append(span, Vector{
			Expand(n, func(r, s float64) float64 { return r * monomials(r, s)[i] }),
			Expand(n, func(r, s float64) float64 { return s * monomials(r, s)[i] }),
		})
	}
	return newMixed(fmt.Sprint("RT", k), k, k+1, k+1, span, full(k-1, k-1))
}

// full returns a basis of P_degree², written with the polynomials of degree within.
func full(degree, within int) []Vector {
	var span []Vector
	for i := range Dim(degree) {
		for c := range 2 {
			v := Vector{make([]float64, Dim(within)), make([]float64, Dim(within))}
			v[c][i] = 1
			span = append(span, v)
		}
	}
	return span
}

// rigidMotions returns the two translations and the rotation.
func rigidMotions() []Vector {
	return append(full(0, 0), Vector{
		Expand(3, func(_, s float64) float64 { return 1.0/3 - s }),
		Expand(3, func(r, _ float64) float64 { return r - 1.0/3 }),
	})
}

func (m *Mixed) String() string { return m.Name }

func newMixed(name string, degree, fluxDegree, edge int, span, interior []Vector) *Mixed {
	n := len(span)
	m := &Mixed{Name: name, Degree: degree, FluxDegree: fluxDegree, Scalar: Dim(degree), Edge: edge, Flux: n, Interior: interior}
	dual := make([]float64, n*n)
	for i, v := range span {
		row := dual[i*n : (i+1)*n]
		m.EdgeMoments(v.At, row)
		m.InteriorMoments(v, row[3*edge:])
	}
	if !dense.Invert(n, dual) {
		panic("element: the degrees of freedom do not determine the flux")
	}
	m.Divergence = make([]float64, m.Scalar*n)
	for i := range n {
		w := Vector{make([]float64, Dim(fluxDegree)), make([]float64, Dim(fluxDegree))}
		for j, v := range span {
			dense.Axpy(dual[i*n+j], v[0], w[0])
			dense.Axpy(dual[i*n+j], v[1], w[1])
		}
		m.Basis = append(m.Basis, w)
		for a, c := range Expand(m.Scalar, func(r, s float64) float64 {
			dr, _ := Gradient(w[0], r, s)
			_, ds := Gradient(w[1], r, s)
			return dr + ds
		}) {
			m.Divergence[a*n+i] = c / 2
		}
	}
	return m
}

// EdgeNodes and EdgeWeights are the rule for integrals along an edge.
var EdgeNodes, EdgeWeights = Gauss(8)

// EdgeMoments writes the 3 Edge degrees of freedom of w on the edges to dst.
func (m *Mixed) EdgeMoments(w func(r, s float64) (wr, ws float64), dst []float64) {
	var legendre [MaxEdge]float64
	clear(dst[:3*m.Edge])
	for q, a := range EdgeNodes {
		polynomial.Orthonormal(a, legendre[:m.Edge])
		for k := range 3 {
			r, s, nr, ns := OnEdge(k, a)
			wr, ws := w(r, s)
			dense.Axpy(EdgeWeights[q]*(wr*nr+ws*ns), legendre[:m.Edge], dst[k*m.Edge:])
		}
	}
}

// InteriorMoments writes the remaining degrees of freedom of w to dst.
func (m *Mixed) InteriorMoments(w Vector, dst []float64) {
	for i, v := range m.Interior {
		dst[i] = dense.Dot(v[0], w[0]) + dense.Dot(v[1], w[1])
	}
}

// Piola writes the components of the flux with the given degrees of freedom on
// t to x and y, as coefficients times scale.
func (m *Mixed) Piola(t Triangle, dofs []float64, scale float64, x, y []float64) {
	var wr, ws [MaxDim]float64
	for i, w := range m.Basis {
		dense.Axpy(dofs[i], w[0], wr[:])
		dense.Axpy(dofs[i], w[1], ws[:])
	}
	scale /= 2 * t.Area()
	for a := range x {
		x[a] = scale * (t.Xr*wr[a] + t.Xs*ws[a])
		y[a] = scale * (t.Yr*wr[a] + t.Ys*ws[a])
	}
}
