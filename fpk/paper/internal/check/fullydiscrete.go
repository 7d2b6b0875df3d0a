package check

import (
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/study"
)

const (
	earlySteps = 8
	timeNote   = "Each mesh has two runs: 2/h steps to t^α = 1/16, which gives the order in τ, and 8 steps to t^α = h²/16, which gives the power of t. " +
		"Each ratio is the largest over steps 1, 2, 4, … of both."
)

// steppedRuns returns the two runs on a mesh that timeNote describes.
func steppedRuns(cells int, intermediate bool) [2]runKey {
	return [2]runKey{
		{cells, fpk.RT1, 2 * cells, latest, intermediate},
		{cells, fpk.RT1, earlySteps, earliest(cells), intermediate},
	}
}

// level returns t^α at step n of r.
func (c *Checker) level(r runKey, n int) float64 {
	return r.end * math.Pow(float64(n)/float64(r.steps), c.alpha)
}

// inTime adds the findings for the distance from the semidiscrete solution, and
// returns the constant in its bound on the coarsest mesh.
func (d *dataCase) inTime(part *Check, quantity int, meshes []int, intermediate bool) (float64, error) {
	symbol := "steps' error"
	if intermediate {
		symbol = [...]string{quantityU: "‖Φ‖", quantityFlux: "‖Φ_{σ}‖"}[quantity]
	}
	e := errorEstimate{quantityNames[quantity], symbol, d.timeBound(quantity), d.errorOf(timeError, quantity)}
	w, err := d.sweep(e, meshes, func(cells int) (samples []errorSample) {
		runs := steppedRuns(cells, intermediate)
		for n := runs[0].steps; n >= 1; n /= 2 {
			samples = append(samples, errorSample{run: runs[0], s: d.level(runs[0], n)})
		}
		for n := 1; n <= runs[1].steps; n *= 2 {
			samples = append(samples, errorSample{run: runs[1], s: d.level(runs[1], n)})
		}
		return samples
	})
	if err != nil {
		return 0, err
	}
	steps := mapped(meshes, func(cells int) float64 { return d.time(latest) / float64(steppedRuns(cells, false)[0].steps) })
	d.order(part, e.quantity, symbol, "τ", steps, w.late, e.bound.tau)
	part.Findings = append(part.Findings, staysBounded(d.name+", "+e.quantity+", τ term", w.largest))
	d.power(part, e.quantity, symbol+" / τ", earlyTimes(meshes), w.early, e.bound.t)
	return w.largest[0], nil
}

// wholeRatio returns the greatest ratio of the error on a mesh to the weighted
// sum of the bounds in time and space. It looks at the ends of both runs, and at
// the same times reached in one step.
func (d *dataCase) wholeRatio(quantity, cells int, inTime, inSpace float64) (float64, error) {
	largest := 0.0
	for _, r := range steppedRuns(cells, false) {
		for _, r.steps = range []int{1, r.steps} {
			e, err := d.measure(totalError, r, r.end)
			if err != nil {
				return 0, err
			}
			bound := inTime*d.value(d.timeBound(quantity), r, r.end) + inSpace*d.value(d.spaceBound(quantity), r, r.end)
			largest = max(largest, e[quantity]/bound)
		}
	}
	return largest, nil
}

// fullyDiscrete adds the findings for the error of the paper's scheme.
func (d *dataCase) fullyDiscrete(part *Check, quantity int, meshes []int) error {
	// With one constant for both terms, the ratio would drift from one term's constant
	// to the other's as their balance changes. So each gets that of the coarsest mesh.
	inTime, err := d.inTime(part, quantity, meshes, false)
	if err != nil {
		return err
	}
	inSpace, err := d.semidiscreteConstant(quantity, meshes[0])
	if err != nil {
		return err
	}
	var errors, ratios []float64
	for _, cells := range meshes {
		e, err := d.measure(totalError, runKey{cells: cells, element: fpk.RT1, steps: cells * cells, end: latest}, latest)
		if err != nil {
			return err
		}
		ratio, err := d.wholeRatio(quantity, cells, inTime, inSpace)
		if err != nil {
			return err
		}
		errors, ratios = append(errors, e[quantity]), append(ratios, ratio)
	}
	subject := d.name + ", " + quantityNames[quantity]
	d.order(part, quantityNames[quantity], "error", "h", meshWidths(meshes), errors, d.spaceBound(quantity).h)
	part.Findings = append(part.Findings, staysBoundedAboveOne(subject+", whole bound", ratios))
	part.draw(study.Chart{Title: "the whole bound", XLabel: "h", YLabel: leastConstant, LogX: true, FromZero: true},
		study.Curve{Label: d.name, X: meshWidths(meshes), Y: ratios, Markers: true})
	return nil
}

const schemeNote = "The order in τ, the power of t and the τ term concern the distance from the semidiscrete solution. " +
	"The order in h (with 1/h² steps) and the whole bound concern the whole error; in that bound each term has the constant measured on the coarsest mesh, so a ratio below 1 is no fault: the tolerance on its growth is 0.1 plus the growth that would take it to 1."

func (c *Checker) Theorem7() (Check, error) {
	meshes := checkMeshes
	return c.eachCase(Check{
		Name: "Theorem 7",
		Claim: "The intermediate fully discrete solution is within C τ t^{αδ/2-1} of the semidiscrete u, and within C τ t^{α(δ-1)/2-1} of its flux, " +
			"plus the terms in h of Theorem 5.",
		Setting: "RT1 on " + describeMeshes(meshes) + ".",
		Notes: []string{timeNote,
			"The terms in h are left out of the bounds, which makes the claim stronger: both solutions have one mesh, and their distance vanishes with τ."},
	}, meshes[len(meshes)-1], func(d *dataCase, part *Check) error {
		for quantity := range quantityNames {
			if _, err := d.inTime(part, quantity, meshes, true); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *Checker) Theorem10() (Check, error) {
	return c.againstTruth(Check{
		Name:    "Theorem 10",
		Claim:   "The fully discrete error of u is ≤ C (τ t^{αδ/2-1} + h² t^{-α(2-δ)/2}).",
		Setting: "RT1 on " + describeMeshes(checkMeshes) + ".",
		Notes:   []string{timeNote, schemeNote},
	}, checkMeshes, true, func(d *dataCase, part *Check) error { return d.fullyDiscrete(part, quantityU, checkMeshes) })
}

func (c *Checker) Remark11() (Check, error) {
	check, err := c.againstTruth(Check{
		Name:    "Remark 11",
		Claim:   "Open in the paper. Conjecture: the fully discrete flux error is ≤ C τ t^{α(δ-1)/2-1} plus the flux bound of Theorem 5.",
		Setting: "RT1 on " + describeMeshes(checkMeshes) + ".",
		Notes:   []string{timeNote, schemeNote},
	}, checkMeshes, true, func(d *dataCase, part *Check) error { return d.fullyDiscrete(part, quantityFlux, checkMeshes) })
	for i, f := range check.Findings {
		check.Findings[i].Verdict = worse(f.Verdict, Consistent)
	}
	return check, err
}
