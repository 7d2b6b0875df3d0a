package sparse

import (
	"context"

	"github.com/fpklab/fpklab/internal/util/parallel"
)

const (
	leafSize = 12   // parts of at most this many elements, and at most 16, are not cut
	forkSize = 4096 // the halves of a larger part go to different goroutines
)

// part is a set of elements still to be cut.
type part struct {
	lo, hi int
	split  int // the index of its own among the splits
	// How many more times the costly ways of cutting are tried without success
	// before this branch does without them. On a grid they never succeed.
	levelTries, flowTries int8
}

func (p part) size() int { return p.hi - p.lo }

// cutter is one goroutine's share of a dissection.
type cutter struct {
	*dissection
	band  band
	links []link // what the cut at hand crosses
}

// dissect sets the splits, and leaves the elements in order[0].
func (d *dissection) dissect(ctx context.Context) error {
	c := &cutter{dissection: d}
	return c.cut(ctx, part{hi: len(d.elements), levelTries: tries, flowTries: tries})
}

func (c *cutter) cut(ctx context.Context, p part) error {
	if p.size() <= leafSize {
		c.merge(p)
		return nil
	}
	if p.size() > 256 {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	left := c.bisect(&p)
	c.separate(p, left)
	c.splits[p.split] = int32(p.lo + left)
	halves := [2]part{p, p}
	halves[0].hi, halves[1].lo = p.lo+left, p.lo+left
	halves[0].split, halves[1].split = p.split+1, p.split+left
	if p.size() > forkSize {
		return c.fork(ctx, halves)
	}
	if err := c.cut(ctx, halves[0]); err != nil {
		return err
	}
	return c.cut(ctx, halves[1])
}

func (c *cutter) fork(ctx context.Context, halves [2]part) error {
	cutters := [2]*cutter{c, {dissection: c.dissection}}
	return parallel.For(ctx, 2, 1, func(i, _ int) error { return cutters[i].cut(ctx, halves[i]) })
}

// separate severs c.links, and moves the left elements of p to the start of
// its range in every order.
func (c *cutter) separate(p part, left int) {
	for _, l := range c.links {
		twin := c.twins[3*l.element+l.k]
		other := twin / 3
		c.vertices[l.element].next[l.k], c.vertices[other].next[twin%3] = severed, severed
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
