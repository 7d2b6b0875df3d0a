package plotting

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Cut draws fields along the segment from (x0, y0) to (x1, y1), with their jumps
// between triangles. The axis is x for a level segment, y for an upright one,
// and otherwise the distance from the start. Name the curves with Legend. On an
// interval y is ignored.
func Cut(x0, y0, x1, y1 float64, fields ...fpk.Field) *Figure {
	p := newPanel()
	flat := len(fields) > 0 && !slices.ContainsFunc(fields, func(u fpk.Field) bool { return !isInterval(u.Mesh()) })
	if flat {
		y0, y1 = 0, 0
	}
	length := math.Hypot(x1-x0, y1-y0)
	title := fmt.Sprintf("Cut from (%s, %s) to (%s, %s)", number(x0), number(y0), number(x1), number(y1))
	name, from, to := "distance", 0.0, length
	switch {
	case !drawable(length*length, true):
		p.label("Cut", name, "u")
		p.note = fmt.Sprintf("a cut needs two different, finite ends, not (%g, %g) and (%g, %g)", x0, y0, x1, y1)
		return single(p)
	case flat:
		title, name, from, to = "u(x)", "x", x0, x1
	case y0 == y1:
		title, name, from, to = "Cut along y = "+number(y0), "x", x0, x1
	case x0 == x1:
		title, name, from, to = "Cut along x = "+number(x0), "y", y0, y1
	}
	p.label(title, name, "u")
	meshes, hits := 0, 0
	for _, u := range fields {
		c := p.add("", nil, nil)
		if u.Mesh() == nil {
			continue
		}
		meshes++
		p.warnings = append(p.warnings, u.Warnings()...)
		c.x, c.y = section(u.Mesh(), u.InTriangle, mesh.Point{X: x0, Y: y0}, mesh.Point{X: x1, Y: y1})
		for i, s := range c.x {
			c.x[i] = from + s*(to-from)
			if !math.IsNaN(c.y[i]) {
				hits++
			}
		}
	}
	if meshes > 0 && hits == 0 {
		p.note = "no values on the cut: does it cross the domain?"
	}
	p.xData = interval{min(from, to), max(from, to)}
	p.fit()
	return single(p)
}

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
