package exact

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk/frac"
	"gonum.org/v1/gonum/integrate/quad"
)

func must(t testing.TB, data Data, alpha, fx, fy float64) *Solution {
	t.Helper()
	s, err := New(data, alpha, fx, fy)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// sineSeries sums the classical solution in one dimension and its slope.
func sineSeries(p profile, force float64, modes int) func(x, s float64) (v, slope float64) {
	c := make([]float64, modes+1)
	for m := 1; m <= modes; m++ {
		for _, q := range p {
			c[m] += 2 * quad.Fixed(func(x float64) float64 {
				return q.at(x) * math.Exp(-force*x/2) * math.Sin(float64(m)*math.Pi*x)
			}, q.from, q.to, modes+40, nil, 0)
		}
	}
	return func(x, s float64) (v, slope float64) {
		for m := 1; m <= modes; m++ {
			k := float64(m) * math.Pi
			a := c[m] * math.Exp(force*x/2-(k*k+force*force/4)*s)
			sin, cos := math.Sincos(k * x)
			v, slope = v+a*sin, slope+a*(k*cos+force/2*sin)
		}
		return v, slope
	}
}

func TestClassicalSolutionIsItsSineSeries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, data := range []Data{Smooth(), Hat(), Box(0.25, 0.25, 0.75, 0.75), Box(0, 0.31, 0.4, 0.93)} {
		for _, f := range [][2]float64{{0, 0}, {2, -1}, {-8, 4}} {
			s := must(t, data, 1, f[0], f[1])
			seriesX, seriesY := sineSeries(data.x, f[0], 200), sineSeries(data.y, f[1], 200)
			for _, time := range []float64{1e-4, 3e-3, 0.02, 0.5, 10} {
				field := s.At(time)
				var size, slope, errU, errSlope float64
				for range 100 {
					x, y := random.Float64(), random.Float64()
					a, ax := seriesX(x, time)
					b, by := seriesY(y, time)
					u, ux, uy := field.Jet(x, y)
					size, slope = max(size, math.Abs(a*b)), max(slope, math.Hypot(ax*b, a*by))
					errU = max(errU, math.Abs(u-a*b), math.Abs(field.U(x, y)-a*b))
					errSlope = max(errSlope, math.Hypot(ux-ax*b, uy-a*by))
				}
				if !(errU <= 2e-8*size && errSlope <= 1e-6*slope) {
					t.Errorf("%v, F = %v, t = %g: relative errors %.1e in u and %.1e in its gradient", data, f, time, errU/size, errSlope/slope)
				}
			}
		}
	}
}

// Early on, a jump spreads as it would on the whole line. For α = 1/2 the
// density of R is exp(-r²/4)/√π.
func TestLayerAtAJump(t *testing.T) {
	for _, alpha := range []float64{0.5, 1} {
		s := must(t, Box(0.3, 0.2, 0.8, 0.8), alpha, 0, 0)
		for _, scale := range []float64{1e-8, 1e-5} {
			field := s.At(math.Pow(scale, 1/alpha))
			for z := -4.05; z < 4; z += 0.3 {
				want := math.Erfc(-z/2) / 2
				if alpha == 0.5 {
					want = quad.Fixed(func(v float64) float64 { // r = v²
						return v * math.Exp(-v*v*v*v/4) / math.SqrtPi * math.Erfc(-z/(2*v))
					}, 0, 4, 600, nil, 0)
				}
				if got := field.U(0.3+z*math.Sqrt(scale), 0.5); !(math.Abs(got-want) <= 1e-8) {
					t.Errorf("α = %g, tᵅ = %g, z = %g: got %.10f, want %.10f", alpha, scale, z, got, want)
				}
			}
		}
	}
}

func TestClockHasTheMomentsOfR(t *testing.T) {
	for _, alpha := range []float64{1e-3, 0.1, 0.3, 0.7, 0.99, 1 - 1e-9} {
		c := newClock(alpha)
		for _, p := range []float64{0, 0.5, 1, 2} {
			got := 0.0
			for i, m := range c.mass {
				got += m * math.Exp(p*float64(c.first+i)*logStep/phases)
			}
			if want := math.Gamma(1+p) / math.Gamma(1+alpha*p); !(math.Abs(got-want) <= 1e-11) {
				t.Errorf("α = %g: moment %g is %.14f, want %.14f", alpha, p, got, want)
			}
		}
	}
}

func TestSolutionStartsFromTheData(t *testing.T) {
	for _, data := range []Data{Smooth(), Hat(), Box(0.2, 0.3, 0.6, 0.7)} {
		field := must(t, data, 0.4, 1, 2).At(0)
		for x := 0.013; x < 1; x += 0.07 {
			if got, want := field.U(x, 0.45), data.At(x, 0.45); !(math.Abs(got-want) <= 1e-11) {
				t.Errorf("u(%g, 0.45) = %g, want %g", x, got, want)
			}
		}
	}
}

func TestFluxAndDriftTerm(t *testing.T) {
	field := must(t, Hat(), 0.6, 2, -1).At(0.01)
	const x, y, h = 0.37, 0.81, 1e-5
	u := field.U(x, y)
	ux, uy := (field.U(x+h, y)-field.U(x-h, y))/(2*h), (field.U(x, y+h)-field.U(x, y-h))/(2*h)
	if qx, qy := field.Flux(x, y); !(math.Hypot(qx-(2*u-ux), qy-(-u-uy)) <= 1e-8) {
		t.Errorf("the flux is (%g, %g), want (%g, %g)", qx, qy, 2*u-ux, -u-uy)
	}
	if got, want := field.Dilated().U(x, y), 2*u+x*ux+y*uy; !(math.Abs(got-want) <= 1e-8) {
		t.Errorf("the drift term is %g, want %g", got, want)
	}
}

func TestTermsAddUpToTheSolution(t *testing.T) {
	for _, alpha := range []float64{0.3, 0.7, 1} {
		for _, data := range []Data{Hat(), Box(0.25, 0.25, 0.75, 0.75)} {
			s := must(t, data, alpha, 0, 0)
			for _, from := range []float64{0, 0.5 / 600} {
				terms := s.Terms(from, 0.5, 1e-9)
				for _, time := range []float64{1e-3, 0.0371, 0.5} {
					field := s.At(time)
					allowed := 1e-6 + math.Pow(1e-5/math.Pow(time, alpha), 3) // the second part is from softened
					for x := 0.03; x < 1; x += 0.1 {
						got := 0.0
						for _, term := range terms {
							got += term.Time(time) * term.Space.U(x, 0.4)
						}
						if want := field.U(x, 0.4); !(math.Abs(got-want) <= allowed*field.U(0.5, 0.5)) {
							t.Errorf("α = %g, t = %g, x = %g: %d terms give %g, want %g", alpha, time, x, len(terms), got, want)
						}
					}
				}
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	for _, c := range []struct {
		alpha, force float64
		want         string
	}{{0, 0, "alpha"}, {1.5, 0, "alpha"}, {math.NaN(), 0, "alpha"}, {0.5, 100, "force"}, {0.5, math.NaN(), "force"}} {
		if _, err := New(Hat(), c.alpha, c.force, 0); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got error %v", c, err)
		}
	}
}

func BenchmarkValue(b *testing.B) {
	field := must(b, Hat(), 0.5, 0, 0).At(0.5)
	for x := 0.0; b.Loop(); x += 1e-4 {
		field.U(x-math.Floor(x), 0.3)
	}
}

func BenchmarkTerms(b *testing.B) {
	for b.Loop() {
		must(b, Hat(), 0.5, 0, 0).Terms(0, 0.5, 1e-7)
	}
}

// The series in Mittag-Leffler functions converges fast enough for smooth data.
func TestFractionalSolutionIsItsSeries(t *testing.T) {
	const x, y = 0.3, 0.62
	for _, alpha := range []float64{0.05, 0.3, 0.7, 0.99, 1 - 1e-6} {
		s := must(t, Smooth(), alpha, 0, 0)
		for _, time := range []float64{1e-3, 0.5, 100} {
			want := 0.0
			for m := math.Pi; m < 300; m += 2 * math.Pi {
				for n := math.Pi; n < 300; n += 2 * math.Pi {
					want += 64 / math.Pow(m*n, 3) * math.Sin(m*x) * math.Sin(n*y) *
						frac.MittagLeffler(alpha, 1, -(m*m+n*n)*math.Pow(time, alpha))
				}
			}
			if got := s.At(time).U(x, y); !(math.Abs(got-want) <= 5e-8*want) {
				t.Errorf("α = %g, t = %g: got %.10e, want %.10e", alpha, time, got, want)
			}
		}
	}
}
