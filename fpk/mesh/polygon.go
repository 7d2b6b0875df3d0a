package mesh

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Polygon returns a mesh of a simple polygon in which no edge is longer than
// size. The corners may run either way round, and may repeat the first at the
// end. The side from corners[k] to the next corner is the boundary part
// "side k": "side 0", "side 1" and so on.
//
// Triangles are nearly equilateral, and shrink toward short sides and narrow
// places. No angle is below 28°, except between two sides that meet at less
// than 60°. Where a strip is so narrow that this would take hundreds of
// thousands of extra triangles, it gets thin ones, and [Mesh.Notes] says so.
//
// It is an error if sides cross or touch.
func Polygon(corners []Point, size float64) (*Mesh, error) {
	m, err := meshPolygon(corners, size)
	if err != nil {
		return nil, fmt.Errorf("mesh.Polygon: %w", err)
	}
	return m, nil
}

// spacing is the length that edges aim for, as a fraction of the longest
// allowed. The margin leaves room where fronts of triangles meet.
const spacing = 0.8

// outline is a polygon, counter-clockwise, with its sides cut into short edges.
type outline struct {
	corners   []Point
	numbers   []int   // of each side, as the user counts them
	points    []Point // the corners and the cuts, in order
	sides     []int32 // the side of the edge that leaves each point
	bounds    box
	triangles float64 // an estimate, for a mesh with no grading
}

func meshPolygon(corners []Point, size float64) (*Mesh, error) {
	o, err := newOutline(corners, size)
	if err != nil {
		return nil, err
	}
	if err := o.checkSimple(); err != nil {
		return nil, err
	}
	budget := min(2*o.triangles+100*float64(len(o.corners))+200_000, MaxTriangles)
	r := newRefiner(o, size, 100*o.bounds.slack())
	if !r.run(int(budget)) {
		if r = newRefiner(o, size, size/16); !r.run(MaxTriangles) {
			return nil, fmt.Errorf("the size is %g: it would have more than %d triangles, which is the limit; use a larger size", size, MaxTriangles)
		}
	}
	r.smooth()
	triangles := make([][3]int32, len(r.from)/3)
	for t := range triangles {
		triangles[t] = [3]int32(r.from[3*t:])
		if a, b, c := r.ends(int32(3 * t)); degenerate(a, b, c) {
			return nil, fmt.Errorf("near %v the polygon is so narrow that a triangle is lost in the rounding of the coordinates; widen it or leave that part out", a)
		}
	}
	m := assemble(r.points, triangles)
	edges := make([][]int32, len(o.corners))
	for h, twin := range r.twin {
		if twin < 0 {
			e, _ := m.findEdge(r.from[h], r.from[next(int32(h))])
			edges[r.sides[r.from[h]]] = append(edges[r.sides[r.from[h]]], e)
		}
	}
	for s, number := range o.numbers {
		m.addPart("side "+strconv.Itoa(number), edges[s])
	}
	if at, angle, found := r.worst(); found {
		m.notes = []string{fmt.Sprintf("the polygon is too narrow near %v for well-shaped triangles; one there has an angle of %.2g°", at, angle)}
	}
	return m, nil
}

func newOutline(corners []Point, size float64) (*outline, error) {
	for i, p := range corners {
		if !p.inRange() {
			return nil, fmt.Errorf("corner %d is at %v; coordinates must be finite and at most %g in size", i, p, largest)
		}
	}
	if err := checkSize(size); err != nil {
		return nil, err
	}
	o := &outline{bounds: boxOf(corners...)}
	for i, p := range corners {
		if distance(p, corners[(i+1)%len(corners)]) > 8*o.bounds.slack() {
			o.corners, o.numbers = append(o.corners, p), append(o.numbers, i)
		}
	}
	n := len(o.corners)
	if n < 3 {
		return nil, fmt.Errorf("a polygon needs at least 3 distinct corners, and there are %d", max(n, min(len(corners), 1)))
	}
	var area, length float64
	for i, p := range o.corners {
		area += cross(o.corners[0], p, o.corners[(i+1)%n]) / 2
		length += distance(p, o.corners[(i+1)%n])
	}
	if area < 0 {
		slices.Reverse(o.corners[1:])
		slices.Reverse(o.numbers)
	}
	step := spacing * size
	o.triangles = math.Abs(area)/step/step/(math.Sqrt(3)/4) + length/step + float64(n)
	if err := checkCount(o.triangles); err != nil {
		return nil, fmt.Errorf("the size is %g: %w", size, err)
	}
	if err := checkResolved(min(step, length), o.bounds); err != nil {
		return nil, err
	}
	for s, a := range o.corners {
		b := o.corners[(s+1)%n]
		l := distance(a, b)
		pieces := max(1, math.Round(l/step), math.Ceil(l/(0.95*size)))
		for i := range int(pieces) {
			o.points, o.sides = append(o.points, between(a, b, float64(i)/pieces)), append(o.sides, int32(s))
		}
	}
	return o, nil
}

// checkSimple finds sides that cross, touch or double back.
func (o *outline) checkSimple() error {
	n, slack := int32(len(o.points)), 2*o.bounds.slack()
	around := func(i int32) box { return boxOf(o.points[i], o.points[(i+1)%n]).grown(slack) }
	near := newTree(int(n), around)
	for i := range n {
		a, b := o.points[i], o.points[(i+1)%n]
		for j := range near.meeting(around(i)) {
			if j == i {
				continue
			}
			c, other := o.points[j], o.sides[j]
			at, met := crossing(a, b, c, o.points[(j+1)%n], 0)
			verb := "cross"
			if j != (i+1)%n && segmentDistance(c, a, b) <= slack {
				at, met, verb = c, true, "touch"
			}
			if !met {
				continue
			}
			if other == o.sides[i] {
				other = o.sides[(j+n-1)%n]
			}
			s, t := o.numbers[o.sides[i]], o.numbers[other]
			return fmt.Errorf("sides %d and %d %s at %v (side k starts at corner k); list the corners in order round a boundary that never meets itself",
				min(s, t), max(s, t), verb, at)
		}
	}
	return nil
}
