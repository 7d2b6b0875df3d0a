// Package graded takes fractional integrals of functions that are singular at
// t = 0 in the way that solutions of subdiffusion problems are.
//
// Such a function is a power of t times a well-behaved function of s = t^α. It
// is held by its values on a grid in s, and integrated exactly after linear
// interpolation in s. The power is carried separately, so nothing underflows
// however small α makes t.
package graded

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// Grid is a set of times, given by their values of s = t^Alpha.
type Grid struct {
	Alpha float64
	S     []float64 // positive and increasing; at least three
}

// Func is the vector-valued function t^Power v(s). Values holds v at the
// grid's points; below the first point v is taken to be constant.
type Func struct {
	Power  float64
	Values [][]float64
}

// Integral returns I^order f, for order >= 0 and f.Power > -1.
func (g Grid) Integral(order float64, f Func) Func {
	if order == 0 {
		return f
	}
	out := Func{Power: f.Power + order, Values: make([][]float64, len(g.S))}
	for i, top := range g.S {
		// moment is the integral of x^p (1-x)^(order-1) / Γ(order) from 0 to x = t(s)/t(top).
		moment := func(p, s float64) float64 {
			x := math.Pow(s/top, 1/g.Alpha)
			return math.Gamma(p+1) / math.Gamma(p+1+order) * mathext.RegIncBeta(p+1, order, x)
		}
		sum := make([]float64, len(f.Values[0]))
		floats.AddScaled(sum, moment(f.Power, g.S[0]), f.Values[0])
		for j := range i {
			lo, hi := g.S[j], g.S[j+1]
			whole := moment(f.Power, hi) - moment(f.Power, lo)
			first := top * (moment(f.Power+g.Alpha, hi) - moment(f.Power+g.Alpha, lo))
			upper := (first - lo*whole) / (hi - lo)
			floats.AddScaled(sum, whole-upper, f.Values[j])
			floats.AddScaled(sum, upper, f.Values[j+1])
		}
		out.Values[i] = sum
	}
	return out
}

// Derivative returns df/dt, by differences of second order in log s.
func (g Grid) Derivative(f Func) Func {
	out := Func{Power: f.Power - 1, Values: make([][]float64, len(g.S))}
	for i, s := range g.S {
		d := make([]float64, len(f.Values[i]))
		floats.AddScaled(d, f.Power, f.Values[i])
		first := min(max(i-1, 0), len(g.S)-3)
		for k := range 3 {
			at := func(offset int) float64 { return math.Log(g.S[first+(k+offset)%3] / s) }
			slope := -(at(1) + at(2)) / ((at(0) - at(1)) * (at(0) - at(2)))
			floats.AddScaled(d, g.Alpha*slope, f.Values[first+k])
		}
		out.Values[i] = d
	}
	return out
}

// TimesT returns t f(t).
func (f Func) TimesT() Func { return Func{f.Power + 1, f.Values} }

// Square returns ‖f(t)‖², a function with one component.
func (f Func) Square() Func {
	out := Func{Power: 2 * f.Power, Values: make([][]float64, len(f.Values))}
	for i, v := range f.Values {
		out.Values[i] = []float64{floats.Dot(v, v)}
	}
	return out
}

// Over returns f(t) / t^power at the grid's points, for f with one component.
func (g Grid) Over(f Func, power float64) []float64 {
	out := make([]float64, len(g.S))
	for i, s := range g.S {
		out[i] = f.Values[i][0] * math.Pow(s, (f.Power-power)/g.Alpha)
	}
	return out
}

// RunningMax returns the function of t that is the greatest value of f up to t,
// for f with one component.
func (g Grid) RunningMax(f Func) Func {
	out := Func{Power: f.Power, Values: make([][]float64, len(g.S))}
	best := f.Values[0][0]
	for i, s := range g.S {
		best = max(f.Values[i][0], best*math.Pow(g.S[max(i-1, 0)]/s, f.Power/g.Alpha))
		out.Values[i] = []float64{best}
	}
	return out
}
