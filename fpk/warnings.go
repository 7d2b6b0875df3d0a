package fpk

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

const tooSlow = "some region exchanges mass with the rest too slowly. Lower the barrier or the contrast in diffusivity, or solve separate pieces of the mesh one at a time"

// Warnings returns reasons to doubt the solution, each with its remedy, and then
// remarks on its mesh.
func (s *Solution) Warnings() []string {
	warnings := slices.Clone(s.doubts)
	if !s.method.Mesh.Convex() {
		warnings = append(warnings, "The domain is not convex, so the paper's theorems do not apply: the flux may be singular at inward corners, and convergence slower.")
	}
	return append(warnings, s.method.Mesh.Notes()...)
}

func (d *discrete) doubt(warning string) { d.doubts = append(d.doubts, warning) }

// inspectCoefficients records the warnings that assembly gives.
func (d *discrete) inspectCoefficients() {
	if w := d.pecletWarning(); w != "" {
		d.doubt(w)
	}
	if contrast := d.operator.Survey.Contrast; contrast > 100 {
		d.doubt(fmt.Sprintf("The diffusivity varies by a factor of %.2g inside one triangle, so the solution may be poor there. Let the mesh's edges follow its jumps, or refine the mesh.", contrast))
	}
}

// inspect records the warnings that the final time and a few before it give.
func (s *Solution) inspect() error {
	last, start, end := s.result.Levels()-1, dense.Norm(s.initial), 0.0
	u := make([]float64, s.operator.Size())
	for _, n := range []int{last, last / 4, last / 16} {
		if n != last && (n < 4 || s.signed.Load()) {
			break
		}
		clear(u)
		if err := s.addLevel(n, 1, u); err != nil {
			return err
		}
		norm := dense.Norm(u)
		if !(norm < 1e300) {
			return evolve.ErrOverflow
		}
		if n == last {
			end = norm
		}
		if w := s.negative(s.field(u), n == last); w != "" && norm > 1e-12*start {
			s.doubt(fmt.Sprintf("The density is clearly negative at t = %.4g, though the data are not: %s. The mesh is too coarse for the force or for so short a time; refine it.", s.result.Time(n), w))
			break
		}
	}
	if s.result.InitialWeight(last) != 0 { // Final needs this and cannot fail
		if _, err := s.start(); err != nil {
			return err
		}
	}

	switch {
	case start == 0 && end == 0:
		s.doubt("The solution is zero, since the data are zero at every point that was sampled. If they have a narrow peak, refine the mesh or use Problem.PointMasses.")
	case end < 1e-12*start:
		s.doubt(fmt.Sprintf("By the final time the solution has fallen to %.0e of its initial size, near round-off, so it may have few correct digits. Lower Problem.T to see it.", end/start))
	}
	if s.result.RoundOff > 1e-4 {
		s.doubt(fmt.Sprintf("Round-off may change the solution at late times by a relative %.0e: %s.", min(s.result.RoundOff, 1), tooSlow))
	}
	if s.result.Error > 1e-8 {
		s.doubt(fmt.Sprintf("Round-off limits the accuracy in time to about %.0e, since the problem is badly conditioned.", s.result.Error))
	}
	return nil
}

// pecletWarning says if drift dominates diffusion within some triangle. The
// method has no upwinding, and may then oscillate.
func (d *discrete) pecletWarning() string {
	k := d.operator.Survey
	if k.Peclet <= 1 {
		return ""
	}
	remedy := fmt.Sprintf("Make the triangles there %.3g times smaller, to a longest edge of %.2g (it is %.2g)", math.Ceil(10*k.Peclet)/10, 0.95*k.Size/k.Peclet, k.Size)
	return fmt.Sprintf("The force is too strong for this mesh, so the solution may oscillate or be wrong: the cell Péclet number |F|h/(2κ) reaches %.3g near (%.3g, %.3g), and should be at most 1. %s.", k.Peclet, k.X, k.Y, remedy)
}

// negative describes how u is clearly negative, if it is and the data are not.
// That means a triangle's mean below -1% of the highest mean, or, if pointwise
// is set, a value below -25% of the highest value.
func (d *discrete) negative(u Field, pointwise bool) string {
	if d.signed.Load() {
		return ""
	}
	lo, hi := 0.0, 0.0
	for t := range u.Mesh().NumTriangles() {
		mean := u.f.On(t)[0] / math.Sqrt(space.Triangle(u.Mesh(), t).Area())
		lo, hi = min(lo, mean), max(hi, mean)
	}
	if lo >= -0.01*hi {
		if !pointwise {
			return ""
		}
		if lo, hi = u.Range(); lo >= -0.25*hi {
			return ""
		}
	}
	return fmt.Sprintf("it ranges from %.3g to %.3g", lo, hi)
}
