package sine

import (
	"math"
	"strings"
	"testing"
)

func TestKnownSmoothness(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		f      func(x, y float64) float64
		lo, hi float64
	}{
		"not zero on the boundary": {func(x, y float64) float64 { return 1 }, 0.3, 0.6},
		"disc":                     {func(x, y float64) float64 { return max(0, math.Copysign(1, 0.3-math.Hypot(x-0.5, y-0.5))) }, 0.3, 0.6},
		"hat":                      {func(x, y float64) float64 { return min(x, 1-x) * min(y, 1-y) }, 1.3, 1.6},
		"parabola":                 {func(x, y float64) float64 { return x * (1 - x) * y * (1 - y) }, 2.2, 2.6},
		"first mode":               {func(x, y float64) float64 { return math.Sin(math.Pi*x) * math.Sin(math.Pi*y) }, inf, inf},
		"ripple":                   {func(x, y float64) float64 { return math.Sin(20*math.Pi*x) * math.Sin(math.Pi*y) }, -inf, 0},
	} {
		e, err := Smoothness(c.f)
		got := e.Delta
		if err != nil || !(c.lo <= got && got <= c.hi) {
			t.Errorf("%s: got %v, %v; want from %v to %v", name, got, err, c.lo, c.hi)
		}
	}
}

func TestRippleInOneOctave(t *testing.T) {
	mode := func(k, x, y float64) float64 { return math.Sin(k*math.Pi*x) * math.Sin(k*math.Pi*y) }
	e, err := Smoothness(func(x, y float64) float64 { return mode(1, x, y) + 0.02*mode(10, x, y) })
	if err != nil || !math.IsInf(e.Delta, 1) || math.Abs(e.Roughest) > 1e-9 {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestNormAndBadValues(t *testing.T) {
	if e, _ := Smoothness(func(x, y float64) float64 { return 3 }); math.Abs(e.Norm-3) > 1e-12 {
		t.Errorf("norm %v, want 3", e.Norm)
	}
	if _, err := Smoothness(func(x, y float64) float64 { return math.NaN() }); err == nil || !strings.Contains(err.Error(), "NaN at (") {
		t.Errorf("got %v", err)
	}
}
