package fpk_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func TestSteadyStateCountsWhatASourceLeaves(t *testing.T) {
	type signal = func(t float64) float64
	everywhere := func(g signal) func(x, y, t float64) float64 { return product(constant(1), g) }
	rate := func(g signal) fpk.Source { return fpk.RLSource(everywhere(g)) }
	caputo := func(g signal) fpk.Source { return fpk.CaputoSource(everywhere(g)) }
	fading := func(t float64) float64 { return math.Exp(-t) }
	power := func(p float64) signal { return func(t float64) float64 { return math.Pow(1+t, -p) } }
	pair := func(x, y float64) float64 { return spot(0.25, 0.3, 0.1)(x, y) - spot(0.7, 0.6, 0.04)(x, y) }
	cases := []struct {
		name       string
		alpha, end float64
		source     fpk.Source
		mass       float64 // that is added
		refusal    string
	}{
		{"a rate that stops", 0, 10, rate(burst(1, 4)), 1, ""},
		{"a rate that goes on", 1, 1, rate(power(0)), 0, "keeps changing the mass (its integral over the domain is 1 at t = 1)"},
		{"a rate that stops after T", 0.5, 2, rate(burst(1, 4)), 1, ""},
		{"a rate that starts after T", 0, 0, rate(burst(70, 3)), 1, ""},
		{"a rate that fades", 0.3, 1, rate(fading), 1, ""},
		{"a rate that fades slowly", 1, 1, rate(power(1.25)), 4, ""},
		{"a rate that fades too slowly", 1, 1, rate(power(1)), 0, "however slowly"},
		{"a rate that is singular", 0.1, 1, rate(func(t float64) float64 { return math.Pow(t, -0.9) * fading(t) }), math.Gamma(0.1), ""},
		{"a narrow pulse", 0, 1, fpk.RLSource(product(spot(0.4, 0.3, 0.05), burst(0.3, 0.01))), 1, ""},
		{"a Caputo source, classical", 1, 10, caputo(burst(1, 4)), 1, ""},
		{"a Caputo source, fractional", 0.5, 10, caputo(burst(1, 4)), 0, ""},
		{"a Caputo source, no alpha", 0, 10, caputo(burst(1, 4)), 0, "Problem.Alpha is missing"},
		{"a Caputo source that adds nothing", 0, 10, caputo(func(t float64) float64 { return burst(1, 4)(t) - burst(6, 1)(t) }), 0, ""},
		{"a Caputo source with the tail of a pulse", 0.4, 1, caputo(power(0.4)), math.Gamma(0.6), ""},
		{"a Caputo source with a longer tail", 0.4, 1, caputo(power(0.3)), 0, "keeps changing the mass"},
		{"a separable source", 1, 1, fpk.SeparableSource(fpk.SourceTerm{Space: box, Time: fading}), 0.25, ""},
		{"a source and a sink", 0, 1000, fpk.CaputoSource(product(pair, func(t float64) float64 { return 1 + t })), 0, ""},
		{"a pulse beside them", 1, 1, fpk.RLSource(func(x, y, t float64) float64 { return math.Cos(math.Pi*x) + fading(t) }), 1, ""},
		{"a sink that is 0.3% short", 0, 1, fpk.CaputoSource(func(x, y, _ float64) float64 { return pair(x, y) + 0.003 }), 0, "keeps changing the mass"},
		{"a rate that lasts, no alpha", 0, 1, fpk.RLSource(product(pair, power(0))), 0, "Problem.Alpha is missing"},
		{"a rate that lasts, fractional", 0.5, 1, fpk.RLSource(product(pair, power(0))), 0, "no steady state unless Problem.Alpha is 1"},
	}
	if testing.Short() {
		cases = cases[:2]
	}
	for _, c := range cases {
		p := filled(c.alpha, c.source)
		p.T = c.end
		s, err := fpk.SteadyState(p, fpk.Method{Mesh: mesh.UnitSquare(4), SkipEstimate: true})
		if c.refusal != "" || err != nil {
			says(t, c.name, fmt.Sprint(err), c.refusal)
			continue
		}
		near(t, c.name+": mass", s.U.Integral(), 1+c.mass, 1e-3)
	}
}

// The rate t^(α-1) is the Caputo source Γ(α), whose steady state is a parabola.
func TestSteadyStateOfARateBetweenAbsorbingWalls(t *testing.T) {
	long(t)
	for want, g := range map[float64]func(float64) float64{
		math.Gamma(0.4) / 8: func(t float64) float64 { return math.Pow(t, -0.6) },
		0:                   burst(0, 2),
	} {
		p := fpk.Problem{Alpha: 0.4, T: 1, Source: fpk.RLSource(product(constant(1), g)), Boundary: sidesReflect}
		s := fpk.Must(fpk.SteadyState(p, fpk.Method{Mesh: mesh.UnitSquare(2), Element: fpk.RT2}))
		near(t, "u in the middle", s.U.At(0.5, 0.3), want, 1e-9)
		says(t, "the warnings", lines(s.Warnings()), "")
	}
}

// r² - 1/2 balances on the disc, though not on the polygon that stands for it.
func TestSourceAndSinkBalanceOnADisc(t *testing.T) {
	long(t)
	p := filled(0, fpk.CaputoSource(func(x, y, _ float64) float64 { return x*x + y*y - 0.5 }))
	u := fpk.Must(fpk.SteadyState(p, fpk.Method{Mesh: fpk.Must(mesh.Disc(0, 0, 1, 0.1))})).U
	near(t, "the rise from the centre to r = 0.8", u.At(0.8, 0)-u.At(0, 0), 0.64/8-0.64*0.64/16, 1e-2)
}

func TestSteadyStateSaysIfTheDataHaveNotSettled(t *testing.T) {
	long(t)
	for _, c := range []struct {
		end  float64
		g    func(t float64) float64
		want string
	}{
		{1, math.Tanh, "for the data at Problem.T = 1|24% off|raise Problem.T"},
		{10, math.Tanh, ""},
		{1, math.Sqrt, ""},
		{1, math.Cos, ""},
	} {
		p := fpk.Problem{T: c.end, Boundary: fpk.Boundary{mesh.Everywhere: fpk.Dirichlet(product(constant(1), c.g))}}
		s := fpk.Must(fpk.SteadyState(p, fpk.Method{Mesh: mesh.UnitSquare(2)}))
		near(t, "u", s.U.At(0.3, 0.4), c.g(c.end), 1e-9)
		says(t, "the warnings", lines(s.Warnings()), c.want)
	}
}

func TestSteadyStatesOfTheGeneralModel(t *testing.T) {
	type P = fpk.Problem
	type B = fpk.Boundary
	in, out, pulse := fpk.Influx(always(1)), fpk.Influx(always(-1)), fpk.Influx(product(constant(1), burst(2, 3)))
	slope, phi := 0.5*math.Pow(4, -0.5), math.Sqrt(2.0) // of Tempered(4) at 0, and Caputo's symbol at 2
	for _, c := range []struct {
		name string
		P
		left    float64 // u there
		refusal string
	}{
		{"Robin", P{Boundary: B{"left": dirichlet(constant(3)), "right": fpk.Robin(2)}}, 3, ""},
		{"influx and Robin", P{Alpha: 1, Boundary: B{"left": in, "right": fpk.Robin(2)}}, 1.5, ""},
		{"influx and outlet", P{Alpha: 1, Force: uniformForce(4), Boundary: B{"left": in, "right": fpk.Outlet}}, 0.25, ""},
		{"influx, tempered", P{Alpha: 0.5, Memory: fpk.Tempered(4), Boundary: B{"left": in}}, slope, ""},
		{"influx, decay", P{Alpha: 0.5, Decay: 2, Boundary: B{"left": in, "right": fpk.Reflecting}}, phi / 2 / math.Sqrt(phi) / math.Tanh(math.Sqrt(phi)), ""},
		{"a rate, decay", P{Alpha: 0.5, Decay: 2, Boundary: closed, Source: fpk.RLSource(always(6))}, 3, ""},
		{"a Caputo source, decay", P{Alpha: 0.5, Decay: 2, Boundary: closed, Source: fpk.CaputoSource(always(6))}, 6 / phi, ""},
		{"decay alone", P{Decay: 2, Boundary: closed, Initial: constant(1)}, 0, ""},
		{"reaction", P{Reaction: constant(4), Boundary: B{"left": fpk.Reflecting, "right": dirichlet(constant(1))}}, 1 / math.Cosh(2), ""},
		{"a pulse of influx", P{Initial: constant(1), Boundary: B{"left": pulse, "right": fpk.Reflecting}}, 2, ""},
		{"in and out", P{Alpha: 1, Initial: constant(1), Boundary: B{"left": in, "right": out}}, 1.5, ""},
		{"influx and a sink", P{Alpha: 0.5, Memory: fpk.Tempered(4), Initial: constant(1), Source: fpk.RLSource(always(-1)), Boundary: B{"left": in, "right": fpk.Reflecting}}, 1 + slope/3, ""},
		{"a Caputo pulse, tempered", P{Alpha: 0.5, T: 9, Memory: fpk.Tempered(4), Initial: constant(1), Boundary: closed, Source: fpk.CaputoSource(product(constant(1), burst(2, 3)))}, 1 + 1/slope, ""},
		{"a ring", P{Initial: constant(2), Force: uniformForce(3), Boundary: B{mesh.Everywhere: fpk.Periodic}}, 2, ""},
		{"an outlet with no force", P{Initial: constant(2), Boundary: B{mesh.Everywhere: fpk.Outlet}}, 2, ""},
		{"influx, Caputo", P{Alpha: 0.5, Boundary: B{"left": in}}, 0, `Influx of Problem.Boundary["left"]|no steady state`},
		{"influx, mobile", P{Alpha: 0.5, Memory: fpk.MobileImmobile(1), Boundary: B{"left": in}}, 0, "no steady state"},
		{"influx, no alpha", P{Boundary: B{"left": in}}, 0, "Problem.Alpha is missing"},
		{"decay, no alpha", P{Decay: 1, Boundary: B{"left": in}}, 0, "Problem.Alpha is missing|Decay"},
		{"influx into a box", P{Alpha: 1, Initial: constant(1), Boundary: B{"left": in, "right": fpk.Reflecting}}, 0, "keeps changing the mass"},
		{"driving", P{Driving: func(_, _, t float64) (float64, float64) { return t, 0 }}, 0, "no steady state with Problem.Driving"},
	} {
		s, err := fpk.SteadyState(c.P, fpk.Method{Mesh: line(40), Element: fpk.RT2, SkipEstimate: testing.Short()})
		if c.refusal != "" || err != nil {
			says(t, c.name, fmt.Sprint(err), c.refusal)
			continue
		}
		near(t, c.name, s.U.At(0, 7), c.left, 1e-5)
		says(t, c.name, lines(s.Warnings()), "")
	}
}
