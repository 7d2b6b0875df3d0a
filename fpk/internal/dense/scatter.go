package dense

// ScatterAdd adds the square matrix A, made of blocks of the given order, to
// C: block (i, j) of A goes to block (places[i], places[j]) of C.
func ScatterAdd(order int, places []int32, a []float64, lda int, c []float64, ldc int) {
	n := order * len(places)
	if n == 0 {
		return
	}
	if useAVX2 && order <= 3 {
		last := uint32(0)
		for _, at := range places {
			last = max(last, uint32(at))
		}
		mustHold(a, n, n, lda)
		mustHold(c, order*(int(last)+1), order*(int(last)+1), ldc)
		scatterAVX2(order, len(places), &places[0], &a[0], lda, &c[0], ldc)
		return
	}
	for i, row := range places {
		for r := range order {
			from, to := a[(i*order+r)*lda:][:n], c[(int(row)*order+r)*ldc:]
			for s := range order {
				for j, column := range places {
					to[int(column)*order+s] += from[j*order+s]
				}
			}
		}
	}
}
