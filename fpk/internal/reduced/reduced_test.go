package reduced

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
)

// diagonal is an L with the eigenvalues 1, 4, 9, ..., whose constraints are loads.
type diagonal float64

const modes = 200

func (shift diagonal) Solve(_ context.Context, xs, bs [][]float64, preset bool) error {
	for i, x := range xs {
		if !preset {
			clear(x)
		}
		for k, b := range bs[i] {
			x[k] = (x[k] + b) / (float64(shift) + float64((k+1)*(k+1)))
		}
	}
	return nil
}

func (diagonal) Memory() *dense.Arena {
	return &dense.Arena{Free: slices.Repeat([]float64{math.NaN()}, 2*modes)}
}

func problem(time Time, signal clock.Signal) Problem {
	return Problem{
		System: System{
			Size: modes, StateSize: modes, SlowRate: 1, Inflow: func([]float64) float64 { return 0 },
			Factor: func(_ context.Context, shift float64) (Resolvent, error) { return diagonal(shift), nil },
		},
		Time: time, Terms: []sampling.Term{{Vector: slices.Repeat([]float64{1}, modes), Signal: signal}},
		Tolerance: 1e-10, MaxBasis: 100, Budget: math.MaxInt, Memory: 1e9, Progress: func(float64) {},
	}
}

func TestEachModeDecaysByMittagLeffler(t *testing.T) {
	const alpha, end, decay = 0.7, 0.5, 2
	symbol := clock.Caputo(alpha)
	symbol.Decay = decay
	for tolerance, time := range map[float64]Time{
		1e-9: OnSpans(clock.NewContinuum(symbol, end, clock.Window)), 1e-6: OnSteps(clock.NewSteps(symbol, clock.BDF2, end, 2000), true),
	} {
		s, err := Solve(t.Context(), problem(time, clock.Signal{Kind: clock.Initial}))
		if err != nil || s.BasisSize > 40 {
			t.Fatal(s, err)
		}
		p, u := s.Parts[0], make([]float64, modes)
		row := make([]float64, p.Width)
		if p.Levels == nil {
			p.Pieces.At(1, row)
		} else {
			row = p.Levels[len(p.Levels)-p.Width:]
		}
		vectors.Combine(math.Exp(decay*end), row, p.States, u)
		for k, got := range u {
			if want := frac.MittagLeffler(alpha, 1, -float64((k+1)*(k+1))*math.Pow(end, alpha)); !(math.Abs(got-want) < tolerance) {
				t.Fatalf("%T: mode %d is %v, want %v", time, k, got, want)
			}
		}
	}
}

// With α = 1 and the change c(t) k of mode k's eigenvalue, each mode takes its own Euler steps.
func TestDrivenModesTakeTheirOwnSteps(t *testing.T) {
	const steps = 60
	c, ones, factors := clock.NewSteps(clock.Caputo(1), clock.BackwardEuler, 1, steps), slices.Repeat([]float64{1}, steps+1), make([]float64, steps+1)
	for n := range factors {
		factors[n] = 1 + math.Sin(9*c.Time(n))
	}
	coupling := Coupling{PointSize: modes, Act: func(_, point, state []float64) {
		for k, v := range point {
			state[k] -= float64(k) * v
		}
	}}
	s, err := SolveShared(t.Context(), c, problem(OnSteps(c, false), clock.Signal{Kind: clock.Source, Values: ones}), coupling, []sampling.Term{{Signal: clock.Signal{Values: factors}}})
	if err != nil {
		t.Fatal(err)
	}
	p, w := s.Parts[0], make([]float64, modes)
	vectors.Combine(1, p.Levels[steps*p.Width:], p.States, w)
	for k, got := range w {
		want := 0.0
		for _, factor := range factors[1:] {
			want = (steps*want + 1) / (steps + float64((k+1)*(k+1)) + factor*float64(k))
		}
		if !(math.Abs(got-want) < 1e-9) {
			t.Fatalf("mode %d is %v, want %v, on a basis of %d", k, got, want, s.BasisSize)
		}
	}
}
