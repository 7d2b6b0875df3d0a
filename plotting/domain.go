package plotting

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/plotting/internal/bitmap"
)

// Mesh draws the triangles, and each region and each named part of the boundary
// in a colour of its own. For an interval it draws the lengths of the cells.
func Mesh(m *mesh.Mesh) *Figure {
	if isInterval(m) {
		return single(cellsPanel(m))
	}
	p := domainPanel(m, "Mesh")
	if p.note != "" {
		return single(p)
	}
	p.plot.Title.Text = fmt.Sprintf("%d triangles, h = %s", m.NumTriangles(), number(m.Size()))
	for _, name := range m.Parts() {
		edges, err := m.PartEdges(name)
		if err != nil {
			continue
		}
		c := p.addPoints(name, chainsOf(m, edges)...)
		c.width = 2.25
	}
	colours := p.regionColours(m)
	p.layers = append(p.layers, func(v view) { drawEdges(v, m, colours) }, outline(m))
	return single(p)
}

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

// mostStrokes is the number of separate lines above which an image of them is
// smaller, and quicker to make and to view.
const mostStrokes = 8000

var edgeColour = color.RGBA{0x4a, 0x5a, 0x6a, 255}

// drawEdges draws the edges, over the triangles' colours if they have any.
func drawEdges(v view, m *mesh.Mesh, colours []color.RGBA) {
	grid := v.pixels()
	var seen int
	var lines [][]vg.Point
	sheet := bitmap.NewInk(grid.width, grid.height)
	for e := range m.NumEdges() {
		a, b := m.Point(m.Edge(e)[0]), m.Point(m.Edge(e)[1])
		sheet.Line(grid.place(a), grid.place(b))
		if from, to, ok := v.clip(v.at(a.X, a.Y), v.at(b.X, b.Y)); ok {
			if seen++; seen <= mostStrokes {
				lines = append(lines, []vg.Point{from, to})
			}
		}
	}
	// Finer meshes get finer lines.
	spacing := math.Sqrt(float64(v.Size().X*v.Size().Y) / float64(max(seen, 1)))
	width := min(0.6, 0.1*spacing)
	if seen <= mostStrokes {
		if colours != nil {
			v.DrawImage(v.Rectangle, grid.ground(m, colours))
		}
		v.stroke(draw.LineStyle{Color: edgeColour, Width: vg.Length(width)}, lines...)
		return
	}
	img := grid.ground(m, colours)
	pixelsWide := width * float64(grid.width) / float64(v.Size().X)
	for i, length := range sheet.Length {
		cover := math.Round(15*(1-math.Exp(-1.3*pixelsWide*float64(length)))) / 15
		for k, c := range [3]uint8{edgeColour.R, edgeColour.G, edgeColour.B} {
			under := float64(img.Pix[4*i+k])
			img.Pix[4*i+k] = uint8(under - cover*(under-float64(c)))
		}
	}
	v.DrawImage(v.Rectangle, img)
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
