package fpk

import (
	"cmp"
	"context"
	"errors"

	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/estimate"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// SteadyState returns the state that the solution tends to as t goes to
// infinity. It ignores Method.Time. The State's T is +Inf; look at its Warnings.
//
// Boundary data and a Caputo source keep their values at Problem.T. An [RLSource]
// and an [Influx] are followed for ever. If the mass has no way out, the steady state
// has that of the initial data and what they leave; otherwise the initial data are not
// needed. Alpha is needed only if the answer depends on it, and an error says so.
func SteadyState(p Problem, m Method) (State, error) {
	return SteadyStateContext(context.Background(), p, m)
}

// SteadyStateContext is [SteadyState] that stops with an error that wraps
// ctx.Err() when ctx ends.
func SteadyStateContext(ctx context.Context, p Problem, m Method) (State, error) {
	c, err := steadyState(ctx, p, m)
	if err != nil {
		return State{}, prefix(placed(m.Mesh, err))
	}
	return stateOf(c, c.Run().End(), c.Run().Steady), nil
}

func steadyState(ctx context.Context, p Problem, m Method) (*estimate.Check, error) {
	if err := cmp.Or(m.validateSteady(), p.validateData(), ctx.Err()); err != nil {
		return nil, err
	}
	if p.Driving != nil {
		return nil, errors.New("there is no steady state with Problem.Driving, which changes with time; give a constant force as Problem.Force, or solve in time")
	}
	if m.Time, m.PlainStepping = ExactInTime(), false; m.Tolerance > 0 {
		return estimate.MeetTolerance(ctx, p.model(m.Mesh), m.model(), discrete.SolveSteady)
	}
	defer progress.Start("Solving").Done()
	r, err := discrete.SolveSteady(ctx, p.model(m.Mesh), m.model(), discrete.Care{})
	if err != nil {
		return nil, err
	}
	return estimate.New(r, discrete.SolveSteady), nil
}
