package plotting

import (
	"image"
	"image/color"
	"math"

	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/parallel"
)

// surface is a function on each triangle of a mesh. It may jump between them.
type surface func(t int, x, y float64) float64

// paint returns the layer that colours each pixel by the value of the panel's
// current surface at its centre. Its cost hardly depends on the mesh.
func (p *panel) paint(m *mesh.Mesh, current func() surface) func(view) {
	var grid pixelGrid
	var owners []int32 // kept from one frame to the next
	return func(v view) {
		if v.pixels() != grid {
			grid = v.pixels()
			owners = grid.owners(m)
		}
		value, scale := current(), p.colourScale()
		img := image.NewRGBA(image.Rect(0, 0, grid.width, grid.height))
		parallel.Do(grid.height, 32, func(lo, hi int) {
			for j := lo; j < hi; j++ {
				for i, t := range owners[j*grid.width:][:grid.width] {
					colour := color.RGBA{255, 255, 255, 255}
					if t >= 0 {
						x, y := grid.centre(i, j)
						colour = scale.of(value(int(t), x, y))
					}
					img.SetRGBA(i, j, colour)
				}
			}
		})
		v.DrawImage(v.Rectangle, img)
	}
}

// within returns the point of a triangle with barycentric coordinates 1-a-b, a, b.
func within(c [3]mesh.Point, a, b float64) (x, y float64) {
	return c[0].X + a*(c[1].X-c[0].X) + b*(c[2].X-c[0].X), c[0].Y + a*(c[1].Y-c[0].Y) + b*(c[2].Y-c[0].Y)
}

// survey adds the values of a surface to what the colours must cover.
//
// A density that dips below zero beside a jump is not signed data, so the signs
// are weighed by their integrals and not by their extremes.
func (d *colourData) survey(m *mesh.Mesh, value surface) {
	n := 2 // the sides of a triangle are cut into n; more on a coarse mesh
	for n < 12 && n*n*m.NumTriangles() < 20000 {
		n += 2
	}
	var positive, negative float64
	for t := range m.NumTriangles() {
		c := m.Corners(t)
		area := (c[1].X-c[0].X)*(c[2].Y-c[0].Y) - (c[2].X-c[0].X)*(c[1].Y-c[0].Y)
		for i := 0; i <= n; i++ {
			for j := 0; i+j <= n; j++ {
				x, y := within(c, float64(i)/float64(n), float64(j)/float64(n))
				if v := value(t, x, y); drawable(v, false) {
					d.values.include(v)
					positive, negative = positive+area*math.Max(v, 0), negative+area*math.Max(-v, 0)
				}
			}
		}
	}
	d.signed = d.signed || min(positive, negative) > 0.1*max(positive, negative)
}

// surfacePanel returns a panel that shows a surface in colour.
func surfacePanel(m *mesh.Mesh, title string, value surface, style colourData) *panel {
	p := domainPanel(m, title)
	if p.note != "" {
		return p
	}
	style.values = noInterval()
	p.colours = &style
	p.colours.survey(m, value)
	if math.IsNaN(p.colours.values.lo) {
		p.note = "no finite values"
	}
	p.layers = append(p.layers, p.paint(m, func() surface { return value }), outline(m))
	return p
}
