// Package frac is fractional calculus in one variable, with time starting at 0.
//
// The fractional integral of order ν > 0 is
//
//	I^ν f(t) = 1/Γ(ν) ∫ (t-s)^(ν-1) f(s) ds,  0 < s < t.
//
// The Riemann-Liouville derivative of order α is the ordinary derivative of
// I^(1-α) f, and the Caputo derivative is that of I^(1-α) (f - f(0)).
//
// [Integral], [RiemannLiouville] and [Caputo] apply these to a function.
// [DiscreteIntegral], [DiscreteRiemannLiouville] and [DiscreteCaputo] are their
// backward Euler convolution quadratures on a sequence, built from [Weights].
// [MittagLeffler] solves the simplest fractional differential equation.
package frac
