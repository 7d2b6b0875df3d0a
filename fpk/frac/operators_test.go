package frac

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func expect(t *testing.T, want, tolerance float64, name string, arguments ...float64) func(float64, error) {
	return func(got float64, err error) {
		t.Helper()
		if err != nil || !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%s%v = %v, %v; want %v (off by %.1e, allowed %.1e)", name, arguments, got, err, want, got-want, tolerance)
		}
	}
}

func TestPowers(t *testing.T) {
	for _, p := range []float64{-0.999, -0.9, -0.5, 0, 0.01, 0.3, 1, 2.5, 30} {
		f := func(t float64) float64 { return math.Pow(t, p) }
		for _, at := range []float64{1e-9, 0.7, 1e6} {
			exact := func(nu float64) float64 {
				return math.Gamma(p+1) * reciprocalGamma(sum(p+1, nu)) * math.Pow(at, p+nu)
			}
			for _, nu := range []float64{0, 1e-9, 0.01, 0.5, 1 - 1e-9, 1, 1.5, 2, 7.3} {
				expect(t, exact(nu), 1e-12*exact(nu), "Integral", nu, p, at)(Integral(nu, f, at))
				if nu > 1 {
					continue
				}
				tolerance := 1e-11 * max(math.Pow(at, p-nu), math.Abs(exact(-nu)))
				expect(t, exact(-nu), tolerance, "RiemannLiouville", nu, p, at)(RiemannLiouville(nu, f, at))
				if p > 0 {
					shifted := func(t float64) float64 { return f(t) + f(at) }
					expect(t, exact(-nu), tolerance, "Caputo", nu, p, at)(Caputo(nu, shifted, at))
				}
			}
		}
	}
}

func TestRelaxation(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 60 {
		alpha, lambda, at := 0.05+0.95*r.Float64(), math.Pow(10, 6*r.Float64()-1), 0.1+r.Float64()
		u := func(t float64) float64 { return MittagLeffler(alpha, 1, -lambda*math.Pow(t, alpha)) }
		expect(t, -lambda*u(at), 1e-11, "Caputo", alpha, lambda, at)(Caputo(alpha, u, at))
		kernel := func(t float64) float64 {
			return math.Pow(t, alpha-1) * MittagLeffler(alpha, alpha, -lambda*math.Pow(t, alpha))
		}
		expect(t, u(at), 1e-12*u(at), "Integral", alpha, lambda, at)(Integral(1-alpha, kernel, at))
	}
}

func TestJumpsKinksAndWaves(t *testing.T) {
	for _, nu := range []float64{0.1, 0.5, 0.9} {
		for _, c := range []float64{1e-7, 0.3, 0.5, 0.75, 0.999} {
			step := func(t float64) float64 { return max(0, math.Copysign(1, t-c)) }
			ramp := func(t float64) float64 { return max(0, t-c) }
			power := func(p float64) float64 { return math.Pow(1-c, p) / math.Gamma(1+p) }
			expect(t, power(nu), 1e-11, "Integral of a step", nu, c)(Integral(nu, step, 1))
			expect(t, power(-nu), 1e-11*power(-nu), "Caputo of a step", nu, c)(Caputo(nu, step, 1))
			expect(t, power(1-nu), 1e-11, "Caputo of a ramp", nu, c)(Caputo(nu, ramp, 1))
			expect(t, 0, 0, "Integral up to a step", nu, c)(Integral(nu, step, c))
		}
	}
	wave := func(t float64) float64 { return math.Cos(1000 * t) }
	expect(t, math.Sin(1000)/1000, 1e-12, "Integral of a wave")(Integral(1, wave, 1))
	expect(t, -1000*math.Sin(1000), 1e-7, "Caputo of a wave")(Caputo(1, wave, 1))
	// The half-integral of log t is 2 √(t/π) (log 4t - 2).
	expect(t, 2*math.Sqrt(3/math.Pi)*(math.Log(12)-2), 1e-12, "Integral of log")(Integral(0.5, math.Log, 3))
	expect(t, 0, 0, "Integral at 0")(Integral(0.5, math.Cos, 0))
	expect(t, 0, 0, "Caputo of a constant")(Caputo(0.5, func(float64) float64 { return 3 }, 1))
}

func TestOperatorErrors(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for _, c := range []struct {
		operator func(float64, func(float64) float64, float64) (float64, error)
		order    float64
		f        func(float64) float64
		at       float64
		want     string
	}{
		{Integral, -1, math.Sin, 1, "order is -1"},
		{Caputo, 1.5, math.Sin, 1, "order is 1.5"},
		{RiemannLiouville, math.NaN(), math.Sin, 1, "order is NaN"},
		{Integral, 0.5, nil, 0, "nil"},
		{Caputo, 0.5, nil, 1, "nil"},
		{Caputo, 0.5, math.Sin, -1, "t is -1"},
		{Caputo, 0.7, math.Sqrt, 0, "infinite at t = 0: f changes like t^0.5"},
		{Caputo, 0.5, math.Ceil, 0, "like t^0 there"},
		{Caputo, 0.5, func(float64) float64 { return r.Float64() }, 0, "no limit"},
		{Caputo, 1, func(t float64) float64 { return t * (2 + math.Sin(math.Log(t+1e-300))) }, 0, "no limit"},
		{Caputo, 1, func(t float64) float64 { return t * math.Log(t+1e-300) }, 0, "at t = 0"},
		{RiemannLiouville, 0.5, math.Cos, 0, "f(0) is 1 and not 0"},
		{RiemannLiouville, 0.5, nil, 0, "nil"},
		{Integral, 2, func(t float64) float64 { return 1 / t }, 0, "not integrable"},
		{Integral, 0.5, math.Sin, math.Inf(1), "t is +Inf"},
		{Integral, 0.2, func(t float64) float64 { return 1 / math.Sqrt(t) }, 0, "like t^-0.5"},
		{Caputo, 0.5, math.Log, 1, "f(0) is -Inf"},
		{Integral, 0.5, math.Asin, 2, "is NaN"},
		{Integral, 0.5, func(t float64) float64 { return 1 / t }, 1, "not integrable"},
		{Integral, 0.5, func(t float64) float64 { return math.Pow(t, -1.1) }, 1, "not integrable"},
		{Integral, 0.5, func(float64) float64 { return r.Float64() }, 1, "noisy"},
		{Caputo, 0.7, func(t float64) float64 { return math.Sqrt(1 - t) }, 1, "singular"},
	} {
		if got, err := c.operator(c.order, c.f, c.at); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, %v; want an error with %q", got, err, c.want)
		}
	}
}
