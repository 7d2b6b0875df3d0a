package fpk

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/doubt"
	"github.com/fpklab/fpklab/fpk/internal/estimate"
)

// Series is a quantity against time: it is Values[i] at T[i].
type Series struct {
	Name      string
	T, Values []float64
	// Warnings says if any values are more than a few percent off, at which times,
	// and what would mend them. To know that, reading the first series of a solution
	// solves the problem again, more accurately, unless [Method.SkipEstimate] is set.
	Warnings []string

	doubted []doubt.Stretch
	origin  *estimate.Origin // nil if no solution gave the series
}

func init() { estimate.OriginOf = func(s any) *estimate.Origin { return s.(Series).origin } }

// At returns the value at time t, or NaN if t is before the first of T or after the last.
//
// Between levels it interpolates, to the sixth order where the values are smooth, and
// without ringing beside a kink or a jump. A series of [ExactInTime] needs no
// interpolation, even after its Values or T have been scaled or shifted. But each
// factor of 1000 below the final time takes one more solve, which calls the problem's
// functions again; if they have changed, the value there is NaN.
//
// T may be in any order, and values at one time count as their mean.
func (s Series) At(t float64) float64 {
	value, _ := s.origin.Reader(s.T, s.Values)(t)
	return value
}

// InDoubt reports whether the Warnings put the value at time t in doubt.
func (s Series) InDoubt(t float64) bool {
	return slices.ContainsFunc(s.doubted, func(d doubt.Stretch) bool { return d.From <= t && t <= d.To })
}

// Final returns the last value, or NaN if there is none.
func (s Series) Final() float64 {
	if len(s.Values) == 0 {
		return math.NaN()
	}
	return s.Values[len(s.Values)-1]
}

// String gives the name and the first and last values.
func (s Series) String() string {
	if len(s.T) == 0 || len(s.Values) == 0 {
		return s.Name + ": no values"
	}
	return fmt.Sprintf("%s: from %.6g at t = %.6g to %.6g at t = %.6g (%d values)", s.Name, s.Values[0], s.T[0], s.Final(), s.T[len(s.T)-1], len(s.T))
}
