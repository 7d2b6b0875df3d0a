//go:build !purego

package sparse

// These take count small fronts, each with pivots and a border, through the steps of
// LU.forward and LU.backward for one side x. The pointers are to the first entries
// that are used, which for backward are the last of the run. Nothing is checked.

//go:noescape
func forwardAVX2(block, count int, fronts *front, slots *int32, factors, x, pivots *float64)

//go:noescape
func backwardAVX2(block, count int, fronts *front, slots *int32, factors, x, pivots *float64)
