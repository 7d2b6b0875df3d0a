package frac

import "math"

// minBeta is the least beta of MittagLeffler. Not far below it, 1/Γ(beta)
// overflows.
const minBeta = -100

// Below tinyAlpha the function has reached its limiting form to round-off.
const tinyAlpha = 1e-100

// MittagLeffler returns the Mittag-Leffler function
//
//	E_{α,β}(z) = Σ z^k / Γ(αk + β),  k = 0, 1, 2, ...
//
// for 0 < alpha <= 1, beta >= -100 and any real z. E_{1,1} is the exponential,
// and E_{α,1}(-λ t^α) takes the place of exp(-λt) in fractional relaxation.
//
// The relative error is below 1e-12 for beta >= 0 and below 1e-10 for negative
// beta, except close to a zero of the function; there are no zeros if
// beta >= alpha. A value too large for a float64 is +Inf.
// As in package math, the result is NaN if an argument is NaN or out of range.
func MittagLeffler(alpha, beta, z float64) float64 {
	switch {
	case !(alpha > 0 && alpha <= 1 && beta >= minBeta) || math.IsInf(beta, 1) || math.IsNaN(z):
		return math.NaN()
	case math.IsInf(z, 0):
		return max(z, 0)
	case alpha == 1 && beta <= 1 && beta == math.Floor(beta):
		return powerTimesExp(1-beta, z)
	case alpha < tinyAlpha && z < 1:
		return reciprocalGamma(sum(beta, alpha*(z/(1-z)))) / (1 - z)
	case alpha < tinyAlpha:
		return MittagLeffler(tinyAlpha, beta, z) * (tinyAlpha / alpha)
	case math.Abs(z) <= 0.25:
		return powerSeries(alpha, beta, z, 0, 1)
	case z <= -8 && math.Abs(beta) <= 10 && math.Log(-z) >= alpha*math.Log(100):
		// The expansion at infinity is good to exp(-|z|^(1/α)).
		return -powerSeries(-alpha, beta, 1/z, 1, 1/z)
	}
	return hankelIntegral(alpha, beta, z)
}

// powerSeries sums z^k / Γ(αk + β) from k = first, where z^first = power.
func powerSeries(alpha, beta, z float64, first int, power float64) float64 {
	sum, negligible := 0.0, 0
	// One small term may be a pole of Γ, so it takes two to stop.
	for k := first; k < 200 && negligible < 2 && power != 0; k++ {
		term := power * reciprocalGamma(product(alpha, float64(k)).plus(wide{hi: beta}))
		sum += term
		power *= z
		if negligible++; math.Abs(term) >= 1e-17*math.Abs(sum) {
			negligible = 0
		}
	}
	return sum
}

// reciprocalGamma returns 1/Γ(x), with a small relative error also beside its
// zeros at 0, -1, -2, ...
func reciprocalGamma(x wide) float64 {
	switch {
	case x.hi > 171:
		lg, _ := math.Lgamma(x.hi)
		return math.Exp(-lg)
	case x.hi >= 0.5:
		return 1 / math.Gamma(x.hi)
	}
	n := math.Round(x.hi)
	sine := math.Sin(math.Pi * (x.hi - n + x.lo))
	if int(n)%2 != 0 {
		sine = -sine
	}
	return sine / math.Pi * math.Gamma(min(1-x.hi, 171))
}

// powerTimesExp returns z^m exp(z) for a whole number m >= 0.
func powerTimesExp(m, z float64) float64 {
	half := math.Exp(z / 2)
	if half == 0 {
		return 0
	}
	return math.Pow(z, m) * half * half
}
