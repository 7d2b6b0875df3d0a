package sampling

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/scan"
)

// waves has three shapes, one of them only after a jump.
func waves(size int) Input {
	return Input{Name: "waves", Kind: clock.Source, Size: size, Sample: func(_ context.Context, t float64, dst []float64) error {
		for i := range dst {
			x := float64(i) / float64(size)
			if dst[i] = math.Sin(5*x - 9*t); t > 0.37 {
				dst[i] += x * x
			}
		}
		return nil
	}}
}

func TestTermsGiveBackTheInput(t *testing.T) {
	steps, limit := clock.NewSteps(clock.Caputo(0.5), clock.BackwardEuler, 1, 50), Limit{20, 1e-11}
	for _, sketch := range []*Input{nil, new(waves(7))} {
		in, calls := waves(300), new(atomic.Int64)
		if sketch != nil { // otherwise the jump must be found by halving
			in.Events = []scan.Event{{Time: 0.37}}
		}
		in.Sketch, in.Sample = sketch, func(ctx context.Context, t float64, dst []float64) error {
			calls.Add(1)
			return waves(300).Sample(ctx, t, dst)
		}
		stepped, err := OnSteps(t.Context(), steps, in, limit, func(float64) {})
		spanned, err2 := OnSpans(t.Context(), clock.NewContinuum(clock.Caputo(0.5), 1, clock.Window), in, limit, func(float64) {})
		if err != nil || err2 != nil || len(stepped) != 3 || len(spanned) != 3 || sketch != nil && calls.Load() != 6 {
			t.Fatalf("%d and %d terms from %d samples; %v, %v", len(stepped), len(spanned), calls.Load(), err, err2)
		}
		for _, n := range []int{1, 18, 19, 50} {
			a, b := make([]float64, 300), make([]float64, 300)
			if err := errors.Join(in.Sample(t.Context(), steps.Time(n), a), in.Sample(t.Context(), steps.Time(n), b)); err != nil {
				t.Fatal(err)
			}
			for k, term := range spanned {
				value := []float64{0}
				clock.Piecewise{Width: 1, Spans: term.Spans, Coefficients: term.Values}.At(steps.Time(n), value)
				dense.Axpy(-value[0], term.Vector, a)
				dense.Axpy(-stepped[k].Values[n], stepped[k].Vector, b)
			}
			if !(dense.Norm(a) < 1e-8 && dense.Norm(b) < 1e-8) {
				t.Errorf("step %d: spans are off by %.1e and steps by %.1e", n, dense.Norm(a), dense.Norm(b))
			}
		}
	}
}

func TestTooManyShapesAreIrreducible(t *testing.T) {
	steps := clock.NewSteps(clock.Caputo(0.5), clock.BDF2, 1, 50)
	if _, err := OnSteps(t.Context(), steps, waves(300), Limit{2, 1e-11}, func(float64) {}); !errors.Is(err, ErrIrreducible) {
		t.Errorf("got %v", err)
	}
}
