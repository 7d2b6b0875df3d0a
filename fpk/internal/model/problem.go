// Package model holds a problem and a method in the plain form that the solver's
// parts work with. Package fpk checks the user's values, and documents them.
package model

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
)

// Problem is fpk.Problem.
type Problem struct {
	Symbol clock.Symbol // it has no powers if a steady state was given no α
	T      float64

	Force                            func(x, y float64) (fx, fy float64)
	Driving                          func(x, y, t float64) (fx, fy float64)
	Potential, Diffusivity, Reaction func(x, y float64) float64
	Tensor                           func(x, y float64) (xx, xy, yy float64)

	Initial     func(x, y float64) float64
	PointMasses []PointMass
	Source      *Source
	Walls       Walls
}

// PointMass is fpk.PointMass.
type PointMass struct{ X, Y, Mass float64 }

// Source is a function, or else a sum of terms.
type Source struct {
	Kind  clock.Kind
	F     func(x, y, t float64) float64
	Terms []Term
}

// Term is fpk.SourceTerm.
type Term struct {
	Space func(x, y float64) float64
	Time  func(t float64) float64
}

// At returns the source at time t.
func (s *Source) At(t float64) func(x, y float64) float64 {
	if s.F != nil {
		return func(x, y float64) float64 { return s.F(x, y, t) }
	}
	factors := make([]float64, len(s.Terms))
	for i, term := range s.Terms {
		factors[i] = term.Time(t)
	}
	return func(x, y float64) (sum float64) {
		for i, term := range s.Terms {
			sum += factors[i] * term.Space(x, y)
		}
		return sum
	}
}

// Representable reports whether the solver's arithmetic has room for the time t.
func Representable(t float64, symbol clock.Symbol) bool {
	digits := math.Abs(math.Log10(t))
	return digits <= 250 && !slices.ContainsFunc(symbol.Powers, func(p clock.Power) bool { return p.Order*digits > 100 })
}

// MemoryHolder and WallHolder let the library's other packages see inside an
// fpk.Memory, and an fpk.Condition that is not one of the constants.
type (
	MemoryHolder interface {
		Symbol(alpha float64) clock.Symbol
	}
	WallHolder interface{ Wall() Wall }
)
