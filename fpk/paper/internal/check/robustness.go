package check

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk/study"
)

const robustCells = 8

// constants returns the greatest ratios of the two sides of Theorem 5, for u and
// the flux, and of Theorem 10.
func (d *dataCase) constants() (ratios [3]float64, err error) {
	for q := range quantityNames {
		if ratios[q], err = d.semidiscreteConstant(q, robustCells); err != nil {
			return ratios, err
		}
	}
	ratios[2], err = d.wholeRatio(quantityU, robustCells, 1, 1)
	return ratios, err
}

// withAlpha returns the case for another α.
func (d *dataCase) withAlpha(alpha float64) *dataCase {
	c := *d.Checker
	c.alpha = alpha
	other := c.newCase(d.name, d.medium, d.problem.Initial)
	other.delta, other.norm, other.projections = d.delta, d.norm, d.projections
	return other
}

func (c *Checker) Robustness() (Check, error) {
	gaps := []float64{1e-1, 1e-2, 1e-3, 1e-4}
	check, err := c.eachCase(Check{
		Name:    "Robustness as α → 1",
		Claim:   "The constants in Theorems 5 and 10 stay bounded as α → 1, and the solution tends to that for α = 1.",
		Setting: fmt.Sprintf("RT1 on %d cells a side; 1-α = %s.", robustCells, formatList("%g", gaps)) + " Errors are measured against " + referenceWords + ".",
		Notes:   []string{"Each ratio is the largest for h²/16 ≤ t^α ≤ 1/16, and its growth is that for a tenth of 1-α."},

		ignoresAlpha: true,
	}, robustCells*4, func(d *dataCase, part *Check) error {
		r := steppedRuns(robustCells, false)[0]
		classical, err := d.withAlpha(1).state(r, r.end)
		if err != nil {
			return err
		}
		var ratios [3][]float64
		var distances []float64
		for _, gap := range gaps {
			near := d.withAlpha(1 - gap)
			constants, err := near.constants()
			if err != nil {
				return err
			}
			for k, ratio := range constants {
				ratios[k] = append(ratios[k], ratio)
			}
			state, err := near.state(r, r.end)
			if err != nil {
				return err
			}
			distances = append(distances, state.U.Sub(classical.U).Norm()/d.norm)
		}
		for k, name := range []string{"Theorem 5, u", "Theorem 5, flux", "Theorem 10"} {
			part.Findings = append(part.Findings, staysBounded(d.name+", "+name, ratios[k]))
			part.draw(logLog(name, "1 − α", leastConstant),
				study.Curve{Label: d.name, X: slices.Clone(gaps), Y: ratios[k], Markers: true})
		}
		part.Findings = append(part.Findings, decays(d.name+", distance from α = 1: order in 1-α", distances, 1, math.Log2(10)))
		part.drawRate(logLog("the limit", "1 − α", "distance from u for α = 1"), d.name, slices.Clone(gaps), scaled(distances, d.norm), 1)
		return nil
	})
	_, check.Setting, _ = strings.Cut(check.Setting, "; ") // drop the α of the options
	return check, err
}
