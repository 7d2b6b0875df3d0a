package clock

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// Scheme is a convolution quadrature: the generating function δ(ξ) of a multistep
// method, which takes the place of τ times the Laplace variable.
type Scheme struct {
	Name  string
	Order int
	// Difference holds the coefficients of the polynomial δ(ξ)/(1-ξ), which acts on
	// increments. It has no zero in |ξ| < 3.
	Difference []float64
	// Start keeps the order for rough data: step n, from 1, gains Start[n-1] times
	// each datum's value at time 0. So does its solution, which must lose that again.
	Start []float64
}

// The schemes.
var (
	BackwardEuler = &Scheme{Name: "BackwardEuler", Order: 1, Difference: []float64{1}}
	BDF2          = &Scheme{Name: "BDF2", Order: 2, Difference: []float64{1.5, -0.5}, Start: []float64{0.5}}
)

// Correction returns the multiple of its value at time 0 that a datum gains in step n.
func (s *Scheme) Correction(n int) float64 {
	if n < 1 || n > len(s.Start) {
		return 0
	}
	return s.Start[n-1]
}

// InitialGain returns what an initial value of 1 adds to G in step n.
func (s *Scheme) InitialGain(n int) float64 {
	if n == 1 {
		return 1 + s.Correction(1)
	}
	return s.Correction(n) - s.Correction(n-1)
}

// delta returns the coefficients of δ(ξ) + shift.
func (s *Scheme) delta(shift float64) []float64 {
	p := append(slices.Clone(s.Difference), 0)
	dense.Axpy(-1, s.Difference, p[1:])
	p[0] += shift
	return p
}

// difference returns δ(ξ)/(1-ξ), and its divided difference between ξ and other.
func (s *Scheme) difference(xi, other float64) (value, slope float64) {
	for _, c := range slices.Backward(s.Difference) {
		value, slope = value*xi+c, slope*other+value
	}
	return value, slope
}
