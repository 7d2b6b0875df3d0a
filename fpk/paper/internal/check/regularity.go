package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
)

const regularityCells = 32

// sobolev returns the H² and H³ norms of the function that state approximates.
// Its gradient is (F u - σ)/κ; that is differentiated triangle by triangle.
func (d *dataCase) sobolev(state fpk.State) (h2, h3 float64, err error) {
	m := d.medium
	slope := func(flux fpk.Field, pick func(fx, fy float64) float64) (fpk.Field, error) {
		if m.constant {
			return state.U.Scale(pick(m.fx, m.fy)).Sub(flux), nil
		}
		drift, err := fpk.Project(flux.Mesh(), fpk.RT2, func(x, y float64) float64 { return pick(m.force(x, y)) * state.U.At(x, y) })
		if err != nil || m.diffusivity == nil {
			return drift.Sub(flux), err
		}
		scaled := drift.Sub(flux)
		return fpk.Project(flux.Mesh(), fpk.RT2, func(x, y float64) float64 { return scaled.At(x, y) / m.kappa(x, y) })
	}
	qx, qy := state.Flux.Components()
	x, err1 := slope(qx, func(fx, _ float64) float64 { return fx })
	y, err2 := slope(qy, func(_, fy float64) float64 { return fy })
	if err := errors.Join(err1, err2); err != nil {
		return 0, 0, err
	}
	derivatives, norms := []fpk.Field{x, y}, [4]float64{state.U.Norm()}
	for order := 1; order <= 3; order++ {
		var next []fpk.Field
		norms[order] = norms[order-1]
		for _, f := range derivatives {
			norms[order] = math.Hypot(norms[order], f.Norm())
			if order < 3 {
				fx, fy := f.Gradient().Components()
				next = append(next, fx, fy)
			}
		}
		derivatives = next
	}
	return norms[2] / d.norm, norms[3] / d.norm, nil
}

func (c *Checker) Regularity() (Check, error) {
	r := semidiscreteRun(regularityCells, fpk.RT2)
	times := []float64{1.0 / 64, 1.0 / 256, 1.0 / 1024, 1.0 / 4096}
	return c.eachCase(Check{
		Name:    "Regularity",
		Claim:   "‖u‖₂ + t‖u'‖₂ ≤ C t^{-α(2-δ)/2}, and for δ ≥ 1, ‖u‖₃ ≤ C t^{-α(3-δ)/2}, in the norms of H² and H³.",
		Setting: fmt.Sprintf("The norms are those of RT2 on %d cells a side, exact in time, for t^α = 1/64, 1/256, 1/1024, 1/4096.", r.cells),
	}, r.cells, func(d *dataCase, part *Check) error {
		var second, third []float64
		for _, s := range times {
			state, err := d.state(r, s)
			if err != nil {
				return err
			}
			rate, err := d.rate(r, s)
			if err != nil {
				return err
			}
			h2, h3, err1 := d.sobolev(state)
			rateH2, _, err2 := d.sobolev(rate)
			if err := errors.Join(err1, err2); err != nil {
				return err
			}
			second, third = append(second, h2+rateH2), append(third, h3)
		}
		d.power(part, "H²", "‖u‖_{2} + t‖u′‖_{2}", times, second, d.bound(0, 2).t)
		if d.delta >= 1 {
			d.power(part, "H³", "‖u‖_{3}", times, third, d.bound(0, 3).t)
		}
		return nil
	})
}
