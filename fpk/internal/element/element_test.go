package element

import (
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk/internal/polynomial"
)

func TestRulesIntegrateMonomials(t *testing.T) {
	for _, c := range []struct {
		rule   Rule
		degree int
	}{{Degree5, 5}, {Degree8, 8}, {Degree5.Refined(2), 5}} {
		for i := 0; i <= c.degree; i++ {
			for j := 0; i+j <= c.degree; j++ {
				got := 0.0
				for _, n := range c.rule {
					got += n.W * math.Pow(n.R, float64(i)) * math.Pow(n.S, float64(j))
				}
				want := 2 * math.Gamma(float64(i+1)) * math.Gamma(float64(j+1)) / math.Gamma(float64(i+j+3))
				if math.Abs(got/want-1) > 1e-14 {
					t.Errorf("%d points, r^%d s^%d: got %v, want %v", len(c.rule), i, j, got, want)
				}
			}
		}
	}
}

// Green's formula ties together the basis, its moments and its divergence.
func TestElementsSatisfyGreensFormula(t *testing.T) {
	for name, c := range map[string]struct {
		m   *Mixed
		dim int
	}{"RT0": {RT0(), 3}, "RT1": {RT1(), 8}, "RT2": {RT2(), 15}, "BDM1": {BDM1(), 6}, "BDM2": {BDM2(), 12}, "BDFM2": {BDFM2(), 9}} {
		m := c.m
		if m.Flux != c.dim {
			t.Errorf("%s has dimension %d, want %d", name, m.Flux, c.dim)
		}
		for i, w := range m.Basis {
			for a := range m.Scalar {
				phi := make([]float64, m.Scalar)
				phi[a] = 1
				want := 0.0
				if i < 3*m.Edge { // the normal component is one Legendre polynomial on one edge
					legendre := make([]float64, m.Edge)
					for q, x := range EdgeNodes {
						polynomial.Orthonormal(x, legendre)
						r, s, _, _ := OnEdge(i/m.Edge, x)
						want += EdgeWeights[q] * legendre[i%m.Edge] * Value(phi, r, s)
					}
				}
				for _, n := range Degree8 {
					wr, ws := w.At(n.R, n.S)
					dr, ds := Gradient(phi, n.R, n.S)
					want -= n.W / 2 * (wr*dr + ws*ds)
				}
				if got := m.Divergence[a*m.Flux+i]; math.Abs(got-want) > 1e-12 {
					t.Errorf("%s: (div w_%d, φ_%d) = %v, want %v", name, i, a, got, want)
				}
			}
		}
	}
}
