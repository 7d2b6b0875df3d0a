package dense

import "math"

// Places says for each lane which group of entries of a long vector is its own.
// The second entry of a group that is marked Turned changes its sign on the way.
type Places = [Width]uint32

// Turned is a bit of a place.
const Turned = 1 << 31

func sign(place uint32) float64 { return math.Float64frombits(1023<<52 | uint64(place>>31)<<63) }

// Gather copies a group of n entries of x to each lane of dst, for each of the places in turn.
func Gather(n int, places []Places, x []float64, dst []Lanes) {
	_ = dst[n*len(places)-1]
	if useAVX2 && gatherAVX2(n, len(places), &places[0], &x[0], len(x), &dst[0]) {
		return
	}
	for g := range places {
		dst := dst[g*n:][:n]
		for l, at := range &places[g] {
			for j := range dst {
				dst[j][l] = x[int(at&^Turned)*n+j]
			}
			if n > 1 {
				dst[1][l] *= sign(at)
			}
		}
	}
}

// Scatter is the reverse of Gather for the first lanes. The op is Set or Add.
func Scatter(op Op, n, lanes int, places []Places, from []Lanes, x []float64) {
	_ = from[n*len(places)-1]
	if useAVX2 && lanes == Width && scatterLanesAVX2(n, len(places), &places[0], &x[0], len(x), &from[0], op == Add) {
		return
	}
	for g := range places {
		for j := range n {
			for l, at := range places[g][:lanes] {
				v, to := from[g*n+j][l], &x[int(at&^Turned)*n+j]
				if j == 1 {
					v *= sign(at)
				}
				if op == Add {
					v += *to
				}
				*to = v
			}
		}
	}
}

// PrefetchGroups hints that Gather or Scatter will soon come to the places, none of which is Turned.
func PrefetchGroups(n int, places *Places, x []float64) {
	if useAVX2 {
		prefetchGroupsAVX2(n, places, &x[0])
	}
}
