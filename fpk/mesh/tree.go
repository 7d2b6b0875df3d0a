package mesh

import "iter"

// tree finds which of many boxes meet a given one. It halves the items by
// number and not by space, so its depth is log n however they are graded.
type tree struct {
	boxes []box   // node 1 is the root, and node i has children 2i and 2i+1
	items []int32 // in the order of the leaves
	depth int     // of the leaves
}

const leafSize = 4

// entry is an item with the centre of its box.
type entry struct {
	centre [2]float64
	item   int32
}

func newTree(n int, boxOfItem func(int32) box) *tree {
	t := &tree{items: make([]int32, n)}
	for n > leafSize<<t.depth {
		t.depth++
	}
	t.boxes = make([]box, 2<<t.depth)
	entries := make([]entry, n)
	for i := range entries {
		b := boxOfItem(int32(i))
		c := midpoint(b.lo, b.hi)
		entries[i] = entry{[2]float64{c.X, c.Y}, int32(i)}
	}
	var build func(node, level int)
	build = func(node, level int) {
		lo, hi := t.span(node, level)
		b := emptyBox
		if level == t.depth {
			for i := lo; i < hi; i++ {
				t.items[i] = entries[i].item
				own := boxOfItem(t.items[i])
				b.add(own.lo)
				b.add(own.hi)
			}
			t.boxes[node] = b
			return
		}
		for i := lo; i < hi; i += 1 + (hi-lo)/61 { // a sample shows which way they spread
			b.add(Point{entries[i].centre[0], entries[i].centre[1]})
		}
		axis := 0
		if b.hi.Y-b.lo.Y > b.hi.X-b.lo.X {
			axis = 1
		}
		_, middle := t.span(2*node, level+1)
		partition(entries[lo:hi], middle-lo, axis)
		build(2*node, level+1)
		build(2*node+1, level+1)
		left, right := t.boxes[2*node], t.boxes[2*node+1]
		t.boxes[node] = boxOf(left.lo, left.hi, right.lo, right.hi)
	}
	build(1, 0)
	return t
}

// span returns the range of items under a node.
func (t *tree) span(node, level int) (lo, hi int) {
	i := node - 1<<level
	return i * len(t.items) >> level, (i + 1) * len(t.items) >> level
}

// partition moves the k entries that are least along an axis to the front.
func partition(e []entry, k, axis int) {
	axis &= 1
	random := uint64(len(e))
	for lo, hi := 0, len(e)-1; lo < hi; {
		random = random*6364136223846793005 + 1442695040888963407
		pivot := e[lo+int(random>>32*uint64(hi-lo+1)>>32)].centre[axis]
		i, j := lo, hi
		for i <= j {
			for e[i].centre[axis] < pivot {
				i++
			}
			for e[j].centre[axis] > pivot {
				j--
			}
			if i <= j {
				e[i], e[j] = e[j], e[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
}

// meeting yields every item whose box meets b, and a few of their neighbours.
func (t *tree) meeting(b box) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for node := t.nextLeaf(0, &b); node != 0; node = t.nextLeaf(node, &b) {
			lo, hi := t.span(node, t.depth)
			for _, item := range t.items[lo:hi] {
				if !yield(item) {
					return
				}
			}
		}
	}
}

// nextLeaf returns the first leaf after node that meets b. Node 0 stands both
// before the first leaf and after the last.
func (t *tree) nextLeaf(node int, b *box) int {
	leaves := len(t.boxes) / 2
	for {
		for node&1 == 1 {
			if node >>= 1; node == 0 {
				return 0
			}
		}
		for node++; t.boxes[node].meets(b); node *= 2 {
			if node >= leaves {
				return node
			}
		}
	}
}
