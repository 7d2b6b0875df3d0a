// Package medium turns the user's diffusivity, force and potential into what the
// operator needs on each triangle: their values at its nodes where they are
// smooth, and their integrals where they are not.
package medium

import (
	"cmp"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// Medium holds the coefficients of a problem, any of which may be nil, on a mesh.
type Medium struct {
	Mesh                             *mesh.Mesh
	Diffusivity, Potential, Reaction func(x, y float64) float64
	Tensor                           func(x, y float64) (xx, xy, yy float64)
	Force                            func(x, y float64) (fx, fy float64)
	ForceName                        string // for errors, unless it is Problem.Force
	// Probe is a force that is not integrated, but for which the quadrature must do too.
	Probe func(x, y float64) (fx, fy float64)
}

// Uniform reports whether there are no coefficients.
func (p *Medium) Uniform() bool {
	return p.Diffusivity == nil && p.Tensor == nil && p.Force == nil && p.Probe == nil && p.Potential == nil && p.Reaction == nil
}

const (
	nodes   = 16 // of element.Degree8
	epsilon = 0x1p-52

	// smooth is the relative distance from a quartic up to which a coefficient is
	// smooth on a cell.
	smooth = 3e-3
)

// weak returns a force too weak to matter: across the whole domain it changes u
// by about a third.
func (p *Medium) weak(kappa float64) float64 { return kappa / 3 / space.Diameter(p.Mesh) }

// weakRate is a reaction that is as weak.
func (p *Medium) weakRate(kappa float64) float64 { return p.weak(kappa) / space.Diameter(p.Mesh) }

// resistance returns the entries xx, xy and yy of 1/κ, and the least eigenvalue of κ.
func (p *Medium) resistance(x, y float64) (r [3]float64, kappa float64, err error) {
	if p.Tensor != nil {
		xx, xy, yy := p.Tensor(x, y)
		// The entries are scaled, lest their products leave the range of floating point.
		trace := xx + yy
		a, b, c := xx/trace, xy/trace, yy/trace
		det := a*c - b*b
		if !(trace > 0 && det > 1e-15) || !float.Finite(trace) {
			return r, 0, fmt.Errorf("Problem.DiffusionTensor returned xx = %v, xy = %v, yy = %v at (x, y) = (%.6g, %.6g); it must be finite and positive definite, with xx > 0 and xx·yy > xy²", xx, xy, yy, x, y)
		}
		scale := 1 / (det * trace)
		return [3]float64{c * scale, -b * scale, a * scale}, trace * det / (0.5 + math.Sqrt(max(0.25-det, 0))), nil
	}
	if kappa = 1; p.Diffusivity != nil {
		if kappa = p.Diffusivity(x, y); !(kappa > 0) || !float.Finite(kappa) {
			return r, 0, fmt.Errorf("Problem.Diffusivity %w; it must be positive and finite", space.NotFinite{Value: kappa, X: x, Y: y})
		}
	}
	return [3]float64{1 / kappa, 0, 1 / kappa}, kappa, nil
}

// Resistance returns the entries xx, xy and yy of 1/κ, or NaN where κ is not valid.
func (p *Medium) Resistance(x, y float64) [3]float64 {
	r, _, err := p.resistance(x, y)
	if err != nil {
		return [3]float64{math.NaN(), math.NaN(), math.NaN()}
	}
	return r
}

// Varies reports whether there is a diffusivity.
func (p *Medium) Varies() bool { return p.Diffusivity != nil || p.Tensor != nil }

func (p *Medium) force(x, y float64) (fx, fy float64, err error) {
	if p.Force == nil {
		return 0, 0, nil
	}
	fx, fy = p.Force(x, y)
	return fx, fy, p.checkForce(fx, fy, x, y)
}

func (p *Medium) checkForce(fx, fy, x, y float64) error {
	if float.Finite(fx) && float.Finite(fy) {
		return nil
	}
	return fmt.Errorf("%s %w", cmp.Or(p.ForceName, "Problem.Force"), space.Finite(fx, fy, x, y))
}

func (p *Medium) reaction(x, y float64) (float64, error) {
	if p.Reaction == nil {
		return 0, nil
	}
	rate := p.Reaction(x, y)
	if !(rate >= 0) || !float.Finite(rate) {
		return 0, fmt.Errorf("Problem.Reaction %w; it is a rate of loss, which must be finite and not negative", space.NotFinite{Value: rate, X: x, Y: y})
	}
	return rate, nil
}

func badPotential(x, y float64) error {
	return fmt.Errorf("Problem.Potential is NaN or infinite near (x, y) = (%.6g, %.6g)", x, y)
}
