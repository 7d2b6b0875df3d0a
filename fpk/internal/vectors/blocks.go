package vectors

import (
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Where many vectors meet many, a tile of each is copied into a matrix that stays in
// the cache. Its rows are an odd number of cache lines apart.
const tile, tileStride = 512, 520

var tiles = sync.Pool{New: func() any { return new([]float64) }}

// byTiles visits the entries of two sets of vectors as two matrices, and says in which
// stretch they lie.
func byTiles(xs, ys [][]float64, visit func(stretch, lo, hi int, x, y []float64)) {
	parallel.Do(len(ys[0]), Stretch/2, func(from, to int) {
		room := tiles.Get().(*[]float64)
		defer tiles.Put(room)
		*room = slices.Grow((*room)[:0], (len(xs)+len(ys))*tileStride)[:(len(xs)+len(ys))*tileStride]
		x, y := (*room)[:len(xs)*tileStride], (*room)[len(xs)*tileStride:]
		for lo := from; lo < to; lo += tile {
			hi := min(lo+tile, to)
			for i, v := range xs {
				copy(x[i*tileStride:], v[lo:hi])
			}
			for i, v := range ys {
				copy(y[i*tileStride:], v[lo:hi])
			}
			visit(from/(Stretch/2), lo, hi, x, y)
		}
	})
}

// Products returns the inner products of each of xs with all of ys, a row for each.
func Products(xs, ys [][]float64) []float64 {
	n := len(xs) * len(ys)
	if n == 0 {
		return nil
	}
	pieces := make([]float64, parallel.Pieces(len(ys[0]), Stretch/2)*n)
	byTiles(xs, ys, func(stretch, lo, hi int, x, y []float64) {
		dense.MulAddT(len(xs), len(ys), hi-lo, 1, x, tileStride, y, tileStride, pieces[stretch*n:], len(ys))
	})
	for piece := range slices.Chunk(pieces[n:], n) {
		dense.Axpy(1, piece, pieces[:n])
	}
	return pieces[:n:n]
}

// AddCombinations adds to each of the sums scale times the combination of the vectors
// with its row of weights.
func AddCombinations(scale float64, weights []float64, vectors, sums [][]float64) {
	if len(vectors) == 0 || len(sums) == 0 {
		return
	}
	byTiles(sums, vectors, func(_, lo, hi int, sum, v []float64) {
		dense.MulAdd(len(sums), hi-lo, len(vectors), scale, weights, len(vectors), v, tileStride, sum, tileStride)
		for i, to := range sums {
			copy(to[lo:hi], sum[i*tileStride:])
		}
	})
}

// Transform replaces the last vectors, one for each row of weights, by those combinations of all.
func Transform(weights []float64, vectors [][]float64) {
	results := vectors[len(vectors)-len(weights)/len(vectors):]
	byTiles(results, vectors, func(_, lo, hi int, result, v []float64) {
		clear(result)
		dense.MulAdd(len(results), hi-lo, len(vectors), 1, weights, len(vectors), v, tileStride, result, tileStride)
		for i, to := range results {
			copy(to[lo:hi], result[i*tileStride:])
		}
	})
}

// Extend makes the fresh vectors orthonormal to the basis and to each other, and appends
// those of which more than the fraction novel is left. A second pass removes the
// round-off of the first.
func Extend(basis, fresh [][]float64, novel float64) [][]float64 {
	least := make([]float64, len(fresh))
	for i, v := range fresh {
		least[i] = novel * dense.Norm(v)
	}
	for range 2 {
		AddCombinations(-1, Products(fresh, basis), basis, fresh)
		var kept [][]float64
		for i, v := range fresh {
			if rest := Remove(kept, v, 1e-15).Norm; rest > least[i] {
				Divide(v, rest)
				kept = append(kept, v)
			}
		}
		fresh, least = kept, slices.Repeat([]float64{0.1}, len(kept))
	}
	return append(basis, fresh...)
}
