package mesh

import (
	"fmt"
	"math"
)

// labels words the numbers in an error as the user knows them. The zero value
// uses the mesh's own; a file has its tags.
type labels struct{ nodes, elements []int64 }

func (l labels) point(i int32) string {
	if l.nodes != nil {
		return fmt.Sprintf("node %d", l.nodes[i])
	}
	return fmt.Sprintf("point %d", i)
}

func (l labels) triangle(t int32) string {
	if l.elements != nil {
		return fmt.Sprintf("element %d", l.elements[t])
	}
	return fmt.Sprintf("triangle %d", t)
}

// checked makes a mesh of triangles that may have any fault but a point's
// number out of range, and keeps the slices.
//
// Once every triangle runs counter-clockwise and each inner edge has one on
// either side, the number of triangles over a point is the number of times
// that the boundary winds round it. So the remaining faults all show on the
// boundary, and only that is searched.
func checked(points []Point, triangles [][3]int32, l labels) (*Mesh, error) {
	for i, p := range points {
		if !p.inRange() {
			return nil, fmt.Errorf("%s is at %v; coordinates must be finite and at most %g in size", l.point(int32(i)), p, largest)
		}
	}
	for t, v := range triangles {
		if a, b, c := points[v[0]], points[v[1]], points[v[2]]; degenerate(a, b, c) {
			return nil, fmt.Errorf("%s is degenerate: its corners %v, %v and %v lie on one line, to within rounding; remove it or move a corner",
				l.triangle(int32(t)), a, b, c)
		}
	}
	m := &Mesh{points: points, triangles: triangles}
	if c := m.connect(); c != nil {
		return nil, m.explain(c, l)
	}
	if err := m.checkContacts(l); err != nil {
		return nil, err
	}
	if err := m.checkNesting(l); err != nil {
		return nil, err
	}
	m.curves = m.inferCurves()
	return m, nil
}

// explain says why an edge has two triangles on one side.
func (m *Mesh) explain(c *clash, l labels) error {
	seen := map[[3]int32]int32{}
	for _, t := range c.triangles {
		if first, ok := seen[m.triangles[t]]; ok {
			p := m.Corners(int(t))
			return fmt.Errorf("%s is a duplicate of %s, with corners %v, %v and %v; list each triangle once",
				l.triangle(t), l.triangle(first), p[0], p[1], p[2])
		}
		seen[m.triangles[t]] = t
	}
	edge := fmt.Sprintf("the edge from %s at %v to %s at %v", l.point(c.edge[0]), m.points[c.edge[0]], l.point(c.edge[1]), m.points[c.edge[1]])
	t := c.triangles
	if len(t) > 2 {
		return fmt.Errorf("%s belongs to %d triangles, among them %s, %s and %s; in a conforming mesh it has at most two",
			edge, len(t), l.triangle(t[0]), l.triangle(t[1]), l.triangle(t[2]))
	}
	return fmt.Errorf("%s and %s overlap: both lie on the same side of %s, so the mesh is folded there", l.triangle(t[0]), l.triangle(t[1]), edge)
}

// seamWidth is the widest gap, as a fraction of the height of the triangles
// beside it, that is taken for a fault and not for a slit in the domain. It
// covers coordinates that were saved with six digits.
const seamWidth = 1e-4

// unjoined is the error for triangles that touch without sharing their points.
type unjoined struct{ error }

// checkContacts finds boundary edges that touch or cross other than at a point
// that they share.
func (m *Mesh) checkContacts(l labels) error {
	reach := make([]float64, len(m.points))
	for i := range reach {
		reach[i] = math.Inf(1)
	}
	for t, v := range m.triangles {
		c := m.Corners(t)
		r := seamWidth*altitude(c[0], c[1], c[2]) + rounding/4*c[0].magnitude()
		for _, i := range v {
			reach[i] = min(reach[i], r)
		}
	}
	around := func(i int32) box {
		v := m.edges[m.boundary[i]]
		return boxOf(m.points[v[0]], m.points[v[1]]).grown(max(reach[v[0]], reach[v[1]]))
	}
	near := newTree(len(m.boundary), around)
	var crossed error // reported last, since a seam that is slightly open also crosses itself
	for i, e := range m.boundary {
		v, t := m.edges[e], m.edgeTriangles[e][0]
		a, b := m.points[v[0]], m.points[v[1]]
		for j := range near.meeting(around(int32(i))) {
			f := m.boundary[j]
			w, shared := m.edges[f], false
			for _, k := range w {
				if k == v[0] || k == v[1] {
					shared = true
					continue
				}
				p, r := m.points[k], min(reach[k], reach[v[0]], reach[v[1]])
				if segmentDistance(p, a, b) > r {
					continue
				}
				for _, end := range v {
					if distance(p, m.points[end]) <= 2*r {
						return unjoined{fmt.Errorf("%s and %s coincide at %v, so the triangles on the two sides are not joined; merge the points that coincide",
							l.point(min(k, end)), l.point(max(k, end)), p)}
					}
				}
				return unjoined{fmt.Errorf("the mesh is not conforming: %s at %v is a hanging node on the edge of %s from %v to %v; split that triangle there",
					l.point(k), p, l.triangle(t), a, b)}
			}
			if shared || crossed != nil {
				continue
			}
			c, d := m.points[w[0]], m.points[w[1]]
			if p, ok := crossing(a, b, c, d, boxOf(a, b, c, d).slack()/8); ok {
				crossed = fmt.Errorf("%s and %s overlap: their edges cross at %v", l.triangle(t), l.triangle(m.edgeTriangles[f][0]), p)
			}
		}
	}
	return crossed
}

// checkNesting finds a piece of the mesh that lies on top of another with no
// crossing of their boundaries. What lies outside a boundary edge is the same
// all along its chain, so one edge of each is tried.
func (m *Mesh) checkNesting(l labels) error {
	chains := m.chains()
	if len(chains) == 1 {
		return nil
	}
	for _, chain := range chains {
		e, _ := m.findEdge(chain[0], chain[1])
		own := m.edgeTriangles[e][0]
		p := midpoint(m.points[chain[0]], m.points[chain[1]])
		slack := boxOf(m.points[chain[0]], m.points[chain[1]]).slack() / 8
		for t := range m.tree().meeting(boxOf(p).grown(slack)) {
			if t != own && m.place(t, p, slack) != outside {
				return fmt.Errorf("%s and %s overlap at %v", l.triangle(min(own, t)), l.triangle(max(own, t)), p)
			}
		}
	}
	return nil
}

func checkSize(size float64) error {
	if !(size > 0) || math.IsInf(size, 0) {
		return fmt.Errorf("the size is %g; it is the length of the longest edge, and must be positive and finite", size)
	}
	return nil
}

// checkResolved refuses a spacing of points that is too fine for a place.
func checkResolved(spacing float64, b box) error {
	if spacing <= max(1000*b.slack(), 1000*smallest) {
		return fmt.Errorf("edges of length %.3g would be lost in the rounding of the coordinates; move the domain to the origin, change the unit of length or use a larger size", spacing)
	}
	return nil
}
