package spectral

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

// Modes is the number of basis functions in each direction, a multiple of 4.
const Modes = 24

// line holds a number for each basis function of one variable.
type line [Modes]float64

// dot is gonum's, but lets its operands stay on the stack.
func (l *line) dot(m *line) float64 {
	var a, b, c, d float64
	for k := 0; k <= Modes-4; k += 4 {
		a, b, c, d = a+l[k]*m[k], b+l[k+1]*m[k+1], c+l[k+2]*m[k+2], d+l[k+3]*m[k+3]
	}
	return (a + b) + (c + d)
}

// recurrence holds the b_k in z p_k = b_{k+1} p_{k+1} + b_k p_{k-1}, for the
// polynomials that are orthonormal with the weight (1-z²)², and reciprocal 1/b_k.
var recurrence, reciprocal = func() (b, r line) {
	for i := 1; i < Modes; i++ {
		k := float64(i)
		b[i] = math.Sqrt(k * (k + 4) / ((2*k + 3) * (2*k + 5)))
		r[i] = 1 / b[i]
	}
	return b, r
}()

// basis evaluates the functions (1-z²) p_k(z) with z = 2x-1, and their slopes.
// They vanish at 0 and 1, and are orthonormal between.
func basis(x float64, values, slopes *line) {
	z, first := 2*x-1, math.Sqrt(15.0/8)
	value, slope := first*(1-z*z), -4*first*z
	var valueBefore, slopeBefore float64
	values[0], slopes[0] = value, slope
	for k := 1; k < Modes; k++ {
		a, b := z*reciprocal[k], recurrence[k-1]*reciprocal[k]
		slope, slopeBefore = a*slope+(2*reciprocal[k]*value-b*slopeBefore), slope
		value, valueBefore = a*value-b*valueBefore, value
		values[k], slopes[k] = value, slope
	}
}

const points = 2 * Modes // of the Gauss rule

// rule is a Gauss rule on [0, 1], with the basis at its nodes, one node to a row.
type rule struct {
	x, w           [points]float64
	values, slopes *mat.Dense
}

func newRule() *rule {
	r := &rule{values: mat.NewDense(points, Modes, nil), slopes: mat.NewDense(points, Modes, nil)}
	quad.Legendre{}.FixedLocations(r.x[:], r.w[:], 0, 1)
	for q, x := range r.x {
		basis(x, (*line)(r.values.RawRowView(q)), (*line)(r.slopes.RawRowView(q)))
	}
	return r
}

// weighted returns f on the grid of nodes, times their weights.
func (r *rule) weighted(f func(x, y float64) float64) *mat.Dense {
	m := mat.NewDense(points, points, nil)
	m.Apply(func(p, q int, _ float64) float64 { return r.w[p] * r.w[q] * f(r.x[p], r.x[q]) }, m)
	return m
}

// pairs returns test_i trial_k at each node, in column i Modes + k.
func pairs(test, trial *mat.Dense) *mat.Dense {
	m := mat.NewDense(points, Modes*Modes, nil)
	m.Apply(func(q, ik int, _ float64) float64 { return test.At(q, ik/Modes) * trial.At(q, ik%Modes) }, m)
	return m
}

// sandwich returns xᵀ middle y.
func sandwich(x, middle, y *mat.Dense) *mat.Dense {
	var m mat.Dense
	m.Product(x.T(), middle, y)
	return &m
}
