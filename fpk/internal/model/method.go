package model

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Method is fpk.Method.
type Method struct {
	Mesh    *mesh.Mesh
	Element *element.Mixed
	Time    Time

	PlainStepping, SkipEstimate bool
	Tolerance                   float64
}

// MaxSteps is the greatest number of time steps.
const MaxSteps = 20_000_000

// Time is fpk.Scheme: a scheme with its steps, or Exact, or neither if it is unset.
type Time struct {
	Scheme *clock.Scheme
	Steps  int
	Exact  bool
}

// Exactly is ExactInTime.
var Exactly = Time{Exact: true}

// BDF2 returns that scheme.
func BDF2(steps int) Time { return Time{Scheme: clock.BDF2, Steps: steps} }

// String returns the call that makes the scheme.
func (t Time) String() string {
	switch {
	case t.Exact:
		return "ExactInTime()"
	case t.Scheme == nil:
		return "no scheme"
	}
	return fmt.Sprintf("%s(%d)", t.Scheme.Name, t.Steps)
}

// ValidateTime checks the scheme in time.
func (m Method) ValidateTime() error {
	// The direct sum over the history takes steps²/2 operations for each unknown.
	const maxPlainWork = 1e13
	work := math.Pow(float64(m.Time.Steps), 2) / 2 * float64(m.Mesh.NumTriangles()*m.Element.Scalar+16)
	switch s := m.Time; {
	case s == Time{} && (m.Tolerance == 0 || m.PlainStepping):
		return errors.New("Method.Time is missing; give fpk.BackwardEuler(steps), fpk.BDF2(steps) or fpk.ExactInTime()")
	case s.Scheme != nil && (s.Steps < 1 || s.Steps > MaxSteps):
		return fmt.Errorf("Method.Time is %v; the number of steps must be from 1 to %d", s, MaxSteps)
	case m.PlainStepping && s.Exact:
		return errors.New("Method.PlainStepping needs steps, and ExactInTime has none; unset it, or use fpk.BackwardEuler(steps)")
	case m.PlainStepping && work > maxPlainWork:
		return fmt.Errorf("Method.PlainStepping with %d steps on this mesh would take %.0e operations for the history, past the limit of %.0e; unset it, or take fewer steps", s.Steps, work, maxPlainWork)
	}
	return nil
}
