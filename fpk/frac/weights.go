package frac

import "fmt"

// maxWeights is the longest sequence, at half a gigabyte.
const maxWeights = 1 << 26

// Weights returns the coefficients w_0, ..., w_n of the power series of
// (1-ξ)^order. They are the weights of backward Euler convolution quadrature:
// with step τ, the sum τ^-order Σ w_j φ(t-jτ) approximates the
// Riemann-Liouville derivative of φ of that order, and for a negative order the
// fractional integral. Weights panics if n is negative or above 2^26.
func Weights(order float64, n int) []float64 {
	if n < 0 || n > maxWeights {
		panic(fmt.Sprintf("frac.Weights: n is %d; it must be from 0 to %d", n, maxWeights))
	}
	w := make([]float64, n+1)
	w[0] = 1
	for j := 1; j <= n; j++ {
		if k := float64(j); k <= 2*order+4 {
			w[j] = w[j-1] * (k - 1 - order) / k
		} else {
			// The same, without rounding k-1-order the same way at every step.
			w[j] = w[j-1] - w[j-1]*(1+order)/k
		}
	}
	return w
}
