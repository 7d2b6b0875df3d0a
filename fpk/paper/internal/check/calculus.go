package check

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fpklab/fpklab/fpk/paper/internal/powersum"
	"github.com/fpklab/fpklab/fpk/study"
)

// testFunctions returns functions of time whose powers of t are at least lowest:
// single powers, a wave, and seeded random sums with three components.
func testFunctions(alpha, lowest float64) []powersum.Vector {
	var wave powersum.Sum // cos 3t
	for k := 0.0; k <= 24; k += 2 {
		wave = append(wave, powersum.Term{Coefficient: math.Pow(-9, k/2) / math.Gamma(k+1), Power: k})
	}
	functions := []powersum.Vector{{wave}}
	powers := []float64{lowest, 0, alpha, 1, 2, 3.5}
	for _, p := range powers {
		functions = append(functions, powersum.Vector{{{Coefficient: 1, Power: p}}})
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 25 {
		v := make(powersum.Vector, 3)
		for i := range v {
			for _, k := range random.Perm(len(powers))[:3] {
				v[i] = append(v[i], powersum.Term{Coefficient: random.NormFloat64(), Power: powers[k]})
			}
		}
		functions = append(functions, v)
	}
	return functions
}

// instants returns 25 times from 1e-6 to 1.
func instants() []float64 {
	times := make([]float64, 25)
	for i := range times {
		times[i] = math.Pow(10, float64(i-24)/4)
	}
	return times
}

// evenTimes returns 50 times up to 1, for a picture.
func evenTimes() []float64 { return floats.Span(make([]float64, 50), 0.002, 1) }

// omega is the kernel ω_order(t) = t^(order-1) / Γ(order).
func omega(order, t float64) float64 { return math.Pow(t, order-1) / math.Gamma(order) }

func (c *Checker) Lemma1() (Check, error) {
	alpha, times, functions := c.alpha, instants(), testFunctions(c.alpha, -0.4)
	check := Check{
		Name: "Lemma 1",
		Claim: "(a) I‖I^α φ‖² ≤ ω_{1+α} I^{1+α}‖φ‖²;  (b) I‖I^α φ‖² ≤ C t^{2(α-μ)} I‖I^μ φ‖² for μ ≤ α;  " +
			"(c) I^α‖Iφ‖² ≤ ω_{2-ν} I^{1+α-ν}‖I^ν φ‖² for ν ≤ 1.",
		Setting: fmt.Sprintf("α = %g; %d sums of powers of t, integrated exactly; 1e-6 ≤ t ≤ 1.", alpha, len(functions)),
		Notes:   []string{"The paper leaves C in (b) unnamed. Young's inequality for convolutions gives C = 1/Γ(1+α-μ)², which is used here."},
	}
	ratios := study.Chart{Title: fmt.Sprintf("the worst of %d functions", len(functions)), XLabel: "t", YLabel: "left side / right side", LogX: true}
	// Each inequality reads left ≤ factor(t) right.
	type sides struct {
		left, right powersum.Sum
		factor      func(t float64) float64
	}
	for _, inequality := range []struct {
		name, over string
		drawn      string // names the middle one of the orders, which the picture takes
		orders     []float64
		sides      func(phi powersum.Vector, order float64) sides
	}{
		{"(a)", "φ and t", "", []float64{alpha}, func(phi powersum.Vector, _ float64) sides {
			return sides{phi.Integral(alpha).Square().Integral(1), phi.Square().Integral(1 + alpha),
				func(t float64) float64 { return omega(1+alpha, t) }}
		}},
		{"(b)", "φ, t and μ = 0, α/2, 0.9α", " for μ = α/2", []float64{0, alpha / 2, 0.9 * alpha}, func(phi powersum.Vector, mu float64) sides {
			return sides{phi.Integral(alpha).Square().Integral(1), phi.Integral(mu).Square().Integral(1),
				func(t float64) float64 { return math.Pow(omega(1+alpha-mu, t), 2) }}
		}},
		{"(c)", "φ, t and ν = 0, 0.5, 0.9, α", " for ν = 0.9", []float64{0, 0.5, 0.9, alpha}, func(phi powersum.Vector, nu float64) sides {
			return sides{phi.Integral(1).Square().Integral(alpha), phi.Integral(nu).Square().Integral(1 + alpha - nu),
				func(t float64) float64 { return omega(2-nu, t) }}
		}},
	} {
		worst := make([]float64, len(times))
		for _, phi := range functions {
			for _, order := range inequality.orders {
				s := inequality.sides(phi, order)
				for i, t := range times {
					right := (1 + c.wrong.constant) * math.Pow(t, c.wrong.t) * s.factor(t) * s.right.At(t)
					worst[i] = max(worst[i], s.left.At(t)/right)
				}
			}
		}
		check.Findings = append(check.Findings,
			atMost(inequality.name+": left side / right side", slices.Max(worst), 1, 1e-9, "largest over "+inequality.over))
		example, wave := inequality.sides(functions[0], inequality.orders[len(inequality.orders)/2]), evenTimes()
		check.drawPair(study.Chart{Title: "both sides for φ = cos 3t", XLabel: "t", YLabel: "value"}, inequality.name+" left side"+inequality.drawn, "right", wave,
			mapped(wave, example.left.At), mapped(wave, func(t float64) float64 { return example.factor(t) * example.right.At(t) }))
		check.draw(ratios, study.Curve{Label: inequality.name, X: times, Y: worst})
	}
	check.draw(ratios, levelLine("bound for all three", times, 1))
	return check, nil
}

func (c *Checker) Alikhanov() (Check, error) {
	times, functions := instants(), testFunctions(c.alpha, 0)
	caputo := func(f powersum.Sum) powersum.Sum { return f.Caputo(c.alpha) }
	least := slices.Repeat([]float64{math.Inf(1)}, len(times))
	for _, phi := range functions {
		derivative := phi.Map(caputo)
		left, right, size := caputo(phi.Square()), derivative.Dot(phi), derivative.Square().Times(phi.Square())
		for i, t := range times {
			if scale := 2 * math.Sqrt(size.At(t)); scale > 0 { // not so for a constant
				least[i] = min(least[i], (2*(1+c.wrong.constant)*right.At(t)-left.At(t))/scale)
			}
		}
	}
	check := Check{
		Name:     "Alikhanov's inequality",
		Claim:    "∂^α‖φ‖² ≤ 2(∂^α φ, φ), where the product rule would give equality for α = 1.",
		Setting:  fmt.Sprintf("α = %g; %d sums of powers of t, differentiated exactly; 1e-6 ≤ t ≤ 1.", c.alpha, len(functions)),
		Findings: []Finding{atLeast("(right side - left side) / 2‖∂^α φ‖‖φ‖", slices.Min(least), 0, 1e-9, "least over φ and t")},
	}
	wave, phi := evenTimes(), functions[0]
	check.drawPair(study.Chart{Title: "φ = cos 3t", XLabel: "t", YLabel: "value"}, "∂^{α}(φ²)", "2φ ∂^{α}φ", wave,
		mapped(wave, caputo(phi.Square()).At), scaled(mapped(wave, phi.Map(caputo).Dot(phi).At), 2))
	return check, nil
}
