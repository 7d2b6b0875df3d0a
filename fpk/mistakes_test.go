package fpk_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// attempt changes a sound run in one way.
type attempt func(p *fpk.Problem, m *fpk.Method)

func (a attempt) run() (*fpk.Solution, error) {
	p, m := example1(0.5), fpk.Method{Mesh: mesh.UnitSquare(8), Time: fpk.BackwardEuler(40)}
	a(&p, &m)
	return fpk.Solve(p, m)
}

func uniformForce(f float64) func(x, y float64) (float64, float64) {
	return func(_, _ float64) (float64, float64) { return f, 0 }
}

func TestMistakesGetClearErrors(t *testing.T) {
	type P = *fpk.Problem
	type M = *fpk.Method
	root := func(x, _ float64) float64 { return math.Sqrt(x - 0.5) }
	late := func(_, _, t float64) float64 { return math.Sqrt(0.3 - t) }
	for _, c := range []struct {
		want string // pieces of the message, between bars
		attempt
	}{
		{"Problem.Alpha is 0;|at most 1", func(p P, _ M) { p.Alpha = 0 }},
		{"Problem.Alpha is 1.5", func(p P, _ M) { p.Alpha = 1.5 }},
		{"Problem.Alpha is NaN", func(p P, _ M) { p.Alpha = math.NaN() }},
		{"Problem.T is 0;|positive", func(p P, _ M) { p.T = 0 }},
		{"Problem.T is -1", func(p P, _ M) { p.T = -1 }},
		{"Problem.T is +Inf", func(p P, _ M) { p.T = math.Inf(1) }},
		{"Problem.T is 1e-300|unit of time", func(p P, _ M) { p.T = 1e-300 }},
		{"Problem.Initial is missing", func(p P, _ M) { p.Initial = nil }},
		{"Problem.Initial returned NaN at (x, y) = (0.", func(p P, _ M) { p.Initial = root }},
		{"Problem.Initial returned +Inf", func(p P, _ M) { p.Initial = constant(math.Inf(1)) }},
		{"Problem.Force returned -Inf at (x, y)", func(p P, _ M) { p.Force = uniformForce(math.Inf(-1)) }},
		{"Problem.Potential is NaN|(x, y)", func(p P, _ M) { p.Potential = root }},
		{"Problem.Diffusivity returned 0 at|positive", func(p P, _ M) { p.Diffusivity = box }},
		{"Problem.Diffusivity returned -1", func(p P, _ M) { p.Diffusivity = constant(-1) }},
		{"Problem.Diffusivity returned NaN", func(p P, _ M) { p.Diffusivity = root }},
		{"Problem.Source returned NaN at (x, y)|t = 0.", func(p P, _ M) { p.Source = fpk.CaputoSource(late) }},
		{"Problem.Source|nil function", func(p P, _ M) { p.Source = fpk.RLSource(nil) }},
		{"Problem.Source|term 0", func(p P, _ M) { p.Source = fpk.SeparableSource(fpk.SourceTerm{Space: box}) }},
		{"Time of term 0|-Inf at t = 0", func(p P, m M) {
			p.Source, m.Time = fpk.SeparableSource(fpk.SourceTerm{Space: box, Time: math.Log}), fpk.BDF2(20)
		}},
		{"Problem.Source|too fast|BackwardEuler", func(p P, m M) {
			p.Source, m.Time = fpk.SeparableSource(fpk.SourceTerm{Space: box, Time: func(t float64) float64 { return math.Sin(1e9 * t) }}), fpk.ExactInTime()
		}},
		{`"Left"|"bottom"|"left"|"right"|"top"`, func(p P, _ M) { p.Boundary = fpk.Boundary{"Left": fpk.Reflecting} }},
		{`Problem.Boundary["top"] is nil`, func(p P, _ M) { p.Boundary = fpk.Boundary{"top": fpk.Dirichlet(nil)} }},
		{`Problem.Boundary["top"] returned NaN|, 1), t = 0.`, func(p P, _ M) { p.Boundary = fpk.Boundary{"top": fpk.Dirichlet(late)} }},
		{"PointMasses[0]|outside the mesh", func(p P, _ M) { p.PointMasses = []fpk.PointMass{{X: 2, Y: 0.5, Mass: 1}} }},
		{"PointMasses[0]|Mass not 0", func(p P, _ M) { p.PointMasses = []fpk.PointMass{{X: 0.5, Y: 0.5}} }},
		{"PointMasses[0]|absorbs it", func(p P, _ M) { p.PointMasses = []fpk.PointMass{{X: 0, Y: 0.3, Mass: 1}} }},
		{"Problem.Potential jumps by 1 near|smooth", func(p P, _ M) { p.Potential = box }},
		{"Problem.Potential jumps by 0.1 near", func(p P, _ M) { p.Potential = func(x, y float64) float64 { return 3*x*x - 0.1*box(x+0.07, 0.5) } }},
		{"PointMasses[0]|absorbs it", func(p P, m M) {
			p.PointMasses, m.Mesh = []fpk.PointMass{{X: math.Cos(1), Y: math.Sin(1), Mass: 1}}, fpk.Must(mesh.Disc(0, 0, 1, 0.3))
		}},
		{"Problem.Diffusivity returned -1 at x = 0.|; it must", func(p P, m M) { p.Diffusivity, m.Mesh = constant(-1), line(4) }},
		{"Problem.Decay is -1;|not negative", func(p P, _ M) { p.Decay = -1 }},
		{"Problem.Decay is 1e+30", func(p P, _ M) { p.Decay = 1e30 }},
		{"Problem.Memory is Tempered with the rate -2", func(p P, _ M) { p.Memory = fpk.Tempered(-2) }},
		{"MobileImmobile with beta = NaN", func(p P, _ M) { p.Memory = fpk.MobileImmobile(math.NaN()) }},
		{"Order 1.5 in term 1", func(p P, _ M) {
			p.Memory = fpk.MultiTerm(fpk.Term{Weight: 1, Order: 1}, fpk.Term{Weight: 1, Order: 1.5})
		}},
		{"term 0|Weight -1", func(p P, _ M) { p.Memory = fpk.MultiTerm(fpk.Term{Weight: -1, Order: 0.5}) }},
		{"Problem.Reaction returned -1 at", func(p P, _ M) { p.Reaction = constant(-1) }},
		{"DiffusionTensor returned xx = 1, xy = 2, yy = 1|positive definite", func(p P, _ M) {
			p.DiffusionTensor = func(_, _ float64) (float64, float64, float64) { return 1, 2, 1 }
		}},
		{"both set", func(p P, _ M) {
			p.Diffusivity, p.DiffusionTensor = constant(1), func(_, _ float64) (float64, float64, float64) { return 1, 0, 1 }
		}},
		{`Boundary["top"] is Robin with h = -1`, func(p P, _ M) { p.Boundary = fpk.Boundary{"top": fpk.Robin(-1)} }},
		{`Boundary["top"] is nil`, func(p P, _ M) { p.Boundary = fpk.Boundary{"top": fpk.Influx(nil)} }},
		{`Boundary["top"] returned NaN`, func(p P, _ M) { p.Boundary = fpk.Boundary{"top": fpk.Influx(late)} }},
		{`Periodic sides that do not match|"left"`, func(p P, _ M) { p.Boundary = fpk.Boundary{"left": fpk.Periodic, "top": fpk.Periodic} }},
		{"Problem.Driving at t = 0.3|returned NaN", func(p P, _ M) {
			p.Driving = func(x, y, t float64) (float64, float64) { return late(x, y, t), 0 }
		}},
		{"ExactInTime|Problem.Driving|BDF2", func(p P, m M) {
			p.Driving, m.Time = func(_, _, t float64) (float64, float64) { return t, 0 }, fpk.ExactInTime()
		}},
		{"Method.Tolerance is -0.001|1e-3", func(_ P, m M) { m.Tolerance = -1e-3 }},
		{"Method.Tolerance is NaN", func(_ P, m M) { m.Tolerance = math.NaN() }},
		{"Method.Tolerance is 5;|relative", func(_ P, m M) { m.Tolerance = 5 }},
		{"Method.Tolerance is 1e-16|round-off|1e-10", func(_ P, m M) { m.Tolerance = 1e-16 }},
		{"Method.Mesh is missing", func(_ P, m M) { m.Mesh = nil }},
		{"Method.Mesh is missing", func(_ P, m M) { m.Mesh = new(mesh.Mesh) }},
		{"Method.Element is 17|RT0", func(_ P, m M) { m.Element = 17 }},
		{"Method.Time is missing", func(_ P, m M) { m.Time = fpk.Scheme{} }},
		{"BackwardEuler(0)|from 1 to", func(_ P, m M) { m.Time = fpk.BackwardEuler(0) }},
		{"BDF2(-3)", func(_ P, m M) { m.Time = fpk.BDF2(-3) }},
		{"BackwardEuler(1000000000)|20000000", func(_ P, m M) { m.Time = fpk.BackwardEuler(1e9) }},
		{"PlainStepping|ExactInTime", func(_ P, m M) { m.Time, m.PlainStepping = fpk.ExactInTime(), true }},
		{"PlainStepping|operations|unset it", func(_ P, m M) { m.Time, m.PlainStepping = fpk.BackwardEuler(5e6), true }},
	} {
		_, err := c.run()
		for piece := range strings.SplitSeq(c.want, "|") {
			if err == nil || !strings.Contains(err.Error(), piece) {
				t.Errorf("got the error %v, want one with %q", err, piece)
			}
		}
	}
}

func TestRunsPastTheMemoryLimitAreRefused(t *testing.T) {
	t.Setenv("FPK_MEMORY_GB", "0.05")
	for _, a := range []attempt{
		func(_ *fpk.Problem, m *fpk.Method) { m.Mesh = mesh.UnitSquare(256) },
		func(_ *fpk.Problem, m *fpk.Method) { m.Time = fpk.BackwardEuler(1e7) },
		func(_ *fpk.Problem, m *fpk.Method) { m.Time, m.PlainStepping = fpk.BackwardEuler(2e4), true },
	} {
		if _, err := a.run(); err == nil || !strings.Contains(err.Error(), "needs about") || !strings.Contains(err.Error(), "the limit is 50 MB") {
			t.Errorf("got %v, want an estimate and the limit", err)
		}
	}
}

// barrier sets up a tilted double well, to be solved to equilibrium.
func barrier(p *fpk.Problem, m *fpk.Method, height float64) {
	*p = fpk.Problem{
		Alpha: 1, T: 1e16, Boundary: closed, PointMasses: []fpk.PointMass{{X: 1, Y: 0.002, Mass: 1}},
		Potential: func(x, _ float64) float64 { return height*(x*x-1)*(x*x-1) + x },
	}
	m.Mesh = mesh.Rectangle(-1.3, 0, 1.3, 0.004, 600, 1)
}

func TestSteadyStateRefusesWhatItCannotFind(t *testing.T) {
	var deep, filling fpk.Problem
	var strip fpk.Method
	barrier(&deep, &strip, 30)
	filling = fpk.Problem{Initial: bubble, Boundary: closed, Source: fpk.CaputoSource(func(_, _, _ float64) float64 { return 1 })}
	pieces := fpk.Must(mesh.New([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 0, Y: 1}, {X: 2, Y: 0}, {X: 3, Y: 0}, {X: 2, Y: 1}}, [][3]int{{0, 1, 2}, {3, 4, 5}})).Refine()
	pieces = fpk.Must(pieces.WithPart("exit", func(x, _ float64) bool { return x > 1.5 }))
	oneExit := fpk.Problem{Initial: constant(1), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting, "exit": fpk.Absorbing}}
	for _, c := range []struct {
		want string
		p    fpk.Problem
		m    fpk.Method
	}{{"barrier", deep, strip}, {"keeps changing the mass", filling, strip}, {"separate pieces", oneExit, fpk.Method{Mesh: pieces}}} {
		if _, err := fpk.SteadyState(c.p, c.m); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

// One mode on a square of any size decays by E_α(-2π² κ t^α / side²).
func TestExtremesGetRightAnswers(t *testing.T) {
	for _, c := range []struct{ alpha, end, side, kappa, origin, height float64 }{
		{1e-3, 0.5, 1, 1, 0, 1}, {1e-9, 0.5, 1, 1, 0, 1}, {1 - 1e-9, 0.1, 1, 1, 0, 1},
		{0.5, 1e-12, 1, 1, 0, 1}, {1, 1e-12, 1, 1, 0, 1}, {0.5, 1e12, 1, 1, 0, 1}, {0.9, 1e12, 1, 1, 0, 1},
		{0.5, 0.5, 1e-6, 1e-12, 0, 1e12}, {0.5, 0.5, 1e6, 1e12, 0, 1}, {0.5, 0.5, 1, 1, 1e6, 1},
		{0.5, 0.5, 1e-6, 1, 0, 1}, {0.5, 0.5, 1, 1e-12, 0, 1}, {0.5, 0.5, 1, 1, 0, 1e-200}, {0.5, 0.5, 1, 1, 0, 1e200},
	} {
		p := fpk.Problem{
			Alpha: c.alpha, T: c.end, Diffusivity: constant(c.kappa),
			Initial: func(x, y float64) float64 { return c.height * mode((x-c.origin)/c.side, y/c.side) },
		}
		want := c.height * c.side / 2 * frac.MittagLeffler(c.alpha, 1, -2*math.Pi*math.Pi*c.kappa*math.Pow(c.end, c.alpha)/(c.side*c.side))
		m := fpk.Method{Mesh: mesh.Rectangle(c.origin, 0, c.origin+c.side, c.side, 12, 12), Element: fpk.RT2}
		for _, m.Time = range []fpk.Scheme{fpk.BDF2(2000), fpk.ExactInTime()} {
			s := solve(t, p, m)
			near(t, fmt.Sprintf("%+v, %v: norm", c, m.Time), s.Final().U.Norm(), want, 3e-6)
			if !s.Stats().Reduced {
				t.Errorf("%+v, %v was not reduced", c, m.Time)
			}
		}
	}
}

// Between u = 0 and u = 1, two layers in series carry the flux 1/(1/2 + 1/(2κ)).
func TestDiffusivityThatJumpsByAMillion(t *testing.T) {
	p := fpk.Problem{
		Alpha: 1, T: 50, Initial: constant(0), Diffusivity: func(x, _ float64) float64 { return 1 + (1e6-1)*indicator(x > 0.5) },
		Boundary: fpk.Boundary{"right": fpk.Dirichlet(func(_, _, _ float64) float64 { return 1 }), "top": fpk.Reflecting, "bottom": fpk.Reflecting},
	}
	for _, scheme := range []fpk.Scheme{fpk.BackwardEuler(10), fpk.BackwardEuler(500), fpk.ExactInTime()} {
		final := solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(8), Time: scheme}).Final()
		for _, x := range []float64{0.2, 0.8} {
			flux, _ := final.Flux.At(x, 0.4)
			near(t, fmt.Sprint(scheme, ": flux at x = ", x), flux, -2/(1+1e-6), 1e-6)
		}
	}
}

func TestTinyMeshes(t *testing.T) {
	one := fpk.Must(mesh.New([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 0, Y: 1}}, [][3]int{{0, 1, 2}}))
	for _, m := range []*mesh.Mesh{one, mesh.UnitSquare(1)} {
		for _, e := range allElements {
			for _, boundary := range []fpk.Boundary{nil, closed} {
				p, method := example1(0.5), fpk.Method{Mesh: m, Element: e, Time: fpk.BDF2(300)}
				p.Boundary = boundary
				fast := solve(t, p, method).Final().U.Norm()
				method.PlainStepping = true
				near(t, fmt.Sprint(m, e, boundary), fast, solve(t, p, method).Final().U.Norm(), 1e-10)
				near(t, fmt.Sprint(m, e, boundary), fast, solve(t, p, fpk.Method{Mesh: m, Element: e, Time: fpk.ExactInTime()}).Final().U.Norm(), 1e-4)
			}
		}
	}
}

func TestCancellingStopsARun(t *testing.T) {
	for _, m := range []fpk.Method{{Time: fpk.BackwardEuler(1e5)}, {Time: fpk.BackwardEuler(1e4), PlainStepping: true}, {Time: fpk.ExactInTime()}} {
		ctx, cancel := context.WithCancel(t.Context())
		const trigger = 100_000
		var calls atomic.Int64
		p := example1(0.5)
		p.Source = fpk.CaputoSource(func(x, _, t float64) float64 {
			if calls.Add(1) == trigger {
				cancel()
			}
			return x * t
		})
		m.Mesh = mesh.UnitSquare(8)
		if _, err := fpk.SolveContext(ctx, p, m); !errors.Is(err, context.Canceled) || calls.Load() > 3*trigger {
			t.Errorf("%v: got %v after %d calls, cancelled at %d", m.Time, err, calls.Load(), trigger)
		}
		cancel()
	}
}

func faultyForce(_, _ float64) (float64, float64) { panic("my mistake") }

func TestAPanicReachesTheCallerWithItsStack(t *testing.T) {
	defer func() {
		if got := fmt.Sprint(recover()); !strings.Contains(got, "my mistake") || !strings.Contains(got, "faultyForce") {
			t.Errorf("recovered %q", got)
		}
	}()
	_, err := attempt(func(p *fpk.Problem, m *fpk.Method) { p.Force, m.Mesh = faultyForce, mesh.UnitSquare(40) }).run()
	t.Errorf("the run returned %v", err)
}
