package sparse

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// smallPivots is the most pivot unknowns of a front that goes through the kernels
// for runs. For so few, calls of package dense would cost more than the arithmetic.
const smallPivots = 9

// Solve has load add the right-hand sides to the slots of each part in xs, which
// start as zero, and calls use when those hold the solutions. Several sides in one call
// cost much less than a call for each. Only one goroutine may call Solve at a time.
func (lu *LU) Solve(xs [][]float64, load, use func(part int)) {
	s := lu.symbolic
	s.walk(func(t *task) {
		s.fill(t, lu.block, xs, load)
		lu.forward(t, xs)
	})
	for _, stage := range slices.Backward(s.stages) {
		parallel.Do(len(stage), 1, func(i, _ int) {
			t := stage[i]
			if lu.backward(t, xs); t.leaf() {
				use(t.index)
				return
			}
			for _, x := range xs {
				for _, child := range t.children {
					takeFromSlots(lu.block, child.outer(), x[lu.block*t.from:], x[lu.block*(child.from+child.pivots):])
				}
			}
		})
	}
}

// forward replaces the pivots' part y of each side by y P⁻¹, and takes that times Q
// from the border.
func (lu *LU) forward(t *task, xs [][]float64) {
	runs, block, k := lu.runs[t.index], lu.block, len(xs)
	for i, r := range runs[:len(runs)-1] {
		next := &runs[i+1]
		if r.small {
			for _, x := range xs {
				x = x[block*t.from:]
				forwardAVX2(block, next.front-r.front, &t.fronts[r.front], &t.slots[r.slot], &lu.lower[r.lower], &x[0], &x[r.pivot])
			}
			continue
		}
		p, slots := next.pivot-r.pivot, t.slots[r.slot:next.slot]
		q, factors := block*len(slots), lu.lower[r.lower:]
		work := lu.room(t, k*(2*p+q))
		given, y, border := work[:k*p], work[k*p:2*k*p], work[2*k*p:]
		for j, x := range xs {
			copy(given[j*p:][:p], x[block*t.from+r.pivot:])
		}
		if clear(work[k*p:]); r.swaps == nil {
			stream(k, p, p, given, factors, y)
		} else {
			y = given
			for j := range k {
				dense.LU{A: factors, Swaps: r.swaps}.Solve(y[j*p:][:p])
			}
		}
		stream(k, p, q, y, factors[p*p:], border)
		for j, x := range xs {
			x = x[block*t.from:]
			copy(x[r.pivot:], y[j*p:][:p])
			addToSlots(block, slots, -1, border[j*q:], x)
		}
	}
}

// backward adds the border's part of each solution times H to that of the pivots.
func (lu *LU) backward(t *task, xs [][]float64) {
	runs, block, k := lu.runs[t.index], lu.block, len(xs)
	for i := len(runs) - 2; i >= 0; i-- {
		r, next := &runs[i], &runs[i+1]
		if r.small {
			for _, x := range xs {
				x = x[block*t.from:]
				backwardAVX2(block, next.front-r.front, &t.fronts[next.front-1], &t.slots[next.slot-1], &lu.upper[next.upper], &x[0], &x[next.pivot-1])
			}
			continue
		}
		p, slots := next.pivot-r.pivot, t.slots[r.slot:next.slot]
		q := block * len(slots)
		work := lu.room(t, k*(p+q))
		y, border := work[:k*p], work[k*p:]
		for j, x := range xs {
			x = x[block*t.from:]
			copy(y[j*p:][:p], x[r.pivot:])
			takeFromSlots(block, slots, x, border[j*q:])
		}
		stream(k, q, p, border, lu.upper[next.upper:], y)
		for j, x := range xs {
			copy(x[block*t.from+r.pivot:], y[j*p:][:p])
		}
	}
}

func (lu *LU) room(t *task, n int) []float64 {
	if len(lu.scratch[t.index]) < n {
		lu.scratch[t.index] = make([]float64, 2*n)
	}
	return lu.scratch[t.index][:n]
}

// stream adds X(k×m) A(m×n) to Y. It takes a few rows of A at a time, and fetches
// what follows them from memory meanwhile.
func stream(k, m, n int, x, a, y []float64) {
	const ahead = 512
	if n == 0 {
		return
	}
	rows := max(4*k, 512/n) &^ 3
	for i := 0; i < m; i += rows {
		count := min(rows, m-i)
		if end := (i+count)*n + ahead; end < len(a) {
			dense.Prefetch(a[i*n+ahead : end])
		}
		if k == 1 {
			dense.MulVecAddT(count, n, 1, a[i*n:], n, x[i:], y)
		} else {
			dense.MulAdd(k, n, count, 1, x[i:], m, a[i*n:], n, y, n)
		}
	}
}
