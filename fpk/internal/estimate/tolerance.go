package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/memory"
	"github.com/fpklab/fpklab/internal/util/progress"
)

const (
	// spaceShare is the part of a tolerance that the mesh gets if there are steps too.
	spaceShare    = 0.7
	mostTriangles = 2_000_000
	mostUnstable  = 200_000 // the triangles up to which a failure from a strong force is met by refining
)

// adaptation is the search for a mesh and a number of steps that meet a tolerance.
type adaptation struct {
	problem   model.Problem
	asked     model.Method
	solve     discrete.Solver
	task      *progress.Task
	scans     *discrete.Scans
	precision float64 // in time, of the runs on the way

	// The last round's run, which has no error in time if the data allow that.
	check  *Check
	better *reference
	error  float64
}

// MeetTolerance returns the check of a run that is accurate enough.
func MeetTolerance(ctx context.Context, p model.Problem, m model.Method, solve discrete.Solver) (*Check, error) {
	a := &adaptation{problem: p, asked: m, solve: solve, scans: new(discrete.Scans), task: progress.Start("Refining to the tolerance")}
	defer a.task.Done()
	a.precision = min(max(m.Tolerance/300, evolve.Precision), 1e-5)
	trial := model.Method{Mesh: m.Mesh, Element: m.Element, Time: model.Exactly}
	for {
		if err := a.refine(ctx, trial); err != nil {
			return nil, err
		}
		c, err := a.step(ctx)
		if err != nil {
			return nil, err
		}
		// Far more steps may bring out what the mesh was not made for.
		if trial = a.check.base.Method; trial.Time.Steps == 0 || c.base.Method.Time.Steps <= 2*trial.Time.Steps {
			return c, nil
		}
		trial.Time = model.BDF2(c.base.Method.Time.Steps)
	}
}

// unmet returns the error for a tolerance that is out of reach.
func (a *adaptation) unmet(reached float64, m model.Method, why error) error {
	with := ""
	if m.Time.Steps > 0 && a.asked.Time.Steps > 0 {
		with = fmt.Sprintf(" and %v", m.Time)
	}
	return fmt.Errorf("Method.Tolerance %g cannot be met: the estimated error is %.2g with %v on %s%s, and %w", a.asked.Tolerance, reached, m.Element, space.Count(m.Mesh), with, why)
}

// refine finds the mesh.
func (a *adaptation) refine(ctx context.Context, m model.Method) error {
	order := (m.Element.Degree + 1) * 2 / m.Mesh.Dimension()
	plan := adapt.Plan{Order: order}
	for {
		trouble, gap, err := a.round(ctx, &m)
		reached, goal := m, a.goal(m)
		switch {
		case errors.Is(err, discrete.ErrStrongForce) && m.Mesh.NumTriangles() < mostUnstable:
			m.Mesh, err = a.stabilize(ctx, m.Mesh)
		case err != nil && (a.check == nil || ctx.Err() != nil):
			return err
		case err != nil:
			return a.unmet(a.error, a.check.base.Method, fmt.Errorf("the next mesh failed: %w", err))
		case a.error <= goal:
			return nil
		default:
			a.task.Set(max(a.task.Fraction(), min(0.9, math.Pow(goal/a.error, 1/float64(order)))))
			m.Mesh, err = a.next(&plan, trouble, gap, goal)
		}
		if err != nil {
			return a.unmet(a.error, reached, err)
		}
	}
}

// stabilize refines a mesh on which the force is too strong to solve at all.
func (a *adaptation) stabilize(ctx context.Context, m *mesh.Mesh) (*mesh.Mesh, error) {
	coefficients, err := discrete.Medium(ctx, a.problem, m, a.scans)
	if err != nil {
		return nil, err
	}
	if m, err = a.problem.Walls.Join(m); err == nil {
		m, _, err = m.Bisect(coefficients.Stabilizing())
	}
	return m, err
}

// next refines the last round's mesh.
func (a *adaptation) next(plan *adapt.Plan, trouble adapt.Trouble, gap comparison, goal float64) (*mesh.Mesh, error) {
	errors, err := a.errors(gap)
	if err != nil {
		return nil, err
	}
	m, err := a.problem.Walls.Join(a.check.base.Method.Mesh)
	if err != nil {
		return nil, err
	}
	m, err = plan.Next(m, errors, trouble, a.error, goal)
	return m, cmp.Or(a.hopeless(plan), err)
}

// goal returns the error that the mesh may leave.
func (a *adaptation) goal(m model.Method) float64 {
	if a.asked.Time.Steps > 0 || m.Time.Steps > 0 {
		return spaceShare * a.asked.Tolerance
	}
	return a.asked.Tolerance
}

// round solves on one mesh and measures the error in space. If the data defeat
// ExactInTime, it gives the method steps.
func (a *adaptation) round(ctx context.Context, m *model.Method) (trouble adapt.Trouble, gap comparison, err error) {
	if trouble, err = findTrouble(ctx, a.problem, m.Mesh, a.scans); err != nil {
		return trouble, gap, err
	}
	a.better = nil
	how := discrete.Care{Thorough: true, Scans: a.scans, Rough: trouble.RoughTriangles(nil), Precision: a.precision, Basis: 2 * patientBasis}
	r, err := a.solve(ctx, a.problem, *m, how)
	if errors.Is(err, sampling.ErrIrreducible) {
		m.Time = model.BDF2(int(min(max(64, 2*a.scans.FinestSteps(a.problem.T)), 20_000)))
		r, err = a.solve(ctx, a.problem, *m, how)
	}
	if err != nil {
		return trouble, gap, err
	}
	c := New(r, a.solve)
	c.needsSteps.Store(m.Time.Steps > 0)
	if a.better, err = c.solveBetter(ctx, trouble, a.precision); err != nil {
		return trouble, gap, err
	}
	if gap, err = comparer(compareU).at(r.End(), r, a.better); err == nil {
		a.check, a.error = c, gap.relative()
	}
	return trouble, gap, err
}

// hopeless says why further rounds would be in vain, if they would.
func (a *adaptation) hopeless(plan *adapt.Plan) error {
	b, needed := a.check.base, plan.Needed()
	m, e := b.Method.Mesh, b.Method.Element
	// The check takes the most memory: the higher element, and a basis of some twenty states.
	perTriangle := (hybrid.Bytes(a.better.Operator.Mesh, a.better.Operator.Element)/float64(a.better.Operator.Mesh.NumTriangles()) + 3000) * 1.3
	if e == element.RT2() {
		perTriangle *= 4
	}
	most := min(mostTriangles, memory.Limit()/perTriangle)
	remedy := "raise the tolerance"
	if e != element.RT2() {
		remedy += ", or take the element fpk.RT2"
	}
	switch {
	case len(b.Standing) > 0:
		return errors.New("no mesh would mend it. " + b.Standing[0])
	case a.better.Lost(b.End()) && b.Lost(b.End()):
		return errors.New("the solution has fallen to round-off by then; lower Problem.T")
	case float64(m.NumTriangles()) > most, needed > 2*most:
		return fmt.Errorf("it would take about %.1e triangles, where the limit is %.1e with %s of memory; %s", max(needed, float64(m.NumTriangles())), most, memory.Format(memory.Limit()), remedy)
	case plan.Stalled():
		return errors.New("refining no longer lowers it, as happens at the level of round-off or with noisy data; raise the tolerance")
	}
	return nil
}

// errors says where the last round's error comes from.
func (a *adaptation) errors(gap comparison) (adapt.Errors, error) {
	b, n := a.check.base, len(gap.gaps)
	e := adapt.Errors{Local: make([]float64, n), Flux: make([]float64, n)}
	scale := max(gap.scale, 1e-300, gap.scale*gap.relative())
	for t, g := range gap.gaps {
		e.Local[t], e.Spread = g.Beyond/scale, math.Hypot(e.Spread, g.Held/scale)
	}
	// The error at the end was made all along the way.
	fractions, before := []float64{1.0 / 256, 1.0 / 64, 1.0 / 16, 0.15, 0.3, 0.45, 0.6, 0.8, 1}, 0.0
	if b.Steady != nil {
		fractions = []float64{1}
	}
	for _, fraction := range fractions {
		_, err := comparer(func(r *discrete.Run, x []float64, to *reference, y []float64, t float64) comparison {
			size := max(space.Norm(to.Density(y)), gap.scale, 1e-300)
			flux, u := compareFlux(r, x, to, y, t), space.Gaps(r.Density(x), to.Density(y), to.parents)
			for k, s := range r.Operator.Scales {
				// Drift and diffusion may balance, and then an error of u shows in no flux.
				e.Flux[k] += (fraction - before) * (flux.gaps[k].Norm() + s.Force*u[k].Beyond) / size
			}
			return flux
		}).at(fraction*b.End(), b, a.better)
		if before = fraction; err != nil {
			return e, err
		}
	}
	return e, nil
}
