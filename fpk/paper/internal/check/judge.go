package check

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A bound with an unknown constant says that the ratio of its two sides stays
// bounded. Every such check follows a ratio through refinements, each of which
// halves a scale, and looks at its growth: log2 of the factor by which it rises.
const (
	boundedGrowth   = 0.1   // growth up to this counts as none
	unboundedGrowth = 0.2   // growth above this, if it persists, refutes the bound
	suddenGrowth    = 1     // growth above this refutes it at once, unless it is dying out
	negligibleRatio = 1e-12 // a ratio below this is round-off
)

// trend returns the growth of the ratios in each refinement, and a verdict.
// Growth that is slight, erratic or dying out is inconclusive, since a bounded
// ratio may approach its limit from below.
func trend(ratios []float64) ([]float64, Verdict) {
	growth := make([]float64, len(ratios)-1)
	for i := range growth {
		growth[i] = math.Log2(max(ratios[i+1], negligibleRatio) / max(ratios[i], negligibleRatio))
	}
	before, last := growth[len(growth)-2], growth[len(growth)-1]
	switch {
	case !(slices.Max(ratios) <= math.MaxFloat64):
		return growth, Fails
	case last <= boundedGrowth:
		return growth, Holds
	case (min(before, last) > unboundedGrowth || last > suddenGrowth) && last >= 0.8*before:
		return growth, Fails
	}
	return growth, Inconclusive
}

// staysBounded judges the claim that the ratios stay bounded.
func staysBounded(subject string, ratios []float64) Finding {
	growth, verdict := trend(ratios)
	detail := "ratios " + formatList("%.3g", ratios)
	if slices.Max(ratios) < negligibleRatio {
		detail = "the left side vanishes"
	}
	return Finding{Subject: subject + ": growth of the ratio", Measured: growth[len(growth)-1],
		Tolerance: boundedGrowth, Detail: detail, Verdict: verdict}
}

// staysBoundedAboveOne is staysBounded for a bound that has its constants already.
// They serve while the ratio is below 1, so the way up to 1 is added to the tolerance.
func staysBoundedAboveOne(subject string, ratios []float64) Finding {
	f := staysBounded(subject, ratios)
	f.Tolerance += max(0, -math.Log2(max(ratios[len(ratios)-2], negligibleRatio)))
	_, f.Verdict = trend(mapped(ratios, func(ratio float64) float64 { return max(ratio, 1) }))
	return f
}

// decays judges the claim that y is at most a constant times x^power as x
// goes to 0. In each refinement x falls by 2^octaves, and the scale by 2.
func decays(subject string, y []float64, power, octaves float64) Finding {
	ratios := make([]float64, len(y))
	for i := range y {
		ratios[i] = y[i] / slices.Max(y) * math.Exp2(power*octaves*float64(i))
	}
	slopes, verdict := trend(ratios)
	for i, growth := range slopes {
		slopes[i] = power - growth/octaves
	}
	return Finding{Subject: subject, Predicted: power, AtLeast: true, Measured: slopes[len(slopes)-1],
		Tolerance: boundedGrowth / octaves, Detail: "slopes " + formatList("%.3f", slopes), Verdict: verdict}
}

// converges judges the claim that errors fall at the given order as a scale
// halves. If they rise in the last refinement, or over all, the method diverges.
func converges(subject string, errors []float64, order float64) Finding {
	f, n := decays(subject, errors, order, 1), len(errors)
	if last := errors[n-1]; !(last <= max(min(errors[0], errors[n-2])*math.Exp2(boundedGrowth), negligibleRatio)) {
		f.Verdict, f.Diverges, f.Detail = Fails, true, "diverges: errors "+formatList("%.3g", errors)
	}
	return f
}

// atMost judges a bound with a known constant.
func atMost(subject string, measured, bound, tolerance float64, detail string) Finding {
	f := Finding{Subject: subject, Predicted: bound, Measured: measured, Tolerance: tolerance, Detail: detail, Verdict: Fails}
	if measured <= bound+tolerance {
		f.Verdict = Holds
	}
	return f
}

// atLeast is atMost for a lower bound.
func atLeast(subject string, measured, bound, tolerance float64, detail string) Finding {
	f := atMost(subject, -measured, -bound, tolerance, detail)
	f.Measured, f.Predicted, f.AtLeast = measured, bound, true
	return f
}

func formatList(format string, values []float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = fmt.Sprintf(format, v)
	}
	return strings.Join(words, ", ")
}

// mapped returns f of each value.
func mapped[T any](values []T, f func(T) float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = f(v)
	}
	return out
}
