package study_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/study"
	"github.com/fpklab/fpklab/internal/util/progress"
)

const (
	finalTime  = 0.1
	eigenvalue = 2 * math.Pi * math.Pi
)

// mode is the lowest mode of the square; its exact solution holds at finalTime.
func mode(alpha float64) (fpk.Problem, study.Exact) {
	a := frac.MittagLeffler(alpha, 1, -eigenvalue*math.Pow(finalTime, alpha))
	return fpk.Problem{Alpha: alpha, T: finalTime, Initial: bump}, study.Exact{
		U: func(x, y, _ float64) float64 { return a * bump(x, y) },
		Flux: func(x, y, _ float64) (float64, float64) {
			return -a * math.Pi * bump(x+0.5, y), -a * math.Pi * bump(x, y+0.5)
		},
	}
}

// timeError is backward Euler's L² error for mode, from the scalar recurrence.
func timeError(alpha float64, steps int) float64 {
	w, c := frac.Weights(alpha, steps), eigenvalue*math.Pow(finalTime/float64(steps), alpha)
	change := make([]float64, steps+1)
	for n := 1; n <= steps; n++ {
		sum := c
		for j := 1; j < n; j++ {
			sum += w[n-j] * change[j]
		}
		change[n] = -sum / (1 + c)
	}
	return math.Abs(1+change[steps]-frac.MittagLeffler(alpha, 1, -eigenvalue*math.Pow(finalTime, alpha))) / 2
}

func square(cells int, element fpk.Element, scheme fpk.Scheme) fpk.Method {
	return fpk.Method{Mesh: mesh.UnitSquare(cells), Element: element, Time: scheme}
}

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

func last(v []float64) float64 { return v[len(v)-1] }

func noted(table *study.Table, text string) bool {
	return slices.ContainsFunc(table.Notes, func(note string) bool { return strings.Contains(note, text) })
}

func TestEveryElementHasItsOrdersAgainstBothTargets(t *testing.T) {
	problem, exact := mode(0.5)
	method := square(4, fpk.RT1, fpk.ExactInTime())
	elements := study.Elements(fpk.RT0, fpk.RT1, fpk.RT2, fpk.BDM1, fpk.BDM2, fpk.BDFM2)
	known, finer := fpk.Must(study.Space(problem, method, 3, elements, exact)), fpk.Must(study.Space(problem, method, 3, elements))
	for i, want := range []float64{1, 1, 2, 2, 3, 3, 1, 2, 2, 3, 2, 2} {
		c := known.Columns[i]
		if c.Expected != want || !(math.Abs(last(c.Orders)-want) <= 0.07) || !math.IsNaN(c.Orders[0]) {
			t.Errorf("%s, %s: orders %.2f, expected %g; want %g", c.Group, c.Quantity, c.Orders, c.Expected, want)
		}
		for row, e := range finer.Columns[i].Errors {
			if !near(e, c.Errors[row], 0.02) {
				t.Errorf("%s, %s, row %d: %.3e against a finer solution, %.3e against the exact one", c.Group, c.Quantity, row, e, c.Errors[row])
			}
		}
	}
	if len(known.Notes) != 1 || noted(finer, "floor") || noted(finer, "inflated") {
		t.Errorf("needless notes: %q and %q", known.Notes, finer.Notes)
	}
}

func TestErrorsInTimeAreThoseOfTheScalarRecurrence(t *testing.T) {
	problem, _ := mode(0.5)
	table := fpk.Must(study.Time(problem, square(16, fpk.RT1, fpk.BackwardEuler(5)), 3, study.Alphas(0.3, 0.8)))
	for i, alpha := range []float64{0.3, 0.8} {
		for row, got := range table.Only("u").Columns[i].Errors {
			if want := timeError(alpha, 5<<row); !near(got, want, 1e-3) {
				t.Errorf("α = %g, row %d: got %.5e, want %.5e", alpha, row, got, want)
			}
		}
	}
	if !slices.Equal(table.Keys[0].Values, []float64{5, 10, 20}) || table.Keys[1].Values[2] != finalTime/20 {
		t.Errorf("got the keys %v", table.Keys)
	}
}

func TestTheFloorOfTimeSteppingIsMeasured(t *testing.T) {
	problem, exact := mode(0.5)
	table := fpk.Must(study.Space(problem, square(4, fpk.RT1, fpk.BackwardEuler(50)), 4, exact))
	if !near(table.Columns[0].Floor, timeError(0.5, 50), 0.05) || !noted(table, "time stepping") {
		t.Errorf("want the floor %.2e in\n%v", timeError(0.5, 50), table)
	}
	table = fpk.Must(study.Space(problem, square(4, fpk.RT1, fpk.BackwardEuler(5000)), 3, exact))
	if table.Columns[0].Floor != 0 || noted(table, "floor") {
		t.Errorf("there is no floor in\n%v", table)
	}
	table = fpk.Must(study.Space(problem, square(4, fpk.RT1, fpk.BackwardEuler(5)), 3))
	if table.Columns[0].Floor != 0 || !noted(table, "cancels") || last(table.Columns[0].Orders) < 1.9 {
		t.Errorf("the error in time is the larger one, but cancels, in\n%v", table)
	}
}

func TestTheFloorOfTheMeshIsMeasured(t *testing.T) {
	problem, exact := mode(0.5)
	for _, element := range []fpk.Element{fpk.RT0, fpk.RT1, fpk.RT2} {
		want := fpk.Must(study.Space(problem, square(4, element, fpk.ExactInTime()), 2, exact)).Columns[0].Errors[0]
		table := fpk.Must(study.Time(problem, square(4, element, fpk.BackwardEuler(50)), 3, exact))
		if !near(table.Columns[0].Floor, want, 0.05) || !noted(table, "the mesh") {
			t.Errorf("want the floor %.2e in\n%v", want, table)
		}
	}
	// So few steps that extrapolation raises a suspicion, which the probe clears.
	if table := fpk.Must(study.Time(problem, square(12, fpk.RT2, fpk.BackwardEuler(1)), 2, exact)); noted(table, "floor") {
		t.Errorf("there is no floor in\n%v", table)
	}
}

// The re-entrant corner lowers the flux's order towards 2/3. That is no floor.
func TestASingularCornerIsNotTakenForAFloor(t *testing.T) {
	domain := fpk.Must(mesh.Polygon([]mesh.Point{{X: 0, Y: 0}, {X: 2, Y: 0}, {X: 2, Y: 1}, {X: 1, Y: 1}, {X: 1, Y: 2}, {X: 0, Y: 2}}, 0.7))
	problem := fpk.Problem{Alpha: 0.6, T: 0.2, Initial: func(x, y float64) float64 { return 1 }}
	table := fpk.Must(study.Space(problem, fpk.Method{Mesh: domain, Time: fpk.BDF2(100)}, 3))
	if last(table.Columns[1].Orders) > 1.2 || noted(table, "floor") || !noted(table, "convex") {
		t.Errorf("want a low order, no floor and the solver's warning in\n%v", table)
	}
}

func TestATableOutlivesItsProbe(t *testing.T) {
	problem, exact := mode(0.5)
	var measuring atomic.Bool // the rows are solved by then, and the probe is not
	problem.Initial = func(x, y float64) float64 {
		if measuring.Load() {
			return math.NaN()
		}
		return bump(x, y)
	}
	watched := study.Exact{U: func(x, y, t float64) float64 { measuring.Store(true); return exact.U(x, y, t) }}
	if table := fpk.Must(study.Time(problem, square(2, fpk.RT0, fpk.BackwardEuler(50)), 2, watched)); !noted(table, "could not be measured") {
		t.Errorf("want a note on the failed probe in\n%v", table)
	}
}

func TestWarningsOfOneKindAreMerged(t *testing.T) {
	problem, _ := mode(0.5)
	problem.Potential = func(x, y float64) float64 { return 1e15 }
	table := fpk.Must(study.Space(problem, square(2, fpk.RT1, fpk.BackwardEuler(5)), 3, study.Alphas(0.3, 0.7)))
	if strings.Count(strings.Join(table.Notes, ""), "Subtract the constant") != 1 || !noted(table, "from 8 solves") {
		t.Errorf("want one warning for all solves in\n%v", table)
	}
}

func TestAWarningInATimeStudyNamesTheFinestSolve(t *testing.T) {
	problem, _ := mode(0.5)
	problem.Potential = func(x, y float64) float64 { return 1e15 }
	coarsest := square(2, fpk.RT1, fpk.BackwardEuler(5))
	for _, finest := range []fpk.Method{square(2, fpk.RT1, fpk.ExactInTime()), square(2, fpk.RT1, fpk.BackwardEuler(80))} {
		table := fpk.Must(study.Time(problem, coarsest, 2, study.Reference(finest)))
		if !noted(table, strings.TrimSuffix(finest.Time.String(), "()")+": ") {
			t.Errorf("want the warning of %v in\n%v", finest.Time, table)
		}
	}
}

func TestAStudyKeepsItsMeshes(t *testing.T) {
	problem, _ := mode(0.5)
	fixed := square(2, fpk.RT1, fpk.ExactInTime())
	adaptive := fixed
	adaptive.Tolerance = 1e-2
	_, first := study.Space(problem, adaptive, 2)
	_, second := study.Space(problem, fixed, 2, study.Reference(adaptive))
	for _, err := range []error{first, second} {
		if err == nil || !strings.Contains(err.Error(), "Method.Tolerance must be unset") {
			t.Errorf("got %v, want the tolerance refused", err)
		}
	}
}

func TestASourceTooFastForExactInTimeHasASteppedReference(t *testing.T) {
	problem, _ := mode(0.5)
	problem.Source = fpk.SeparableSource(fpk.SourceTerm{Space: bump, Time: func(t float64) float64 { return math.Sin(1e9 * t) }})
	if table := fpk.Must(study.Time(problem, square(2, fpk.RT0, fpk.BackwardEuler(4)), 2)); !noted(table, "BDF2(128)") {
		t.Errorf("want the reference named in\n%v", table)
	}
}

func TestACloseReferenceIsPointedOut(t *testing.T) {
	problem, _ := mode(0.5)
	table := fpk.Must(study.Space(problem, square(4, fpk.RT0, fpk.ExactInTime()), 3, study.Reference(square(32, fpk.RT0, fpk.ExactInTime()))))
	// The errors go like √(h² - H²), so the last order is log₂ √5.
	if !near(last(table.Columns[0].Orders), math.Log2(5)/2, 0.01) || !noted(table, "inflated") {
		t.Errorf("want an inflated order and a note on it in\n%v", table)
	}
}

func TestAlphaSeparatesTheTwoErrors(t *testing.T) {
	alphas := []float64{0.2, 0.999999, 1}
	table := fpk.Must(study.Alpha(fpk.Problem{}, square(8, fpk.RT1, fpk.BackwardEuler(40)), alphas, study.ForAlpha(mode))).Only("u")
	space, time, all := table.Columns[0].Errors, table.Columns[1].Errors, table.Columns[2].Errors
	for i, alpha := range alphas {
		if !near(time[i], timeError(alpha, 40), 0.01) || !near(all[i], math.Hypot(space[i], time[i]), 0.05) {
			t.Errorf("α = %g: want %.3e in time, and the two errors to add up, in\n%v", alpha, timeError(alpha, 40), table)
		}
	}
	if chart := table.Chart(); chart.LogX || chart.Slopes != nil || !strings.Contains(table.String(), "0.999999") {
		t.Errorf("got %+v for\n%v", chart, table)
	}
	problem, _ := mode(0.5)
	if table := fpk.Must(study.Alpha(problem, square(2, fpk.RT0, fpk.ExactInTime()), alphas)); len(table.Columns) != 2 {
		t.Errorf("there is no error in time in\n%v", table)
	}
}

func TestRoundOffHasNoOrder(t *testing.T) {
	for _, value := range []float64{0, 3} {
		problem := fpk.Problem{Alpha: 0.5, T: 1, Initial: func(x, y float64) float64 { return value }, Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting}}
		table := fpk.Must(study.Space(problem, square(2, fpk.RT1, fpk.BackwardEuler(4)), 3))
		if !math.IsNaN(table.Columns[0].Orders[2]) || !math.IsNaN(table.Columns[1].Orders[2]) || !noted(table, "round-off") || noted(table, "floor") {
			t.Errorf("a constant is solved exactly in\n%v", table)
		}
	}
}

func TestResultsDoNotDependOnTheCores(t *testing.T) {
	problem, _ := mode(0.5)
	run := func(cores int) string {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		table := fpk.Must(study.Space(problem, square(3, fpk.RT1, fpk.BackwardEuler(7)), 3, study.Alphas(0.4, 0.9)))
		return table.CSV() + table.String()
	}
	if one, many := run(1), run(5); one != many {
		t.Errorf("one core gives\n%s\nand five give\n%s", one, many)
	}
}

func TestAStudyIsOneTaskAndCanBeCancelled(t *testing.T) {
	var tasks []*progress.Task
	progress.Watch(func(task *progress.Task) { tasks = append(tasks, task) })
	defer progress.Watch(nil)
	problem, _ := mode(0.5)
	method := square(2, fpk.RT0, fpk.BackwardEuler(4))
	fpk.Must(study.Space(problem, method, 3))
	if len(tasks) != 1 || tasks[0].Fraction() < 0.9 {
		t.Errorf("got the tasks %v", tasks)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	problem.Force = func(x, y float64) (float64, float64) { cancel(); return 0, 0 }
	if _, err := study.Space(problem, method, 5, study.Context(ctx)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if got := fmt.Sprint(recover()); !strings.Contains(got, "my mistake") || !strings.Contains(got, "study_test.go") {
			t.Errorf("got %s", got)
		}
	}()
	problem := fpk.Problem{Alpha: 0.5, T: 1, Initial: func(x, y float64) float64 { panic("my mistake") }}
	_, _ = study.Space(problem, square(2, fpk.RT0, fpk.BackwardEuler(4)), 3)
}

func TestMistakesAreNamed(t *testing.T) {
	problem, exact := mode(0.5)
	method := square(2, fpk.RT0, fpk.BackwardEuler(4))
	failure := func(_ *study.Table, err error) error { return err }
	broken := problem
	broken.Initial = func(x, y float64) float64 { return math.NaN() }
	for want, err := range map[string]error{
		"levels is 1":        failure(study.Space(problem, method, 1)),
		"levels is 64":       failure(study.Time(problem, method, 64)),
		"fewer levels":       failure(study.Space(problem, method, 16)),
		"fewer of either":    failure(study.Time(problem, square(2, fpk.RT0, fpk.BDF2(1000)), 24)),
		"Mesh is missing":    failure(study.Space(problem, fpk.Method{}, 3)),
		"steps to halve":     failure(study.Time(problem, square(2, fpk.RT0, fpk.ExactInTime()), 3)),
		"share their":        failure(study.Time(problem, method, 3, study.Schemes(fpk.BackwardEuler(4), fpk.BDF2(5)))),
		"use ForAlpha":       failure(study.Space(problem, method, 3, exact, study.Alphas(0.3, 0.5))),
		"asked for α = 0.3":  failure(study.Alpha(problem, method, []float64{0.3}, study.ForAlpha(func(float64) (fpk.Problem, study.Exact) { return mode(0.5) }))),
		"alphas is empty":    failure(study.Alpha(problem, method, nil)),
		"Alpha is 1.5":       failure(study.Alpha(problem, method, []float64{1.5})),
		"does not take":      failure(study.Alpha(problem, method, []float64{0.5}, study.Elements(fpk.RT1))),
		"Exact.U is nil":     failure(study.Space(problem, method, 3, study.Exact{})),
		"Exact.U: ":          failure(study.Space(problem, method, 2, study.Exact{U: func(x, y, t float64) float64 { return math.NaN() }})),
		"keep one":           failure(study.Space(problem, method, 3, exact, study.Reference(method))),
		"has no Mesh":        failure(study.Space(problem, method, 3, study.Reference(fpk.Method{}))),
		"reference solution": failure(study.Space(problem, method, 2, study.Reference(fpk.Method{Mesh: mesh.Rectangle(0, 0, 2, 1, 4, 4), Time: method.Time}))),
		"no finer":           failure(study.Space(problem, method, 3, study.Reference(square(8, fpk.RT0, method.Time)))),
		"NaN":                failure(study.Space(broken, method, 3)),
		"Method.Time":        failure(study.Space(problem, fpk.Method{Mesh: method.Mesh}, 2)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestStepCountsShareTheProjectionAndKeepTheirResults(t *testing.T) {
	var calls atomic.Int64
	p := fpk.Problem{Alpha: 0.5, T: 0.1, PointMasses: []fpk.PointMass{{X: 0.4, Y: 0.5, Mass: 0.1}}, Initial: func(x, y float64) float64 {
		calls.Add(1)
		return x * y
	}}
	solve := func(steps int) fpk.Field {
		return fpk.Must(fpk.Solve(p, fpk.Method{Mesh: mesh.UnitSquare(3), Time: fpk.BackwardEuler(steps), SkipEstimate: true})).Final().U
	}
	truth := solve(64)
	once := calls.Swap(0)
	m := fpk.Method{Mesh: truth.Mesh(), Time: fpk.BackwardEuler(2)}
	table := fpk.Must(study.Time(p, m, 3, study.Reference(fpk.Method{Mesh: m.Mesh, Time: fpk.BackwardEuler(64)})))
	if calls.Load() > 2*once { // the second is on the finer mesh that shows the error in space
		t.Errorf("the study called Initial %d times, and one solve %d times", calls.Load(), once)
	}
	for i, got := range table.Columns[0].Errors {
		if want := solve(2 << i).Sub(truth).Norm(); !(math.Abs(got/want-1) < 1e-12) {
			t.Errorf("row %d has the error %v, want %v", i, got, want)
		}
	}
}
