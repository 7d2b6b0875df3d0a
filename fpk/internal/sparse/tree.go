package sparse

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// tree turns a dissection into tasks. Elements go by their positions in its order.
// Node k of the element at position e is known by its half 3e + k, and a node
// that two elements share has two halves.
type tree struct {
	*Symbolic
	splits []int32
	across []int32 // the other half of each node, or else the same
	slot   []int32 // of each half, in the task that is being built
	roots  []int   // of each part, the index of its split
}

func newSymbolic(d *dissection) (*Symbolic, Layout) {
	n := len(d.elements)
	layout := Layout{d.order[0], make([][3]int32, n)}
	r := tree{Symbolic: new(Symbolic), splits: d.splits, across: make([]int32, 3*n), slot: d.twins}
	position := d.scratch
	for i, e := range layout.Elements {
		position[e] = int32(i)
	}
	parallel.Do(n, 4096, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for k, twin := range d.twins[3*layout.Elements[i]:][:3] {
				r.across[3*i+k] = 3*position[twin/3] + twin%3
			}
		}
	})
	// The limit does not depend on the cores, since it decides the order of some sums.
	root, _ := r.plan(0, n, 0, max(n/12, 1024))
	// This is enough for the usual mesh, whose fronts have 7 border nodes on average.
	memory := &dense.Arena{Free: dense.Raw(21*n/2 + 512*len(r.Parts))}
	for _, t := range r.stages[0] {
		t.fronts = dense.Carve[front](memory, t.elements)[:0]
		t.slots, t.places = dense.Carve[int32](memory, 15*t.elements/2)[:0], dense.Carve[int32](memory, 21*t.elements/2)[:0]
	}
	parallel.Do(len(r.Parts), 1, func(i, _ int) {
		t, p := r.stages[0][i], r.Parts[i]
		if r.build(t, p.Lo, p.Hi, r.roots[i]); t.elements == 1 {
			r.join(t, t.places, nil, p.Lo, p.Hi, p.Hi)
		}
		r.number(t)
		for e := p.Lo; e < p.Hi; e++ {
			layout.Slots[e] = [3]int32(r.slot[3*e:])
		}
	})
	r.tasks = len(r.Parts)
	r.updates = r.finish(root, 0, 0)
	parallel.Do(len(r.Parts), 1, func(i, _ int) {
		p := &r.Parts[i]
		if p.From, p.To = r.stages[0][i].from, r.Slots; i+1 < len(r.Parts) {
			p.To = r.stages[0][i+1].from
		}
		for e := p.Lo; e < p.Hi; e++ {
			for k := range 3 {
				layout.Slots[e][k] += int32(p.From)
			}
		}
	})
	slices.SortStableFunc(r.stages[0], func(a, b *task) int { return b.elements - a.elements }) // which evens out the load
	return r.Symbolic, layout
}

// plan makes empty tasks for the elements from lo to hi, and returns the last with its stage.
func (r *tree) plan(lo, hi, split, limit int) (t *task, stage int) {
	if t = (&task{elements: hi - lo, index: len(r.Parts)}); t.elements <= limit {
		r.Parts, r.roots = append(r.Parts, Part{Lo: lo, Hi: hi}), append(r.roots, split)
	} else {
		mid := int(r.splits[split])
		left, a := r.plan(lo, mid, split+1, limit)
		right, b := r.plan(mid, hi, split+mid-lo, limit)
		t.children, stage = [2]*task{left, right}, 1+max(a, b)
	}
	if stage == len(r.stages) {
		r.stages = append(r.stages, nil)
	}
	r.stages[stage] = append(r.stages[stage], t)
	return t, stage
}

// build adds the fronts of the elements from lo to hi to t. It returns where the
// halves of their border start in t.places, for join to turn them into places.
func (r *tree) build(t *task, lo, hi, split int) int {
	if hi-lo == 1 {
		t.places = append(t.places, int32(3*lo), int32(3*lo+1), int32(3*lo+2))
		return len(t.places) - 3
	}
	mid := int(r.splits[split])
	left := r.build(t, lo, mid, split+1)
	end := len(t.places)
	right := r.build(t, mid, hi, split+mid-lo)
	start := len(t.places)
	t.places = slices.Grow(t.places, end-left+start-right)
	r.join(t, t.places[left:end], t.places[right:start], lo, mid, hi)
	return start
}

// join adds the front that eliminates the nodes of two borders that no element
// outside lo to hi has. It replaces their halves by their places.
func (r *tree) join(t *task, left, right []int32, lo, mid, hi int) {
	across, slot, from, size := r.across, r.slot, int32(3*lo), uint32(3*(hi-lo))
	f, first := front{left: int32(mid - lo)}, int32(t.pivots)
	for _, half := range left {
		f.pivots += int32(bit(uint32(across[half]-from) < size))
	}
	for _, half := range right {
		f.pivots += int32(bit(across[half] == half))
	}
	next, slots := first, t.slots
	for _, border := range [2][]int32{left, right} {
		for i, half := range border {
			switch other := across[half]; {
			case uint32(other-from) >= size:
				border[i], slots = f.pivots+f.border, append(slots, half)
				f.border++
			case other >= half:
				border[i], slot[half], slot[other] = next-first, next, next
				next++
			default:
				border[i] = slot[half] - first
			}
		}
	}
	t.places = append(t.places, slots[len(t.slots):]...)
	t.fronts, t.slots, t.pivots = append(t.fronts, f), slots, int(next)
}

// number gives the border of a task its slots, and replaces the halves in t.slots by theirs.
func (r *tree) number(t *task) {
	for i, half := range t.outer() {
		r.slot[half] = int32(t.pivots + i)
	}
	for i, half := range t.slots {
		t.slots[i] = r.slot[half]
	}
}

// finish builds the tasks above the parts, and gives each task its memory. An update
// takes the place of those of its children, from the given offset to the end that is returned.
func (r *tree) finish(t *task, lo, update int) (end int) {
	if !t.leaf() {
		left, right := t.children[0], t.children[1]
		end = r.finish(right, lo+left.elements, r.finish(left, lo, update))
		r.join(t, left.outer(), right.outer(), lo, lo+left.elements, lo+t.elements)
		r.number(t)
		t.index = r.tasks
		r.tasks++
	}
	t.from, t.lower, t.update = r.Slots, r.lower, update
	for _, f := range t.fronts {
		r.lower += int(f.pivots) * f.nodes()
		r.upper += int(f.pivots) * int(f.border)
	}
	t.upper = r.upper
	r.Slots += t.pivots + t.border()
	return max(end, update+t.border()*t.border())
}
