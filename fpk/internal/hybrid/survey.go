package hybrid

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/element"
)

// Scales are the sizes of κ, F and the reaction's rate on one triangle.
type Scales struct{ Kappa, Force, Reaction float64 }

// Survey is what assembly saw of the coefficients.
type Survey struct {
	MinKappa   float64
	Peclet     float64 // the largest |F| h / (2κ)
	X, Y, Size float64 // the centre and diameter of the triangle that has it
	Aspect     float64 // the largest ratio of a triangle's length to its width

	stiffness   float64 // the sum of the areas times the fastest rates
	minReaction float64
}

func (s *Survey) merge(t Survey) {
	s.MinKappa, s.minReaction = min(s.MinKappa, t.MinKappa), min(s.minReaction, t.minReaction)
	s.Aspect, s.stiffness = max(s.Aspect, t.Aspect), s.stiffness+t.stiffness
	if t.Peclet > s.Peclet {
		s.Peclet, s.X, s.Y, s.Size = t.Peclet, t.X, t.Y, t.Size
	}
}

func survey(shape element.Triangle, line bool, c *Coefficients) (Survey, Scales) {
	square := shape
	if line {
		square = squared(shape)
	}
	s := Survey{Size: square.Diameter(), minReaction: c.Reaction[0]}
	s.Aspect = s.Size * s.Size / (2 * square.Area())
	if line {
		s.Size /= math.Sqrt2
	}
	// Numbers that are not negative are in the order of their bits, which compare without a branch.
	least, most, worst := math.Float64bits(c.Kappa[0]), uint64(0), uint64(0)
	for q, kappa := range &c.Kappa {
		r := 1 / kappa
		f := r*c.Fx[q]*(r*c.Fx[q]) + r*c.Fy[q]*(r*c.Fy[q])
		least, most, worst = min(least, math.Float64bits(kappa)), max(most, math.Float64bits(kappa)), max(worst, math.Float64bits(f))
	}
	s.MinKappa = math.Float64frombits(least)
	greatest := math.Float64frombits(most)
	if r := &c.Inverse; c.Tensor { // the trace
		greatest = (r[0][0] + r[2][0]) / (r[0][0]*r[2][0] - r[1][0]*r[1][0])
	}
	drift := math.Sqrt(math.Float64frombits(worst)) + c.Driving/s.MinKappa
	s.stiffness, s.Peclet = greatest*s.Aspect*shape.Area()/square.Area(), drift*s.Size/2
	s.X, s.Y = shape.Centre()
	return s, Scales{c.Kappa[0], drift * s.MinKappa, c.Reaction[0]}
}
