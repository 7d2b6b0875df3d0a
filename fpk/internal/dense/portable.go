package dense

// The kernels in Go. Each works on several rows at once, which saves loads and
// gives the processor independent sums.

func dotGo(x, y []float64) float64 {
	y = y[:len(x)]
	var even, odd float64
	i := 0
	for ; i < len(x)-1; i += 2 {
		even += x[i] * y[i]
		odd += x[i+1] * y[i+1]
	}
	if i < len(x) {
		even += x[i] * y[i]
	}
	return even + odd
}

func axpyGo(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func mulVecGo(m, n int, alpha float64, a []float64, lda int, x, y []float64) {
	x = x[:n]
	i := 0
	for ; i+4 <= m; i += 4 {
		a0, a1, a2, a3 := fourRows(a[i*lda:], lda, n)
		var s0, s1, s2, s3 float64
		for j, v := range x {
			s0 += a0[j] * v
			s1 += a1[j] * v
			s2 += a2[j] * v
			s3 += a3[j] * v
		}
		y[i] += alpha * s0
		y[i+1] += alpha * s1
		y[i+2] += alpha * s2
		y[i+3] += alpha * s3
	}
	for ; i < m; i++ {
		y[i] += alpha * dotGo(x, a[i*lda:])
	}
}

// mulVecTGo reads every step-th entry of x.
func mulVecTGo(m, n int, alpha float64, a []float64, lda int, x []float64, step int, y []float64) {
	y = y[:n]
	i := 0
	for ; i+4 <= m; i += 4 {
		a0, a1, a2, a3 := fourRows(a[i*lda:], lda, n)
		x0, x1, x2, x3 := alpha*x[i*step], alpha*x[(i+1)*step], alpha*x[(i+2)*step], alpha*x[(i+3)*step]
		for j := range y {
			y[j] += x0*a0[j] + x1*a1[j] + x2*a2[j] + x3*a3[j]
		}
	}
	for ; i < m; i++ {
		axpyGo(alpha*x[i*step], a[i*lda:][:n], y)
	}
}

func productGo(m, n, k int, alpha float64, a []float64, down, across int, b []float64, ldb int, c []float64, ldc int) {
	const columns = 256 // this much of B stays in cache for all rows of A
	for j := 0; j < n; j += columns {
		for i := range m {
			mulVecTGo(k, min(columns, n-j), alpha, b[j:], ldb, a[i*down:], across, c[i*ldc+j:])
		}
	}
}

func transposeGo(m, n int, a []float64, lda int, b []float64, ldb int) {
	const rows = 8
	for from := 0; from < m; from += rows {
		for j := range n {
			for i := from; i < min(m, from+rows); i++ {
				b[j*ldb+i] = a[i*lda+j]
			}
		}
	}
}

func fourRows(a []float64, lda, n int) (a0, a1, a2, a3 []float64) {
	return a[:n], a[lda:][:n], a[2*lda:][:n], a[3*lda:][:n]
}
