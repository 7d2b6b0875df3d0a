// Package element holds what lives on the reference triangle, whose corners
// are (0,0), (1,0) and (0,1): quadrature rules, an orthonormal polynomial
// basis, and the flux spaces of the mixed elements.
package element

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// Node is a point (R, S) of the reference triangle with a weight.
type Node struct{ R, S, W float64 }

// Rule is a quadrature rule whose weights add up to 1, so it gives a mean.
type Rule []Node

// Degree5 is Radon's 7-point rule.
var Degree5 = Rule{{1.0 / 3, 1.0 / 3, 9.0 / 40}}.
	withOrbit((6-math.Sqrt(15))/21, (155-math.Sqrt(15))/1200).
	withOrbit((6+math.Sqrt(15))/21, (155+math.Sqrt(15))/1200)

// Degree8 is Dunavant's 16-point rule.
var Degree8 = Rule{{1.0 / 3, 1.0 / 3, 0.1443156076777871683}}.
	withOrbit(0.459292588292723156, 0.09509163426728462479).
	withOrbit(0.1705693077517602066, 0.1032173705347182503).
	withOrbit(0.05054722831703097546, 0.03245849762319808031).
	withSkewOrbit(0.008394777409957605337, 0.2631128296346381134, 0.02723031417443499426)

// withOrbit adds the three points with barycentric coordinates a, a, 1-2a.
func (r Rule) withOrbit(a, w float64) Rule {
	return append(r[:len(r):len(r)], Node{a, a, w}, Node{a, 1 - 2*a, w}, Node{1 - 2*a, a, w})
}

// withSkewOrbit adds the six points with barycentric coordinates a, b, 1-a-b.
func (r Rule) withSkewOrbit(a, b, w float64) Rule {
	c := 1 - a - b
	return append(r, Node{a, b, w}, Node{b, a, w}, Node{a, c, w}, Node{c, a, w}, Node{b, c, w}, Node{c, b, w})
}

// Refined returns the rule repeated on the 4^levels triangles of a red refinement.
func (r Rule) Refined(levels int) Rule {
	if levels == 0 {
		return r
	}
	var out Rule
	for _, child := range Reference.Children() {
		for _, n := range r.Refined(levels - 1) {
			x, y := child.Map(n.R, n.S)
			out = append(out, Node{x, y, n.W / 4})
		}
	}
	return out
}

// Gauss returns the n-point Gauss-Legendre rule on [0, 1].
func Gauss(n int) (x, w []float64) {
	x, w = make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(x, w, 0, 1)
	return x, w
}
