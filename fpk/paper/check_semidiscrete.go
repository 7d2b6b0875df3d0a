package paper

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/study"
)

// CheckTheorem2 checks the error bounds for the intermediate semidiscrete
// solution, whose drift term holds the exact solution: the order in h, the power
// of t, and that the ratio of the two sides stays bounded as both go to 0.
func CheckTheorem2(o CheckOptions) (Check, error) { return chkOne(o, (*checker).theorem2) }

// CheckTheorem5 checks the error bounds for u and the flux of the semidiscrete
// solution with RT1: the order in h, the power of t, and that the ratio of the
// two sides stays bounded as both go to 0.
func CheckTheorem5(o CheckOptions) (Check, error) { return chkOne(o, (*checker).theorem5) }

// CheckRemark6 checks that Theorem 5 holds for RT0 with h in place of h².
func CheckRemark6(o CheckOptions) (Check, error) { return chkOne(o, (*checker).remark6) }

var (
	chkMeshes = []int{4, 8, 16, 32}
	// An intermediate solution costs as much as some twenty others.
	chkCoarseMeshes = chkMeshes[:3]
)

const (
	chkSpaceClaim = "≤ C h² t^{-α(2-δ)/2}; that of the flux is ≤ C h² t^{-α(3-δ)/2} for δ ≥ 1, and ≤ C h t^{-α(2-δ)/2} for δ < 1."
	chkSpaceNote  = "The order in h is taken at t^α = 1/16, the power of t along t^α = h²/16, and each ratio is the largest between those times. " +
		"Growth is log₂ of the factor by which a ratio rises in the last refinement."
)

// chkOnLadder returns the samples of a semidiscrete run like r on each mesh.
func chkOnLadder(r chkRun) func(cells int) []chkSample {
	return func(cells int) (samples []chkSample) {
		r.cells = cells
		for _, s := range chkLadder(cells) {
			samples = append(samples, chkSample{run: r, s: s})
		}
		return samples
	}
}

// inSpace adds the findings for a semidiscrete estimate.
func (d *chkCase) inSpace(part *Check, e chkEstimate, r chkRun, meshes []int, withPower bool) error {
	w, err := d.sweep(e, meshes, chkOnLadder(r))
	if err != nil {
		return err
	}
	subject := d.name + ", " + e.quantity
	part.order(subject, "h", chkWidths(meshes), w.late, e.bound.h)
	part.bounded(subject, meshes, w.largest)
	if withPower {
		d.power(part, e.quantity, "error / power of h in the bound", chkEarlyTimes(meshes), w.early, e.bound.t)
	}
	return nil
}

// semidiscreteConstant returns the greatest ratio of Theorem 5's sides on a mesh.
func (d *chkCase) semidiscreteConstant(quantity, cells int) (float64, error) {
	e := chkEstimate{bound: d.spaceBound(quantity), left: d.errorOf(chkTotal, quantity)}
	w, err := d.sweep(e, []int{cells}, chkOnLadder(chkSemidiscrete(cells, fpk.RT1)))
	return w.largest[0], err
}

// withRate measures ‖φ‖ + t‖φ'‖, where φ is the error of u.
func (d *chkCase) withRate(r chkRun, s float64) (float64, error) {
	value, err := d.measure(chkTotal, r, s)
	if err != nil {
		return 0, err
	}
	rate, err := d.measure(chkRate, r, s)
	return value[chkU] + rate[chkU], err
}

// againstTruth is eachCase for a check that measures errors.
func (c *checker) againstTruth(check Check, meshes []int, body func(d *chkCase, part *Check) error) (Check, error) {
	if err := c.prepare(); err != nil {
		return Check{}, err
	}
	check.Setting += c.truthName()
	return c.eachCase(check, meshes[len(meshes)-1], body)
}

func (c *checker) theorem2() (Check, error) {
	meshes, r := chkCoarseMeshes, chkRun{element: fpk.RT1, end: chkLate, intermediate: true}
	return c.againstTruth(Check{
		Name: "Theorem 2",
		Claim: "For the intermediate solution, the error φ of u has ‖φ‖ + t‖φ'‖ " + chkSpaceClaim +
			" With r = 1, ‖φ‖ + t‖φ'‖ ≤ C h t^{-α(1-δ)/2} for δ ≤ 1.",
		Setting: "RT1 on " + chkCells(meshes) + "; RT2 on the same mesh stands for u in the drift term, and RT2 on twice the cells for u'.",
		Notes:   []string{chkSpaceNote},
	}, meshes, func(d *chkCase, part *Check) error {
		if err := d.inSpace(part, chkEstimate{"u", d.spaceBound(chkU), d.withRate}, r, meshes, true); err != nil {
			return err
		}
		if d.delta <= 1 { // CheckMisprints has the other case
			w, err := d.sweep(chkEstimate{bound: d.bound(1, 1), left: d.withRate}, meshes, chkOnLadder(r))
			if err != nil {
				return err
			}
			part.bounded(d.name+", u, r = 1", meshes, w.largest)
		}
		return d.inSpace(part, chkEstimate{"flux", d.spaceBound(chkFlux), d.errorOf(chkTotal, chkFlux)}, r, meshes, true)
	})
}

func (c *checker) theorem5() (Check, error) {
	meshes, r := chkMeshes, chkSemidiscrete(0, fpk.RT1)
	return c.againstTruth(Check{
		Name:    "Theorem 5",
		Claim:   "The semidiscrete error of u is " + chkSpaceClaim,
		Setting: "RT1 on " + chkCells(meshes) + ".",
		Notes:   []string{chkSpaceNote},
	}, meshes, func(d *chkCase, part *Check) error {
		for q, name := range chkNames {
			if err := d.inSpace(part, chkEstimate{name, d.spaceBound(q), d.errorOf(chkTotal, q)}, r, meshes, true); err != nil {
				return err
			}
		}
		if d != c.cases[len(c.cases)-1] {
			return nil
		}
		return d.drawWindow(part, meshes)
	})
}

// drawWindow charts the error of u against t on each mesh, which shows the range
// of times in which a single mesh follows the predicted power.
func (d *chkCase) drawWindow(part *Check, meshes []int) error {
	frame := study.Chart{Title: "Each mesh on its own: " + d.name + ", u", XLabel: "t", YLabel: "error / h²", LogX: true, LogY: true}
	var times, scaled []float64
	for _, cells := range meshes {
		times, scaled = chkMap(chkLadder(cells), d.time), nil
		for _, s := range chkLadder(cells) {
			e, err := d.measure(chkTotal, chkSemidiscrete(cells, fpk.RT1), s)
			if err != nil {
				return err
			}
			scaled = append(scaled, e[chkU]*float64(cells*cells))
		}
		part.draw(frame, study.Curve{Label: fmt.Sprintf("h = 1/%d", cells), X: times, Y: scaled, Markers: true})
	}
	power, middle := d.spaceBound(chkU).t, len(times)/2-1
	part.draw(frame, study.Curve{Label: fmt.Sprintf("t^{%.4g}", power+0), X: times, Dashed: true,
		Y: chkMap(times, func(t float64) float64 { return scaled[middle] * math.Pow(t/times[middle], power) })})
	return nil
}

func (c *checker) remark6() (Check, error) {
	meshes := chkMeshes
	return c.againstTruth(Check{
		Name:    "Remark 6",
		Claim:   "With RT0 the bounds of Theorem 5 hold with h in place of h².",
		Setting: "RT0 on " + chkCells(meshes) + ".",
		Notes:   []string{"The order is taken at t^α = 1/16, and each ratio is the largest from there down to t^α = h²/16."},
	}, meshes, func(d *chkCase, part *Check) error {
		for q, name := range chkNames {
			bound := d.spaceBound(q)
			bound.h = 1 + d.wrong.h
			if err := d.inSpace(part, chkEstimate{name, bound, d.errorOf(chkTotal, q)}, chkSemidiscrete(0, fpk.RT0), meshes, false); err != nil {
				return err
			}
		}
		return nil
	})
}
