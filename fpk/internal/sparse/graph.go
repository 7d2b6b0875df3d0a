package sparse

import (
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// directions are the normals of the straight cuts that are tried.
var directions = [...][2]float64{{1, 0}, {0, 1}, {1, -1}, {1, 1}}

// What an element has across a node, if not a neighbour.
const (
	outside = -1 // the node is in no other element
	severed = -2 // the neighbour has gone to another part
)

// vertex is an element in the graph whose links are the shared nodes.
type vertex struct {
	next [3]int32
	// gain is by how much a cut grows as it sweeps past this element in each
	// direction: the neighbours ahead less the neighbours behind.
	gain [len(directions)]int8
}

// dissection holds the graph while it is being cut. A part is a range of
// positions in order and scratch. Parts share no elements and no links, so
// different goroutines can work on them.
type dissection struct {
	elements [][3]int32
	vertices []vertex
	keys     [][len(directions)]uint32 // how far along each direction an element is
	order    [len(directions)][]int32  // within each part, its elements by key and then by number
	scratch  []int32
	sorting  []uint64

	twins []int32 // for node k of element e, at 3e + k: its index in the other element, or else the same

	side []uint8 // of each element, in the cut at hand
	mark []int32 // of each element; zero between uses

	// splits has, for each part of two elements or more, where its second half
	// starts. A part comes before its first half, and that before its second.
	splits []int32
}

func newDissection(ctx context.Context, p Pattern) (*dissection, error) {
	n := len(p.Elements)
	if len(p.Centres) != n {
		return nil, fmt.Errorf("sparse: %d elements but %d centres", n, len(p.Centres))
	}
	if p.Nodes < 0 || p.Nodes > 3*n || 3*n >= math.MaxInt32 {
		return nil, fmt.Errorf("sparse: cannot have %d nodes in %d elements", p.Nodes, n)
	}
	// One array for all gets huge pages, and is of use again as a whole.
	const words = 15 // for each element
	memory := &dense.Arena{Free: dense.Raw(words*n + 2048)}
	d := &dissection{
		elements: p.Elements,
		vertices: dense.Carve[vertex](memory, n),
		keys:     dense.Carve[[len(directions)]uint32](memory, n),
		scratch:  dense.Carve[int32](memory, n),
		twins:    dense.Carve[int32](memory, 3*n),
		side:     dense.Carve[uint8](memory, n),
		mark:     dense.Carve[int32](memory, n),
		splits:   dense.Carve[int32](memory, n),
		sorting:  dense.Carve[uint64](memory, len(directions)*n),
	}
	for dir := range d.order {
		d.order[dir] = dense.Carve[int32](memory, n)
	}
	seen := dense.Carve[int32](memory, p.Nodes)
	err := parallel.For(ctx, 2, 1, func(job, _ int) error {
		if job == 0 {
			clear(seen)
			clear(d.vertices)
			return d.link(seen)
		}
		clear(d.mark)
		return d.project(p.Centres)
	})
	if err != nil {
		return nil, err
	}
	if err := d.sort(ctx); err != nil {
		return nil, err
	}
	return d, parallel.For(ctx, n, 4096, func(lo, hi int) error {
		for e := int32(lo); e < int32(hi); e++ {
			for _, other := range d.vertices[e].next {
				if other >= 0 {
					d.countLink(e, other, 1)
				}
			}
		}
		return nil
	})
}

// link finds the neighbours of every element. It notes in seen 1 + where each node was first met.
func (d *dissection) link(seen []int32) error {
	const twice = -1
	for e, nodes := range d.elements {
		for k, node := range nodes {
			if node < 0 || int(node) >= len(seen) {
				return fmt.Errorf("sparse: element %d has node %d, outside 0 to %d", e, node, len(seen)-1)
			}
			switch at := seen[node]; {
			case at == 0:
				seen[node] = int32(3*e + k + 1)
				d.vertices[e].next[k], d.twins[3*e+k] = outside, int32(3*e+k)
			case at == twice || int(at) > 3*e:
				return fmt.Errorf("sparse: node %d is in more than two elements, or twice in one", node)
			default:
				other := (at - 1) / 3
				d.vertices[e].next[k] = other
				d.vertices[other].next[(at-1)%3] = int32(e)
				d.twins[3*e+k], d.twins[at-1] = at-1, int32(3*e+k)
				seen[node] = twice
			}
		}
	}
	for node, at := range seen {
		if at == 0 {
			return fmt.Errorf("sparse: node %d is in no element", node)
		}
	}
	return nil
}

// project sets the keys. Elements too close together for 32 bits to tell apart
// get poor straight cuts, which the other ways of cutting make up for.
func (d *dissection) project(centres [][2]float64) error {
	lo, hi := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for e, c := range centres {
		for i, v := range c {
			if !float.Finite(v) {
				return fmt.Errorf("sparse: element %d has centre %v", e, c)
			}
			if v < lo[i] {
				lo[i] = v
			}
			if v > hi[i] {
				hi[i] = v
			}
		}
	}
	const span = 1 << 30 // x, y, x-y and x+y, plus span, all fit a key
	scale := span / max(hi[0]-lo[0], hi[1]-lo[1], 1e-290)
	for e, c := range centres {
		x, y := scale*(c[0]-lo[0]), scale*(c[1]-lo[1])
		for i, normal := range directions {
			d.keys[e][i] = uint32(int64(normal[0]*x + normal[1]*y + span))
		}
	}
	return nil
}

// sort orders the elements along each direction, by radix sort.
func (d *dissection) sort(ctx context.Context) error {
	const bits, mask = 11, 1<<11 - 1
	n := len(d.keys)
	return parallel.For(ctx, len(directions), 2, func(lo, hi int) error {
		from, to := d.sorting[lo*n:][:n], d.sorting[(lo+1)*n:][:n] // a key above its element
		for dir := lo; dir < hi; dir++ {
			var starts [3][1 << bits]int32
			for e := range d.keys {
				key := d.keys[e][dir]
				from[e] = uint64(key)<<32 | uint64(e)
				starts[0][key&mask]++
				starts[1][key>>bits&mask]++
				starts[2][key>>(2*bits)]++
			}
			for pass := range starts {
				if err := ctx.Err(); err != nil {
					return err
				}
				start, total := &starts[pass], int32(0)
				for digit, count := range start {
					start[digit] = total
					total += count
				}
				shift := uint(32+bits*pass) % 64
				for _, v := range from {
					digit := v >> shift & mask
					to[start[digit]] = v
					start[digit]++
				}
				from, to = to, from
			}
			order := d.order[dir]
			for i, v := range from {
				order[i] = int32(v)
			}
		}
		return nil
	})
}

// countLink adds the link to other to the gains of e, or with sign -1 removes it.
func (d *dissection) countLink(e, other int32, sign int8) {
	gain, mine, theirs := &d.vertices[e].gain, &d.keys[e], &d.keys[other]
	tie := int64(bit(other > e))
	for dir := range gain {
		ahead := int8(bit(int64(theirs[dir])+tie > int64(mine[dir])))
		gain[dir] += sign * (2*ahead - 1)
	}
}

func bit(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}
