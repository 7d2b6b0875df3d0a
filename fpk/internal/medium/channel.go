package medium

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// Channel returns about the width of the conducting material at a rough cell, or
// +Inf if that is at least the given reach. Triangles that are wider than such a
// channel let almost nothing through it, however well they are integrated.
func (p *Medium) Channel(l space.Leaf, reach float64) float64 {
	const spokes, enough = 12, 3
	if !p.Varies() || !l.Rough || p.Mesh.Dimension() == 1 {
		return math.Inf(1)
	}
	conductivity := func(x, y float64) float64 { r := p.Resistance(x, y); return 2 / (r[0] + r[2]) }
	placed, highest := l.On(p.Mesh), 0.0
	for _, node := range element.Degree5 {
		highest = max(highest, conductivity(placed.Map(node.R, node.S)))
	}
	x0, y0 := placed.Centre()
	width := math.Inf(1)
	for radius := reach; radius > placed.Diameter(); radius, width = radius/2, radius/2 {
		conducting := 0
		for k := range spokes {
			sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.4) / spokes)
			x, y := x0+radius*cos, y0+radius*sin
			if _, inside := p.Mesh.LocateStrictly(x, y); inside && conductivity(x, y) > highest/2 {
				conducting++
			}
		}
		if conducting >= enough {
			break
		}
	}
	return width
}
