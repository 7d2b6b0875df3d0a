package fpk_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// says checks that a text has each of the pieces between bars, or is empty if there are none.
func says(t *testing.T, what, text, pieces string) {
	t.Helper()
	for piece := range strings.SplitSeq(pieces, "|") {
		if !strings.Contains(text, piece) || pieces == "" && text != "" {
			t.Errorf("%s: got %q, want %q", what, text, piece)
		}
	}
}

func lines(warnings []string) string { return strings.Join(warnings, "\n") }

func TestDoubtfulRunsGetWarnings(t *testing.T) {
	long(t)
	type P = *fpk.Problem
	type M = *fpk.Method
	corner := fpk.Must(mesh.Polygon([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: 0.5, Y: 0.6}, {X: 0, Y: 1}}, 0.1))
	against := func(p P, m M, f float64) {
		p.Force, p.Boundary, m.Mesh = uniformForce(f), closed, mesh.UnitSquare(16)
	}
	for _, c := range []struct {
		want string
		attempt
	}{
		{"", func(P, M) {}},
		{"", func(p P, _ M) { p.Initial = box }},
		{"", func(p P, m M) { p.Initial, m.Element = func(x, _ float64) float64 { return x - 0.5 }, fpk.RT2 }},
		{"", func(p P, _ M) { p.Source = fpk.CaputoSource(func(_, _, t float64) float64 { return -t }) }},
		{"", func(_ P, m M) { m.Mesh = corner }},
		{"", func(p P, _ M) { p.Diffusivity = func(x, _ float64) float64 { return 1 + 1e6*indicator(x > 0.75) } }},
		{"", func(p P, _ M) { p.Alpha, p.T, p.Boundary = 1, 1e16, closed }},
		{"", func(p P, m M) { barrier(p, m, 8) }},
		{"u at t = 0.5 is about 9% off|mesh is too coarse|0.542|0.458|Tolerance", func(p P, _ M) { p.Initial, p.PointMasses = nil, []fpk.PointMass{{X: 0.5, Y: 0.5, Mass: 1}} }},
		{"about 20% off|finer mesh", func(p P, m M) { p.Alpha, p.T, p.Initial, m.Element = 1, 1e-3, box, fpk.RT0 }},
		{"steps are too long. Take more steps", func(p P, m M) { p.Alpha, p.T, m.Element = 1, 0.2, fpk.RT2 }},
		{"mesh is too coarse|and the time steps are too long|finer mesh and more steps", func(p P, m M) { p.Alpha, p.T, m.Element = 1, 0.2, fpk.RT0 }},
		{"no correct digit", func(p P, m M) { against(p, m, 200) }},
		{"no correct digit", func(p P, m M) { against(p, m, 3000) }},
		{"The solution is zero", func(p P, _ M) { p.Initial = constant(0) }},
		{"near round-off", func(p P, _ M) { p.Alpha, p.T = 1, 1e12 }},
		{"near round-off", func(p P, m M) { p.Alpha, p.T, m.Time = 1, 1e12, fpk.ExactInTime() }},
		{"Round-off may change", func(p P, m M) { barrier(p, m, 30) }},
		{"Round-off may change", func(p P, m M) { barrier(p, m, 30); m.PlainStepping, m.SkipEstimate = true, true }},
		{"% off", func(p P, _ M) { p.Diffusivity = func(x, y float64) float64 { return 1 + 1e12*box(x, y) } }},
		{"Problem.Initial is rough nearly everywhere", func(p P, _ M) {
			p.T, p.Initial = 1e-30, func(x, y float64) float64 { return float64(int(1e7*x+3e7*y) % 2) }
		}},
		{"could not be checked|Problem.Diffusivity returned -1", func(p P, _ M) {
			p.Diffusivity = func(x, y float64) float64 { return 1 - 2*indicator(math.Hypot(x-0.3127, y-0.6181) < 0.003) }
		}},
	} {
		s, err := c.run()
		if err != nil {
			t.Fatalf("want a warning with %q, got the error %v", c.want, err)
		}
		says(t, "the warnings", lines(s.Warnings()), c.want)
	}
}

func TestTheNarrowExitSaysHowFarOffItIs(t *testing.T) {
	long(t)
	p, room := narrowExit()
	s := solve(t, p, fpk.Method{Mesh: room, Time: exactly})
	says(t, "the summary", s.String(), "\nestimated error of u at T: 11% in space, none in time\nWarning: u at t = 3 is about 11% off|near (0.9|Method.Tolerance")
	says(t, "the mass", lines(s.Mass().Warnings), "The mass is about 11% off at the end|from t = 0.84 to 3")
}

func TestEarlyDoubtIsOneShortLine(t *testing.T) {
	p := oneMode(0.3, 1)
	mass := solve(t, p, on(16, fpk.BDF2(100))).Mass()
	if len(mass.Warnings) != 1 || len(mass.Warnings[0]) > 110 {
		t.Fatalf("got %q", mass.Warnings)
	}
	says(t, "the mass", mass.Warnings[0], "260% off until t = 0.03|more steps")
	for n, at := range mass.T {
		if off := math.Abs(mass.Values[n]/modeMass(p.Alpha, at) - 1); off > 0.04 && !mass.InDoubt(at) || off < 0.025 && mass.InDoubt(at) {
			t.Errorf("at t = %v the error is %.3f, and InDoubt says %v", at, off, mass.InDoubt(at))
		}
	}
}

// Drift and diffusion cancel in equilibrium, and a point mass has a flux that is not in L².
func TestAFluxHasItsOwnWarnings(t *testing.T) {
	long(t)
	balanced := pile(3)
	says(t, "equilibrium", lines(solve(t, balanced.problem, on(16, exactly)).Final().Flux.Warnings()), "")
	k := changingWall(0.5)
	final := solve(t, k.problem, fpk.Method{Mesh: k.mesh(8), Time: fpk.BDF2(20)}).Final()
	off := fpk.Must(final.Flux.DistanceTo(func(x, y float64) (float64, float64) {
		r, angle := math.Hypot(x, y), math.Atan2(y, x)/2
		return math.Sin(angle) / math.Sqrt(r), -math.Cos(angle) / math.Sqrt(r)
	})) / final.Flux.Norm()
	says(t, "u", lines(final.Warnings()), "")
	var told float64
	if _, err := fmt.Sscanf(lines(final.Flux.Scale(2).Magnitude().Warnings()), "The flux at t = 1 is about %g%%", &told); err != nil || math.Abs(told/100/off-1) > 0.2 {
		t.Errorf("the flux is %.3f off, and has the warnings %q", off, final.Flux.Warnings())
	}
	says(t, "a point mass", lines(solve(t, waitingPoint(0.01).problem, on(8, exactly)).Final().Flux.Warnings()), "the true flux is infinite")
}

func TestNothingIsEstimatedUnasked(t *testing.T) {
	var calls atomic.Int64
	p := oneMode(1, 0.5)
	p.Force = func(_, _ float64) (float64, float64) { calls.Add(1); return 0, 0 }
	m := on(16, fpk.BackwardEuler(100))
	for _, m.SkipEstimate = range []bool{false, true} {
		s := solve(t, p, m)
		calls.Store(0)
		s.Final().U.Norm()
		fpk.Must(s.At(0.1)).Flux.Norm()
		if m.SkipEstimate {
			says(t, "the warnings", lines(slices.Concat(s.Warnings(), s.Mass().Warnings, s.Final().Flux.Warnings())), "")
			says(t, "the summary", s.String(), "error not estimated, since Method.SkipEstimate is set")
		}
		if calls.Load() != 0 {
			t.Errorf("the force was called %d times after the solve", calls.Load())
		}
		near(t, "the error in time", fpk.Must(s.Accuracy()).Time, 0.5795, 1e-3) // (1 + λτ)^-100 against exp(-λT)
		calls.Store(0)
		var readers sync.WaitGroup
		for range 3 {
			readers.Go(func() { _, _ = s.String(), s.Mass() })
		}
		if readers.Wait(); calls.Load() != 0 {
			t.Errorf("the estimate was not kept: %d more calls", calls.Load())
		}
	}
}

func TestAChangedVariableGivesNoFalseWarning(t *testing.T) {
	long(t)
	var a float64
	narrow := func(x, y float64) float64 { return 0.1 * spot(0.3+a/3, 0.6, 0.03)(x, y) }
	for name, change := range map[string]func(p *fpk.Problem){
		"force":       func(p *fpk.Problem) { p.Force = func(_, _ float64) (float64, float64) { return 9 * a, 0 } },
		"diffusivity": func(p *fpk.Problem) { p.Diffusivity = func(_, _ float64) float64 { return 1 + a } },
		"initial":     func(p *fpk.Problem) { p.Initial = narrow },
		"source": func(p *fpk.Problem) {
			p.Source = fpk.RLSource(func(_, _, t float64) float64 { return a * burst(0.02, 0.01)(t) })
		},
		"wall": func(p *fpk.Problem) {
			p.Boundary = fpk.Boundary{"top": fpk.Dirichlet(func(_, _, t float64) float64 { return a * t })}
		},
	} {
		p := oneMode(1, 0.05)
		change(&p)
		a = 0
		s := solve(t, p, on(16, fpk.BDF2(100)))
		a = 1
		says(t, name, lines(slices.Concat(s.Warnings(), s.Mass().Warnings, s.Final().Flux.Warnings())), "")
		says(t, name, s.String(), "error not estimated|has a variable that they use been changed?")
		if _, err := s.Accuracy(); err == nil {
			t.Errorf("%s: Accuracy measured against another problem", name)
		}
	}
}

// A table that has only the steps' times serves the solve, but not its check.
func TestAPanicInTheCheckIsAWarning(t *testing.T) {
	p := filled(1, fpk.SeparableSource(fpk.SourceTerm{Space: box, Time: func(t float64) float64 {
		return *map[float64]*float64{0.5: new(1.0), 1: new(2.0)}[t]
	}}))
	says(t, "the mass", lines(solve(t, p, on(4, fpk.BackwardEuler(2))).Mass().Warnings), "could not be checked|panicked")
}

func TestASummarySaysWhenMemoryStopsTheEstimate(t *testing.T) {
	long(t)
	t.Setenv("FPK_MEMORY_GB", "0.05")
	s := solve(t, example1(0.5), on(64, fpk.BackwardEuler(100)))
	says(t, "the summary", s.String(), "error not estimated|the limit is 50 MB")
	says(t, "the warnings, for which the lower element will do", lines(s.Warnings()), "")
}
