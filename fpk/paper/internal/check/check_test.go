package check

import (
	"context"
	"errors"
	"flag"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/fpklab/fpklab/fpk"
)

// sharedChecker keeps the solves for the default options from test to test.
var sharedChecker = sync.OnceValue(func() *Checker { return fpk.Must(newChecker(context.Background(), Options{})) })

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("solves many problems")
	}
}

var thorough = flag.Bool("thorough", false, "run the finest meshes and every variant")

func skipUnlessThorough(t *testing.T) {
	if !*thorough {
		t.Skip("needs -thorough")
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

// defaultChecks holds the results for the default options.
var defaultChecks = sync.OnceValue(func() (checks []Check) {
	for _, run := range allChecks {
		checks = append(checks, fpk.Must(sharedChecker().run(run)))
	}
	return checks
})

// onCoarseMeshes leaves out the finest mesh, where a test does not need it.
func onCoarseMeshes(t *testing.T) {
	all := checkMeshes
	checkMeshes = coarseMeshes
	t.Cleanup(func() { checkMeshes = all })
}

// alteredCase returns a checker with one case of the shared checker, whose runs are
// altered. It keeps the case's independent solution.
func alteredCase(t *testing.T, d *dataCase, scheme func(r runKey, p *fpk.Problem, m *fpk.Method)) *Checker {
	c := fpk.Must(newChecker(t.Context(), Options{}))
	if err := d.chooseTruth(); err != nil {
		t.Fatal(err)
	}
	twin := c.newCase(d.name, d.medium, d.problem.Initial)
	twin.delta, twin.norm, twin.independent, twin.truthWords, twin.truths = d.delta, d.norm, d.independent, d.truthWords, d.truths
	c.cases, c.wrong.scheme = []*dataCase{twin}, scheme
	return c
}

func preparedChecker(t *testing.T) *Checker {
	if err := sharedChecker().prepare(); err != nil {
		t.Fatal(err)
	}
	return sharedChecker()
}

func TestChecksHoldByDefault(t *testing.T) {
	skipIfShort(t)
	for _, check := range defaultChecks() {
		if !check.AsExpected() || check.Claim == "" || len(check.Charts()) == 0 {
			t.Errorf("%v", check)
		}
		if open := check.Name == "Remark 11"; open != (check.Verdict() == Consistent) {
			t.Errorf("%s: %v", check.Name, check.Verdict())
		}
		wantHonestRows(t, check)
	}
}

// An upper bound that is met says little if it is slack. These are attained. The
// smooth and varying data are smoother than δ = 2, and on these meshes a part of the hat's error
// in u still comes from its smooth faces.
func TestChecksFindTheBoundsSharp(t *testing.T) {
	skipIfShort(t)
	c := sharedChecker()
	for _, run := range []func() (Check, error){c.Regularity, c.Theorem2, c.Theorem5, c.Theorem7, c.Theorem10, c.Remark11} {
		check := fpk.Must(run())
		for _, f := range check.Findings {
			slack := strings.HasPrefix(f.Subject, "smooth") || strings.HasPrefix(f.Subject, "varying") || strings.HasPrefix(f.Subject, "hat, u") && f.Predicted > -0.5
			if strings.Contains(f.Subject, "power of t") && !slack && math.Abs(f.Measured-f.Predicted) > 0.03 {
				t.Errorf("%s, %s: measured %v, predicted %v", check.Name, f.Subject, f.Measured, f.Predicted)
			}
		}
	}
}

// A ratio that still climbs at the first time says nothing of the constant. As
// t → 0, ē_σ is a projection of F φ, so |F|² = 5 bounds Lemma 3's ratio.
func TestLemmasFollowTheirRatiosUntilTheyLevelOff(t *testing.T) {
	skipIfShort(t)
	c := preparedChecker(t)
	runs := []func() (Check, error){c.Lemma3, c.Lemma4}
	if *thorough {
		hat := *c
		hat.cases = c.cases[1:]
		runs = append(runs, hat.Lemma3, hat.Lemma4)
	}
	for _, run := range runs {
		check := fpk.Must(run())
		wantVerdict(t, check, "worst data", Holds)
		charts := check.Charts()
		for pair := range slices.Chunk(charts[0].Curves, 2) {
			left, right := pair[0].Y, pair[1].Y
			if growth := math.Log2(left[0] / right[0] / (left[2] / right[2])); !(growth < boundedGrowth/2) {
				t.Errorf("%s, %s: the ratio grows by %v as t^α is last halved", charts[0].Title, pair[0].Group, growth)
			}
		}
		for _, curve := range charts[1].Curves {
			if !curve.Dashed && !(slices.Max(curve.Y) <= 5) {
				t.Errorf("%s, %s: the constants are %v", charts[1].Title, curve.Label, curve.Y)
			}
		}
	}
}

func TestGrowthBelowOneIsPrintedAndAllowed(t *testing.T) {
	for _, c := range []struct {
		ratios []float64
		want   Verdict
	}{
		{[]float64{0.877, 0.939, 0.981}, Holds},
		{[]float64{0.25, 0.5, 1}, Holds},
		{[]float64{0.25, 0.5, 1.1}, Inconclusive},
		{[]float64{1, 1.2, 1.44}, Fails},
	} {
		f := staysBoundedAboveOne("", c.ratios)
		if f.Verdict != c.want || f.Measured != math.Log2(c.ratios[2]/c.ratios[1]) {
			t.Errorf("%v: got %+v, want %v", c.ratios, f, c.want)
		}
		wantHonestRows(t, Check{Findings: []Finding{f}})
	}
}

func TestChecksRejectWrongClaims(t *testing.T) {
	type check = func(*Checker) (Check, error)
	h, tau, power := misstatement{h: 0.4}, misstatement{tau: 0.4}, misstatement{t: 0.125}
	for _, c := range []struct {
		run   check
		wrong misstatement
		fail  []string
		heavy bool
	}{
		{(*Checker).Lemma1, misstatement{constant: -0.3}, []string{"(a)", "(b)", "(c)"}, false},
		{(*Checker).Lemma1, power, []string{"(a)", "(b)", "(c)"}, false},
		{(*Checker).Leibniz, misstatement{constant: 1e-6}, []string{"(a)", "(b)"}, false},
		{(*Checker).Alikhanov, misstatement{constant: -0.3}, []string{"right side"}, false},
		{(*Checker).Positivity, misstatement{constant: 0.42}, []string{"(a)", "(b)"}, false},
		{(*Checker).Positivity, misstatement{constant: 0.3}, []string{"(b)"}, false},
		{(*Checker).Approximation, h, []string{"P_h", "Π_h"}, false},
		{(*Checker).InfSup, misstatement{constant: 0.002}, []string{"β_h"}, false},
		{(*Checker).Misprints, misstatement{h: 0.4, t: 0.125, constant: 1}, []string{"(a) corrected", "(c) corrected", "(d) corrected"}, false},
		{(*Checker).Regularity, power, []string{"H²", "hat, H³"}, true},
		{(*Checker).Theorem2, h, []string{"u: order in h", "hat, flux: order in h", "box, u: growth", "r = 1", "box, flux: growth"}, true},
		{(*Checker).Theorem2, power, []string{"u: power of t", "hat, flux: power of t", "box, flux: power of t"}, true},
		{(*Checker).Theorem5, h, []string{"u: order in h", "hat, flux: order in h", "u: growth", "box, flux: growth"}, true},
		{(*Checker).Theorem5, power, []string{"u: power of t", "hat, flux: power of t", "box, flux: power of t", "box, u: growth"}, true},
		{(*Checker).Remark6, h, []string{"u: order in h", "flux: order in h"}, true},
		{(*Checker).Theorem7, tau, []string{"order in τ", "τ term"}, true},
		{(*Checker).Theorem7, power, []string{"u: power of t", "box, flux: power of t", "box, u, τ term"}, true},
		{(*Checker).Theorem10, tau, []string{"order in τ", "τ term"}, true},
		{(*Checker).Theorem10, h, []string{"order in h"}, true},
		{(*Checker).Theorem10, power, []string{"power of t", "box, u, whole bound"}, true},
		{(*Checker).Remark11, tau, []string{"order in τ"}, true},
		{(*Checker).Remark11, power, []string{"hat, flux: power of t", "box, flux: power of t", "box, flux, whole bound"}, true},
		{(*Checker).Lemma3, power, []string{"flux"}, true},
		{(*Checker).Lemma4, power, []string{"u, worst"}, true},
		{(*Checker).Lemma4, misstatement{t: 0.75}, []string{"flux"}, true}, // this bound has about t^α to spare
		{(*Checker).Lemma8, power, []string{"flux"}, true},
		{(*Checker).Lemma9, power, []string{"u"}, true},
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
		wantHonestRows(t, check)
		for _, part := range c.fail {
			wantVerdict(t, check, part, Fails)
		}
	}
}

func TestChecksRejectBrokenSchemes(t *testing.T) {
	skipIfShort(t)
	smooth := preparedChecker(t).cases[0]
	onCoarseMeshes(t)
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
		run    func(*Checker) (Check, error)
		scheme change
		fail   string
	}{
		{(*Checker).Commuting, lowOrder, "RT1"},
		{(*Checker).Approximation, lowOrder, "RT1, Π_h"},
		{(*Checker).InfSup, degenerate, "β_h"},
		{(*Checker).Theorem5, lowOrder, "order in h"},
		{(*Checker).Theorem5, reversedForce, "order in h"},
		{(*Checker).Remark6, reversedForce, "order in h"},
		{(*Checker).Theorem2, wrongStart, "order in h"},
		{(*Checker).Theorem7, wrongWeights, "order in τ"},
		{(*Checker).Theorem10, wrongWeights, "order in"},
		{(*Checker).Remark11, wrongWeights, "order in"},
		{(*Checker).Robustness, fragile, "Theorem 5"},
	} {
		wantVerdict(t, fpk.Must(c.run(alteredCase(t, smooth, c.scheme))), c.fail, Fails)
	}
}

// Each mistake is made in every solve, as if it stood in the solver's assembly.
// None shows with a constant κ and F, or against a reference from the same solver.
func TestMainTheoremsCatchMistakesInTheCoefficients(t *testing.T) {
	skipIfShort(t)
	d := preparedChecker(t).varying[0]
	if err := d.chooseTruth(); err != nil || d.independent == nil {
		t.Fatalf("the varying case is measured against %s: %v", d.truthWords, err)
	}
	onCoarseMeshes(t)
	kappa, force := d.problem.Diffusivity, d.problem.Force
	for name, mistake := range map[string]func(p *fpk.Problem){
		"1/κ for κ": func(p *fpk.Problem) { p.Diffusivity = func(x, y float64) float64 { return 1 / kappa(x, y) } },
		"no 1/κ in the drift": func(p *fpk.Problem) {
			p.Force = func(x, y float64) (fx, fy float64) {
				fx, fy = force(x, y)
				return kappa(x, y) * fx, kappa(x, y) * fy
			}
		},
		"F at (y, x)": func(p *fpk.Problem) { p.Force = func(x, y float64) (fx, fy float64) { return force(y, x) } },
	} {
		t.Run(name, func(t *testing.T) {
			c := alteredCase(t, d, func(_ runKey, p *fpk.Problem, _ *fpk.Method) { mistake(p) })
			wantVerdict(t, fpk.Must(c.Theorem5()), "order in h", Fails)
			wantVerdict(t, fpk.Must(c.Theorem10()), "order in h", Fails)
		})
	}
}

// An error that grows fails, even where a strong force would excuse a shortfall.
func TestDivergenceIsAFailure(t *testing.T) {
	for _, c := range []struct {
		errors []float64
		want   Verdict
	}{
		{[]float64{1, 0.25, 0.06, 3.4}, Fails},
		{[]float64{1, 1e6, 1e4, 1e2}, Fails},
		{[]float64{1, 0.25, 0.06, math.NaN()}, Fails},
		{[]float64{1, 0.9, 0.8, 0.7}, Inconclusive},
		{[]float64{1, 0.25, 0.06, 0.015}, Holds},
	} {
		d := dataCase{medium: &medium{rate: 100}, delta: 2, seen: 2}
		check := Check{Findings: []Finding{converges("order", c.errors, 2)}}
		d.hypotheses(&check)
		if d.excuse(&check, 32); check.Verdict() != c.want || strings.Contains(check.String(), "diverges") != (c.want == Fails) {
			t.Errorf("errors %v: want %v, got\n%v", c.errors, c.want, check)
		}
	}
	skipIfShort(t)
	unstable := alteredCase(t, preparedChecker(t).cases[0], func(r runKey, p *fpk.Problem, _ *fpk.Method) {
		p.Initial = func(x, y float64) float64 { return float64(r.cells) * bump(x, y) }
	})
	onCoarseMeshes(t)
	unstable.cases[0].doubt = "Some excuse"
	wantVerdict(t, fpk.Must(unstable.Remark6()), "order in h", Fails)
}

func discData(x, y float64) float64 {
	if math.Hypot(x-0.45, y-0.55) < 0.3 {
		return 7
	}
	return 0
}

func TestChecksWithOwnProblem(t *testing.T) {
	skipIfShort(t)
	if !*thorough {
		onCoarseMeshes(t)
	}
	o := Options{Alpha: 0.8, Initial: discData, Force: func(x, y float64) (fx, fy float64) { return x - y, x + y },
		Diffusivity: func(x, y float64) float64 { return 1 + x*y/2 }}
	c := fpk.Must(newChecker(t.Context(), o))
	for _, run := range []func() (Check, error){c.Regularity, c.Theorem5, c.Theorem7, c.Lemma8, c.Lemma9, c.Theorem10, c.Remark11} {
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
	c := preparedChecker(t)
	box, r := c.cases[2], semidiscreteRun(16, fpk.RT1)
	if *thorough {
		r.cells = 32
	}
	blind := c.newCase("box", box.medium, box.problem.Initial)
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
		c := fpk.Must(newChecker(t.Context(), Options{Alpha: alpha}))
		if err := c.prepare(); err != nil {
			t.Fatal(err)
		}
		for _, d := range c.cases {
			drift := fpk.Must(d.condense(cells))
			for _, s := range append(timeLadder(cells), 16*settled(cells)) {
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
	c := fpk.Must(newChecker(t.Context(), Options{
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
	for _, kappa := range []float64{0, 1, 3} { // 0 takes the short way, for constant coefficients
		other, scaled := *d, state
		if kappa > 0 {
			other.medium = &medium{force: d.medium.force, diffusivity: func(x, y float64) float64 { return kappa }}
			scaled.Flux = state.Flux.Scale(kappa)
		}
		h2, h3, err := other.sobolev(scaled)
		want2 := math.Sqrt(1+lambda+lambda*lambda) * decay
		want3 := math.Hypot(want2, math.Pow(lambda, 1.5)*decay)
		if err != nil || !(math.Abs(h2/want2-1) < 1e-3 && math.Abs(h3/want3-1) < 1e-2) {
			t.Errorf("got %v, %v, %v; want %v, %v", h2, h3, err, want2, want3)
		}
	}
	lemmas := []func() (Check, error){c.Lemma8}
	if *thorough {
		lemmas = append(lemmas, c.Lemma3, c.Lemma4, c.Lemma9)
	}
	for _, run := range lemmas {
		if check := fpk.Must(run()); !check.AsExpected() {
			t.Errorf("with no force: %v", check)
		}
	}
}

func bump(x, y float64) float64 { return x * (1 - x) * y * (1 - y) }

// kinkedForce meets the paper's hypotheses, and gives the flux a kink.
func kinkedForce(x, y float64) (fx, fy float64) { return 6 * math.Abs(y-1.0/3), 0 }

// A shortfall must be laid at the right door.
func TestChecksSayWhyTheyFallShort(t *testing.T) {
	skipIfShort(t)
	onCoarseMeshes(t)
	step := func(x float64) float64 { return math.Copysign(1, x-0.4) }
	for _, c := range []struct {
		options Options
		want    Verdict
		reason  string
	}{
		{Options{Initial: func(x, y float64) float64 { return 1 }, Smoothness: 2}, HypothesisUnmet, "rougher than δ = 2"},
		{Options{Initial: bump, Diffusivity: func(x, y float64) float64 { return 2 + step(x) }}, HypothesisUnmet, "diffusivity jumps near (0.40"},
		{Options{Initial: bump, Force: func(x, y float64) (fx, fy float64) { return step(x), 0 }}, HypothesisUnmet, "unbounded near (0.40"},
		{Options{Initial: bump, Force: func(x, y float64) (fx, fy float64) { return 60, 0 }}, Inconclusive, "less than four cells"},
	} {
		check := fpk.Must(One(c.options, (*Checker).Theorem5))
		if lead, _ := check.lead(); check.Verdict() != c.want || check.AsExpected() || !strings.Contains(strings.Join(lead, ""), c.reason) {
			t.Errorf("want %v, with %q:\n%v", c.want, c.reason, check)
		}
		wantHonestRows(t, check)
	}
}

func TestFlawsOfTheCoefficients(t *testing.T) {
	type force = func(x, y float64) (fx, fy float64)
	for name, c := range map[string]struct {
		options             Options
		broken, notH3, kink bool
	}{
		"smooth":      {options: Options{Force: varyingMedium().force, Diffusivity: varyingMedium().diffusivity}},
		"rotation":    {options: Options{Force: force(func(x, y float64) (fx, fy float64) { return 2 - 4*y, 4*x - 2 })}},
		"kinked κ":    {options: Options{Diffusivity: func(x, y float64) float64 { return 1 + math.Abs(x-y) }}, notH3: true},
		"kinked flow": {options: Options{Force: kinkedForce}, kink: true},
		"kinked sink": {options: Options{Force: force(func(x, y float64) (fx, fy float64) { return kinkedForce(y, x) })}, notH3: true, kink: true},
		"shear":       {options: Options{Force: force(func(x, y float64) (fx, fy float64) { return math.Copysign(1, y-0.3), 0 })}, kink: true},
	} {
		if m := fpk.Must(newMedium(c.options)); (m.broken != "") != c.broken || (m.notH3 != "") != c.notH3 || (m.kink != "") != c.kink {
			t.Errorf("%s: found %q, %q and %q", name, m.broken, m.notH3, m.kink)
		}
	}
}

// Scaling κ and F together changes only the unit of time, and so no measurement.
func TestChecksUseTheDiffusivity(t *testing.T) {
	skipIfShort(t)
	onCoarseMeshes(t)
	first := func(scale, slope float64) (float64, string) {
		check := fpk.Must(One(Options{Initial: bump,
			Force:       func(x, y float64) (fx, fy float64) { return scale, 0 },
			Diffusivity: func(x, y float64) float64 { return scale * (1 + slope*x) }}, (*Checker).Remark6))
		if !check.AsExpected() {
			t.Errorf("%v", check)
		}
		return check.Charts()[1].Curves[0].Y[0], check.Setting // the error of the flux
	}
	plain, _ := first(1, 0)
	sloped, setting := first(1, 1)
	small, _ := first(1e-9, 1)
	if !(math.Abs(small/sloped-1) < 1e-9 && math.Abs(plain/sloped-1) > 1e-3) || !strings.Contains(setting, "your κ") || !strings.Contains(setting, "spectral") {
		t.Errorf("the errors are %v, %v and %v, with the setting %q", plain, sloped, small, setting)
	}
}

func TestChecksNameTheOptionsThatTheyDoNotUse(t *testing.T) {
	o := Options{Alpha: 0.3, Diffusivity: func(x, y float64) float64 { return 2 }}
	for want, check := range map[string]Check{"check: Diffusivity.": fpk.Must(One(o, (*Checker).Lemma1)), "check: Alpha, Diffusivity.": fpk.Must(One(o, (*Checker).InfSup))} {
		if lead, _ := check.lead(); !strings.HasSuffix(lead[len(lead)-1], want) {
			t.Errorf("want %q in %q", want, lead)
		}
	}
}

// These are the first of the orders that docs/differences.md cites. The error in the
// row of cells that holds the kink is that of approximating it, so it has order 3/2;
// a mesh with the kink on its edges has order 2.
func TestAKinkedForceCostsTheFluxHalfAnOrder(t *testing.T) {
	skipUnlessThorough(t)
	c := fpk.Must(newChecker(t.Context(), Options{Initial: bump, Force: kinkedForce}))
	if err := c.prepare(); err != nil {
		t.Fatal(err)
	}
	flux := func(cells int, e fpk.Element) fpk.Flux {
		return fpk.Must(c.cases[0].state(semidiscreteRun(cells, e), latest)).Flux
	}
	reference := flux(48, fpk.RT2)
	gap := func(cells int) float64 { return fpk.Must(flux(cells, fpk.RT1).DistanceToFlux(reference)) }
	smooth := gap(24) * 24 * 24 // the constant of the part in h²
	if order := math.Log2(gap(12) * 24 * 24 / smooth); !(math.Abs(order-2) < 0.03) {
		t.Errorf("with the kink on edges the order is %v", order)
	}
	coarse, fine := gap(32), gap(64)
	rest := func(e, cells float64) float64 { return math.Sqrt(e*e - math.Pow(smooth/cells/cells, 2)) }
	if whole, kink := math.Log2(coarse/fine), math.Log2(rest(coarse, 32)/rest(fine, 64)); !(whole < 1.7 && math.Abs(kink-1.5) < 0.05) {
		t.Errorf("the order is %v, and %v without the part in h²", whole, kink)
	}
}

// A small ripple is perfectly smooth, but its share of the H² norm shows only at
// the earliest times, where it looks like a blow-up.
func TestCheckDoubtsARipple(t *testing.T) {
	mode := func(k, x, y float64) float64 { return math.Sin(k*math.Pi*x) * math.Sin(k*math.Pi*y) }
	o := Options{Alpha: 0.9, Initial: func(x, y float64) float64 { return mode(1, x, y) + 0.02*mode(10, x, y) }}
	wantVerdict(t, fpk.Must(One(o, (*Checker).Regularity)), "power of t", Inconclusive)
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
		{[]float64{math.Inf(1), 2, 1}, Fails},
		{[]float64{1, 0.8, 50}, Fails},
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
	for want, o := range map[string]Options{
		"Alpha is 1.5":        {Alpha: 1.5},
		"Alpha is 0.001":      {Alpha: 0.001},
		"Alpha is NaN":        {Alpha: math.NaN()},
		"Smoothness is 3":     {Initial: discData, Smoothness: 3},
		"Initial is nil":      {Smoothness: 1},
		"Initial is zero":     {Initial: zero},
		"Initial is NaN at":   {Initial: func(x, y float64) float64 { return math.Sqrt(x - 0.5) }},
		"Diffusivity is 0 at": {Diffusivity: zero},
		"Force is (+Inf":      {Force: func(x, y float64) (fx, fy float64) { return math.Inf(1), 0 }},
	} {
		if _, err := One(o, (*Checker).Theorem5); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := All(ctx, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}
