package dense

import (
	"math"

	"github.com/fpklab/fpklab/internal/util/float"
)

// LU solves x A = b for a row vector x, in memory that the caller keeps.
type LU struct {
	A     []float64 // the square matrix, and after Factor its factors
	Swaps []int32   // one for each row
}

// NewLU returns room for a matrix of order n.
func NewLU(n int) LU { return LU{make([]float64, n*n), make([]int32, n)} }

// Factor finishes one row at a time, from those before it, and reports whether all
// pivots were finite and not zero. Candidates for a pivot are compared by their size
// times the weight of their column. The weights may be nil, and are used up.
func (f LU) Factor(weights []float64) bool {
	n, regular := len(f.Swaps), true
	for j := range n {
		row := f.A[j*n:][:n]
		f.forward(j, row)
		pivot, largest := j, 0.0
		for i := j; i < n; i++ {
			size := math.Abs(row[i])
			if weights != nil {
				size *= weights[i]
			}
			if size > largest {
				pivot, largest = i, size
			}
		}
		if f.Swaps[j] = int32(pivot); pivot != j {
			for k := range j + 1 {
				f.A[k*n+j], f.A[k*n+pivot] = f.A[k*n+pivot], f.A[k*n+j]
			}
			if weights != nil {
				weights[pivot] = weights[j]
			}
		}
		scale := 1 / row[j]
		regular = regular && scale != 0 && float.Finite(scale)
		for i := j + 1; i < n; i++ {
			row[i] *= scale
		}
	}
	return regular
}

// forward applies the multipliers of the first count rows to x.
func (f LU) forward(count int, x []float64) {
	const panel = 8 // rows that go into one product
	n, a := len(f.Swaps), f.A
	for k, pivot := range f.Swaps[:count] {
		x[k], x[pivot] = x[pivot], x[k]
	}
	for from := 0; from < count; from += panel {
		to := min(from+panel, count)
		for k := from; k < to; k++ {
			for i := k + 1; i < to; i++ {
				x[i] -= x[k] * a[k*n+i]
			}
		}
		if to < n {
			MulVecAddT(to-from, n-to, -1, a[from*n+to:], n, x[from:to], x[to:])
		}
	}
}

// Solve overwrites b with x.
func (f LU) Solve(b []float64) {
	const panel = 8
	n, a := len(f.Swaps), f.A
	f.forward(n, b)
	for to := n; to > 0; to -= panel {
		from := max(to-panel, 0)
		for k := to - 1; k >= from; k-- {
			b[k] /= a[k*n+k]
			for i := from; i < k; i++ {
				b[i] -= b[k] * a[k*n+i]
			}
		}
		MulVecAddT(to-from, from, -1, a[from*n:], n, b[from:to], b)
	}
}
