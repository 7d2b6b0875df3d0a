package sparse

import (
	"context"
	"fmt"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

const maxBlock = 3

// LU is a factorised matrix.
type LU struct {
	symbolic *Symbolic
	block    int

	// For each front with p pivots and q border unknowns:
	squares []float64 // the p×p factors of the pivot block, packed as package dense reads them
	lower   []float64 // the panel of L below it, transposed to p×q
	upper   []float64 // the p×q panel of U beside it
	swaps   []int32   // the row that was exchanged with each of the p in turn

	work solveWork
}

// factors are one front's share of an LU.
type factors struct {
	p, q                 int
	square, lower, upper []float64
	swaps                []int32
}

func (lu *LU) of(f *front) factors {
	b := lu.block
	return factors{
		p: b * len(f.pivots), q: b * len(f.border),
		square: lu.squares[b*b*f.square:], lower: lu.lower[b*b*f.lower:], upper: lu.upper[b*b*f.upper:],
		swaps: lu.swaps[b*f.first:][:b*len(f.pivots)],
	}
}

// Factor factorises the sum of the element matrices, with block unknowns (1, 2
// or 3) at each node. It calls element once for each e, from several goroutines,
// to fill dst, which is zero, with a row-major matrix of order 3·block in which
// unknown i of the element's node k has index k·block + i.
//
// Rows are exchanged only within a front's pivots, so a caller whose matrix is
// far from definite should check residuals. A zero or non-finite pivot gives an
// error that wraps [ErrSingular].
func (s *Symbolic) Factor(ctx context.Context, block int, element func(e int, dst []float64)) (*LU, error) {
	if block < 1 || block > maxBlock {
		return nil, fmt.Errorf("sparse: block size %d is not between 1 and %d", block, maxBlock)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	squares, panels := block*block*s.squares, block*block*s.panels
	all, err := dense.MakeContext(ctx, squares+2*panels)
	if err != nil {
		return nil, err
	}
	lu := &LU{
		symbolic: s, block: block,
		squares: all[:squares], lower: all[squares : squares+panels], upper: all[squares+panels:],
		swaps: make([]int32, block*s.nodes),
	}
	run := factorisation{LU: lu, element: element, updates: make([][]float64, s.staged)}
	var stacks stacks
	for _, stage := range s.stages {
		stacks.need(frontRoom(stage, block))
		if err := run.reserveUpdates(ctx, stage); err != nil {
			return nil, err
		}
		err := parallel.For(ctx, len(stage), 1, func(i, _ int) error {
			stack := stacks.get()
			defer stacks.put(stack)
			f := stage[i]
			update, ld, err := run.eliminate(ctx, f, stack)
			if err == nil {
				q := block * len(f.border)
				copyRows(q, q, update, ld, run.updates[f.slot], q)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return lu, nil
}

// factorisation is the state of one call of Factor.
type factorisation struct {
	*LU
	element func(e int, dst []float64)
	updates [][]float64 // of the staged fronts, until their parents have taken them
}

func (r *factorisation) reserveUpdates(ctx context.Context, stage []*front) error {
	size := func(f *front) int { return r.block * r.block * len(f.border) * len(f.border) }
	total := 0
	for _, f := range stage {
		total += size(f)
	}
	all, err := dense.MakeContext(ctx, total)
	if err != nil {
		return err
	}
	for _, f := range stage {
		r.updates[f.slot], all = all[:size(f)], all[size(f):]
	}
	return nil
}

// eliminate assembles f at the start of stack and factorises it, after the
// fronts below it that are not staged. It returns the update, the Schur
// complement on the border, and its row stride.
func (r *factorisation) eliminate(ctx context.Context, f *front, stack []float64) ([]float64, int, error) {
	n := r.block * f.nodes()
	ld := stride(n)
	a, above := stack[:n*ld], stack[n*ld:]
	if f.leaf() {
		clear(a)
		order := 3 * r.block
		local := above[:order*order]
		for e := f.elements; len(e) > 0; e = e[4:] {
			clear(local)
			r.element(int(e[0]), local)
			dense.ScatterAdd(r.block, e[1:4], local, order, a, ld)
		}
	} else {
		for i, child := range f.children {
			var update []float64
			stride := r.block * len(child.border)
			if child.staged() {
				update, r.updates[child.slot] = r.updates[child.slot], nil
			} else {
				var err error
				if update, stride, err = r.eliminate(ctx, child, above); err != nil {
					return nil, 0, err
				}
			}
			if i == 0 {
				clear(a) // only now, so that it is still in cache
			}
			dense.ScatterAdd(r.block, child.border, update, stride, a, ld)
		}
	}
	out := r.of(f)
	if err := out.factor(ctx, a, ld, above); err != nil {
		if bad, ok := err.(badPivot); ok {
			err = fmt.Errorf("%w: the pivot at node %d is %g", ErrSingular, f.pivots[bad.column/r.block], bad.value)
		}
		return nil, 0, err
	}
	if out.q == 0 {
		return nil, 0, nil
	}
	return a[out.p*(ld+1):], ld, nil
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

// frontRoom returns the stack that is enough to eliminate any front of a stage.
func frontRoom(stage []*front, block int) int {
	room := 0
	for _, f := range stage {
		// A row more for the pivot weights.
		room = max(room, f.deepest(func(nodes int) int { return (block*nodes + 1) * stride(block*nodes) }))
	}
	return room + 9*block*block // and an element matrix
}

// stacks lends working memory to goroutines.
type stacks struct {
	mu   sync.Mutex
	size int
	free [][]float64
}

// need makes later stacks at least this long. None may be out on loan.
func (s *stacks) need(size int) {
	if size > s.size {
		s.size, s.free = size, nil
	}
}

func (s *stacks) get() []float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.free) == 0 {
		return dense.Make(s.size)
	}
	stack := s.free[len(s.free)-1]
	s.free = s.free[:len(s.free)-1]
	return stack
}

func (s *stacks) put(stack []float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.free = append(s.free, stack)
}

func copyRows(m, n int, from []float64, ldFrom int, to []float64, ldTo int) {
	for i := range m {
		copy(to[i*ldTo:][:n], from[i*ldFrom:][:n])
	}
}
