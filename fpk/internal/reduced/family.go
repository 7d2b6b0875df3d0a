package reduced

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
)

// family solves (M - c C) x = b for any number c in O(m²) operations, by the
// Hessenberg form M⁻¹ C = Q H Qᵀ.
type family struct {
	m       dense.LU
	q, h    []float64
	u, work []float64 // scratch: the triangular factor of I - c H, and Qᵀ M⁻¹ b
}

// newFamily takes the factors of M, and C transposed.
func newFamily(factors dense.LU, transposed []float64) *family {
	n := len(factors.Swaps)
	f := &family{m: factors, q: make([]float64, n*n), h: make([]float64, n*n), u: slices.Clone(transposed), work: make([]float64, n)}
	for j := range n {
		factors.Solve(f.u[j*n:][:n])
		f.q[j*n+j] = 1
	}
	dense.Transpose(n, n, f.u, n, f.h, n)
	for k := range n - 2 { // Householder's reflection in v clears column k
		v := make([]float64, n-k-1)
		for i := range v {
			v[i] = f.h[(k+1+i)*n+k]
		}
		v[0] += math.Copysign(dense.Norm(v), v[0])
		vectors.Normalize(v)
		clear(f.work)
		dense.MulVecAddT(len(v), n, 1, f.h[(k+1)*n:], n, v, f.work)
		for i, along := range v {
			dense.Axpy(-2*along, f.work, f.h[(k+1+i)*n:])
		}
		for _, a := range [][]float64{f.h, f.q} {
			for row := range slices.Chunk(a, n) {
				dense.Axpy(-2*dense.Dot(v, row[k+1:]), v, row[k+1:])
			}
		}
	}
	return f
}

func (f *family) solve(c float64, x []float64) {
	n, b := len(x), f.work
	f.m.Solve(x)
	clear(b)
	dense.MulVecAddT(n, n, 1, f.q, n, x, b)
	for i := range n {
		from := max(i-1, 0)
		row := f.u[i*n+from : (i+1)*n]
		clear(row)
		dense.Axpy(-c, f.h[i*n+from:(i+1)*n], row)
		if row[i-from]++; i == 0 {
			continue
		}
		above := f.u[from*n+from : i*n]
		if math.Abs(row[0]) > math.Abs(above[0]) {
			for j := range row {
				row[j], above[j] = above[j], row[j]
			}
			b[i], b[from] = b[from], b[i]
		}
		ratio := row[0] / above[0]
		dense.Axpy(-ratio, above, row)
		b[i] -= ratio * b[from]
	}
	for i := n - 1; i >= 0; i-- {
		b[i] = (b[i] - dense.Dot(b[i+1:], f.u[i*n+i+1:])) / f.u[i*n+i]
	}
	clear(x)
	dense.MulVecAdd(n, n, 1, f.q, n, b, x)
}
