//go:build !amd64 || purego

package sparse

// No run is small here, so these are never called.

const absent = "sparse: built without the assembly kernels"

func forwardAVX2(block, count int, fronts *front, slots *int32, factors, x, pivots *float64) {
	panic(absent)
}

func backwardAVX2(block, count int, fronts *front, slots *int32, factors, x, pivots *float64) {
	panic(absent)
}
