package paper

import "testing"

func TestFormulasAreSetAndEscaped(t *testing.T) {
	got := formulaHTML("<b> ∂_τ^-α φ^n ≤ t^{α(δ-1)/2}")
	if want := "&lt;b&gt; ∂<sub>τ</sub><sup>−α</sup> φ<sup>n</sup> ≤ t<sup>α(δ−1)/2</sup>"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
