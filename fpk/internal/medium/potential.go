package medium

import (
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// gradient returns that of the potential, by central differences of fourth order
// that reach twice step from (x, y).
func (p *Medium) gradient(x, y, step float64) (gx, gy float64) {
	v, hx, hy := p.Potential, (x+step)-x, (y+step)-y // the steps that floating point really takes
	if gx = (8*(v(x+hx, y)-v(x-hx, y)) - (v(x+2*hx, y) - v(x-2*hx, y))) / (12 * hx); p.Mesh.Dimension() == 1 {
		return gx, 0
	}
	return gx, (8*(v(x, y+hy)-v(x, y-hy)) - (v(x, y+2*hy) - v(x, y-2*hy))) / (12 * hy)
}

// Offset returns the least size of the potential, if that is so large that its
// rounding changes exp(-V/κ) by about a percent, and otherwise 0.
func (p *Medium) Offset(kappa float64) float64 {
	if p.Potential == nil {
		return 0
	}
	least := math.Inf(1)
	for _, at := range space.Spread(p.Mesh, 64) {
		least = min(least, math.Abs(p.Potential(at.X, at.Y)))
	}
	if epsilon*least > 0.005*kappa {
		return least
	}
	return 0
}

// CheckPotential looks for a jump of the potential, which differences at the
// quadrature points would not see, on the way from each triangle's centroid to
// its neighbours'. One below a thousandth of the diffusivity does no harm.
func (p *Medium) CheckPotential(ctx context.Context, kappa float64) error {
	m := p.Mesh
	if p.Potential == nil {
		return nil
	}
	return parallel.For(ctx, m.NumEdges(), 1024, func(lo, hi int) error {
		for edge := lo; edge < hi; edge++ {
			sides := m.EdgeTriangles(edge)
			if sides[1] < 0 {
				continue
			}
			a, b := m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1])
			point := func(s float64) (x, y float64) { // s runs from -1 to 1
				side := sides[0]
				if s > 0 {
					side = sides[1]
				}
				x, y = space.Triangle(m, side).Centre()
				s = math.Abs(s)
				return s*x + (1-s)*(a.X+b.X)/2, s*y + (1-s)*(a.Y+b.Y)/2
			}
			if s, size := findJump(func(s float64) float64 { return p.Potential(point(s)) }, 1e-3*kappa); size > 0 {
				x, y := point(s)
				return fmt.Errorf("Problem.Potential jumps by %.2g near (x, y) = (%.4g, %.4g), where its force is infinite; smooth the step over a few triangles, with math.Tanh for instance", size, x, y)
			}
		}
		return nil
	})
}

// findJump returns the place and size of a jump of f on [-1, 1] above least,
// or a size of 0. It follows the half that is less straight.
func findJump(f func(float64) float64, least float64) (at, size float64) {
	half, left, middle, right := 1.0, f(-1), f(0), f(1)
	for range 30 {
		if size = math.Abs(left - 2*middle + right); !(size > max(least, 1e-9*math.Abs(middle))) {
			return 0, 0
		}
		half /= 2
		if a, b := f(at-half), f(at+half); math.Abs(left-2*a+middle) > math.Abs(middle-2*b+right) {
			at, middle, right = at-half, a, middle
		} else {
			at, left, middle = at+half, middle, b
		}
	}
	return at, size
}
