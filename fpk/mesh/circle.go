package mesh

import (
	"fmt"
	"math"
)

// circle is a curve that edges stand for.
type circle struct {
	centre Point
	radius float64
}

func (c *circle) check() error {
	if !c.centre.inRange() {
		return fmt.Errorf("the centre is %v; coordinates must be finite and at most %g in size", c.centre, largest)
	}
	if !(c.radius > 0 && c.radius <= largest) {
		return fmt.Errorf("the radius is %g; it must be positive and at most %g", c.radius, largest)
	}
	return nil
}

// nearest returns the point of the circle that is nearest to p.
func (c *circle) nearest(p Point) Point {
	return between(c.centre, p, c.radius/distance(c.centre, p))
}

func (c *circle) angle(p Point) float64 { return math.Atan2(p.Y-c.centre.Y, p.X-c.centre.X) }

// at returns the point at an angle, and at a multiple of the radius.
func (c *circle) at(angle, scale float64) Point {
	sin, cos := math.Sincos(angle)
	return c.centre.plus(Point{cos, sin}.times(scale * c.radius))
}

// toward returns the point of the circle that is as far from a as p is, and on
// the same side of it. The point a is on the circle.
func (c *circle) toward(a, p Point) Point {
	half, arm := distance(a, p)/(2*c.radius), a.sub(c.centre) // the sine of half the angle
	sin := math.Copysign(2*half*math.Sqrt(1-float64(half*half)), cross(c.centre, a, p))
	return a.sub(arm.times(2 * half * half)).plus(Point{-arm.Y, arm.X}.times(sin))
}

// cuts reports whether ab reaches both into the circle and out of it.
func (c *circle) cuts(a, b Point, reach float64) bool {
	return segmentDistance(c.centre, a, b) < c.radius-reach && max(distance(c.centre, a), distance(c.centre, b)) > c.radius+reach
}

// meetSegment returns where ab crosses the circle, or comes within reach as a tangent.
func (c *circle) meetSegment(a, b Point, reach float64) (points []Point) {
	length := distance(a, b)
	along := b.sub(a).times(1 / length)
	left, height := Point{-along.Y, along.X}, cross(a, b, c.centre)/length
	foot, half := c.centre.sub(left.times(height)), 0.0
	if a.X == b.X {
		foot.X = a.X
	}
	if a.Y == b.Y {
		foot.Y = a.Y
	}
	if depth := c.radius - math.Abs(height); depth < -reach {
		return nil
	} else if depth > reach {
		half = math.Sqrt(depth * (c.radius + math.Abs(height)))
	}
	for _, way := range []float64{-half, half} {
		if p := foot.plus(along.times(way)); p.sub(a).dot(along) >= 0 && p.sub(b).dot(along) <= 0 {
			points = append(points, p)
		}
	}
	return points
}

// meetCircle returns where two circles cross, or come within reach as tangents.
func (c *circle) meetCircle(d *circle, reach float64) []Point {
	apart := distance(c.centre, d.centre)
	depth := min(c.radius+d.radius-apart, apart-math.Abs(c.radius-d.radius))
	if depth < -reach || apart <= reach {
		return nil
	}
	along := d.centre.sub(c.centre).times(1 / apart)
	x := (apart + (c.radius-d.radius)*(c.radius+d.radius)/apart) / 2
	if depth <= reach {
		return []Point{c.centre.plus(along.times(math.Copysign(c.radius, x)))}
	}
	foot, up := c.centre.plus(along.times(x)), Point{-along.Y, along.X}.times(math.Sqrt(max(0, (c.radius-x)*(c.radius+x))))
	return []Point{foot.plus(up), foot.sub(up)}
}
