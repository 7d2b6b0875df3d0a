package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/paper/internal/graded"
	"github.com/fpklab/fpklab/fpk/study"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// errorSplit is the paper's splitting of an error, at a sequence of times and in
// orthonormal coordinates.
type errorSplit struct {
	phi  vectorSequence    // the intermediate u less the field in its drift term
	rest [2]vectorSequence // the solution less the intermediate one, for the quantities that were asked for
}

// split returns the splitting for the intermediate run r at the given values of t^α.
func (d *dataCase) split(r runKey, times []float64, quantities ...int) (errorSplit, error) {
	var split errorSplit
	given, err := d.drift(r)
	if err != nil {
		return split, err
	}
	relative := func(v []float64) []float64 {
		floats.Scale(1/d.norm, v)
		return v
	}
	plain := r
	plain.intermediate = false
	for _, s := range times {
		whole, err := d.state(plain, s)
		if err != nil {
			return split, err
		}
		part, err1 := d.state(r, s)
		drift, err2 := given(s)
		if err := errors.Join(err1, err2); err != nil {
			return split, err
		}
		split.phi = append(split.phi, relative(part.U.Sub(drift).Coefficients()))
		for _, q := range quantities {
			split.rest[q] = append(split.rest[q], relative(difference(whole, part, q)))
		}
	}
	return split, nil
}

// difference returns the coordinates of a less b, in u or the flux.
func difference(a, b fpk.State, quantity int) []float64 {
	if quantity == quantityFlux {
		return a.Flux.Sub(b.Flux).Coefficients()
	}
	return a.U.Sub(b.U).Coefficients()
}

// meshInequality is an inequality, and the way to find its sides on one mesh.
type meshInequality struct {
	name    string
	over    string // the power of t by which the sides are divided for a picture
	compare func(d *dataCase, cells int) ([]comparison, error)
}

// comparison holds the sides of an inequality in one run, without its constant.
type comparison struct{ t, left, right []float64 }

func (c *comparison) add(t, left, right float64) {
	c.t, c.left, c.right = append(c.t, t), append(c.left, left), append(c.right, right)
}

// largestRatio returns the least constant that serves for all the runs.
func largestRatio(runs []comparison) (largest float64) {
	for _, run := range runs {
		for i, left := range run.left {
			largest = max(largest, left/run.right[i])
		}
	}
	return largest
}

// lemma checks inequalities between the parts of an error. Their constants do not
// depend on the data, so the ratio that must stay bounded is the greatest over
// the data. That of one piece of data may climb for many refinements, as its
// roughest part takes over; so the box, which is rough from the start, is always
// among them. A costly lemma takes only the first data and the box.
func (c *Checker) lemma(check Check, meshes []int, costly bool, inequalities ...meshInequality) (Check, error) {
	if err := c.prepare(); err != nil {
		return Check{}, err
	}
	cases := c.cases
	if costly || c.box != cases[len(cases)-1] {
		cases = []*dataCase{cases[0], c.box}
	}
	for _, inequality := range inequalities {
		ratios, finest := make([][]float64, len(cases)), make([][]comparison, len(cases))
		err := parallel.For(c.ctx, len(cases), 1, func(i, _ int) (err error) {
			for k := 0; k < len(meshes) && err == nil; k++ {
				finest[i], err = inequality.compare(cases[i], meshes[k])
				ratios[i] = append(ratios[i], largestRatio(finest[i]))
			}
			return err
		})
		if err != nil {
			return Check{}, err
		}
		largest := make([]float64, len(meshes))
		for i := range cases {
			for k, ratio := range ratios[i] {
				largest[k] = max(largest[k], ratio)
			}
		}
		check.Findings = append(check.Findings, staysBounded(inequality.name+", worst data", largest))
		constant := 2 * largest[0]
		if constant < negligibleRatio { // with no force the left side vanishes
			constant = 1
		}
		sides := logLog(fmt.Sprintf("%s, both sides for h = 1/%d", inequality.name, slices.Max(meshes)),
			"t", fmt.Sprintf("each side / %s, with C = %.2g", inequality.over, constant))
		constants := logLog(inequality.name+", as h shrinks", "h", leastConstant)
		for i, d := range cases {
			for _, run := range finest[i] {
				check.drawPair(sides, d.name, "right side", run.t, scaled(run.left, d.norm*d.norm), scaled(run.right, constant*d.norm*d.norm))
			}
			check.draw(constants, study.Curve{Label: d.name, X: meshWidths(meshes), Y: ratios[i], Markers: true})
		}
		check.draw(constants, levelLine("the C drawn for all", meshWidths(meshes), constant))
	}
	check.Setting, check.usesProblem = c.setting(cases)+"RT1 on "+describeMeshes(meshes)+". "+check.Setting, true
	check.note("The right side is drawn with twice the C that the coarsest mesh needs.")
	cases[0].excuse(&check, meshes[len(meshes)-1])
	return check, nil
}

// continuousSplit is a splitting in continuous time.
type continuousSplit struct {
	graded.Grid
	phi, u, flux graded.Func
}

func (d *dataCase) continuousSplit(cells int) (continuousSplit, error) {
	if known, ok := d.splits[cells]; ok {
		return known, nil
	}
	g := graded.Grid{Alpha: d.alpha}
	for k := 0.0; settled(cells)/4*math.Exp2(k/2) <= latest; k++ {
		g.S = append(g.S, settled(cells)/4*math.Exp2(k/2))
	}
	split, err := d.split(runKey{cells: cells, element: fpk.RT1, end: latest, intermediate: true}, g.S, quantityU, quantityFlux)
	if err == nil {
		d.splits[cells] = continuousSplit{g, graded.Func{Values: split.phi}, graded.Func{Values: split.rest[quantityU]}, graded.Func{Values: split.rest[quantityFlux]}}
	}
	return d.splits[cells], err
}

// semidiscreteInequality returns the inequality left ≤ C Σ right.
func semidiscreteInequality(name, over string, sides func(g continuousSplit) (left graded.Func, right []graded.Func)) meshInequality {
	return meshInequality{name, over, func(d *dataCase, cells int) ([]comparison, error) {
		g, err := d.continuousSplit(cells)
		if err != nil {
			return nil, err
		}
		var found comparison
		left, terms := sides(g)
		for i := slices.Index(g.S, settled(cells)); i < len(g.S); i++ {
			right := 0.0
			for _, term := range terms {
				right += g.Over(term, left.Power-d.wrong.t)[i]
			}
			found.add(d.time(g.S[i]), left.Values[i][0], right)
		}
		return []comparison{found}, nil
	}}
}

const (
	continuousSetting = "Each ratio is the largest for h²/4096 ≤ t^α ≤ 1/16."
	splitWords        = "With ē the semidiscrete solution less the intermediate one, and φ the intermediate one less u: "
	splitNote         = "RT2 on the same mesh stands for u, both in the drift term and in φ. The proof uses nothing else about u, so this is an exact instance of the lemma."
)

func (c *Checker) Lemma3() (Check, error) {
	return c.lemma(Check{
		Name:    "Lemma 3",
		Claim:   splitWords + "I‖I^α ē_σ‖² ≤ C I‖I^α φ‖².",
		Setting: continuousSetting,
		Notes:   []string{splitNote},
	}, coarseMeshes, true, semidiscreteInequality("flux", "t^{1+2α}", func(g continuousSplit) (graded.Func, []graded.Func) {
		return g.energy(g.flux), []graded.Func{g.energy(g.phi)}
	}))
}

// energy returns I‖I^α f‖².
func (g continuousSplit) energy(f graded.Func) graded.Func {
	return g.Integral(1, g.Integral(g.Alpha, f).Square())
}

func (c *Checker) Lemma4() (Check, error) {
	return c.lemma(Check{
		Name: "Lemma 4",
		Claim: splitWords + "‖t ē_u‖² ≤ C max I^α‖tφ‖² + C t^{1-α} I‖I^α φ‖², and " +
			"‖t ē_σ‖² ≤ C max (I^α‖I^{1-α}(tφ)'‖² + I^α‖I^{1-α} ē_u‖²), with maxima over earlier times.",
		Setting: continuousSetting,
		Notes:   []string{splitNote},
	}, coarseMeshes, true, semidiscreteInequality("u", "t^{2}", func(g continuousSplit) (graded.Func, []graded.Func) {
		energy := g.energy(g.phi)
		energy.Power += 1 - g.Alpha
		return g.u.TimesT().Square(), []graded.Func{g.RunningMax(g.Integral(g.Alpha, g.phi.TimesT().Square())), energy}
	}), semidiscreteInequality("flux", "t^{2}", func(g continuousSplit) (graded.Func, []graded.Func) {
		term := func(f graded.Func) graded.Func { return g.Integral(g.Alpha, g.Integral(1-g.Alpha, f).Square()) }
		sum, second := term(g.Derivative(g.phi.TimesT())), term(g.u)
		for i, v := range g.Over(second, sum.Power) {
			sum.Values[i][0] += v
		}
		return g.flux.TimesT().Square(), []graded.Func{g.RunningMax(sum)}
	}))
}

// discreteInequality returns the inequality left ≤ C right. Its sides are
// formed with a step of 1, so that nothing underflows; unit is the true τ^α.
// The left side carries t to the given power.
func discreteInequality(quantity int, power float64, sides func(phi, rest vectorSequence, unit float64) (left, right []float64)) meshInequality {
	return meshInequality{quantityNames[quantity], fmt.Sprintf("t^{%.4g}", power), func(d *dataCase, cells int) ([]comparison, error) {
		runs := steppedRuns(cells, true)
		found := make([]comparison, len(runs))
		for k, r := range runs {
			times := make([]float64, r.steps)
			for i := range times {
				times[i] = d.level(r, i+1)
			}
			split, err := d.split(r, times, quantity)
			if err != nil {
				return nil, err
			}
			fromZero := func(q vectorSequence) vectorSequence { return slices.Insert(q, 0, make([]float64, len(q[0]))) }
			left, right := sides(fromZero(split.phi), fromZero(split.rest[quantity]), times[0])
			for i, s := range times {
				size := math.Pow(float64(i+1), power)
				found[k].add(d.time(s), left[i+1]/size, right[i+1]/size*math.Pow(d.time(s), d.wrong.t))
			}
		}
		return found, nil
	}}
}

const (
	discreteSetting = "Each ratio is the largest over all steps of two runs: 2/h steps to t^α = 1/16, and 8 steps to t^α = h²/16."
	discreteWords   = "With E the fully discrete solution less the intermediate one, and Φ the intermediate one less the semidiscrete one: "
)

// energy returns t_n^(1-α) ∂_τ^-1 ‖∂_τ^-α q‖² for τ = 1.
func (q vectorSequence) energy(alpha float64) []float64 {
	energy := slices.Concat(q.quadrature(-alpha, 1).square().quadrature(-1, 1)...)
	for n := range energy {
		energy[n] *= math.Pow(float64(n), 1-alpha)
	}
	return energy
}

func (c *Checker) Lemma8() (Check, error) {
	return c.lemma(Check{
		Name:    "Lemma 8",
		Claim:   discreteWords + "∂_τ^-α‖∂_τ^-1 E_σ‖² ≤ C t_n^{1-α} ∂_τ^-1‖∂_τ^-α Φ‖².",
		Setting: discreteSetting,
	}, coarseMeshes, false, discreteInequality(quantityFlux, 2+c.alpha, func(phi, flux vectorSequence, _ float64) (left, right []float64) {
		// Both sides scale as τ^(2+α).
		return slices.Concat(flux.quadrature(-1, 1).square().quadrature(-c.alpha, 1)...), phi.energy(c.alpha)
	}))
}

func (c *Checker) Lemma9() (Check, error) {
	return c.lemma(Check{
		Name:    "Lemma 9",
		Claim:   discreteWords + "‖t_n E_u‖² ≤ C max over j ≤ n of (∂_τ^-α‖tΦ‖² at step j, plus Lemma 8's right side at step j-1).",
		Setting: discreteSetting,
	}, checkMeshes, false, discreteInequality(quantityU, 2, func(phi, u vectorSequence, unit float64) (left, right []float64) {
		// The left side scales as τ², and the right side as τ^(2+α).
		right, energy := slices.Concat(phi.timesT(1).square().quadrature(-c.alpha, 1)...), phi.energy(c.alpha)
		for n := 1; n < len(right); n++ {
			right[n] = max(right[n-1], unit*(right[n]+energy[n-1]))
		}
		return slices.Concat(u.timesT(1).square()...), right
	}))
}
