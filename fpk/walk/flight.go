package walk

import (
	"math"

	"github.com/fpklab/fpklab/fpk/mesh"
)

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
	shift   vec   // what periodic walls added to the end
	bounces int
}

const maxBounces = 100_000

// fly follows a move from p. If path is not nil, each bounce is appended to it, and
// if leaky is not nil, each bounce from a wall that may take the walker.
func (d *domain) fly(near []nearWall, p, move vec, path *[]mesh.Point, leaky *[]bounce) flight {
	whole := move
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
		move = move.times(1 - fraction)
		if w.twin != nil {
			f.end, f.shift = w.beyond(f.end, d.skin), f.shift.plus(w.shift)
			if near = d.all; length <= reach*d.leaf(f.end).stride {
				near = d.leaf(f.end).near
			}
			if path != nil {
				*path = append(*path, mesh.Point{X: math.NaN(), Y: math.NaN()}, mesh.Point(f.end))
			}
			continue
		}
		if leaky != nil && (w.leak > 0 || w.outlet) {
			inward := vec{f.x.dot(w.inward), f.y.dot(w.inward)}
			*leaky = append(*leaky, bounce{w, f.end, -whole.dot(inward), -move.dot(w.inward), inward})
		}
		move = move.mirrored(w.inward)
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
