package check

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/study"
)

// wantHonestRows reads the table as it is printed. A passing row must meet the
// inequality beside it, and any other must break it, unless the error diverges.
func wantHonestRows(t *testing.T, check Check) {
	t.Helper()
	rows := check.rows()
	for _, row := range rows[1:] {
		cell := func(heading string) string { return row[slices.Index(rows[0], heading)] }
		relation, number, _ := strings.Cut(cell("passes if"), " ")
		limit, measured := fpk.Must(strconv.ParseFloat(number, 64)), fpk.Must(strconv.ParseFloat(cell("measured"), 64))
		meets := relation == "≤" && measured <= limit || relation == "≥" && measured >= limit
		passes := cell("verdict") == "holds" || cell("verdict") == "consistent"
		if passes != meets && (passes || !strings.HasPrefix(cell("detail"), "diverges")) || strings.ContainsAny(cell("predicted"), "≤≥") {
			t.Errorf("%s prints the row %q", check.Name, row)
		}
	}
}

func TestRowsStayHonestNearTheirLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var check Check
	for range 2000 {
		bound, tolerance := float64(random.IntN(17)-8)/8, math.Pow(10, -float64(1+random.IntN(9)))
		miss := random.NormFloat64() * math.Pow(10, -float64(random.IntN(10)))
		check.Findings = append(check.Findings, atMost("", bound+tolerance+miss, bound, tolerance, ""), atLeast("", bound-tolerance+miss, bound, tolerance, ""),
			decays("", []float64{1, 0.25, 0.25 * math.Exp2(-1.9-miss)}, 2, 1))
	}
	wantHonestRows(t, check)
}

func TestVerdictsKeepTheirNumbersAndTheirOrder(t *testing.T) {
	if Holds != 1 || Consistent != 2 || Inconclusive != 3 || Fails != 4 {
		t.Error("a released verdict has another number")
	}
	ranked := []Verdict{Holds, Consistent, Inconclusive, HypothesisUnmet, Fails}
	meanings := map[string]bool{}
	for i, v := range ranked {
		for _, better := range ranked[:i+1] {
			if got := (Check{Findings: []Finding{{Verdict: better}, {Verdict: v}, {Verdict: better}}}).Verdict(); got != v {
				t.Errorf("%v with %v gives %v", v, better, got)
			}
		}
		meanings[Check{Findings: []Finding{{Verdict: v}}}.meaning()] = true
	}
	if len(meanings) != len(ranked) {
		t.Errorf("verdicts share their words: %v", meanings)
	}
}

func TestACheckLeadsWithItsVerdictAndTolerance(t *testing.T) {
	check := Check{Name: "Theorem", Findings: []Finding{atLeast("easy", 3, 2, 0.1, ""), atLeast("close", 1.97, 2, 0.1, "")}}
	lead, rest, _ := strings.Cut(check.HTML(), `<details class="fpk-fold">`)
	for _, part := range []string{"Theorem: holds", "“close” is 1.97", "tolerance of 0.1", "passes if ≥ 1.9"} {
		if !strings.Contains(lead, part) || !strings.Contains(check.String(), part) {
			t.Errorf("%q is not in %s", part, lead)
		}
	}
	if strings.Contains(lead, "<table>") || !strings.Contains(rest, "<table>") {
		t.Errorf("the table is not folded: %s", check.HTML())
	}
}

func TestChartsCanBeRead(t *testing.T) {
	skipIfShort(t)
	titles := map[string]bool{}
	for _, check := range defaultChecks() {
		pairs := 0
		for _, chart := range check.Charts() {
			if titles[chart.Title] {
				t.Errorf("two charts have the title %q", chart.Title)
			}
			titles[chart.Title] = true
			for _, curve := range chart.Curves {
				for i, y := range curve.Y {
					if len(curve.X) != len(curve.Y) || math.IsNaN(y) || math.IsInf(y, 0) || chart.LogY && y <= 0 || chart.LogX && curve.X[i] <= 0 {
						t.Errorf("%s: cannot draw %v", chart.Title, curve)
					}
				}
				if !curve.Dashed || strings.Contains(curve.Label, "for all") {
					continue
				}
				i := slices.IndexFunc(chart.Curves, func(c study.Curve) bool {
					return !c.Dashed && c.Group != "" && c.Group == curve.Group && slices.Equal(c.X, curve.X)
				})
				if pairs++; i < 0 {
					t.Errorf("%s: a bound has no measurement in its colour", chart.Title)
				} else if chart.LogY && check.Name != "Misprints" && !slices.EqualFunc(chart.Curves[i].Y, curve.Y, func(y, bound float64) bool { return y < bound }) {
					t.Errorf("%s: %s crosses its bound", chart.Title, curve.Group)
				}
			}
		}
		if pairs == 0 && (strings.HasPrefix(check.Name, "Lemma") || strings.HasPrefix(check.Name, "Theorem")) {
			t.Errorf("%s draws no bound", check.Name)
		}
	}
}

func TestCheckDisplay(t *testing.T) {
	if (Check{}).AsExpected() {
		t.Error("an empty check counts as passed")
	}
	const tag = "<script>"
	check := Check{Name: tag, Claim: tag, Setting: tag, Notes: []string{tag},
		Findings: []Finding{{Subject: tag, Detail: tag, Verdict: Holds}, {Misprint: true, Verdict: Fails}}}
	if page := check.HTML(); strings.Contains(page, tag) || strings.Count(page, "&lt;script&gt;") != 7 {
		t.Errorf("not escaped: %s", page)
	}
	if !check.AsExpected() || !strings.Contains(check.String(), "false as printed") || !strings.HasSuffix(check.headline(), "1 of 1 confirmed") {
		t.Errorf("a refuted misprint is expected:\n%v", check)
	}
	if check.Findings[1].Verdict = Holds; check.AsExpected() || !strings.HasSuffix(check.headline(), "not all confirmed") {
		t.Error("a misprint that holds is not expected")
	}
}

func TestFormulasAreSetAndEscaped(t *testing.T) {
	got := formulaHTML("<b> ∂_τ^-α φ^n ≤ t^{α(δ-1)/2}")
	if want := "&lt;b&gt; ∂<sub>τ</sub><sup>−α</sup> φ<sup>n</sup> ≤ t<sup>α(δ−1)/2</sup>"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
