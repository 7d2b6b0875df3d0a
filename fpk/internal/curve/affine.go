package curve

import (
	"math"

	"github.com/fpklab/fpklab/internal/util/float"
)

// Affine is a change of unit and of zero.
type Affine struct{ Scale, Shift float64 }

// Apply returns Scale x + Shift.
func (a Affine) Apply(x float64) float64 { return a.Scale*x + a.Shift }

// Undo is the inverse of Apply.
func (a Affine) Undo(y float64) float64 { return (y - a.Shift) / a.Scale }

// Relate returns the change that turns each of from into to, if there is one.
func Relate(from, to []float64) (a Affine, ok bool) {
	const roundOff, flat = 1e-12, 1e-7
	if len(from) != len(to) {
		return a, false
	}
	lo, hi := -1, -1
	for i, v := range from {
		if float.Finite(v) && (lo < 0 || v < from[lo]) {
			lo = i
		}
		if float.Finite(v) && (hi < 0 || v > from[hi]) {
			hi = i
		}
	}
	tolerance := roundOff * Peak(to)
	switch size := Peak(from); {
	case lo < 0:
		return a, false
	case size == 0:
		a = Affine{1, to[hi]}
	case from[hi]-from[lo] < flat*size: // a scale and a shift look alike
		a.Scale, tolerance = to[hi]/from[hi], flat*Peak(to)
	default:
		a.Scale = (to[hi] - to[lo]) / (from[hi] - from[lo])
		a.Shift = to[lo] - float64(a.Scale*from[lo])
		tolerance += roundOff * math.Abs(a.Shift)
	}
	for i, v := range from {
		if float.Finite(v) && !(math.Abs(a.Apply(v)-to[i]) <= tolerance) {
			return a, false
		}
	}
	return a, true
}
