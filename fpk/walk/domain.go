package walk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// A stride bounds both the standard deviation of a step and its drift.
const (
	clearance = 3.5 // strides to keep away from a place that needs shorter ones
	reach     = 7   // strides that no step exceeds; a Gaussian does once in 1e7
)

// domain is the region in which the walkers move. It knows the boundary alone:
// a quadtree gives the stride at a point and the walls within reach of it.
type domain struct {
	walls    []wall
	squares  []square
	diameter float64
	skin     float64 // walkers keep this far from the walls, well above round-off
	line     bool    // it is an interval
	leaks    bool    // whether there is a Robin wall or an outlet

	// With periodic walls:
	all      []nearWall
	unjoined *domain // the strides that each side needs by itself
}

type square struct {
	centre   vec
	half     float64 // half the side
	children int     // the first of four, or 0 in a leaf
	stride   float64
	near     []nearWall // the closest first
	absorbs  bool       // whether any of them does
}

type nearWall struct {
	wall     *wall
	distance float64 // from the square, at least
}

func newDomain(ctx context.Context, m *mesh.Mesh, boundary fpk.Boundary) (*domain, error) {
	walls, err := findWalls(m, boundary)
	if err != nil {
		return nil, err
	}
	if err := rateCorners(ctx, walls); err != nil {
		return nil, err
	}
	lo, hi := extent(m)
	size := hi.minus(lo)
	d := &domain{walls: walls, diameter: size.length(), line: m.Dimension() == 1}
	d.skin = max(1e-10*d.diameter, 1e-14*max(lo.length(), hi.length()))

	root := square{centre: lo.towards(hi, 0.5), half: max(size.X, size.Y) / 2, stride: d.longestStride()}
	for i, w := range walls {
		root.near = append(root.near, nearWall{wall: &walls[i]})
		d.leaks = d.leaks || w.leak > 0 || w.outlet
	}
	if err := d.divide(ctx, root); err != nil || !slices.ContainsFunc(walls, func(w wall) bool { return w.twin != nil }) {
		return d, err
	}
	whole := *d
	whole.all, whole.unjoined = root.near, d
	return &whole, whole.divide(ctx, root)
}

// divide builds the quadtree.
func (d *domain) divide(ctx context.Context, root square) error {
	d.squares = []square{root}
	// Breadth first, so that the cap on memory costs only the finest level.
	for i, listed := 0, 0; i < len(d.squares); i++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		s := d.squares[i]
		if 1.4*s.half <= s.stride || len(d.squares) > 400_000 || listed > 20_000_000 {
			continue
		}
		d.squares[i].children, d.squares[i].near = len(d.squares), nil
		listed -= len(s.near)
		for _, corner := range []vec{{-1, -1}, {1, -1}, {-1, 1}, {1, 1}} {
			child := d.child(&s, s.centre.plus(corner.times(s.half/2)))
			listed += len(child.near)
			d.squares = append(d.squares, child)
		}
	}
	return nil
}

func (d *domain) longestStride() float64 { return d.diameter / 16 }

func (d *domain) child(parent *square, centre vec) square {
	s := square{centre: centre, half: parent.half / 2}
	radius := math.Sqrt2 * s.half
	s.stride = d.longestStride()
	if parent.half < d.squares[0].half {
		s.stride = min(s.stride, parent.stride+radius/clearance)
	}
	for _, n := range parent.near {
		w := n.wall
		s.stride = min(s.stride, max(w.corner, centre.minus(w.start).length()/clearance))
		if first, last := w.gapStep, d.walls[w.next].gapStep; float.Finite(first + last) {
			s.stride = min(s.stride, max(first+(last-first)*w.foot(centre)/w.length, w.distance(centre)/clearance))
		}
		if w.twin != nil && d.unjoined != nil {
			s.stride = min(s.stride, d.unjoined.leaf(w.beyond(w.at(w.foot(centre)), d.skin)).stride+w.distance(centre)/clearance)
		}
	}
	s.stride = max(s.stride, 1000*d.skin)
	for _, n := range parent.near {
		// Descendants lie up to radius away, with strides up to radius/clearance longer.
		if distance := n.wall.distance(centre) - radius - 4*d.skin; distance <= reach*(s.stride+radius/clearance) {
			s.near = append(s.near, nearWall{n.wall, distance})
			s.absorbs = s.absorbs || n.wall.absorbs
		}
	}
	slices.SortStableFunc(s.near, func(a, b nearWall) int { return cmp.Compare(a.distance, b.distance) })
	return s
}

// leaf returns the smallest square that holds p.
func (d *domain) leaf(p vec) *square {
	s := &d.squares[0]
	for s.children != 0 {
		i := s.children
		if p.X >= s.centre.X {
			i++
		}
		if p.Y >= s.centre.Y {
			i += 2
		}
		s = &d.squares[i]
	}
	return s
}
