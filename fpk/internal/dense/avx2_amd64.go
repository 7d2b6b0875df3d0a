//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// All sizes must be positive, and nothing is checked. Strides count entries.

//go:noescape
func dotAVX2(n int, x, y *float64) float64

//go:noescape
func axpyAVX2(n int, alpha float64, x, y *float64)

//go:noescape
func mulVecAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64)

//go:noescape
func mulVecTAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64)

// dotsAVX2 is MulAddT for n <= 4.
//
//go:noescape
func dotsAVX2(m, n, k int, alpha float64, a *float64, lda int, b *float64, ldb int, c *float64, ldc int)

// strip12AVX2 is product for n = 12.
//
//go:noescape
func strip12AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)

// strip8AVX2 is product for 5 <= n <= 8.
//
//go:noescape
func strip8AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)

// strip4AVX2 is product for n <= 4.
//
//go:noescape
func strip4AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)

// packAVX2 copies k rows of 12 entries.
//
//go:noescape
func packAVX2(k int, b *float64, ldb int, dst *float64)

// transposeAVX2 needs m, n >= 2.
//
//go:noescape
func transposeAVX2(m, n int, a *float64, lda int, b *float64, ldb int)

//go:noescape
func substituteAVX2(m, n int, t *float64, down, across int, scale bool, x *float64, ldx int)

// scatterAVX2 is ScatterAdd for n places and order <= 3.
//
//go:noescape
func scatterAVX2(order, n int, places *int32, a *float64, lda int, c *float64, ldc int)

//go:noescape
func prefetchAVX2(n int, x *float64)

// streamRowsAVX2 is MulVecAddT for m a multiple of 4 and n of 8.
//
//go:noescape
func streamRowsAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64)
