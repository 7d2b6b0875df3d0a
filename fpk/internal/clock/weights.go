package clock

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// The symbols here are in units of one step.

// incrementWeights returns b_0 to b_n: the coefficients of (ψ(δ(ξ)) - ψ(0)) / (1-ξ).
func incrementWeights(symbol Symbol, scheme *Scheme, n int) []float64 {
	b, shift := make([]float64, n+1), symbol.Cutoff+symbol.Decay
	dense.Axpy(symbol.Classical(), scheme.Difference[:min(len(scheme.Difference), n+1)], b)
	for _, p := range symbol.fractional() {
		dense.Axpy(p.Weight, powerWeights(p.Order, shift, scheme, n), b)
	}
	return b
}

// powerWeights returns the coefficients up to n of ((δ+r)^a - r^a) / (1-ξ).
func powerWeights(a, r float64, scheme *Scheme, n int) []float64 {
	// From this r on, the coefficients of (δ+r)^a fade within fadeOut/r terms.
	const quick, fadeOut = 1e-3, 50
	b := make([]float64, n+1)
	if r > quick { // b_j is minus the sum of those after j, which does not cancel
		tail := 0.0
		for j, c := range slices.Backward(seriesPower(scheme.delta(r), a, n+int(fadeOut/min(r, 0.4)))) {
			if j <= n {
				b[j] = tail
			}
			tail -= c
		}
		return b
	}
	// (δ+r)^a = (δ+r)^(a-1) δ + (δ+r)^(a-1) r, and δ has the factor 1-ξ.
	lower, rest := seriesPower(scheme.delta(r), a-1, n), -math.Pow(r, a)
	for j, c := range lower {
		rest += r * c
		b[j] += rest
		dense.Axpy(c, scheme.Difference[:min(len(scheme.Difference), n+1-j)], b[j:])
	}
	return b
}

// seriesPower returns the Taylor coefficients up to n of a polynomial to the power
// a, from the equation p c' = a p' c.
func seriesPower(p []float64, a float64, n int) []float64 {
	c := make([]float64, n+1)
	c[0] = math.Pow(p[0], a)
	for j := 1; j <= n && math.Abs(c[j-1])+math.Abs(c[max(j-2, 0)]) > 1e-200*c[0]; j++ {
		for k := 1; k <= min(j, len(p)-1); k++ {
			c[j] += (a*float64(k) - float64(j-k)) * p[k] * c[j-k]
		}
		c[j] /= float64(j) * p[0]
	}
	return c
}

// exponentials returns x and w with b_j = Σ w exp(-j x) for block < j ≤ steps.
// Cauchy's integral for b_j, drawn round the cut on which δ(ξ) + r is negative, gives
//
//	b_j = sin(πa)/π ∫ exp(-j x) |δ(e^x) + r|^a / (e^x - 1) dx.
func exponentials(symbol Symbol, scheme *Scheme, steps int) (rates, weights []float64) {
	const (
		spacing = 0.28
		fastest = 1.05 // exp(-block·fastest) is round-off
	)
	start, ok := cutStart(scheme, symbol.Cutoff+symbol.Decay)
	if !ok {
		return nil, nil
	}
	first := math.Expm1(start)
	rates, weights = spectrum{
		top: fastest, spacing: spacing, duration: float64(steps), knee: start,
		density: func(order, x float64) float64 {
			// δ(ξ) - δ(ξ0) is formed from ξ - ξ0, lest it cancel.
			beyond := (1 + first) * math.Expm1(x)
			value, slope := scheme.difference(1+first+beyond, 1+first)
			return math.Pow(max(beyond*(value+first*slope), 0), order) / (first + beyond)
		},
	}.rule(symbol.fractional())
	for i := range rates {
		rates[i] += start
	}
	return rates, weights
}

// cutStart returns the least x with δ(e^x) + r = 0. If there is none below log 2,
// the weights fade to 1e-12 within a block, and ok is false.
func cutStart(scheme *Scheme, r float64) (x float64, ok bool) {
	excess := func(e float64) float64 { // for ξ = 1 + e
		value, _ := scheme.difference(1+e, 0)
		return e*value - r
	}
	if r == 0 || excess(1) <= 0 {
		return 0, r == 0
	}
	lo, hi := r/4, min(4*r, 1)
	for range 60 {
		if middle := (lo + hi) / 2; excess(middle) < 0 {
			lo = middle
		} else {
			hi = middle
		}
	}
	return math.Log1p(hi), true
}
