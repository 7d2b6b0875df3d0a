package sparse

import "slices"

// band is the neighbourhood of a cut, as a network in which each link carries
// one unit of flow either way. The rest of the left side is the source and the
// rest of the right is the sink, so a maximum flow finds the shortest cut that
// stays inside the band.
type band struct {
	cells []cell
	path  []step
	queue []int32
}

// cell is an element in a band.
type cell struct {
	element int32
	layer   int32    // distance from the cut; negative on the left
	next    [3]int32 // cells, or one of the constants below; those nearer the sink first
	room    [3]int8  // flow that each link can still take from this cell
	seen    int32    // the last search that came here
}

const (
	nowhere = -1
	source  = -2
	sink    = -3
)

// step is a cell on a path, and the link by which the path leaves it.
type step struct{ cell, k int32 }

// refine returns the best cut near old, which may be old itself, and updates
// the sides and c.links to match.
func (c *cutter) refine(old cut) cut {
	b := &c.band
	outerLeft := old.left - c.growBand(old)
	defer func() {
		for i := range b.cells {
			c.mark[b.cells[i].element] = 0
		}
	}()
	total := old.left + old.right

	flow, search := 0, int32(1)
	for ; ; search++ {
		more := b.augment(search)
		if more == 0 {
			break
		}
		flow += more
	}
	// The search that failed has seen the left side of the leftmost shortest
	// cut. One from the sink sees the right side of the rightmost.
	fromSource, fromSink := search, search+1
	b.searchBack(fromSink)
	leftmost, rightmost := outerLeft, outerLeft
	for i := range b.cells {
		leftmost += int(bit(b.cells[i].seen == fromSource))
		rightmost += int(bit(b.cells[i].seen != fromSink))
	}
	best, undecided := cut{flow, leftmost, total - leftmost}, uint8(1)
	if other := (cut{flow, rightmost, total - rightmost}); other.better(best) {
		best, undecided = other, 0
	}
	if !best.better(old) || 5*min(best.left, best.right) < total {
		return old
	}
	for _, cell := range b.cells {
		switch cell.seen {
		case fromSource:
			c.side[cell.element] = 0
		case fromSink:
			c.side[cell.element] = 1
		default:
			c.side[cell.element] = undecided
		}
	}
	c.links = c.links[:0]
	for _, cell := range b.cells {
		if e := cell.element; c.side[e] == 0 {
			c.addLinks(e)
		} else if slices.Contains(cell.next[:], source) {
			c.addLinksFromSource(e)
		}
	}
	return best
}

// addLinksFromSource adds the links to e from left elements outside the band.
func (c *cutter) addLinksFromSource(e int32) {
	for k, other := range c.vertices[e].next {
		if other >= 0 && c.side[other] == 0 && c.mark[other] == 0 {
			c.links = append(c.links, link{e, int32(k)})
		}
	}
}

// growBand builds the band around c.links, and returns how many of its cells
// are on the left. It marks each element with 1 + the index of its cell.
func (c *cutter) growBand(old cut) (left int) {
	cells := c.band.cells[:0]
	var count [2]int
	add := func(e, layer int32) {
		cells = append(cells, cell{element: e, layer: layer})
		c.mark[e] = int32(len(cells))
		count[c.side[e]]++
	}
	for _, l := range c.links {
		if c.mark[l.element] == 0 {
			add(l.element, -1)
		}
		if other := c.vertices[l.element].next[l.k]; c.mark[other] == 0 {
			add(other, 1)
		}
	}
	limit := min(16*old.links, (old.left+old.right)/10) // cells on each side
	for i := 0; i < len(cells); i++ {
		e, layer := cells[i].element, cells[i].layer
		side := c.side[e]
		outwards := 2*int32(side) - 1
		var next, layers [3]int32
		var room [3]int8
		for k, other := range &c.vertices[e].next {
			if other >= 0 && c.mark[other] == 0 && count[side] < limit {
				add(other, layer+outwards)
			}
			switch {
			case other < 0:
				next[k] = nowhere
			case c.mark[other] == 0:
				next[k], layers[k] = source-int32(side), layer+outwards
			default:
				next[k] = c.mark[other] - 1
				layers[k] = cells[next[k]].layer
			}
		}
		for _, k := range [...]int{0, 1, 0} {
			if layers[k] < layers[k+1] {
				layers[k], layers[k+1], next[k], next[k+1] = layers[k+1], layers[k], next[k+1], next[k]
			}
		}
		for k, to := range next {
			room[k] = int8(bit(to != nowhere))
		}
		cells[i].next, cells[i].room = next, room
	}
	c.band.cells = cells
	return count[0]
}

// augment sends flow along paths that share no cell, and returns how many it
// found. On a link to the source, room counts what may still come in.
func (b *band) augment(search int32) (paths int) {
	for i := range b.cells {
		start := &b.cells[i]
		for k, to := range &start.next {
			if to == source && start.room[k] > 0 && start.seen != search && b.push(int32(i), search) {
				start.room[k]--
				paths++
			}
		}
	}
	return paths
}

// push searches depth first from a cell to the sink, and sends a unit that way.
func (b *band) push(start, search int32) bool {
	cells, path := b.cells, append(b.path[:0], step{start, -1})
	cells[start].seen = search
	for len(path) > 0 {
		top := &path[len(path)-1]
		if top.k++; top.k == 3 {
			path = path[:len(path)-1]
			continue
		}
		here := &cells[top.cell]
		if here.room[top.k] == 0 {
			continue
		}
		to := here.next[top.k]
		if to == sink {
			break
		}
		if to >= 0 && cells[to].seen != search {
			cells[to].seen = search
			path = append(path, step{to, -1})
		}
	}
	for i, s := range path {
		here := &cells[s.cell]
		here.room[s.k]--
		if i > 0 {
			here.room[slices.Index(here.next[:], path[i-1].cell)]++
		}
	}
	b.path = path
	return len(path) > 0
}

// searchBack visits the cells from which more flow could reach the sink.
func (b *band) searchBack(search int32) {
	queue := b.queue[:0]
	visitIfOpen := func(i, to int32) {
		from := &b.cells[i]
		for k := range from.next {
			if from.next[k] == to && from.room[k] > 0 && from.seen != search {
				from.seen = search
				queue = append(queue, i)
			}
		}
	}
	for i := range b.cells {
		visitIfOpen(int32(i), sink)
	}
	for head := 0; head < len(queue); head++ {
		for _, i := range b.cells[queue[head]].next {
			if i >= 0 {
				visitIfOpen(i, queue[head])
			}
		}
	}
	b.queue = queue
}
