package dense

import (
	"math"

	"github.com/fpklab/fpklab/internal/util/float"
)

// Invert replaces the row-major n×n matrix a, n ≤ 32, by its inverse, and
// reports whether there is one. Unlike gonum's it does not allocate.
func Invert(n int, a []float64) bool {
	var swapped [32]int
	for k := range n {
		p := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i*n+k]) > math.Abs(a[p*n+k]) {
				p = i
			}
		}
		swapped[k] = p
		pivot := a[k*n : (k+1)*n]
		if p != k {
			for j := range pivot {
				pivot[j], a[p*n+j] = a[p*n+j], pivot[j]
			}
		}
		scale := 1 / pivot[k]
		if scale == 0 || !float.Finite(scale) {
			return false
		}
		pivot[k] = 1
		for j := range pivot {
			pivot[j] *= scale
		}
		for i := range n {
			if i == k {
				continue
			}
			row := a[i*n:][:len(pivot)]
			f := row[k]
			row[k] = 0
			for j, v := range pivot {
				row[j] -= f * v
			}
		}
	}
	for k := n - 1; k >= 0; k-- {
		if p := swapped[k]; p != k {
			for i := range n {
				a[i*n+k], a[i*n+p] = a[i*n+p], a[i*n+k]
			}
		}
	}
	return true
}
