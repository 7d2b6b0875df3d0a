package check

import "github.com/fpklab/fpklab/fpk"

var (
	checkMeshes = []int{4, 8, 16, 32}
	// An intermediate solution costs as much as some twenty others.
	coarseMeshes = checkMeshes[:3]
)

const (
	spaceClaim = "≤ C h² t^{-α(2-δ)/2}; that of the flux is ≤ C h² t^{-α(3-δ)/2} for δ ≥ 1, and ≤ C h t^{-α(2-δ)/2} for δ < 1."
	spaceNote  = "The order in h is taken at t^α = 1/16, the power of t along t^α = h²/16, and each ratio is the largest between those times. " +
		"Growth is log₂ of the factor by which a ratio rises in the last refinement."
)

// onLadder returns the samples of a semidiscrete run like r on each mesh.
func onLadder(r runKey) func(cells int) []errorSample {
	return func(cells int) (samples []errorSample) {
		r.cells = cells
		for _, s := range timeLadder(cells) {
			samples = append(samples, errorSample{run: r, s: s})
		}
		return samples
	}
}

// inSpace adds the findings for a semidiscrete estimate.
func (d *dataCase) inSpace(part *Check, e errorEstimate, r runKey, meshes []int, withPower bool) error {
	w, err := d.sweep(e, meshes, onLadder(r))
	if err != nil {
		return err
	}
	d.order(part, e.quantity, e.symbol, "h", meshWidths(meshes), w.late, e.bound.h)
	part.Findings = append(part.Findings, staysBounded(d.name+", "+e.quantity, w.largest))
	if withPower {
		d.power(part, e.quantity, e.symbol+" / the bound's power of h", earlyTimes(meshes), w.early, e.bound.t)
	}
	return nil
}

// semidiscreteConstant returns the greatest ratio of Theorem 5's sides on a mesh.
func (d *dataCase) semidiscreteConstant(quantity, cells int) (float64, error) {
	e := errorEstimate{bound: d.spaceBound(quantity), left: d.errorOf(totalError, quantity)}
	w, err := d.sweep(e, []int{cells}, onLadder(semidiscreteRun(cells, fpk.RT1)))
	return w.largest[0], err
}

// withRate measures ‖φ‖ + t‖φ'‖, where φ is the error of u.
func (d *dataCase) withRate(r runKey, s float64) (float64, error) {
	value, err := d.measure(totalError, r, s)
	if err != nil {
		return 0, err
	}
	rate, err := d.measure(rateError, r, s)
	return value[quantityU] + rate[quantityU], err
}

func (c *Checker) Theorem2() (Check, error) {
	meshes, r := coarseMeshes, runKey{element: fpk.RT1, end: latest, intermediate: true}
	return c.againstTruth(Check{
		Name: "Theorem 2",
		Claim: "For the intermediate solution, the error φ of u has ‖φ‖ + t‖φ'‖ " + spaceClaim +
			" With r = 1, ‖φ‖ + t‖φ'‖ ≤ C h t^{-α(1-δ)/2} for δ ≤ 1.",
		Setting: "RT1 on " + describeMeshes(meshes) + "; RT2 on the same mesh stands for u in the drift term, and RT2 on twice the cells for u'.",
		Notes:   []string{spaceNote},
	}, meshes, false, func(d *dataCase, part *Check) error {
		if err := d.inSpace(part, errorEstimate{"u", "(‖φ‖ + t‖φ′‖)", d.spaceBound(quantityU), d.withRate}, r, meshes, true); err != nil {
			return err
		}
		if d.delta <= 1 { // CheckMisprints has the other case
			w, err := d.sweep(errorEstimate{bound: d.bound(1, 1), left: d.withRate}, meshes, onLadder(r))
			if err != nil {
				return err
			}
			part.Findings = append(part.Findings, staysBounded(d.name+", u, r = 1", w.largest))
		}
		return d.inSpace(part, errorEstimate{"flux", "‖φ_{σ}‖", d.spaceBound(quantityFlux), d.errorOf(totalError, quantityFlux)}, r, meshes, true)
	})
}

func (c *Checker) Theorem5() (Check, error) {
	meshes, r := checkMeshes, semidiscreteRun(0, fpk.RT1)
	return c.againstTruth(Check{
		Name:    "Theorem 5",
		Claim:   "The semidiscrete error of u is " + spaceClaim,
		Setting: "RT1 on " + describeMeshes(meshes) + ".",
		Notes:   []string{spaceNote},
	}, meshes, true, func(d *dataCase, part *Check) error {
		for q, name := range quantityNames {
			if err := d.inSpace(part, errorEstimate{name, "error", d.spaceBound(q), d.errorOf(totalError, q)}, r, meshes, true); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *Checker) Remark6() (Check, error) {
	meshes := checkMeshes
	return c.againstTruth(Check{
		Name:    "Remark 6",
		Claim:   "With RT0 the bounds of Theorem 5 hold with h in place of h².",
		Setting: "RT0 on " + describeMeshes(meshes) + ".",
		Notes:   []string{"The order is taken at t^α = 1/16, and each ratio is the largest from there down to t^α = h²/16."},
	}, meshes, false, func(d *dataCase, part *Check) error {
		for q, name := range quantityNames {
			bound := d.spaceBound(q)
			bound.h = 1 + d.wrong.h
			if err := d.inSpace(part, errorEstimate{name, "error", bound, d.errorOf(totalError, q)}, semidiscreteRun(0, fpk.RT0), meshes, false); err != nil {
				return err
			}
		}
		return nil
	})
}
