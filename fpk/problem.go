package fpk

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/float"
)

// Problem is the equation ∂^α u + div(-κ grad u + F u) = f for 0 < t ≤ T, with
// its initial and boundary data. The domain is the [Method]'s mesh.
type Problem struct {
	// Alpha is the order α of the time derivative, 0 < α ≤ 1. At 1 the equation
	// is the classical one.
	Alpha float64
	// T is the final time.
	T float64
	// Force is F. Nil means none.
	Force func(x, y float64) (fx, fy float64)
	// Potential is a function V whose force, -grad V, is added to Force. It is
	// differentiated numerically, and must be continuous. Nil means none.
	Potential func(x, y float64) float64
	// Diffusivity is κ, and must be positive. Nil means 1. If it jumps, it is
	// best that the jump follow edges of the mesh.
	Diffusivity func(x, y float64) float64
	// Initial is u0. It may jump anywhere, and be nil if there are PointMasses.
	Initial func(x, y float64) float64
	// PointMasses are added to Initial.
	PointMasses []PointMass
	// Source is f: a [CaputoSource], an [RLSource] or a [SeparableSource]. Nil
	// means none.
	Source Source
	// Boundary gives the conditions on the mesh's named parts. Nil means u = 0
	// on the whole boundary.
	Boundary Boundary
}

// PointMass is initial data concentrated at (X, Y): Mass times Dirac's delta.
type PointMass struct{ X, Y, Mass float64 }

// Validate reports what is wrong with the problem, as far as that shows
// without a mesh. [Solve] calls it.
func (p Problem) Validate() error { return prefix(p.validate()) }

func (p Problem) validate() error {
	switch {
	case !(p.Alpha > 0 && p.Alpha <= 1):
		return fmt.Errorf("Problem.Alpha is %v; it must be above 0 and at most 1", p.Alpha)
	case !(p.T > 0) || math.IsInf(p.T, 0):
		return fmt.Errorf("Problem.T is %v; the final time must be positive and finite", p.T)
	case !representable(p.T, p.Alpha):
		return fmt.Errorf("Problem.T is %v, too far from 1 for floating-point arithmetic; choose another unit of time", p.T)
	case p.Initial == nil && len(p.PointMasses) == 0:
		return errors.New("Problem.Initial is missing; give the initial density u0 as a function, or give Problem.PointMasses")
	}
	return p.validateData()
}

// representable reports whether the solver's arithmetic has room for the time t.
func representable(t, alpha float64) bool {
	digits := math.Abs(math.Log10(t))
	return digits <= 250 && alpha*digits <= 100
}

func (p Problem) validateData() error {
	for i, m := range p.PointMasses {
		if sum := m.X + m.Y + m.Mass; !float.Finite(sum) || m.Mass == 0 {
			return fmt.Errorf("Problem.PointMasses[%d] is %+v; X, Y and Mass must be finite, and Mass not 0", i, m)
		}
	}
	if p.Source != nil {
		if err := p.Source.validate(); err != nil {
			return err
		}
	}
	return p.Boundary.validate()
}

// named says which function an error of the kind space.NotFinite is about.
func named(name string, err error) error {
	if errors.As(err, new(space.NotFinite)) {
		return fmt.Errorf("%s %w", name, err)
	}
	return err
}

// prefix marks an error that leaves the package.
func prefix(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("fpk: %w", err)
}

// Must returns v, or panics with err if that is not nil. It keeps the cells of
// a notebook short: fpk.Must(fpk.Solve(problem, method)).
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
