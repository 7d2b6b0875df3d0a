package check

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/study"
)

var checkedElements = []fpk.Element{fpk.RT0, fpk.RT1, fpk.RT2, fpk.BDM1, fpk.BDM2, fpk.BDFM2}

// smoothField is a smooth field that no element holds, and smoothDivergence its divergence.
func smoothField(x, y float64) (wx, wy float64) {
	return math.Sin(3*x + 2*y), math.Exp(x) * math.Cos(2*y)
}

func smoothDivergence(x, y float64) float64 {
	return 3*math.Cos(3*x+2*y) - 2*math.Exp(x)*math.Sin(2*y)
}

// projections returns Π_h w and P_h div w.
func (c *Checker) projections(cells int, e fpk.Element) (fpk.Flux, fpk.Field, error) {
	m := fpk.Method{Mesh: c.square(cells), Element: e}
	field, err1 := fpk.Project(m.Mesh, e, smoothDivergence)
	if c.wrong.scheme != nil {
		c.wrong.scheme(semidiscreteRun(cells, e), new(fpk.Problem), &m)
	}
	flux, err2 := fpk.Fortin(m.Mesh, m.Element, smoothField)
	return flux, field, errors.Join(err1, err2)
}

func (c *Checker) Commuting() (Check, error) {
	meshes := []int{2, 4, 8}
	check := Check{
		Name:    "Commuting property",
		Claim:   "div Π_h w = P_h div w, for the Fortin projection Π_h and the L² projection P_h.",
		Setting: "w = (sin(3x+2y), exp(x) cos 2y); " + describeMeshes(meshes) + ".",

		ignoresAlpha: true,
	}
	const tolerance = 1e-7
	frame := logLog("the gap", "h", "‖div Π_{h}w − P_{h} div w‖, relative")
	for _, e := range checkedElements {
		var gaps []float64
		for _, cells := range meshes {
			flux, field, err := c.projections(cells, e)
			if err != nil {
				return Check{}, err
			}
			gaps = append(gaps, max(flux.Divergence().Sub(field).Norm()/field.Norm(), 0x1p-53))
		}
		check.Findings = append(check.Findings, atMost(e.String()+": relative gap", slices.Max(gaps), 0, tolerance, formatList("%.1e", gaps)))
		check.draw(frame, study.Curve{Label: e.String(), X: meshWidths(meshes), Y: gaps, Markers: true})
	}
	check.draw(frame, levelLine("tolerance for all", meshWidths(meshes), tolerance))
	return check, nil
}

func (c *Checker) Approximation() (Check, error) {
	meshes := coarseMeshes
	check := Check{
		Name:    "Approximation properties",
		Claim:   "‖v - P_h v‖ ≤ C h^r ‖v‖_r and ‖w - Π_h w‖ ≤ C h^r ‖w‖_r, for r up to one more than the degree of the polynomials that the space holds.",
		Setting: "w = (sin(3x+2y), exp(x) cos 2y) and v = div w; " + describeMeshes(meshes) + ".",
		Notes:   []string{"The paper prints a norm of div w in the second bound; CheckMisprints shows that the norm of w is needed."},

		ignoresAlpha: true,
	}
	sharing := map[int][]string{} // elements of one order in u have one V_h, and so one curve
	for _, e := range checkedElements {
		u, _ := e.Orders()
		sharing[u] = append(sharing[u], e.String())
	}
	add := func(e fpk.Element, projection, title string, curveOf []string, errors []float64, order int) {
		check.Findings = append(check.Findings, converges(e.String()+", "+projection+": order in h", errors, float64(order)+c.wrong.h))
		if curveOf[0] == e.String() {
			check.drawRate(logLog(title, "h", "relative error"), strings.Join(curveOf, ", "), meshWidths(meshes), errors, float64(order))
		}
	}
	for _, e := range checkedElements {
		var ofField, ofFlux []float64
		for _, cells := range meshes {
			flux, field, err := c.projections(cells, e)
			if err != nil {
				return Check{}, err
			}
			a, err1 := field.DistanceTo(smoothDivergence)
			b, err2 := flux.DistanceTo(smoothField)
			if err := errors.Join(err1, err2); err != nil {
				return Check{}, err
			}
			ofField, ofFlux = append(ofField, a/field.Norm()), append(ofFlux, b/flux.Norm())
		}
		u, flux := e.Orders()
		add(e, "P_h", "P_{h}", sharing[u], ofField, u)
		add(e, "Π_h", "Π_{h}", []string{e.String()}, ofFlux, flux)
	}
	return check, nil
}

// leastEigenvalue returns that of the mixed Laplacian. Long backward Euler steps
// for the heat equation are inverse iteration, and ‖σ‖²/‖u‖² is the Rayleigh
// quotient. A spurious mode with a small eigenvalue would gain a factor of 20 in
// each step.
func (c *Checker) leastEigenvalue(cells int, e fpk.Element) (float64, error) {
	const steps = 7
	p := fpk.Problem{Alpha: 1, T: steps, Initial: func(x, y float64) float64 { return math.Exp(x) + y*y*y }}
	m := fpk.Method{Mesh: c.square(cells), Element: e, Time: fpk.BackwardEuler(steps), PlainStepping: true, SkipEstimate: true}
	if c.wrong.scheme != nil {
		c.wrong.scheme(runKey{cells: cells, element: e, steps: steps}, &p, &m)
	}
	sol, err := fpk.SolveContext(c.ctx, p, m)
	if err != nil {
		return 0, err
	}
	return math.Pow(sol.Final().Flux.Norm()/sol.Final().U.Norm(), 2), nil
}

func (c *Checker) InfSup() (Check, error) {
	meshes := []int{2, 4, 8, 16}
	constant := func(lambda float64) float64 { return math.Sqrt(lambda / (1 + lambda)) }
	limit := constant(2*math.Pi*math.Pi) * (1 + c.wrong.constant)
	check := Check{
		Name:    "Inf-sup condition",
		Claim:   "β_h, the least over v of the greatest over w of (div w, v) / ‖w‖_div ‖v‖, stays away from 0 as h goes to 0.",
		Setting: describeMeshes(meshes) + ". β_h² = λ_h/(1+λ_h), where λ_h is the least eigenvalue of the mixed Laplacian; without a mesh λ = 2π².",

		ignoresAlpha: true,
	}
	frame := study.Chart{Title: "the constant", XLabel: "h", YLabel: "β_{h}", LogX: true}
	for _, e := range checkedElements {
		var constants []float64
		for _, cells := range meshes {
			lambda, err := c.leastEigenvalue(cells, e)
			if err != nil {
				return Check{}, err
			}
			constants = append(constants, constant(lambda))
		}
		// λ_h is within O(h²) of λ, which leaves β_h within about 1e-4 of its limit.
		f := atLeast(e.String()+": β_h on the finest mesh", constants[len(meshes)-1], limit, 5e-4, formatList("%.5f", constants))
		check.Findings = append(check.Findings, f)
		check.draw(frame, study.Curve{Label: e.String(), X: meshWidths(meshes), Y: constants, Markers: true})
	}
	check.draw(frame, levelLine(fmt.Sprintf("limit for all: %.5f", limit), meshWidths(meshes), limit))
	return check, nil
}
