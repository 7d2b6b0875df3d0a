package plotting

import (
	"image"
	"image/color"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Field draws a field in colour, as it is on each triangle: jumps between
// triangles are not smoothed away. The colours are perceptually uniform, and
// diverge about zero if both signs matter. On an interval it is a curve.
func Field(u fpk.Field) *Figure {
	if isInterval(u.Mesh()) {
		return single(profilePanel(u.Mesh(), "u(x)", "u", u.InTriangle)).warn(u.Warnings())
	}
	return single(surfacePanel(u.Mesh(), "u(x, y)", surfaceOf(u), colourData{})).warn(u.Warnings())
}

func surfaceOf(u fpk.Field) surface { return tabulate(u.Mesh(), u.InTriangle, u.Degree()) }

// surface is a function on each triangle of a mesh. It may jump between them.
type surface func(t int, x, y float64) float64

// paint returns the layer that colours each pixel by the value of the panel's
// current surface at its centre. Its cost hardly depends on the mesh.
func (p *panel) paint(m *mesh.Mesh, current func() surface) func(view) {
	var last pixelGrid
	var kept []int32 // the owners, from one frame of an animation to the next
	return func(v view) {
		grid, owners := v.pixels(), kept
		if grid != last {
			owners = grid.owners(m)
		}
		if p.captions != nil {
			last, kept = grid, owners
		}
		value, scale := current(), v.colours
		img := image.NewRGBA(image.Rect(0, 0, grid.width, grid.height))
		parallel.Do(grid.height, 32, func(lo, hi int) {
			for j := lo; j < hi; j++ {
				x, y := grid.centre(0, j)
				dx, row := (grid.x.hi-grid.x.lo)/float64(grid.width), img.Pix[j*img.Stride:]
				for i, t := range owners[j*grid.width:][:grid.width] {
					c := color.RGBA{255, 255, 255, 255}
					if t >= 0 {
						c = scale.of(value(int(t), x+float64(i)*dx, y))
					}
					*(*[4]uint8)(row[4*i:]) = [4]uint8{c.R, c.G, c.B, c.A}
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
	n := 1 // the sides of a triangle are cut into n; more on a coarse mesh
	for n < 16 && n*n*m.NumTriangles() < 20000 {
		n *= 2
	}
	const grain = 2048
	type summary struct {
		values             interval
		positive, negative float64
	}
	parts := make([]summary, parallel.Pieces(m.NumTriangles(), grain))
	parallel.Do(m.NumTriangles(), grain, func(lo, hi int) {
		s := summary{values: noInterval()}
		for t := lo; t < hi; t++ {
			c := m.Corners(t)
			area := twiceArea(c)
			for i := 0; i <= n; i++ {
				for j := 0; i+j <= n; j++ {
					x, y := within(c, float64(i)/float64(n), float64(j)/float64(n))
					if v := value(t, x, y); drawable(v, false) {
						s.values.include(v)
						s.positive, s.negative = s.positive+area*max(v, 0), s.negative+area*max(-v, 0)
					}
				}
			}
		}
		parts[lo/grain] = s
	})
	var positive, negative float64
	for _, s := range parts {
		d.values.cover(s.values)
		positive, negative = positive+s.positive, negative+s.negative
	}
	d.signed = d.signed || min(positive, negative) > 0.1*max(positive, negative)
}

func twiceArea(c [3]mesh.Point) float64 {
	return (c[1].X-c[0].X)*(c[2].Y-c[0].Y) - (c[2].X-c[0].X)*(c[1].Y-c[0].Y)
}

// tabulate returns a quicker form of a surface of the given degree, if the mesh
// is coarse enough for each triangle to cover many pixels.
func tabulate(m *mesh.Mesh, value surface, degree int) surface {
	if m == nil || degree > 2 || m.NumTriangles() > 20000 {
		return value
	}
	// A quadratic in the coordinates a and b of within.
	type piece struct{ x, y, ax, ay, bx, by, one, a, b, aa, ab, bb float64 }
	pieces := make([]piece, m.NumTriangles())
	for t := range pieces {
		c := m.Corners(t)
		area, one := twiceArea(c), value(t, c[0].X, c[0].Y)
		rise := func(a, b float64) float64 {
			x, y := within(c, a, b)
			return value(t, x, y) - one
		}
		a, halfA, b, halfB := rise(1, 0), rise(0.5, 0), rise(0, 1), rise(0, 0.5)
		pieces[t] = piece{
			x: c[0].X, y: c[0].Y,
			ax: (c[2].Y - c[0].Y) / area, ay: (c[0].X - c[2].X) / area, bx: (c[0].Y - c[1].Y) / area, by: (c[1].X - c[0].X) / area,
			one: one, a: 4*halfA - a, b: 4*halfB - b, aa: 2*a - 4*halfA, bb: 2*b - 4*halfB, ab: 4 * (rise(0.5, 0.5) - halfA - halfB),
		}
	}
	return func(t int, x, y float64) float64 {
		p := &pieces[t]
		a, b := p.ax*(x-p.x)+p.ay*(y-p.y), p.bx*(x-p.x)+p.by*(y-p.y)
		return p.one + a*(p.a+a*p.aa+b*p.ab) + b*(p.b+b*p.bb)
	}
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
