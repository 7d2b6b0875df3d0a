package walk

import (
	"errors"
	"fmt"

	"github.com/fpklab/fpklab/fpk"
	plain "github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// refusal says why walkers cannot follow a valid problem, or is nil.
func refusal(p fpk.Problem, m *mesh.Mesh) error {
	switch {
	case newMemory(p).cutoff*p.T/p.Alpha > maxWalkerSteps:
		return fmt.Errorf("walk: Problem.Memory is %v, which takes rate × T / α steps a walker, over the limit of %d; by then diffusion is normal, so take Alpha = 1 with κ, the forces and the Reaction times rate^(1-α)/α, or use fpk.Solve", p.Memory, maxWalkerSteps)
	case p.Source != nil:
		return errors.New("walk: the problem has a Source, which would have to create walkers; remove it, or use fpk.Solve")
	case p.DiffusionTensor != nil && m.Dimension() == 2:
		return errors.New("walk: the problem has a DiffusionTensor, and walkers take steps that are alike in all directions; give a Diffusivity, or use fpk.Solve")
	}
	return nil
}

// obey makes the wall do what a condition says, or says why it cannot.
func (w *wall) obey(c fpk.Condition) error {
	made, isMade := c.(plain.WallHolder)
	switch {
	case c == fpk.Absorbing:
		w.absorbs = true
	case c == fpk.Outlet:
		w.outlet = true
	case c == fpk.Reflecting, c == fpk.Periodic:
	case isMade && made.Wall().Kind == plain.Robin:
		w.leak = made.Wall().Rate
	default:
		return fmt.Errorf("walk: the Boundary has %v data at %v, which would have to create walkers; for data that are 0 give fpk.Absorbing or fpk.Reflecting, or else use fpk.Solve", c, mesh.Point(w.at(w.length/2)))
	}
	return nil
}

// onLine returns the problem as it is on an interval: no force acts along y, and
// a tensor is its first entry. Walkers stay at y = 0.
func onLine(p fpk.Problem) fpk.Problem {
	q := plain.Problem{Force: p.Force, Driving: p.Driving, Potential: p.Potential, Diffusivity: p.Diffusivity}.OnLine()
	p.Force, p.Driving, p.Potential, p.Diffusivity = q.Force, q.Driving, q.Potential, q.Diffusivity
	if tensor := p.DiffusionTensor; tensor != nil {
		p.Diffusivity = func(x, _ float64) float64 { xx, _, _ := tensor(x, 0); return xx }
	}
	return p
}

// extent returns the corners of a box around the domain. An interval lies on the
// x axis in a square, so that nothing depends on the unit of length.
func extent(m *mesh.Mesh) (lo, hi vec) {
	a, b := m.Bounds()
	if half := (b.X - a.X) / 2; m.Dimension() == 1 {
		a.Y, b.Y = -half, half
	}
	return vec(a), vec(b)
}
