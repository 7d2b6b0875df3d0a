package fpk_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func orderIs(t *testing.T, what string, coarse, fine, want float64) {
	t.Helper()
	if got := math.Log2(coarse / fine); !(math.Abs(got-want) < 0.1) {
		t.Errorf("%s: errors %.3e and %.3e give order %.2f, want %v", what, coarse, fine, got, want)
	}
}

// With a constant force F, exp(F·x/2) times an eigenfunction of the Laplacian
// decays by a Mittag-Leffler function.
func TestOrdersInSpace(t *testing.T) {
	long(t)
	const alpha, end = 0.6, 0.1
	for _, f := range []float64{0, 1.5} {
		shape := func(x, y float64) float64 { return math.Exp(f*x/2) * mode(x, y) }
		decay := frac.MittagLeffler(alpha, 1, -(2*math.Pi*math.Pi+f*f/4)*math.Pow(end, alpha))
		u := func(x, y float64) float64 { return decay * shape(x, y) }
		flux := func(x, y float64) (float64, float64) {
			c := -decay * math.Pi * math.Exp(f*x/2)
			return f/2*u(x, y) + c*math.Cos(math.Pi*x)*math.Sin(math.Pi*y), c * math.Sin(math.Pi*x) * math.Cos(math.Pi*y)
		}
		p := fpk.Problem{Alpha: alpha, T: end, Initial: shape, Force: func(_, _ float64) (float64, float64) { return f, 0 }}
		for _, e := range allElements {
			var errU, errFlux [2]float64
			for i := range errU {
				s := solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(16 << i), Element: e, Time: fpk.ExactInTime()}).Final()
				errU[i], errFlux[i] = fpk.Must(s.U.DistanceTo(u)), fpk.Must(s.Flux.DistanceTo(flux))
			}
			orderU, orderFlux := e.Orders()
			orderIs(t, fmt.Sprint(e, " u, force ", f), errU[0], errU[1], float64(orderU))
			if f == 0 || orderFlux == orderU {
				orderIs(t, fmt.Sprint(e, " flux, force ", f), errFlux[0], errFlux[1], float64(orderFlux))
			}
		}
	}
}

func TestOrdersInTime(t *testing.T) {
	long(t)
	for _, alpha := range []float64{0.2, 0.7, 1} {
		rough := fpk.Problem{Alpha: alpha, T: 0.1, Initial: box, Force: outward}
		driven, singular := rough, rough
		driven.Source = fpk.CaputoSource(func(x, _, t float64) float64 { return 5 * x * math.Cos(20*t) })
		driven.Boundary = fpk.Boundary{"left": fpk.Dirichlet(func(_, y, t float64) float64 { return y + math.Sin(10*t) })}
		singular.Initial = constant(0) // or the errors of two sources may cancel
		singular.Source = fpk.RLSource(func(x, _, t float64) float64 { return 5 * x * math.Pow(t, alpha-1) })
		for name, p := range map[string]fpk.Problem{"rough": rough, "driven": driven, "singular": singular} {
			m := fpk.Method{Mesh: mesh.UnitSquare(4), Time: fpk.ExactInTime()}
			exact := solve(t, p, m).Final()
			for _, scheme := range []fpk.Scheme{fpk.BackwardEuler(0), fpk.BDF2(0)} {
				want := float64(scheme.Order())
				if name == "singular" {
					want = min(want, 1+alpha)
				}
				var errU, errFlux [2]float64
				for i := range errU {
					m.Time = scheme.WithSteps(100 << i)
					s := solve(t, p, m).Final()
					errU[i], errFlux[i] = s.U.Sub(exact.U).Norm(), s.Flux.Sub(exact.Flux).Norm()
				}
				what := fmt.Sprint(name, ", α = ", alpha, ", ", m.Time)
				if name == "singular" { // a term of order 1+α stands beside the usual one
					if got := math.Log2(errU[0] / errU[1]); !(got > want-0.1) {
						t.Errorf("%s: order %.2f, want at least %v", what, got, want)
					}
					continue
				}
				orderIs(t, what+", u", errU[0], errU[1], want)
				orderIs(t, what+", flux", errFlux[0], errFlux[1], want)
			}
		}
	}
}

// In a closed box with no force, uniform data stay uniform, and u is the
// fractional integral of the source.
func TestExactInTimeIntegratesSources(t *testing.T) {
	long(t)
	for _, alpha := range []float64{0.01, 0.3, 0.9, 1} {
		power := func(t, p float64) float64 { return math.Pow(max(t, 0), p) / math.Gamma(1+p) }
		for name, c := range map[string]struct {
			source fpk.Source
			u      func(t float64) float64
		}{
			"root": {fpk.CaputoSource(func(_, _, t float64) float64 { return power(t, 0.5) }), func(t float64) float64 { return power(t, 0.5+alpha) }},
			"pulse": {
				fpk.CaputoSource(func(_, _, t float64) float64 { return box(0.5, 0.5+25*(t-0.61)) }),
				func(t float64) float64 { return power(t-0.6, alpha) - power(t-0.62, alpha) },
			},
			"singular": {fpk.RLSource(func(_, _, t float64) float64 { return power(t, alpha-1) }), func(t float64) float64 { return power(t, alpha) }},
			"wave": {
				fpk.RLSource(func(_, _, t float64) float64 { return 1 + math.Cos(90*t) }),
				func(t float64) float64 { return t + math.Sin(90*t)/90 },
			},
		} {
			p := fpk.Problem{Alpha: alpha, T: 2, Initial: constant(1), Source: c.source, Boundary: closed}
			s := solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(2), Time: fpk.ExactInTime()})
			for _, at := range []float64{1e-9, 0.003, 0.61, 0.7, 2} {
				near(t, fmt.Sprint(name, ", α = ", alpha, ", t = ", at), fpk.Must(s.At(at)).U.At(0.3, 0.4), 1+c.u(at), 1e-9)
			}
		}
	}
}

// One long step of the classical equation, repeated, leaves the slowest discrete
// mode and gives its eigenvalue, and so the exact semidiscrete solution for any α.
func TestExactInTimeAtAnyTime(t *testing.T) {
	m := fpk.Method{Mesh: mesh.UnitSquare(4), Time: fpk.BackwardEuler(60), PlainStepping: true}
	s := solve(t, fpk.Problem{Alpha: 1, T: 6, Initial: bubble, Force: outward}, m)
	last := s.Final()
	lambda := (fpk.Must(s.Step(59)).U.Norm()/last.U.Norm() - 1) / 0.1
	m.Time, m.PlainStepping = fpk.ExactInTime(), false
	for _, alpha := range []float64{1e-3, 0.25, 0.75, 1 - 1e-9, 1} {
		s := solve(t, fpk.Problem{Alpha: alpha, T: 0.7, Initial: last.U.At, Force: outward}, m)
		for _, at := range []float64{0, 1e-30, 1e-7, 0.7 / 1024, 0.01234, 0.7} {
			want, got := frac.MittagLeffler(alpha, 1, -lambda*math.Pow(at, alpha)), fpk.Must(s.At(at))
			near(t, fmt.Sprint("u, α = ", alpha, ", t = ", at), got.U.Norm()/last.U.Norm(), want, 1e-9)
			near(t, fmt.Sprint("flux, α = ", alpha, ", t = ", at), got.Flux.Norm()/last.Flux.Norm(), want, 1e-9)
		}
	}
}

func TestBoltzmannSteadyState(t *testing.T) {
	const kappa = 0.5
	v := func(x, y float64) float64 { return 20*math.Pow((x-0.25)*(x-0.75)*2, 2) + y }
	p := fpk.Problem{Alpha: 0.8, T: 1e13, Potential: v, Diffusivity: constant(kappa), Initial: box, Boundary: closed}
	m := fpk.Method{Mesh: mesh.UnitSquare(32), Element: fpk.RT2, Time: fpk.BackwardEuler(20)}
	weight := func(x, y float64) float64 { return math.Exp(-v(x, y) / kappa) }
	scale := 0.25 / fpk.Must(fpk.Project(m.Mesh, fpk.RT2, weight)).Integral()
	steady := fpk.Must(fpk.SteadyState(p, m))
	if d := fpk.Must(steady.U.DistanceTo(func(x, y float64) float64 { return scale * weight(x, y) })) / steady.U.Norm(); !(d < 1e-3) {
		t.Errorf("the steady state is %.1e from Boltzmann's", d)
	}
	if d := solve(t, p, m).Final().U.Sub(steady.U).Norm(); !(d < 1e-9) {
		t.Errorf("the late solution is %.1e from the steady state", d)
	}
}

func TestDrivenSteadyState(t *testing.T) {
	u := func(x, y float64) float64 { return 1 + x*x + y }
	p := fpk.Problem{
		Source:   fpk.CaputoSource(func(_, _, _ float64) float64 { return -2 }),
		Boundary: fpk.Boundary{mesh.Everywhere: fpk.Dirichlet(func(x, y, _ float64) float64 { return u(x, y) })},
	}
	if d := fpk.Must(fpk.Must(fpk.SteadyState(p, fpk.Method{Mesh: mesh.UnitSquare(3), Element: fpk.RT2})).U.DistanceTo(u)); !(d < 1e-12) {
		t.Errorf("a quadratic is missed by %.1e", d)
	}
}

func TestMeanRelaxesInAHarmonicWell(t *testing.T) {
	long(t)
	const alpha, k = 0.6, 3.0
	p := fpk.Problem{
		Alpha: alpha, T: 2, Diffusivity: constant(0.05), Boundary: closed, PointMasses: []fpk.PointMass{{X: 0.31, Y: -0.12, Mass: 2}},
		Potential: func(x, y float64) float64 { return k * (x*x + y*y) / 2 },
	}
	x, y := solve(t, p, fpk.Method{Mesh: mesh.Rectangle(-1, -1, 1, 1, 40, 40), Time: fpk.ExactInTime()}).Mean()
	for n := 0; n < len(x.T); n += 23 {
		relaxed := frac.MittagLeffler(alpha, 1, -k*math.Pow(x.T[n], alpha))
		near(t, "mean x", x.Values[n], 0.31*relaxed, 1e-6)
		near(t, "mean y", y.Values[n], -0.12*relaxed, 1e-6)
	}
}

func TestFreeSpreading(t *testing.T) {
	long(t)
	const kappa = 0.002
	for _, alpha := range []float64{0.4, 1} {
		p := fpk.Problem{Alpha: alpha, T: 1, Diffusivity: constant(kappa), Boundary: closed, PointMasses: []fpk.PointMass{{X: 0.1, Y: 0, Mass: 1}}}
		s := solve(t, p, fpk.Method{Mesh: mesh.Rectangle(-1, -1, 1, 1, 20, 20), Element: fpk.RT2, Time: fpk.ExactInTime()})
		for _, series := range []fpk.Series{s.Variance(), s.MeanSquaredDisplacement(0.1, 0)} {
			for n := 1; n < len(series.T); n += 23 {
				near(t, series.Name, series.Values[n], 4*kappa*math.Pow(series.T[n], alpha)/math.Gamma(1+alpha), 1e-5)
			}
		}
	}
}

// The mass of one mode is (4/π²) E_α(-λ t^α), so its current is (4/π²) λ t^(α-1) E_{α,α}(-λ t^α).
func TestOutflowIsThePhysicalCurrent(t *testing.T) {
	long(t)
	const lambda, end = 2 * math.Pi * math.Pi, 0.1
	for _, alpha := range []float64{0.4, 1} {
		want := lambda / (math.Pi * math.Pi) * math.Pow(end, alpha-1) * frac.MittagLeffler(alpha, alpha, -lambda*math.Pow(end, alpha))
		for scheme, tolerance := range map[fpk.Scheme]float64{fpk.ExactInTime(): 1e-6, fpk.BDF2(1000): 1e-5, fpk.BackwardEuler(1000): 3e-3} {
			s := solve(t, fpk.Problem{Alpha: alpha, T: end, Initial: mode}, fpk.Method{Mesh: mesh.UnitSquare(16), Element: fpk.RT2, Time: scheme})
			near(t, fmt.Sprint("outflow, α = ", alpha, ", ", scheme), fpk.Must(s.Outflow("left")).Final(), want, tolerance)
		}
	}
}

// If the field that drifts is the solution itself, the intermediate solution is that solution.
func TestIntermediateSolutionOfItself(t *testing.T) {
	long(t)
	for _, boundary := range []fpk.Boundary{nil, closed} {
		for _, scheme := range []fpk.Scheme{fpk.BackwardEuler(5), fpk.BackwardEuler(300), fpk.ExactInTime()} {
			p, m := example1(0.5), fpk.Method{Mesh: mesh.UnitSquare(6), Time: scheme}
			p.Boundary = boundary
			s := solve(t, p, m)
			middle := fpk.Must(fpk.SolveIntermediate(p, m, func(t float64) (fpk.Field, error) {
				state, err := s.At(t)
				return state.U, err
			}))
			a, b := s.Final(), middle.Final()
			if u, flux := a.U.Sub(b.U).Norm()/a.U.Norm(), a.Flux.Sub(b.Flux).Norm()/a.Flux.Norm(); !(max(u, flux) < 1e-8) {
				t.Errorf("%v, %v: u differs by %.1e and the flux by %.1e", scheme, boundary, u, flux)
			}
		}
	}
}
