package sparse

import (
	"context"
	"errors"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// ErrSingular is the error for a zero or non-finite pivot.
var ErrSingular = errors.New("the matrix is singular or not finite")

const (
	parallelWork = 1 << 21 // multiplications in a step that are worth sharing out
	grain        = 64      // rows in each share
)

// factorFront eliminates the p pivots of the assembled front a, stores the factors, and
// leaves the update in the trailing part of a. It returns the swaps of an LU of P, if
// an inverse would have lost digits.
func factorFront(ctx context.Context, p, q int, a []float64, ld int, lower, upper, scratch []float64) (swaps []int32, err error) {
	if p == 0 {
		return nil, nil
	}
	square := lower[:p*p]
	copyRows(p, p, a, ld, square, p)
	if !invertWell(p, square, a, ld, scratch) {
		copyRows(p, p, a, ld, square, p)
		// Equations are compared by their own sizes, so their scale does not matter.
		weights, column := scratch[:p], make([]float64, p+q)
		for j := range weights {
			for i := range column {
				column[i] = a[i*ld+j]
			}
			weights[j] = 1 / dense.Norm(column)
		}
		if swaps = make([]int32, p); !(dense.LU{A: square, Swaps: swaps}).Factor(weights) {
			return nil, ErrSingular
		}
	}
	copyRows(p, q, a[p:], ld, lower[p*p:], q)
	if p*q*(p+q) < parallelWork {
		eliminateRows(p, q, 0, q, a, ld, lower, upper, swaps)
		return swaps, nil
	}
	kept := swaps
	return swaps, parallel.For(ctx, q, grain, func(lo, hi int) error {
		eliminateRows(p, q, lo, hi, a, ld, lower, upper, kept)
		return nil
	})
}

// eliminateRows computes rows lo to hi of H and of the update.
func eliminateRows(p, q, lo, hi int, a []float64, ld int, lower, upper []float64, swaps []int32) {
	if lo == hi {
		return
	}
	rows, h := a[(p+lo)*ld:], upper[lo*p:hi*p]
	clear(h)
	if swaps == nil {
		dense.MulAdd(hi-lo, p, p, -1, rows, ld, lower, p, h, p)
	} else {
		for i := range hi - lo {
			dense.Axpy(-1, rows[i*ld:][:p], h[i*p:])
			dense.LU{A: lower, Swaps: swaps}.Solve(h[i*p:][:p])
		}
	}
	dense.MulAdd(hi-lo, q, p, 1, h, p, a[p:], ld, rows[p:], ld)
}

// growth is the most by which a pivot may differ from the entry in its place, as a
// factor, and likewise an entry of the inverse's diagonal from that entry's reciprocal.
// Neither depends on how rows and columns are scaled. For diffusion both are 1 to 10.
const growth = 64

func moderate(ratio float64) bool { return math.Abs(ratio) < growth && math.Abs(ratio) > 1.0/growth }

// invertWell inverts x, a copy of the p×p matrix a, and reports whether that needed
// no exchanges and is as good as solving with LU factors.
func invertWell(p int, x, a []float64, ld int, scratch []float64) bool {
	ok := invert(p, x, p, a, ld, scratch)
	for i := range p {
		ok = ok && moderate(x[i*(p+1)]*a[i*(ld+1)])
	}
	return ok
}

// invert works by halves, so that most of the work is in products. The pivots are
// compared with the diagonal of a.
func invert(n int, x []float64, ldx int, a []float64, ld int, scratch []float64) bool {
	if n <= 4 {
		return invertSmall(n, x, ldx, a, ld)
	}
	m := (n/2 + 3) &^ 3
	k := n - m
	beside, below, corner := x[m:], x[m*ldx:], x[m*(ldx+1):]
	if !invert(m, x, ldx, a, ld, scratch) {
		return false
	}
	// Each panel is multiplied by the first inverse, and later by the second.
	product := scratch[:m*k]
	replace := func(rows, columns, depth int, alpha float64, left, right, panel []float64) {
		clear(product)
		mulAdd(rows, columns, depth, alpha, left, ldx, right, ldx, product, columns)
		copyRows(rows, columns, product, columns, panel, ldx)
	}
	replace(m, k, m, 1, x, beside, beside)
	mulAdd(k, k, m, -1, below, ldx, beside, ldx, corner, ldx)
	replace(k, m, m, 1, below, x, below)
	if !invert(k, corner, ldx, a[m*(ld+1):], ld, scratch) {
		return false
	}
	replace(k, m, k, -1, corner, below, below)
	mulAdd(m, m, k, -1, beside, ldx, below, ldx, x, ldx)
	replace(m, k, k, -1, beside, corner, beside)
	return true
}

// mulAdd is dense.MulAdd, on all cores if that pays.
func mulAdd(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if m*n*k < parallelWork {
		dense.MulAdd(m, n, k, alpha, a, lda, b, ldb, c, ldc)
		return
	}
	parallel.Do(m, grain, func(lo, hi int) { dense.MulAdd(hi-lo, n, k, alpha, a[lo*lda:], lda, b, ldb, c[lo*ldc:], ldc) })
}

// invertSmall is Gauss-Jordan elimination in registers. Each step eliminates the first
// unknown and moves it to the end.
func invertSmall(n int, x []float64, ldx int, a []float64, ld int) (ok bool) {
	if n == 1 {
		x[0] = 1 / x[0]
		return moderate(x[0] * a[0])
	}
	if n == 2 {
		top, bottom := x[:2], x[ldx:][:2]
		r := 1 / top[0]
		u, l := top[1]*r, bottom[0]*r
		s := 1 / (bottom[1] - bottom[0]*u)
		top[0], top[1], bottom[0], bottom[1] = r+u*s*l, -u*s, -s*l, s
		return moderate(r*a[0]) && moderate(s*a[ld+1])
	}
	m, diagonal := [4][4]float64{3: {3: 1}}, [4]float64{3: 1}
	for i := range n {
		for j := range n { // too few for a call of copy
			m[i][j] = x[i*ldx+j]
		}
		diagonal[i] = a[i*(ld+1)]
	}
	ok = true
	for _, entry := range diagonal {
		r := 1 / m[0][0]
		u1, u2, u3 := m[0][1]*r, m[0][2]*r, m[0][3]*r
		for i := range 3 {
			from, to := &m[i+1], &m[i]
			l := from[0]
			to[0], to[1], to[2], to[3] = from[1]-l*u1, from[2]-l*u2, from[3]-l*u3, -l*r
		}
		m[3][0], m[3][1], m[3][2], m[3][3] = u1, u2, u3, r
		ok = ok && moderate(r*entry)
	}
	for i := range n {
		for j := range n {
			x[i*ldx+j] = m[i][j]
		}
	}
	return ok
}
