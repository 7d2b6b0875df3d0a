package space

import (
	"math"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/polynomial"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// toEnds holds, for each node of the rule on an edge, its Lagrange polynomial
// just inside the two ends.
var toEnds = sync.OnceValue(func() (weights [][2]float64) {
	for q, a := range element.EdgeNodes {
		w := [2]float64{1, 1}
		for j, b := range element.EdgeNodes {
			if j != q {
				w[0], w[1] = w[0]*(inset-b)/(a-b), w[1]*(1-inset-b)/(a-b)
			}
		}
		weights = append(weights, w)
	}
	return weights
})

// atNodes holds the Legendre polynomials at those nodes.
var atNodes = sync.OnceValue(func() [][element.MaxEdge]float64 {
	values := make([][element.MaxEdge]float64, len(element.EdgeNodes))
	for q, a := range element.EdgeNodes {
		polynomial.Orthonormal(a, values[q][:])
	}
	return values
})

// ProjectOnEdges writes the first n Legendre coefficients of f along each
// edge, in the edge's own direction, to dst. It halves a stretch on which the
// Gauss points do not predict the values at the ends, as across a jump. Each
// edge is first cut into the given number of pieces.
func ProjectOnEdges(m *mesh.Mesh, edges []int, n, pieces int, f func(x, y float64) float64, dst []float64) (err error) {
	const maxSplits = 64 // for each edge: enough for two jumps, and a bound for noise
	ends, whole, largest := toEnds(), atNodes(), 0.0
	var stretches [][2]float64
	for i, edge := range edges {
		from, to := m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1])
		value := func(a float64) float64 {
			x, y := from.X+a*(to.X-from.X), from.Y+a*(to.Y-from.Y)
			v := f(x, y)
			if size := math.Abs(v); !(size <= largest) {
				if float.Finite(v) {
					largest = size
				} else if err == nil {
					err = NotFinite{v, x, y}
				}
			}
			return v
		}
		var total [element.MaxEdge]float64
		stretches = stretches[:0]
		for k := range pieces {
			stretches = append(stretches, [2]float64{float64(k) / float64(pieces), 1 / float64(pieces)})
		}
		for k := 0; k < len(stretches) && err == nil; k++ {
			start, length := stretches[k][0], stretches[k][1]
			var sums, legendre [element.MaxEdge]float64
			first, last := value(start+inset*length), value(start+(1-inset)*length)
			for q, a := range element.EdgeNodes {
				v := value(start + a*length)
				first, last = first-ends[q][0]*v, last-ends[q][1]*v
				at := &whole[q]
				if length < 1 {
					polynomial.Orthonormal(start+a*length, legendre[:])
					at = &legendre
				}
				v *= length * element.EdgeWeights[q]
				sums[0], sums[1], sums[2] = sums[0]+v*at[0], sums[1]+v*at[1], sums[2]+v*at[2]
			}
			if (math.Abs(first)+math.Abs(last))*length > 1e-7*largest && len(stretches) < pieces-1+2*maxSplits {
				stretches = append(stretches, [2]float64{start, length / 2}, [2]float64{start + length/2, length / 2})
				continue
			}
			for j := range n {
				total[j] += sums[j]
			}
		}
		copy(dst[i*n:], total[:n])
	}
	return err
}
