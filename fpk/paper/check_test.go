package paper

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/fpklab/fpklab/fpk"
)

// sharedChecker keeps the solves for the default options from test to test.
var sharedChecker = sync.OnceValue(func() *checker { return fpk.Must(newChecker(context.Background(), CheckOptions{})) })

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("solves many problems")
	}
}

// wantVerdict fails unless some finding's subject contains part, and all such have the verdict.
func wantVerdict(t *testing.T, check Check, part string, verdict Verdict) {
	t.Helper()
	found := false
	for _, f := range check.Findings {
		if strings.Contains(f.Subject, part) {
			found = true
			if f.Verdict != verdict {
				t.Errorf("%s, %s: %v, want %v (%s)", check.Name, f.Subject, f.Verdict, verdict, f.Detail)
			}
		}
	}
	if !found {
		t.Errorf("%s has no finding on %q", check.Name, part)
	}
}

func TestChecksHoldByDefault(t *testing.T) {
	skipIfShort(t)
	for _, run := range allChecks {
		check := fpk.Must(run(sharedChecker()))
		if !check.AsExpected() || check.Claim == "" || len(check.Charts()) == 0 {
			t.Errorf("%v", check)
		}
		if open := check.Name == "Remark 11"; open != (check.Verdict() == Consistent) {
			t.Errorf("%s: %v", check.Name, check.Verdict())
		}
		for _, chart := range check.Charts() {
			for _, curve := range chart.Curves {
				for i, y := range curve.Y {
					if len(curve.X) != len(curve.Y) || math.IsNaN(y) || math.IsInf(y, 0) || chart.LogY && y <= 0 || chart.LogX && curve.X[i] <= 0 {
						t.Errorf("%s, %s: cannot draw %v", check.Name, chart.Title, curve)
					}
				}
			}
		}
	}
}

// An upper bound that is met says little if it is slack. These are attained. The
// smooth data is smoother than δ = 2, and on these meshes a part of the hat's error
// in u still comes from its smooth faces.
func TestChecksFindTheBoundsSharp(t *testing.T) {
	skipIfShort(t)
	c := sharedChecker()
	for _, run := range []func() (Check, error){c.regularity, c.theorem2, c.theorem5, c.theorem7, c.theorem10, c.remark11} {
		check := fpk.Must(run())
		for _, f := range check.Findings {
			slack := strings.HasPrefix(f.Subject, "smooth") || strings.HasPrefix(f.Subject, "hat, u") && f.Predicted > -0.5
			if strings.Contains(f.Subject, "power of t") && !slack && math.Abs(f.Measured-f.Predicted) > 0.03 {
				t.Errorf("%s, %s: measured %v, predicted %v", check.Name, f.Subject, f.Measured, f.Predicted)
			}
		}
	}
}

func TestChecksRejectWrongClaims(t *testing.T) {
	type check = func(*checker) (Check, error)
	h, tau, power := misstatement{h: 0.4}, misstatement{tau: 0.4}, misstatement{t: 0.125}
	for _, c := range []struct {
		run   check
		wrong misstatement
		fail  []string
		heavy bool
	}{
		{(*checker).lemma1, misstatement{constant: -0.3}, []string{"(a)", "(b)", "(c)"}, false},
		{(*checker).lemma1, power, []string{"(a)", "(b)", "(c)"}, false},
		{(*checker).leibniz, misstatement{constant: 1e-6}, []string{"(a)", "(b)"}, false},
		{(*checker).alikhanov, misstatement{constant: -0.3}, []string{"right side"}, false},
		{(*checker).positivity, misstatement{constant: 0.42}, []string{"(a)", "(b)"}, false},
		{(*checker).positivity, misstatement{constant: 0.3}, []string{"(b)"}, false},
		{(*checker).approximation, h, []string{"P_h", "Π_h"}, false},
		{(*checker).infSup, misstatement{constant: 0.002}, []string{"β_h"}, false},
		{(*checker).misprints, misstatement{h: 0.4, t: 0.125, constant: 1}, []string{"(a) corrected", "(c) corrected", "(d) corrected"}, false},
		{(*checker).regularity, power, []string{"H²", "hat, H³"}, true},
		{(*checker).theorem2, h, []string{"u: order in h", "hat, flux: order in h", "box, u: growth", "r = 1", "box, flux: growth"}, true},
		{(*checker).theorem2, power, []string{"u: power of t", "hat, flux: power of t", "box, flux: power of t"}, true},
		{(*checker).theorem5, h, []string{"u: order in h", "hat, flux: order in h", "u: growth", "box, flux: growth"}, true},
		{(*checker).theorem5, power, []string{"u: power of t", "hat, flux: power of t", "box, flux: power of t", "box, u: growth"}, true},
		{(*checker).remark6, h, []string{"u: order in h", "flux: order in h"}, true},
		{(*checker).theorem7, tau, []string{"order in τ", "τ term"}, true},
		{(*checker).theorem7, power, []string{"u: power of t", "box, flux: power of t", "box, u, τ term"}, true},
		{(*checker).theorem10, tau, []string{"order in τ", "τ term"}, true},
		{(*checker).theorem10, h, []string{"order in h"}, true},
		{(*checker).theorem10, power, []string{"power of t", "box, u, whole bound"}, true},
		{(*checker).remark11, tau, []string{"order in τ"}, true},
		{(*checker).remark11, power, []string{"hat, flux: power of t", "box, flux: power of t", "box, flux, whole bound"}, true},
		{(*checker).lemma3, power, []string{"flux"}, true},
		{(*checker).lemma4, power, []string{"u, worst"}, true},
		{(*checker).lemma4, misstatement{t: 0.75}, []string{"flux"}, true}, // this bound has about t^α to spare
		{(*checker).lemma8, power, []string{"flux"}, true},
		{(*checker).lemma9, power, []string{"u"}, true},
	} {
		if c.heavy && testing.Short() {
			continue
		}
		sharedChecker().wrong = c.wrong
		check, err := c.run(sharedChecker())
		sharedChecker().wrong = misstatement{}
		if err != nil {
			t.Fatal(err)
		}
		if check.AsExpected() || check.Verdict() != Fails {
			t.Errorf("%s with %+v: %v", check.Name, c.wrong, check.Verdict())
		}
		for _, part := range c.fail {
			wantVerdict(t, check, part, Fails)
		}
	}
}

func TestChecksRejectBrokenSchemes(t *testing.T) {
	skipIfShort(t)
	type change = func(r runKey, p *fpk.Problem, m *fpk.Method)
	lowOrder := func(r runKey, _ *fpk.Problem, m *fpk.Method) {
		if r.element == fpk.RT1 {
			m.Element = fpk.RT0
		}
	}
	reversedForce := func(_ runKey, p *fpk.Problem, _ *fpk.Method) {
		p.Force = func(x, y float64) (fx, fy float64) { return -2, -1 }
	}
	wrongWeights := func(r runKey, p *fpk.Problem, _ *fpk.Method) {
		if r.steps > 0 {
			p.Alpha *= 0.9
		}
	}
	wrongStart := func(r runKey, p *fpk.Problem, _ *fpk.Method) {
		if u0 := p.Initial; r.intermediate {
			p.Initial = func(x, y float64) float64 { return u0(x, y) + 0.1 }
		}
	}
	fragile := func(r runKey, p *fpk.Problem, _ *fpk.Method) {
		if gap := 1 - p.Alpha; gap > 0 && r.element == fpk.RT1 {
			p.Diffusivity = func(x, y float64) float64 { return 1 + 0.05/math.Sqrt(gap) }
		}
	}
	degenerate := func(r runKey, p *fpk.Problem, _ *fpk.Method) {
		p.Diffusivity = func(x, y float64) float64 { return 1 / float64(r.cells) }
	}
	for _, c := range []struct {
		run    func(*checker) (Check, error)
		scheme change
		fail   string
	}{
		{(*checker).commuting, lowOrder, "RT1"},
		{(*checker).approximation, lowOrder, "RT1, Π_h"},
		{(*checker).infSup, degenerate, "β_h"},
		{(*checker).theorem5, lowOrder, "order in h"},
		{(*checker).theorem5, reversedForce, "order in h"},
		{(*checker).remark6, reversedForce, "order in h"},
		{(*checker).theorem2, wrongStart, "order in h"},
		{(*checker).theorem7, wrongWeights, "order in τ"},
		{(*checker).theorem10, wrongWeights, "order in"},
		{(*checker).remark11, wrongWeights, "order in"},
		{(*checker).robustness, fragile, "Theorem 5"},
	} {
		checker := fpk.Must(newChecker(t.Context(), CheckOptions{}))
		if err := checker.prepare(); err != nil {
			t.Fatal(err)
		}
		checker.cases, checker.wrong.scheme = checker.cases[:1], c.scheme
		wantVerdict(t, fpk.Must(c.run(checker)), c.fail, Fails)
	}
}

func discData(x, y float64) float64 {
	if math.Hypot(x-0.45, y-0.55) < 0.3 {
		return 7
	}
	return 0
}

func TestChecksWithOwnProblem(t *testing.T) {
	skipIfShort(t)
	o := CheckOptions{Alpha: 0.8, Initial: discData, Force: func(x, y float64) (fx, fy float64) { return x - y, x + y }}
	c := fpk.Must(newChecker(t.Context(), o))
	for _, run := range []func() (Check, error){c.regularity, c.theorem5, c.theorem7, c.lemma8, c.lemma9, c.theorem10, c.remark11} {
		check := fpk.Must(run())
		if !check.AsExpected() {
			t.Errorf("%v", check)
		}
		if check.Name == "Theorem 5" && !strings.Contains(check.Setting, "your data: δ = 0.5") {
			t.Errorf("the setting is %q", check.Setting)
		}
	}
}

// The fine solution that serves where there is no exact one gives the same errors.
func TestCheckReferenceAgreesWithExact(t *testing.T) {
	skipIfShort(t)
	c := sharedChecker()
	if err := c.prepare(); err != nil {
		t.Fatal(err)
	}
	box, r := c.cases[2], semidiscreteRun(32, fpk.RT1)
	blind := c.newCase("box", box.problem.Initial)
	blind.norm = box.norm
	for _, s := range []float64{latest, earliest(r.cells)} {
		want, got := fpk.Must(box.measure(totalError, r, s)), fpk.Must(blind.measure(totalError, r, s))
		for q := range want {
			if !(math.Abs(got[q]/want[q]-1) < 0.02) {
				t.Errorf("t^α = %v, %s: %v against %v", s, quantityNames[q], got[q], want[q])
			}
		}
	}
}

// The condensed drift is close to the RT2 solution, compared with RT1's error.
func TestCheckCondensedDrift(t *testing.T) {
	const cells = 8
	for _, alpha := range []float64{0.3, 1} {
		c := fpk.Must(newChecker(t.Context(), CheckOptions{Alpha: alpha}))
		if err := c.prepare(); err != nil {
			t.Fatal(err)
		}
		for _, d := range c.cases {
			drift := fpk.Must(d.condense(cells))
			for _, s := range timeLadder(cells) {
				want, coarse := fpk.Must(d.state(semidiscreteRun(cells, fpk.RT2), s)).U, fpk.Must(d.state(semidiscreteRun(cells, fpk.RT1), s)).U
				if share := fpk.Must(drift(s)).Sub(want).Norm() / coarse.Sub(want).Norm(); !(share < 0.05) {
					t.Errorf("α = %v, %s, t^α = %v: off by %v of the error", alpha, d.name, s, share)
				}
			}
		}
	}
}

// Without a force, one sine mode keeps its shape, and its Sobolev norms are known.
func TestCheckSobolevNorms(t *testing.T) {
	skipIfShort(t)
	c := fpk.Must(newChecker(t.Context(), CheckOptions{
		Alpha:   1,
		Force:   func(x, y float64) (fx, fy float64) { return 0, 0 },
		Initial: func(x, y float64) float64 { return math.Sin(math.Pi*x) * math.Sin(math.Pi*y) },
	}))
	if err := c.prepare(); err != nil {
		t.Fatal(err)
	}
	const lambda = 2 * math.Pi * math.Pi
	d, decay := c.cases[0], math.Exp(-lambda*latest)
	state := fpk.Must(d.state(semidiscreteRun(16, fpk.RT2), latest))
	for _, constant := range []bool{true, false} {
		c.force.constant = constant
		h2, h3, err := d.sobolev(state)
		want2 := math.Sqrt(1+lambda+lambda*lambda) * decay
		want3 := math.Hypot(want2, math.Pow(lambda, 1.5)*decay)
		if err != nil || !(math.Abs(h2/want2-1) < 1e-3 && math.Abs(h3/want3-1) < 1e-2) {
			t.Errorf("got %v, %v, %v; want %v, %v", h2, h3, err, want2, want3)
		}
	}
	for _, run := range []func() (Check, error){c.lemma3, c.lemma4, c.lemma8, c.lemma9} {
		if check := fpk.Must(run()); !check.AsExpected() {
			t.Errorf("with no force: %v", check)
		}
	}
}

// What the meshes cannot resolve must not count against the paper, nor for it.
func TestChecksAdmitDoubt(t *testing.T) {
	skipIfShort(t)
	for reason, o := range map[string]CheckOptions{
		"rougher than δ = 2": {Initial: func(x, y float64) float64 { return 1 }, Smoothness: 2},
		"The force shapes": {Initial: func(x, y float64) float64 { return x * (1 - x) * y * (1 - y) },
			Force: func(x, y float64) (fx, fy float64) { return 60, 0 }},
	} {
		if check := fpk.Must(CheckTheorem5(o)); check.Verdict() != Inconclusive || check.AsExpected() || !strings.Contains(check.String(), reason) {
			t.Errorf("want inconclusive, with %q:\n%v", reason, check)
		}
	}
}

// A small ripple is perfectly smooth, but its share of the H² norm shows only at
// the earliest times, where it looks like a blow-up.
func TestCheckDoubtsARipple(t *testing.T) {
	mode := func(k, x, y float64) float64 { return math.Sin(k*math.Pi*x) * math.Sin(k*math.Pi*y) }
	o := CheckOptions{Alpha: 0.9, Initial: func(x, y float64) float64 { return mode(1, x, y) + 0.02*mode(10, x, y) }}
	wantVerdict(t, fpk.Must(CheckRegularity(o)), "power of t", Inconclusive)
}

func TestCheckTrend(t *testing.T) {
	for _, c := range []struct {
		ratios []float64
		want   Verdict
	}{
		{[]float64{1, 1.5, 1.55}, Holds},
		{[]float64{4, 2, 1}, Holds},
		{[]float64{1e-30, 0, 1e-20}, Holds},
		{[]float64{1, 1.2, 1.44}, Fails},
		{[]float64{1, 2, math.NaN()}, Fails},
		{[]float64{1, 2, 2.5}, Inconclusive},
		{[]float64{1, 0.8, 1.2}, Inconclusive},
		{[]float64{1, 1.1, 1.21}, Inconclusive},
	} {
		if _, got := trend(c.ratios); got != c.want {
			t.Errorf("%v: got %v, want %v", c.ratios, got, c.want)
		}
	}
}

func TestCheckOptionErrors(t *testing.T) {
	zero := func(x, y float64) float64 { return 0 }
	for want, o := range map[string]CheckOptions{
		"Alpha is 1.5":      {Alpha: 1.5},
		"Alpha is 0.001":    {Alpha: 0.001},
		"Alpha is NaN":      {Alpha: math.NaN()},
		"Smoothness is 3":   {Initial: discData, Smoothness: 3},
		"Initial is nil":    {Smoothness: 1},
		"Initial is zero":   {Initial: zero},
		"Initial is NaN at": {Initial: func(x, y float64) float64 { return math.Sqrt(x - 0.5) }},
		"Force is (+Inf":    {Force: func(x, y float64) (fx, fy float64) { return math.Inf(1), 0 }},
	} {
		if _, err := CheckTheorem5(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Checks(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func TestCheckDisplay(t *testing.T) {
	if (Check{}).AsExpected() {
		t.Error("an empty check counts as passed")
	}
	const tag = "<script>"
	check := Check{Name: tag, Claim: tag, Setting: tag, Notes: []string{tag},
		Findings: []Finding{{Subject: tag, Detail: tag, Verdict: Holds}, {Misprint: true, Verdict: Fails}}}
	if page := check.HTML(); strings.Contains(page, tag) || strings.Count(page, "&lt;script&gt;") != 6 {
		t.Errorf("not escaped: %s", page)
	}
	if !check.AsExpected() || !strings.Contains(check.String(), "fails, as expected") {
		t.Errorf("a refuted misprint is expected:\n%v", check)
	}
	if check.Findings[1].Verdict = Holds; check.AsExpected() {
		t.Error("a misprint that holds is not expected")
	}
}
