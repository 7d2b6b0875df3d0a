package plotting

import (
	"fmt"
	"image/color"
	"math"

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
