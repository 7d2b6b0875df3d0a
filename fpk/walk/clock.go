package walk

import (
	"math"
	"math/rand/v2"
)

// clock is one walker's sequence of waiting times.
//
// A walker diffuses in its own time s, and the waits up to s add up to D(s), a
// process of positive jumps with E exp(-λD(s)) = exp(-sλ^α). At time t it has
// diffused for the least s with D(s) > t. There are infinitely many short waits,
// but that s and the end of the wait in progress have a known joint law, which
// is sampled here. So time has no discretisation error.
type clock struct {
	alpha     float64
	waitsTill float64 // the end of the current wait
}

// advance returns how long the walker diffuses between the last call and time t.
func (c *clock) advance(r *rand.Rand, t float64) float64 {
	a, left := c.alpha, t-c.waitsTill
	if left <= 0 {
		return 0
	}
	if a == 1 {
		c.waitsTill = t
		return left
	}
	// The wait that covers t starts a Beta(α, 1-α) share of the way there, and its
	// length has a Pareto tail. Logarithms keep α near 0 and 1 from underflowing.
	before, after := logGamma(r, a), logGamma(r, 1-a)
	total := max(before, after) + math.Log1p(math.Exp(-math.Abs(before-after)))
	scale := math.Log(left) - total
	c.waitsTill = max(t, c.waitsTill+math.Exp(scale+before)+math.Exp(scale+after+r.ExpFloat64()/a))

	// Given that start u, s is u^α D(1)^-α, with the last factor weighted by its
	// own size. In Kanter's formula for D(1) the weight falls on both variables.
	for {
		angle := math.Pi * (1 - r.Float64())
		first, second := sinc(a*angle), sinc((1-a)*angle)
		shape := sinc(angle) / second * math.Exp(a*math.Log(second/first))
		if r.Float64() < shape {
			return shape * math.Exp(a*(scale+before-math.Log(a))+(1-a)*math.Log(gamma(r, 2-a)/(1-a)))
		}
	}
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
