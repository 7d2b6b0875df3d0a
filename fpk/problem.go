package fpk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// Problem is the equation ∂^α u + div(-κ grad u + F u) = f for 0 < t ≤ T, with
// its initial and boundary data. The domain is the [Method]'s mesh. The fields
// from Memory on extend the equation; docs/model.md states it in full.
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

	// Memory replaces the Caputo derivative: [Tempered], [MobileImmobile] or
	// [MultiTerm]. Nil keeps it.
	Memory Memory
	// Decay is the rate at which walkers vanish, whether they wait or not, as in
	// radioactive decay. Alone, it multiplies the solution by exp(-Decay t).
	Decay float64
	// Reaction is r ≥ 0, which adds r u to the left side: walkers vanish only when
	// they jump. Nil means none.
	Reaction func(x, y float64) float64
	// DiffusionTensor is a symmetric, positive definite κ, in place of Diffusivity.
	DiffusionTensor func(x, y float64) (xx, xy, yy float64)
	// Driving is a force that changes with time, added to the others. It acts when a
	// walker jumps, so the equation is then ∂u/∂t + div(-κ grad w + F w) = g, where w
	// is the Riemann-Liouville derivative of u of order 1-α. It needs time steps.
	Driving func(x, y, t float64) (fx, fy float64)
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
	case p.Initial == nil && len(p.PointMasses) == 0:
		return errors.New("Problem.Initial is missing; give the initial density u0 as a function, or give Problem.PointMasses")
	}
	if err := p.validateData(); err != nil {
		return err
	}
	const mostRate = 1e15 // times T: faster decay or tempering is lost in the rounding of the times
	switch symbol := p.symbol(); {
	case !model.Representable(p.T, symbol):
		return fmt.Errorf("Problem.T is %v, too far from 1 for floating-point arithmetic; choose another unit of time", p.T)
	case symbol.Decay*p.T > mostRate:
		return fmt.Errorf("Problem.Decay is %v, over %.0e times 1/T; lower it or Problem.T", p.Decay, mostRate)
	case symbol.Cutoff*p.T > mostRate:
		return fmt.Errorf("Problem.Memory is %v, with a rate over %.0e times 1/T; that is normal diffusion, for which Problem.Alpha is 1", p.Memory, mostRate)
	}
	return nil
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
	if p.Memory != nil {
		if err := p.Memory.validate(); err != nil {
			return err
		}
	}
	if p.Diffusivity != nil && p.DiffusionTensor != nil {
		return errors.New("Problem.Diffusivity and Problem.DiffusionTensor are both set; give only one")
	}
	return cmp.Or(notNegative("Problem.Decay is", p.Decay), p.Boundary.validate())
}

func notNegative(what string, value float64) error {
	if value >= 0 && float.Finite(value) {
		return nil
	}
	return fmt.Errorf("%s %v; it must be finite and not negative", what, value)
}

// symbol returns the operator in time. It has no powers if Alpha is not valid.
func (p Problem) symbol() (symbol clock.Symbol) {
	if p.Alpha > 0 && p.Alpha <= 1 {
		symbol = clock.Caputo(p.Alpha)
		if m, ok := p.Memory.(model.MemoryHolder); ok {
			symbol = m.Symbol(p.Alpha)
		}
	}
	symbol.Decay = p.Decay
	return symbol
}

// model returns a copy of a valid problem, as it is seen on the mesh.
func (p Problem) model(m *mesh.Mesh) model.Problem {
	q := model.Problem{
		Symbol: p.symbol(), T: p.T, Force: p.Force, Driving: p.Driving, Potential: p.Potential,
		Diffusivity: p.Diffusivity, Tensor: p.DiffusionTensor, Reaction: p.Reaction, Initial: p.Initial, Walls: p.Boundary.model(),
	}
	for _, point := range p.PointMasses {
		q.PointMasses = append(q.PointMasses, model.PointMass(point))
	}
	if p.Source != nil {
		q.Source = p.Source.model()
	}
	if m.Dimension() == 1 {
		return q.OnLine()
	}
	return q
}

// placed drops the y, which means nothing, from the points in an error about an interval.
func placed(m *mesh.Mesh, err error) error {
	if m == nil || m.Dimension() != 1 {
		return err
	}
	return lineError{err}
}

type lineError struct{ error }

func (e lineError) Unwrap() error { return e.error }

func (e lineError) Error() string {
	pieces := strings.Split(e.error.Error(), "(x, y) = (")
	for i, piece := range pieces[1:] {
		point, rest, _ := strings.Cut(piece, ")")
		x, _, _ := strings.Cut(point, ",")
		pieces[i+1] = x + rest
	}
	return strings.Join(pieces, "x = ")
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
