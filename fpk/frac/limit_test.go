package frac

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLimitsOfPowers(t *testing.T) {
	for _, alpha := range []float64{0.05, 0.3, 0.5, 0.9, 0.99, 1} {
		for _, start := range []float64{0, 1, -300} {
			for _, p := range []float64{alpha, alpha + 0.01, 1, 2, 2.5, 8, 30} {
				want := 0.0
				if p == alpha {
					want = 3 * math.Gamma(1+alpha)
				}
				f := func(t float64) float64 { return start + 3*math.Pow(t, p) }
				expect(t, want, 1e-10*want, "Caputo", alpha, start, p)(Caputo(alpha, f, 0))
				if start == 0 || alpha == 1 {
					expect(t, want, 1e-10*want, "RiemannLiouville", alpha, start, p)(RiemannLiouville(alpha, f, 0))
				}
			}
			if got, err := Caputo(alpha, func(t float64) float64 { return start + math.Pow(t, alpha-0.01) + t }, 0); err == nil {
				t.Errorf("order %v from %v: got %v for an infinite limit", alpha, start, got)
			}
		}
		if alpha < 1 {
			f := func(t float64) float64 { return math.Pow(t, -alpha) + 1 }
			expect(t, math.Gamma(1-alpha), 1e-10, "Integral", alpha)(Integral(alpha, f, 0))
			expect(t, 0, 0, "Integral", alpha)(Integral(alpha+0.1, f, 0))
			expect(t, 0, 0, "Integral", alpha)(Integral(7, f, 0))
		}
	}
	expect(t, 0, 0, "Integral of log")(Integral(0.5, math.Log, 0))
	expect(t, 0, 0, "Caputo of order 0")(Caputo(0, math.Cos, 0))
	expect(t, 1, 0, "RiemannLiouville of order 0")(RiemannLiouville(0, math.Cos, 0))
}

func TestLimitsOfSmoothFunctions(t *testing.T) {
	for name, c := range map[string]struct {
		f     func(float64) float64
		slope float64
	}{
		"constant":     {func(float64) float64 { return 3 }, 0},
		"sin":          {math.Sin, 1},
		"cos":          {math.Cos, 0},
		"exp":          {math.Exp, 1},
		"cancelling":   {func(t float64) float64 { return 0.3 * (math.Exp(t) - 1) }, 0.3},
		"more so":      {func(t float64) float64 { return math.Exp(t) - 1 - t }, 0},
		"1 - cos":      {func(t float64) float64 { return 1 - math.Cos(t) }, 0},
		"fast":         {func(t float64) float64 { return 2 + math.Sin(1e6*t) }, 1e6},
		"fast decay":   {func(t float64) float64 { return math.Exp(-1e9 * t) }, -1e9},
		"slow":         {func(t float64) float64 { return math.Exp(-1e-9 * t) }, -1e-9},
		"flat":         {func(t float64) float64 { return math.Exp(-1 / t) }, 0},
		"short-lived":  {func(t float64) float64 { return math.Sqrt(0.01 - t) }, -5},
		"late ramp":    {func(t float64) float64 { return 1 + max(0, t-1e-4) }, 0},
		"early kink":   {func(t float64) float64 { return 1 + max(t, 2*t-1e-3) }, 1},
		"early cutoff": {func(t float64) float64 { return 1 + min(t, 1e-3) }, 1},
	} {
		expect(t, c.slope, 1e-9*math.Abs(c.slope), name+", order 1")(Caputo(1, c.f, 0))
		for _, alpha := range []float64{0.01, 0.5, 0.999} {
			expect(t, 0, 0, name, alpha)(Caputo(alpha, c.f, 0))
		}
	}
}

func TestLimitsOfSumsOfPowers(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 200 {
		alpha, lambda := 0.1+0.85*r.Float64(), math.Pow(10, 4*r.Float64()-1)
		u := func(t float64) float64 { return MittagLeffler(alpha, 1, -lambda*math.Pow(t, alpha)) }
		expect(t, -lambda, 1e-7*lambda, "relaxation", alpha, lambda)(Caputo(alpha, u, 0))
		b := 4*r.Float64() - 2
		v := func(t float64) float64 { return 1 + math.Pow(t, alpha) + b*t + t*t }
		expect(t, math.Gamma(1+alpha), 1e-7, "three powers", alpha, b)(Caputo(alpha, v, 0))
		w := func(t float64) float64 { return 1 + math.Pow(t, alpha+0.2) + b*math.Sin(t) }
		expect(t, 0, 0, "higher powers", alpha, b)(Caputo(alpha, w, 0))
	}
}

func BenchmarkCaputo(b *testing.B) {
	for name, at := range map[string]float64{"at 0": 0, "at 1": 1} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _ = Caputo(0.5, func(t float64) float64 { return t * t }, at)
			}
		})
	}
}
