package graded

import (
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk/frac"
)

func sample(alpha float64, v func(s float64) float64) (Grid, Func) {
	g, f := Grid{Alpha: alpha}, Func{}
	for k := -80; k <= 0; k++ {
		s := math.Exp2(float64(k) / 4)
		g.S, f.Values = append(g.S, s), append(f.Values, []float64{v(s)})
	}
	return g, f
}

// With e(t) = E_α(-t^α): I^μ e = t^μ E_{α,1+μ}(-t^α), and I^(1-α) (t e)' = α I^(1-α) e + t ∂^α e + t^(1-α)/Γ(1-α).
func TestMittagLefflerIdentities(t *testing.T) {
	for _, alpha := range []float64{0.05, 0.5, 0.9, 1} {
		g, f := sample(alpha, func(s float64) float64 { return frac.MittagLeffler(alpha, 1, -s) })
		for _, order := range []float64{0, 1e-4, 0.3, 1} {
			for i, got := range g.Over(g.Integral(order, f), order) {
				if want := frac.MittagLeffler(alpha, 1+order, -g.S[i]); !(math.Abs(got-want) < 2e-3) {
					t.Fatalf("alpha %v, order %v, s %v: got %v, want %v", alpha, order, g.S[i], got, want)
				}
			}
		}
		for i, got := range g.Over(g.Integral(1-alpha, g.Derivative(f.TimesT())), 1-alpha) {
			s := g.S[i]
			want := alpha*frac.MittagLeffler(alpha, 2-alpha, -s) - s*f.Values[i][0] + (1-alpha)/math.Gamma(2-alpha)
			if !(math.Abs(got-want) < 5e-3) {
				t.Fatalf("alpha %v, s %v: derivative %v, want %v", alpha, s, got, want)
			}
		}
	}
}

func TestRunningMaxOfSquare(t *testing.T) {
	g, f := sample(1, func(s float64) float64 { return 1 - s })
	got := g.Over(g.RunningMax(f.TimesT().Square()), 0)
	for i, s := range g.S {
		if want := math.Pow(min(s, 0.5)*(1-min(s, 0.5)), 2); !(math.Abs(got[i]/want-1) < 1e-12) {
			t.Fatalf("at %v: got %v, want %v", s, got[i], want)
		}
	}
}
