package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// chiSquareTail returns the chance that χ² is above x.
func chiSquareTail(x, freedom float64) float64 { return mathext.GammaIncRegComp(freedom/2, x/2) }

// studentQuantile returns the size that Student's t exceeds with the given chance.
func studentQuantile(chance, freedom float64) float64 {
	return math.Sqrt(freedom * (1/mathext.InvRegIncBeta(freedom/2, 0.5, chance) - 1))
}

// pattern describes how far a sequence is from independent noise.
type pattern struct {
	changes, expected float64 // of sign
	correlation       float64 // of neighbours
	clear             bool    // the runs of one sign are too long, or neighbours too alike, for chance
}

// patternOf applies the runs test of Wald and Wolfowitz, and that of the first
// autocorrelation.
func patternOf(x []float64) (p pattern) {
	const fewest = 8
	n, positive := float64(len(x)), 0.0
	if n < fewest {
		return p
	}
	for i, v := range x {
		if v > 0 {
			positive++
		}
		if i > 0 && v > 0 != (x[i-1] > 0) {
			p.changes++
		}
	}
	p.expected = 2 * positive * (n - positive) / n
	p.correlation = floats.Dot(x[1:], x[:len(x)-1]) / floats.Dot(x, x)
	limit := math.Sqrt2 * math.Erfinv(1-unlikely) // each test has half of the chance
	p.clear = p.expected-p.changes-0.5 > limit*math.Sqrt(p.expected*(p.expected-1)/(n-1)) || p.correlation*math.Sqrt(n+2) > limit
	return p
}
