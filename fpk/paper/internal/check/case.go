package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/paper/internal/exact"
	"github.com/fpklab/fpklab/fpk/paper/internal/sine"
	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// The checks measure time by s = t^α, the square of the distance over which the
// data has spread, so that the same values serve for every α. On a mesh of n
// cells a side, h means 1/n.
const latest = 1.0 / 16 // the last s; the slowest mode has fallen to about a third

// earliest is the first s on a mesh: the data has spread over a quarter of a cell.
func earliest(cells int) float64 { return 1 / float64(16*cells*cells) }

// settled is the first s for Lemmas 3 and 4, whose ratios still climb at earliest.
// Before it, even the fastest mode of the mesh has hardly moved.
func settled(cells int) float64 { return earliest(cells) / 256 }

// dataCase is one problem, and all that has been computed for it. It is not
// safe for concurrent use.
type dataCase struct {
	*Checker
	name        string
	medium      *medium
	problem     fpk.Problem // without T
	delta, norm float64     // the smoothness and the L² norm of the data
	seen        float64     // the smoothness that the data shows at the finest scales
	doubt       string      // why the meshes may not resolve the data; or empty

	// The solution at t^α = s, from code that shares nothing with the solver; nil if
	// there is none. The words say what errors are measured against, once that is settled.
	independent func(s float64) trueState
	truthWords  string

	solutions   map[runKey]*fpk.Solution
	drifts      map[int]driftField
	splits      map[int]continuousSplit
	projections map[int]fpk.Field // of the data, by cells; nil for data that is cheap to project
	truths      map[float64]*truthAt
	errors      map[errorSample]errorPair
}

// runKey names one discrete solution of a case.
type runKey struct {
	cells        int
	element      fpk.Element
	steps        int     // 0: exact in time
	end          float64 // T^α
	intermediate bool    // the paper's intermediate solution, whose drift term is given
}

// semidiscreteRun returns the run that is exact in time.
func semidiscreteRun(cells int, e fpk.Element) runKey {
	return runKey{cells: cells, element: e, end: latest}
}

// prepare sets up the cases, the first time that a check needs them.
func (c *Checker) prepare() error {
	if c.cases != nil {
		return nil
	}
	m, err := newMedium(c.options)
	if err != nil {
		return err
	}
	c.box = c.knownCase("box", m, exact.Box(0.25, 0.25, 0.75, 0.75), 0.5)
	if c.options.Initial != nil {
		d := c.newCase("your data", m, c.options.Initial)
		d.projections = map[int]fpk.Field{}
		if err := d.findSmoothness(); err != nil {
			return err
		}
		c.cases = []*dataCase{d}
		return nil
	}
	c.cases = []*dataCase{c.knownCase("smooth", m, exact.Smooth(), 1.0/30), c.knownCase("hat", m, exact.Hat(), 1.0/12), c.box}
	if c.options.Force == nil && c.options.Diffusivity == nil {
		d := c.newCase("varying", varyingMedium(), func(x, y float64) float64 { return x * (1 - x*x) * y * (1 - y) / 10 })
		d.delta, d.norm = 2, math.Sqrt(8.0/105/30)/10
		c.varying = []*dataCase{d}
	}
	return nil
}

func (c *Checker) newCase(name string, m *medium, initial func(x, y float64) float64) *dataCase {
	return &dataCase{Checker: c, name: name, medium: m, seen: math.Inf(1),
		problem:   fpk.Problem{Alpha: c.alpha, Force: m.force, Diffusivity: m.diffusivity, Initial: initial},
		solutions: map[runKey]*fpk.Solution{}, drifts: map[int]driftField{}, splits: map[int]continuousSplit{},
		truths: map[float64]*truthAt{}, errors: map[errorSample]errorPair{}}
}

func (c *Checker) knownCase(name string, m *medium, data exact.Data, norm float64) *dataCase {
	d := c.newCase(name, m, data.At)
	d.delta, d.norm = min(data.Smoothness, 2), norm
	if !m.constant {
		return d
	}
	if solution, err := exact.New(data, c.alpha, m.fx, m.fy); err == nil { // else the force is too strong for it
		d.independent, d.truthWords = func(s float64) trueState { return solution.At(c.time(s)) }, "the exact solution"
	}
	return d
}

// smoothnessSlack allows for an estimate of δ being a little low, as it is for
// the data whose δ is known.
const smoothnessSlack = 0.12

func (d *dataCase) findSmoothness() error {
	seen, err := sine.Smoothness(d.problem.Initial)
	switch {
	case err != nil:
		return fmt.Errorf("paper: Initial %w; it must be finite", err)
	case seen.Norm == 0:
		return errors.New("paper: Initial is zero on the unit square, so there is no error to measure")
	}
	d.delta, d.norm, d.seen = d.options.Smoothness, seen.Norm, seen.Finest
	if d.delta == 0 {
		d.delta = min(max(math.Floor(4*(seen.Delta+smoothnessSlack))/4, 0), 2)
	}
	if d.delta == 0 { // which every bounded function has
		d.seen = math.Inf(1)
	}
	if seen.Roughest+smoothnessSlack < d.delta {
		d.doubt = fmt.Sprintf("At some scale of these meshes the data is rougher than δ = %g (its sine coefficients give %.2f)", d.delta, seen.Roughest)
	}
	return nil
}

// eachCase completes check with what body finds for each case. The finest mesh
// that body uses has the given number of cells.
func (c *Checker) eachCase(check Check, finest int, body func(d *dataCase, part *Check) error) (Check, error) {
	if err := c.prepare(); err != nil {
		return Check{}, err
	}
	return c.overCases(c.cases, check, finest, body)
}

// overCases is eachCase for the given cases.
func (c *Checker) overCases(cases []*dataCase, check Check, finest int, body func(d *dataCase, part *Check) error) (Check, error) {
	task := progress.Start("Checking " + check.Name)
	defer task.Done()
	parts := make([]Check, len(cases))
	if err := parallel.For(c.ctx, len(parts), 1, func(i, _ int) error { return body(cases[i], &parts[i]) }); err != nil {
		return Check{}, err
	}
	for i, d := range cases {
		d.hypotheses(&parts[i])
		d.excuse(&parts[i], finest)
		check.merge(parts[i])
	}
	check.Setting, check.usesProblem = c.setting(cases)+check.Setting, true
	return check, nil
}

// setting describes the problems.
func (c *Checker) setting(cases []*dataCase) string {
	setting := fmt.Sprintf("α = %g; %s", c.alpha, cases[0].medium.words)
	for _, d := range cases {
		setting += fmt.Sprintf("; %s: δ = %g", d.name, d.delta)
		if d.medium != cases[0].medium {
			setting += ", " + d.medium.words
		}
	}
	return setting + ". "
}

// time returns the t for which t^α = s.
func (c *Checker) time(s float64) float64 { return math.Pow(s, 1/c.alpha) }

// solve returns the solution for r.
func (d *dataCase) solve(r runKey) (sol *fpk.Solution, err error) {
	if sol := d.solutions[r]; sol != nil {
		return sol, nil
	}
	p, m := d.problem, fpk.Method{Mesh: d.square(r.cells), Element: r.element, Time: fpk.ExactInTime()}
	p.T = d.time(r.end)
	if r.steps > 0 {
		m.Time = fpk.BackwardEuler(r.steps)
	}
	if d.projections != nil {
		if p.Initial, err = d.projected(r.cells); err != nil {
			return nil, err
		}
	}
	if d.wrong.scheme != nil {
		d.wrong.scheme(r, &p, &m)
	}
	if m.SkipEstimate = true; r.intermediate {
		sol, err = d.solveIntermediate(r, p, m)
	} else {
		sol, err = fpk.SolveContext(d.ctx, p, m)
	}
	if err != nil && d.ctx.Err() == nil && d.medium.rate > float64(r.cells) {
		err = fmt.Errorf("paper: Force and Diffusivity shape the solution over lengths of 1/%.0f, which the check's mesh of %d cells a side cannot follow; "+
			"weaken Force or raise Diffusivity. The solver says: %w", d.medium.rate, r.cells, err)
	}
	d.solutions[r] = sol
	return sol, err
}

// projected returns the data's projection on quadratics. It gives every element
// the same start as the data does, and spares each solve the search for jumps.
func (d *dataCase) projected(cells int) (initial func(x, y float64) float64, err error) {
	if d.projections[cells].Mesh() == nil {
		d.projections[cells], err = fpk.Project(d.square(cells), fpk.RT2, d.problem.Initial)
	}
	return d.projections[cells].At, err
}

func (d *dataCase) solveIntermediate(r runKey, p fpk.Problem, m fpk.Method) (*fpk.Solution, error) {
	drift, err := d.drift(r)
	if err != nil {
		return nil, err
	}
	return fpk.SolveIntermediate(p, m, func(t float64) (fpk.Field, error) {
		if err := d.ctx.Err(); err != nil {
			return fpk.Field{}, err
		}
		return drift(math.Pow(t, d.alpha))
	})
}

// state returns the solution for r at t^α = s.
func (d *dataCase) state(r runKey, s float64) (fpk.State, error) {
	sol, err := d.solve(r)
	if err != nil {
		return fpk.State{}, err
	}
	return sol.At(d.time(min(s, r.end)))
}
