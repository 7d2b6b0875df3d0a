// Package medium turns the user's diffusivity, force and potential into what the
// operator needs on each triangle: their values at its nodes where they are
// smooth, and their integrals where they are not.
package medium

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/float"
)

// Medium holds the coefficients of a problem, any of which may be nil, on a mesh.
type Medium struct {
	Mesh                   *mesh.Mesh
	Diffusivity, Potential func(x, y float64) float64
	Force                  func(x, y float64) (fx, fy float64)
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

func (p *Medium) kappa(x, y float64) (float64, error) {
	if p.Diffusivity == nil {
		return 1, nil
	}
	kappa := p.Diffusivity(x, y)
	if !(kappa > 0) || !float.Finite(kappa) {
		return 0, fmt.Errorf("Problem.Diffusivity %w; it must be positive and finite", space.NotFinite{Value: kappa, X: x, Y: y})
	}
	return kappa, nil
}

func (p *Medium) force(x, y float64) (fx, fy float64, err error) {
	if p.Force == nil {
		return 0, 0, nil
	}
	if fx, fy = p.Force(x, y); !float.Finite(fx) || !float.Finite(fy) {
		return 0, 0, fmt.Errorf("Problem.Force %w", space.Finite(fx, fy, x, y))
	}
	return fx, fy, nil
}

func badPotential(x, y float64) error {
	return fmt.Errorf("Problem.Potential is NaN or infinite near (x, y) = (%.6g, %.6g)", x, y)
}

// Sampler returns the function that evaluates κ and F on one triangle. It calls
// them rough if they do not predict what is found in the triangle's corners.
func (p *Medium) Sampler() func(t element.Triangle, c *hybrid.Coefficients) error {
	weak, fit := p.weak(1), predictions()
	return func(t element.Triangle, c *hybrid.Coefficients) (err error) {
		var xs, ys [nodes + 3]float64
		for q, node := range fit.points {
			xs[q], ys[q] = t.Map(node.R, node.S)
		}
		c.Rough = false
		for q := range nodes {
			if p.Diffusivity == nil {
				c.Kappa[q] = 1
			} else if c.Kappa[q], err = p.kappa(xs[q], ys[q]); err != nil {
				return err
			}
			if c.Fx[q], c.Fy[q], err = p.force(xs[q], ys[q]); err != nil {
				return err
			}
		}
		least := weak * c.Kappa[0]
		for k := range 3 {
			x, y, row := xs[nodes+k], ys[nodes+k], &fit.corner[k]
			if p.Diffusivity != nil {
				resistance := 0.0
				for q, w := range row {
					resistance += w / c.Kappa[q]
				}
				c.Rough = c.Rough || math.Abs(resistance*p.Diffusivity(x, y)-1) > smooth
			}
			if p.Force != nil {
				fx, fy := p.Force(x, y)
				c.Rough = c.Rough || math.Abs(dot(row, &c.Fx)-fx)+math.Abs(dot(row, &c.Fy)-fy) > smooth*(math.Abs(fx)+math.Abs(fy)+least)
			}
		}
		if p.Potential == nil {
			return nil
		}
		var gx, gy [nodes]float64
		step := 0.004 * 2 * t.Area() / t.Diameter() // keeps the differences inside the triangle
		for q := range nodes {
			if gx[q], gy[q] = p.gradient(xs[q], ys[q], step); !float.Finite(gx[q]) || !float.Finite(gy[q]) {
				return badPotential(xs[q], ys[q])
			}
			c.Fx[q], c.Fy[q] = c.Fx[q]-gx[q], c.Fy[q]-gy[q]
		}
		// Along each edge the gradient must add up to the potential's difference.
		var v [3]float64
		for k := range v {
			v[k] = p.Potential(xs[nodes+k], ys[nodes+k])
		}
		scale := max(v[0], v[1], v[2]) - min(v[0], v[1], v[2]) + least*t.Diameter()
		for k := range 3 {
			i, j := (k+1)%3, (k+2)%3
			rise := dot(&fit.edge[k], &gx)*(xs[nodes+j]-xs[nodes+i]) + dot(&fit.edge[k], &gy)*(ys[nodes+j]-ys[nodes+i])
			c.Rough = c.Rough || math.Abs(rise-(v[j]-v[i])) > smooth/10*scale
		}
		return nil
	}
}

func dot(a, b *[nodes]float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Stabilizing returns how often to bisect each triangle so that drift dominates
// diffusion less within it.
func (p *Medium) Stabilizing() []int {
	cuts, sample := make([]int, p.Mesh.NumTriangles()), p.Sampler()
	var c hybrid.Coefficients
	peclets := make([]float64, len(cuts))
	for t := range cuts {
		shape := space.Triangle(p.Mesh, t)
		if sample(shape, &c) == nil {
			for q, kappa := range c.Kappa {
				peclets[t] = max(peclets[t], math.Hypot(c.Fx[q], c.Fy[q])*shape.Diameter()/(2*kappa))
			}
		}
	}
	worst := slices.Max(peclets)
	for t, peclet := range peclets {
		if peclet >= worst/2 {
			cuts[t] = 2
		}
	}
	return cuts
}
