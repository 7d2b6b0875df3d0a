package frac

import (
	"math"
	"sync"
)

// hankelIntegral evaluates
//
//	E_{α,β}(z) = 1/(2πi) ∫ exp(s) s^(α-β) / (s^α - z) ds
//
// by the midpoint rule on a parabola around the negative axis. The rule's error
// is round-off of the integrand, so wherever the value is far smaller than the
// integrand, a part with a known integral is taken out first.
func hankelIntegral(alpha, beta, z float64) float64 {
	c := parabola{mu: max(2, beta)}
	delta := alpha - beta
	gap := complex(1-z, 0)
	if beta > 1.5 || 1-z <= alpha {
		return c.pole(alpha, beta, z) + c.integrate(delta, func(_, log complex128) complex128 {
			return 1 / (expm1(alpha, log) + gap)
		})
	}

	// Take out s^(α-β)/(1-z). It is the leading term for large z and for small
	// α, and its integral 1/Γ(β-α) vanishes at β = α.
	leading := reciprocalGamma(sum(beta, -alpha))
	m := math.Round(delta)
	if z > 0 || alpha < 0.9 || m < 0 || math.Abs(delta-m) > 0.1 {
		rest := c.integrate(delta, func(_, log complex128) complex128 {
			p := expm1(alpha, log)
			return -p / (p + gap)
		})
		return (leading+rest)/(1-z) + c.pole(alpha, beta, z)
	}

	// Close to α = 1 and β = 1-m the value is nearly z^m exp(z): take that out too.
	offset := (alpha - 1) - (beta + (m - 1))
	rest := c.integrate(m, func(s, log complex128) complex128 {
		excess := s * expm1(alpha-1, log) // s^α - s
		p := s - 1 + excess
		return -(expm1(offset, log)*p + excess*(gap/(s-1+gap))) / (p + gap)
	})
	return (leading+rest)/(1-z) + powerTimesExp(m, z)
}

// parabola is the contour s = μ(1+iu)². With μ near β it passes through the
// saddle point of exp(s) s^-β, so that the terms of the sum do not cancel.
type parabola struct{ mu float64 }

// frequency is 2π over the step in u. It keeps the rule's error near exp(-38).
func (c parabola) frequency() float64 { return 25 + 17.5*math.Sqrt(c.mu) }

// node is a point of the contour, with log(s/μ) and with the logarithm of its
// weight, exp(s-μ) (1+iu).
type node struct{ s, log, logWeight complex128 }

func (c parabola) node(k int) node {
	u := (float64(k) + 0.5) * 2 * math.Pi / c.frequency()
	log := complex(math.Log1p(u*u), 2*math.Atan(u))
	shift := complex(-c.mu*u*u, 2*c.mu*u)
	return node{complex(c.mu, 0) + shift, log, shift + log/2}
}

// usualNodes are the nodes for every β up to 2.
var usualNodes = sync.OnceValue(func() []node {
	nodes := make([]node, 48)
	for k := range nodes {
		nodes[k] = parabola{2}.node(k)
	}
	return nodes
})

// integrate returns 1/(2πi) ∫ exp(s) s^power f(s, log s) ds for an f that is real
// on the positive axis and grows no faster than s.
func (c parabola) integrate(power float64, f func(s, log complex128) complex128) float64 {
	if c.mu > 200 {
		return 0 // the scale below underflows
	}
	var known []node
	if c.mu == 2 {
		known = usualNodes()
	}
	logMu := logWide(c.mu)
	total, peak := 0.0, 0.0
	for k := 0; ; k++ {
		var n node
		if k < len(known) {
			n = known[k]
		} else {
			n = c.node(k)
		}
		size := real(n.logWeight) + power*real(n.log)
		if peak = max(peak, size); size < peak-38 {
			break
		}
		sin, cos := math.Sincos(imag(n.logWeight) + power*imag(n.log))
		v := f(n.s, n.log+complex(logMu.hi, 0))
		total += math.Exp(size) * (cos*real(v) - sin*imag(v))
	}
	return total * 4 * c.mu / c.frequency() * logMu.times(wide{hi: power}).plus(wide{hi: c.mu}).exp()
}

// pole returns what the pole at s = z^(1/α) adds to the rule's sum: its residue
// if it lies far to the right of the contour, nothing if far to the left, and
// between the two the exact error of the midpoint rule for a simple pole.
func (c parabola) pole(alpha, beta, z float64) float64 {
	if z <= 0 {
		return 0
	}
	log := logWide(z)
	if rough := log.hi / alpha; rough > 700 {
		return math.Inf(1)
	} else if rough < -10 {
		return 0
	}
	log = log.over(wide{hi: alpha})
	s := math.Exp(log.hi)
	r := math.Sqrt(s / c.mu)
	if r < 0.05 || r*(2*c.mu*r+c.frequency()) < 2*beta-2 {
		return 0 // hidden behind the branch point's share of the error
	}
	// exp(s) magnifies the rounding of s up to 700 times, hence the wide numbers.
	pole := sum(s, s*log.plus(logWide(s).negated()).hi)
	if rough := s + (1-beta)*log.hi; math.Abs(rough) > 2000 {
		return math.Exp(rough)
	}
	residue := pole.plus(log.times(sum(1, -beta))).plus(logWide(alpha).negated()).exp()
	return residue / (1 + math.Exp(c.frequency()*(1-r)))
}

// expm1 returns exp(a z) - 1, accurately also where that is small.
func expm1(a float64, z complex128) complex128 {
	e := math.Expm1(a * real(z))
	sin, cos := math.Sincos(a * imag(z) / 2)
	twice := 2 * sin * (e + 1)
	return complex(e-twice*sin, twice*cos)
}
