package sparse

import (
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Right-hand sides go through the factors in groups of at most maxWidth, since
// more would push the fronts out of the cache. For a large matrix the groups
// are narrowed, down to minWidth, to keep a copy of one within groupEntries.
const (
	minWidth, maxWidth = 4, 24
	groupEntries       = 1 << 24
)

// solveWork is the memory that Solve keeps between calls. It holds matrices
// with a row for each unknown and a column for each right-hand side.
type solveWork struct {
	width   int         // the most columns there is room for
	ordered []float64   // all unknowns, in the order of elimination
	stacks  [][]float64 // for each staged front: its unknowns, then those of the fronts below
}

// Solve overwrites each right-hand side with its solution. Unknown i of a node
// has index node·block + i. Several sides in one call cost much less than a call
// for each. Only one goroutine may call Solve at a time.
func (lu *LU) Solve(xs ...[]float64) {
	n := len(lu.swaps)
	for _, x := range xs {
		if len(x) != n {
			panic(fmt.Sprintf("sparse: a right-hand side has %d entries, not %d", len(x), n))
		}
	}
	if n == 0 || len(xs) == 0 {
		return
	}
	groups := parallel.Pieces(len(xs), min(maxWidth, max(minWidth, groupEntries/n)))
	for xs := range slices.Chunk(xs, parallel.Pieces(len(xs), groups)) {
		k := len(xs)
		lu.reserve(k)
		for _, stage := range lu.symbolic.stages {
			parallel.Do(len(stage), 1, func(i, _ int) {
				f := stage[i]
				lu.reorder(f, xs, load)
				lu.forward(f, k, lu.work.stacks[f.slot])
			})
		}
		for _, stage := range slices.Backward(lu.symbolic.stages) {
			parallel.Do(len(stage), 1, func(i, _ int) {
				f := stage[i]
				lu.backward(f, k, lu.work.stacks[f.slot])
				lu.reorder(f, xs, store)
			})
		}
	}
}

func (lu *LU) reserve(width int) {
	if width <= lu.work.width {
		return
	}
	lu.work = solveWork{width, dense.Make(width * len(lu.swaps)), make([][]float64, lu.symbolic.staged)}
	for _, stage := range lu.symbolic.stages {
		for _, f := range stage {
			lu.work.stacks[f.slot] = make([]float64, f.deepest(func(nodes int) int { return nodes * lu.block * width }))
		}
	}
}

// forward solves with L, on k sides, for the pivots of f and of the fronts below
// it. It leaves in stack, after the pivots' rows, what that adds to the border.
func (lu *LU) forward(f *front, k int, stack []float64) {
	p, q, node := lu.block*len(f.pivots), lu.block*len(f.border), lu.block*k
	w, above := stack[:(p+q)*k], stack[(p+q)*k:]
	mine := lu.work.ordered[node*f.first:]
	lu.lookAhead(mine, p*k)
	copy(w[:p*k], mine)
	clear(w[p*k:])
	if !f.leaf() {
		for _, child := range f.children {
			below := above
			if child.staged() {
				below = lu.work.stacks[child.slot]
			} else {
				lu.forward(child, k, below)
			}
			addToPlaces(node, child.border, below[node*len(child.pivots):], w)
		}
	}
	area := lu.block * lu.block
	square, lower := lu.squares[area*f.square:], lu.lower[area*f.lower:]
	lu.lookAhead(square, p*p)
	lu.lookAhead(lower, p*q)
	for i, other := range lu.swaps[lu.block*f.first:][:p] {
		if int(other) != i {
			swapRows(w, k, k, i, int(other))
		}
	}
	dense.SolveL(p, k, square, p, w, k)
	if k == 1 {
		dense.MulVecAddT(p, q, -1, lower, q, w, w[p:])
	} else {
		dense.TMulAdd(q, k, p, -1, lower, q, w, k, w[p*k:], k)
	}
	copy(mine, w[:p*k])
}

// backward solves with U for the pivots of f and of the fronts below it. The
// solution on the border is in stack, after the pivots' rows.
func (lu *LU) backward(f *front, k int, stack []float64) {
	p, q, node := lu.block*len(f.pivots), lu.block*len(f.border), lu.block*k
	w, above := stack[:(p+q)*k], stack[(p+q)*k:]
	mine := lu.work.ordered[node*f.first:]
	area := lu.block * lu.block
	square, upper := lu.squares[area*f.square:], lu.upper[area*f.upper:]
	lu.lookAhead(upper, p*q)
	if f.leaf() {
		// Twice, for the other fronts that are stored between the leaves.
		lu.lookAhead(square, 2*p*p)
		lu.lookAhead(mine, 2*p*k)
	}
	copy(w[:p*k], mine)
	if k == 1 {
		dense.MulVecAdd(p, q, -1, upper, q, w[p:], w)
	} else {
		dense.MulAdd(p, k, q, -1, upper, q, w[p*k:], k, w, k)
	}
	dense.SolveU(p, k, square, p, w, k)
	copy(mine, w[:p*k])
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
			lu.backward(child, k, below)
		}
	}
}

// lookAhead fetches as many entries as a front is about to use, from further
// along their array. The processor does not by itself keep ahead of small fronts.
// Small factors stay in the cache and are left alone.
func (lu *LU) lookAhead(entries []float64, used int) {
	const ahead, most, small = 1024, 4096, 1 << 18
	if end := used + ahead; len(lu.upper) > small && end <= len(entries) {
		dense.Prefetch(entries[max(ahead, end-most):end])
	}
}

// reorder applies load or store to the nodes that the staged front f answers for.
func (lu *LU) reorder(f *front, xs [][]float64, move func(block int, nodes []int32, x, column []float64, k int)) {
	earliest := f
	for !earliest.leaf() && !earliest.children[0].staged() {
		earliest = earliest.children[0]
	}
	k, rows := len(xs), lu.work.ordered[earliest.first*lu.block*len(xs):]
	const batch = 64 // nodes whose rows stay in the first cache while each column is moved
	for nodes := range slices.Chunk(lu.symbolic.order[earliest.first:f.first+len(f.pivots)], batch) {
		lu.lookAhead(rows, len(nodes)*lu.block*k)
		for j, x := range xs {
			move(lu.block, nodes, x, rows[j:], k)
		}
		rows = rows[len(nodes)*lu.block*k:]
	}
}

// load copies the unknowns of some nodes from x to every k-th entry of column.
func load(block int, nodes []int32, x, column []float64, k int) {
	if block == 2 {
		for i, node := range nodes {
			pair := (*[2]float64)(x[2*int(node):])
			column[2*i*k], column[2*i*k+k] = pair[0], pair[1]
		}
		return
	}
	for i := range block {
		at := i * k
		for _, node := range nodes {
			column[at] = x[int(node)*block+i]
			at += block * k
		}
	}
}

// store is the reverse of load.
func store(block int, nodes []int32, x, column []float64, k int) {
	if block == 2 {
		for i, node := range nodes {
			*(*[2]float64)(x[2*int(node):]) = [2]float64{column[2*i*k], column[2*i*k+k]}
		}
		return
	}
	for i := range block {
		at := i * k
		for _, node := range nodes {
			x[int(node)*block+i] = column[at]
			at += block * k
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
