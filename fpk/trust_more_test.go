package fpk_test

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// spot is a disc that holds a unit mass.
func spot(x0, y0, radius float64) func(x, y float64) float64 {
	return func(x, y float64) float64 {
		return indicator((x-x0)*(x-x0)+(y-y0)*(y-y0) < radius*radius) / (math.Pi * radius * radius)
	}
}

// burst is a pulse with a unit integral.
func burst(start, length float64) func(t float64) float64 {
	return func(t float64) float64 { return indicator(start < t && t < start+length) / length }
}

// filled is a closed box of unit mass, to which a source adds.
func filled(alpha float64, source fpk.Source) fpk.Problem {
	return fpk.Problem{Alpha: alpha, T: 1, Initial: constant(1), Boundary: closed, Source: source}
}

func product(space func(x, y float64) float64, time func(t float64) float64) func(x, y, t float64) float64 {
	return func(x, y, t float64) float64 { return space(x, y) * time(t) }
}

func furtherTrials() []trial {
	euler, bdf, one := fpk.BackwardEuler, fpk.BDF2, func(float64) float64 { return 1 }
	rate := func(space func(x, y float64) float64, time func(float64) float64) fpk.Problem {
		return filled(0.6, fpk.RLSource(product(space, time)))
	}
	bell := func(t0, width float64) func(float64) float64 {
		return func(t float64) float64 { return math.Exp(-(t-t0)*(t-t0)/(width*width)) / (width * math.Sqrt(math.Pi)) }
	}
	across := func(kappa func(x, y float64) float64) fpk.Problem {
		return fpk.Problem{Diffusivity: kappa, Boundary: fpk.Boundary{"left": dirichlet(constant(1)), "right": fpk.Absorbing, mesh.Everywhere: fpk.Reflecting}}
	}
	current := func(s fpk.State) float64 { x, _ := s.Flux.Components(); return x.Integral() }
	valueAt := func(x, y float64) func(*fpk.Solution) answer {
		return func(s *fpk.Solution) answer { return last(s.ValueAt(x, y)) }
	}
	fieldAt := func(t, x, y float64) func(*fpk.Solution) answer {
		return func(s *fpk.Solution) answer {
			state, err := s.At(t)
			return answer{state.U.At(x, y), state.Warnings(), err}
		}
	}
	peak := func(s *fpk.Solution) answer { m := s.Mass(); return answer{slices.Max(m.Values), m.Warnings, nil} }
	// The mass that is left of a pulse of u on the left wall of a strip whose right wall reflects.
	flash := func(start, length float64) fpk.Problem {
		return fpk.Problem{Alpha: 1, T: 1, Initial: constant(0), Boundary: fpk.Boundary{"left": fpk.Dirichlet(product(constant(1), burst(start, length))), mesh.Everywhere: fpk.Reflecting}}
	}
	flashed := func(start float64) float64 { return 2 * math.Exp(-math.Pi*math.Pi/4*(1-start)) }
	symmetric := fpk.Problem{Alpha: 0.7, T: 0.3, Initial: func(x, y float64) float64 { return (1 - x*x) * (1 - y*y) }}
	square := fpk.Must(mesh.Polygon([]mesh.Point{{X: -1, Y: -1}, {X: 1, Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}}, 0.2))
	noMean := func(s *fpk.Solution) answer { a := meanX(s); a.value++; return a }
	exit, room := narrowExit()
	disc, layer := discMode(1, 1), thinLayer(1e-8)
	bowl := fpk.Problem{Alpha: 1, T: 10, Boundary: closed, Force: func(x, _ float64) (float64, float64) { return -x, 0 },
		Initial: func(x, _ float64) float64 { return math.Exp(-(x - 1) * (x - 1)) }}
	wave := func(omega float64) fpk.Problem {
		return rate(constant(1), func(t float64) float64 { return omega * math.Cos(omega*t) })
	}

	return []trial{
		{"a mean that has decayed", math.Exp(-10), false, solved(bowl, fpk.Method{Mesh: mesh.Rectangle(-7, 0, 7, 1, 140, 1), Time: euler(100)}, meanX)},
		{"a single step", modeMass(0.5, 1), false, solved(oneMode(0.5, 1), on(16, euler(1)), finalMass)},
		{"too few steps on a fine mesh", modeMass(1, 0.5), false, solved(oneMode(1, 0.5), on(64, euler(100)), finalMass)},
		{"a disc of twelve sides", disc.u(0.1, 0), false, solved(disc.problem, fpk.Method{Mesh: disc.mesh(2), Element: fpk.RT2, Time: exactly}, valueAt(0.1, 0))},
		{"a narrow exit with RT0 on a fine mesh", 0.04167, false, solved(exit, fpk.Method{Mesh: room.Refine().Refine(), Element: fpk.RT0, Time: exactly}, finalMass)},
		{"a point mass that has not spread", 1 / (4e-5 * math.Pi), false, solved(carriedPoint(1e-5, 0).problem, on(16, exactly), valueAt(0.41, 0.503))},
		{"an early state of a point mass", 1 / (4e-5 * math.Pi), false, solved(carriedPoint(1, 0).problem, on(16, exactly), fieldAt(1e-5, 0.41, 0.503))},
		{"the far tail of a point mass", carriedPoint(0.002, 0).u(0.7, 0.503), false, solved(carriedPoint(0.002, 0).problem, on(12, exactly), valueAt(0.7, 0.503))},
		{"a value inside a thin layer", layer.u(1e-4, 0.03), false, solved(layer.problem, fpk.Method{Mesh: strip(32), Time: exactly}, valueAt(1e-4, 0.03))},
		{"a narrow initial peak on a plateau", 2, false, solved(fpk.Problem{Alpha: 1, T: 1, Boundary: closed,
			Initial: func(x, y float64) float64 { return 1 + spot(0.3127, 0.6181, 0.0015)(x, y) }}, on(8, exactly), finalMass)},
		{"ripples that have not faded", 1 + math.Exp(-0.01), false, solved(fpk.Problem{Alpha: 1, T: 1e-8, Boundary: closed,
			Initial: func(x, _ float64) float64 { return 1 + math.Sin(1000*x) }}, on(8, exactly), fieldAt(1e-8, 0.1005*math.Pi, 0.5))},
		{"a tiny pulse on a very fine mesh", 2, false, solved(rate(spot(0.5, 0.5, 0.003), burst(0.4, 0.05)), on(128, euler(20)), finalMass)},
		{"a narrow source on a coarse mesh", 2, false, solved(rate(spot(0.37, 0.52, 0.004), one), on(4, euler(5)), finalMass)},
		{"a narrow pulse on a coarse mesh", 2, false, solved(rate(spot(0.37, 0.52, 0.01), burst(0.52, 0.01)), on(8, bdf(20)), finalMass)},
		{"a pulse shorter than a step", 2, false, solved(rate(constant(1), burst(0.3037, 1e-4)), on(8, bdf(50)), finalMass)},
		{"a very short pulse, exactly", 2, false, solved(rate(constant(1), burst(0.3037, 3e-5)), on(8, exactly), finalMass)},
		{"a short smooth pulse, exactly", 2, false, solved(rate(mode, bell(0.613, 1e-5)), on(8, exactly), func(s *fpk.Solution) answer {
			a := finalMass(s)
			a.value = 1 + (a.value-1)*math.Pi*math.Pi/4
			return a
		})},
		{"a pulse at the very start", 2, false, solved(rate(spot(0.37, 0.52, 0.02), burst(0, 1e-6)), on(8, euler(10)), finalMass)},
		{"a Caputo pulse between steps", 2, false, solved(filled(1, fpk.CaputoSource(product(constant(1), burst(0.501, 0.002)))), on(8, euler(100)), finalMass)},
		{"a separable pulse between steps", 2, false, solved(filled(1, fpk.SeparableSource(fpk.SourceTerm{Space: constant(1), Time: burst(0.501, 1e-4)})), on(8, bdf(100)), finalMass)},
		{"a train of pulses between steps", 2, false, solved(filled(1, fpk.CaputoSource(func(_, _, t float64) float64 { return burst(0.3, 0.1)(math.Mod(100*t, 1)) })), on(4, euler(100)), finalMass)},
		{"a flash on a wall", flashed(0.5037), false, solved(flash(0.5037, 1e-3), on(8, bdf(100)), finalMass)},
		{"a brief flash on a wall, exactly", flashed(0.5037), false, solved(flash(0.5037, 5e-5), on(8, exactly), finalMass)},
		{"a narrow source that moves", 2, false, solved(filled(1, fpk.RLSource(func(x, y, t float64) float64 { return bell(0.2+0.6*t, 0.004)(x) * bell(0.47, 0.004)(y) })), on(8, euler(20)), finalMass)},
		{"peaks between steps", 2, false, solved(wave(200*math.Pi), on(4, bdf(100)), peak)},
		{"a thin membrane", 1.0 / 3, false, steady(across(func(x, _ float64) float64 { return 1 - 0.999*indicator(math.Abs(x-0.4137) < 0.001) }), mesh.UnitSquare(8), current)},
		{"a thin channel", 2.998, false, steady(across(func(_, y float64) float64 { return 1 + 999*indicator(math.Abs(y-0.4137) < 0.001) }), mesh.UnitSquare(16), current)},
		{"a chequerboard", 10, false, steady(across(func(x, y float64) float64 { return 1 + 99*indicator((x < 0.5) == (y < 0.5)) }), mesh.UnitSquare(16), current)},
		{"a thin sheet of force", math.Exp(-2), false, steady(fpk.Problem{Initial: constant(1), Boundary: closed,
			Force: func(x, _ float64) (float64, float64) { return 1000 * indicator(math.Abs(x-0.4137) < 0.001), 0 }}, mesh.UnitSquare(16), ratio(0.05, 0.95))},
		{"a thin barrier", 1 / (1 + 0.002*math.Sqrt(math.Pi)*1114.4), false, steady(func() fpk.Problem {
			p := across(nil)
			p.Potential = func(x, _ float64) float64 { return 8 * math.Exp(-math.Pow((x-0.4137)/0.002, 2)) }
			return p
		}(), mesh.UnitSquare(16), current)},
		{"a thin well", 1 / (1 + 0.002*math.Sqrt(math.Pi)*71.92), false, steady(well(func(x float64) float64 { return -5 * math.Exp(-math.Pow((x-0.4137)/0.002, 2)) }),
			mesh.UnitSquare(16), func(s fpk.State) float64 { return s.U.At(0.9, 0.5) })},
		{"a potential with a vast offset", math.Exp(0.9), false, steady(well(func(x float64) float64 { return 1e16 + x }), mesh.UnitSquare(16), ratio(0.05, 0.95))},

		{"a mean that is zero by symmetry", 1, true, solved(symmetric, fpk.Method{Mesh: square, Time: exactly}, noMean)},
		{"the same on a grid", 1, true, solved(symmetric, fpk.Method{Mesh: mesh.Rectangle(-1, -1, 1, 1, 8, 8), Time: bdf(100)}, noMean)},
		{"a mass that is zero by symmetry", 1, true, solved(fpk.Problem{Alpha: 0.7, T: 0.3, Initial: func(x, y float64) float64 { return x * symmetric.Initial(x, y) }},
			fpk.Method{Mesh: square, Time: exactly}, func(s *fpk.Solution) answer { a := finalMass(s); a.value++; return a })},
		{"a mass that has decayed, exactly", modeMass(1, 0.5), true, solved(oneMode(1, 0.5), on(16, exactly), finalMass)},
		{"enough BDF2 steps", modeMass(1, 0.1), true, solved(oneMode(1, 0.1), on(16, bdf(200)), finalMass)},
		{"a late state of rough steps", modeMass(0.3, 1) * modeRate / 8, true, solved(oneMode(0.3, 1), on(32, euler(100)), fieldAt(1, 0.5, 0.5))},
		{"the outflow of a mode", 8 * frac.MittagLeffler(0.5, 0.5, -modeRate), true, solved(oneMode(0.5, 1), on(16, exactly), func(s *fpk.Solution) answer { return last(s.Outflow(mesh.Everywhere)) })},
		{"nothing through a wall that reflects", 1, true, solved(filled(0.5, nil), on(8, euler(10)), func(s *fpk.Solution) answer { a := last(s.Escaped("left")); a.value++; return a })},
		{"a flux that is zero", 1, true, solved(filled(0.5, nil), on(8, euler(10)), func(s *fpk.Solution) answer { q := s.Final().Flux; return answer{1 + q.Norm(), q.Warnings(), nil} })},
		{"a mass that passes through zero", 1, true, solved(fpk.Problem{Alpha: 1, T: 1, Initial: constant(0), Boundary: closed,
			Source: fpk.CaputoSource(func(_, _, t float64) float64 { return 4 * math.Pi * math.Cos(4*math.Pi*t) })}, on(4, bdf(2000)),
			func(s *fpk.Solution) answer { a := finalMass(s); a.value++; return a })},
		{"fast peaks, exactly", 2, true, solved(wave(1000*math.Pi), on(2, exactly), peak)},
		{"a short pulse, exactly", 2, true, solved(rate(constant(1), burst(0.3037, 1e-3)), on(8, exactly), finalMass)},
		{"ripples that have faded", 1, true, solved(fpk.Problem{Alpha: 1, T: 1e-3, Boundary: closed,
			Initial: func(x, _ float64) float64 { return 1 + math.Cos(100*math.Pi*x) }}, on(16, exactly), fieldAt(1e-3, 0.3, 0.5))},
		{"a disc of source", 2, true, solved(rate(spot(0.37, 0.52, 0.05), one), on(16, euler(10)), finalMass)},
		{"an inward corner", inwardCorner(0.5).u(-0.4, 0.3), true, solved(inwardCorner(0.5).problem, fpk.Method{Mesh: lShape(8), Time: exactly}, func(s *fpk.Solution) answer {
			return answer{s.Final().U.At(-0.4, 0.3), s.Warnings(), nil}
		})},
		{"layers in series that cut triangles", 1 / (0.37 + 0.63e-3), true, steady(across(func(x, _ float64) float64 { return 1 + 999*indicator(x > 0.37) }), mesh.UnitSquare(32), current)},
		{"a force that jumps inside triangles", math.Exp(-2*0.32 + 2*0.58), true, steady(fpk.Problem{Initial: constant(1), Boundary: closed,
			Force: func(x, _ float64) (float64, float64) { return math.Copysign(2, 0.37-x), 0 }}, mesh.UnitSquare(16), ratio(0.05, 0.95))},
		{"a potential with a large offset", math.Exp(0.9), true, steady(well(func(x float64) float64 { return 1e11 + x }), mesh.UnitSquare(16), ratio(0.05, 0.95))},
		{"walls that are steep where u is negligible", math.Exp(math.Pow(0.25/0.3, 8)), true, steady(well(func(x float64) float64 { return math.Pow((x-0.5)/0.3, 8) }), mesh.UnitSquare(64), ratio(0.5, 0.75))},
	}
}
