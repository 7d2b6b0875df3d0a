//go:build !amd64 || purego

package dense

// These stay false here, so the functions below are never called.
var useAVX2, useAVX512 bool

const absent = "dense: built without the assembly kernels"

func dotAVX2(n int, x, y *float64) float64 {
	panic(absent)
}

func axpyAVX2(n int, alpha float64, x, y *float64) {
	panic(absent)
}

func mulVecAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64) {
	panic(absent)
}

func mulVecTAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64) {
	panic(absent)
}

func dotsAVX2(m, n, k int, alpha float64, a *float64, lda int, b *float64, ldb int, c *float64, ldc int) {
	panic(absent)
}

func strip12AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int) {
	panic(absent)
}

func strip8AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int) {
	panic(absent)
}

func strip4AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int) {
	panic(absent)
}

func packAVX2(k int, b *float64, ldb int, dst *float64) {
	panic(absent)
}

func transposeAVX2(m, n int, a *float64, lda int, b *float64, ldb int) {
	panic(absent)
}

func scatterAVX2(order, n int, places *int32, a *float64, lda int, c *float64, ldc int) {
	panic(absent)
}

func prefetchAVX2(n int, x *float64) {
	panic(absent)
}

func streamRowsAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64) {
	panic(absent)
}

func stripAVX512(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int) {
	panic(absent)
}

func mulLanesAVX2(m, n, k int, alpha float64, a *Lanes, aDown, aAcross int, b *Lanes, bDown, bAcross int, c *Lanes, keep bool) {
	panic(absent)
}

func invertLanesAVX2(n int, symmetric bool, a, pivots *Lanes) {
	panic(absent)
}

func gatherAVX2(n, groups int, places *Places, x *float64, length int, lanes *Lanes) bool {
	panic(absent)
}

func scatterLanesAVX2(n, groups int, places *Places, x *float64, length int, lanes *Lanes, add bool) bool {
	panic(absent)
}

func prefetchGroupsAVX2(n int, places *Places, x *float64) {
	panic(absent)
}

func dotsAVX512(k int, alpha float64, a *float64, lda int, b *float64, ldb int, c *float64, ldc int) {
	panic(absent)
}
