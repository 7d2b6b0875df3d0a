package sparse

import (
	"context"

	"github.com/fpklab/fpklab/internal/util/parallel"
)

const (
	leafSize = 8    // parts of at most this many elements are not cut
	forkSize = 4096 // the halves of a larger part go to different goroutines
)

// part is a set of elements still to be cut.
type part struct {
	lo, hi int
	depth  uint8
	// How many more times the costly ways of cutting are tried without success
	// before this branch does without them. On a grid they never succeed.
	levelTries, flowTries int8
}

func (p part) size() int { return p.hi - p.lo }

// cutter is one goroutine's share of a dissection.
type cutter struct {
	*dissection
	band   band
	links  []link // what the cut at hand crosses
	fronts []front
	ints   []int32
}

func (d *dissection) dissect(ctx context.Context) (*front, error) {
	c := &cutter{dissection: d}
	return c.build(ctx, part{hi: len(d.elements), depth: 1, levelTries: tries, flowTries: tries})
}

// build returns the tree of fronts for p. The border of its root lists nodes,
// which join later turns into places.
func (c *cutter) build(ctx context.Context, p part) (*front, error) {
	if p.size() <= leafSize {
		return c.leaf(c.order[0][p.lo:p.hi]), nil
	}
	if p.size() > 256 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	left := c.bisect(&p)
	shared := len(c.links)
	c.separate(p, left)
	halves := [2]part{p, p}
	halves[0].hi, halves[1].lo = p.lo+left, p.lo+left
	halves[0].depth++
	halves[1].depth++

	var (
		children [2]*front
		err      error
	)
	if p.size() > forkSize {
		children, err = c.fork(ctx, halves)
	} else if children[0], err = c.build(ctx, halves[0]); err == nil {
		children[1], err = c.build(ctx, halves[1])
	}
	if err != nil {
		return nil, err
	}
	return c.join(children, shared, p.depth), nil
}

func (c *cutter) fork(ctx context.Context, halves [2]part) (children [2]*front, err error) {
	cutters := [2]*cutter{c, {dissection: c.dissection}}
	err = parallel.For(ctx, 2, 1, func(i, _ int) (err error) {
		children[i], err = cutters[i].build(ctx, halves[i])
		return err
	})
	return children, err
}

// separate severs c.links, and moves the left elements of p to the start of
// its range in every order.
func (c *cutter) separate(p part, left int) {
	for _, l := range c.links {
		v := &c.vertices[l.element]
		node, other := c.elements[l.element][l.k], v.next[l.k]
		c.depth[node] = p.depth
		v.next[l.k] = severed
		for k, n := range c.elements[other] {
			if n == node {
				c.vertices[other].next[k] = severed
			}
		}
		c.countLink(l.element, other, -1)
		c.countLink(other, l.element, -1)
	}
	orders := c.order[:]
	if max(left, p.size()-left) <= leafSize {
		orders = orders[:1]
	}
	for _, order := range orders {
		partition(order[p.lo:p.hi], c.scratch[p.lo:p.hi], c.side)
	}
}

// partition moves the elements on side 0 before those on side 1, and keeps the
// order within each. Sides are unpredictable, so it does not branch on them.
func partition(order, scratch []int32, side []uint8) {
	left, right := 0, 0
	for _, e := range order {
		s := int(side[e])
		order[left], scratch[right] = e, e
		left += 1 - s
		right += s
	}
	copy(order[left:], scratch)
}

// leaf makes the front that eliminates all the uncut nodes of some elements.
func (c *cutter) leaf(elements []int32) *front {
	f := c.newFront(len(elements))
	pivots, border := 0, 0
	for _, e := range elements {
		for _, other := range c.vertices[e].next {
			border += int(bit(other == severed))
			pivots += int(bit(other == outside) | bit(other > e))
		}
	}
	f.pivots, f.border, f.elements = c.newInts(pivots), c.newInts(border), c.newInts(4*len(elements))
	for _, e := range elements {
		for k, other := range c.vertices[e].next {
			if node := c.elements[e][k]; other == outside || other > e {
				c.place[node] = int32(len(f.pivots))
				f.pivots = append(f.pivots, node)
			}
		}
	}
	for _, e := range elements {
		f.elements = append(f.elements, e)
		for k, node := range c.elements[e] {
			if c.vertices[e].next[k] == severed {
				f.elements = append(f.elements, int32(pivots+len(f.border)))
				f.border = append(f.border, node)
			} else {
				f.elements = append(f.elements, c.place[node])
			}
		}
	}
	return f
}

// join makes the front that eliminates the nodes shared by two children, which
// the cut at this depth went through.
func (c *cutter) join(children [2]*front, shared int, depth uint8) *front {
	f := c.newFront(int(children[0].size + children[1].size))
	f.children = children
	f.pivots = c.newInts(shared)
	f.border = c.newInts(len(children[0].border) + len(children[1].border) - 2*shared)
	for side, child := range children {
		for i, node := range child.border {
			switch {
			case c.depth[node] != depth:
				child.border[i] = int32(shared + len(f.border))
				f.border = append(f.border, node)
			case side == 0:
				c.place[node] = int32(len(f.pivots))
				f.pivots = append(f.pivots, node)
				fallthrough
			default:
				child.border[i] = c.place[node]
			}
		}
	}
	return f
}

// newFront and newInts carve from larger allocations, which also keeps fronts
// that are visited in turn close together.
func (c *cutter) newFront(size int) *front {
	if len(c.fronts) == 0 {
		c.fronts = make([]front, 64)
	}
	f := &c.fronts[0]
	c.fronts = c.fronts[1:]
	f.size, f.slot = int32(size), -1
	return f
}

// newInts returns an empty slice with room for n.
func (c *cutter) newInts(n int) []int32 {
	if len(c.ints) < n {
		c.ints = make([]int32, max(n, 2048))
	}
	s := c.ints[:0:n]
	c.ints = c.ints[n:]
	return s
}
