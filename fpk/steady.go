package fpk

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/internal/progress"
)

// SteadyState returns the state that the solution tends to as t goes to
// infinity, which is the same for every α. It ignores Alpha and Method.Time.
// Boundary data and a Caputo source keep their values at Problem.T. If all
// walls reflect, the steady state has the mass of the initial data; otherwise
// these are not needed. The State's T is +Inf; look at its Warnings.
func SteadyState(p Problem, m Method) (State, error) {
	state, err := steadyState(context.Background(), p, m)
	return state, prefix(err)
}

func steadyState(ctx context.Context, p Problem, m Method) (State, error) {
	if err := cmp.Or(validateSpace(m.Mesh, m.Element), p.validateData()); err != nil {
		return State{}, err
	}
	if s, ok := p.Source.(sampledSource); ok && s.kind == evolve.Rate && p.Alpha != 1 {
		return State{}, errors.New("an RLSource that lasts has no steady state unless Problem.Alpha is 1; give a CaputoSource")
	}
	defer progress.Start("Solving").Done()
	d, err := discretize(ctx, p, m, false)
	if err != nil {
		return State{}, err
	}
	system := d.inTime(p.T, nil)
	if system.Conserved != nil && p.Initial == nil && len(p.PointMasses) == 0 {
		return State{}, errors.New("Problem.Initial is missing; with all walls reflecting, the steady state takes its mass from it")
	}
	x, err := evolve.Steady(ctx, system)
	switch {
	case errors.Is(err, evolve.ErrUnbalanced):
		return State{}, errors.New("there is no steady state: all walls reflect, and Problem.Source keeps changing the mass")
	case errors.Is(err, evolve.ErrTooSlow), errors.Is(err, hybrid.ErrSingular) && d.pecletWarning() == "":
		return State{}, errors.New("the steady state is lost in round-off: " + tooSlow)
	case err != nil:
		return State{}, d.explain(err)
	}
	if w := d.negative(d.field(x), true); w != "" {
		d.doubt("The steady state is clearly negative, though the data are not: " + w + ". Refine the mesh.")
	}
	return d.state(math.Inf(1), x), nil
}
