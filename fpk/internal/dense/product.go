package dense

import "runtime"

const (
	stripWidth = 12  // columns of C that the widest kernel keeps in registers,
	wideStrip  = 32  // and with AVX-512
	blockDepth = 192 // terms of the sum taken at once: a strip of B stays in the first cache
	blockRows  = 192 // rows of A taken at once: they stay in the second cache
	packedLD   = blockDepth + 8
)

// packing holds contiguous copies of the operands of a large product, whose
// own rows may be so far apart that they compete for the same cache lines.
type packing struct {
	a [blockRows * packedLD]float64
	b [blockDepth * wideStrip]float64
}

// spare keeps the packings that are not in use. A sync.Pool would lose them at
// collections, which large factorisations set off.
var spare = make(chan *packing, 2*runtime.NumCPU())

// MulAdd computes C(m×n) += alpha A(m×k) B(k×n).
func MulAdd(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if m <= 0 || n <= 0 || k <= 0 {
		return
	}
	mustHold(a, m, k, lda)
	product(m, n, k, alpha, a, lda, 1, b, ldb, c, ldc)
}

// TMulAdd computes C(m×n) += alpha A(k×m)ᵀ B(k×n).
func TMulAdd(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if m <= 0 || n <= 0 || k <= 0 {
		return
	}
	mustHold(a, k, m, lda)
	product(m, n, k, alpha, a, 1, lda, b, ldb, c, ldc)
}

// MulAddT computes C(m×n) += alpha A(m×k) B(n×k)ᵀ.
func MulAddT(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if m <= 0 || n <= 0 || k <= 0 {
		return
	}
	mustHold(a, m, k, lda)
	mustHold(b, n, k, ldb)
	mustHold(c, m, n, ldc)
	const depth, rows = 512, 64
	for l := 0; l < k; l += depth {
		kb := min(depth, k-l)
		for i := 0; i < m; i += rows {
			mb := min(rows, m-i)
			for j := 0; j < n; j += 4 {
				nb := min(4, n-j)
				r := i
				for ; useAVX512 && nb == 4 && kb >= 64 && kb%8 == 0 && r+4 <= i+mb; r += 4 {
					dotsAVX512(kb, alpha, &a[r*lda+l], lda, &b[j*ldb+l], ldb, &c[r*ldc+j], ldc)
				}
				if useAVX2 && r < i+mb {
					dotsAVX2(i+mb-r, nb, kb, alpha, &a[r*lda+l], lda, &b[j*ldb+l], ldb, &c[r*ldc+j], ldc)
					continue
				}
				for ; r < i+mb; r++ {
					mulVecGo(nb, kb, alpha, b[j*ldb+l:], ldb, a[r*lda+l:], c[r*ldc+j:])
				}
			}
		}
	}
}

// product is MulAdd for an A whose entry (i, l) is a[i*down+l*across], where
// one of the two strides is 1. The caller has checked a.
func product(m, n, k int, alpha float64, a []float64, down, across int, b []float64, ldb int, c []float64, ldc int) {
	mustHold(b, k, n, ldb)
	mustHold(c, m, n, ldc)
	if useAVX512 && n <= wideStrip && k <= blockDepth {
		stripAVX512(m, n, k, alpha, &a[0], down, across, &b[0], ldb, &c[0], ldc)
		return
	}
	var pack *packing
	if useAVX2 && m >= 48 && n >= 48 && k >= 32 && (!useAVX512 || ldb%128 == 0) {
		select {
		case pack = <-spare:
		default:
			pack = new(packing)
		}
	}
	for l := 0; l < k; l += blockDepth {
		kb := min(blockDepth, k-l)
		for i := 0; i < m; i += blockRows {
			mb := min(blockRows, m-i)
			a, b, c := a[i*down+l*across:], b[l*ldb:], c[i*ldc:]
			switch {
			case !useAVX2:
				productGo(mb, n, kb, alpha, a, down, across, b, ldb, c, ldc)
			case pack != nil && across != 1:
				Transpose(kb, mb, a, across, pack.a[:], packedLD)
				strips(mb, n, kb, alpha, &pack.a[0], packedLD, 1, b, ldb, c, ldc, pack)
			default:
				strips(mb, n, kb, alpha, &a[0], down, across, b, ldb, c, ldc, pack)
			}
		}
	}
	if pack != nil {
		select {
		case spare <- pack:
		default:
		}
	}
}

// strips runs the assembly kernels across one block of a product.
func strips(m, n, k int, alpha float64, a *float64, down, across int, b []float64, ldb int, c []float64, ldc int, pack *packing) {
	j := 0
	for ; useAVX512 && j < n; j += wideStrip {
		strip, ld, width := &b[j], ldb, min(wideStrip, n-j)
		if pack != nil {
			for l := range k {
				copy(pack.b[l*wideStrip:], b[l*ldb+j:][:width])
			}
			strip, ld = &pack.b[0], wideStrip
		}
		stripAVX512(m, width, k, alpha, a, down, across, strip, ld, &c[j], ldc)
	}
	// The narrowest kernel runs at half speed, so 13 to 16 columns go as 8 and the rest.
	for ; n-j > stripWidth+4 || n-j == stripWidth; j += stripWidth {
		strip, ld := &b[j], ldb
		if pack != nil {
			packAVX2(k, strip, ldb, &pack.b[0])
			strip, ld = &pack.b[0], stripWidth
		}
		strip12AVX2(m, stripWidth, k, alpha, a, down, across, strip, ld, &c[j], ldc)
	}
	for ; n-j > 4; j += 8 {
		strip8AVX2(m, min(8, n-j), k, alpha, a, down, across, &b[j], ldb, &c[j], ldc)
	}
	if j < n {
		strip4AVX2(m, n-j, k, alpha, a, down, across, &b[j], ldb, &c[j], ldc)
	}
}
