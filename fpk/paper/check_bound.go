package paper

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/study"
)

// chkBound is the right side h^h τ^tau t^t of an estimate, without its constant.
type chkBound struct{ h, tau, t float64 }

// spaceBound returns the paper's bound on the semidiscrete error of u or the flux.
func (d *chkCase) spaceBound(quantity int) chkBound {
	order, derivatives := 2.0, 2.0
	if quantity == chkFlux && d.delta >= 1 {
		derivatives = 3
	} else if quantity == chkFlux {
		order = 1
	}
	return d.bound(order, derivatives)
}

// bound returns h^order t^(-α(derivatives-δ)/2).
func (d *chkCase) bound(order, derivatives float64) chkBound {
	return chkBound{h: order + d.wrong.h, t: d.alpha*(d.delta-derivatives)/2 + d.wrong.t}
}

// timeBound returns the paper's bound on what time stepping adds to the error.
func (d *chkCase) timeBound(quantity int) chkBound {
	derivatives := 0.0
	if quantity == chkFlux {
		derivatives = 1
	}
	return chkBound{tau: 1 + d.wrong.tau, t: d.alpha*(d.delta-derivatives)/2 - 1 + d.wrong.t}
}

// value returns the bound for run r at t^α = s.
func (c *checker) value(b chkBound, r chkRun, s float64) float64 {
	v := math.Pow(float64(r.cells), -b.h) * math.Pow(c.time(s), b.t)
	if r.steps > 0 {
		v *= math.Pow(c.time(r.end)/float64(r.steps), b.tau)
	}
	return v
}

// chkLadder returns the values of t^α at which a semidiscrete error is measured,
// from the latest to the earliest.
func chkLadder(cells int) []float64 {
	var ladder []float64
	for s := chkLate; s >= chkEarly(cells); s /= 4 {
		ladder = append(ladder, s)
	}
	return ladder
}

func chkWidths(meshes []int) []float64 {
	return chkMap(meshes, func(cells int) float64 { return 1 / float64(cells) })
}

// bounded adds the finding that the ratios, one for each mesh, stay bounded.
func (c *Check) bounded(subject string, meshes []int, ratios []float64) {
	c.Findings = append(c.Findings, chkStaysBounded(subject, ratios))
	c.drawRatios(subject, meshes, ratios)
}

func (c *Check) drawRatios(subject string, meshes []int, ratios []float64) {
	if slices.Min(ratios) >= chkNil {
		c.draw(study.Chart{Title: "The largest ratio of the two sides", XLabel: "h", YLabel: "left side / right side", LogX: true, LogY: true},
			study.Curve{Label: subject, X: chkWidths(meshes), Y: ratios, Markers: true})
	}
}

// order adds the finding that the errors fall at the given order in the
// variable, whose values x halve in each refinement.
func (c *Check) order(subject, variable string, x, errors []float64, order float64) {
	c.Findings = append(c.Findings, chkDecays(subject+": order in "+variable, errors, order, 1))
	c.draw(study.Chart{Title: "Order in " + variable, XLabel: variable, YLabel: "relative error", LogX: true, LogY: true, Slopes: []float64{order}},
		study.Curve{Label: subject, X: x, Y: errors, Markers: true})
}

// power adds the finding that y, taken at each mesh's earliest time, blows up
// no faster than t^power. Taking t^α in proportion to h² keeps the layers of the
// solution equally well resolved as they get thinner. On one mesh the power
// would show only while h² ≪ t^α ≪ 1, which is less than two decades.
func (d *chkCase) power(part *Check, quantity, yLabel string, s, y []float64, power float64) {
	part.Findings = append(part.Findings, chkDecays(d.name+", "+quantity+": power of t", y, power, 2/d.alpha))
	times := chkMap(s, d.time)
	predicted := chkMap(times, func(t float64) float64 { return y[0] * math.Pow(t/times[0], power) })
	part.draw(study.Chart{Title: "Power of t: " + quantity, XLabel: "t", YLabel: yLabel, LogX: true, LogY: true},
		study.Curve{Label: d.name, X: times, Y: y, Markers: true},
		study.Curve{Label: fmt.Sprintf("t^{%.4g}", power+0), X: times, Y: predicted, Dashed: true})
}

// chkEstimate is a bound on one quantity, and the way to measure its left side.
type chkEstimate struct {
	quantity string
	bound    chkBound
	left     func(r chkRun, s float64) (float64, error)
}

// errorOf returns the function that measures one error of the given kind.
func (d *chkCase) errorOf(kind, quantity int) func(r chkRun, s float64) (float64, error) {
	return func(r chkRun, s float64) (float64, error) {
		e, err := d.measure(kind, r, s)
		return e[quantity], err
	}
}

// chkSweep is what one estimate gave on a sequence of meshes.
type chkSweep struct {
	late    []float64 // the left side at the last time
	early   []float64 // the left side at the first time, over the bound's powers of h and τ
	largest []float64 // the greatest ratio of the two sides
}

// sweep measures an estimate on each mesh, at the points that samples lists for
// it from the latest time to the earliest.
func (d *chkCase) sweep(e chkEstimate, meshes []int, samples func(cells int) []chkSample) (chkSweep, error) {
	n := len(meshes)
	w := chkSweep{make([]float64, n), make([]float64, n), make([]float64, n)}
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

func chkEarlyTimes(meshes []int) []float64 { return chkMap(meshes, chkEarly) }

// chkCells describes a sequence of meshes.
func chkCells(meshes []int) string {
	return chkList("%g", chkMap(meshes, func(cells int) float64 { return float64(cells) })) + " cells a side"
}
