package fpk_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// shuffled returns the mesh with its points and triangles in a random order and
// orientation, and its inner points moved by up to jitter. It has no parts.
func shuffled(r *rand.Rand, m *mesh.Mesh, jitter float64) *mesh.Mesh {
	order, points := r.Perm(m.NumPoints()), make([]mesh.Point, m.NumPoints())
	for i, to := range order {
		p := m.Point(i)
		if bubble(p.X, p.Y) > 0 {
			p.X, p.Y = p.X+jitter*(2*r.Float64()-1), p.Y+jitter*(2*r.Float64()-1)
		}
		points[to] = p
	}
	var triangles [][3]int
	for _, t := range r.Perm(m.NumTriangles()) {
		c, k := m.Triangle(t), r.Perm(3)
		triangles = append(triangles, [3]int{order[c[k[0]]], order[c[k[1]]], order[c[k[2]]]})
	}
	out := fpk.Must(mesh.New(points, triangles))
	out = fpk.Must(out.WithPart("left", func(x, _ float64) bool { return x < 1e-9 }))
	return fpk.Must(out.WithPart("top", func(_, y float64) bool { return y > 1-1e-9 }))
}

func randomProblem(r *rand.Rand) fpk.Problem {
	a, b, c, spin := r.NormFloat64(), r.NormFloat64(), r.Float64(), 10*r.NormFloat64()*r.Float64()
	p := fpk.Problem{
		Alpha: []float64{1, 0.02 + 0.98*r.Float64(), 0.02 + 0.98*r.Float64(), 1 - 1e-3*r.Float64()}[r.IntN(4)],
		T:     math.Pow(10, -3+3*r.Float64()),
		Force: func(x, y float64) (float64, float64) { return 2*a*x + spin*(y-0.5), 2*b - spin*(x-0.5) },
		Initial: []func(x, y float64) float64{
			bubble, box, constant(0), func(x, y float64) float64 { return math.Exp(a*x) * math.Cos(3*b*y) },
		}[r.IntN(4)],
	}
	if r.IntN(2) == 0 {
		p.Diffusivity = func(x, y float64) float64 { return 0.3 + c*x + y*y }
	}
	moving := func(x, y, t float64) float64 { return math.Exp(-8 * ((x-t/p.T)*(x-t/p.T) + (y-c)*(y-c))) }
	p.Source = []fpk.Source{
		nil, nil, fpk.CaputoSource(moving),
		fpk.CaputoSource(func(x, _, t float64) float64 { return x * box(0.5, 10*(t/p.T-c)) }), // a pulse
		fpk.RLSource(func(x, y, t float64) float64 { return math.Pow(t, p.Alpha-1)*x + y }),
		fpk.SeparableSource(fpk.SourceTerm{Space: box, Time: math.Sqrt}, fpk.SourceTerm{Space: mode, Time: func(t float64) float64 { return math.Cos(9 * t / p.T) }}),
	}[r.IntN(6)]
	wave := fpk.Dirichlet(func(x, y, t float64) float64 { return math.Sin(3*x + 2*y - 4*t/p.T) })
	p.Boundary = []fpk.Boundary{
		nil, closed, {"left": fpk.Reflecting}, {"left": wave, mesh.Everywhere: fpk.Reflecting}, {"top": wave, "left": fpk.Reflecting},
	}[r.IntN(5)]
	return p
}

var thorough = flag.Bool("thorough", false, "run every case of the long suites")

// long skips a test under -short, which also runs under emulation and the race detector.
func long(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
}

// count picks a number of cases for -short, for a usual run and for -thorough.
func count(short, usual, all int) int {
	switch {
	case *thorough:
		return all
	case testing.Short():
		return short
	}
	return usual
}

// some returns the cases of a long suite: the first for -short, every fourth for a
// usual run, and all for -thorough.
func some[T any](all []T) (cases []T) {
	for i := 0; i < len(all); i += count(len(all), 4, 1) {
		cases = append(cases, all[i])
	}
	return cases
}

func TestReductionAgreesWithPlainStepping(t *testing.T) {
	agreesWithPlainStepping(t, 1, count(4, 30, 80), 1e-9, func(r *rand.Rand) (fpk.Problem, *mesh.Mesh, int) {
		p, cells, steps := randomProblem(r), 3+r.IntN(6), 11+r.IntN(400)
		return p, shuffled(r, mesh.UnitSquare(cells), 0.2/float64(cells)), steps
	})
}

func agreesWithPlainStepping(t *testing.T, stream uint64, cases int, tolerance float64, draw func(*rand.Rand) (fpk.Problem, *mesh.Mesh, int)) {
	reduced, worst := 0, 0.0
	for seed := range cases {
		r := rand.New(rand.NewPCG(uint64(seed), stream))
		p, domain, steps := draw(r)
		m := fpk.Method{Mesh: domain, Element: allElements[r.IntN(6)], Time: fpk.BackwardEuler(steps)}
		if r.IntN(3) == 0 {
			m.Time = fpk.BDF2(steps)
		}
		fast := solve(t, p, m)
		m.PlainStepping = true
		plain := solve(t, p, m)
		if fast.Stats().Reduced {
			reduced++
		}
		var sizeU, sizeFlux float64
		for n := 1; n <= steps; n += 1 + steps/16 {
			s := fpk.Must(plain.Step(n))
			sizeU, sizeFlux = max(sizeU, s.U.Norm()), max(sizeFlux, s.Flux.Norm())
		}
		for _, n := range []int{1, 2, 1 + r.IntN(steps), 1 + r.IntN(steps), steps} {
			a, b := fpk.Must(fast.Step(n)), fpk.Must(plain.Step(n))
			// Relative to the solution at that step, down to round-off of its largest
			// size; a flux cannot be better than the u from which it is differenced.
			u := a.U.Sub(b.U).Norm() / (b.U.Norm() + 1e-5*sizeU + 1e-300)
			flux := a.Flux.Sub(b.Flux).Norm() / (b.Flux.Norm() + b.U.Norm() + 1e-5*sizeFlux + 1e-300)
			if worst = max(worst, u, flux); !(max(u, flux) < tolerance) {
				t.Errorf("seed %d, α = %v, %v, %v, step %d: u differs by %.1e and the flux by %.1e", seed, p.Alpha, m.Element, m.Time, n, u, flux)
			}
		}
	}
	t.Logf("%d of %d cases were reduced; the worst difference is %.1e", reduced, cases, worst)
	if reduced < cases*2/3 {
		t.Errorf("only %d of %d cases were reduced, so the test shows little", reduced, cases)
	}
}

// BDF2 and its Richardson extrapolation share no code with ExactInTime's Galerkin method.
func TestExactInTimeIsTheLimitOfStepping(t *testing.T) {
	long(t)
	for seed := range 16 {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		p := randomProblem(r)
		m := fpk.Method{Mesh: shuffled(r, mesh.UnitSquare(3), 0.05), Element: allElements[r.IntN(6)], Time: fpk.ExactInTime()}
		exact := solve(t, p, m).Final()
		gap := func(steps int) float64 {
			m.Time = fpk.BDF2(steps)
			return solve(t, p, m).Final().U.Sub(exact.U).Norm() / (exact.U.Norm() + 1e-300)
		}
		// A pulse or a singular source lowers the order, but not below 1.
		if coarse, fine := gap(50), gap(1600); !(fine < 3e-3 && (fine < coarse/8 || fine < 1e-9)) {
			t.Errorf("seed %d, α = %v: BDF2 is %.1e away with 50 steps and %.1e with 1600", seed, p.Alpha, coarse, fine)
		}
	}
}

func TestNumberingAndOrientationDoNotMatter(t *testing.T) {
	long(t)
	for seed, e := range allElements {
		r := rand.New(rand.NewPCG(uint64(seed), 3))
		p := randomProblem(r)
		p.Initial = func(x, y float64) float64 { return box(x+0.3*y, y) }
		p.PointMasses = []fpk.PointMass{{X: 0.4, Y: 0.4, Mass: 0.1}, {X: 0.5, Y: 0.6, Mass: 0.1}}
		var states [2]fpk.State
		for i := range states {
			states[i] = solve(t, p, fpk.Method{Mesh: shuffled(r, mesh.UnitSquare(5), 0), Element: e, Time: fpk.BackwardEuler(8)}).Final()
		}
		a, b := states[0], states[1]
		u, flux := fpk.Must(a.U.DistanceToField(b.U))/a.U.Norm(), fpk.Must(a.Flux.DistanceToFlux(b.Flux))/a.Flux.Norm()
		if !(max(u, flux) < 1e-12) {
			t.Errorf("%v: u differs by %.1e and the flux by %.1e", e, u, flux)
		}
		near(t, "u at a corner", a.U.At(0.4, 0.6), b.U.At(0.4, 0.6), 1e-11)
	}
}

func TestResultsDoNotDependOnTheCores(t *testing.T) {
	p := example1(0.6)
	p.Initial = func(x, y float64) float64 { return box(x+0.3*y, y) }
	p.Source = fpk.CaputoSource(func(x, y, t float64) float64 { return math.Sin(x*t + y) })
	run := func(cores int, s fpk.Scheme) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		final := solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(40), Time: s}).Final()
		return append(final.U.Coefficients(), final.Flux.Coefficients()...)
	}
	for _, s := range []fpk.Scheme{fpk.BackwardEuler(5), fpk.BDF2(70)} {
		if !slices.Equal(run(1, s), run(5, s)) {
			t.Errorf("%v differs between one core and five", s)
		}
	}
}

func TestReflectingWallsConserveMass(t *testing.T) {
	long(t)
	for seed := range 12 {
		r := rand.New(rand.NewPCG(uint64(seed), 4))
		p := randomProblem(r)
		p.Source, p.Boundary, p.Initial, p.T = nil, closed, box, math.Pow(10, -6+float64(seed)*1.5)
		m := fpk.Method{Mesh: mesh.UnitSquare(8), Element: allElements[seed%6], SkipEstimate: true}
		for i, scheme := range []fpk.Scheme{fpk.BackwardEuler(300), fpk.BackwardEuler(300), fpk.BDF2(20000), fpk.ExactInTime()} {
			m.Time, m.PlainStepping = scheme, i == 0
			s := solve(t, p, m)
			mass := s.Mass().Values
			for _, got := range []float64{slices.Min(mass), slices.Max(mass), s.Final().U.Integral()} {
				near(t, fmt.Sprintf("seed %d, %v: mass", seed, scheme), got, 0.25, 1e-11)
			}
		}
	}
}

func TestMassLostIsTheOutflow(t *testing.T) {
	long(t)
	for seed := range 12 {
		r := rand.New(rand.NewPCG(uint64(seed), 5))
		p := randomProblem(r)
		p.Source, p.Initial = nil, box
		for _, scheme := range []fpk.Scheme{fpk.BackwardEuler(6), fpk.BackwardEuler(200), fpk.BDF2(200), fpk.ExactInTime()} {
			s := solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(4), Element: allElements[seed%6], Time: scheme, SkipEstimate: true})
			left := s.Mass().Values
			for _, part := range s.Method().Mesh.Parts() {
				for n, v := range fpk.Must(s.Escaped(part)).Values {
					left[n] += v
				}
			}
			if lo, hi := slices.Min(left), slices.Max(left); !(lo > 0.25-1e-9 && hi < 0.25+1e-9) {
				t.Errorf("seed %d, α = %v, %v: mass plus what escaped is 0.25 %+.1e to %+.1e", seed, p.Alpha, scheme, lo-0.25, hi-0.25)
			}
		}
	}
}
