package mesh

import (
	"fmt"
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
// It is an error if sides cross or touch. For holes, slits, regions and sides
// that are to be periodic, use a [Domain].
func Polygon(corners []Point, size float64) (*Mesh, error) {
	m, err := meshPolygon(corners, size)
	if err != nil {
		return nil, fmt.Errorf("mesh.Polygon: %w", err)
	}
	return m, nil
}

// polygon is a list of distinct corners, counter-clockwise.
type polygon struct {
	corners      []Point
	numbers      []int // of each side, as the user counts them
	area, length float64
}

func meshPolygon(corners []Point, size float64) (*Mesh, error) {
	p, err := newPolygon(corners)
	if err != nil {
		return nil, err
	}
	if err := checkSize(size); err != nil {
		return nil, err
	}
	o := &outline{corners: p.corners, rims: make([]*circle, len(p.corners)), bounds: boxOf(corners...)}
	if o.triangles, err = expectedTriangles(p.area, p.length, len(p.corners), size, o.bounds); err != nil {
		return nil, err
	}
	for s, a := range p.corners {
		b := p.corners[(s+1)%len(p.corners)]
		pieces := piecesOf(distance(a, b), size)
		for i := range pieces {
			o.nodes, o.sides = append(o.nodes, between(a, b, float64(i)/float64(pieces))), append(o.sides, int32(s))
		}
	}
	for i := range o.nodes {
		o.edges, o.mates = append(o.edges, [2]int32{int32(i), int32((i + 1) % len(o.nodes))}), append(o.mates, -1)
	}
	if err := checkSimple(o.nodes, func(i int32) int { return p.numbers[o.sides[i]] }); err != nil {
		return nil, err
	}
	r, err := o.refine(size)
	if err != nil {
		return nil, err
	}
	m, edges := r.mesh(func(int32) bool { return false })
	bySide := make([][]int32, len(p.corners))
	for point, s := range r.sides {
		if s >= 0 {
			bySide[s] = append(bySide[s], edges[point])
		}
	}
	for s, number := range p.numbers {
		m.parts.add("side "+strconv.Itoa(number), bySide[s])
	}
	return m, nil
}

func checkCorners(corners []Point) error {
	for i, p := range corners {
		if !p.inRange() {
			return fmt.Errorf("corner %d is at %v; coordinates must be finite and at most %g in size", i, p, largest)
		}
	}
	return nil
}

func newPolygon(corners []Point) (*polygon, error) {
	if err := checkCorners(corners); err != nil {
		return nil, err
	}
	p, slack := new(polygon), boxOf(corners...).slack()
	for i, c := range corners {
		if distance(c, corners[(i+1)%len(corners)]) > 8*slack {
			p.corners, p.numbers = append(p.corners, c), append(p.numbers, i)
		}
	}
	n := len(p.corners)
	if n < 3 {
		return nil, fmt.Errorf("a polygon needs at least 3 distinct corners, and there are %d", max(n, min(len(corners), 1)))
	}
	for i, c := range p.corners {
		p.area += cross(p.corners[0], c, p.corners[(i+1)%n]) / 2
		p.length += distance(c, p.corners[(i+1)%n])
	}
	if p.area < 0 {
		slices.Reverse(p.corners[1:])
		slices.Reverse(p.numbers)
		p.area = -p.area
	}
	return p, nil
}

// checkSimple finds sides of a ring of points that cross, touch or double back.
// The edge that leaves point i is on side(i).
func checkSimple(ring []Point, side func(i int32) int) error {
	n, slack := int32(len(ring)), 2*boxOf(ring...).slack()
	around := func(i int32) box { return boxOf(ring[i], ring[(i+1)%n]).grown(slack) }
	near := newTree(int(n), around)
	for i := range n {
		a, b := ring[i], ring[(i+1)%n]
		for j := range near.meeting(around(i)) {
			if j == i {
				continue
			}
			c := ring[j]
			at, met := crossing(a, b, c, ring[(j+1)%n], 0)
			verb := "cross"
			if j != (i+1)%n && segmentDistance(c, a, b) <= slack {
				at, met, verb = c, true, "touch"
			}
			if !met {
				continue
			}
			s, t := side(i), side(j)
			if s == t {
				t = side((j + n - 1) % n)
			}
			return fmt.Errorf("sides %d and %d %s at %v (side k starts at corner k); list the corners in order round a boundary that never meets itself",
				min(s, t), max(s, t), verb, at)
		}
	}
	return nil
}
