package mesh

import (
	"fmt"
	"slices"
)

// Refine returns the mesh in which each triangle is cut into four at the
// midpoints of its edges, which halves h. Triangle t becomes triangles 4t to
// 4t+3. The domain, the boundary parts and the numbers of the old points stay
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
	fine.inherit(m, func(e int32) int32 { return old + e })
	return fine
}

// inherit gives a mesh that is still being built the notes, curves and parts of
// the one that it refines, whose edges were cut at middle, or not if that is negative.
func (m *Mesh) inherit(coarse *Mesh, middle func(edge int32) int32) {
	m.notes, m.curves = coarse.notes, coarse.curves
	if m.rim != nil { // the polygon has changed
		m.curves = m.circleCurves()
	}
	m.twins, m.links = m.inheritPairs(coarse, coarse.twins, middle), m.inheritPairs(coarse, coarse.links, middle)
	m.inheritMisfits(coarse, middle)
	for name, edges := range coarse.parts {
		pieces := make([]int32, 0, 2*len(edges))
		add := func(a, b int32) {
			e, _ := m.findEdge(a, b)
			pieces = append(pieces, e)
		}
		for _, e := range edges {
			if ends, p := coarse.edges[e], middle(e); p < 0 {
				add(ends[0], ends[1])
			} else {
				add(ends[0], p)
				add(p, ends[1])
			}
		}
		m.addPart(name, pieces)
	}
}
