package check

import (
	"math"
)

// powerBound is the right side h^h τ^tau t^t of an estimate, without its constant.
type powerBound struct{ h, tau, t float64 }

// spaceBound returns the paper's bound on the semidiscrete error of u or the flux.
func (d *dataCase) spaceBound(quantity int) powerBound {
	order, derivatives := 2.0, 2.0
	if quantity == quantityFlux && d.delta >= 1 {
		derivatives = 3
	} else if quantity == quantityFlux {
		order = 1
	}
	return d.bound(order, derivatives)
}

// bound returns h^order t^(-α(derivatives-δ)/2).
func (d *dataCase) bound(order, derivatives float64) powerBound {
	return powerBound{h: order + d.wrong.h, t: d.alpha*(d.delta-derivatives)/2 + d.wrong.t}
}

// timeBound returns the paper's bound on what time stepping adds to the error.
func (d *dataCase) timeBound(quantity int) powerBound {
	derivatives := 0.0
	if quantity == quantityFlux {
		derivatives = 1
	}
	return powerBound{tau: 1 + d.wrong.tau, t: d.alpha*(d.delta-derivatives)/2 - 1 + d.wrong.t}
}

// value returns the bound for run r at t^α = s.
func (c *Checker) value(b powerBound, r runKey, s float64) float64 {
	v := math.Pow(float64(r.cells), -b.h) * math.Pow(c.time(s), b.t)
	if r.steps > 0 {
		v *= math.Pow(c.time(r.end)/float64(r.steps), b.tau)
	}
	return v
}

// timeLadder returns the values of t^α at which a semidiscrete error is measured,
// from the latest to the earliest.
func timeLadder(cells int) []float64 {
	var ladder []float64
	for s := latest; s >= earliest(cells); s /= 4 {
		ladder = append(ladder, s)
	}
	return ladder
}

func meshWidths(meshes []int) []float64 {
	return mapped(meshes, func(cells int) float64 { return 1 / float64(cells) })
}

// order adds the finding that a quantity's relative errors fall at the given
// order in the variable, whose values x halve in each refinement. The symbol
// labels the axis.
func (d *dataCase) order(part *Check, quantity, symbol, variable string, x, errors []float64, order float64) {
	part.Findings = append(part.Findings, converges(d.name+", "+quantity+": order in "+variable, errors, order))
	frame := logLog(quantity+", as "+variable+" shrinks", variable, symbol+" at t^{α} = 1/16")
	part.drawRate(frame, d.name, x, scaled(errors, d.norm), order) // relative errors would put the cases on one line
}

// power adds the finding that y, taken at each mesh's earliest time, blows up
// no faster than t^power. Taking t^α in proportion to h² keeps the layers of the
// solution equally well resolved as they get thinner. On one mesh the power
// would show only while h² ≪ t^α ≪ 1, which is less than two decades.
func (d *dataCase) power(part *Check, quantity, yLabel string, s, y []float64, power float64) {
	part.Findings = append(part.Findings, decays(d.name+", "+quantity+": power of t", y, power, 2/d.alpha))
	part.drawRate(logLog(quantity+", as t → 0", "t", yLabel), d.name, mapped(s, d.time), scaled(y, d.norm), power)
}

// errorEstimate is a bound on one quantity, and the way to measure its left side.
type errorEstimate struct {
	quantity string
	symbol   string // of the left side, for an axis
	bound    powerBound
	left     func(r runKey, s float64) (float64, error)
}

// errorOf returns the function that measures one error of the given kind.
func (d *dataCase) errorOf(kind, quantity int) func(r runKey, s float64) (float64, error) {
	return func(r runKey, s float64) (float64, error) {
		e, err := d.measure(kind, r, s)
		return e[quantity], err
	}
}

// meshSweep is what one estimate gave on a sequence of meshes.
type meshSweep struct {
	late    []float64 // the left side at the last time
	early   []float64 // the left side at the first time, over the bound's powers of h and τ
	largest []float64 // the greatest ratio of the two sides
}

// sweep measures an estimate on each mesh, at the points that samples lists for
// it from the latest time to the earliest.
func (d *dataCase) sweep(e errorEstimate, meshes []int, samples func(cells int) []errorSample) (meshSweep, error) {
	n := len(meshes)
	w := meshSweep{make([]float64, n), make([]float64, n), make([]float64, n)}
	for i, cells := range meshes {
		for j, at := range samples(cells) {
			left, err := e.left(at.run, at.s)
			if err != nil {
				return w, err
			}
			if j == 0 {
				w.late[i] = left
			}
			ratio := left / d.value(e.bound, at.run, at.s)
			w.early[i], w.largest[i] = ratio*math.Pow(d.time(at.s), e.bound.t), max(w.largest[i], ratio)
		}
	}
	return w, nil
}

func earlyTimes(meshes []int) []float64 { return mapped(meshes, earliest) }

// describeMeshes describes a sequence of meshes.
func describeMeshes(meshes []int) string {
	return formatList("%g", mapped(meshes, func(cells int) float64 { return float64(cells) })) + " cells a side"
}
