package fit_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/fit"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// column is the model of the tritium data. It changes shared variables, as users' models do.
func column(method fpk.Method) fit.Model {
	var force, kappa float64
	problem := fpk.Problem{
		T:           7.5,
		Initial:     func(_, _ float64) float64 { return 0 },
		Force:       func(_, _ float64) (float64, float64) { return force, 0 },
		Diffusivity: func(_, _ float64) float64 { return kappa },
		Boundary: fpk.Boundary{"right": fpk.Outlet, "left": fpk.Influx(func(_, _, t float64) float64 {
			if t < 3.102 {
				return 1
			}
			return 0
		})},
	}
	return func(v fit.Values) (fpk.Series, error) {
		problem.Alpha, problem.Memory, force, kappa = v.Get("alpha"), fpk.Tempered(v.Get("rate")), v.Get("force"), v.Get("kappa")
		return fpk.Must(fpk.Solve(problem, method)).Outflow("right")
	}
}

// The references are SciPy's fits of the Laplace transform.
func TestTritium(t *testing.T) {
	if testing.Short() {
		t.Skip("a hundred solves")
	}
	data := fpk.Must(fit.ReadSeries("testdata/tritium.csv"))
	model := column(fpk.Method{Mesh: mesh.Interval(0, 1, 100), Time: fpk.BDF2(2500), SkipEstimate: true})
	for _, c := range []struct {
		alpha, rate fit.Parameter
		want        map[string][2]float64
		rms         float64
		warnings    []string
	}{
		{fit.Parameter{Start: 1, Fixed: true}, fit.Parameter{Fixed: true}, map[string][2]float64{"force": {1.0094, 0.0068}, "kappa": {0.0454, 0.0032}}, 0.02807, []string{"not random"}},
		{fit.Parameter{Start: 0.8, Min: 0.1, Max: 1}, fit.Parameter{Fixed: true}, map[string][2]float64{"alpha": {0.9530, 0.0034}, "force": {0.9985, 0.0034}, "kappa": {0.0170, 0.0018}}, 0.01321, []string{"not random"}},
		{fit.Parameter{Start: 0.8, Min: 0.1, Max: 1}, fit.Parameter{Start: 0.1, Max: 100}, map[string][2]float64{"alpha": {0.889, 0.010}, "rate": {0.63, 0.11}, "force": {0.897, 0.019}, "kappa": {0.0046, 0.0014}}, 0.00634, nil},
	} {
		c.alpha.Name, c.rate.Name = "alpha", "rate"
		r := fpk.Must(fit.LeastSquares(data, model, c.alpha, c.rate, fit.Parameter{Name: "force", Start: 1}, fit.Parameter{Name: "kappa", Start: 0.05}))
		t.Log(r)
		for name, want := range c.want {
			near(t, name, r.Get(name), want[0], want[1]/5)
			near(t, "the error of "+name, r.StandardError(name), want[1], want[1]/10)
		}
		near(t, "the rms", r.RMS(), c.rms, 0.01*c.rms)
		wantWarnings(t, r, c.warnings...)
	}
}

// mode is the mass of a sine that decays between absorbing walls.
func mode(t float64) float64 {
	return 2 / math.Pi * frac.MittagLeffler(0.6, 1, -0.1*math.Pi*math.Pi*math.Pow(t, 0.6))
}

// slab is the model of mode, with its series changed by a function.
func slab(method fpk.Method, read func(*fpk.Solution) fpk.Series) fit.Model {
	return func(v fit.Values) (fpk.Series, error) {
		sol, err := fpk.Solve(fpk.Problem{
			Alpha: v.Get("alpha"), T: 2, Initial: func(x, _ float64) float64 { return math.Sin(math.Pi * x) },
			Diffusivity: func(_, _ float64) float64 { return v.Get("kappa") },
		}, method)
		if err != nil {
			return fpk.Series{}, err
		}
		return read(sol), nil
	}
}

var slabParameters = []fit.Parameter{{Name: "alpha", Start: 0.8, Min: 0.1, Max: 1}, {Name: "kappa", Start: 0.3}}

func warns(r *fit.Result, phrase string) bool {
	return slices.ContainsFunc(r.Warnings(), func(w string) bool { return strings.Contains(w, phrase) })
}

func TestTheSolversErrorIsMeasured(t *testing.T) {
	if testing.Short() {
		t.Skip("many solves")
	}
	inOtherUnits := func(sol *fpk.Solution) fpk.Series {
		s := sol.Mass()
		for i := range s.T {
			s.T[i], s.Values[i] = 60*s.T[i], 5+100*s.Values[i]
		}
		return s
	}
	// With no noise, all of the distance to the truth is the solver's.
	data := noisy(times(20, 120), func(t float64) float64 { return 5 + 100*mode(t/60) }, 0, 0)
	for _, m := range []fpk.Method{
		{Mesh: mesh.Interval(0, 1, 20), Time: fpk.BackwardEuler(100), SkipEstimate: true},
		{Mesh: mesh.Interval(0, 1, 20), Time: fpk.BDF2(70), SkipEstimate: true},
		{Mesh: mesh.Interval(0, 1, 8), Element: fpk.RT0, Time: fpk.ExactInTime(), SkipEstimate: true},
	} {
		r := fpk.Must(fit.LeastSquares(data, slab(m, inOtherUnits), slabParameters...))
		for name, truth := range map[string]float64{"alpha": 0.6, "kappa": 0.1} {
			near(t, m.Time.String()+": the solver's error in "+name, r.SolverError(name), truth-r.Get(name), 0.1*math.Abs(truth-r.Get(name)))
		}
		if !warns(r, "solver's own error could move") {
			t.Error(r)
		}
	}
}

// The solver's error may be what keeps a parameter on its bound.
func TestTheSolversErrorOnABound(t *testing.T) {
	method := fpk.Method{Mesh: mesh.Interval(0, 1, 20), Time: fpk.BackwardEuler(100), SkipEstimate: true}
	data := noisy(times(20, 2), mode, 0, 0)
	bound := (0.6 + fpk.Must(fit.LeastSquares(data, slab(method, (*fpk.Solution).Mass), slabParameters...)).Get("alpha")) / 2
	alpha := fit.Parameter{Name: "alpha", Start: 0.6, Min: 0.1, Max: bound}
	if bound < 0.6 {
		alpha.Min, alpha.Max = bound, 1
	}
	r := fpk.Must(fit.LeastSquares(data, slab(method, (*fpk.Solution).Mass), alpha, slabParameters[1]))
	near(t, "alpha", r.Get("alpha"), bound, 0)
	near(t, "the solver's error", r.SolverError("alpha"), 0.6-bound, 0.1*math.Abs(0.6-bound))
}

// A driving force has no exact solver in time, so that error is measured in another way.
func TestTheSolversErrorWithADrivingForce(t *testing.T) {
	if testing.Short() {
		t.Skip("many solves")
	}
	data := noisy(times(10, 1), func(t float64) float64 { return 0.7 * math.Sin(3*t) / 3 }, 0, 0)
	r := fpk.Must(fit.LeastSquares(data, func(v fit.Values) (fpk.Series, error) {
		mean, _ := fpk.Must(fpk.Solve(fpk.Problem{
			Alpha: 1, T: 1, Initial: func(x, _ float64) float64 { return math.Exp(-x * x) },
			Driving: func(_, _, t float64) (float64, float64) { return v.Get("force") * math.Cos(3*t), 0 },
		}, fpk.Method{Mesh: mesh.Interval(-10, 10, 20), Time: fpk.BackwardEuler(30), SkipEstimate: true})).Mean()
		return mean, nil
	}, fit.Parameter{Name: "force", Start: 1}))
	near(t, "the force less the solver's error", r.Get("force")+r.SolverError("force"), 0.7, math.Abs(r.Get("force")-0.7)/5)
}

func TestSeriesThatHideTheSolver(t *testing.T) {
	data, method := noisy(times(20, 2), mode, 0.002, 1), fpk.Method{Mesh: mesh.Interval(0, 1, 10), Time: fpk.BDF2(100), SkipEstimate: true}
	wantWarnings(t, fpk.Must(fit.LeastSquares(data, slab(method, (*fpk.Solution).Mass), slabParameters...)))
	for _, read := range []func(*fpk.Solution) fpk.Series{
		func(sol *fpk.Solution) fpk.Series { return fpk.Series{T: sol.Times(), Values: sol.Mass().Values} },
		func(sol *fpk.Solution) fpk.Series {
			s := sol.Mass()
			for i, v := range s.Values {
				s.Values[i] += 1e-4 * v * v
			}
			return s
		},
	} {
		if r := fpk.Must(fit.LeastSquares(data, slab(method, read), slabParameters...)); !warns(r, "could not be estimated") || !math.IsNaN(r.SolverError("alpha")) {
			t.Error(r)
		}
	}
}

func TestARowBeforeTheFirstLevelIsLeftOut(t *testing.T) {
	method := fpk.Method{Mesh: mesh.Interval(0, 1, 10), Time: fpk.BDF2(800), SkipEstimate: true}
	data := noisy(append(times(20, 2), 0), func(t float64) float64 { return (mode(t) - mode(t+1e-6)) / 1e-6 }, 0.002, 2)
	r := fpk.Must(fit.LeastSquares(data, slab(method, func(sol *fpk.Solution) fpk.Series { return fpk.Must(sol.Outflow(mesh.Everywhere)) }), slabParameters...))
	wantWarnings(t, r, "Left out 1 row, at t = 0, before the model's first level")
	near(t, "alpha", r.Get("alpha"), 0.6, 3*r.StandardError("alpha"))
}
