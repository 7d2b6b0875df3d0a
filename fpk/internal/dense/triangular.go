package dense

// The three solves read one m×m array that holds an LU factorisation: L below
// the diagonal, with its ones left out, U above it, and on the diagonal the
// reciprocals of U's. Each overwrites X(m×n).

// SolveL computes X = L⁻¹ X.
func SolveL(m, n int, lu []float64, ld int, x []float64, ldx int) {
	if m <= 1 || n <= 0 {
		return
	}
	mustHold(lu, m, m, ld)
	mustHold(x, m, n, ldx)
	if n == 1 && ldx == 1 {
		solveLVec(m, lu, ld, x)
		return
	}
	forward(m, n, lu, ld, 1, false, x, ldx)
}

// SolveUT computes X = U⁻ᵀ X.
func SolveUT(m, n int, lu []float64, ld int, x []float64, ldx int) {
	if m <= 0 || n <= 0 {
		return
	}
	mustHold(lu, m, m, ld)
	mustHold(x, m, n, ldx)
	forward(m, n, lu, 1, ld, true, x, ldx)
}

// SolveU computes X = U⁻¹ X.
func SolveU(m, n int, lu []float64, ld int, x []float64, ldx int) {
	if m <= 0 || n <= 0 {
		return
	}
	mustHold(lu, m, m, ld)
	mustHold(x, m, n, ldx)
	if n == 1 && ldx == 1 {
		solveUVec(m, lu, ld, x)
		return
	}
	for end := m; end > 0; end -= 4 {
		i := max(0, end-4)
		if end < m {
			product(end-i, n, m-end, -1, lu[i*ld+end:], ld, 1, x[end*ldx:], ldx, x[i*ldx:], ldx)
		}
		// Read from its last entry backwards, an upper triangle is a lower one.
		substitute(end-i, n, lu, (end-1)*(ld+1), -ld, -1, true, x, (end-1)*ldx, -ldx)
	}
}

// forward solves with the lower triangle whose entry (i, j) is
// t[i*down+j*across]. Its diagonal is read only if scale is set.
func forward(m, n int, t []float64, down, across int, scale bool, x []float64, ldx int) {
	if m > 32 {
		h := (m/2 + 3) &^ 3
		forward(h, n, t, down, across, scale, x, ldx)
		product(m-h, n, h, -1, t[h*down:], down, across, x, ldx, x[h*ldx:], ldx)
		forward(m-h, n, t[h*(down+across):], down, across, scale, x[h*ldx:], ldx)
		return
	}
	for i := 0; i < m; i += 4 {
		rows := min(4, m-i)
		if i > 0 {
			product(rows, n, i, -1, t[i*down:], down, across, x, ldx, x[i*ldx:], ldx)
		}
		substitute(rows, n, t, i*(down+across), down, across, scale, x, i*ldx, ldx)
	}
}

// substitute is forward for at most 4 rows, on the triangle that starts at
// t[t0] and the rows that start at x[x0]. Strides may be negative.
func substitute(m, n int, t []float64, t0, down, across int, scale bool, x []float64, x0, ldx int) {
	if useAVX2 {
		substituteAVX2(m, n, &t[t0], down, across, scale, &x[x0], ldx)
		return
	}
	for i := range m {
		row := x[x0+i*ldx:][:n]
		for j := range i {
			axpyGo(-t[t0+i*down+j*across], x[x0+j*ldx:][:n], row)
		}
		if scale {
			d := t[t0+i*(down+across)]
			for j := range row {
				row[j] *= d
			}
		}
	}
}

func solveLVec(m int, lu []float64, ld int, x []float64) {
	i := 0
	for ; i+4 <= m; i += 4 {
		MulVecAdd(4, i, -1, lu[i*ld:], ld, x, x[i:])
		at, v := i*(ld+1), x[i:i+4]
		r1, r2, r3 := lu[at+ld:][:1], lu[at+2*ld:][:2], lu[at+3*ld:][:3]
		v0 := v[0]
		v1 := v[1] - r1[0]*v0
		v2 := v[2] - r2[0]*v0 - r2[1]*v1
		v[1], v[2], v[3] = v1, v2, v[3]-r3[0]*v0-r3[1]*v1-r3[2]*v2
	}
	for ; i < m; i++ {
		x[i] -= dotGo(lu[i*ld:][:i], x)
	}
}

func solveUVec(m int, lu []float64, ld int, x []float64) {
	end := m
	for ; end%4 != 0; end-- {
		i := end - 1
		x[i] = (x[i] - dotGo(x[end:m], lu[i*ld+end:])) * lu[i*ld+i]
	}
	for ; end > 0; end -= 4 {
		i := end - 4
		MulVecAdd(4, m-end, -1, lu[i*ld+end:], ld, x[end:], x[i:])
		at, v := i*(ld+1), x[i:i+4]
		r0, r1, r2 := lu[at:][:4], lu[at+ld:][:4], lu[at+2*ld:][:4]
		v3 := v[3] * lu[at+3*ld+3]
		v2 := (v[2] - r2[3]*v3) * r2[2]
		v1 := (v[1] - r1[3]*v3 - r1[2]*v2) * r1[1]
		v[0], v[1], v[2], v[3] = (v[0]-r0[3]*v3-r0[2]*v2-r0[1]*v1)*r0[0], v1, v2, v3
	}
}
