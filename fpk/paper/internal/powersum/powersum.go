// Package powersum does fractional calculus, exactly up to round-off, on
// finite sums of powers of t. The checks of inequalities with sharp constants
// use it because no quadrature error can then hide or fake a violation.
package powersum

import "math"

// Term is the function Coefficient t^Power.
type Term struct{ Coefficient, Power float64 }

// Sum is a function of t > 0: the sum of its terms.
type Sum []Term

// At returns f(t).
func (f Sum) At(t float64) float64 {
	total := 0.0
	for _, term := range f {
		total += term.Coefficient * math.Pow(t, term.Power)
	}
	return total
}

// Times returns the product f g.
func (f Sum) Times(g Sum) Sum {
	product := make(Sum, 0, len(f)*len(g))
	for _, a := range f {
		for _, b := range g {
			product = append(product, Term{a.Coefficient * b.Coefficient, a.Power + b.Power})
		}
	}
	return product
}

// Integral returns the fractional integral I^order f. Every power must exceed -1.
func (f Sum) Integral(order float64) Sum {
	g := make(Sum, len(f))
	for i, term := range f {
		p := term.Power
		g[i] = Term{term.Coefficient * math.Gamma(p+1) / math.Gamma(p+1+order), p + order}
	}
	return g
}

// Caputo returns the Caputo derivative I^(1-order) f'. No power may be negative.
func (f Sum) Caputo(order float64) Sum {
	var derivative Sum
	for _, term := range f {
		if term.Power != 0 {
			derivative = append(derivative, Term{term.Coefficient * term.Power, term.Power - 1})
		}
	}
	return derivative.Integral(1 - order)
}

// Vector is a function with values in a Hilbert space, given by its components
// in an orthonormal basis.
type Vector []Sum

// Map applies op to each component.
func (v Vector) Map(op func(Sum) Sum) Vector {
	w := make(Vector, len(v))
	for i, f := range v {
		w[i] = op(f)
	}
	return w
}

// Integral returns I^order v.
func (v Vector) Integral(order float64) Vector {
	return v.Map(func(f Sum) Sum { return f.Integral(order) })
}

// Dot returns the inner product (v(t), w(t)).
func (v Vector) Dot(w Vector) Sum {
	var dot Sum
	for i := range v {
		dot = append(dot, v[i].Times(w[i])...)
	}
	return dot
}

// Square returns ‖v(t)‖².
func (v Vector) Square() Sum { return v.Dot(v) }
