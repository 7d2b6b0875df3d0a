package walk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/float"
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
	lo, hi := m.Bounds()
	size := vec(hi).minus(vec(lo))
	d := &domain{walls: walls, diameter: size.length()}
	d.skin = max(1e-10*d.diameter, 1e-14*max(vec(lo).length(), vec(hi).length()))

	root := square{centre: vec(lo).towards(vec(hi), 0.5), half: max(size.X, size.Y) / 2, stride: d.longestStride()}
	for i := range walls {
		root.near = append(root.near, nearWall{wall: &walls[i]})
	}
	d.squares = []square{root}
	// Breadth first, so that the cap on memory costs only the finest level.
	for i, listed := 0, 0; i < len(d.squares); i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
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
	return d, nil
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

// firstHit returns the first wall that the segment from p to p+move meets, or
// nil, and the fraction of the move up to its skin. The segment lies within the
// given distance of the square that near belongs to.
//
// A wall stops only what comes from the domain's side, so it may have no
// thickness. Walls overlap by their skins, so round-off opens no corner.
func (d *domain) firstHit(near []nearWall, within float64, p, move vec) (*wall, float64) {
	var hit *wall
	fraction := 1.0
	for _, n := range near {
		if n.distance > within {
			break
		}
		w := n.wall
		height, fall := w.height(p), -move.dot(w.inward)
		if fall <= 0 || height-fall*fraction >= d.skin || height < -d.skin/2 {
			continue
		}
		enters, leaves := max(0, (height-d.skin)/fall), min(1, (height+d.skin/2)/fall)
		s, slide := p.minus(w.start).dot(w.along), move.dot(w.along)
		a, b := s+slide*enters, s+slide*leaves
		if enters < fraction && max(a, b) >= -2*d.skin && min(a, b) <= w.length+2*d.skin {
			hit, fraction = w, enters
		}
	}
	return hit, fraction
}

// flight is a straight move, folded at each reflecting wall that it meets.
// Folding keeps a uniform density uniform in any polygon.
type flight struct {
	end     vec
	exit    *wall // the absorbing wall at which it ended, if any
	x, y    vec   // what the reflections made of the unit vectors
	bounces int
}

const maxBounces = 100_000

// fly follows a move from p. If path is not nil, each bounce is appended to it.
func (d *domain) fly(near []nearWall, p, move vec, path *[]mesh.Point) flight {
	f := flight{end: p, x: vec{1, 0}, y: vec{0, 1}}
	for length := move.length(); f.bounces < maxBounces; f.bounces++ {
		w, fraction := d.firstHit(near, length, f.end, move)
		f.end = f.end.plus(move.times(fraction))
		if w == nil || w.absorbs {
			f.exit = w
			break
		}
		if path != nil {
			*path = append(*path, mesh.Point(f.end))
		}
		move = move.times(1 - fraction).mirrored(w.inward)
		f.x, f.y = f.x.mirrored(w.inward), f.y.mirrored(w.inward)
	}
	return f
}

// touched decides whether a Brownian path from p to q met an absorbing wall on
// the way, and returns that wall and the place, or nil.
//
// If the shortest way from p to q by the wall has length l, the chance is
// exp(-(l² - |q-p|²) / 2σ²), exactly so for a long straight wall. The caller
// draws slack as 2σ² times an exponential variate.
func (d *domain) touched(near []nearWall, p, q vec, slack float64) (exit *wall, at vec) {
	direct := q.minus(p).length()
	longest := math.Sqrt(direct*direct + slack)
	for _, n := range near {
		if 2*n.distance > longest+direct {
			break
		}
		w := n.wall
		if !w.absorbs {
			continue
		}
		from, to := w.height(p), math.Abs(w.height(q))
		if from <= 0 || from+to >= longest {
			continue
		}
		place := w.at(w.foot(p.towards(q, from/(from+to))))
		move := place.minus(p)
		if l := move.length() + q.minus(place).length(); l < longest {
			if blocker, _ := d.firstHit(near, l, p, move.times(1-1e-6)); blocker == nil || blocker.absorbs {
				exit, at, longest = w, place, l
			}
		}
	}
	return exit, at
}
