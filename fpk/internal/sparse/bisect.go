package sparse

const (
	tries     = 3
	levelSize = 512 // smaller parts are not searched breadth first
	flowSize  = 128 // the cuts of smaller parts are not refined
)

// cut describes a division of a part in two.
type cut struct {
	links       int // nodes that the sides share
	left, right int // elements on each side
}

// better compares links for each pair of elements separated, so that a cut off
// the middle has to be shorter. The added 1 breaks ties among cuts with no links.
func (a cut) better(b cut) bool {
	return float64(2*a.links+1)*float64(b.left*b.right) < float64(2*b.links+1)*float64(a.left*a.right)
}

// least is the size of the smallest side that a sweep over n elements may leave.
func least(n int) int { return (n + 2) / 3 }

// link is node k of an element beside a cut.
type link struct{ element, k int32 }

// bisect cuts p in two. It sets the side of each element and c.links, and
// returns the number of elements on the left.
func (c *cutter) bisect(p *part) int {
	n := p.size()
	best, order := cut{links: 1 << 29, left: 1, right: 1}, []int32(nil)
	for dir := range directions {
		along := c.order[dir][p.lo:p.hi]
		if straight := c.sweep(along, dir); straight.better(best) {
			best, order = straight, along
		}
	}
	// A compact part of a good mesh has a cut of about √(n/2) links.
	long := best.links*best.links > n
	if n >= levelSize && (p.levelTries > 0 || long) {
		p.levelTries = max(0, p.levelTries-1)
		queue := c.scratch[p.lo:p.hi]
		c.levels(*p, order[0])
		if curved := c.levels(*p, queue[n-1]); curved.better(best) {
			if curved.links < best.links {
				p.levelTries = tries
			}
			best, order = curved, queue
		}
	}
	for _, e := range order[:best.left] {
		c.side[e] = 0
	}
	for _, e := range order[best.left:] {
		c.side[e] = 1
	}
	c.findLinks(order[:best.left], best.links)
	if n >= flowSize && best.links > 1 && (p.flowTries > 0 || long) {
		p.flowTries = max(0, p.flowTries-1)
		if refined := c.refine(best); refined != best {
			if refined.links < best.links {
				p.flowTries = tries
			}
			best = refined
		}
	}
	return best.left
}

// sweep returns the best straight cut of the elements in order along dir.
func (c *cutter) sweep(order []int32, dir int) cut {
	n, vertices := len(order), c.vertices
	dir %= len(directions)
	from, middle, central := least(n), n/2, 0
	for _, e := range order[:middle] {
		central += int(vertices[e].gain[dir])
	}
	// Away from the middle, only a cut that is shorter than all before it can be better.
	best, links, shortest := cut{central, middle, n - middle}, central, central
	try := func(left int) {
		if shortest = links; (cut{links, left, n - left}).better(best) {
			best = cut{links, left, n - left}
		}
	}
	for i, e := range order[middle : n-from] {
		if links += int(vertices[e].gain[dir]); links < shortest || i == 0 {
			try(middle + i + 1)
		}
	}
	links, shortest = central, central
	for i := middle - 1; i >= from; i-- {
		if links -= int(vertices[order[i]].gain[dir]); links < shortest {
			try(i)
		}
	}
	return best
}

// levels lists p breadth first from start in its scratch, and returns the best
// cut of that list. Such cuts follow bends and grading, as straight ones cannot.
func (c *cutter) levels(p part, start int32) cut {
	const unseen, queued, done = 0, 1, 2
	n, state := p.size(), c.side
	members, queue := c.order[0][p.lo:p.hi], c.scratch[p.lo:p.lo:p.hi]
	for _, e := range members {
		state[e] = unseen
	}
	best, links, from := cut{links: 1 << 29, left: 1, right: 1}, 0, least(n)
	for head := range n {
		if head == len(queue) { // at the start, or at the end of a connected piece
			for state[start] != unseen {
				start, members = members[0], members[1:]
			}
			state[start] = queued
			queue = append(queue, start)
		}
		e := queue[head]
		state[e] = done
		for _, other := range &c.vertices[e].next {
			if other < 0 {
				continue
			}
			s := state[other]
			links += 1 - int(s&done)
			if s == unseen {
				state[other] = queued
				queue = append(queue, other)
			}
		}
		if here := (cut{links, head + 1, n - head - 1}); min(here.left, here.right) >= from && here.better(best) {
			best = here
		}
	}
	return best
}

// findLinks sets c.links to the count links that leave the elements on the
// left. It searches from the end of the list, which is near the cut.
func (c *cutter) findLinks(left []int32, count int) {
	c.links = c.links[:0]
	for i := len(left) - 1; len(c.links) < count; i-- {
		c.addLinks(left[i])
	}
}

// addLinks adds the links from e to the right side.
func (c *cutter) addLinks(e int32) {
	for k, other := range &c.vertices[e].next {
		if other >= 0 && c.side[other] == 1 {
			c.links = append(c.links, link{e, int32(k)})
		}
	}
}
