// Package polynomial evaluates the Legendre polynomials.
package polynomial

import "math"

// Legendre fills dst with the Legendre polynomials of [-1, 1] at z, which are 1 at z = 1.
func Legendre(z float64, dst []float64) {
	previous, p := 0.0, 1.0
	for k := range dst {
		n := float64(k)
		dst[k] = p
		previous, p = p, ((2*n+1)*z*p-n*previous)/(n+1)
	}
}

// Orthonormal fills dst with the orthonormal Legendre polynomials of [0, 1] at x.
func Orthonormal(x float64, dst []float64) {
	Legendre(2*x-1, dst)
	for k := range dst {
		dst[k] *= math.Sqrt(float64(2*k + 1))
	}
}

// Slopes fills dst with the derivatives of the polynomials of Orthonormal.
func Slopes(x float64, dst []float64) {
	z, slope := 2*x-1, 0.0
	Legendre(z, dst)
	for k, p := range dst {
		dst[k] = 2 * math.Sqrt(float64(2*k+1)) * slope
		slope = float64(k+1)*p + z*slope
	}
}
