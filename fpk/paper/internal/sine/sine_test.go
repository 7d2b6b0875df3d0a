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
		got, _, err := Smoothness(c.f)
		t.Log(name, got)
		if err != nil || !(c.lo <= got && got <= c.hi) {
			t.Errorf("%s: got %v, %v; want from %v to %v", name, got, err, c.lo, c.hi)
		}
	}
}

func TestNormAndBadValues(t *testing.T) {
	if _, norm, _ := Smoothness(func(x, y float64) float64 { return 3 }); math.Abs(norm-3) > 1e-12 {
		t.Errorf("norm %v, want 3", norm)
	}
	if _, _, err := Smoothness(func(x, y float64) float64 { return math.NaN() }); err == nil || !strings.Contains(err.Error(), "NaN at (") {
		t.Errorf("got %v", err)
	}
}
