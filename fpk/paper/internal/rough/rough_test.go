package rough

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Each function changes its kind across a random line, on which it must be found.
func TestFindsWhatHappensAcrossALine(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 12 {
		x0, y0, angle := 0.2+0.6*random.Float64(), 0.2+0.6*random.Float64(), math.Pi*random.Float64()
		if trial < 2 {
			x0, y0, angle = 0.5, 0.25, float64(trial)*math.Pi/2
		}
		ny, nx := math.Sincos(angle)
		across := func(x, y float64) float64 { return nx*(x-x0) + ny*(y-y0) }
		step := func(d float64) float64 { return math.Copysign(1, d) }
		for _, c := range []struct {
			name       string
			profile    func(d float64) float64
			jump, kink bool
		}{
			{"step", step, true, true},
			{"kink", math.Abs, false, true},
			{"steep", func(d float64) float64 { return math.Tanh(200 * d) }, false, false},
			{"wave", func(d float64) float64 { return math.Sin(60 * d) }, false, false},
			{"plane", func(d float64) float64 { return d }, false, false},
			{"constant", func(float64) float64 { return 0 }, false, false},
		} {
			want := func(what string, want bool) func(Place, bool) {
				return func(at Place, found bool) {
					if found != want || found && math.Abs(across(at.X, at.Y)) > 1e-4 {
						t.Errorf("trial %d, %s, %s: got %v at %v", trial, c.name, what, found, at)
					}
				}
			}
			f := func(x, y float64) float64 { return 2 + c.profile(across(x, y)) }
			want("jump", c.jump)(Jump(f))
			want("kink", c.kink)(Kink(f))
			want("normal", c.jump)(Divergence(func(x, y float64) (fx, fy float64) { return nx*f(x, y) + x, ny * f(x, y) }))
			want("tangential", false)(Divergence(func(x, y float64) (fx, fy float64) { return x - ny*f(x, y), nx * f(x, y) }))
		}
	}
}
