// Package sine judges the smoothness of a function on the unit square by its
// coefficients in the eigenfunctions of the Dirichlet Laplacian, which define
// the spaces Ḣ^δ.
package sine

import (
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mat"
)

const (
	samples = 384 // on each side
	modes   = 128 // on each side
)

// Smoothness returns the δ for which f looks like a member of Ḣ^δ, and of no
// smaller space, at wave numbers from 4π to 128π; and the L² norm of f. The
// energy of such a function in an octave of wave numbers falls by 4^δ from one
// octave to the next, and the slowest fall over two octaves is reported. It is
// negative if the energy rises, and +Inf if these octaves hold none.
func Smoothness(f func(x, y float64) float64) (delta, norm float64, err error) {
	values, basis := mat.NewDense(samples, samples, nil), mat.NewDense(modes, samples, nil)
	for i := range samples {
		x := (float64(i) + 0.5) / samples
		for j := range samples {
			y := (float64(j) + 0.5) / samples
			v := f(x, y)
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return 0, 0, fmt.Errorf("is %v at (%.4g, %.4g)", v, x, y)
			}
			values.Set(i, j, v)
		}
		for k := range modes {
			basis.Set(k, i, math.Sqrt2*math.Sin(float64(k+1)*math.Pi*x)/samples)
		}
	}
	norm = mat.Norm(values, 2) / samples
	if norm == 0 {
		return math.Inf(1), 0, nil
	}
	var half, coefficients mat.Dense
	half.Mul(basis, values)
	coefficients.Mul(&half, basis.T())
	var energy [9]float64 // energy[j] is the share of wave numbers from 2^j π to 2^(j+1) π
	for k := range modes {
		for l := range modes {
			c := coefficients.At(k, l) / norm
			energy[bits.Len(uint(math.Hypot(float64(k+1), float64(l+1))))-1] += c * c
		}
	}
	delta = math.Inf(1)
	for j := 2; j <= 4; j++ {
		if energy[j+2] > 1e-20 {
			delta = min(delta, math.Log2(energy[j]/energy[j+2])/4)
		}
	}
	return delta, norm, nil
}
