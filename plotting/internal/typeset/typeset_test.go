package typeset

import (
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
)

func TestTheFontHasTheSymbolsOfTheSubject(t *testing.T) {
	box := glyphOf('\U0010fffd')
	for _, r := range "αβγδεθκλμπρστφψωΓΔΠΩ⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿᵅ₀₁₂ₕₙₜ∇∂‖√∫∞≈≤≥×−·→⟨⟩…é" {
		if g := glyphOf(r); len(g.outline) == 0 || reflect.DeepEqual(g, box) {
			t.Errorf("%q is missing", r)
		}
	}
}

func TestMarkup(t *testing.T) {
	placed := func(s string) (at []vg.Point, sizes []vg.Length) {
		set([]rune(s), 10, vg.Point{}, func(_ glyph, size vg.Length, p vg.Point) { at, sizes = append(at, p), append(sizes, size) })
		return at, sizes
	}
	at, sizes := placed("u_{h}^{n}x")
	if len(at) != 4 || at[1].Y >= 0 || at[2].Y <= 0 || at[1].X != at[2].X || at[3].Y != 0 || sizes[1] >= 10 || sizes[3] != 10 {
		t.Errorf("letters at %v, of sizes %v", at, sizes)
	}
	for _, plain := range []string{"$h^2$", "run_1", "a^{b", "100%", "<b>{x}</b>"} {
		if at, _ := placed(plain); len(at) != len(plain) || slices.ContainsFunc(at, func(p vg.Point) bool { return p.Y != 0 }) {
			t.Errorf("%q is not drawn as it stands", plain)
		}
	}
}

func TestWrap(t *testing.T) {
	for s, want := range map[string][]string{
		"one two three":       {"one two", "three"},
		"a\nb":                {"a", "b"},
		"one t^{α − 1 − 2} x": {"one", "t^{α − 1 − 2}…"},
		" ":                   nil,
	} {
		if got := Wrap(s, 10, 45, 2); !slices.Equal(got, want) {
			t.Errorf("Wrap(%q) = %q, want %q", s, got, want)
		}
	}
}
