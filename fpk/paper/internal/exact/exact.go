// Package exact evaluates exact solutions of
//
//	∂ᵅu = Δu - F·∇u on the unit square, u = 0 on its boundary,
//
// for a constant force F and initial data of the form X(x) Y(y).
//
// The sine series of such a solution converges too slowly to be summed at
// every quadrature point. Instead we use subordination: u(t) is the mean of
// the classical solution H(s) over the random time s = R tᵅ, where R has the
// Laplace transform E_α(-λ). H(s) is a product of two solutions in one
// dimension, known in closed form. It is kept on a logarithmic grid of times
// s, so that u(t) is a weighted sum over that grid; the sum is tabulated as a
// piecewise polynomial, cell by cell as the cells are asked for.
//
// Values are good to about 1e-8 of the solution's size and gradients to about
// 1e-6 of the gradient's, for tᵅ down to 1e-8. Everything here is safe for
// concurrent use.
package exact

import (
	"fmt"
	"math"
	"slices"
	"sync"
)

// maxForce bounds |Fx| + |Fy|. The solution is a sum of terms up to
// exp(maxForce/2) times its own size, so a stronger force would cost digits.
const maxForce = 12

// Data is initial data X(x) Y(y).
type Data struct {
	x, y profile

	// Smoothness is the δ for which the data lies in Ḣ^(δ-ε) and not in Ḣ^δ.
	Smoothness float64

	still func() (x, y *axis) // the axes for no force, which serve for every α
}

func newData(x, y profile, smoothness float64) Data {
	d := Data{x: x, y: y, Smoothness: smoothness}
	d.still = sync.OnceValues(func() (x, y *axis) { return d.axes(0, 0) })
	return d
}

func (d Data) axes(fx, fy float64) (x, y *axis) {
	if x = newAxis(d.x, fx); fx == fy && slices.Equal(d.x, d.y) {
		return x, x
	}
	return x, newAxis(d.y, fy)
}

// Smooth returns x(1-x) y(1-y).
func Smooth() Data {
	p := profile{{0, 1, [3]float64{0, 1, -1}}}
	return newData(p, p, 2.5)
}

// Hat returns min(x, 1-x) min(y, 1-y).
func Hat() Data {
	p := profile{{0, 0.5, [3]float64{0, 1, 0}}, {0.5, 1, [3]float64{1, -1, 0}}}
	return newData(p, p, 1.5)
}

// Box returns the indicator of [x0, x1] × [y0, y1]. It panics unless that is a
// rectangle of positive area within the unit square.
func Box(x0, y0, x1, y1 float64) Data {
	if !(0 <= x0 && x0 < x1 && x1 <= 1 && 0 <= y0 && y0 < y1 && y1 <= 1) {
		panic(fmt.Sprintf("the box [%g, %g] × [%g, %g] must have positive area and lie in the unit square", x0, x1, y0, y1))
	}
	return newData(profile{{x0, x1, [3]float64{1}}}, profile{{y0, y1, [3]float64{1}}}, 0.5)
}

// At returns the value of the data.
func (d Data) At(x, y float64) float64 { return d.x.at(x) * d.y.at(y) }

// Solution is the solution for one order α, one force and one initial value.
type Solution struct {
	data   Data
	alpha  float64
	x, y   *axis
	lowest float64 // the lowest eigenvalue, 2π² + |F|²/4
	clock  clock
}

// New returns the solution that starts from data under the force (fx, fy).
func New(data Data, alpha, fx, fy float64) (*Solution, error) {
	if !(alpha > 0 && alpha <= 1) {
		return nil, fmt.Errorf("alpha is %g; it must lie in (0, 1]", alpha)
	}
	if !(math.Abs(fx)+math.Abs(fy) <= maxForce) {
		return nil, fmt.Errorf("the force is (%g, %g); the exact solution needs |Fx| + |Fy| ≤ %d", fx, fy, maxForce)
	}
	s := &Solution{data: data, alpha: alpha, clock: newClock(alpha)}
	if fx == 0 && fy == 0 {
		s.x, s.y = data.still()
	} else {
		s.x, s.y = data.axes(fx, fy)
	}
	s.lowest = s.x.heat.lowest() + s.y.heat.lowest()
	return s, nil
}

// At returns the solution at time t ≥ 0. Keep the result: it gets faster as it
// is used.
func (s *Solution) At(t float64) *Field {
	return s.field(s.clock.weights(s.alpha*math.Log(t), s.lowest))
}
