package sparse

import (
	"context"
	"fmt"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

const maxBlock = 3

// LU is a factorised matrix A, which stands to the right of the unknowns: x A = b.
// With a front's pivots first, its matrix is
//
//	P Q
//	R S,
//
// its factors are P⁻¹, Q and H = -R P⁻¹, and it hands on the update S + H Q.
type LU struct {
	symbolic *Symbolic
	block    int
	// Each array is in the order in which Solve reads it.
	lower []float64 // P⁻¹ and Q
	upper []float64 // H
	runs  [][]run   // of each task, and one more to mark their end

	scratch [][]float64 // of each task
}

// run is one front, or a series of small ones.
type run struct {
	cursor
	small bool
	swaps []int32 // if P is ill conditioned, and its LU factors stand in for its inverse
}

// cursor counts what comes before a front in its task. Pivots count as unknowns.
// The offsets are those of its lower factors, and of the end of its upper ones.
type cursor struct{ front, slot, pivot, lower, upper int }

// Factor factorises the sum of the element matrices, with block unknowns (1, 2
// or 3) at each node. For each part it asks for a function that returns those of
// its elements in turn. They are row-major, and unknown i of an element's node k has
// index k·block + i. A row belongs to an unknown, and a column to an equation.
// It works in an array of the length that Room gives.
//
// Equations are exchanged only within a front's pivots, so a caller whose matrix is
// far from definite should check residuals. A zero or non-finite pivot gives [ErrSingular].
func (s *Symbolic) Factor(ctx context.Context, block int, work []float64, elements func(part int) func() []float64) (*LU, error) {
	if block < 1 || block > maxBlock {
		return nil, fmt.Errorf("sparse: block size %d is not between 1 and %d", block, maxBlock)
	}
	area := block * block
	const overrun = 4 // entries that the kernels may read past a matrix
	all := dense.Raw(area*s.Entries() + overrun)
	lu := &LU{symbolic: s, block: block, lower: all, upper: all[area*s.lower:], runs: make([][]run, s.tasks), scratch: make([][]float64, s.tasks)}
	for _, stage := range s.stages {
		stacks := make(chan []float64, len(stage))
		for room, rest := stackRoom(stage, block), work[area*s.updates:]; len(rest) >= room && len(stacks) < parallel.Workers(len(stage)); rest = rest[room:] {
			stacks <- rest[:room]
		}
		err := parallel.For(ctx, len(stage), 1, func(i, _ int) error {
			t, stack := stage[i], <-stacks
			defer func() { stacks <- stack }()
			e := elimination{LU: lu, task: t, updates: work, cursor: cursor{lower: area * t.lower, upper: area * t.upper}}
			if t.leaf() {
				e.element = elements(t.index)
			}
			return e.finish(ctx, stack)
		})
		if err != nil {
			return nil, err
		}
	}
	return lu, ctx.Err()
}

// Room returns the working memory that Factor needs.
func (s *Symbolic) Room(block int) int {
	stacks := 0
	for _, stage := range s.stages {
		stacks = max(stacks, stackRoom(stage, block)*parallel.Workers(len(stage)))
	}
	return block*block*s.updates + stacks
}

func stackRoom(stage []*task, block int) (room int) {
	for _, t := range stage {
		room = max(room, t.room(block, len(t.fronts)-1, t.elements))
	}
	return room
}

// room returns the stack that front i needs, with so many elements under it.
func (t *task) room(block, i, elements int) int {
	f := t.fronts[i]
	n, p := block*f.nodes(), block*int(f.pivots)
	above, right := p*(p/2+4), elements-int(f.left) // for inverting P
	switch {
	case !t.leaf():
	case elements <= leafSize: // no front below has more nodes than all the elements
		above = elements * (3*block*elements + 8) * 3 * block * elements
	default:
		if right > 1 {
			above = max(above, t.room(block, i-1, right))
		}
		if f.left > 1 {
			above = max(above, t.room(block, i-right, int(f.left)))
		}
	}
	return n*stride(n) + above + 8
}

// stride returns the distance between the rows of a front of order n. For a
// large one it is an odd number of cache lines, which spreads a column over the
// whole cache.
func stride(n int) int {
	if n < 64 {
		return (n + 3) &^ 3
	}
	return (n+7)&^7 | 8
}

// elimination is the factorisation of one task.
type elimination struct {
	*LU
	task    *task
	updates []float64
	element func() []float64
	cursor  cursor
	place   int // in task.places
}

func (e *elimination) updateOf(t *task) []float64 { return e.updates[e.block*e.block*t.update:] }

func (e *elimination) finish(ctx context.Context, stack []float64) error {
	t := e.task
	update, ld, err := e.eliminate(ctx, len(t.fronts)-1, t.elements, stack)
	if q := e.block * t.border(); err == nil {
		copyRows(q, q, update, ld, e.updateOf(t), q)
		e.runs[t.index] = append(e.runs[t.index], run{cursor: e.cursor})
	}
	return err
}

// eliminate assembles front i at the start of stack and factorises it, after the
// fronts below it. It returns the update and its row stride.
func (e *elimination) eliminate(ctx context.Context, i, elements int, stack []float64) (update []float64, ld int, err error) {
	t, f := e.task, e.task.fronts[i]
	n, right := e.block*f.nodes(), elements-int(f.left)
	ld = stride(n)
	a, above := stack[:n*ld], stack[n*ld:]
	for side, size := range [2]int{int(f.left), right} {
		var places []int32
		stride := 3 * e.block
		switch child := t.children[side]; {
		case child != nil:
			update, stride, places = e.updateOf(child), e.block*child.border(), child.outer()
		case size == 1:
			update, places = e.element(), t.places[e.place:][:3]
			e.place += 3
		case size > 1:
			below := [2]int{i - right, i - 1}[side]
			if update, stride, err = e.eliminate(ctx, below, size, above); err != nil {
				return nil, 0, err
			}
			places = t.places[e.place:][:t.fronts[below].border]
			e.place += len(places)
		}
		if side == 0 {
			clear(a) // only now, so that it is still in cache
		}
		dense.ScatterAdd(e.block, places, update, stride, a, ld)
	}
	if elements > 4*leafSize && ctx.Err() != nil {
		return nil, 0, ctx.Err()
	}
	p, q, at := e.block*int(f.pivots), e.block*int(f.border), e.cursor
	e.cursor = cursor{at.front + 1, at.slot + int(f.border), at.pivot + p, at.lower + p*n, at.upper - p*q}
	swaps, err := factorFront(ctx, p, q, a, ld, e.lower[at.lower:e.cursor.lower], e.upper[e.cursor.upper:at.upper], above)
	e.record(at, swaps == nil && p > 0 && q > 0 && p <= smallPivots && dense.HasAVX2(), swaps)
	return a[min(p*(ld+1), len(a)):], ld, err
}

// record adds a front to the runs of the task.
func (e *elimination) record(at cursor, small bool, swaps []int32) {
	const longest = 1 << 13 // the lower factors of a run, which stay in the cache for all sides
	runs := e.runs[e.task.index]
	if last := len(runs) - 1; !small || last < 0 || !runs[last].small || at.lower-runs[last].lower > longest {
		e.runs[e.task.index] = append(runs, run{at, small, swaps})
	}
}

func copyRows(m, n int, from []float64, ldFrom int, to []float64, ldTo int) {
	for i := 0; i < m && n > 0; i++ {
		copy(to[i*ldTo:][:n], from[i*ldFrom:][:n])
	}
}
