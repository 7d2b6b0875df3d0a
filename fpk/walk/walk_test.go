package walk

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
	"github.com/fpklab/fpklab/fpk/mesh"
)

func swirl() fpk.Problem {
	return fpk.Problem{
		Alpha: 0.7, T: 0.1, Initial: one,
		Force:    func(x, y float64) (float64, float64) { return 4*y - 2, 2 - 4*x },
		Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting, "right": fpk.Absorbing},
	}
}

func TestResultDependsOnTheSeedAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	positions := func(cores, walkers int, seed uint64) []mesh.Point {
		runtime.GOMAXPROCS(cores)
		return fpk.Must(fpk.Must(Simulate(swirl(), Method{Mesh: mesh.UnitSquare(4), Walkers: walkers, Seed: seed})).Positions(0.1))
	}
	first := positions(1, 300, 7)
	if !slices.Equal(first, positions(5, 300, 7)) {
		t.Error("five cores give other positions than one")
	}
	if !slices.Equal(first, positions(2, 500, 7)[:len(first)]) {
		t.Error("more walkers changed the first ones")
	}
	for _, p := range positions(2, 300, 8) {
		if slices.Contains(first, p) {
			t.Fatal("seeds 7 and 8 share a walker")
		}
	}
}

func TestPathsAndTracksAreTheSameWalkers(t *testing.T) {
	m := mesh.UnitSquare(4)
	r := fpk.Must(Simulate(swirl(), Method{Mesh: m, Walkers: 100}))
	absorbed := 0
	for i, path := range fpk.Must(r.Paths(100)) {
		x, y, err := r.Track(i)
		if err != nil {
			t.Fatal(err)
		}
		for k := range x.T {
			if !slices.Contains(path, mesh.Point{X: x.Values[k], Y: y.Values[k]}) {
				t.Fatalf("walker %d at t = %v is not on its path", i, x.T[k])
			}
		}
		for _, p := range path {
			if _, inside := m.LocateStrictly(p.X, p.Y); !inside {
				t.Fatalf("path %d leaves the domain at %v", i, p)
			}
		}
		if end := path[len(path)-1]; len(x.T) < len(r.Times()) {
			if absorbed++; math.Abs(end.X-1) > 1e-8 {
				t.Errorf("walker %d was absorbed at %v, not on the right wall", i, end)
			}
		}
	}
	if got := fpk.Must(r.Escaped(mesh.Everywhere)).Values[50]; absorbed == 0 || math.Abs(got-float64(absorbed)/100) > 1e-9 {
		t.Errorf("%d of 100 paths were cut short, but %v escaped", absorbed, got)
	}
}

func TestWalkersFromTheRimStartInside(t *testing.T) {
	m := fpk.Must(mesh.Disc(0, 0, 1, 0.5))
	p := fpk.Problem{Alpha: 1, T: 0.01, PointMasses: []fpk.PointMass{{X: math.Cos(0.2), Y: math.Sin(0.2), Mass: 1}}, Boundary: closed}
	for _, path := range fpk.Must(fpk.Must(Simulate(p, Method{Mesh: m, Walkers: 20})).Paths(20)) {
		for _, at := range path {
			if _, inside := m.LocateStrictly(at.X, at.Y); !inside {
				t.Fatalf("a walker is at %v, beyond the walls", at)
			}
		}
	}
}

func TestFinenessShortensSteps(t *testing.T) {
	p := fpk.Problem{Alpha: 1, T: 1, Initial: one, Boundary: closed}
	steps := func(fineness float64) float64 {
		return float64(fpk.Must(Simulate(p, Method{Mesh: mesh.UnitSquare(1), Walkers: 50, Fineness: fineness, Times: []float64{}})).steps)
	}
	if ratio := steps(2) / steps(0); math.Abs(ratio-4) > 0.2 {
		t.Errorf("Fineness 2 takes %v times the steps, want 4", ratio)
	}
}

func TestNoSurvivors(t *testing.T) {
	r := fpk.Must(Simulate(fpk.Problem{Alpha: 1, T: 1e12, Initial: one}, Method{Mesh: mesh.UnitSquare(2), Walkers: 100}))
	x, _ := r.Mean()
	mass, h := r.Mass(), fpk.Must(r.Histogram(1e12, nil))
	if mass.Values[1] != 0 || !(mass.StdErr[1] > 0) || h.U.Integral() != 0 || !math.IsNaN(x.Values[1]) || !math.IsNaN(r.Variance().Values[1]) {
		t.Errorf("mass %v ± %v, histogram %v, mean %v", mass.Values[1], mass.StdErr[1], h.U.Integral(), x.Values[1])
	}
	if lower, upper := mass.Band(2); lower.Values[1] != -2*mass.StdErr[1] || upper.Values[1] != 2*mass.StdErr[1] {
		t.Errorf("the band is from %v to %v", lower.Values[1], upper.Values[1])
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

func TestRefusals(t *testing.T) {
	jump := func(at, by float64) func(x, y float64) float64 {
		return func(x, y float64) float64 { return 1 + by*max(0, math.Copysign(1, x-at)) }
	}
	for _, c := range []struct {
		want   string
		change func(*fpk.Problem, *Method)
	}{
		{"Alpha", func(p *fpk.Problem, _ *Method) { p.Alpha = 1.5 }},
		{"Source", func(p *fpk.Problem, _ *Method) {
			p.Source = fpk.CaputoSource(func(x, y, t float64) float64 { return 1 })
		}},
		{"Dirichlet", func(p *fpk.Problem, _ *Method) {
			p.Boundary["top"] = fpk.Dirichlet(func(x, y, t float64) float64 { return 1 })
		}},
		{"Influx", func(p *fpk.Problem, _ *Method) {
			p.Boundary["top"] = fpk.Influx(func(x, y, t float64) float64 { return 1 })
		}},
		{"inward at the Outlet", func(p *fpk.Problem, m *Method) { p.Boundary["top"], m.Walkers = fpk.Outlet, 100 }},
		{"do not match", func(p *fpk.Problem, _ *Method) { p.Boundary["top"] = fpk.Periodic }},
		{"across the Periodic", func(p *fpk.Problem, m *Method) {
			p.Boundary, p.Diffusivity, m.Mesh = fpk.Boundary{mesh.Everywhere: fpk.Periodic}, math.Hypot, mesh.Interval(1, 2, 1)
		}},
		{"Tempered(1e+09)", func(p *fpk.Problem, _ *Method) { p.Memory = fpk.Tempered(1e9) }},
		{"Reaction is -1", func(p *fpk.Problem, _ *Method) { p.Reaction = constant(-1) }},
		{"Driving is (NaN", func(p *fpk.Problem, _ *Method) {
			p.Driving = func(x, y, t float64) (float64, float64) { return math.Sqrt(0.05 - t), 0 }
		}},
		{"bottom", func(p *fpk.Problem, _ *Method) { p.Boundary["floor"] = fpk.Absorbing }},
		{"nowhere negative", func(p *fpk.Problem, _ *Method) { p.Initial = func(x, y float64) float64 { return x - 0.01 } }},
		{"no positive", func(p *fpk.Problem, _ *Method) { p.Initial = func(x, y float64) float64 { return 0 } }},
		{"Initial is NaN", func(p *fpk.Problem, _ *Method) { p.Initial = func(x, y float64) float64 { return math.Sqrt(x - y) } }},
		{"outside", func(p *fpk.Problem, _ *Method) { p.PointMasses = pointAt(2, 0) }},
		{"mass -1", func(p *fpk.Problem, _ *Method) { p.PointMasses = []fpk.PointMass{{X: 0.5, Y: 0.5, Mass: -1}} }},
		{"Diffusivity is -", func(p *fpk.Problem, _ *Method) { p.Diffusivity = func(x, y float64) float64 { return -x } }},
		{"jumps", func(p *fpk.Problem, _ *Method) { p.Diffusivity = jump(0.5, 1e6) }},
		{"jumps", func(p *fpk.Problem, _ *Method) { p.Diffusivity = jump(0.3137, 0.01) }},
		{"Potential jumps", func(p *fpk.Problem, _ *Method) { p.Potential = jump(0.5, 2) }},
		{"drift is", func(p *fpk.Problem, _ *Method) { p.Potential = func(x, y float64) float64 { return math.Log(x - y) } }},
		{"too many steps", func(p *fpk.Problem, m *Method) { p.T, p.Force, p.Boundary, m.Walkers = 1e12, nil, closed, 1e6 }},
		{"Mesh", func(_ *fpk.Problem, m *Method) { m.Mesh = nil }},
		{"Walkers is -1", func(_ *fpk.Problem, m *Method) { m.Walkers = -1 }},
		{"GB", func(_ *fpk.Problem, m *Method) { m.Walkers = math.MaxInt }},
		{"Fineness", func(_ *fpk.Problem, m *Method) { m.Fineness = math.NaN() }},
		{"Times[1]", func(_ *fpk.Problem, m *Method) { m.Times = []float64{0.05, 0.01} }},
		{"Times[0]", func(_ *fpk.Problem, m *Method) { m.Times = []float64{3} }},
	} {
		p, m := swirl(), Method{Mesh: mesh.UnitSquare(2), Walkers: 10, Times: []float64{}}
		c.change(&p, &m)
		_, err := Simulate(p, m)
		wantError(t, err, c.want)
	}
}

func TestBadQuestions(t *testing.T) {
	r := fpk.Must(Simulate(swirl(), Method{Mesh: mesh.UnitSquare(2), Walkers: 10}))
	_, err := r.Histogram(0.0333, nil)
	wantError(t, err, "nearest time, 0.034,")
	_, err = r.Positions(math.NaN())
	wantError(t, err, "t is NaN")
	_, err = r.Paths(11)
	wantError(t, err, "10 walkers")
	_, _, err = r.Track(10)
	wantError(t, err, "no walker 10")
	_, err = r.Escaped("exit")
	wantError(t, err, "right")
	_, err = r.Moment(func(x, y float64) float64 { return math.Log(-x) })
	wantError(t, err, "weight is NaN")
	if _, err = r.Positions(0.034); err != nil {
		t.Error(err)
	}
}

// A walker with endless steps ahead of it stops soon after the context ends.
func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls atomic.Int64
	p := fpk.Problem{Alpha: 1, T: 1e9, Initial: one, Boundary: closed, Force: func(x, y float64) (float64, float64) {
		if calls.Add(1) == 200_000 {
			cancel()
		}
		return 1, 0
	}}
	_, err := SimulateContext(ctx, p, Method{Mesh: mesh.UnitSquare(1)})
	if !errors.Is(err, context.Canceled) || calls.Load() > 210_000 {
		t.Errorf("got %v after %d calls", err, calls.Load())
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if v := recover(); !strings.Contains(fmt.Sprint(v), "my mistake") {
			t.Errorf("recovered %v", v)
		}
	}()
	p := swirl()
	p.Force = func(x, y float64) (float64, float64) { panic("my mistake") }
	_, _ = Simulate(p, Method{Mesh: mesh.UnitSquare(1)})
}

func BenchmarkSimulate(b *testing.B) {
	for b.Loop() {
		fpk.Must(Simulate(swirl(), Method{Mesh: mesh.UnitSquare(16)}))
	}
}
