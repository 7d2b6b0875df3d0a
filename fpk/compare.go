package fpk

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/parallel"
)

// comparison is the difference of two runs at one time.
type comparison struct {
	gaps  []space.Gap // on each triangle of the checked run
	scale float64     // what they are relative to
}

// relative returns the size of the difference.
func (c comparison) relative() float64 {
	norms := make([]float64, len(c.gaps))
	for t, gap := range c.gaps {
		norms[t] = gap.Norm()
	}
	if size := dense.Norm(norms); size != 0 {
		return size / c.scale
	}
	return 0
}

// worst returns the triangle in which the difference is densest.
func (c comparison) worst(r *run) (worst int) {
	densest := 0.0
	for t, gap := range c.gaps {
		if d := gap.Norm() / math.Sqrt(space.Triangle(r.operator.Mesh, t).Area()); d > densest {
			worst, densest = t, d
		}
	}
	return worst
}

// comparer compares the states x of a run and y of a reference at time t.
type comparer func(r *run, x []float64, to *reference, y []float64, t float64) comparison

func (compare comparer) at(t float64, r *run, to *reference) (comparison, error) {
	x, err := r.vector(t)
	if err != nil {
		return comparison{}, err
	}
	y, err := to.vector(t)
	if err != nil {
		return comparison{}, err
	}
	return compare(r, x, to, y, t), nil
}

// compareU adds to a difference in space what neither run resolves: thin layers, and
// fine detail of the initial data that has not yet faded.
func compareU(r *run, x []float64, to *reference, y []float64, t float64) comparison {
	c := comparison{space.Gaps(r.density(x), to.density(y), to.parents), space.Norm(to.density(y))}
	if to.operator == r.operator {
		return c
	}
	layers, parents := to.layers(t, y), to.parents
	if to.operator.Element.Degree < r.operator.Element.Degree {
		layers = r.layers(t, x)
	}
	for k, layer := range layers {
		if to.details != nil && to.steady == nil && to.operator.Element.Degree >= r.operator.Element.Degree {
			d := to.details[k]
			layer = math.Hypot(layer, d.Norm/(1+to.operator.Scales[k].Kappa*math.Pow(d.Wavenumber*to.reach(t), 2)))
		}
		if parents != nil {
			k = parents[k]
		}
		c.gaps[k].Beyond = math.Hypot(c.gaps[k].Beyond, layer)
	}
	return c
}

// reach returns how far diffusion has spread by time t, for a diffusivity of 1.
func (r *run) reach(t float64) float64 {
	if r.steady != nil {
		return math.Inf(1)
	}
	return math.Pow(t, r.problem.Alpha/2)
}

// layers returns the L² error on each triangle that the jumps of u imply. The true u
// spreads a jump over the reach of diffusion, and polynomials show nothing of that
// if it is far less than the triangle.
func (r *run) layers(t float64, x []float64) []float64 {
	const profile = 0.6 // the integral of erfc(z/2)² is 0.66, and that of exp(-2z) 0.5
	o, reach := r.operator, r.reach(t)
	layers := make([]float64, o.Mesh.NumTriangles())
	parallel.Do(len(layers), 512, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			corners, area := o.Mesh.Corners(k), space.Triangle(o.Mesh, k).Area()
			for i, jump := range o.Mismatch(k, x) {
				a, b := corners[(i+1)%3], corners[(i+2)%3]
				strip := profile * reach * math.Sqrt(o.Scales[k].Kappa) * math.Hypot(a.X-b.X, a.Y-b.Y)
				layers[k] = math.Hypot(layers[k], dense.Norm(jump[:])*math.Sqrt(min(strip, area/float64(6*(o.Element.Degree+2)))))
			}
		}
	})
	return layers
}

// addLayers adds to the values of u at a point what such layers would add there.
func (r *run) addLayers(s Series, x, y float64) {
	const thin = 1.0 / 16 // of the triangle's height
	o := r.operator
	t, _ := o.Mesh.Locate(x, y)
	shape, corners := space.Triangle(o.Mesh, t), o.Mesh.Corners(t)
	b1, b2 := shape.Unmap(x, y)
	for k, share := range [3]float64{1 - b1 - b2, b1, b2} {
		from, to := corners[(k+1)%3], corners[(k+2)%3]
		height := 2 * shape.Area() / math.Hypot(to.X-from.X, to.Y-from.Y)
		for n, jump := range r.result.Observe(func(state []float64) float64 { return o.Mismatch(t, state)[k][0] }) {
			if width := r.reach(s.T[n]) * math.Sqrt(o.Scales[t].Kappa); n > 0 && width < thin*height {
				s.Values[n] += jump * math.Erfc(max(share, 0)*height/(2*width))
			}
		}
	}
}

// compareFlux measures against the flux or its drift, whichever is larger. A flux
// far below what u would cause by varying across the domain counts as zero.
func compareFlux(r *run, x []float64, to *reference, y []float64, _ float64) comparison {
	const nothing = 1e-6
	ax, ay := r.operator.Flux(x)
	bx, by := to.operator.Flux(y)
	gaps := space.Gaps(ax, bx, to.parents)
	for t, gap := range space.Gaps(ay, by, to.parents) {
		gaps[t] = space.Gap{Held: math.Hypot(gaps[t].Held, gap.Held), Beyond: math.Hypot(gaps[t].Beyond, gap.Beyond)}
	}
	u, length := to.density(y), space.Diameter(to.operator.Mesh)
	drift := make([]float64, len(to.operator.Scales))
	for t, s := range to.operator.Scales {
		drift[t] = (s.Force + nothing*s.Kappa/length) * dense.Norm(u.On(t))
	}
	return comparison{gaps, max(space.Norm(bx, by), dense.Norm(drift))}
}

// compareMeanFlux compares the integrals of the fluxes over the domain.
func compareMeanFlux(r *run, x []float64, to *reference, y []float64, t float64) comparison {
	ax, ay := r.operator.Flux(x)
	bx, by := to.operator.Flux(y)
	sizeX, _ := absoluteIntegral(bx)
	sizeY, _ := absoluteIntegral(by)
	scale := math.Hypot(sizeX, sizeY)
	if flux := compareFlux(r, x, to, y, t); flux.scale > space.Norm(bx, by) { // drift and diffusion cancel
		scale = flux.scale * math.Sqrt(r.operator.Mesh.Area())
	}
	return comparison{[]space.Gap{{Held: math.Hypot(ax.Integral()-bx.Integral(), ay.Integral()-by.Integral())}}, scale}
}
