package space

import (
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
)

// A cubic is a polynomial on the reference triangle in the form that is quickest
// to evaluate: by the powers 1, x, y, x², xy, ... about the centroid.
type cubic [element.MaxDim]float64

func (c *cubic) at(r, s float64) float64 {
	x, y := r-1.0/3, s-1.0/3
	return c[0] + y*(c[2]+y*(c[5]+y*c[9])) + x*(c[1]+y*(c[4]+y*c[8])+x*(c[3]+y*c[7]+x*c[6]))
}

// addPowers adds weight times each of the powers at (r, s).
func (c *cubic) addPowers(weight, r, s float64) {
	x, y := r-1.0/3, s-1.0/3
	wx, wy := weight*x, weight*y
	xx, xy, yy := wx*x, wx*y, wy*y
	c[0], c[1], c[2], c[3], c[4], c[5] = c[0]+weight, c[1]+wx, c[2]+wy, c[3]+xx, c[4]+xy, c[5]+yy
	c[6], c[7], c[8], c[9] = c[6]+xx*x, c[7]+xx*y, c[8]+yy*x, c[9]+yy*y
}

// basisCubics has a row for each polynomial of the orthonormal basis.
var basisCubics = func() []float64 {
	const n = element.MaxDim
	var powers []float64
	for i := range n {
		var power cubic
		power[i] = 1
		powers = append(powers, element.Expand(n, power.at)...)
		clear(powers[i*n+i+1:]) // the basis was made from these, in this order
	}
	if !dense.Invert(n, powers) {
		panic("space: the powers do not span the cubics")
	}
	return powers
}()

// cubicOf returns scale times the polynomial with the given coefficients.
func cubicOf(coefficients []float64, scale float64) (c cubic) {
	n := len(coefficients)
	dense.MulVecAddT(n, n, scale, basisCubics, len(c), coefficients, c[:n])
	return c
}
