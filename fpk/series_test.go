package fpk_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// wantCurve compares a series with a function at many times between its levels.
func wantCurve(t *testing.T, name string, s fpk.Series, from, to float64, want func(float64) float64, tolerance float64) {
	t.Helper()
	worst, where := 0.0, 0.0
	for i := range 3001 {
		at := from + (to-from)*float64(i)/3000
		if gap := math.Abs(s.At(at) - want(at)); !(gap <= worst) && !math.IsNaN(worst) {
			worst, where = gap, at
		}
	}
	if !(worst <= tolerance) {
		t.Errorf("%s: off by %.2g at t = %v, want at most %g", name, worst, where, tolerance)
	}
}

func TestSeriesAtByHand(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 12))
	for range 12 {
		c := 0.2 + 0.6*r.Float64()
		for name, f := range map[string]func(float64) float64{
			"a pulse": func(t float64) float64 { return math.Exp(-100 * (t - c) * (t - c)) },
			"a kink":  func(t float64) float64 { return math.Cos(t) - math.Abs(math.Sin(2*(t-c))) },
			"a ramp":  func(t float64) float64 { return min(t, c) },
		} {
			var s fpk.Series
			for _, i := range r.Perm(61) {
				at := float64(i)/60 + 0.002*r.Float64()*float64(min(i, 60-i, 1))
				s.T, s.Values = append(s.T, at), append(s.Values, f(at))
			}
			if name != "a ramp" { // sorting at each call is slow
				slices.Sort(s.T)
				for i, at := range s.T {
					s.Values[i] = f(at)
				}
			}
			wantCurve(t, name, s, 0, 1, f, 1e-4)
		}
	}
	step := fpk.Series{T: []float64{0, 1, 2, 3, 4, 5, 6, 7}, Values: []float64{0, 0, 0, 0, 1, 1, 1, 1}}
	wantCurve(t, "before a jump", step, 0, 3, func(float64) float64 { return 0 }, 1e-12)
	for _, sparse := range []fpk.Series{
		{T: []float64{0.1, 0.5, 2, 8}, Values: []float64{0.5, 0.22, 0.11, 0.05}},
		{T: []float64{0.01, 0.1, 1, 10, 100, 1000}, Values: []float64{0.9, 0.7, 0.4, 0.15, 0.05, 0.02}},
	} {
		for i, from := range sparse.T[:len(sparse.T)-1] {
			a, b := sparse.Values[i], sparse.Values[i+1]
			wantCurve(t, "a few uneven times", sparse, from, sparse.T[i+1], func(float64) float64 { return (a + b) / 2 }, (a-b)/2+0.03)
		}
	}
	repeated := fpk.Series{T: []float64{2, 1, 1}, Values: []float64{4, 1, 3}}
	wantCurve(t, "repeated times", repeated, 1, 2, func(t float64) float64 { return 2 * t }, 1e-15)
	for _, at := range []float64{step.At(-1e-9), step.At(7.0001), step.At(math.NaN()), fpk.Series{}.At(0)} {
		if !math.IsNaN(at) {
			t.Errorf("outside the times the value is %v", at)
		}
	}
}

func TestSeriesAtBesideTheEndOfAPulse(t *testing.T) {
	const end = 3.102
	p := fpk.Problem{Alpha: 0.8, T: 7.5, Initial: constant(0), Boundary: fpk.Boundary{
		"left": fpk.Influx(func(_, _, t float64) float64 { return indicator(t < end) }), "right": fpk.Reflecting,
	}}
	mass := solve(t, p, fpk.Method{Mesh: mesh.Interval(0, 1, 8), Time: exactly, SkipEstimate: true}).Mass()
	wantCurve(t, "the mass", mass, 0, p.T, func(t float64) float64 { return min(t, end) }, 1e-7)
	for i := range mass.T {
		mass.T[i], mass.Values[i] = 60*mass.T[i]+5, 2-3*mass.Values[i]
	}
	wantCurve(t, "in other units", mass, 5, 455, func(t float64) float64 { return 2 - 3*min((t-5)/60, end) }, 1e-6)
	for i, v := range mass.Values {
		mass.Values[i] = math.Exp(v / 10)
	}
	wantCurve(t, "changed otherwise", mass, 5, 455, func(t float64) float64 { return math.Exp(0.2 - 0.3*min((t-5)/60, end)) }, 1e-4)
}

func TestSeriesAtEarlyTimes(t *testing.T) {
	rate := 30.0
	p := fpk.Problem{Alpha: 0.3, T: 1, Initial: constant(1), Reaction: func(_, _ float64) float64 { return rate }, Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting}}
	sol := solve(t, p, fpk.Method{Mesh: mesh.Interval(0, 1, 4), Time: exactly, SkipEstimate: true})
	mass, stale := sol.Mass(), sol.Mass()
	for at := 1e-11; at < 1; at *= 1.7 {
		if got, want := mass.At(at), frac.MittagLeffler(0.3, 1, -rate*math.Pow(at, 0.3)); !(math.Abs(got-want) < 1e-7) {
			t.Errorf("the mass at %v is %v, want %v", at, got, want)
		}
	}
	if rate = 31; !math.IsNaN(stale.At(1e-5)) || stale.At(0.0123) != mass.At(0.0123) {
		t.Errorf("after a change of the problem, the values are %v and %v", stale.At(1e-5), stale.At(0.0123))
	}
	if at := fpk.Must(sol.Outflow("right")).At(0); !math.IsNaN(at) {
		t.Errorf("the outflow at 0 is %v", at)
	}
}

func TestASeriesDoesNotKeepItsSolution(t *testing.T) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for _, scheme := range []fpk.Scheme{exactly, fpk.BDF2(20)} {
		sol := solve(t, fpk.Problem{Alpha: 0.5, T: 1, Initial: constant(1)}, fpk.Method{Mesh: mesh.UnitSquare(24), Time: scheme, SkipEstimate: true})
		kept := []fpk.Series{sol.Mass(), sol.Variance(), fpk.Must(sol.ValueAt(0.3, 0.4)), fpk.Must(sol.Moment(constant(2))), fpk.Must(sol.Outflow("left"))}
		withSolution, m := heap(), sol.Method().Mesh
		runtime.KeepAlive(sol)
		withSeries := heap()
		runtime.KeepAlive(kept)
		if held := withSeries - heap(); held > (withSolution-withSeries)/5 {
			t.Errorf("%v: the series hold %.0f bytes, and the solution %.0f more", scheme, held, withSolution-withSeries)
		}
		runtime.KeepAlive(m)
	}
}
