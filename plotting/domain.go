package plotting

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/plotting/internal/bitmap"
)

// Paths draws the paths of walkers in the outline of a mesh, with a ring where
// each starts and a dot where it ends. The mesh may be nil. On an interval it
// draws x against the number of the point.
func Paths(m *mesh.Mesh, paths ...[]mesh.Point) *Figure {
	if isInterval(m) {
		return single(stepsPanel(m, paths))
	}
	p := domainPanel(m, "Paths")
	if p.note == "" {
		p.layers = append(p.layers, outline(m))
	}
	for _, path := range paths {
		c := p.addPoints("", path)
		c.width, c.ends = 0.6, true
		if len(path) > 0 {
			p.note = ""
		}
	}
	p.fit()
	return single(p)
}

// domainPanel returns axes that fit a mesh, or a note that there is none.
func domainPanel(m *mesh.Mesh, title string) *panel {
	p := newPanel()
	p.domain = true
	p.label(title, "x", "y")
	if m == nil || m.NumTriangles() == 0 {
		p.note = "no data"
		return p
	}
	lo, hi := m.Bounds()
	p.xData, p.yData = interval{lo.X, hi.X}, interval{lo.Y, hi.Y}
	p.fit()
	return p
}

// addPoints adds one curve made of separate lines.
func (p *panel) addPoints(label string, lines ...[]mesh.Point) *curve {
	c := p.add(label, nil, nil)
	for _, line := range lines {
		for _, q := range line {
			c.x, c.y = append(c.x, q.X), append(c.y, q.Y)
		}
		c.x, c.y = append(c.x, math.NaN()), append(c.y, math.NaN())
	}
	return c
}

// outline returns the layer that draws the boundary.
func outline(m *mesh.Mesh) func(view) {
	edges, _ := m.PartEdges(mesh.Everywhere) // a name that every mesh has
	var boundary panel
	c := boundary.addPoints("", chainsOf(m, edges)...)
	return func(v view) { v.stroke(draw.LineStyle{Color: ink, Width: 0.75}, c.pieces(v)...) }
}

func chainsOf(m *mesh.Mesh, edges []int) [][]mesh.Point {
	segments := make([][2]mesh.Point, len(edges))
	for i, e := range edges {
		segments[i] = [2]mesh.Point{m.Point(m.Edge(e)[0]), m.Point(m.Edge(e)[1])}
	}
	return chain(segments)
}

// chain joins segments that share an end into lines.
func chain[P comparable](segments [][2]P) [][]P {
	meeting := make(map[P][]int32, len(segments))
	for i, s := range segments {
		meeting[s[0]], meeting[s[1]] = append(meeting[s[0]], int32(i)), append(meeting[s[1]], int32(i))
	}
	used := make([]bool, len(segments))
	extend := func(line []P) []P {
		for grown := true; grown; {
			grown = false
			end := line[len(line)-1]
			for _, i := range meeting[end] {
				if s := segments[i]; !used[i] {
					if s[0] != end {
						s[1] = s[0]
					}
					line, used[i], grown = append(line, s[1]), true, true
					break
				}
			}
		}
		return line
	}
	var lines [][]P
	for i, s := range segments {
		if !used[i] {
			used[i] = true
			line := extend(s[:])
			slices.Reverse(line)
			lines = append(lines, extend(line))
		}
	}
	return lines
}

// pixelGrid is a grid of pixels, from the top left, on a rectangle of the plane.
type pixelGrid struct {
	width, height int
	x, y          interval
}

func (v view) pixels() pixelGrid {
	width, height := pixelsIn(v.Canvas, v.Rectangle)
	return pixelGrid{width, height, interval{v.x.Min, v.x.Max}, interval{v.y.Min, v.y.Max}}
}

func (g pixelGrid) place(p mesh.Point) bitmap.Point {
	return bitmap.Point{X: (p.X - g.x.lo) / (g.x.hi - g.x.lo) * float64(g.width), Y: (g.y.hi - p.Y) / (g.y.hi - g.y.lo) * float64(g.height)}
}

func (g pixelGrid) centre(i, j int) (x, y float64) {
	return g.x.lo + (float64(i)+0.5)/float64(g.width)*(g.x.hi-g.x.lo), g.y.hi - (float64(j)+0.5)/float64(g.height)*(g.y.hi-g.y.lo)
}

// owners returns the triangle under each pixel, or -1.
func (g pixelGrid) owners(m *mesh.Mesh) []int32 {
	return bitmap.Owners(g.width, g.height, m.NumTriangles(), func(t int) [3]bitmap.Point {
		c := m.Corners(t)
		return [3]bitmap.Point{g.place(c[0]), g.place(c[1]), g.place(c[2])}
	})
}
