package fpk

import (
	"errors"
	"fmt"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Method says how a [Problem] is discretised.
type Method struct {
	// Mesh is the domain and its triangulation.
	Mesh *mesh.Mesh
	// Element is the pair of spaces for the flux and for u. Unset, it is RT1.
	Element Element
	// Time is [BackwardEuler], [BDF2] or [ExactInTime].
	Time Scheme
	// PlainStepping takes the paper's algorithm to the letter: one solve of the
	// full system and one sum over the whole history for each step. The default
	// gives the same solution, to about 1e-10, in a dozen solves.
	PlainStepping bool
	// Tolerance, if it is not 0, is the relative L² error that u may have at T, in
	// space and time together; 1e-3 gives about three digits. [Solve] and
	// [SteadyState] then refine Mesh where it matters, and add to the steps of Time,
	// until the estimated error is below it. If Time is unset it is ExactInTime.
	Tolerance float64
	// SkipEstimate saves time in sweeps: warnings and series are then not checked
	// against a better solution. [Solution.Accuracy] still makes that check.
	SkipEstimate bool
}

// MaxSteps is the greatest number of time steps.
const MaxSteps = model.MaxSteps

// Scheme is a discretisation in time.
type Scheme struct{ time model.Time }

// BackwardEuler is the paper's scheme, the convolution quadrature that the
// backward Euler method generates, on equal steps. It is of first order.
func BackwardEuler(steps int) Scheme {
	return Scheme{model.Time{Scheme: clock.BackwardEuler, Steps: steps}}
}

// BDF2 is the convolution quadrature that the two-step backward difference
// formula generates, on equal steps. A correction of the first step keeps it of
// second order for rough data too. The first few levels of rough data are
// poor, and the very first may be negative. Sources and boundary data are also
// evaluated at t = 0, and must be smooth in time there for the second order.
func BDF2(steps int) Scheme { return Scheme{model.BDF2(steps)} }

// ExactInTime gives the paper's semidiscrete solution, which has no error in
// time beyond about 1e-10. Sources and boundary data are sampled adaptively.
func ExactInTime() Scheme { return Scheme{model.Exactly} }

// Steps returns the number of steps, which is 0 for ExactInTime.
func (s Scheme) Steps() int { return s.time.Steps }

// Order returns the order of convergence in time, which is 0 for ExactInTime.
func (s Scheme) Order() int {
	if s.time.Scheme == nil {
		return 0
	}
	return s.time.Scheme.Order
}

// WithSteps returns the same scheme on another number of steps. It leaves
// ExactInTime as it is.
func (s Scheme) WithSteps(steps int) Scheme {
	if s.time.Scheme != nil {
		s.time.Steps = steps
	}
	return s
}

// String returns the call that makes the scheme.
func (s Scheme) String() string { return s.time.String() }

func validateSpace(m *mesh.Mesh, e Element) error {
	if m == nil || m.NumTriangles() == 0 {
		return errors.New("Method.Mesh is missing; give one such as mesh.UnitSquare(32)")
	}
	return e.validate()
}

// validateSteady checks all but the scheme in time.
func (m Method) validateSteady() error {
	switch tolerance := m.Tolerance; {
	case !(tolerance >= 0 && tolerance < 1):
		return fmt.Errorf("Method.Tolerance is %v; it is a relative error between 0 and 1, such as 1e-3 for three digits", tolerance)
	case tolerance > 0 && tolerance < evolve.Precision:
		return fmt.Errorf("Method.Tolerance is %v, below the solver's round-off; the least is %v", tolerance, evolve.Precision)
	}
	return validateSpace(m.Mesh, m.Element)
}

func (m Method) validate() error {
	if err := m.validateSteady(); err != nil {
		return err
	}
	return m.model().ValidateTime()
}

func (m Method) model() model.Method {
	return model.Method{Mesh: m.Mesh, Element: m.Element.reference(), Time: m.Time.time, PlainStepping: m.PlainStepping, SkipEstimate: m.SkipEstimate, Tolerance: m.Tolerance}
}
