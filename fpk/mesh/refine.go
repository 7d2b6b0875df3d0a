package mesh

import (
	"fmt"
	"slices"
)

// Refine returns the mesh in which each triangle is cut into four at the
// midpoints of its edges, which halves h. Triangle t becomes triangles 4t to
// 4t+3. The domain, the parts, the regions and the numbers of the old points stay
// the same, so a refined [Disc] is no rounder than it was. On an [Interval], cell i
// becomes cells 2i and 2i+1, and the points are numbered anew.
//
// It panics if the result would have more than [MaxTriangles] triangles, or
// triangles so small that rounding would lose them.
func (m *Mesh) Refine() *Mesh {
	if m.Dimension() == 1 {
		fine, _, err := m.halveCells(slices.Repeat([]int{1}, len(m.knots)-1))
		if err != nil {
			panic(fmt.Errorf("mesh.Refine: %w", err))
		}
		return fine
	}
	if err := checkCount(4 * float64(len(m.triangles))); err != nil {
		panic(fmt.Errorf("mesh.Refine: %w", err))
	}
	old := int32(len(m.points))
	points := append(make([]Point, 0, len(m.points)+len(m.edges)), m.points...)
	for _, v := range m.edges {
		points = append(points, midpoint(m.points[v[0]], m.points[v[1]]))
	}
	triangles := make([][3]int32, 0, 4*len(m.triangles))
	for t, v := range m.triangles {
		e := m.triangleEdges[t]
		a, b, c := old+e[0], old+e[1], old+e[2]
		if degenerate(points[a], points[b], points[c]) {
			panic(fmt.Errorf("mesh.Refine: the pieces of triangle %d, at %v, would be lost in the rounding of the coordinates; move the domain to the origin", t, points[a]))
		}
		triangles = append(triangles, [3]int32{v[0], c, b}, [3]int32{c, v[1], a}, [3]int32{b, a, v[2]}, [3]int32{a, b, c})
	}
	fine := assemble(points, triangles)
	fine.inherit(m, false, func(e int32) int32 { return old + e }, func(t int) int { return t / 4 })
	return fine
}

// inherit gives a mesh that is still being built all that is known of the one
// that it refines, whose edges were cut at middle, or not if that is negative.
// If it is round, the new points on the rims are on their circles.
func (m *Mesh) inherit(coarse *Mesh, round bool, middle func(edge int32) int32, parent func(t int) int) {
	appendPieces := func(pieces []int32, e int32) []int32 {
		ends, p := coarse.edges[e], middle(e)
		if p >= 0 {
			first, _ := m.findEdge(ends[0], p)
			pieces, ends[0] = append(pieces, first), p
		}
		last, _ := m.findEdge(ends[0], ends[1])
		return append(pieces, last)
	}
	m.notes, m.linkNote, m.curves = coarse.notes, coarse.linkNote, coarse.curves
	if round && coarse.Curved() { // the polygon has changed
		m.rims = map[int32]*circle{}
		for e, c := range coarse.rims {
			for _, piece := range appendPieces(nil, e) {
				m.rims[piece] = c
			}
		}
		m.curves = m.circleCurves()
	}
	m.twins, m.links = m.inheritPairs(coarse, coarse.twins, middle), m.inheritPairs(coarse, coarse.links, middle)
	m.inheritMisfits(coarse, middle)
	m.inheritRegions(coarse, parent)
	for name, edges := range coarse.parts {
		pieces := make([]int32, 0, 2*len(edges))
		for _, e := range edges {
			pieces = appendPieces(pieces, e)
		}
		m.parts.add(name, pieces)
	}
}
