package clock

import (
	"math"
	"math/cmplx"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// Schur is S = Q T Q* in real arithmetic: each complex coordinate is a pair
// of real ones.
type Schur struct {
	Basis       [Degree * 2 * Degree]float64     // the real part of Q times a vector; its transpose is Q*
	Triangle    [2 * Degree * 2 * Degree]float64 // T
	Eigenvalues [Degree]complex128
}

func newSchur(s *matrix) *Schur {
	const pairs = 2 * Degree
	f, size := new(Schur), dense.Norm(s[:])
	q, t := schur(s, size)
	for i := range Degree {
		f.Eigenvalues[i] = t[i][i] * complex(size, 0)
		for k := range Degree {
			f.Basis[i*pairs+2*k], f.Basis[i*pairs+2*k+1] = real(q[i][k]), -imag(q[i][k])
			at, re, im := f.Triangle[2*i*pairs+2*k:], size*real(t[i][k]), size*imag(t[i][k])
			at[0], at[1], at[pairs], at[pairs+1] = re, -im, im, re
		}
	}
	return f
}

// schur returns a unitary q and an upper triangular t with s/size = q t q*, by the QR
// algorithm with Wilkinson's shift. gonum has no complex Schur form.
func schur(s *matrix, size float64) (q, t [Degree][Degree]complex128) {
	for i := range Degree {
		q[i][i] = 1
		for j := range Degree {
			t[i][j] = complex(s[i*Degree+j]/size, 0)
		}
	}
	rotate := func(i, j int, x, y complex128) { // the rotation in plane i, j that takes (x, y) to (r, 0)
		r := complex(math.Hypot(cmplx.Abs(x), cmplx.Abs(y)), 0)
		if r == 0 {
			return
		}
		c, d := x/r, y/r
		for k := range Degree {
			t[i][k], t[j][k] = cmplx.Conj(c)*t[i][k]+cmplx.Conj(d)*t[j][k], c*t[j][k]-d*t[i][k]
		}
		for _, m := range []*[Degree][Degree]complex128{&t, &q} {
			for k := range Degree {
				m[k][i], m[k][j] = m[k][i]*c+m[k][j]*d, m[k][j]*cmplx.Conj(c)-m[k][i]*cmplx.Conj(d)
			}
		}
	}
	for k := range Degree - 2 {
		for i := k + 2; i < Degree; i++ {
			rotate(k+1, i, t[k+1][k], t[i][k])
		}
	}
	negligible := func(i int) bool { return cmplx.Abs(t[i][i-1]) <= 2e-16*(cmplx.Abs(t[i][i])+cmplx.Abs(t[i-1][i-1])) }
	for last, sweeps := Degree-1, 0; last > 0; sweeps++ {
		if negligible(last) || sweeps > 100*Degree {
			last--
			continue
		}
		first := last - 1
		for first > 0 && !negligible(first) {
			first--
		}
		half, product := (t[last-1][last-1]-t[last][last])/2, t[last-1][last]*t[last][last-1]
		root := cmplx.Sqrt(half*half + product)
		if cmplx.Abs(half+root) < cmplx.Abs(half-root) {
			root = -root
		}
		rotate(first, first+1, t[first][first]-t[last][last]+product/(half+root), t[first+1][first])
		for k := first + 1; k < last; k++ {
			rotate(k, k+1, t[k][k-1], t[k+1][k-1])
		}
	}
	return q, t
}
