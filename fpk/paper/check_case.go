package paper

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/paper/internal/exact"
	"github.com/fpklab/fpklab/fpk/paper/internal/sine"
	"github.com/fpklab/fpklab/internal/parallel"
	"github.com/fpklab/fpklab/internal/progress"
)

// The checks measure time by s = t^α, the square of the distance over which the
// data has spread, so that the same values serve for every α. On a mesh of n
// cells a side, h means 1/n.
const latest = 1.0 / 16 // the last s; the slowest mode has fallen to about a third

// earliest is the first s on a mesh: the data has spread over a quarter of a cell.
func earliest(cells int) float64 { return 1 / float64(16*cells*cells) }

// dataCase is one problem, and all that has been computed for it. It is not
// safe for concurrent use.
type dataCase struct {
	*checker
	name        string
	problem     fpk.Problem     // without T
	delta, norm float64         // the smoothness and the L² norm of the data
	doubt       string          // why the data may lie outside a theorem's range; or empty
	exact       *exact.Solution // nil if there is none

	solutions   map[runKey]*fpk.Solution
	drifts      map[int]driftField
	projections map[int]fpk.Field // of the data, by cells; nil for data that is cheap to project
	truths      map[float64]*exact.Field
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

// forceSurvey is what sampling tells about a force.
type forceSurvey struct {
	constant bool
	fx, fy   float64 // its value, if constant
	rate     float64 // the reciprocal of the shortest length that it gives the solution
}

func surveyForce(force func(x, y float64) (fx, fy float64)) (forceSurvey, error) {
	const n = 256
	f := forceSurvey{constant: true}
	var size, slope float64
	var previous [n][2]float64
	for i := range n {
		for j := range n {
			x, y := (float64(i)+0.5)/n, (float64(j)+0.5)/n
			fx, fy := force(x, y)
			if size = max(size, math.Hypot(fx, fy)); math.IsNaN(size) || math.IsInf(size, 0) {
				return f, fmt.Errorf("paper: Force is (%v, %v) at (%.4g, %.4g); it must be finite", fx, fy, x, y)
			}
			if i > 0 {
				slope = max(slope, n*math.Hypot(fx-previous[j][0], fy-previous[j][1]))
			}
			if j > 0 {
				slope = max(slope, n*math.Hypot(fx-previous[j-1][0], fy-previous[j-1][1]))
			}
			previous[j] = [2]float64{fx, fy}
		}
	}
	f.constant, f.fx, f.fy = slope == 0, previous[0][0], previous[0][1]
	f.rate = max(size, slope/max(size, 1))
	return f, nil
}

// prepare sets up the cases, the first time that a check needs them.
func (c *checker) prepare() (err error) {
	if c.cases != nil {
		return nil
	}
	if c.options.Force == nil {
		c.options.Force = func(x, y float64) (fx, fy float64) { return 2, 1 }
	}
	if c.force, err = surveyForce(c.options.Force); err != nil {
		return err
	}
	c.box = c.knownCase("box", exact.Box(0.25, 0.25, 0.75, 0.75), 0.5)
	if c.options.Initial != nil {
		d := c.newCase("your data", c.options.Initial)
		d.projections = map[int]fpk.Field{}
		if err := d.findSmoothness(); err != nil {
			return err
		}
		c.cases = []*dataCase{d}
		return nil
	}
	c.cases = []*dataCase{c.knownCase("smooth", exact.Smooth(), 1.0/30), c.knownCase("hat", exact.Hat(), 1.0/12), c.box}
	return nil
}

func (c *checker) newCase(name string, initial func(x, y float64) float64) *dataCase {
	return &dataCase{checker: c, name: name, problem: fpk.Problem{Alpha: c.alpha, Force: c.options.Force, Initial: initial},
		solutions: map[runKey]*fpk.Solution{}, drifts: map[int]driftField{},
		truths: map[float64]*exact.Field{}, errors: map[errorSample]errorPair{}}
}

func (c *checker) knownCase(name string, data exact.Data, norm float64) *dataCase {
	d := c.newCase(name, data.At)
	d.delta, d.norm = min(data.Smoothness, 2), norm
	if c.force.constant {
		// A force too strong for the exact solution leaves it nil.
		d.exact, _ = exact.New(data, c.alpha, c.force.fx, c.force.fy)
	}
	return d
}

func (d *dataCase) findSmoothness() error {
	seen, err := sine.Smoothness(d.problem.Initial)
	switch {
	case err != nil:
		return fmt.Errorf("paper: Initial %w; it must be finite", err)
	case seen.Norm == 0:
		return errors.New("paper: Initial is zero on the unit square, so there is no error to measure")
	}
	const slack = 0.12 // the estimate is a little low for the data whose δ is known
	d.delta, d.norm = d.options.Smoothness, seen.Norm
	if d.delta == 0 {
		d.delta = min(max(math.Floor(4*(seen.Delta+slack))/4, 0), 2)
	}
	if seen.Roughest+slack < d.delta {
		d.doubt = fmt.Sprintf("At some scale of these meshes the data is rougher than δ = %g (its sine coefficients give %.2f), "+
			"so a shortfall does not count against the paper.", d.delta, seen.Roughest)
	}
	return nil
}

// eachCase completes check with what body finds for each case. The finest mesh
// that body uses has the given number of cells.
func (c *checker) eachCase(check Check, finest int, body func(d *dataCase, part *Check) error) (Check, error) {
	if err := c.prepare(); err != nil {
		return Check{}, err
	}
	task := progress.Start("Checking " + check.Name)
	defer task.Done()
	parts := make([]Check, len(c.cases))
	if err := parallel.For(c.ctx, len(parts), 1, func(i, _ int) error { return body(c.cases[i], &parts[i]) }); err != nil {
		return Check{}, err
	}
	for i, d := range c.cases {
		d.excuse(&parts[i], finest)
		check.merge(parts[i])
	}
	check.Setting = c.setting(c.cases) + check.Setting
	return check, nil
}

// setting describes the problems.
func (c *checker) setting(cases []*dataCase) string {
	setting := fmt.Sprintf("α = %g; your force", c.alpha)
	if c.force.constant {
		setting = fmt.Sprintf("α = %g; F = (%g, %g)", c.alpha, c.force.fx, c.force.fy)
	}
	for _, d := range cases {
		setting += fmt.Sprintf("; %s: δ = %g", d.name, d.delta)
	}
	return setting + ". "
}

// excuse turns failures into inconclusive findings if the meshes cannot resolve
// the data or the force, and says why any finding is inconclusive.
func (d *dataCase) excuse(part *Check, finest int) {
	doubt := d.doubt
	if doubt == "" && 4*d.force.rate > float64(finest) {
		doubt = fmt.Sprintf("The force shapes the solution over lengths of 1/%.3g, less than four cells of the finest mesh, "+
			"so a shortfall does not count against the paper.", d.force.rate)
	}
	for i, f := range part.Findings {
		switch {
		case f.Verdict < Inconclusive || f.Misprint:
		case doubt != "":
			part.Findings[i].Verdict = Inconclusive
			part.note(doubt)
		case f.Verdict == Inconclusive:
			part.note("Inconclusive: the last refinement falls short, but slightly or less than the one before. Finer meshes and steps would be needed to decide.")
		}
	}
}

const referenceWords = " Errors are measured against RT2 on twice the cells, exact in time."

// truthName says what stands for the exact solution. Call it after prepare.
func (c *checker) truthName() string {
	if c.cases[0].exact != nil {
		return " Errors are measured against the exact solution."
	}
	return referenceWords
}

// time returns the t for which t^α = s.
func (c *checker) time(s float64) float64 { return math.Pow(s, 1/c.alpha) }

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
