package mesh

import "math"

// curves is what a mesh knows of the curves that its boundary stands for. It
// refers to no edge by number, so it holds for any mesh of the same polygon.
type curves struct {
	arcs []arc
	tree *tree
}

// arc is a chord, with the domain on its left, and the room that its curve may
// take on its right.
type arc struct {
	a, b   Point
	height float64
	// A curve that is not convex leaves no room, but the chords of a finer mesh
	// cross it, and may do so at the very ends of this one.
	convex bool
	circle *circle // the curve, if that is known
}

const (
	// gentle is the greatest turn of the boundary that is taken for part of a
	// curve: that of a circle in 9 pieces.
	gentle = 40.5 * math.Pi / 180
	// leeway allows for a curvature that varies between the points.
	leeway = 1.5
)

func newCurves(arcs []arc) *curves {
	if len(arcs) == 0 {
		return nil
	}
	return &curves{arcs, newTree(len(arcs), func(i int32) box {
		return boxOf(arcs[i].a, arcs[i].b).grown(arcs[i].height)
	})}
}

// circleCurves returns the curves of the rims. That of a hole needs no room, since
// it lies in the mesh.
func (m *Mesh) circleCurves() *curves {
	var arcs []arc
	for _, e := range m.boundary {
		from, to := m.directed(e)
		if a, b, c := m.points[from], m.points[to], m.rims[e]; c != nil && cross(a, b, c.centre) > 0 {
			arcs = append(arcs, arc{a, b, distance2(a, b) / (4 * c.radius), true, c}) // about twice what it needs
		}
	}
	return newCurves(arcs)
}

// turning returns the angle by which the path abc turns left at b.
func turning(a, b, c Point) float64 { return math.Atan2(cross(a, b, c), b.sub(a).dot(c.sub(b))) }

// inferCurves takes the boundary for a curve where it turns gently at two or
// more points in a row. A lone turn is a corner, and edges in line are straight.
func (m *Mesh) inferCurves() *curves {
	var arcs []arc
	for _, chain := range m.chains() {
		n := len(chain) - 1
		open := chain[0] != chain[n]
		point := func(i int) Point {
			if !open {
				i = (i + n) % n
			}
			return m.points[chain[i]]
		}
		turnAt := func(i int) float64 {
			if open && (i <= 0 || i >= n) {
				return math.Pi
			}
			a, b, c := point(i-1), point(i), point(i+1)
			if altitude(a, b, c) <= 1e-9*distance(a, c)+m.bounds.slack() && b.sub(a).dot(c.sub(b)) > 0 {
				return 0
			}
			return turning(a, b, c)
		}
		bends := func(i int) bool { t := math.Abs(turnAt(i)); return t > 0 && t <= gentle }
		onCurve := func(i int) bool { return bends(i) && (bends(i-1) || bends(i+1)) }
		straight := func(i int) bool { // and no point of inflection
			return turnAt(i) == 0 && !(onCurve(i-1) && onCurve(i+1) && turnAt(i-1)*turnAt(i+1) < 0)
		}
		for i := range n {
			if straight(i) || straight(i+1) {
				continue
			}
			c := arc{a: point(i), b: point(i + 1), convex: true}
			length := distance(c.a, c.b)
			for _, end := range [2][2]int{{i, i - 1}, {i + 1, i + 2}} {
				if !onCurve(end[0]) {
					continue
				}
				// An edge far longer than the next is a straight side beside a curve.
				if next := distance(point(end[0]), point(end[1])); length < 4*next {
					curvature := 2 * turnAt(end[0]) / (length + next)
					c.height = max(c.height, leeway*math.Abs(curvature)*length*length/8)
					c.convex = c.convex && curvature > 0
				}
			}
			if c.height > 0 {
				arcs = append(arcs, c)
			}
		}
	}
	return newCurves(arcs)
}

// foot returns the nearest point on a chord whose curve takes in p.
func (c *curves) foot(p Point, slack float64) (foot Point, ok bool) {
	if c == nil {
		return p, false
	}
	foot, least := p, math.Inf(1)
	for i := range c.tree.meeting(box{p, p}.grown(slack)) {
		arc := c.arcs[i]
		if arc.circle != nil && !(distance(arc.circle.centre, p) <= arc.circle.radius+slack) {
			continue
		}
		along := p.sub(arc.a).dot(arc.b.sub(arc.a)) / distance2(arc.a, arc.b)
		out, room := -cross(arc.a, arc.b, p)/distance(arc.a, arc.b), arc.height
		if arc.convex {
			room *= 4 * along * (1 - along)
		}
		if along >= 0 && along <= 1 && out >= 0 && out <= room+2*slack && out < least {
			foot, least, ok = between(arc.a, arc.b, along), out, true
		}
	}
	return foot, ok
}
