package dense

import (
	"math"

	"github.com/fpklab/fpklab/internal/util/float"
)

// Invert replaces the row-major n×n matrix a, n ≤ 32, by its inverse, and
// reports whether there is one. It runs once a triangle, so unlike gonum's it
// does not allocate.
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
		if n == 8 {
			eliminate8(k, (*[64]float64)(a))
			continue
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

// eliminate8 clears column k in the other rows of RT1's mass matrix, with the
// pivot row in registers.
func eliminate8(k int, a *[64]float64) {
	p := (*[8]float64)(a[8*k:])
	p0, p1, p2, p3, p4, p5, p6, p7 := p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]
	for i := range 8 {
		if i == k {
			continue
		}
		r := (*[8]float64)(a[8*i:])
		f := r[k]
		r[k] = 0
		r[0], r[1], r[2], r[3] = r[0]-f*p0, r[1]-f*p1, r[2]-f*p2, r[3]-f*p3
		r[4], r[5], r[6], r[7] = r[4]-f*p4, r[5]-f*p5, r[6]-f*p6, r[7]-f*p7
	}
}
