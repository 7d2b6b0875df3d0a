package plotting

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// Pictures on an interval, which are curves.

func isInterval(m *mesh.Mesh) bool { return m != nil && m.Dimension() == 1 }

// profile returns the graph of a surface on an interval, with its jumps.
func profile(m *mesh.Mesh, value surface) (x, y []float64) {
	for t := 0; t < m.NumTriangles(); t += 2 {
		a, b := cellOf(m, t)
		n := 2 + int(200*(b-a)/m.Area())
		for k := range n + 1 {
			at := b
			if k < n {
				at = a + (b-a)*float64(k)/float64(n)
			}
			x, y = append(x, at), append(y, value(t, at, 0))
		}
	}
	return x, y
}

// cellOf returns the ends of the cell that holds triangle t.
func cellOf(m *mesh.Mesh, t int) (a, b float64) {
	c := m.Corners(t &^ 1)
	return c[0].X, c[1].X
}

// profilePanel draws a surface on an interval.
func profilePanel(m *mesh.Mesh, title, quantity string, value surface) *panel {
	p := newPanel()
	p.label(title, "x", quantity)
	x, y := profile(m, value)
	p.add("", x, y)
	p.fit()
	return p
}

// profileFrames draws one surface on an interval for each caption, as an animation.
func profileFrames(m *mesh.Mesh, captions []string, frame func(i int) surface) *panel {
	p := newPanel()
	p.label("u(x, t)", "x", "u")
	c := p.add("", nil, nil)
	for i := range captions {
		x, y := profile(m, frame(i))
		c.x, c.y = append(append(c.x, x...), math.NaN()), append(append(c.y, y...), math.NaN())
	}
	p.captions = captions
	c.shown = func(i int) bool { return i*len(captions)/len(c.x) == p.frame }
	p.fit()
	return p
}

// cellsPanel draws the lengths of an interval's cells, its named ends and its regions.
func cellsPanel(m *mesh.Mesh) *panel {
	const mostMarked = 64
	p, cells := newPanel(), m.NumTriangles()/2
	p.label(fmt.Sprintf("%d cells, h = %s", cells, number(m.Size())), "x", "length of the cell")
	all := p.add("", nil, nil)
	for t := 0; t < m.NumTriangles(); t += 2 {
		a, b := cellOf(m, t)
		all.x, all.y = append(all.x, a, b), append(all.y, b-a, b-a)
	}
	all.markers, all.width = cells <= mostMarked, 1
	for _, name := range m.Parts() {
		edges, _ := m.PartEdges(name) // a name that the mesh has
		c := p.add(name, nil, nil)
		for _, e := range edges {
			x := m.Point(m.Edge(e)[0]).X
			c.x, c.y = append(c.x, x, x, math.NaN()), append(c.y, 0, m.Size(), math.NaN())
		}
		c.width = 2.25
	}
	p.layers = append(p.layers, p.regionBands(m))
	p.xData = interval{slices.Min(all.x), slices.Max(all.x)}.padded(0.02, false)
	p.fit()
	return p
}

// stepsPanel draws walkers' paths on an interval, from one point to the next.
func stepsPanel(m *mesh.Mesh, paths [][]mesh.Point) *panel {
	p := newPanel()
	p.label("Paths", "step", "x")
	for _, path := range paths {
		c := p.add("", nil, nil)
		for i, q := range path {
			c.x, c.y = append(c.x, float64(i)), append(c.y, q.X)
		}
		c.width, c.ends = 0.6, true
	}
	lo, hi := m.Bounds()
	p.yData = interval{lo.X, hi.X}
	p.fit()
	return p
}
