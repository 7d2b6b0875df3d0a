package mesh

import (
	"cmp"
	"math"
)

// stroke is a side of a figure, or its whole circle. A closed figure is on its left.
type stroke struct {
	figure *figure
	number int // of the side, as the user counts them
	a, b   Point
}

func (s stroke) bounds() box {
	if s.figure.circle != nil {
		return s.figure.bounds
	}
	return boxOf(s.a, s.b)
}

func (s stroke) distance(p Point) float64 {
	if c := s.figure.circle; c != nil {
		return math.Abs(distance(p, c.centre) - c.radius)
	}
	return segmentDistance(p, s.a, s.b)
}

// order compares two points of a stroke by how far along it they are.
func (s stroke) order(p, q Point) int {
	if c := s.figure.circle; c != nil {
		return cmp.Compare(c.angle(p), c.angle(q))
	}
	return cmp.Compare(p.sub(q).dot(s.b.sub(s.a)), 0)
}

// meetings returns where two strokes cross, or come within reach as tangents. It
// may leave out the ends of a segment.
func (s stroke) meetings(t stroke, reach float64) []Point {
	c, d := s.figure.circle, t.figure.circle
	switch {
	case c != nil && d != nil:
		return c.meetCircle(d, reach)
	case c != nil:
		return c.meetSegment(t.a, t.b, reach)
	case d != nil:
		return d.meetSegment(s.a, s.b, reach)
	case distance2(s.a, s.b) > distance2(t.a, t.b): // the shorter gives more digits
		s, t = t, s
	}
	p, ok := crossing(s.a, s.b, t.a, t.b, reach)
	if !ok {
		// A flat crossing may have an end within reach of the other's line, but far from the crossing.
		if p, ok = crossing(s.a, s.b, t.a, t.b, 0); !ok || min(s.distance(t.a), s.distance(t.b), t.distance(s.a), t.distance(s.b)) <= reach {
			return nil
		}
	}
	if t.a.X == t.b.X {
		p.X = t.a.X
	}
	if t.a.Y == t.b.Y {
		p.Y = t.a.Y
	}
	return []Point{p}
}
