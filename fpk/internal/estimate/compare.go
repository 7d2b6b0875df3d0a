package estimate

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/space"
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

// worst returns the triangle with the densest difference that its polynomials cannot
// hold. The rest may have been made anywhere.
func (c comparison) worst(r *discrete.Run) (worst int) {
	densest := 0.0
	for t, gap := range c.gaps {
		if d := gap.Beyond / math.Sqrt(space.Triangle(r.Operator.Mesh, t).Area()); d > densest {
			worst, densest = t, d
		}
	}
	return worst
}

// comparer compares the states x of a run and y of a reference at time t.
type comparer func(r *discrete.Run, x []float64, to *reference, y []float64, t float64) comparison

func (compare comparer) at(t float64, r *discrete.Run, to *reference) (comparison, error) {
	x, err := r.Vector(t)
	if err != nil {
		return comparison{}, err
	}
	y, err := to.Vector(t)
	if err != nil {
		return comparison{}, err
	}
	return compare(r, x, to, y, t), nil
}

// compareU adds to a difference in space what neither run resolves: thin layers, and
// fine detail of the initial data that has not yet faded.
func compareU(r *discrete.Run, x []float64, to *reference, y []float64, t float64) comparison {
	c := comparison{space.Gaps(r.Density(x), to.Density(y), to.parents), space.Norm(to.Density(y))}
	if to.Operator.Mesh == r.Operator.Mesh && to.Operator.Element == r.Operator.Element {
		return c
	}
	layers, parents := layersOf(to.Run, t, y), to.parents
	if to.Operator.Element.Degree < r.Operator.Element.Degree {
		layers = layersOf(r, t, x)
	}
	left := fading(to.Run, t)
	for k, layer := range layers {
		if to.Details != nil && to.Steady == nil && to.Operator.Element.Degree >= r.Operator.Element.Degree {
			d := to.Details[k]
			layer = math.Hypot(layer, d.Norm*left(to.Operator.Scales[k].Kappa*d.Wavenumber*d.Wavenumber))
		}
		if parents != nil {
			k = parents[k]
		}
		c.gaps[k].Beyond = math.Hypot(c.gaps[k].Beyond, layer)
	}
	return c
}

// compareFlux measures against the flux or its drift, whichever is larger. A flux
// far below what u would cause by varying across the domain counts as zero.
func compareFlux(r *discrete.Run, x []float64, to *reference, y []float64, _ float64) comparison {
	const nothing = 1e-6
	ax, ay := r.Operator.Flux(x)
	bx, by := to.Operator.Flux(y)
	gaps := space.Gaps(ax, bx, to.parents)
	for t, gap := range space.Gaps(ay, by, to.parents) {
		gaps[t] = space.Gap{Held: math.Hypot(gaps[t].Held, gap.Held), Beyond: math.Hypot(gaps[t].Beyond, gap.Beyond)}
	}
	u, length := to.Density(y), space.Diameter(to.Operator.Mesh)
	drift := make([]float64, len(to.Operator.Scales))
	for t, s := range to.Operator.Scales {
		drift[t] = (s.Force + nothing*s.Kappa/length) * dense.Norm(u.On(t))
	}
	return comparison{gaps, max(space.Norm(bx, by), dense.Norm(drift))}
}

// compareMeanFlux compares the integrals of the fluxes over the domain.
func compareMeanFlux(r *discrete.Run, x []float64, to *reference, y []float64, t float64) comparison {
	ax, ay := r.Operator.Flux(x)
	bx, by := to.Operator.Flux(y)
	sizeX, _ := bx.AbsoluteIntegral()
	sizeY, _ := by.AbsoluteIntegral()
	scale := math.Hypot(sizeX, sizeY)
	if flux := compareFlux(r, x, to, y, t); flux.scale > space.Norm(bx, by) { // drift and diffusion cancel
		scale = flux.scale * math.Sqrt(r.Operator.Mesh.Area())
	}
	return comparison{[]space.Gap{{Held: math.Hypot(ax.Integral()-bx.Integral(), ay.Integral()-by.Integral())}}, scale}
}
