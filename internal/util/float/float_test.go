package float

import (
	"math"
	"testing"
)

func TestFinite(t *testing.T) {
	for _, factors := range [][2]float64{{0.1, 0.3}, {0, 1}, {math.MaxFloat64, -1}, {1e-300, 1e-20}} {
		if !Finite(factors[0] * factors[1]) {
			t.Errorf("the product of %v is not finite", factors)
		}
	}
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if Finite(x) {
			t.Errorf("%v is finite", x)
		}
	}
}
