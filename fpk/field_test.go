package fpk_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func indicator(in bool) float64 {
	if in {
		return 1
	}
	return 0
}

func TestProjectionOfJumpsThatCutTriangles(t *testing.T) {
	long(t)
	r, m := rand.New(rand.NewPCG(1, 6)), mesh.UnitSquare(16)
	for i := range 12 {
		radius := 0.02 + 0.3*r.Float64()
		cx, cy := 0.35+0.3*r.Float64(), 0.35+0.3*r.Float64()
		disc := fpk.Must(fpk.Project(m, allElements[i%3], func(x, y float64) float64 { return indicator((x-cx)*(x-cx)+(y-cy)*(y-cy) < radius*radius) }))
		near(t, fmt.Sprint("the mass of a disc of radius ", radius), disc.Integral(), math.Pi*radius*radius, 1e-4)
		strip := fpk.Must(fpk.Project(m, allElements[i%3], func(x, _ float64) float64 { return indicator(x < cx) }))
		near(t, "the mass of a strip", strip.Integral(), cx, 1e-4)
		// Pythagoras holds only if the projection is orthogonal.
		rest := fpk.Must(strip.DistanceTo(func(x, _ float64) float64 { return indicator(x < cx) }))
		near(t, "the squared norm of a strip", math.Pow(strip.Norm(), 2)+rest*rest, cx, 1e-4)
	}
}

func TestProjectionFindsANarrowPeak(t *testing.T) {
	const width = 0.002
	f := fpk.Must(fpk.Project(mesh.UnitSquare(2), fpk.RT1, func(x, y float64) float64 {
		return math.Exp(-((x-0.3)*(x-0.3) + (y-0.61)*(y-0.61)) / (2 * width * width))
	}))
	near(t, "mass", f.Integral(), 2*math.Pi*width*width, 1e-6)
}

func TestSourceWithAJump(t *testing.T) {
	long(t)
	p := fpk.Problem{Alpha: 0.5, T: 1, Initial: constant(0), Boundary: closed}
	p.Source = fpk.RLSource(func(x, y, _ float64) float64 { return indicator(math.Hypot(x-0.4, y-0.5) < 0.21) })
	near(t, "mass", solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(16), Time: fpk.BackwardEuler(3)}).Mass().Final(), math.Pi*0.21*0.21, 2e-3)
}

// With the sides reflecting, the mean of u over each vertical line is linear in x.
func TestBoundaryDataThatJumpInsideAnEdge(t *testing.T) {
	step := fpk.Dirichlet(func(_, y, _ float64) float64 { return indicator(y < 0.3) })
	p := fpk.Problem{Boundary: fpk.Boundary{"left": step, "top": fpk.Reflecting, "bottom": fpk.Reflecting}}
	near(t, "mass", fpk.Must(fpk.SteadyState(p, fpk.Method{Mesh: mesh.UnitSquare(8)})).U.Integral(), 0.15, 1e-6)
}

// On a fine mesh a smooth source is first sampled at the centroids alone. That
// must hide neither a pulse nor a jump that moves within the triangles.
func TestSourcesOnAFineMesh(t *testing.T) {
	long(t)
	smooth := func(x, y, t float64) float64 { return 1 / (1 + (x-t)*(x-t) + y) }
	for name, f := range map[string]func(x, y, t float64) float64{
		"smooth": smooth,
		"pulse": func(x, y, t float64) float64 {
			return smooth(x, y, 0) + indicator(math.Abs(t-0.26) < 0.02 && x < 0.4+t/20)
		},
	} {
		p := example1(0.5)
		p.Source = fpk.CaputoSource(f)
		m := fpk.Method{Mesh: mesh.UnitSquare(64), Element: fpk.RT0, Time: fpk.BackwardEuler(120)}
		fast := solve(t, p, m)
		m.PlainStepping = true
		plain := solve(t, p, m)
		for _, n := range []int{1, 60, 61, 62, 63, 64, 120} {
			a, b := fpk.Must(fast.Step(n)).U, fpk.Must(plain.Step(n)).U
			if d := a.Sub(b).Norm() / b.Norm(); !(d < 1e-9) || !fast.Stats().Reduced {
				t.Errorf("%s, step %d: off by %.1e with %+v", name, n, d, fast.Stats())
			}
		}
	}
}

func TestDataThatGrowByManyOrders(t *testing.T) {
	p := fpk.Problem{Alpha: 0.6, T: 1, Initial: constant(0)}
	p.Boundary = fpk.Boundary{"left": fpk.Dirichlet(func(_, y, t float64) float64 { return math.Exp(20*t) * math.Sin(9*y*t) })}
	m := fpk.Method{Mesh: mesh.UnitSquare(8), Time: fpk.BackwardEuler(400)}
	fast := solve(t, p, m)
	m.PlainStepping = true
	plain := solve(t, p, m)
	for _, n := range []int{1, 10, 100, 400} {
		a, b := fpk.Must(fast.Step(n)).U, fpk.Must(plain.Step(n)).U
		if d := a.Sub(b).Norm() / b.Norm(); !(d < 1e-9) || !fast.Stats().Reduced {
			t.Errorf("step %d: off by %.1e with %+v", n, d, fast.Stats())
		}
	}
}

func TestShortPulseIsNotMissed(t *testing.T) {
	long(t)
	p := fpk.Problem{Alpha: 1, T: 1, Initial: constant(0), Boundary: closed}
	p.Source = fpk.CaputoSource(func(x, _, t float64) float64 { return x * indicator(math.Abs(t-0.777) < 1e-4) })
	near(t, "mass", solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(4), Time: fpk.BackwardEuler(1000)}).Mass().Final(), 0.5e-3, 1e-11)
}

func TestDistanceBetweenMeshes(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 6))
	a, b := shuffled(r, mesh.UnitSquare(7), 0.03), shuffled(r, mesh.UnitSquare(11), 0.02)
	f := fpk.Must(fpk.Project(a, fpk.RT2, func(x, y float64) float64 { return x*y + x }))
	g := fpk.Must(fpk.Project(b, fpk.RT1, func(x, _ float64) float64 { return x }))
	near(t, "distance", fpk.Must(f.DistanceToField(g)), 1.0/3, 1e-12)
	near(t, "distance back", fpk.Must(g.DistanceToField(f)), 1.0/3, 1e-12)
	near(t, "distance of gradients", fpk.Must(f.Gradient().DistanceToFlux(g.Gradient())), math.Sqrt(2.0/3), 1e-12)

	// Steps at x = 1/2 and x = 1/3 differ on a strip that neither mesh has.
	half := fpk.Must(fpk.Project(mesh.UnitSquare(2), fpk.RT0, func(x, _ float64) float64 { return indicator(x < 0.5) }))
	third := fpk.Must(fpk.Project(mesh.UnitSquare(3), fpk.RT0, func(x, _ float64) float64 { return indicator(x < 1.0/3) }))
	near(t, "distance of steps", fpk.Must(half.DistanceToField(third)), math.Sqrt(1.0/6), 1e-12)

	if _, err := f.DistanceToField(fpk.Must(fpk.Project(mesh.Rectangle(0, 0, 1.1, 1, 20, 20), fpk.RT0, mode))); err == nil {
		t.Error("fields on different domains were compared")
	}
}

func TestFortinCommutesWithTheDivergence(t *testing.T) {
	m := shuffled(rand.New(rand.NewPCG(3, 6)), mesh.UnitSquare(5), 0.04)
	for _, e := range allElements {
		w := fpk.Must(fpk.Fortin(m, e, func(x, y float64) (float64, float64) { return math.Sin(3*x + y), math.Exp(x * y) }))
		div := fpk.Must(fpk.Project(m, e, func(x, y float64) float64 { return 3*math.Cos(3*x+y) + x*math.Exp(x*y) }))
		if d := w.Divergence().Sub(div).Norm(); !(d < 1e-11) {
			t.Errorf("%v: div Π w - P div w has norm %.1e", e, d)
		}
		if d := fpk.Must(fpk.Fortin(m, e, func(x, y float64) (float64, float64) { return 1 + x, y })); !(fpk.Must(d.DistanceTo(func(x, y float64) (float64, float64) { return 1 + x, y })) < 1e-13) {
			t.Errorf("%v changes a field of its own space", e)
		}
	}
}

func TestEachTriangleBalances(t *testing.T) {
	for _, e := range allElements {
		s := solve(t, example1(1), fpk.Method{Mesh: mesh.UnitSquare(4), Element: e, Time: fpk.BackwardEuler(50)})
		before, after := fpk.Must(s.Step(2)), fpk.Must(s.Step(3))
		for k := range 32 {
			out := after.Flux.OutOf(k, 0) + after.Flux.OutOf(k, 1) + after.Flux.OutOf(k, 2)
			near(t, fmt.Sprint(e, ": the outflow of triangle ", k), out, (before.U.IntegralOver(k)-after.U.IntegralOver(k))/0.01, 1e-8)
		}
	}
}

func TestTimeLevels(t *testing.T) {
	long(t)
	for _, scheme := range []fpk.Scheme{fpk.BackwardEuler(1), fpk.BDF2(1), fpk.BackwardEuler(50), fpk.BDF2(50), fpk.ExactInTime()} {
		s := solve(t, example1(0.5), fpk.Method{Mesh: mesh.UnitSquare(4), Time: scheme})
		value := fpk.Must(s.ValueAt(0.3, 0.4))
		moment := fpk.Must(s.Moment(constant(2)))
		for n, at := range s.Times() {
			state := fpk.Must(s.At(at))
			near(t, "ValueAt", value.Values[n], state.U.At(0.3, 0.4), 1e-12)
			near(t, "Moment", moment.Values[n], 2*state.U.Integral(), 1e-12)
			near(t, "Step", fpk.Must(s.Step(n)).Flux.Norm(), state.Flux.Norm(), 1e-12)
		}
		near(t, "the mass at 0", fpk.Must(s.At(0)).U.Integral(), 1.0/36, 1e-13)
		if scheme.Steps() == 50 {
			near(t, "between steps", fpk.Must(s.At(0.1025)).U.At(0.3, 0.4), 0.75*value.Values[10]+0.25*value.Values[11], 1e-12)
		}
		for _, at := range []float64{-1e-9, 0.5001, math.NaN()} {
			if _, err := s.At(at); err == nil {
				t.Errorf("%v: At(%v) gave no error", scheme, at)
			}
		}
		if u := s.Final().U.At(1.01, 0.5); !math.IsNaN(u) {
			t.Errorf("u outside the domain is %v", u)
		}
	}
}

func TestCombination(t *testing.T) {
	m := mesh.UnitSquare(3)
	x := fpk.Must(fpk.Project(m, fpk.RT1, func(x, _ float64) float64 { return x }))
	yy := fpk.Must(fpk.Project(mesh.UnitSquare(3), fpk.RT2, func(_, y float64) float64 { return y * y }))
	sum := fpk.Combination([]float64{2, 3, -1, 0.5}, []fpk.Field{x, x, yy, x})
	if gap := fpk.Must(sum.DistanceTo(func(x, y float64) float64 { return 5.5*x - y*y })); !(gap < 1e-14) {
		t.Errorf("the sum is off by %v", gap)
	}
	if got := x.Integral(); math.Abs(got-0.5) > 1e-15 {
		t.Errorf("the first field has changed: its integral is %v", got)
	}
	if fpk.Combination(nil, nil).Mesh() != nil || fpk.Combination([]float64{1, 1}, []fpk.Field{x, {}}).Mesh() != nil {
		t.Error("a sum of no fields, or with an empty one, is not empty")
	}
	defer func() {
		if recover() == nil {
			t.Error("too few weights were accepted")
		}
	}()
	fpk.Combination([]float64{1}, []fpk.Field{x, x})
}
