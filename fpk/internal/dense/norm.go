package dense

import (
	"math"

	"github.com/fpklab/fpklab/internal/util/float"
)

// Norm returns the Euclidean length of x, without overflow or underflow.
func Norm(x []float64) float64 {
	if square := Dot(x, x); square > 1e-280 && square < 1e280 {
		return math.Sqrt(square)
	}
	largest := 0.0
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	if largest == 0 || !float.Finite(largest) {
		return largest
	}
	square := 0.0
	for _, v := range x {
		square += (v / largest) * (v / largest)
	}
	return largest * math.Sqrt(square)
}
