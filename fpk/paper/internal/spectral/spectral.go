// Package spectral solves
//
//	∂ᵅu + div(-κ ∇u + F u) = 0 on the unit square, u = 0 on its boundary,
//
// for smooth κ, F and data. It is a reference for the finite element solver, so it
// imports nothing of this project and takes another road at each turn: the primal
// form and not the mixed one, global polynomials and no mesh, and the inverse
// Laplace transform in place of steps.
package spectral

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

const size = Modes * Modes // the unknowns; function i in x and j in y has the index i Modes + j

// Problem is the equation's data, without α. None may be nil.
type Problem struct {
	Diffusivity, Initial func(x, y float64) float64
	Force                func(x, y float64) (fx, fy float64)
}

// Solution holds the Galerkin matrix A = Q H Qᵀ, where H is of Hessenberg form,
// so that a shifted system costs size² operations. It is safe for concurrent use.
type Solution struct {
	problem Problem
	h, tau  []float64 // H, and the reflections that make Q, as LAPACK stores them
	initial []float64 // Qᵀ times the coefficients of the data
}

// New prepares the solution for every α and time.
func New(p Problem) *Solution {
	r := newRule()
	kappa := r.weighted(p.Diffusivity)
	fx := r.weighted(func(x, y float64) float64 { f, _ := p.Force(x, y); return -f })
	fy := r.weighted(func(x, y float64) float64 { _, f := p.Force(x, y); return -f })
	plain, stiff, drift := pairs(r.values, r.values), pairs(r.slopes, r.slopes), pairs(r.slopes, r.values)

	// A is the form (κ ∇u - F u, ∇v).
	s := &Solution{problem: p, h: make([]float64, size*size), tau: make([]float64, size-1)}
	for _, term := range [][3]*mat.Dense{{stiff, kappa, plain}, {plain, kappa, stiff}, {drift, fx, plain}, {plain, fy, drift}} {
		for n, v := range sandwich(term[0], term[1], term[2]).RawMatrix().Data {
			ik, jl := n/size, n%size
			s.h[(ik/Modes*Modes+jl/Modes)*size+ik%Modes*Modes+jl%Modes] += v
		}
	}
	work := make([]float64, 128*size)
	gonum.Implementation{}.Dgehrd(size, 0, size-1, s.h, size, s.tau, work, len(work))
	s.initial = s.rotate(blas.Trans, sandwich(r.values, r.weighted(p.Initial), r.values).RawMatrix().Data)
	return s
}

// rotate multiplies v, in place, by Q or its transpose.
func (s *Solution) rotate(transpose blas.Transpose, v []float64) []float64 {
	for n := range size - 1 {
		k := n // reflection k is I - tau w wᵀ, with w = (0, ..., 0, 1, the rest of column k)
		if transpose == blas.NoTrans {
			k = size - 2 - n
		}
		dot := v[k+1]
		for i := k + 2; i < size; i++ {
			dot += s.h[i*size+k] * v[i]
		}
		dot *= s.tau[k]
		v[k+1] -= dot
		for i := k + 2; i < size; i++ {
			v[i] -= dot * s.h[i*size+k]
		}
	}
	return v
}

// At returns the solution of order alpha at the time t for which t^alpha = spread.
// With w = z t, it is the integral of exp(w) w^(α-1) (w^α + spread A)⁻¹ u₀ / 2πi
// along Talbot's contour, here with Weideman's parameters.
func (s *Solution) At(alpha, spread float64) *Field {
	const nodes = 24 // half of them mirror the others
	sum, x, upper := make([]float64, size), make([]complex128, size), make([]complex128, size*size)
	for k := range nodes / 2 {
		theta := float64(2*k+1) * math.Pi / nodes
		cot := 1 / math.Tan(0.6407*theta)
		w := nodes * complex(0.5017*theta*cot-0.6122, 0.2645*theta)
		dw := nodes * complex(0.5017*(cot-0.6407*theta*(1+cot*cot)), 0.2645)
		shift := cmplx.Pow(w, complex(alpha, 0)) / complex(spread, 0)
		s.solve(shift, upper, x)
		for i, v := range x {
			sum[i] += 2.0 / nodes * imag(cmplx.Exp(w)*shift/w*dw*v)
		}
	}
	f := &Field{problem: s.problem}
	for n, v := range s.rotate(blas.NoTrans, sum) {
		f.c[n/Modes][n%Modes] = v
	}
	return f
}

// solve sets x to (shift + H)⁻¹ times the data, by elimination with pivoting.
func (s *Solution) solve(shift complex128, upper, x []complex128) {
	row := func(i int) []complex128 { return upper[i*size:][:size] }
	for i := range size {
		this, first := row(i), max(i-1, 0)
		for j, v := range s.h[i*size+first : (i+1)*size] {
			this[first+j] = complex(v, 0)
		}
		this[i] += shift
		if x[i] = complex(s.initial[i], 0); i == 0 {
			continue
		}
		above := row(first)
		if cmplx.Abs(this[first]) > cmplx.Abs(above[first]) {
			for j := first; j < size; j++ {
				this[j], above[j] = above[j], this[j]
			}
			x[i], x[first] = x[first], x[i]
		}
		factor := this[first] / above[first]
		for j := i; j < size; j++ {
			this[j] -= factor * above[j]
		}
		x[i] -= factor * x[first]
	}
	for i := size - 1; i >= 0; i-- {
		this, rest := row(i), x[i]
		for j := i + 1; j < size; j++ {
			rest -= this[j] * x[j]
		}
		x[i] = rest / this[i]
	}
}
