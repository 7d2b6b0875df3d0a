package fpk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/doubt"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/internal/progress"
)

// SteadyState returns the state that the solution tends to as t goes to
// infinity. It ignores Method.Time. The State's T is +Inf; look at its Warnings.
//
// Boundary data and a Caputo source keep their values at Problem.T. An [RLSource]
// is followed for ever. If all walls reflect, the steady state has the mass of the
// initial data and what the source leaves; otherwise the initial data are not
// needed. Alpha is needed only if the answer depends on it, and an error says so.
func SteadyState(p Problem, m Method) (State, error) {
	return SteadyStateContext(context.Background(), p, m)
}

// SteadyStateContext is [SteadyState] that stops with an error that wraps
// ctx.Err() when ctx ends.
func SteadyStateContext(ctx context.Context, p Problem, m Method) (State, error) {
	c, err := steadyState(ctx, p, m)
	if err != nil {
		return State{}, prefix(err)
	}
	s := c.state(c.base.end(), c.base.steady)
	if !c.skips() {
		u, flux, late := s.U.doubts, s.Flux.doubts, sync.OnceValue(c.unsettled)
		s.U.doubts = func() []string { return slices.Concat(u(), late()) }
		s.Flux.doubts = func() []string { return slices.Concat(flux(), late()) }
	}
	return s, nil
}

func steadyState(ctx context.Context, p Problem, m Method) (*check, error) {
	if err := cmp.Or(m.validateSteady(), p.validateData(), ctx.Err()); err != nil {
		return nil, err
	}
	if m.Time, m.PlainStepping = ExactInTime(), false; m.Tolerance > 0 {
		return meetTolerance(ctx, p, m, solveSteady)
	}
	defer progress.Start("Solving").Done()
	r, err := solveSteady(ctx, p, m, care{})
	if err != nil {
		return nil, err
	}
	return newCheck(r, solveSteady), nil
}

// solveSteady is the solver for steady states.
func solveSteady(ctx context.Context, p Problem, m Method, c care) (*run, error) {
	unforced := p
	unforced.Source = nil
	d, err := discretize(ctx, unforced, m, c)
	if err != nil {
		return nil, err
	}
	d.problem.Source = p.Source
	if d.operator.Conserved() != nil && p.Initial == nil && len(p.PointMasses) == 0 {
		return nil, errors.New("Problem.Initial is missing; with all walls reflecting, the steady state takes its mass from it")
	}
	if p.Source != nil {
		if err := d.addLastingSource(ctx); err != nil {
			return nil, err
		}
	}
	x, err := evolve.Steady(ctx, d.inTime(p.T, nil))
	switch {
	case errors.Is(err, evolve.ErrTooSlow), errors.Is(err, hybrid.ErrSingular) && !d.strongForce():
		return nil, errors.New("the steady state is lost in round-off: " + tooSlow)
	case err != nil:
		return nil, d.explain(err)
	}
	return &run{discrete: d, steady: x}, nil
}

// unsettled warns if the data go on changing after T, and settle to values with
// another steady state.
func (c *check) unsettled() []string {
	b := c.base
	if len(b.inputs) == 0 {
		return nil
	}
	gap, err := guarded(func() (gap float64, err error) {
		var late [2]*run
		for i := range late {
			p, how := b.problem, b.care
			p.T, how.ends, how.scans = b.lateTimes()[i], b.horizon(), nil
			if i == 0 && b.sameData(p.T) {
				return 0, nil
			}
			if late[i], err = solveSteady(context.Background(), p, b.method, how); err != nil {
				return 0, err
			}
		}
		from := func(a, b *run) float64 {
			return compareU(a, a.steady, &reference{run: &run{discrete: a.discrete}}, b.steady, 0).relative()
		}
		if dense.Norm(late[1].steady) > 0 && from(late[0], late[1]) > 1e-3 {
			return 0, nil
		}
		return from(b, late[1]), c.verify(context.Background())
	})
	if err != nil || gap < doubt.Threshold {
		return nil
	}
	return []string{fmt.Sprintf("This is the steady state for the data at Problem.T = %g. They go on changing, and it is %s off the state that they lead to in the end. For that one, raise Problem.T.", b.problem.T, doubt.Size(gap))}
}
