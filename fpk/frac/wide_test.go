package frac

import "testing"

// Where the compiler may fuse, as on arm64, it can use a product unrounded in
// one part of a sum and rounded in another.
func TestSumTakesAProductAsRounded(t *testing.T) {
	for k := 1.0; k < 100; k++ {
		x, y, z := 1/k, 0.7+k/3, -0.3
		want := sum(float64(x*y), z)
		if first, second := sum(x*y, z), sum(z, x*y); first != want || second != want {
			t.Fatalf("%v × %v + %v is %v or %v, want %v", x, y, z, first, second, want)
		}
	}
}
