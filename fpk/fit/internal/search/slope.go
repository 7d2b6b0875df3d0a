package search

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// The relative change of the model that a difference quotient aims at: far above
// its noise, and small enough to be linear.
const forwardChange, centralChange = 2e-5, 1e-3

// slope returns the derivative of the model by one variable, or zeros if it has no
// effect. The step is set by that effect, so the variable's unit does not matter.
func (s *search) slope(j int) []float64 {
	const tries, leeway = 7, 50
	v, size, aim := s.Variables[j], s.size(), forwardChange
	if s.central {
		aim = centralChange
	}
	room := max(v.Hi-s.X[j], s.X[j]-v.Lo) / 2
	modest := min(room, cmp.Or(s.scale(j)/100, room))
	if v.Start == 0 && !v.Logarithm {
		modest = room
	}
	h := min(cmp.Or(s.steps[j], 5*aim*cmp.Or(s.scale(j), min(room, 1))), modest)
	slope := make([]float64, len(s.Data))
	for try := 1; try <= tries; try++ {
		f, taken := s.beside(j, h)
		if f == nil {
			h /= 1000
			continue
		}
		change := floats.Distance(f, s.Outcome.Model, 2) / size
		if change <= noise {
			if s.steps[j] = 0; h >= room || try > 4 {
				break
			}
			s.least[j] = min(100*h, modest) // the model may rise in stairs, as with the end of a pulse between steps
			h = min(math.Pow(10, float64(1+try))*h, room)
			continue
		}
		s.steps[j] = max(min(h*aim/change, max(h, modest)), min(s.least[j], s.scale(j)/100), 1e-11*math.Abs(s.X[j]))
		if try < tries && (s.steps[j] > leeway*h || s.steps[j] < h/leeway) {
			h = s.steps[j]
			continue
		}
		other := s.Outcome.Model
		if back := s.X[j] - taken; s.central && v.Lo <= back && back <= v.Hi {
			if g, err := s.with(j, back); err == nil {
				other, taken = g, 2*taken
			}
		}
		floats.Scale(1/taken, floats.SubTo(slope, f, other))
		break
	}
	return slope
}

// beside runs the model a step up or, failing that, down.
func (s *search) beside(j int, h float64) (f []float64, taken float64) {
	for _, x := range []float64{s.X[j] + h, s.X[j] - h} {
		if v := s.Variables[j]; v.Lo <= x && x <= v.Hi {
			if f, err := s.with(j, x); err == nil {
				return f, x - s.X[j]
			}
		}
	}
	return nil, 0
}
