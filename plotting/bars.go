package plotting

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// bar returns the ends of a point's error bar. One that cannot be drawn is the point.
func (c *curve) bar(i int, log bool) (lo, hi float64) {
	if i >= len(c.bars) || !drawable(c.bars[i], false) {
		return c.y[i], c.y[i]
	}
	reach := math.Abs(c.bars[i])
	if lo, hi = c.y[i]-reach, c.y[i]+reach; !drawable(lo, log) {
		lo = c.y[i]
	}
	return lo, hi
}

func (c *curve) drawBars(v view) {
	var lines [][]vg.Point
	for i := range min(len(c.bars), len(c.x)) {
		if drawable(c.x[i], isLog(v.x)) && drawable(c.y[i], isLog(v.y)) {
			lo, hi := c.bar(i, isLog(v.y))
			lines = append(lines, []vg.Point{v.at(c.x[i], lo), v.at(c.x[i], hi)})
		}
	}
	if lines != nil {
		style := c.style()
		style.Width, style.Dashes = 0.75, nil
		v.stroke(style, lines...)
	}
}
