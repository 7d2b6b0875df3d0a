package walk

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// What may change in one step.
const (
	driftChange    = 0.07  // relatively
	kappaChange    = 0.005 // relatively
	reactionChange = 0.01  // in the chance to react
)

// rateTowards returns 1/duration for a step over which the medium changes little,
// given what it is a short distance away.
func (l local) rateTowards(there local, distance float64) float64 {
	rate := max(there.drift.minus(l.drift).length()/distance/driftChange, there.slope.minus(l.slope).length()/distance/(2*kappaChange))
	if change := math.Abs(there.reaction-l.reaction) / reactionChange; change > 0 {
		slope := change / distance // a step meets it by diffusion or by drift, or it is a jump
		rate = max(rate, math.Cbrt(2*l.kappa*slope*slope), math.Sqrt(slope*l.drift.length()), change/5)
	}
	return rate
}

// limitAt returns the limit of steps that last 1/rate.
func limitAt(rate, kappa, speed float64) limit {
	if rate == 0 {
		return limit{math.Inf(1), math.Inf(1)}
	}
	return limit{max(math.Sqrt(2*kappa/rate), speed/rate), 1 / rate}
}

// survey returns the longest step on a patch. The scheme is of second order in
// the drift and of first order in κ, which therefore gets the tighter bounds.
func (m *medium) survey(p patch) (limit, error) {
	centre := p.centre()
	here, err := m.at(centre)
	if err != nil {
		return limit{}, err
	}
	rate, speed := 0.0, here.drift.length()+m.drivingSpeed() // rate is 1/duration
	for _, s := range m.crossings(p) {
		there, err := m.at(s[1])
		if err != nil {
			return limit{}, err
		}
		rate = max(rate, here.rateTowards(there, s[1].minus(centre).length()))
		if kappa := m.problem.Diffusivity; kappa != nil {
			slope, _, err := m.steepest(m.kappaName(), s, 0.1, func(p vec) float64 { return math.Log(kappa(p.X, p.Y)) })
			if err != nil {
				return limit{}, err
			}
			rate = max(rate, 2*here.kappa*slope*slope/kappaChange, speed*slope/(4*kappaChange))
		}
		if v := m.problem.Potential; v != nil {
			slope, width, err := m.steepest("Potential", s, math.Inf(1), func(p vec) float64 { return v(p.X, p.Y) / here.kappa })
			if err != nil {
				return limit{}, err
			}
			if width < s[1].minus(s[0]).length()/3 { // a front that the probes may have missed
				rate = max(rate, here.kappa*slope/width/driftChange)
			}
		}
	}
	return limitAt(rate, here.kappa, speed), nil
}

// crossings returns segments that meet any line through the patch or along one
// of its edges.
func (m *medium) crossings(p patch) [][2]vec {
	segments := make([][2]vec, 0, 6)
	sides := 3
	if p.isSegment() {
		sides = 2
	}
	for k := range sides {
		segments = append(segments, [2]vec{p.probe(k), p.probe((k + 1) % sides)})
		side := p[k]
		if !p.isSegment() {
			side = p[k].towards(p[(k+1)%3], 0.5)
		}
		beyond := p.centre().towards(side, 1.001)
		if _, inside := m.mesh.LocateStrictly(beyond.X, beyond.Y); inside {
			segments = append(segments, [2]vec{p.centre(), beyond})
		}
	}
	return segments
}

// steepest closes in on the part of a segment where f changes fastest, until f
// is nearly linear there and changes by less than most. It returns the slope
// and the length of that part, and fails if it finds a jump. Values that are not
// finite are left for medium.at to report.
func (m *medium) steepest(name string, s [2]vec, most float64, f func(vec) float64) (slope, width float64, err error) {
	a, b := s[0], s[1]
	for fa, fb := f(a), f(b); ; {
		middle, change := a.towards(b, 0.5), math.Abs(fb-fa)
		if width = b.minus(a).length(); !float.Finite(change) {
			return 0, width, nil
		}
		if change < 1e-3 {
			return change / width, width, nil
		}
		fm := f(middle)
		first, second := math.Abs(fm-fa), math.Abs(fb-fm)
		if change < most && max(first, second) < 0.7*change {
			return 2 * max(first, second) / width, width, nil
		}
		if width < m.delta {
			return 0, 0, fmt.Errorf("walk: %s jumps near %v, and the walk needs it continuous; spread the jump over a layer, as with math.Tanh", name, mesh.Point(middle))
		}
		if first > second {
			b, fb = middle, fm
		} else {
			a, fa = middle, fm
		}
	}
}
