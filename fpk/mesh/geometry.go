package mesh

import (
	"fmt"
	"math"
)

// Point is a point of the plane.
type Point struct{ X, Y float64 }

// String writes the point as (x, y).
func (p Point) String() string { return fmt.Sprintf("(%.12g, %.12g)", p.X, p.Y) }

const (
	epsilon = 0x1p-52

	// Lengths stay between these so that their fourth powers are normal numbers.
	largest, smallest = 1e60, 1e-60

	// rounding, times the size of a point's coordinates, bounds the error that
	// a few operations on them leave.
	rounding = 32 * epsilon
)

func (p Point) sub(q Point) Point         { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) plus(q Point) Point        { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) times(s float64) Point     { return Point{float64(s * p.X), float64(s * p.Y)} }
func (p Point) dot(q Point) float64       { return float64(p.X*q.X) + float64(p.Y*q.Y) }
func (p Point) less(q Point) bool         { return p.X < q.X || p.X == q.X && p.Y < q.Y }
func (p Point) magnitude() float64        { return max(math.Abs(p.X), math.Abs(p.Y)) }
func (p Point) inRange() bool             { return p.magnitude() <= largest }
func midpoint(a, b Point) Point           { return Point{(a.X + b.X) / 2, (a.Y + b.Y) / 2} }
func distance(a, b Point) float64         { return math.Sqrt(distance2(a, b)) }
func distance2(a, b Point) float64        { return a.sub(b).dot(a.sub(b)) }
func longest2(a, b, c Point) float64      { return max(distance2(a, b), distance2(b, c), distance2(c, a)) }
func altitude(a, b, c Point) float64      { return math.Abs(cross(a, b, c)) / math.Sqrt(longest2(a, b, c)) }
func between(a, b Point, t float64) Point { return Point{lerp(a.X, b.X, t), lerp(a.Y, b.Y, t)} }

// lerp goes from a at t = 0 to b at t = 1. It is exact at both ends and where
// a equals b.
func lerp(a, b, t float64) float64 {
	if t == 1 {
		return b
	}
	return a + float64(t*(b-a))
}

// cross is twice the area of the triangle abc, negative if that is clockwise.
//
// Here and elsewhere, converting a product forbids fusing it with a sum, which
// only some processors do. They would break ties differently and make other meshes.
func cross(a, b, c Point) float64 {
	return float64((b.X-a.X)*(c.Y-a.Y)) - float64((b.Y-a.Y)*(c.X-a.X))
}

// degenerate reports whether rounding could account for the area of abc.
func degenerate(a, b, c Point) bool {
	longest := math.Sqrt(longest2(a, b, c))
	least := max(1e-13*longest, 2*rounding*max(a.magnitude(), b.magnitude(), c.magnitude()), smallest)
	return !(math.Abs(cross(a, b, c)) > least*longest)
}

// spoilt reports whether abc is degenerate or clockwise.
func spoilt(a, b, c Point) bool { return degenerate(a, b, c) || cross(a, b, c) < 0 }

// roomy reports whether the triangle abc, cut from c to the point p of ab, keeps
// a quarter of each piece if that point moves to q.
func roomy(a, b, c, p, q Point) bool {
	return cross(a, q, c) > cross(a, p, c)/4 && cross(q, b, c) > cross(p, b, c)/4
}

// segmentDistance is the distance from p to the segment ab.
func segmentDistance(p, a, b Point) float64 {
	switch along := p.sub(a).dot(b.sub(a)); {
	case along <= 0:
		return distance(p, a)
	case along >= distance2(a, b):
		return distance(p, b)
	}
	return math.Abs(cross(a, b, p)) / distance(a, b)
}

// crossing returns the point at which the segments ab and cd cross, if each
// has its ends more than slack away from the other's line, on both sides.
func crossing(a, b, c, d Point, slack float64) (Point, bool) {
	apart := func(u, v, least float64) bool { return min(u, v) < -least && max(u, v) > least }
	u, v := cross(c, d, a), cross(c, d, b)
	if !apart(u, v, slack*distance(c, d)) || !apart(cross(a, b, c), cross(a, b, d), slack*distance(a, b)) {
		return Point{}, false
	}
	return between(a, b, u/(u-v)), true
}

// box is a closed rectangle with sides along the axes.
type box struct{ lo, hi Point }

var emptyBox = box{Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}}

func boxOf(points ...Point) box {
	b := emptyBox
	for _, p := range points {
		b.add(p)
	}
	return b
}

func (b *box) add(p Point) {
	if p.X < b.lo.X {
		b.lo.X = p.X
	}
	if p.X > b.hi.X {
		b.hi.X = p.X
	}
	if p.Y < b.lo.Y {
		b.lo.Y = p.Y
	}
	if p.Y > b.hi.Y {
		b.hi.Y = p.Y
	}
}

func (b box) grown(by float64) box {
	return box{Point{b.lo.X - by, b.lo.Y - by}, Point{b.hi.X + by, b.hi.Y + by}}
}

func (b *box) meets(c *box) bool {
	return b.lo.X <= c.hi.X && c.lo.X <= b.hi.X && b.lo.Y <= c.hi.Y && c.lo.Y <= b.hi.Y
}

// slack is the rounding error of a point in the box.
func (b box) slack() float64 { return rounding * max(b.lo.magnitude(), b.hi.magnitude()) }

// extent is the longer side of the box.
func (b box) extent() float64 { return b.hi.sub(b.lo).magnitude() }
