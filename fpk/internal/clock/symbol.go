// Package clock discretises time for ψ(∂t) (u - G) + L u = f, where ψ is the
// [Symbol] of a memory and G is the mass that has been put in and has not decayed.
// It knows sequences of numbers and of vectors, and nothing of L.
//
// [Steps] is convolution quadrature with some [Scheme], and [Continuum] a Galerkin
// method that is accurate to round-off.
package clock

import (
	"math"
	"math/cmplx"
	"slices"
)

// Power is one term of a Symbol, with 0 < Order ≤ 1 and Weight ≥ 0.
type Power struct{ Weight, Order float64 }

// Symbol is ψ(s) = φ(s + Decay), for the Laplace variable s and the memory
//
//	φ(z) = Σ Weight ((z + Cutoff)^Order - Cutoff^Order).
//
// The Caputo derivative has one power and no cutoff.
type Symbol struct {
	Powers        []Power // the first has the problem's α
	Cutoff, Decay float64
}

// Caputo returns the symbol s^α.
func Caputo(alpha float64) Symbol { return Symbol{Powers: []Power{{1, alpha}}} }

// Alpha returns the problem's α. A rate may grow like t^(α-1) at 0.
func (s Symbol) Alpha() float64 { return s.Powers[0].Order }

// At returns ψ at a point off the negative axis.
func (s Symbol) At(point complex128) (sum complex128) {
	z, cutoff := point+complex(s.Decay, 0), complex(s.Cutoff, 0)
	for _, p := range s.Powers {
		a := complex(p.Order, 0)
		term := cmplx.Pow(z+cutoff, a) - cmplx.Pow(cutoff, a)
		if cmplx.Abs(z) < s.Cutoff { // the difference cancels: take (1+x)^a - 1 by sinh and atanh
			half := a * atanh(z/(z+2*cutoff))
			term = cmplx.Pow(cutoff, a) * 2 * cmplx.Exp(half) * cmplx.Sinh(half)
		}
		sum += complex(p.Weight, 0) * term
	}
	return sum
}

// atanh is accurate near 0, which cmplx.Atanh is not.
func atanh(x complex128) complex128 {
	re, im := real(x), imag(x)
	return complex(math.Log1p(4*re/((1-re)*(1-re)+im*im))/4, math.Atan2(2*im, 1-re*re-im*im)/2)
}

// Rate returns ψ(1/t), the size that L must have to matter by the time t. At
// t = +Inf it is what decay alone contributes.
func (s Symbol) Rate(t float64) float64 { return real(s.At(complex(1/t, 0))) }

// Order returns the power of s that ψ acts like at the time t.
func (s Symbol) Order(t float64) float64 { return math.Log2(s.Rate(t/2) / s.Rate(t)) }

// Undecayed returns φ.
func (s Symbol) Undecayed() Symbol {
	s.Decay = 0
	return s
}

// Classical returns the weight of the first derivative.
func (s Symbol) Classical() (weight float64) {
	for _, p := range s.Powers {
		if p.Order == 1 {
			weight += p.Weight
		}
	}
	return weight
}

// Late returns the power that φ(z) tends to as z goes to 0, which rules at late
// times. With decay it is the first-order term that agrees with φ there.
func (s Symbol) Late() Power {
	if s.Decay > 0 {
		return Power{s.Rate(math.Inf(1)) / s.Decay, 1}
	}
	late := Power{0, 1}
	for _, p := range s.Powers {
		switch {
		case s.Cutoff > 0:
			late.Weight += p.Weight * p.Order * math.Pow(s.Cutoff, p.Order-1)
		case p.Order == late.Order:
			late.Weight += p.Weight
		case p.Order < late.Order && p.Weight > 0:
			late = p
		}
	}
	return late
}

// fractional returns the powers that have a memory.
func (s Symbol) fractional() []Power {
	return slices.DeleteFunc(slices.Clone(s.Powers), func(p Power) bool { return p.Order == 1 || p.Weight == 0 })
}

// in returns the same operator in another unit of time.
func (s Symbol) in(unit float64) Symbol {
	// A rate below this changes nothing that floating point could show, but at
	// orders near 0, and would take the spectrum into denormal numbers.
	const least = 1e-250
	scaled := func(rate float64) float64 {
		if rate == 0 {
			return 0
		}
		return max(rate*unit, least)
	}
	powers := slices.Clone(s.Powers)
	for i, p := range powers {
		powers[i].Weight *= math.Pow(unit, -p.Order)
	}
	return Symbol{powers, scaled(s.Cutoff), scaled(s.Decay)}
}
