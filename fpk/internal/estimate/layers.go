package estimate

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// width returns how far diffusion has spread by time t on a triangle, given the
// run's Symbol.Rate then.
func width(s hybrid.Scales, rate float64) float64 { return math.Sqrt(s.Kappa / (rate + s.Reaction)) }

// fading returns a function for what is left at time t of a mode with the eigenvalue
// λ: about the Mittag-Leffler function of the order that the memory then has.
func fading(r *discrete.Run, t float64) func(lambda float64) float64 {
	symbol := r.Problem.Symbol.Undecayed()
	rate, survives := symbol.Rate(t), math.Exp(-r.Problem.Symbol.Decay*t)
	tail := math.Gamma(max(1-symbol.Order(t), 1e-9))
	return func(lambda float64) float64 {
		if t == 0 {
			return 1
		}
		return survives * max(math.Exp(-lambda/rate), 1/(1+tail*lambda/rate))
	}
}

// across returns the length of edge k of a triangle, or 0 if no layer can lie along it.
func across(m *mesh.Mesh, corners [3]mesh.Point, k int) float64 {
	a, b := corners[(k+1)%3], corners[(k+2)%3]
	if m.Dimension() == 1 && a.X != b.X {
		return 0
	}
	return math.Hypot(a.X-b.X, a.Y-b.Y)
}

// layersOf returns the L² error on each triangle that the jumps of u imply. The true u
// spreads a jump over the reach of diffusion, and polynomials show nothing of that
// if it is far less than the triangle.
func layersOf(r *discrete.Run, t float64, x []float64) []float64 {
	const profile = 0.6 // the integral of erfc(z/2)² is 0.66, and that of exp(-2z) 0.5
	o, rate := r.Operator, r.Problem.Symbol.Rate(t)
	layers := make([]float64, o.Mesh.NumTriangles())
	parallel.Do(len(layers), 512, func(lo, hi int) {
		for k := lo; k < hi && t > 0; k++ {
			corners, most := o.Mesh.Corners(k), space.Triangle(o.Mesh, k).Area()/float64(6*(o.Element.Degree+2))
			for i, jump := range o.Mismatch(k, x) {
				if length := across(o.Mesh, corners, i); length > 0 {
					layers[k] = math.Hypot(layers[k], dense.Norm(jump[:])*math.Sqrt(min(profile*width(o.Scales[k], rate)*length, most)))
				}
			}
		}
	})
	return layers
}

// addLayers adds to the values of u at a point what such layers would add there.
func addLayers(r *discrete.Run, s discrete.Series, x, y float64) {
	const thin = 1.0 / 16 // of the triangle's height
	o := r.Operator
	first, _ := o.Mesh.Locate(x, y)
	for t := first; t <= first+2-o.Mesh.Dimension(); t++ { // both triangles of an interval's cell
		shape, corners := space.Triangle(o.Mesh, t), o.Mesh.Corners(t)
		b1, b2 := shape.Unmap(x, y)
		for k, share := range [3]float64{1 - b1 - b2, b1, b2} {
			length := across(o.Mesh, corners, k)
			if length == 0 {
				continue
			}
			height := 2 * shape.Area() / length
			for n, jump := range r.Result.Observe(func(state []float64) float64 { return o.Mismatch(t, state)[k][0] }) {
				if w := width(o.Scales[t], r.Problem.Symbol.Rate(s.T[n])); n > 0 && w < thin*height {
					s.Values[n] += jump * math.Erfc(max(share, 0)*height/(2*w))
				}
			}
		}
	}
}
