package check

import (
	"fmt"
	"strings"
)

// hypotheses adds a finding for each hypothesis of the error bounds that the case
// breaks. What falls short of a bound that does not apply gets the same verdict.
func (d *dataCase) hypotheses(part *Check) {
	waive := func(applies func(Finding) bool) (waived bool) {
		for i, f := range part.Findings {
			if !f.AsExpected() && !f.Diverges && applies(f) {
				part.Findings[i].Verdict, waived = HypothesisUnmet, true
			}
		}
		return waived
	}
	unmet := func(f Finding, reason string) {
		part.Findings = append(part.Findings, f)
		waive(func(Finding) bool { return true })
		part.remark(reason)
	}
	if d.seen+smoothnessSlack < d.delta {
		unmet(atLeast(d.name+": smoothness δ", d.seen, d.delta, smoothnessSlack, "from the decay of the sine coefficients"),
			fmt.Sprintf("The data is rougher than δ = %g: its sine coefficients give %.2f. Lower Smoothness, or leave it out.", d.delta, d.seen))
	}
	if d.medium.broken != "" {
		unmet(atMost(d.name+": jumps found in κ or across F", 1, 0, 0, ""), d.medium.broken)
	}
	if d.medium.notH3 != "" && d.delta >= 1 && waive(needsH3) {
		part.remark(d.medium.notH3)
	}
}

// needsH3 reports whether, for δ >= 1, the finding's prediction rests on u being in H³.
func needsH3(f Finding) bool {
	return strings.Contains(f.Subject, quantityNames[quantityFlux]) || strings.Contains(f.Subject, "H³")
}

// excuse turns failures into inconclusive findings if the meshes cannot resolve
// the data or the coefficients, and says why any finding falls short. Nothing
// excuses an error that grows under refinement.
func (d *dataCase) excuse(part *Check, finest int) {
	doubt := d.doubt
	if doubt == "" && 4*d.medium.rate > float64(finest) {
		doubt = fmt.Sprintf("The force and the diffusivity shape the solution over lengths of 1/%.0f, less than four cells of the finest mesh", d.medium.rate)
	}
	for i, f := range part.Findings {
		if f.Verdict != Inconclusive && f.Verdict != Fails {
			continue
		}
		switch {
		case f.Diverges:
			part.remark("The method diverges: an error grows under refinement, so these solutions cannot be trusted.")
			if doubt != "" {
				part.remark(doubt + ". Finer meshes may converge.")
			}
		case doubt != "":
			part.Findings[i].Verdict = Inconclusive
			part.remark(doubt + ", so a shortfall does not count against the paper.")
		case f.Verdict == Inconclusive:
			part.remark("Where a finding is inconclusive, the last refinement falls short only slightly, or less than the one before.")
		}
		if d.medium.kink != "" && needsH3(f) {
			part.remark(d.medium.kink)
		}
	}
}
