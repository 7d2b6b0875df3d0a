package fpk_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func TestAWrongNumberHasAWarningAndARightOneNone(t *testing.T) {
	all := slices.Concat(trials(), some(some(furtherTrials())))
	if testing.Short() {
		all = all[:2]
	}
	for _, c := range all {
		t.Run(c.name, func(t *testing.T) {
			a := c.run()
			off := math.Abs(a.value/c.right - 1)
			t.Logf("%.5g, right %.5g; %q", a.value, c.right, a.warnings)
			switch {
			case a.err != nil:
				t.Error(a.err)
			case c.quiet && (len(a.warnings) > 0 || !(off <= 0.01)), len(a.warnings) == 0 && !(off <= 0.1):
				t.Errorf("got %.5g for %.5g, with the warnings %q", a.value, c.right, a.warnings)
			}
		})
	}
}

// answer is a number with the warnings that came with it.
type answer struct {
	value    float64
	warnings []string
	err      error
}

type trial struct {
	name  string
	right float64
	quiet bool // the run must be accurate, and have no warning
	run   func() answer
}

func last(s fpk.Series, err error) answer { return answer{s.Final(), s.Warnings, err} }

func solved(p fpk.Problem, m fpk.Method, read func(*fpk.Solution) answer) func() answer {
	return func() answer {
		sol, err := fpk.Solve(p, m)
		if err != nil {
			return answer{err: err}
		}
		return read(sol)
	}
}

func steady(p fpk.Problem, m *mesh.Mesh, read func(fpk.State) float64) func() answer {
	return func() answer {
		s, err := fpk.SteadyState(p, fpk.Method{Mesh: m})
		if err != nil {
			return answer{err: err}
		}
		return answer{read(s), s.Warnings(), nil}
	}
}

func finalMass(sol *fpk.Solution) answer { return last(sol.Mass(), nil) }
func meanX(sol *fpk.Solution) answer     { x, _ := sol.Mean(); return last(x, nil) }

func ratio(a, b float64) func(fpk.State) float64 {
	return func(s fpk.State) float64 { return s.U.At(a, 0.51) / s.U.At(b, 0.51) }
}

const modeRate = 2 * math.Pi * math.Pi

var exactly = fpk.ExactInTime()

func on(n int, time fpk.Scheme) fpk.Method { return fpk.Method{Mesh: mesh.UnitSquare(n), Time: time} }

func oneMode(alpha, end float64) fpk.Problem { return fpk.Problem{Alpha: alpha, T: end, Initial: mode} }

func modeMass(alpha, t float64) float64 {
	return 8 / modeRate * frac.MittagLeffler(alpha, 1, -modeRate*math.Pow(t, alpha))
}

func well(v func(x float64) float64) fpk.Problem {
	return fpk.Problem{Potential: func(x, _ float64) float64 { return v(x) }, Initial: constant(1), Boundary: closed}
}

// trials lists ordinary inputs. Each right value is a closed form or a balance
// of mass, except the narrow exit's, which is from RT2 on adapted meshes.
func trials() []trial {
	pulse := func(radius float64) fpk.Problem {
		return fpk.Problem{Alpha: 0.5, T: 1, Initial: constant(0), Boundary: closed, Source: fpk.RLSource(func(x, y, t float64) float64 {
			if t > 0.1 && t < 0.2 && math.Hypot(x-0.5, y-0.5) < radius {
				return 1 + 10/(math.Pi*radius*radius)
			}
			return 1
		})}
	}
	spot := func(x, y float64) float64 { return math.Exp(-(x*x + y*y) / 0.01) }
	disc := func(x, y float64) float64 {
		if math.Hypot(x, y) < 0.1 {
			return 1
		}
		return 0
	}
	exit, room := narrowExit()

	return []trial{
		{"too few Euler steps", modeMass(1, 0.5), false, solved(oneMode(1, 0.5), on(16, fpk.BackwardEuler(100)), finalMass)},
		{"too few BDF2 steps", modeMass(1, 0.5), false, solved(oneMode(1, 0.5), on(16, fpk.BDF2(20)), finalMass)},
		{"BDF2's first level", modeMass(0.3, 0.01), false, solved(oneMode(0.3, 1), on(16, fpk.BDF2(100)), func(sol *fpk.Solution) answer {
			s := sol.Mass()
			return answer{s.Values[1], s.Warnings, nil}
		})},
		{"a state inside the first step", modeMass(0.3, 0.005), false, solved(oneMode(0.3, 1), on(16, fpk.BackwardEuler(100)), func(sol *fpk.Solution) answer {
			s, err := sol.At(0.005)
			return answer{s.U.Integral(), s.Warnings(), err}
		})},
		{"the first outflow", 8 * math.Pow(0.01, -0.7) * frac.MittagLeffler(0.3, 0.3, -modeRate*math.Pow(0.01, 0.3)), false,
			solved(oneMode(0.3, 1), on(16, fpk.BackwardEuler(100)), func(sol *fpk.Solution) answer {
				s := fpk.Must(sol.Outflow(mesh.Everywhere))
				return answer{s.Values[0], s.Warnings, nil}
			})},
		{"a narrow exit", 0.04167, false, solved(exit, fpk.Method{Mesh: room, Time: exactly}, finalMass)},
		{"a layer thinner than a cell", 0.02 * math.Sqrt(1e-10/math.Pi), false, solved(fpk.Problem{Alpha: 1, T: 1, Initial: constant(1), Diffusivity: constant(1e-10),
			Boundary: fpk.Boundary{"left": fpk.Absorbing, mesh.Everywhere: fpk.Reflecting}}, fpk.Method{Mesh: mesh.Rectangle(0, 0, 0.01, 0.01, 32, 32), Time: exactly},
			func(sol *fpk.Solution) answer { return last(sol.Escaped("left")) })},
		{"a small pulse, dropped on a fine mesh", 2, false, solved(pulse(0.007), on(64, fpk.BDF2(100)), finalMass)},
		{"a pulse between the trial times", 2, false, solved(pulse(0.03), on(16, fpk.BDF2(100)), finalMass)},
		{"a source narrower than a cell", 1, false, solved(fpk.Problem{Alpha: 1, T: 1, Initial: constant(0), Diffusivity: constant(100), Boundary: closed,
			Source: fpk.RLSource(func(x, y, t float64) float64 { return spot((x-20)/2, (y-400)/2) / (0.04 * math.Pi) })},
			fpk.Method{Mesh: mesh.Rectangle(0, 0, 40, 800, 4, 80), Time: fpk.BackwardEuler(4)}, finalMass)},
		{"a channel that cuts triangles", 4.96, false, steady(fpk.Problem{
			Diffusivity: func(x, y float64) float64 {
				if math.Abs(y-0.5) < 0.02 {
					return 100
				}
				return 1
			},
			Boundary: fpk.Boundary{"left": fpk.Dirichlet(func(x, y, t float64) float64 { return 1 }), "right": fpk.Absorbing, mesh.Everywhere: fpk.Reflecting},
		}, mesh.UnitSquare(32), func(s fpk.State) float64 { x, _ := s.Flux.Components(); return x.Integral() })},
		{"a steep step in the potential", math.Exp(2), false, steady(well(func(x float64) float64 { return math.Tanh(1000 * (x - 0.4)) }), mesh.UnitSquare(16), ratio(0.05, 0.95))},
		{"a sawtooth potential", 1, false, steady(well(func(x float64) float64 { s := math.Mod(5*x, 1); return 5 * min(s/0.7, (1-s)/0.3) }), mesh.UnitSquare(64), ratio(0.86, 0.06))},
		{"a potential with a huge offset", math.Exp(0.9), false, steady(well(func(x float64) float64 { return 1e13 + x }), mesh.UnitSquare(16), ratio(0.05, 0.95))},
		{"the steady state after a source stops", 6, false, steady(fpk.Problem{Alpha: 1, T: 10, Initial: constant(1), Boundary: closed,
			Source: fpk.RLSource(func(x, y, t float64) float64 {
				if t < 5 {
					return 1
				}
				return 0
			})}, mesh.UnitSquare(16), func(s fpk.State) float64 { return s.U.Integral() })},
		{"the late peaks of an oscillating mass", 2, false, solved(fpk.Problem{Alpha: 0.5, T: 1, Initial: constant(1), Boundary: closed,
			Source: fpk.RLSource(func(x, y, t float64) float64 { return 200 * math.Pi * math.Cos(200*math.Pi*t) })}, on(4, exactly), func(sol *fpk.Solution) answer {
			s, peak := sol.Mass(), 0.0
			for i, t := range s.T {
				if t > 0.8 {
					peak = max(peak, s.Values[i])
				}
			}
			return answer{peak, s.Warnings, nil}
		})},

		{"a resolved mode", modeMass(0.5, 1), true, solved(oneMode(0.5, 1), on(16, exactly), finalMass)},
		{"a strip, long across the force", frac.MittagLeffler(0.5, 1, -1), true, solved(fpk.Problem{Alpha: 0.5, T: 1, Boundary: closed,
			Force: func(x, y float64) (float64, float64) { return -x, 0 }, Initial: func(x, y float64) float64 { return math.Exp(-(x - 1) * (x - 1)) }},
			fpk.Method{Mesh: mesh.Rectangle(-7, 0, 7, 1, 280, 1), Time: exactly}, meanX)},
		{"a strong force where u is negligible", math.Exp(-1), true, solved(fpk.Problem{Alpha: 1, T: 1, Boundary: closed,
			Force: func(x, y float64) (float64, float64) { return -x, -y }, Initial: func(x, y float64) float64 { return spot((x-1)/10, y/10) }},
			fpk.Method{Mesh: mesh.Rectangle(-8, -8, 8, 8, 64, 64), Time: exactly}, meanX)},
		{"a diffusivity that vanishes on the wall", 0.6, true, solved(fpk.Problem{Alpha: 1, T: 10, Initial: constant(1), Boundary: closed,
			Diffusivity: func(x, y float64) float64 { return x * (1 - x) }, Force: func(x, y float64) (float64, float64) { return 2 - 3*x, 0 }}, on(32, exactly), meanX)},
		{"a point mass, long after it has spread", 1 / (0.04 * math.Pi), true, solved(fpk.Problem{Alpha: 1, T: 0.01, PointMasses: []fpk.PointMass{{X: 0.51, Y: 0.503, Mass: 1}}, Boundary: closed},
			on(32, exactly), func(sol *fpk.Solution) answer {
				u := sol.Final().U
				return answer{u.At(0.51, 0.503), u.Warnings(), nil}
			})},
		{"an equal source and sink", 1, true, steady(fpk.Problem{Initial: constant(1), Boundary: closed,
			Source: fpk.CaputoSource(func(x, y, t float64) float64 { return disc(x-0.25, y-0.3) - disc(x-0.7, y-0.6) })},
			mesh.UnitSquare(16), func(s fpk.State) float64 { return s.U.Integral() })},
	}
}
