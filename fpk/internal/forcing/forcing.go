// Package forcing lets other packages of the library see the functions of time
// within a problem's source and boundary conditions, which fpk does not export.
package forcing

// Function is a source, a term of one, or boundary data.
type Function struct {
	At      func(x, y, t float64) float64
	Uniform bool // it does not depend on x and y
	Rate    bool // a scheme integrates it over each step, and never evaluates it at 0
}

// Holder is a source or a boundary condition that has such functions.
type Holder interface{ Forcing() []Function }
