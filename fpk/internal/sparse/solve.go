package sparse

import (
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/parallel"
)

// maxWidth is the number of right-hand sides that go through the factors
// together. More would only push the fronts out of the cache.
const maxWidth = 24

// solveWork is the memory that Solve keeps between calls. Each staged front has
// a stack, which starts with its own part of the right-hand sides: a row for
// each of its unknowns and a column for each side.
type solveWork struct {
	width  int
	stacks [][]float64
}

// Solve overwrites each right-hand side with its solution. Unknown i of a node
// has index node·block + i. Several sides in one call cost much less than a call
// for each. Only one goroutine may call Solve at a time.
func (lu *LU) Solve(xs ...[]float64) {
	for _, x := range xs {
		if len(x) != len(lu.swaps) {
			panic(fmt.Sprintf("sparse: a right-hand side has %d entries, not %d", len(x), len(lu.swaps)))
		}
	}
	stages := lu.symbolic.stages
	for xs := range slices.Chunk(xs, maxWidth) {
		lu.reserve(len(xs))
		for _, stage := range stages {
			parallel.Do(len(stage), 1, func(i, _ int) { lu.forward(stage[i], xs, lu.work.stacks[stage[i].slot]) })
		}
		for _, stage := range slices.Backward(stages) {
			parallel.Do(len(stage), 1, func(i, _ int) { lu.backward(stage[i], xs, lu.work.stacks[stage[i].slot]) })
		}
	}
}

func (lu *LU) reserve(width int) {
	if width <= lu.work.width {
		return
	}
	lu.work = solveWork{width, make([][]float64, lu.symbolic.staged)}
	for _, stage := range lu.symbolic.stages {
		for _, f := range stage {
			lu.work.stacks[f.slot] = make([]float64, f.deepest(func(nodes int) int { return nodes * lu.block * width }))
		}
	}
}

// forward solves with L for the pivots of f and of the fronts below it, and
// leaves in stack, after the pivots' rows, what that adds to the border.
func (lu *LU) forward(f *front, xs [][]float64, stack []float64) {
	k, m := len(xs), lu.of(f)
	p, q, node := m.p, m.q, lu.block*k
	w, above := stack[:(p+q)*k], stack[(p+q)*k:]
	lu.load(f, xs, w)
	clear(w[p*k:])
	if !f.leaf() {
		for _, child := range f.children {
			below := above
			if child.staged() {
				below = lu.work.stacks[child.slot]
			} else {
				lu.forward(child, xs, below)
			}
			addToPlaces(node, child.border, below[node*len(child.pivots):], w)
		}
	}
	for i, other := range m.swaps {
		if int(other) != i {
			swapRows(w, k, k, i, int(other))
		}
	}
	dense.SolveL(p, k, m.square, p, w, k)
	if k == 1 {
		dense.MulVecAddT(p, q, -1, m.lower, q, w, w[p:])
	} else {
		dense.TMulAdd(q, k, p, -1, m.lower, q, w, k, w[p*k:], k)
	}
	lu.store(f, xs, w)
}

// backward solves with U for the pivots of f and of the fronts below it. The
// solution on the border is in stack, after the pivots' rows.
func (lu *LU) backward(f *front, xs [][]float64, stack []float64) {
	k, m := len(xs), lu.of(f)
	p, q, node := m.p, m.q, lu.block*k
	w, above := stack[:(p+q)*k], stack[(p+q)*k:]
	lu.load(f, xs, w)
	if k == 1 {
		dense.MulVecAdd(p, q, -1, m.upper, q, w[p:], w)
	} else {
		dense.MulAdd(p, k, q, -1, m.upper, q, w[p*k:], k, w, k)
	}
	dense.SolveU(p, k, m.square, p, w, k)
	lu.store(f, xs, w)
	if f.leaf() {
		return
	}
	for _, child := range f.children {
		below := above
		if child.staged() {
			below = lu.work.stacks[child.slot]
		}
		takeFromPlaces(node, child.border, w, below[node*len(child.pivots):])
		if !child.staged() {
			lu.backward(child, xs, below)
		}
	}
}

// load copies the entries of xs at the pivots of f to the first rows of w.
func (lu *LU) load(f *front, xs [][]float64, w []float64) {
	b, k := lu.block, len(xs)
	if k == 1 {
		takeFromPlaces(b, f.pivots, xs[0], w)
		return
	}
	for j, x := range xs {
		for i := range b {
			at := i*k + j
			for _, node := range f.pivots {
				w[at] = x[int(node)*b+i]
				at += b * k
			}
		}
	}
}

// store is the reverse of load.
func (lu *LU) store(f *front, xs [][]float64, w []float64) {
	b, k := lu.block, len(xs)
	for j, x := range xs {
		for i := range b {
			at := i*k + j
			for _, node := range f.pivots {
				x[int(node)*b+i] = w[at]
				at += b * k
			}
		}
	}
}

// addToPlaces adds consecutive groups of size entries to the groups at places.
func addToPlaces(size int, places []int32, from, to []float64) {
	switch size {
	case 1:
		for i, at := range places {
			to[at] += from[i]
		}
	case 2:
		for i, at := range places {
			x, y := (*[2]float64)(from[2*i:]), (*[2]float64)(to[2*int(at):])
			y[0] += x[0]
			y[1] += x[1]
		}
	default:
		for i, at := range places {
			dense.Axpy(1, from[size*i:][:size], to[size*int(at):])
		}
	}
}

// takeFromPlaces copies the groups of size entries at places to consecutive groups.
func takeFromPlaces(size int, places []int32, from, to []float64) {
	switch size {
	case 1:
		for i, at := range places {
			to[i] = from[at]
		}
	case 2:
		for i, at := range places {
			*(*[2]float64)(to[2*i:]) = *(*[2]float64)(from[2*int(at):])
		}
	default:
		for i, at := range places {
			copy(to[size*i:][:size], from[size*int(at):])
		}
	}
}
