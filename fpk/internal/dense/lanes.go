package dense

import "unsafe"

// Width is the number of small problems of one shape that are worked on side by side.
const Width = 8

// Lanes holds one number of each. A row-major matrix of Lanes is Width matrices.
type Lanes = [Width]float64

// Flat returns the same memory as numbers.
func Flat(x []Lanes) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), Width*len(x))
}

// InLanes is the reverse of Flat.
func InLanes(x []float64) []Lanes {
	if len(x) < Width {
		return nil
	}
	return unsafe.Slice((*Lanes)(x), len(x)/Width)
}

// Op says how MulLanes reads its operands, and what it does with their product.
type Op uint8

// The flags of an Op.
const (
	Set        Op = 0
	Add        Op = 1
	Subtract   Op = 2
	TransposeA Op = 4 // A is stored as k×m
	TransposeB Op = 8 // B is stored as n×k
)

// MulLanes multiplies A(m×k) by B(k×n) into C(m×n), in each lane. The sizes are positive.
func MulLanes(op Op, m, n, k int, a, b, c []Lanes) {
	_, _, _ = a[m*k-1], b[k*n-1], c[m*n-1]
	aDown, aAcross, bDown, bAcross, alpha := k, 1, n, 1, 1.0
	if op&TransposeA != 0 {
		aDown, aAcross = 1, m
	}
	if op&TransposeB != 0 {
		bDown, bAcross = 1, k
	}
	if op&Subtract != 0 {
		alpha = -1
	}
	keep := op&(Add|Subtract) != 0
	if useAVX2 {
		mulLanesAVX2(m, n, k, alpha, &a[0], aDown, aAcross, &b[0], bDown, bAcross, &c[0], keep)
		return
	}
	if !keep {
		clear(c[:m*n])
	}
	for i := range m {
		for j := range n {
			var s0, s1, s2, s3, s4, s5, s6, s7 float64
			for l := range k {
				x, y := &a[i*aDown+l*aAcross], &b[l*bDown+j*bAcross]
				s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
				s4, s5, s6, s7 = s4+x[4]*y[4], s5+x[5]*y[5], s6+x[6]*y[6], s7+x[7]*y[7]
			}
			addScaled(alpha, &Lanes{s0, s1, s2, s3, s4, s5, s6, s7}, &c[i*n+j])
		}
	}
}

func addScaled(alpha float64, x, y *Lanes) {
	for l, v := range x {
		y[l] += alpha * v
	}
}

// MaxOrder is that of the largest matrix that InvertLanes takes.
const MaxOrder = 16

// InvertLanes replaces A(n×n) by its inverse, with no exchange of rows, and writes
// the pivots for the caller to judge. If symmetric is set it reads the lower triangle
// alone, and the result is exactly symmetric.
func InvertLanes(n int, symmetric bool, a, pivots []Lanes) {
	_, _, _ = a[n*n-1], pivots[n-1], [MaxOrder]bool{}[n-1]
	if useAVX2 {
		invertLanesAVX2(n, symmetric, &a[0], &pivots[0])
		return
	}
	// Each sweep exchanges one unknown with its equation. All together give -A⁻¹.
	var column, row [MaxOrder]Lanes
	for k := range n {
		pivots[k] = a[k*n+k]
		var scale Lanes
		for l, v := range &pivots[k] {
			scale[l] = 1 / v
		}
		for j := range n {
			below, beside := j*n+k, k*n+j
			if symmetric {
				below = max(below, beside)
				beside = below
			}
			column[j], row[j] = a[below], times(&a[beside], &scale)
		}
		for i := range n {
			end, x := n, &column[i]
			if symmetric {
				end = i + 1
			}
			for j := range end {
				y, z := &row[j], &a[i*n+j]
				z[0], z[1], z[2], z[3] = z[0]-x[0]*y[0], z[1]-x[1]*y[1], z[2]-x[2]*y[2], z[3]-x[3]*y[3]
				z[4], z[5], z[6], z[7] = z[4]-x[4]*y[4], z[5]-x[5]*y[5], z[6]-x[6]*y[6], z[7]-x[7]*y[7]
			}
		}
		for j := range n {
			a[j*n+k], a[k*n+j] = times(&column[j], &scale), row[j]
		}
		a[k*n+k] = negated(&scale)
	}
	for i := range n {
		for j := range i + 1 {
			if symmetric {
				a[j*n+i] = a[i*n+j]
			}
			a[i*n+j], a[j*n+i] = negated(&a[i*n+j]), negated(&a[j*n+i])
		}
	}
}

func times(x, y *Lanes) Lanes {
	return Lanes{x[0] * y[0], x[1] * y[1], x[2] * y[2], x[3] * y[3], x[4] * y[4], x[5] * y[5], x[6] * y[6], x[7] * y[7]}
}

func negated(x *Lanes) Lanes { return Lanes{-x[0], -x[1], -x[2], -x[3], -x[4], -x[5], -x[6], -x[7]} }
