package spectral

import (
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/paper/internal/exact"
)

// The mode is chosen first, and the force made to fit. Take any κ, and the
// flux σ = -∇φ + rot ψ of φ = sin πx sin πy, whose divergence is 2π² φ. Then
// F = (σ + κ ∇φ)/φ makes φ an eigenfunction, and is smooth if φ divides κ - 1 and ∇ψ.
func TestAManufacturedModeDecaysAsMittagLeffler(t *testing.T) {
	phi := func(x, y float64) (v, vx, vy float64) {
		sx, cx := math.Sincos(math.Pi * x)
		sy, cy := math.Sincos(math.Pi * y)
		return sx * sy, math.Pi * cx * sy, math.Pi * sx * cy
	}
	bump := func(x, y float64) float64 { return 2*x - y/2 }
	p := Problem{
		Initial:     func(x, y float64) float64 { v, _, _ := phi(x, y); return v },
		Diffusivity: func(x, y float64) float64 { v, _, _ := phi(x, y); return 1 + v*bump(x, y) },
		Force: func(x, y float64) (fx, fy float64) { // ψ = x φ²
			v, vx, vy := phi(x, y)
			return bump(x, y)*vx + 2*x*vy, bump(x, y)*vy - v - 2*x*vx
		},
	}
	s := New(p)
	for _, c := range []struct{ alpha, spread float64 }{{0.05, 0.06}, {0.5, 1e-4}, {0.8, 0.06}, {1, 0.06}} {
		field, decay := s.At(c.alpha, c.spread), frac.MittagLeffler(c.alpha, 1, -2*math.Pi*math.Pi*c.spread)
		for _, at := range [][2]float64{{0.2, 0.7}, {0.9, 0.45}, {1, 0.3}} {
			x, y := at[0], at[1]
			v, vx, vy := phi(x, y)
			qx, qy := field.Flux(x, y)
			wantX, wantY := 2*x*v*vy-vx, -v*v-2*x*v*vx-vy
			if gap := math.Abs(field.U(x, y)-decay*v) + math.Hypot(qx-decay*wantX, qy-decay*wantY); !(gap < 1e-8) {
				t.Errorf("%+v at %v: off by %v", c, at, gap)
			}
		}
		if u, flux := field.Tail(); !(u < 1e-10 && flux < 1e-8) {
			t.Errorf("%+v: the tail has the norms %v and %v", c, u, flux)
		}
	}
}

// Many modes at once, under the strongest force that the checks hand over.
func TestAConstantForceGivesTheExactSolution(t *testing.T) {
	data := exact.Smooth()
	s := New(Problem{Initial: data.At, Diffusivity: func(x, y float64) float64 { return 1 }, Force: func(x, y float64) (fx, fy float64) { return 7, -4 }})
	for _, alpha := range []float64{0.3, 1} {
		known, err := exact.New(data, alpha, 7, -4)
		if err != nil {
			t.Fatal(err)
		}
		for _, spread := range []float64{1.0 / 16, 1.0 / 1024} {
			got, want := s.At(alpha, spread), known.At(math.Pow(spread, 1/alpha))
			qx, qy := got.Flux(0.8, 0.35)
			wantX, wantY := want.Flux(0.8, 0.35)
			if u, flux := got.U(0.8, 0.35)/want.U(0.8, 0.35)-1, math.Hypot(qx-wantX, qy-wantY)/math.Hypot(wantX, wantY); !(math.Abs(u) < 1e-6 && flux < 1e-5) {
				t.Errorf("α = %v, t^α = %v: u is off by %v, and the flux by %v", alpha, spread, u, flux)
			}
		}
	}
}
