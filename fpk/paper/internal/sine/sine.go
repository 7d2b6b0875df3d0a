// Package sine judges the smoothness of a function on the unit square by its
// coefficients in the eigenfunctions of the Dirichlet Laplacian, which define
// the spaces Ḣ^δ.
package sine

import (
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	samples = 384 // on each side
	modes   = 128 // on each side
)

// Estimate describes a function by its energy in octaves of wave numbers. For a
// function that just fails to lie in Ḣ^δ, that energy falls by 4^δ from each
// octave to the next.
type Estimate struct {
	// Delta is the δ of the slowest fall over two octaves between 4π and 128π. It
	// is negative if the energy rises there, and +Inf if there is none.
	Delta float64
	// Roughest is at most Delta. It also looks at all the energy above each wave
	// number from π up, and so notices a ripple in a single octave.
	Roughest float64
	// Finest is at least Delta: the faster of the last two falls. A ripple spoils
	// only one of them, so it takes a lasting roughness to make this low.
	Finest float64
	Norm   float64 // in L²
}

// Smoothness examines f. It fails if a value of f is not finite.
func Smoothness(f func(x, y float64) float64) (Estimate, error) {
	e := Estimate{Delta: math.Inf(1), Roughest: math.Inf(1), Finest: math.Inf(1)}
	values, basis := mat.NewDense(samples, samples, nil), mat.NewDense(modes, samples, nil)
	for i := range samples {
		x := (float64(i) + 0.5) / samples
		for j := range samples {
			y := (float64(j) + 0.5) / samples
			v := f(x, y)
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return e, fmt.Errorf("is %v at (%.4g, %.4g)", v, x, y)
			}
			values.Set(i, j, v)
		}
		for k := range modes {
			basis.Set(k, i, math.Sqrt2*math.Sin(float64(k+1)*math.Pi*x)/samples)
		}
	}
	e.Norm = mat.Norm(values, 2) / samples
	if e.Norm == 0 {
		return e, nil
	}
	var half, coefficients mat.Dense
	half.Mul(basis, values)
	coefficients.Mul(&half, basis.T())
	var energy [9]float64 // energy[j] is the share of wave numbers from 2^j π to 2^(j+1) π
	for k := range modes {
		for l := range modes {
			c := coefficients.At(k, l) / e.Norm
			energy[bits.Len(uint(math.Hypot(float64(k+1), float64(l+1))))-1] += c * c
		}
	}
	fall := func(from, to float64) float64 {
		if to < 1e-20 {
			return math.Inf(1)
		}
		return math.Log2(from/to) / 4
	}
	e.Finest = max(fall(energy[3], energy[5]), fall(energy[4], energy[6]))
	for j := range 5 {
		if j >= 2 {
			e.Delta = min(e.Delta, fall(energy[j], energy[j+2]))
		}
		e.Roughest = min(e.Roughest, e.Delta, fall(floats.Sum(energy[j:]), floats.Sum(energy[j+2:])))
	}
	return e, nil
}
