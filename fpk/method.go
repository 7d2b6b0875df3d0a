package fpk

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/space"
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

// Element is a pair of finite element spaces: one for the flux, with continuous
// normal components, and polynomials on each triangle for u.
type Element int

// The Raviart-Thomas, Brezzi-Douglas-Marini and Brezzi-Douglas-Fortin-Marini
// elements, numbered as in the paper. RT1 is the zero value.
const (
	RT1   Element = iota // u linear; order 2 for u and the flux
	RT0                  // u constant; order 1 for both
	RT2                  // u quadratic; order 3 for both
	BDM1                 // u constant; order 1 for u and up to 2 for the flux
	BDM2                 // u linear; order 2 for u and up to 3 for the flux
	BDFM2                // u linear; order 2 for both
)

var elements = [...]struct {
	name      string
	fluxOrder int
	reference func() *element.Mixed
}{
	RT0: {"RT0", 1, element.RT0}, RT1: {"RT1", 2, element.RT1}, RT2: {"RT2", 3, element.RT2},
	BDM1: {"BDM1", 2, element.BDM1}, BDM2: {"BDM2", 3, element.BDM2}, BDFM2: {"BDFM2", 2, element.BDFM2},
}

func (e Element) validate() error {
	if e < 0 || int(e) >= len(elements) {
		return fmt.Errorf("Method.Element is %d; choose fpk.RT0, RT1, RT2, BDM1, BDM2 or BDFM2", int(e))
	}
	return nil
}

func (e Element) reference() *element.Mixed { return elements[e].reference() }

// String returns the element's name.
func (e Element) String() string {
	if e.validate() != nil {
		return fmt.Sprintf("Element(%d)", int(e))
	}
	return elements[e].name
}

// Orders returns the powers of h at which the two spaces approximate smooth
// functions in L². With a force, the flux of a solution inherits the error of
// F u, so BDM1 and BDM2 may then reach only the order of u.
func (e Element) Orders() (u, flux int) {
	if e.validate() != nil {
		return 0, 0
	}
	return e.reference().Degree + 1, elements[e].fluxOrder
}

// Basis returns the basis of the flux space on the triangle (0,0), (1,0), (0,1):
// first the fields that cross each of its edges in turn, then those that cross none.
func (e Element) Basis() []Flux {
	if e.validate() != nil {
		return nil
	}
	m := Must(mesh.New([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 0, Y: 1}}, [][3]int{{0, 1, 2}}))
	r := e.reference()
	basis := make([]Flux, r.Flux)
	for i := range basis {
		dofs := make([]float64, r.Flux)
		dofs[i] = 1
		basis[i] = Flux{x: space.New(m, r.FluxDegree), y: space.New(m, r.FluxDegree)}
		r.Piola(space.Triangle(m, 0), dofs, math.Sqrt(0.5), basis[i].x.Coefficients, basis[i].y.Coefficients)
	}
	return basis
}

// MaxSteps is the greatest number of time steps.
const MaxSteps = 20_000_000

// Scheme is a discretisation in time.
type Scheme struct {
	name         string
	order, steps int
}

// BackwardEuler is the paper's scheme, the convolution quadrature that the
// backward Euler method generates, on equal steps. It is of first order.
func BackwardEuler(steps int) Scheme { return Scheme{"BackwardEuler", 1, steps} }

// BDF2 is the convolution quadrature that the two-step backward difference
// formula generates, on equal steps. A correction of the first step keeps it of
// second order for rough data too. The first few levels of rough data are
// poor, and the very first may be negative. Sources and boundary data are also
// evaluated at t = 0, and must be smooth in time there for the second order.
func BDF2(steps int) Scheme { return Scheme{"BDF2", 2, steps} }

// ExactInTime gives the paper's semidiscrete solution, which has no error in
// time beyond about 1e-10. Sources and boundary data are sampled adaptively.
func ExactInTime() Scheme { return Scheme{name: "ExactInTime"} }

// Steps returns the number of steps, which is 0 for ExactInTime.
func (s Scheme) Steps() int { return s.steps }

// Order returns the order of convergence in time, which is 0 for ExactInTime.
func (s Scheme) Order() int { return s.order }

// WithSteps returns the same scheme on another number of steps. It leaves
// ExactInTime as it is.
func (s Scheme) WithSteps(steps int) Scheme {
	if s.order > 0 {
		s.steps = steps
	}
	return s
}

// String returns the call that makes the scheme.
func (s Scheme) String() string {
	switch {
	case s.name == "":
		return "no scheme"
	case s.order == 0:
		return s.name + "()"
	}
	return fmt.Sprintf("%s(%d)", s.name, s.steps)
}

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
	// The direct sum over the history takes steps²/2 operations for each unknown.
	const maxPlainWork = 1e13
	work := math.Pow(float64(m.Time.steps), 2) / 2 * float64(m.Mesh.NumTriangles()*m.Element.reference().Scalar+16)
	switch s := m.Time; {
	case s.name == "" && (m.Tolerance == 0 || m.PlainStepping):
		return errors.New("Method.Time is missing; give fpk.BackwardEuler(steps), fpk.BDF2(steps) or fpk.ExactInTime()")
	case s.order > 0 && (s.steps < 1 || s.steps > MaxSteps):
		return fmt.Errorf("Method.Time is %v; the number of steps must be from 1 to %d", s, MaxSteps)
	case m.PlainStepping && s.order == 0:
		return errors.New("Method.PlainStepping needs steps, and ExactInTime has none; unset it, or use fpk.BackwardEuler(steps)")
	case m.PlainStepping && work > maxPlainWork:
		return fmt.Errorf("Method.PlainStepping with %d steps on this mesh would take %.0e operations for the history, past the limit of %.0e; unset it, or take fewer steps", s.steps, work, maxPlainWork)
	}
	return nil
}
