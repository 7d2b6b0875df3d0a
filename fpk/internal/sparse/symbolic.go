// Package sparse solves linear systems whose matrix is a sum of small element
// matrices, by nested dissection and a multifrontal LU factorisation.
//
// [Analyze] cuts the elements in two, again and again. The nodes that two
// halves share are eliminated after both halves, in one dense matrix called a
// front, so the fronts form a binary tree. [Symbolic.Factor] walks up that tree
// and [LU.Solve] walks up and down it. The cores share out the subtrees and the
// blocks of large fronts, which changes no bit of any result.
package sparse

import (
	"cmp"
	"context"
	"runtime"
	"slices"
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
	nodes int
	order []int32 // the nodes, as they are eliminated
	root  *front  // nil if there are no elements

	// The fronts at which parallel work starts. Stage 0 has the roots of whole
	// subtrees; each later stage has single fronts that need only earlier ones.
	stages [][]*front
	staged int // fronts in all stages

	squares, panels int // entries of all pivot blocks, and of all panels of U, for block size 1
}

// front is one step of the elimination. Its nodes are its pivots, followed by
// its border: the nodes that its elements share with the rest of the mesh.
type front struct {
	children [2]*front // both nil in a leaf
	pivots   []int32
	border   []int32 // the place of each border node in the parent front
	elements []int32 // in a leaf, four numbers each: the element and the places of its nodes
	size     int32   // elements in the subtree
	slot     int32   // index among the staged fronts, or -1

	// Offsets into the arrays of an LU, for block size 1.
	first, square, lower, upper int
}

func (f *front) leaf() bool   { return f.children[0] == nil }
func (f *front) staged() bool { return f.slot >= 0 }
func (f *front) nodes() int   { return len(f.pivots) + len(f.border) }

// Analyze orders the nodes of p for elimination.
func Analyze(ctx context.Context, p Pattern) (*Symbolic, error) {
	d, err := newDissection(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &Symbolic{nodes: p.Nodes}
	if len(p.Elements) == 0 {
		return s, nil
	}
	root, err := d.dissect(ctx)
	if err != nil {
		return nil, err
	}
	s.layOut(root)
	// Several subtrees for each core even out the load.
	s.stage(s.root, max(len(p.Elements)/(3*runtime.GOMAXPROCS(0)), 1024))
	for _, stage := range s.stages {
		slices.SortStableFunc(stage, func(a, b *front) int { return cmp.Compare(b.size, a.size) })
	}
	return s, nil
}

// layOut copies the tree to consecutive memory, and places the factors in the
// order in which Solve reads them: L with children before their parent, and U
// with children after it.
func (s *Symbolic) layOut(root *front) {
	count, borders := root.count()
	fronts, places := make([]front, 0, count), make([]int32, 0, borders)
	s.order = make([]int32, 0, s.nodes)
	lower := 0
	var visit func(old *front) *front
	visit = func(old *front) *front {
		fronts = append(fronts, *old)
		f := &fronts[len(fronts)-1]
		p, q := len(f.pivots), len(f.border)
		places = append(places, f.border...)
		f.border = places[len(places)-q:]
		f.upper = s.panels
		s.panels += p * q
		if !f.leaf() {
			f.children = [2]*front{visit(f.children[0]), visit(f.children[1])}
		}
		f.first, f.square, f.lower = len(s.order), s.squares, lower
		s.order = append(s.order, f.pivots...)
		f.pivots = s.order[f.first:]
		s.squares += p * p
		lower += p * q
		return f
	}
	s.root = visit(root)
}

// count returns the number of fronts in the subtree of f, and of their border nodes.
func (f *front) count() (fronts, borders int) {
	if f == nil {
		return 0, 0
	}
	leftFronts, leftBorders := f.children[0].count()
	rightFronts, rightBorders := f.children[1].count()
	return 1 + leftFronts + rightFronts, len(f.border) + leftBorders + rightBorders
}

// stage schedules f, whole if it has at most limit elements, and returns its stage.
func (s *Symbolic) stage(f *front, limit int) int {
	stage := 0
	if int(f.size) > limit {
		stage = 1 + max(s.stage(f.children[0], limit), s.stage(f.children[1], limit))
	}
	if stage == len(s.stages) {
		s.stages = append(s.stages, nil)
	}
	s.stages[stage] = append(s.stages[stage], f)
	f.slot = int32(s.staged)
	s.staged++
	return stage
}

// deepest returns the most that cost adds up to on a way down from f, not
// counting fronts that are staged on their own.
func (f *front) deepest(cost func(nodes int) int) int {
	below := 0
	for _, c := range f.children {
		if c != nil && !c.staged() {
			below = max(below, c.deepest(cost))
		}
	}
	return cost(f.nodes()) + below
}

// Bytes estimates the memory that Factor allocates with this block size, nearly
// all of which is the result. Solve adds a copy of
// the right-hand sides that it takes at once: 128 MB at most, or four of them.
func (s *Symbolic) Bytes(block int) int64 {
	entries := int64(block*block) * int64(s.squares+2*s.panels)
	largest := 0
	for _, stage := range s.stages {
		if room := frontRoom(stage, block); room > largest {
			largest = room
			entries += int64(room * min(len(stage), runtime.GOMAXPROCS(0)))
		}
		for _, f := range stage {
			q := int64(block * len(f.border))
			entries += q * q
		}
	}
	return 8*entries + 4*int64(block*s.nodes)
}
