package walk

import (
	"math"
	"math/rand/v2"
)

// stable is a process of positive jumps with E exp(-λD(s)) = exp(-s weight λ^order),
// for an order below 1. Logarithms keep orders near 0 and 1 from underflowing.
type stable struct{ weight, order float64 }

// passage samples how the process first exceeds a level: at which s, from what
// value, and by how long a jump. There are infinitely many short jumps, but these
// three have a known joint law.
func (p stable) passage(r *rand.Rand, logLevel float64) (s, from, jump float64) {
	// The jump starts a Beta(α, 1-α) share of the way there, and has a Pareto tail.
	a := p.order
	before, after := logGamma(r, a), logGamma(r, 1-a)
	total := max(before, after) + math.Log1p(math.Exp(-math.Abs(before-after)))
	scale := logLevel - total
	from, jump = math.Exp(scale+before), math.Exp(scale+after+r.ExpFloat64()/a)

	// Given that start u, s is u^α D(1)^-α, with the last factor weighted by its
	// own size. In Kanter's formula for D(1) the weight falls on both variables.
	for {
		if shape := p.shape(r); r.Float64() < shape {
			return shape * math.Exp(a*(scale+before-math.Log(a))+(1-a)*math.Log(gamma(r, 2-a)/(1-a))) / p.weight, from, jump
		}
	}
}

// below samples D(s), given that it has not yet passed a level. That has just
// happened to the caller, so on average it takes one try for each passage drawn.
func (p stable) below(r *rand.Rand, s, logLevel float64) float64 {
	for a := p.order; ; {
		logValue := math.Log(a) + (math.Log(p.weight*s/p.shape(r))+(1-a)*math.Log((1-a)/r.ExpFloat64()))/a
		if logValue <= logLevel {
			return math.Exp(logValue)
		}
	}
}

// shape samples the factor of D(1)^-α, from 0 to 1, that depends on the angle in
// Kanter's formula.
func (p stable) shape(r *rand.Rand) float64 {
	angle := math.Pi * (1 - r.Float64())
	first, second := sinc(p.order*angle), sinc((1-p.order)*angle)
	return sinc(angle) / second * math.Exp(p.order*math.Log(second/first))
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(x) / x
}

// logGamma returns the logarithm of a gamma variate of a shape below 1.
func logGamma(r *rand.Rand, shape float64) float64 {
	return math.Log(gamma(r, shape+1)) - r.ExpFloat64()/shape
}

// gamma returns a gamma variate of shape 1 or more, by Marsaglia and Tsang's
// method. gonum's distuv has one, but would be linked into every notebook cell.
func gamma(r *rand.Rand, shape float64) float64 {
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := r.NormFloat64()
		v := 1 + c*x
		if v <= 0 {
			continue
		}
		v = v * v * v
		if u := r.Float64(); u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}
