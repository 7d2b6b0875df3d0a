// Package rough finds where a function on the unit square jumps or has a kink, by
// zooming in on the cell in which a divergence is greatest.
package rough

import "math"

// Field is a vector field on the unit square.
type Field = func(x, y float64) (fx, fy float64)

// Place is a point at which something was found.
type Place struct{ X, Y float64 }

// Divergence looks for a point near which the divergence of f is unbounded, as it
// is where the normal component jumps. A change over less than 1e-5 counts as a
// jump. A small jump may be missed beside a large, smooth divergence.
func Divergence(f Field) (at Place, found bool) {
	const start, zooms = 16, 12
	// The margin keeps samples inside the square, and edges off round numbers.
	const margin = 1e-3
	best := worstCell(f, cell{x: margin, y: 1.3 * margin, side: 1 - 3*margin}, start)
	var earlier cell
	for i := range zooms {
		if i == zooms-4 {
			earlier = best
		}
		best = worstCell(f, best, 2)
	}
	// Over four halvings, the mean divergence rises 16 times at a jump. Where only
	// the tangential component jumps it is the quadrature's error, and so is small
	// beside the flow through the edges.
	rise := best.outflow / earlier.outflow * 256
	return Place{best.x + best.side/2, best.y + best.side/2}, rise > 3 && best.outflow > 0.1*best.variation*best.side && best.variation > 1e-4*best.size
}

// Jump looks for a point at which f jumps.
func Jump(f func(x, y float64) float64) (Place, bool) {
	if at, found := Divergence(func(x, y float64) (fx, fy float64) { return f(x, y), 0 }); found {
		return at, true
	}
	return Divergence(func(x, y float64) (fx, fy float64) { return 0, f(x, y) })
}

// Kink looks for a point at which f, or else its gradient, jumps.
func Kink(f func(x, y float64) float64) (Place, bool) {
	if at, found := Jump(f); found {
		return at, true
	}
	const step = 1e-7
	return Divergence(func(x, y float64) (fx, fy float64) {
		v := f(x, y)
		return (f(x+step, y) - v) / step, (f(x, y+step) - v) / step
	})
}

// cell is a square, and what the field does on its edges.
type cell struct {
	x, y, side      float64
	outflow         float64 // the absolute value of the net flow
	variation, size float64 // the greatest difference between values, roughly, and the greatest value
}

// worstCell returns, of the cells that are n times smaller than within and overlap
// by half, the one with the greatest net flow.
func worstCell(f Field, within cell, n int) (worst cell) {
	side := within.side / float64(n)
	for i := range 2*n - 1 {
		for j := range 2*n - 1 {
			c := cell{x: within.x + float64(i)*side/2, y: within.y + float64(j)*side/2, side: side}
			if c.sample(f, 64/n); i+j == 0 || c.outflow > worst.outflow {
				worst = c
			}
		}
	}
	return worst
}

func (c *cell) sample(f Field, points int) {
	cornerX, cornerY := f(c.x, c.y)
	at := func(dx, dy float64) (fx, fy float64) {
		fx, fy = f(c.x+dx, c.y+dy)
		c.variation, c.size = max(c.variation, math.Abs(fx-cornerX), math.Abs(fy-cornerY)), max(c.size, math.Abs(fx), math.Abs(fy))
		return fx, fy
	}
	for k := range points {
		along := (float64(k) + 0.5) / float64(points) * c.side
		left, _ := at(0, along)
		right, _ := at(c.side, along)
		_, below := at(along, 0)
		_, above := at(along, c.side)
		c.outflow += right - left + above - below
	}
	c.outflow = math.Abs(c.outflow) * c.side / float64(points)
}
