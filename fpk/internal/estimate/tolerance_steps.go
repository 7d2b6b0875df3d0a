package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
)

// step solves on the last mesh as the user asked, with as many steps as it takes.
func (a *adaptation) step(ctx context.Context) (*Check, error) {
	last, m := a.check.base, a.asked
	how, exact := last.Care, &reference{Run: last}
	how.Precision, how.Basis, a.better = 0, 0, nil
	m.Mesh, m.Tolerance = last.Method.Mesh, 0
	if m.Time == (model.Time{}) {
		m.Time = last.Method.Time
	}
	allowed, history := a.asked.Tolerance-a.error, []float64(nil)
	for {
		r, err := a.solve(ctx, a.problem, m, how)
		if errors.Is(err, sampling.ErrIrreducible) && a.asked.Time == (model.Time{}) { // to full precision, that is
			how.Precision = a.precision
			r, err = a.solve(ctx, a.problem, m, how)
		}
		if err != nil {
			return nil, err
		}
		c := New(r, a.solve)
		c.known, c.adapted = &Errors{Space: a.error}, true
		if r.ExactInTime() {
			return c, nil
		}
		if !last.ExactInTime() {
			c.needsSteps.Store(true)
			if exact, err = c.solveExact(ctx); err != nil {
				return nil, err
			}
		}
		gap, err := comparer(compareU).at(r.End(), r, exact)
		if err != nil {
			return nil, err
		}
		if c.known.Time = gap.relative(); c.known.Time <= allowed {
			return c, nil
		}
		const patience = 6 // rounds, in which the steps grow at least fourfold
		if history = append(history, c.known.Time); len(history) > patience && c.known.Time > 0.8*history[len(history)-1-patience] {
			return nil, a.unmet(a.error+c.known.Time, m, errors.New("more steps no longer lower it, as happens at the level of round-off or with data that keep jumping; raise the tolerance"))
		}
		factor := math.Pow(min(c.known.Time, 1)/(adapt.Margin*allowed), 1/float64(m.Time.Scheme.Order))
		next, steps := m, math.Ceil(float64(m.Time.Steps)*max(factor, 1.25))
		next.Time.Steps = int(min(steps, model.MaxSteps))
		if steps > 2*model.MaxSteps && c.known.Time < 0.1 || m.Time.Steps == model.MaxSteps {
			return nil, a.unmet(a.error+c.known.Time, m, fmt.Errorf("it would take about %.1e steps, where the limit is %d; leave Method.Time unset, or raise the tolerance", steps, model.MaxSteps))
		}
		if c.known.Time > 0.1 { // too far off to predict from
			next.Time.Steps = min(next.Time.Steps, 16*m.Time.Steps)
		}
		if err := next.ValidateTime(); err != nil {
			return nil, a.unmet(a.error+c.known.Time, m, err)
		}
		m = next
	}
}
