package fpk

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/memory"
	"github.com/fpklab/fpklab/internal/progress"
)

const (
	// spaceShare is the part of a tolerance that the mesh gets if there are steps too.
	spaceShare    = 0.7
	mostTriangles = 2_000_000
	mostUnstable  = 200_000 // the triangles up to which a failure from a strong force is met by refining
)

// adaptation is the search for a mesh and a number of steps that meet a tolerance.
type adaptation struct {
	problem   Problem
	asked     Method
	solve     solver
	task      *progress.Task
	scans     *scans
	precision float64 // in time, of the runs on the way

	// The last round's run, which has no error in time if the data allow that.
	check  *check
	better *reference
	error  float64
}

// meetTolerance returns the check of a run that is accurate enough.
func meetTolerance(ctx context.Context, p Problem, m Method, solve solver) (*check, error) {
	a := &adaptation{problem: p, asked: m, solve: solve, scans: new(scans), task: progress.Start("Refining to the tolerance")}
	defer a.task.Done()
	a.precision = min(max(m.Tolerance/300, evolve.Precision), 1e-5)
	trial := Method{Mesh: m.Mesh, Element: m.Element, Time: ExactInTime()}
	for {
		if err := a.refine(ctx, trial); err != nil {
			return nil, err
		}
		c, err := a.step(ctx)
		if err != nil {
			return nil, err
		}
		// Far more steps may bring out what the mesh was not made for.
		if trial = a.check.base.method; trial.Time.steps == 0 || c.base.method.Time.steps <= 2*trial.Time.steps {
			return c, nil
		}
		trial.Time = BDF2(c.base.method.Time.steps)
	}
}

// unmet returns the error for a tolerance that is out of reach.
func (a *adaptation) unmet(reached float64, m Method, why error) error {
	with := ""
	if m.Time.steps > 0 && a.asked.Time.steps > 0 {
		with = fmt.Sprintf(" and %v", m.Time)
	}
	return fmt.Errorf("Method.Tolerance %g cannot be met: the estimated error is %.2g with %v on %d triangles%s, and %w", a.asked.Tolerance, reached, m.Element, m.Mesh.NumTriangles(), with, why)
}

// refine finds the mesh.
func (a *adaptation) refine(ctx context.Context, m Method) error {
	order, _ := m.Element.Orders()
	plan := adapt.Plan{Order: order}
	for {
		trouble, gap, err := a.round(ctx, &m)
		var cuts []int
		switch goal := a.goal(m); {
		case errors.Is(err, errStrongForce) && m.Mesh.NumTriangles() < mostUnstable:
			cuts = a.problem.medium(m.Mesh).Stabilizing()
		case err != nil && (a.check == nil || ctx.Err() != nil):
			return err
		case err != nil:
			return a.unmet(a.error, a.check.base.method, fmt.Errorf("the next mesh failed: %w", err))
		case a.error <= goal:
			return nil
		default:
			a.task.Set(max(a.task.Fraction(), min(0.9, math.Pow(goal/a.error, 1/float64(order)))))
			errors, err := a.errors(gap)
			if err != nil {
				return err
			}
			cuts = plan.Next(m.Mesh, errors, trouble, a.error, goal)
			if err := a.hopeless(&plan); err != nil {
				return a.unmet(a.error, m, err)
			}
		}
		reached := m
		if m.Mesh, _, err = m.Mesh.Bisect(cuts); err != nil {
			return a.unmet(a.error, reached, err)
		}
	}
}

// goal returns the error that the mesh may leave.
func (a *adaptation) goal(m Method) float64 {
	if a.asked.Time.steps > 0 || m.Time.steps > 0 {
		return spaceShare * a.asked.Tolerance
	}
	return a.asked.Tolerance
}

// round solves on one mesh and measures the error in space. If the data defeat
// ExactInTime, it gives the method steps.
func (a *adaptation) round(ctx context.Context, m *Method) (trouble adapt.Trouble, gap comparison, err error) {
	if trouble, err = a.problem.trouble(ctx, m.Mesh); err != nil {
		return trouble, gap, err
	}
	a.better = nil
	how := care{thorough: true, scans: a.scans, rough: trouble.RoughTriangles(nil), precision: a.precision, basis: 2 * patientBasis}
	r, err := a.solve(ctx, a.problem, *m, how)
	if errors.Is(err, evolve.ErrIrreducible) {
		m.Time = BDF2(int(min(max(64, 2*a.scans.finestSteps(a.problem.T)), 20_000)))
		r, err = a.solve(ctx, a.problem, *m, how)
	}
	if err != nil {
		return trouble, gap, err
	}
	c := newCheck(r, a.solve)
	c.sameSteps = m.Time.steps > 0
	if a.better, err = c.solveBetter(ctx, trouble, a.precision); err != nil {
		return trouble, gap, err
	}
	if gap, err = comparer(compareU).at(r.end(), r, a.better); err == nil {
		a.check, a.error = c, gap.relative()
	}
	return trouble, gap, err
}

// hopeless says why further rounds would be in vain, if they would.
func (a *adaptation) hopeless(plan *adapt.Plan) error {
	b, needed := a.check.base, plan.Needed()
	m, e := b.method.Mesh, b.method.Element
	// The check takes the most memory: the higher element, and a basis of some twenty states.
	perTriangle := (hybrid.Bytes(a.better.operator.Mesh, a.better.operator.Element)/float64(a.better.operator.Mesh.NumTriangles()) + 3000) * 1.3
	if e == RT2 {
		perTriangle *= 4
	}
	most := min(mostTriangles, memory.Limit()/perTriangle)
	remedy := "raise the tolerance"
	if e != RT2 {
		remedy += ", or take the element fpk.RT2"
	}
	switch {
	case len(b.standing) > 0:
		return errors.New("no mesh would mend it. " + b.standing[0])
	case a.better.lost(b.end()) && b.lost(b.end()):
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
	if b.steady != nil {
		fractions = []float64{1}
	}
	for _, fraction := range fractions {
		_, err := comparer(func(r *run, x []float64, to *reference, y []float64, t float64) comparison {
			size := max(space.Norm(to.density(y)), gap.scale, 1e-300)
			flux, u := compareFlux(r, x, to, y, t), space.Gaps(r.density(x), to.density(y), to.parents)
			for k, s := range r.operator.Scales {
				// Drift and diffusion may balance, and then an error of u shows in no flux.
				e.Flux[k] += (fraction - before) * (flux.gaps[k].Norm() + s.Force*u[k].Beyond) / size
			}
			return flux
		}).at(fraction*b.end(), b, a.better)
		if before = fraction; err != nil {
			return e, err
		}
	}
	return e, nil
}

// step solves on the last mesh as the user asked, with as many steps as it takes.
func (a *adaptation) step(ctx context.Context) (*check, error) {
	last, m := a.check.base, a.asked
	how, exact := last.care, &reference{run: last}
	how.precision, how.basis, a.better = 0, 0, nil
	m.Mesh, m.Tolerance = last.method.Mesh, 0
	if m.Time.name == "" {
		m.Time = last.method.Time
	}
	for allowed := a.asked.Tolerance - a.error; ; {
		r, err := a.solve(ctx, a.problem, m, how)
		if errors.Is(err, evolve.ErrIrreducible) && a.asked.Time.name == "" { // to full precision, that is
			how.precision = a.precision
			r, err = a.solve(ctx, a.problem, m, how)
		}
		if err != nil {
			return nil, err
		}
		c := newCheck(r, a.solve)
		c.known, c.adapted = &Accuracy{Space: a.error}, true
		if r.exactInTime() {
			return c, nil
		}
		if !last.exactInTime() {
			c.needsSteps.Store(true)
			if exact, err = c.solveExact(ctx); err != nil {
				return nil, err
			}
		}
		gap, err := comparer(compareU).at(r.end(), r, exact)
		if err != nil {
			return nil, err
		}
		if c.known.Time = gap.relative(); c.known.Time <= allowed {
			return c, nil
		}
		factor := math.Pow(min(c.known.Time, 1)/(adapt.Margin*allowed), 1/float64(m.Time.order))
		next, steps := m, math.Ceil(float64(m.Time.steps)*max(factor, 1.25))
		next.Time = m.Time.WithSteps(int(min(steps, MaxSteps)))
		if steps > 2*MaxSteps && c.known.Time < 0.1 || m.Time.steps == MaxSteps {
			return nil, a.unmet(a.error+c.known.Time, m, fmt.Errorf("it would take about %.1e steps, where the limit is %d; leave Method.Time unset, or raise the tolerance", steps, MaxSteps))
		}
		if c.known.Time > 0.1 { // too far off to predict from
			next.Time = m.Time.WithSteps(min(next.Time.steps, 16*m.Time.steps))
		}
		if err := next.validate(); err != nil {
			return nil, a.unmet(a.error+c.known.Time, m, err)
		}
		m = next
	}
}
