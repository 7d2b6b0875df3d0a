package check

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/study"
)

func (c *Checker) Leibniz() (Check, error) {
	const steps = 64
	alpha, tau := c.alpha, 1.0/steps
	factor := alpha * (1 + c.wrong.constant)
	check := Check{
		Name:    "Leibniz identities",
		Claim:   "(a) ∂^α(tφ) = t ∂^α φ + α I^{1-α} φ + t ω_{1-α} φ(0);  (b) t_n ∂_τ^α φ^n = ∂_τ^α (tφ)^n - α ∂_τ^{α-1} φ^{n-1}.",
		Setting: fmt.Sprintf("α = %g; (a) by adaptive quadrature, for 0 < t ≤ 1; (b) for a random sequence of %d steps.", alpha, steps),
	}

	var times, left, residuals []float64
	var terms [3][]float64 // of the right side, for the last function
	for _, phi := range []func(t float64) float64{
		math.Exp,
		func(t float64) float64 { return frac.MittagLeffler(alpha, 1, -3*math.Pow(t, alpha)) },
		func(t float64) float64 { return math.Cos(5 * t) },
	} {
		times, left, terms = nil, nil, [3][]float64{}
		for i := range 20 {
			t := math.Pow(float64(i+1)/20, 2)
			whole, err1 := frac.Caputo(alpha, func(s float64) float64 { return s * phi(s) }, t)
			derivative, err2 := frac.Caputo(alpha, phi, t)
			integral, err3 := frac.Integral(1-alpha, phi, t)
			if err := errors.Join(err1, err2, err3); err != nil {
				return Check{}, err
			}
			rest := whole
			for k, term := range []float64{t * derivative, factor * integral, t * omega(1-alpha, t) * phi(0)} {
				terms[k], rest = append(terms[k], term), rest-term
			}
			times, left, residuals = append(times, t), append(left, whole), append(residuals, math.Abs(rest))
		}
	}
	right := make([]float64, len(times))
	for _, term := range terms {
		floats.Add(right, term)
	}
	check.draw(study.Chart{Title: "(a) for φ = cos 5t", XLabel: "t", YLabel: "value"},
		study.Curve{Label: "left: ∂^{α}(tφ)", Group: "sides", X: times, Y: left},
		study.Curve{Label: "right: sum of the terms", Group: "sides", X: times, Y: right, Dashed: true, Markers: true},
		study.Curve{Label: "term t ∂^{α}φ", X: times, Y: terms[0]},
		study.Curve{Label: "term α I^{1−α}φ", X: times, Y: terms[1]},
		study.Curve{Label: "term t ω_{1−α} φ(0)", X: times, Y: terms[2]})

	random, phi := rand.New(rand.NewPCG(3, 4)), make(vectorSequence, steps+1)
	for n := range phi {
		phi[n] = []float64{random.NormFloat64()}
	}
	plain, product, lagged := phi.quadrature(alpha, tau).timesT(tau), phi.timesT(tau).quadrature(alpha, tau), phi.quadrature(alpha-1, tau)
	discrete := 0.0
	for n := 1; n <= steps; n++ {
		discrete = max(discrete, math.Abs(plain[n][0]-product[n][0]+factor*lagged[n-1][0]))
	}
	check.Findings = []Finding{
		atMost("(a): |left side - right side|", slices.Max(residuals), 0, 1e-8, "largest for φ = exp t, E_α(-3t^α), cos 5t"),
		atMost("(b): |left side - right side|", discrete, 0, 1e-11, "largest over n"),
	}
	return check, nil
}
