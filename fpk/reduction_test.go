package fpk_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// wandering is a source of some 15 shapes.
func wandering(end float64) func(x, y, t float64) float64 {
	return func(x, y, t float64) float64 { return math.Exp(-9*((x-t/end)*(x-t/end)+(y-0.4)*(y-0.4))) / end }
}

func TestASharedSpaceAgreesWithPlainStepping(t *testing.T) {
	long(t)
	agreesWithPlainStepping(t, 21, count(0, 8, 40), 1e-9, func(r *rand.Rand) (fpk.Problem, *mesh.Mesh, int) {
		p := generalProblem(r)
		p.Driving, p.Source = nil, []fpk.Source{fpk.CaputoSource(wandering(p.T)), fpk.RLSource(wandering(p.T))}[r.IntN(2)]
		// Sharing pays with a memory of low order, and many unknowns for each step.
		p.Alpha, p.Memory = 0.1+0.3*r.Float64(), []fpk.Memory{nil, fpk.MultiTerm(fpk.Term{Weight: 2, Order: 0.2})}[r.IntN(2)]
		return p, shuffled(r, mesh.UnitSquare(36), 0.005), 130 + r.IntN(30)
	})
}

func TestASharedSpaceConservesMassInFewSolves(t *testing.T) {
	long(t)
	p := fpk.Problem{Alpha: 0.4, T: 0.5, Initial: box, Boundary: closed, Source: fpk.RLSource(func(x, y, t float64) float64 {
		return wandering(0.5)(x, y, t) - wandering(0.5)(1-x, 1-y, t) // which adds nothing
	})}
	s := solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(32), Time: fpk.BDF2(300), SkipEstimate: true})
	if stats := s.Stats(); !stats.Reduced || stats.Solves > 70 {
		t.Errorf("got %+v, want at most 70 solves", stats)
	}
	masses := s.Mass().Values
	for n, mass := range masses {
		if !(math.Abs(mass/masses[0]-1) < 1e-12) {
			t.Fatalf("the mass is %v at step %d, and was %v", mass, n, masses[0])
		}
	}
}

// Beside an absorbing wall, u is nearly 0 where κ is huge, and its flux is not.
func TestTheFluxKeepsItsDigitsWhereUIsTiny(t *testing.T) {
	p := fpk.Problem{Alpha: 0.5, T: 0.01, Initial: constant(1), Diffusivity: func(x, _ float64) float64 { return 1 + 1e12*indicator(x < 0.25) }}
	m := fpk.Method{Mesh: mesh.UnitSquare(8), Time: fpk.BackwardEuler(40)}
	fast := solve(t, p, m)
	m.PlainStepping = true
	want := solve(t, p, m).Final().Flux
	if gap := fast.Final().Flux.Sub(want).Norm() / want.Norm(); !fast.Stats().Reduced || !(gap < 1e-9) {
		t.Errorf("the flux differs by %.1e from that of plain stepping, with %+v", gap, fast.Stats())
	}
}

// The pivots of a triangle and of a front are then poor, and are chosen again with exchanges.
func TestAVeryStrongDriftStillBalancesEachTriangle(t *testing.T) {
	for _, e := range []fpk.Element{fpk.RT1, fpk.RT2} {
		p := fpk.Problem{Alpha: 1, T: 0.1, Initial: bubble, Force: func(x, y float64) (float64, float64) { return 4000 * (0.5 - y), 4000 * (x - 0.5) }}
		s := solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(6), Element: e, Time: fpk.BackwardEuler(1)})
		start, end := fpk.Must(s.Step(0)), s.Final()
		for k := range end.U.Mesh().NumTriangles() {
			out := end.Flux.OutOf(k, 0) + end.Flux.OutOf(k, 1) + end.Flux.OutOf(k, 2)
			if lost := (start.U.IntegralOver(k) - end.U.IntegralOver(k)) / p.T; !(math.Abs(lost-out) < 1e-12*end.Flux.Norm()) {
				t.Fatalf("%v: triangle %d loses %v, and its outflow is %v", e, k, lost, out)
			}
		}
	}
}
