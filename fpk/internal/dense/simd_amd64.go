//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F
)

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

// stripAVX512 is product for n <= 32.
//
//go:noescape
func stripAVX512(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)

//go:noescape
func mulLanesAVX2(m, n, k int, alpha float64, a *Lanes, aDown, aAcross int, b *Lanes, bDown, bAcross int, c *Lanes, keep bool)

//go:noescape
func invertLanesAVX2(n int, symmetric bool, a, pivots *Lanes)

// gatherAVX2 and scatterLanesAVX2 stop, and return false, at a place outside x.
//
//go:noescape
func gatherAVX2(n, groups int, places *Places, x *float64, length int, lanes *Lanes) bool

//go:noescape
func scatterLanesAVX2(n, groups int, places *Places, x *float64, length int, lanes *Lanes, add bool) bool

//go:noescape
func prefetchGroupsAVX2(n int, places *Places, x *float64)

// dotsAVX512 is MulAddT for m = n = 4, and k a multiple of 8.
//
//go:noescape
func dotsAVX512(k int, alpha float64, a *float64, lda int, b *float64, ldb int, c *float64, ldc int)
