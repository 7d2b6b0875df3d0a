package reduced

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// lu solves small dense systems one after another, which gonum's would allocate for.
type lu struct {
	size       int
	transposed []float64 // the matrix, and then its factors, column after column
	swaps      []int
}

func newLU(size int) *lu { return &lu{size, make([]float64, size*size), make([]int, size)} }

// factor finishes one column at a time, from those before it.
func (f *lu) factor() {
	m, a := f.size, f.transposed
	for j := range m {
		column := a[j*m:][:m]
		f.forward(j, column)
		pivot := j
		for i := j + 1; i < m; i++ {
			if math.Abs(column[i]) > math.Abs(column[pivot]) {
				pivot = i
			}
		}
		if f.swaps[j] = pivot; pivot != j {
			for k := range j + 1 {
				a[k*m+j], a[k*m+pivot] = a[k*m+pivot], a[k*m+j]
			}
		}
		for i, scale := j+1, 1/column[j]; i < m; i++ {
			column[i] *= scale
		}
	}
}

// forward applies the first count columns of L to x.
func (f *lu) forward(count int, x []float64) {
	const panel = 8 // columns that go into one product
	m, a := f.size, f.transposed
	for k, pivot := range f.swaps[:count] {
		x[k], x[pivot] = x[pivot], x[k]
	}
	for from := 0; from < count; from += panel {
		to := min(from+panel, count)
		for k := from; k < to; k++ {
			for i := k + 1; i < to; i++ {
				x[i] -= x[k] * a[k*m+i]
			}
		}
		if to < m {
			dense.MulVecAddT(to-from, m-to, -1, a[from*m+to:], m, x[from:to], x[to:])
		}
	}
}

func (f *lu) solve(x []float64) {
	f.forward(f.size, x)
	for k := f.size - 1; k >= 0; k-- {
		column := f.transposed[k*f.size:]
		x[k] /= column[k]
		dense.Axpy(-x[k], column[:k], x[:k])
	}
}
