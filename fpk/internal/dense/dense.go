// Package dense has the kernels of dense linear algebra in which the solver
// spends its time.
//
// Matrices are row-major: entry (i, j) of a is a[i*lda+j]. Every kernel is
// serial, makes no garbage, and is meant for tiny and skinny shapes as much as
// for large ones. A result must not overlap an operand. A slice too short for
// its shape is a panic.
//
// On amd64 processors with AVX2 and FMA the kernels are in assembly, and products
// use AVX-512 if it is there. Elsewhere, and with the build tag purego, they are in
// Go. The three differ by rounding.
package dense

// HasAVX2 reports whether the assembly kernels are in use.
func HasAVX2() bool { return useAVX2 }

// Dot returns the inner product of x and y[:len(x)].
func Dot(x, y []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	_ = y[len(x)-1]
	if useAVX2 {
		return dotAVX2(len(x), &x[0], &y[0])
	}
	return dotGo(x, y)
}

// Axpy adds alpha x to y[:len(x)].
func Axpy(alpha float64, x, y []float64) {
	if len(x) == 0 {
		return
	}
	_ = y[len(x)-1]
	if useAVX2 {
		axpyAVX2(len(x), alpha, &x[0], &y[0])
		return
	}
	axpyGo(alpha, x, y)
}

// MulVecAdd computes y(m) += alpha A(m×n) x(n).
func MulVecAdd(m, n int, alpha float64, a []float64, lda int, x, y []float64) {
	if m <= 0 || n <= 0 {
		return
	}
	mustHold(a, m, n, lda)
	_, _ = x[n-1], y[m-1]
	if useAVX2 {
		mulVecAVX2(m, n, alpha, &a[0], lda, &x[0], &y[0])
		return
	}
	mulVecGo(m, n, alpha, a, lda, x, y)
}

// MulVecAddT computes y(n) += alpha A(m×n)ᵀ x(m).
func MulVecAddT(m, n int, alpha float64, a []float64, lda int, x, y []float64) {
	if m <= 0 || n <= 0 {
		return
	}
	mustHold(a, m, n, lda)
	_, _ = x[m-1], y[n-1]
	switch {
	case !useAVX2:
		mulVecTGo(m, n, alpha, a, lda, x, 1, y)
	case n <= 64:
		mulVecTAVX2(m, n, alpha, &a[0], lda, &x[0], &y[0])
	default:
		// Long rows are streamed four at a time; the other kernel takes what is left.
		rows, columns := m&^3, n&^7
		if rows > 0 {
			streamRowsAVX2(rows, columns, alpha, &a[0], lda, &x[0], &y[0])
			if columns < n {
				mulVecTAVX2(rows, n-columns, alpha, &a[columns], lda, &x[0], &y[columns])
			}
		}
		if rows < m {
			mulVecTAVX2(m-rows, n, alpha, &a[rows*lda], lda, &x[rows], &y[0])
		}
	}
}

// Transpose sets B(n×m) to the transpose of A(m×n).
func Transpose(m, n int, a []float64, lda int, b []float64, ldb int) {
	if m <= 0 || n <= 0 {
		return
	}
	mustHold(a, m, n, lda)
	mustHold(b, n, m, ldb)
	if !useAVX2 || m < 2 || n < 2 {
		transposeGo(m, n, a, lda, b, ldb)
		return
	}
	const rows = 32 // few enough for their cache lines to last across a pass
	for i := 0; i < m; i += rows {
		from := min(i, m-2)
		transposeAVX2(min(rows, m-from), n, &a[from*lda], lda, &b[from], ldb)
	}
}

// Prefetch hints that x will soon be read.
func Prefetch(x []float64) {
	if useAVX2 && len(x) > 0 {
		prefetchAVX2(len(x), &x[0])
	}
}

// mustHold panics unless a holds an m×n matrix, with m, n > 0. The assembly
// relies on it.
func mustHold(a []float64, m, n, lda int) {
	_ = a[(m-1)*lda:][n-1]
}
