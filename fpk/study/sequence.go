package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/internal/gauge"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/internal/util/progress"
)

var quantities = [...]string{"u", "flux"}

// A pair holds one number for each of the quantities.
type pair [len(quantities)]float64

// A sequence is the runs of one variant, each twice as fine as the one before.
type sequence struct {
	variant
	refinesTime bool
	runs        []*run
	target      *run    // the reference solution; nil if the exact one is known
	expected    pair    // the orders for a smooth solution
	probe       *probe  // measures the error of the other discretisation
	errors      []pair  // NaN where there is nothing to measure against
	steps       [2]pair // the distances between the last three runs, if mayBeInflated
	other       pair    // the error of the other discretisation; 0 if it is small
	unmeasured  error   // why that error could not be measured
}

func inSpace(v variant, meshes []*mesh.Mesh, levels int) *sequence {
	u, flux := v.method.Element.Orders()
	if meshes[0].Dimension() == 1 {
		flux = u + 1 // it is an integral of u's derivative in time
	} else if v.problem.Force != nil || v.problem.Potential != nil || v.problem.Driving != nil {
		flux = min(flux, u) // the flux contains F u
	}
	s := &sequence{variant: v, expected: pair{float64(u), float64(flux)}}
	method := v.method
	for _, method.Mesh = range meshes[:levels] {
		s.runs = append(s.runs, v.run(method))
	}
	if v.needsReference() {
		method.Mesh, method.Element = meshes[levels], higher(method.Element)
	}
	s.aimAt(method)
	s.probe = s.probeTime()
	return s
}

func inTime(v variant, levels int) (*sequence, error) {
	if err := checkLevels(levels); err != nil {
		return nil, err
	}
	method := v.method
	steps, order := method.Time.Steps(), float64(method.Time.Order())
	if steps <= 0 {
		return nil, fmt.Errorf("study: a study in time needs steps to halve, and Method.Time is %v; use fpk.BackwardEuler(10) or fpk.BDF2(10)", method.Time)
	}
	if steps > fpk.MaxSteps>>(levels-1) {
		return nil, fmt.Errorf("study: %d levels from %d steps end at %.0f steps, and the limit is %d; use fewer of either",
			levels, steps, math.Ldexp(float64(steps), levels-1), fpk.MaxSteps)
	}
	s := &sequence{variant: v, refinesTime: true, expected: pair{order, order}}
	for level := range levels {
		method.Time = method.Time.WithSteps(steps << level)
		s.runs = append(s.runs, v.run(method))
	}
	finest := method.Time.Steps()
	method.Time, method.PlainStepping = fpk.ExactInTime(), false
	stepped, possible := fpk.BDF2(16*finest), finest <= fpk.MaxSteps/16
	if v.problem.Driving != nil {
		if method.Time = stepped; v.needsReference() && !possible {
			return nil, fmt.Errorf("study: with Driving the reference takes 16 times the last row's %d steps, and the limit is %d; use fewer steps or levels, or give a Reference", finest, fpk.MaxSteps)
		}
	}
	if s.aimAt(method); v.needsReference() && possible && method.Time != stepped {
		s.target.fallback = stepped // for a source that ExactInTime cannot follow
	}
	s.probe = s.probeSpace()
	return s, nil
}

// aimAt chooses what errors are measured against.
func (s *sequence) aimAt(fallback fpk.Method) {
	if s.reference != nil {
		s.target = s.run(*s.reference)
	} else if s.exact.U == nil {
		s.target = s.run(fallback)
	}
}

// higher returns the cheapest element that is more accurate than e in both u
// and the flux, or the best that there is.
func higher(e fpk.Element) fpk.Element {
	if e == fpk.RT0 {
		return fpk.RT1
	}
	return fpk.RT2
}

func distance(a, b fpk.State) (d pair, err error) {
	if d[0], err = a.U.DistanceToField(b.U); err == nil {
		d[1], err = a.Flux.DistanceToFlux(b.Flux)
	}
	return d, err
}

// A meter returns the errors of a state.
type meter func(fpk.State) (pair, error)

// meter measures against the reference or the exact solution.
func (s *sequence) meter(ctx context.Context) meter {
	if s.target != nil {
		return func(state fpk.State) (pair, error) {
			d, err := distance(state, s.target.final)
			if err != nil {
				err = fmt.Errorf("study: measuring against the reference solution: %w", err)
			}
			return d, err
		}
	}
	var shared *mesh.Mesh
	if s.refinesTime {
		shared = s.method.Mesh
	}
	t := s.problem.T
	exact := gauge.New(shared, func(x, y float64) float64 { return s.exact.U(x, y, t) },
		func(x, y float64) (float64, float64) { return s.exact.Flux(x, y, t) })
	return func(state fpk.State) (d pair, err error) {
		if d[0], err = exact.U(ctx, state.U); err != nil {
			return d, fmt.Errorf("study: Exact.U: %w", err)
		}
		if d[1] = math.NaN(); s.exact.Flux != nil {
			if d[1], err = exact.Flux(ctx, state.Flux); err != nil {
				return d, fmt.Errorf("study: Exact.Flux: %w", err)
			}
		}
		return d, nil
	}
}

// measureRows fills in the errors of the solved runs, and drops a costly probe
// that they show to be needless.
func (s *sequence) measureRows(ctx context.Context) error {
	errorOf := s.meter(ctx)
	s.errors = make([]pair, len(s.runs))
	err := parallel.For(ctx, len(s.runs), 1, func(i, _ int) (err error) {
		if s.errors[i], err = errorOf(s.runs[i].final); err != nil {
			return err
		}
		if n := i - len(s.runs) + 2; n >= 0 && s.mayBeInflated() {
			s.steps[n], err = distance(s.runs[i-1].final, s.runs[i].final)
		}
		return err
	})
	if err != nil || s.probe == nil || !s.probe.costly {
		return err
	}
	suspected, err := s.suspected(errorOf)
	if !suspected {
		s.probe = nil
	}
	return err
}

// measure solves the runs of all the sequences and fills in their errors.
func measure(ctx context.Context, all []*sequence) error {
	task := progress.Start("Convergence study")
	defer task.Done()
	var runs []*run
	for _, s := range all {
		if last := s.runs[len(s.runs)-1]; s.target != nil && s.target.noFinerThan(last) {
			return fmt.Errorf("study: the reference, %s, is no finer than the last row, %s; give a finer one, or use fewer levels", describe(s.target.method), describe(last.method))
		}
		runs = append(append(runs, s.runs...), s.target)
		if s.probe != nil && !s.probe.costly {
			runs = append(runs, s.probe.finer)
		}
	}
	if err := solveAll(ctx, runs, func(done float64) { task.Set(0.85 * done) }); err != nil {
		return err
	}
	if err := parallel.For(ctx, len(all), 1, func(i, _ int) error { return all[i].measureRows(ctx) }); err != nil {
		return err
	}
	task.Set(0.95)
	return measureOther(ctx, all)
}

// noise is the error, relative to the solution, below which the solver's own
// tolerance decides the digits.
const noise = 1e-10

// norm returns the size of a quantity in the finest run.
func (s *sequence) norm(q int) float64 {
	finest := s.runs[len(s.runs)-1].final
	if q == 0 {
		return finest.U.Norm()
	}
	return finest.Flux.Norm()
}

// resolved reports whether an error of quantity q is more than round-off. A
// flux may be zero where u is not; then its scale is that of u's gradient on
// the domain.
func (s *sequence) resolved(q int, e float64) bool {
	scale := s.norm(q)
	if q == 1 {
		m := s.method.Mesh
		scale = max(scale, s.typicalDiffusivity()*s.norm(0)/space.Side(m, m.Area()))
	}
	return e > noise*scale
}

// typicalDiffusivity returns the size of κ at one point.
func (s *sequence) typicalDiffusivity() float64 {
	m := s.method.Mesh
	c := m.Corners(0)
	at := seenOn(m, mesh.Point{X: (c[0].X + c[1].X + c[2].X) / 3, Y: (c[0].Y + c[1].Y + c[2].Y) / 3})
	switch p := s.problem; {
	case p.Diffusivity != nil:
		return p.Diffusivity(at.X, at.Y)
	case p.DiffusionTensor != nil:
		xx, _, yy := p.DiffusionTensor(at.X, at.Y)
		if m.Dimension() == 1 {
			return xx
		}
		return min(xx, yy)
	}
	return 1
}

// seenOn returns a point as the problem's functions get it: on an interval, y is 0.
func seenOn(m *mesh.Mesh, p mesh.Point) mesh.Point {
	if m.Dimension() == 1 {
		p.Y = 0
	}
	return p
}

func (s *sequence) column(q int) Column {
	c := Column{Group: s.label, Quantity: quantities[q], Expected: s.expected[q], Orders: []float64{math.NaN()}}
	for i, e := range s.errors {
		c.Errors = append(c.Errors, e[q])
		if i > 0 {
			order := math.Log2(c.Errors[i-1] / e[q])
			if !s.resolved(q, min(c.Errors[i-1], e[q])) {
				order = math.NaN()
			}
			c.Orders = append(c.Orders, order)
		}
	}
	if s.floorShows() && s.limited(q) {
		c.Floor = s.other[q]
	}
	return c
}

// fill runs the sequences and gives the table their columns and notes.
func (t *Table) fill(c *config, all []*sequence) (*Table, error) {
	if err := measure(c.ctx, all); err != nil {
		return nil, err
	}
	for _, s := range all {
		for q := range quantities {
			if !math.IsNaN(s.errors[0][q]) {
				t.Columns = append(t.Columns, s.column(q))
			}
		}
	}
	t.Notes = slices.Concat(remarks(all, (*sequence).targetNote), breakNotes(c.ctx, all), remarks(all, (*sequence).floorNote),
		remarks(all, (*sequence).referenceNote), remarks(all, (*sequence).noiseNote), warnings(all))
	return t, nil
}
