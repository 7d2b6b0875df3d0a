package space

import (
	"math"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk/mesh"
)

func TestSmoothSeesWhateverTheSketchMay(t *testing.T) {
	m := mesh.UnitSquare(64)
	cx, cy := Triangle(m, 5000).Centre()
	f := func(x, y, t float64) float64 {
		v := math.Exp(-3 * (x*x + y*y))
		switch {
		case t == 1 && math.Hypot(x-cx, y-cy) < 1e-4, t == 2 && x < 0.4+y/7: // a faint spike at one centroid, and a faint jump
			v += 1e-3
		case t == 3:
			v += 1e-3 * math.Sin(200*x)
		}
		return v
	}
	s, err := NewSampler(t.Context(), m, 1, Sampling{Effort: Usual, Times: []float64{0}, Weights: []float64{1}}, f)
	if err != nil || s.Sketch == nil {
		t.Fatalf("a smooth function has no sketch: %v", err)
	}
	got, want := New(m, 1).Coefficients, New(m, 1).Coefficients
	for at := range 4 {
		smooth, err := s.Smooth(t.Context(), float64(at), got)
		if err != nil || smooth != (at == 0) {
			t.Errorf("t = %d: smooth is %v, error %v", at, smooth, err)
		}
		if err := s.At(t.Context(), float64(at), want); err != nil || !slices.Equal(got, want) {
			t.Errorf("t = %d: the sample is not that of At, error %v", at, err)
		}
	}
}
