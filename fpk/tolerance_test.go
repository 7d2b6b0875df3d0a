package fpk_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/progress"
)

func TestAToleranceIsMet(t *testing.T) {
	var unset fpk.Scheme
	cases := []struct {
		name string
		known
		element   fpk.Element
		time      fpk.Scheme
		tolerance float64
	}{
		{"mode", driftingMode(0.5, 1, 1), fpk.RT1, fpk.BackwardEuler(3), 1e-2},
		{"mode", driftingMode(1, 0.5, 1), fpk.RT1, fpk.BDF2(1), 1e-3},
		{"mode", driftingMode(0.5, 1, 1), fpk.RT2, unset, 1e-5},
		{"mode", driftingMode(0.5, 1, 1), fpk.RT0, exactly, 3e-2},
		{"disc", discMode(0.5, 1), fpk.RT1, unset, 1e-3},
		{"inward corner", inwardCorner(0.5), fpk.BDM2, unset, 1e-4},
		{"changing wall", changingWall(0.5), fpk.RT1, fpk.BackwardEuler(10), 1e-4},
		{"point mass", waitingPoint(1e-6), fpk.RT1, unset, 1e-3},
		{"point mass", carriedPoint(0.002, 20), fpk.BDFM2, fpk.BDF2(5), 1e-2},
		{"pile", pile(200), fpk.RT1, unset, 1e-3},
		{"thin layer", thinLayer(1e-7), fpk.RT1, unset, 1e-4},
		{"membrane", membrane(0.412, 0.415, 0.003), fpk.RT1, unset, 1e-2},
		{"torus", torus(), fpk.RT1, unset, 2e-3},
		{"shaken", shaken(), fpk.RT1, unset, 1e-3},
		{"line, layer", onLine(thinLayer(1e-9)), fpk.RT1, unset, 1e-6},
		{"line, step", onLine(step(0.5, 1e-4)), fpk.RT1, fpk.BDF2(4), 1e-4},
		{"reaction layer", reactionLayer(1e8), fpk.RT2, unset, 1e-5},
		{"tempered", remembering(fpk.Tempered(3), 2), fpk.RT1, fpk.BackwardEuler(2), 1e-3},
	}
	cases = some(cases)
	for _, c := range cases {
		m := fpk.Method{Mesh: c.mesh(8), Element: c.element, Time: c.time, Tolerance: c.tolerance}
		s := solve(t, c.problem, m)
		used, a, off := s.Method(), fpk.Must(s.Accuracy()), c.errorOf(s.Final().U)
		t.Logf("%-14s %5v %g: %6d triangles, %v, true error %.2e, %v", c.name, c.element, c.tolerance, used.Mesh.NumTriangles(), used.Time, off, a)
		if !(off <= 2*c.tolerance && off > c.tolerance/10 && a.Space+a.Time <= c.tolerance) {
			t.Errorf("%s, %v: the error is %.2e for a tolerance of %g; %v", c.name, c.element, off, c.tolerance, a)
		}
		if used.Tolerance != 0 || used.Element != c.element || c.time != unset && used.Time.Order() != c.time.Order() || used.Time.Steps() < c.time.Steps() {
			t.Errorf("%s: asked for %+v, and used %+v", c.name, m, used)
		}
	}
}

func TestTheNarrowExitAtAToleranceIsRight(t *testing.T) {
	long(t)
	p, room := narrowExit()
	s := solve(t, p, fpk.Method{Mesh: room, Tolerance: 1e-3})
	mass, used := s.Mass(), s.Method()
	if got := fmt.Sprintf("%.3g", mass.Final()); got != "0.0417" || used.Mesh.NumTriangles() > 3600 || len(mass.Warnings)+len(s.Warnings()) > 0 {
		t.Errorf("the mass is %s on %d triangles, with %q", got, used.Mesh.NumTriangles(), mass.Warnings)
	}
	near(t, "the mass by the method that was used", solve(t, p, used).Final().U.Integral(), mass.Final(), 1e-9)
}

// Uniform refinement would give the order 1 here, where RT1 has 2 for smooth solutions.
func TestAdaptedMeshesKeepTheFullOrder(t *testing.T) {
	long(t)
	k := changingWall(1)
	var sizes, errs [2]float64
	for i, tolerance := range []float64{2e-4, 1e-5} {
		u := fpk.Must(fpk.SteadyState(fpk.Problem{T: 1, Boundary: k.problem.Boundary}, fpk.Method{Mesh: k.mesh(2), Tolerance: tolerance})).U
		sizes[i], errs[i] = float64(u.Mesh().NumTriangles()), k.errorOf(u)
	}
	if order := 2 * math.Log(errs[0]/errs[1]) / math.Log(sizes[1]/sizes[0]); !(order > 1.9 && errs[1] < 2e-5) {
		t.Errorf("errors %.2e on %v triangles give the order %.2f", errs, sizes, order)
	}
}

// The jumps of u between triangles are an error in space, which no number of steps lowers.
func TestStepsAreNotBlamedForTheMesh(t *testing.T) {
	long(t)
	p := fpk.Problem{
		Alpha: 0.8, T: 0.036, Force: func(x, y float64) (float64, float64) { return -60 * y, 60 * x },
		Initial: func(x, y float64) float64 { return math.Exp(-30 * ((x-0.5)*(x-0.5) + y*y)) },
	}
	s := solve(t, p, fpk.Method{Mesh: mesh.Rectangle(-1, -1, 1, 1, 6, 6), Time: fpk.BackwardEuler(200), Tolerance: 0.02})
	limit := solve(t, p, fpk.Method{Mesh: s.Method().Mesh, Time: exactly}).Final().U
	near(t, "the error in time", fpk.Must(s.Accuracy()).Time, s.Final().U.Sub(limit).Norm()/limit.Norm(), 0.02)
}

func TestAToleranceFindsAPulseThatStepsMiss(t *testing.T) {
	long(t)
	p := filled(0.5, fpk.RLSource(product(constant(1), burst(0.3037, 3e-5))))
	near(t, "mass", solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(2), Tolerance: 1e-3}).Final().U.Integral(), 2, 1e-3)
}

func TestAToleranceOutOfReachSaysWhy(t *testing.T) {
	long(t)
	for want, a := range map[string]attempt{
		"1e-06 cannot be met: the estimated error is 0.0|RT0 on|triangles, where the limit is|fpk.RT2": func(_ *fpk.Problem, m *fpk.Method) {
			m.Element, m.Tolerance = fpk.RT0, 1e-6
		},
		"cannot be met|BackwardEuler(40)|steps, where the limit is 20000000": func(p *fpk.Problem, m *fpk.Method) {
			*p, m.Tolerance = filled(1, fpk.CaputoSource(func(_, _, t float64) float64 { return t })), 1e-10*5
		},
		"cannot be met|round-off|lower Problem.T": func(p *fpk.Problem, m *fpk.Method) { p.Alpha, p.T, m.Tolerance = 1, 1e3, 1e-3 },
	} {
		_, err := a.run()
		says(t, "the error", fmt.Sprint(err), want)
	}
	t.Setenv("FPK_MEMORY_GB", "0.03")
	_, err := fpk.Solve(example1(0.5), fpk.Method{Mesh: mesh.UnitSquare(8), Tolerance: 1e-4})
	says(t, "the error", fmt.Sprint(err), "cannot be met: the estimated error is 0.00|30 MB")
}

func TestRefiningShowsProgressAndCanBeCancelled(t *testing.T) {
	var task *progress.Task
	progress.Watch(func(started *progress.Task) { task = started })
	defer progress.Watch(nil)
	for _, inTime := range []bool{true, false} {
		ctx, cancel := context.WithCancel(t.Context())
		var late atomic.Int64
		p := pile(30).problem
		p.Force = func(_, _ float64) (float64, float64) {
			if task.Fraction() > 0 {
				cancel()
				late.Add(1)
			}
			return 30, 0
		}
		m := fpk.Method{Mesh: mesh.UnitSquare(8), Tolerance: 1e-4}
		var err error
		if inTime {
			_, err = fpk.SolveContext(ctx, p, m)
		} else {
			_, err = fpk.SteadyStateContext(ctx, p, m)
		}
		if cancel(); !errors.Is(err, context.Canceled) || late.Load() > 2000 || task.Label != "Refining to the tolerance" {
			t.Errorf("%q returned %v, %d calls after it was cancelled", task.Label, err, late.Load())
		}
	}
}
