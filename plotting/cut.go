package plotting

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// section returns a surface's values along the segment from a to b, at
// fractions s of the way. It follows each triangle's piece from edge to edge,
// so jumps are upright, and gives NaN outside the mesh.
func section(m *mesh.Mesh, value surface, a, b mesh.Point) (s, values []float64) {
	if isInterval(m) {
		a.Y, b.Y = 0, 0
	}
	breaks := []float64{0, 1}
	dx, dy := b.X-a.X, b.Y-a.Y
	side := func(p mesh.Point) float64 { return dx*(p.Y-a.Y) - dy*(p.X-a.X) }
	for e := range m.NumEdges() {
		p, q := m.Point(m.Edge(e)[0]), m.Point(m.Edge(e)[1])
		if u, v := side(p), side(q); u != v && (u <= 0 && v >= 0 || u >= 0 && v <= 0) {
			w := u / (u - v)
			if at := ((p.X+w*(q.X-p.X)-a.X)*dx + (p.Y+w*(q.Y-p.Y)-a.Y)*dy) / (dx*dx + dy*dy); at > 0 && at < 1 {
				breaks = append(breaks, at)
			}
		}
	}
	slices.Sort(breaks)
	for i := 1; i < len(breaks); i++ {
		from, to := breaks[i-1], breaks[i]
		if to-from < 1e-10 {
			continue
		}
		t, ok := m.LocateStrictly(a.X+(from+to)/2*dx, a.Y+(from+to)/2*dy)
		if !ok {
			s, values = append(s, from), append(values, math.NaN())
			continue
		}
		n := 2 + int(200*(to-from))
		for k := range n + 1 {
			at := from + (to-from)*float64(k)/float64(n)
			s, values = append(s, at), append(values, value(t, a.X+at*dx, a.Y+at*dy))
		}
	}
	return s, values
}
