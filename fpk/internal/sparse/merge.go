package sparse

import "math/bits"

// cluster is one element of a small part, or the union of two clusters.
type cluster struct {
	size, left, right int8
}

// merge builds the tree of a small part from the bottom up, which is quicker than
// cutting it: of all neighbours, those with the shortest common border are joined first.
func (c *cutter) merge(p part) {
	var (
		elements [leafSize]int32
		clusters [2 * leafSize]cluster
		live     [leafSize]int8   // the clusters that are not yet joined,
		borders  [leafSize]uint64 // and a bit for each node on their borders
		inner    uint64
	)
	order := c.order[0][p.lo:p.hi]
	n := copy(elements[:], order)
	for i, e := range order {
		c.mark[e] = int32(i)
	}
	for i, e := range order {
		clusters[i].size, live[i] = 1, int8(i)
		for k, other := range &c.vertices[e].next {
			if node := uint64(1) << (3*i + k); other == severed {
				borders[i] |= node
			} else if other > e {
				borders[i], borders[c.mark[other]], inner = borders[i]|node, borders[c.mark[other]]|node, inner|node
			}
		}
	}
	for count := n; count > 1; count-- {
		least := 1 << 30
		for i, x := range borders[:count] {
			for j, y := range borders[:i] {
				// Of equals, the pair with fewer other neighbours goes first, lest they be left alone.
				cost := 64*bits.OnesCount64(x^y) + bits.OnesCount64((x^y)&inner) + int(bit(x&y == 0))<<20
				least = min(least, cost<<8|i<<4|j)
			}
		}
		a, b := least&15, least>>4&15
		clusters[n] = cluster{clusters[live[a]].size + clusters[live[b]].size, live[a], live[b]}
		live[a], borders[a] = int8(n), borders[a]^borders[b]
		live[b], borders[b] = live[count-1], borders[count-1]
		n++
	}
	// Each union hands its place in the order down to its halves.
	var starts, splits [2 * leafSize]int
	starts[n-1], splits[n-1] = p.lo, p.split
	for i := n - 1; i >= len(order); i-- {
		u := clusters[i]
		left := int(clusters[u.left].size)
		c.splits[splits[i]] = int32(starts[i] + left)
		starts[u.left], starts[u.right] = starts[i], starts[i]+left
		splits[u.left], splits[u.right] = splits[i]+1, splits[i]+left
	}
	for i, e := range elements[:len(order)] {
		c.order[0][starts[i]], c.mark[e] = e, 0
	}
}
