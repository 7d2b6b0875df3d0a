package reduced

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// small is a term on its Krylov space. With R = (s + L)⁻¹ and R V = V H + h v e_mᵀ,
// the term is R V y, and Galerkin's condition on V reads
//
//	ψ(∂t) (H y - G e_1) + A y = f e_1,   A = I - s H.
//
// No inverse of H appears, and the rest of a state combines with the same y.
type small struct {
	size      int
	shift     float64
	h         []float64 // (size+1) × size, upper Hessenberg
	a         []float64 // size × size
	conserved bool      // the first row of A is zero, and that of H has one entry
}

// pencil is the LU factorisation of z H + A.
type pencil struct {
	size    int
	u       []complex128 // the multipliers below the diagonal, and reciprocals on it
	swapped []bool
}

func (s *small) factor(z complex128, p *pencil) {
	m := s.size
	*p = pencil{m, slices.Grow(p.u[:0], m*m)[:m*m], slices.Grow(p.swapped[:0], m)[:m]}
	re, im := real(z), imag(z)
	for j, h := range s.h[:m] {
		p.u[j] = complex(re*h+s.a[j], im*h)
	}
	size := func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
	for k := range m - 1 { // each row is made as it is eliminated
		at := (k+1)*m + k
		pivot, below := p.u[at-m], complex(re*s.h[at]+s.a[at], im*s.h[at])
		if p.swapped[k] = size(below) > size(pivot) && !(k == 0 && s.conserved); p.swapped[k] {
			pivot, below = below, pivot
		}
		p.u[at-m] = reciprocal(pivot)
		l := below * p.u[at-m]
		p.u[at] = l
		row := p.u[at-m+1 : (k+1)*m]
		next, hs, as := p.u[at+1:][:len(row)], s.h[at+1:][:len(row)], s.a[at+1:][:len(row)]
		if p.swapped[k] {
			for j, h := range hs {
				v := complex(re*h+as[j], im*h)
				row[j], next[j] = v, row[j]-l*v
			}
		} else {
			for j, h := range hs {
				next[j] = complex(re*h+as[j], im*h) - l*row[j]
			}
		}
	}
	p.u[m*m-1] = reciprocal(p.u[m*m-1])
}

// reciprocal is 1/z, which Go finds by a call.
func reciprocal(z complex128) complex128 {
	if square := real(z)*real(z) + imag(z)*imag(z); square > 1e-290 && square < 1e290 {
		return complex(real(z)/square, -imag(z)/square)
	}
	return 1 / z
}

func (p *pencil) solve(x []complex128) {
	m := p.size
	for k := range m - 1 {
		if p.swapped[k] {
			x[k], x[k+1] = x[k+1], x[k]
		}
		x[k+1] -= p.u[(k+1)*m+k] * x[k]
	}
	for k := m - 1; k >= 0; k-- {
		// The entry that was found last comes last, so that the rows overlap in the processor.
		row, sum := p.u[k*m+k+1:(k+1)*m], x[k]
		known := x[k+1:][:len(row)]
		for j := len(row) - 1; j >= 0; j-- {
			sum -= row[j] * known[j]
		}
		x[k] = sum * p.u[k*m+k]
	}
}

// apply sets dst to the first len(dst) rows of H times y.
func (s *small) apply(y, dst []complex128) {
	for i := range dst {
		var re, im float64
		for j := max(i-1, 0); j < s.size; j++ {
			h := s.h[i*s.size+j]
			re, im = re+h*real(y[j]), im+h*imag(y[j])
		}
		dst[i] = complex(re, im)
	}
}

// stepMaps returns the transpose of the matrix that takes (load, y) to
// (Δy, H Δy), where (z H + B) Δy = load - B y, and B = constant H + A.
func (s *small) stepMaps(z, constant float64) []float64 {
	m := s.size
	var p pencil
	s.factor(complex(z+constant, 0), &p)
	maps, column := make([]float64, 4*m*m), make([]complex128, m)
	for j := range 2 * m {
		clear(column)
		if j < m {
			column[j] = 1
		} else {
			for i := range m {
				column[i] = complex(-s.a[i*m+j-m]-constant*s.h[i*m+j-m], 0)
			}
		}
		p.solve(column)
		row := maps[j*2*m:][:2*m]
		for i, v := range column {
			row[i] = real(v)
		}
		dense.MulVecAdd(m, m, 1, s.h, m, row[:m], row[m:])
	}
	return maps
}

// transform returns the coordinates of (z + L)⁻¹ v_1 on size+1 basis vectors.
func (s *small) transform(z complex128, p *pencil) []complex128 {
	s.factor(z, p)
	y, w := make([]complex128, s.size), make([]complex128, s.size+1)
	y[0] = 1
	p.solve(y)
	s.apply(y, w)
	return w
}

// gap returns the largest relative difference between the Laplace transforms of
// two approximations of a term. It costs nothing that grows with the steps.
func gap(fine, coarse *small, points []complex128) float64 {
	var p pencil
	worst := 0.0
	for _, z := range points {
		w, v := fine.transform(z, &p), coarse.transform(z, &p)
		var norm, difference float64
		for i, x := range w {
			norm = math.Hypot(norm, cmplx.Abs(x))
			if i < len(v) {
				x -= v[i]
			}
			difference = math.Hypot(difference, cmplx.Abs(x))
		}
		worst = max(worst, difference/norm)
	}
	return worst
}
