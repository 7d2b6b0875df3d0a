//go:build !amd64 || purego

package dense

// useAVX2 stays false here, so the functions below are never called.
var useAVX2 = false

const noAVX2 = "dense: built without the assembly kernels"

func dotAVX2(n int, x, y *float64) float64 {
	panic(noAVX2)
}

func axpyAVX2(n int, alpha float64, x, y *float64) {
	panic(noAVX2)
}

func mulVecAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64) {
	panic(noAVX2)
}

func mulVecTAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64) {
	panic(noAVX2)
}

func dotsAVX2(m, n, k int, alpha float64, a *float64, lda int, b *float64, ldb int, c *float64, ldc int) {
	panic(noAVX2)
}

func strip12AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int) {
	panic(noAVX2)
}

func strip8AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int) {
	panic(noAVX2)
}

func strip4AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int) {
	panic(noAVX2)
}

func packAVX2(k int, b *float64, ldb int, dst *float64) {
	panic(noAVX2)
}

func transposeAVX2(m, n int, a *float64, lda int, b *float64, ldb int) {
	panic(noAVX2)
}

func substituteAVX2(m, n int, t *float64, down, across int, scale bool, x *float64, ldx int) {
	panic(noAVX2)
}

func scatterAVX2(order, n int, places *int32, a *float64, lda int, c *float64, ldc int) {
	panic(noAVX2)
}

func prefetchAVX2(n int, x *float64) {
	panic(noAVX2)
}

func streamRowsAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64) {
	panic(noAVX2)
}
