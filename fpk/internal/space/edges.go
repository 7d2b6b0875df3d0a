package space

import (
	"math"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/polynomial"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// edgeSamples is the number of points on a stretch of an edge: the nodes of its rule,
// and one just inside each end.
const edgeSamples = 10

// edgeTable has the places of those points, and a row of weights for each. The first
// give the Legendre coefficients, and the last two how far the nodes miss each end.
var edgeTable = sync.OnceValues(func() (places [edgeSamples]float64, weights []float64) {
	for q, a := range element.EdgeNodes {
		var legendre [element.MaxEdge]float64
		polynomial.Orthonormal(a, legendre[:])
		first, last := -1.0, -1.0
		for j, b := range element.EdgeNodes {
			if j != q {
				first, last = first*(inset-b)/(a-b), last*(1-inset-b)/(a-b)
			}
		}
		w := element.EdgeWeights[q]
		places[q], weights = a, append(weights, w*legendre[0], w*legendre[1], w*legendre[2], first, last)
	}
	places[edgeSamples-2], places[edgeSamples-1] = inset, 1-inset
	return places, append(weights, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1)
})

// ProjectOnEdges writes the first n Legendre coefficients of f along each
// edge, in the edge's own direction, to dst. It halves a stretch on which the
// Gauss points do not predict the values at the ends, as across a jump. Each
// edge is first cut into the given number of pieces.
func ProjectOnEdges(m *mesh.Mesh, edges []int, n, pieces int, f func(x, y float64) float64, dst []float64) error {
	const maxSplits = 64 // for each edge: enough for two jumps, and a bound for noise
	places, weights := edgeTable()
	largest := 0.0
	var stretches [][2]float64
	for i, edge := range edges {
		from, to := m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1])
		dx, dy := to.X-from.X, to.Y-from.Y
		var total [element.MaxEdge]float64
		stretches = stretches[:0]
		for k := range pieces {
			stretches = append(stretches, [2]float64{float64(k) / float64(pieces), 1 / float64(pieces)})
		}
		for k := 0; k < len(stretches); k++ {
			start, length := stretches[k][0], stretches[k][1]
			var values [edgeSamples]float64
			for q, a := range &places {
				values[q] = f(from.X+(start+a*length)*dx, from.Y+(start+a*length)*dy)
			}
			for q, v := range &values {
				if size := math.Abs(v); !(size <= largest) {
					if a := start + places[q]*length; !float.Finite(v) {
						return NotFinite{v, from.X + a*dx, from.Y + a*dy}
					}
					largest = size
				}
			}
			var sums [element.MaxEdge + 2]float64
			dense.MulVecAddT(edgeSamples, len(sums), length, weights, len(sums), values[:], sums[:])
			switch missed := math.Abs(sums[element.MaxEdge]) + math.Abs(sums[element.MaxEdge+1]); {
			case missed > 1e-7*largest && len(stretches) < pieces-1+2*maxSplits:
				stretches = append(stretches, [2]float64{start, length / 2}, [2]float64{start + length/2, length / 2})
			case length == 1:
				total = [element.MaxEdge]float64(sums[:])
			default:
				for q, a := range element.EdgeNodes {
					var legendre [element.MaxEdge]float64
					polynomial.Orthonormal(start+a*length, legendre[:])
					dense.Axpy(length*element.EdgeWeights[q]*values[q], legendre[:], total[:])
				}
			}
		}
		copy(dst[i*n:], total[:n])
	}
	return nil
}
