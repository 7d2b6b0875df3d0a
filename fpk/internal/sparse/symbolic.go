// Package sparse solves linear systems whose matrix is a sum of small element
// matrices, by nested dissection and a multifrontal block LU factorisation.
//
// [Analyze] cuts the elements in two, again and again. The nodes that two
// halves share are eliminated after both halves, in one dense matrix called a
// front, so the fronts form a binary tree. [Symbolic.Factor] walks up that tree
// and [LU.Solve] walks up and down it. The cores share out the subtrees and the
// rows of large fronts, which changes no bit of any result.
//
// A vector is a list of slots, each with the unknowns of one node. A node on the
// border of a subtree has a slot there too, so that no two cores write to one.
package sparse

import (
	"context"

	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Pattern says where the matrix has entries: wherever two nodes share an
// element. Each node lies in one or two elements, as the edges of a
// triangulation do. The elements need not be connected.
type Pattern struct {
	Nodes    int
	Elements [][3]int32
	Centres  [][2]float64 // one for each element; they only guide the cuts
}

// Symbolic is an order of elimination for a Pattern. It is immutable, and
// serves any number of factorisations with any block size at the same time.
type Symbolic struct {
	Slots int // of a vector
	Parts []Part

	// Stage 0 has the subtree of each part. Each later stage has single fronts
	// that need only earlier ones.
	stages [][]*task
	tasks  int

	// For block size 1: the entries of the factors that Solve reads on its way up,
	// and on its way down, and those of the updates that tasks hand on.
	lower, upper, updates int
}

// Part is a piece of parallel work. The parts share out all elements and slots.
type Part struct {
	Lo, Hi   int // its elements, in the Layout
	From, To int // its slots
}

// Layout lists the elements in the order of elimination.
type Layout struct {
	Elements []int32
	Slots    [][3]int32 // of their nodes
}

// front is one step of the elimination. Its nodes are its pivots, followed by
// its border: the nodes that its elements share with the rest of the mesh.
type front struct {
	pivots, border int32
	left           int32 // the elements under its first child
}

func (f front) nodes() int { return int(f.pivots + f.border) }

// task is a subtree, or a front whose children are tasks. Its slots are those of
// all its pivots, followed by those of its last front's border.
type task struct {
	index    int // the parts come first
	elements int
	children [2]*task

	fronts []front // children before their parent
	slots  []int32 // of the border of each, from the task's first
	places []int32 // of the border of each element and front, in its parent front
	pivots int

	from                 int // the first slot
	lower, upper, update int // offsets for block size 1; that of upper is the end
}

func (t *task) leaf() bool  { return t.children[0] == nil }
func (t *task) border() int { return int(t.fronts[len(t.fronts)-1].border) }

// outer returns the places of the task's border, which are slots of its parent.
func (t *task) outer() []int32 { return t.places[len(t.places)-t.border():] }

// Analyze orders the nodes of p for elimination.
func Analyze(ctx context.Context, p Pattern) (*Symbolic, Layout, error) {
	d, err := newDissection(ctx, p)
	if err != nil || len(p.Elements) == 0 {
		return new(Symbolic), Layout{}, err
	}
	if err := d.dissect(ctx); err != nil {
		return nil, Layout{}, err
	}
	s, layout := newSymbolic(d)
	return s, layout, nil
}

// Entries returns the number of those in the factors, for block size 1.
func (s *Symbolic) Entries() int { return s.lower + s.upper }

// Assemble clears the vectors, has load add to the slots of each part, and leaves
// the sum for each node in one of its slots and zero in the others.
func (s *Symbolic) Assemble(block int, xs [][]float64, load func(part int)) {
	s.walk(func(t *task) { s.fill(t, block, xs, load) })
}

// walk visits the tasks stage by stage, children first.
func (s *Symbolic) walk(visit func(*task)) {
	for _, stage := range s.stages {
		parallel.Do(len(stage), 1, func(i, _ int) { visit(stage[i]) })
	}
}

// fill gives a task its share of the right-hand sides.
func (s *Symbolic) fill(t *task, block int, xs [][]float64, load func(part int)) {
	if t.leaf() {
		for _, x := range xs {
			clear(x[:block*s.Slots][block*s.Parts[t.index].From : block*s.Parts[t.index].To])
		}
		load(t.index)
		return
	}
	for _, x := range xs {
		for _, child := range t.children {
			border := x[block*(child.from+child.pivots):][:block*child.border()]
			addToSlots(block, child.outer(), 1, border, x[block*t.from:])
			clear(border)
		}
	}
}

// addToSlots adds scale times consecutive groups of size entries to those at the slots.
func addToSlots(size int, slots []int32, scale float64, from, to []float64) {
	if size == 2 {
		for i, at := range slots {
			x, y := (*[2]float64)(from[2*i:]), (*[2]float64)(to[2*int(at):])
			y[0], y[1] = y[0]+scale*x[0], y[1]+scale*x[1]
		}
		return
	}
	for j := range size {
		for i, at := range slots {
			to[size*int(at)+j] += scale * from[size*i+j]
		}
	}
}

// takeFromSlots copies the groups of size entries at the slots to consecutive groups.
func takeFromSlots(size int, slots []int32, from, to []float64) {
	if size == 2 {
		for i, at := range slots {
			*(*[2]float64)(to[2*i:]) = *(*[2]float64)(from[2*int(at):])
		}
		return
	}
	for j := range size {
		for i, at := range slots {
			to[size*i+j] = from[size*int(at)+j]
		}
	}
}
