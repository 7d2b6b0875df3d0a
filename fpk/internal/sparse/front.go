package sparse

import (
	"context"
	"errors"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// ErrSingular is wrapped by the error for a zero or non-finite pivot.
var ErrSingular = errors.New("the matrix is singular or not finite")

type badPivot struct {
	column int
	value  float64
}

func (badPivot) Error() string { return ErrSingular.Error() }

const (
	parallelWork = 1 << 21 // multiplications in a step that are worth sharing out
	grain        = 96      // rows or columns in each share
)

// factor eliminates the pivots of the assembled front a, stores the factors,
// and leaves the update in the trailing part of a. It needs p entries of scratch.
func (f *factors) factor(ctx context.Context, a []float64, ld int, scratch []float64) error {
	p, q := f.p, f.q
	if p == 0 {
		return nil
	}
	if p+q > 64 {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	block := pivotBlock{a: a, ld: ld, p: p, width: p + q, swaps: f.swaps, weights: scratch[:p]}
	for i := range p {
		block.weights[i] = 1 / dense.Norm(a[i*ld:][:p+q])
	}
	if err := block.factor(ctx, 0, p); err != nil {
		return err
	}
	copyRows(p, p, a, ld, f.square, p)
	if q == 0 {
		return nil
	}
	if p*q*q < parallelWork {
		f.panels(a, ld, 0, q)
		f.update(a, ld, 0, q)
		return nil
	}
	return f.finishInParallel(ctx, a, ld)
}

// finishInParallel takes f by value so that small fronts keep theirs off the heap.
func (f factors) finishInParallel(ctx context.Context, a []float64, ld int) error {
	err := parallel.For(ctx, f.q, grain, func(lo, hi int) error {
		f.panels(a, ld, lo, hi)
		return nil
	})
	if err != nil {
		return err
	}
	return parallel.For(ctx, f.q, grain, func(lo, hi int) error {
		f.update(a, ld, lo, hi)
		return nil
	})
}

// panels computes the factors' columns and rows for border unknowns lo to hi.
func (f *factors) panels(a []float64, ld, lo, hi int) {
	p, q, n := f.p, f.q, hi-lo
	dense.SolveL(p, n, a, ld, a[p+lo:], ld)
	copyRows(p, n, a[p+lo:], ld, f.upper[lo:], q)
	dense.Transpose(n, p, a[(p+lo)*ld:], ld, f.lower[lo:], q)
	dense.SolveUT(p, n, a, ld, f.lower[lo:], q)
}

// update computes rows lo to hi of the Schur complement.
func (f *factors) update(a []float64, ld, lo, hi int) {
	p, q := f.p, f.q
	dense.TMulAdd(hi-lo, q, p, -1, f.lower[lo:], q, a[p:], ld, a[(p+lo)*ld+p:], ld)
}

// pivotBlock is the leading p×p part of a front during its LU factorisation.
type pivotBlock struct {
	a            []float64
	ld, p, width int
	swaps        []int32
	// Candidates for a pivot are compared relative to the sizes of their rows,
	// so the scale of an equation does not matter.
	weights []float64
}

// factor eliminates columns lo to hi, and changes no later column except by
// exchanging rows. It recurses so that most of the work is in products.
func (b *pivotBlock) factor(ctx context.Context, lo, hi int) error {
	if hi-lo <= 4 {
		return b.factorNarrow(lo, hi)
	}
	mid := lo + ((hi-lo)/2+3)&^3
	if err := b.factor(ctx, lo, mid); err != nil {
		return err
	}
	if (b.p-lo)*(mid-lo)*(hi-mid) < parallelWork {
		b.apply(lo, mid, mid, hi)
	} else if err := b.applyInParallel(ctx, lo, mid, hi); err != nil {
		return err
	}
	return b.factor(ctx, mid, hi)
}

func (b pivotBlock) applyInParallel(ctx context.Context, lo, mid, hi int) error {
	return parallel.For(ctx, hi-mid, grain/2, func(from, to int) error {
		b.apply(lo, mid, mid+from, mid+to)
		return nil
	})
}

// apply carries the elimination of columns lo to mid over to the columns from to to.
func (b *pivotBlock) apply(lo, mid, from, to int) {
	a, ld := b.a, b.ld
	u := a[lo*ld+from:]
	dense.SolveL(mid-lo, to-from, a[lo*ld+lo:], ld, u, ld)
	dense.MulAdd(b.p-mid, to-from, mid-lo, -1, a[mid*ld+lo:], ld, u, ld, a[mid*ld+from:], ld)
}

// factorNarrow is factor for at most four columns.
func (b *pivotBlock) factorNarrow(lo, hi int) error {
	a, ld, p := b.a, b.ld, b.p
	for j := lo; j < hi; j++ {
		b.choosePivot(j)
		pivot := a[j*ld+j : j*ld+hi]
		inverse := 1 / pivot[0]
		if inverse == 0 || !float.Finite(inverse) {
			return badPivot{j, pivot[0]}
		}
		pivot[0] = inverse
		at, end := (j+1)*ld+j, p*ld
		switch len(pivot) {
		case 1:
			for ; at < end; at += ld {
				a[at] *= inverse
			}
		case 2:
			for u1 := pivot[1]; at < end; at += ld {
				row := a[at : at+2]
				l := row[0] * inverse
				row[0], row[1] = l, row[1]-l*u1
			}
		case 3:
			for u1, u2 := pivot[1], pivot[2]; at < end; at += ld {
				row := a[at : at+3]
				l := row[0] * inverse
				row[0], row[1], row[2] = l, row[1]-l*u1, row[2]-l*u2
			}
		default:
			for u1, u2, u3 := pivot[1], pivot[2], pivot[3]; at < end; at += ld {
				row := a[at : at+4]
				l := row[0] * inverse
				row[0], row[1], row[2], row[3] = l, row[1]-l*u1, row[2]-l*u2, row[3]-l*u3
			}
		}
	}
	return nil
}

// choosePivot brings the best row for column j to the diagonal. The row that is
// there stays unless another is more than twice as good.
func (b *pivotBlock) choosePivot(j int) {
	a, ld, weights := b.a, b.ld, b.weights
	at := j*ld + j
	best, size := j, 2*math.Abs(a[at])*weights[j]
	for i := j + 1; i < len(weights); i++ {
		at += ld
		if s := math.Abs(a[at]) * weights[i]; s > size {
			best, size = i, s
		}
	}
	b.swaps[j] = int32(best)
	if best != j {
		swapRows(a, ld, b.width, j, best)
		weights[j], weights[best] = weights[best], weights[j]
	}
}

func swapRows(a []float64, ld, n, i, j int) {
	x, y := a[i*ld:][:n], a[j*ld:][:n]
	for k := range x {
		x[k], y[k] = y[k], x[k]
	}
}
