package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
)

func (c *Checker) Misprints() (Check, error) {
	check := Check{
		Name: "Misprints",
		Claim: "(a) The bound on w - Π_h w needs the norm of w, not of div w. (b) The Caputo derivative of φ is the Riemann-Liouville derivative of φ - φ(0), " +
			"not the reverse. (c) The terms of the first discrete positivity property need the index j, not n. (d) Theorem 2 with r = 1 needs δ ≤ 1.",
		Setting: fmt.Sprintf("α = %g. (a) w = (sin πy, sin πx), RT1, r = 2. (b) φ = 1 + t at t = 1/2. (c) φ = (0, -10/α, 1), τ = 1. "+
			"(d) Smooth data, F = (2, 1), RT1 on 4 cells a side, t^α from 4^-6 to 4^-9.", c.alpha),
	}
	for _, add := range []func(*Check) error{c.fortinMisprint, c.caputoMisprint, c.indexMisprint, c.rangeMisprint} {
		if err := add(&check); err != nil {
			return Check{}, err
		}
	}
	return check, nil
}

// correct adds a finding for a statement as printed, and one for its correction.
func (c *Check) correct(printed, corrected Finding) {
	printed.Misprint = true
	c.Findings = append(c.Findings, printed, corrected)
}

func (c *Checker) fortinMisprint(check *Check) error {
	w := func(x, y float64) (wx, wy float64) { return math.Sin(math.Pi * y), math.Sin(math.Pi * x) }
	var gaps []float64
	for _, cells := range coarseMeshes {
		flux, err := fpk.Fortin(c.square(cells), fpk.RT1, w)
		if err != nil {
			return err
		}
		gap, err := flux.DistanceTo(w)
		if err != nil {
			return err
		}
		gaps = append(gaps, gap)
	}
	check.drawRate(logLog("(a) a field with no divergence", "h", "‖w − Π_{h}w‖, printed as 0"), "measured", meshWidths(coarseMeshes), gaps, 2)
	check.correct(atMost("(a) as printed: ‖w - Π_h w‖ where div w = 0", gaps[len(gaps)-1], 0, 1e-9, "on "+describeMeshes(coarseMeshes)+": "+formatList("%.2e", gaps)),
		decays("(a) corrected: order in h", gaps, 2+c.wrong.h, 1))
	return nil
}

func (c *Checker) caputoMisprint(check *Check) error {
	const t = 0.5
	alpha := min(c.alpha, 0.99) // for α = 1 the two derivatives agree
	phi, shifted := func(t float64) float64 { return 1 + t }, func(t float64) float64 { return t }
	// The Caputo derivative of either is I^(1-α) 1, by the paper's definition.
	caputo, err1 := frac.Integral(1-alpha, func(float64) float64 { return 1 }, t)
	whole, err2 := frac.RiemannLiouville(alpha, phi, t)
	part, err3 := frac.RiemannLiouville(alpha, shifted, t)
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	check.correct(
		atMost("(b) as printed: |RL φ - Caputo (φ - φ(0))|", math.Abs(whole-caputo), 0, 1e-9, fmt.Sprintf("%.4f against %.4f, for α = %g", whole, caputo, alpha)),
		atMost("(b) corrected: |Caputo φ - RL (φ - φ(0))|", math.Abs(caputo-part), 0, 1e-9, fmt.Sprintf("%.4f against %.4f", caputo, part)))
	return nil
}

func (c *Checker) indexMisprint(check *Check) error {
	phi := vectorSequence{{0}, {-10 / c.alpha}, {1}}
	integral := phi.quadrature(-c.alpha, 1)
	var sum, squares, last float64
	for j := range phi {
		last = integral[j][0] * phi[j][0]
		sum, squares = sum+last, squares+phi[j][0]*phi[j][0]
	}
	check.correct(atLeast("(c) as printed: (∂_τ^-α φ^n, φ^n) / ‖φ^n‖²", last, 0.5, 1e-12, ""),
		atLeast("(c) corrected: Σ(∂_τ^-α φ^j, φ^j) / Σ‖φ^j‖²", sum/squares, 0.5*(1+c.wrong.constant), 1e-12, ""))
	return nil
}

func (c *Checker) rangeMisprint(check *Check) error {
	standard, err := newChecker(c.ctx, Options{Alpha: c.alpha})
	if err != nil {
		return err
	}
	if err := standard.prepare(); err != nil {
		return err
	}
	d, r := standard.cases[0], runKey{cells: 4, element: fpk.RT1, end: 0x1p-12, intermediate: true}
	times := []float64{0x1p-12, 0x1p-14, 0x1p-16, 0x1p-18}
	var errors []float64
	for _, s := range times {
		e, err := d.measure(totalError, r, s)
		if err != nil {
			return err
		}
		errors = append(errors, e[quantityU])
	}
	printed := decays("(d) as printed: power of t for δ = 2", errors, d.bound(1, 1).t, 2/c.alpha)
	printed.Detail = "relative errors " + formatList("%.4f", errors)
	check.correct(printed, decays("(d) corrected: power of t with δ = 1", errors, c.wrong.t, 2/c.alpha))
	check.drawRate(logLog("(d) r = 1 and δ = 2", "t", "relative error"), "measured", mapped(times, d.time), errors, d.bound(1, 1).t)
	return nil
}
