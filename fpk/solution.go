package fpk

import (
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/estimate"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// State is the solution at one time.
type State struct {
	T    float64
	U    Field // the density u
	Flux Flux  // σ = -κ grad u + F u
}

// String summarises the state.
func (s State) String() string {
	return fmt.Sprintf("t = %.6g: ‖u‖ = %.6g, mass = %.6g, ‖σ‖ = %.6g", s.T, s.U.Norm(), s.U.Integral(), s.Flux.Norm())
}

// Warnings returns those of U. The Flux has its own.
func (s State) Warnings() []string { return s.U.Warnings() }

// stateOf returns the state x of a checked run at time t.
func stateOf(c *estimate.Check, t float64, x []float64) State {
	u, flux := c.Doubts(t)
	o := c.Run().Operator
	parts := sync.OnceValue(func() *[2]space.Function {
		fx, fy := o.Flux(x)
		return &[2]space.Function{fx, fy}
	})
	return State{t, Field{c.Run().Density(x), u}, Flux{parts, flux}}
}

// Solution holds the solution at all times, compactly; a [State] is built when
// it is asked for. It is safe for concurrent use.
type Solution struct {
	problem Problem
	method  Method
	run     *discrete.Run
	check   *estimate.Check
	elapsed time.Duration
}

// Problem returns the problem that was solved.
func (s *Solution) Problem() Problem { return s.problem }

// Method returns the method that solved it. After a [Method.Tolerance] it has the
// mesh and the steps that met it, and no tolerance.
func (s *Solution) Method() Method { return s.method }

// Times returns the time levels, from 0 to T. For ExactInTime they are 0 and
// some 230 times from T/1000 up, closer together at the start, and more where
// the solution has a pulse or oscillates.
func (s *Solution) Times() []float64 { return s.run.Result.Times() }

// Final returns the state at T.
func (s *Solution) Final() State { return Must(s.Step(s.run.Result.Levels() - 1)) }

// Step returns the state at Times()[n].
func (s *Solution) Step(n int) (State, error) {
	if last := s.run.Result.Levels() - 1; n < 0 || n > last {
		return State{}, fmt.Errorf("fpk: there is no step %d; the steps are 0 to %d", n, last)
	}
	x := dense.Make(s.run.Operator.StateSize())
	if err := s.run.AddLevel(n, 1, x); err != nil {
		return State{}, prefix(err)
	}
	return stateOf(s.check, s.run.Result.Time(n), x), nil
}

// At returns the state at a time from 0 to T. Between two steps it interpolates
// linearly. ExactInTime has no steps and is right at every time, but each
// factor of 1000 below T takes one more solve, which calls the source and the
// boundary data again: they must still return what they did.
func (s *Solution) At(t float64) (State, error) {
	end := s.problem.T
	if !(t >= 0 && t <= end*(1+1e-12)) {
		return State{}, fmt.Errorf("fpk: t = %v is outside the solution's times, 0 to %v; raise Problem.T to go further", t, end)
	}
	x, err := s.run.Vector(t)
	if err != nil {
		return State{}, prefix(err)
	}
	return stateOf(s.check, t, x), nil
}

// Stats says what a solve took.
type Stats struct {
	Unknowns      int     // of the mixed system: those of u and of the flux
	Solves        int     // with the factored matrix
	Reduced       bool    // time was integrated on a small basis, not on the full system
	BasisSize     int     // of that basis
	ErrorEstimate float64 // of the reduction: relative, and the worst over time
	Elapsed       time.Duration
}

// Stats returns what the solve took.
func (s *Solution) Stats() Stats {
	m, e := s.run.Operator.Mesh, s.run.Operator.Element
	return Stats{
		Unknowns: m.NumTriangles()*(e.Scalar+e.Flux-3*e.Edge) + m.NumEdges()*e.Edge,
		Solves:   s.run.Result.Solves, Reduced: s.run.Result.Reduced(), BasisSize: s.run.Result.BasisSize,
		ErrorEstimate: s.run.Result.Error, Elapsed: s.elapsed,
	}
}

// String summarises the solution, with its accuracy and its warnings.
func (s *Solution) String() string {
	var b strings.Builder
	stats := s.Stats()
	if fmt.Fprintf(&b, "α = %v, ", s.problem.Alpha); s.problem.Memory != nil {
		fmt.Fprintf(&b, "%v, ", s.problem.Memory)
	}
	fmt.Fprintf(&b, "%v on %s (%d unknowns), %v\n%v\n%d solves",
		s.method.Element, space.Count(s.method.Mesh), stats.Unknowns, s.method.Time, s.Final(), stats.Solves)
	if stats.Reduced {
		fmt.Fprintf(&b, ", a basis of %d", stats.BasisSize)
	}
	b.WriteString("\n" + s.check.Summary())
	for _, w := range s.Warnings() {
		b.WriteString("\nWarning: " + w)
	}
	return b.String()
}
