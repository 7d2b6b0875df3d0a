package clock

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// Node is a node of a quadrature rule in time.
type Node struct{ T, Weight float64 }

// gauss returns the n-point Gauss-Legendre rule on [from, to].
func gauss(n int, from, to float64) []Node {
	rule := make([]Node, n)
	for i := range rule {
		rule[i].T, rule[i].Weight = quad.Legendre{}.FixedLocationSingle(n, i, from, to)
	}
	return rule
}

// overStep returns a rule for step n > 1 of a function that may be singular at
// 0. An error made early stays in the integral for ever, so the early steps
// take more points.
func overStep(tau float64, n int) []Node {
	points := 3
	switch {
	case n <= 3:
		points = 7
	case n <= 16:
		points = 5
	case n > 200:
		points = 2
	}
	return gauss(points, float64(n-1)*tau, float64(n)*tau)
}

// FromZero returns a rule on (0, end) for a function that is bounded or grows
// like t^(α-1): the trapezoidal rule in y, with t = end exp(-x) and
// x = exp(y - exp(-y)). For small α, part of the integral lies below the least
// time that floating point can hold, and is taken to follow that power.
func FromZero(end, alpha float64) []Node {
	const spacing = 0.2 // for about 12 digits
	limit := max(30, math.Log(end)+600)
	var rule []Node
	power := 0.0 // what the rule gives for (t/end)^(α-1) / end
	for y := -3.2; ; y += spacing {
		x := math.Exp(y - math.Exp(-y))
		if x > limit {
			last := &rule[len(rule)-1]
			last.Weight += (1/alpha - power) * end * math.Pow(last.T/end, 1-alpha)
			return rule
		}
		if alpha*x > 30 {
			return rule
		}
		dx := spacing * x * (1 + math.Exp(-y))
		rule = append(rule, Node{end * math.Exp(-x), end * math.Exp(-x) * dx})
		power += math.Exp(-alpha*x) * dx
	}
}
