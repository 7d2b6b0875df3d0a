// Package float holds tests of floating-point numbers that give the same answer
// on every processor.
package float

import "math"

// Finite reports whether x is neither NaN nor an infinity.
//
// The shorter x-x == 0 is wrong where the compiler fuses operations, as on
// arm64: if x is a product, the difference is then its rounding error.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
