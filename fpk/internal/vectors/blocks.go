package vectors

import (
	"math"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Where many vectors meet many, a tile of each is copied into a matrix that stays in
// the cache. Its rows are an odd number of cache lines apart.
const tile, tileStride = 512, 520

var tiles = sync.Pool{New: func() any { return new([]float64) }}

// byTiles visits the entries of some vectors as a matrix, with room for so many more rows,
// and says in which piece of the work they lie.
func byTiles(rows int, vectors [][]float64, visit func(piece, lo, hi int, room, v []float64)) {
	parallel.Do(len(vectors[0]), Stretch/2, func(from, to int) {
		memory, size := tiles.Get().(*[]float64), (rows+len(vectors))*tileStride
		defer tiles.Put(memory)
		if len(*memory) < size {
			*memory = dense.Raw(2 * size)
		}
		room, matrix := (*memory)[:rows*tileStride], (*memory)[rows*tileStride:size]
		for lo := from; lo < to; lo += tile {
			hi := min(lo+tile, to)
			for i, v := range vectors {
				dense.Prefetch(vectors[min(i+1, len(vectors)-1)][lo:hi])
				copy(matrix[i*tileStride:], v[lo:hi])
			}
			visit(from/(Stretch/2), lo, hi, room, matrix)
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
	byTiles(0, slices.Concat(xs, ys), func(piece, lo, hi int, _, v []float64) {
		dense.MulAddT(len(xs), len(ys), hi-lo, 1, v, tileStride, v[len(xs)*tileStride:], tileStride, pieces[piece*n:], len(ys))
	})
	for piece := range slices.Chunk(pieces[n:], n) {
		dense.Axpy(1, piece, pieces[:n])
	}
	return pieces[:n:n]
}

// Combinations sets each of the results to the combination of the vectors with its row
// of weights. The results may be among the vectors.
func Combinations(weights []float64, vectors, results [][]float64) {
	if len(results) == 0 {
		return
	}
	byTiles(len(results), vectors, func(_, lo, hi int, sums, v []float64) {
		clear(sums)
		dense.MulAdd(len(results), hi-lo, len(vectors), 1, weights, len(vectors), v, tileStride, sums, tileStride)
		for i, to := range results {
			copy(to[lo:hi], sums[i*tileStride:])
		}
	})
}

// Extend appends to an orthonormal basis what the fresh vectors add to it, in their own
// memory. It works on their inner products, and so reads the basis only twice. A vector
// that is nearly in the span of the others is left out, since it would not come out orthogonal.
func Extend(basis, fresh [][]float64) [][]float64 {
	return append(basis, beyond(nil, beyond(basis, fresh))...) // the second pass removes the round-off of the first
}

func beyond(basis, fresh [][]float64) [][]float64 {
	if len(fresh) == 0 {
		return nil
	}
	const novel = 1e-5 // of a vector's length
	for _, v := range fresh {
		if norm := dense.Norm(v); norm < 1e-100 || norm > 1e100 {
			Normalize(v)
		}
	}
	all := slices.Concat(basis, fresh)
	m, n, products := len(basis), len(all), Products(fresh, all)
	var weights []float64 // a row for each new vector
	for i := range fresh {
		own, row := products[i*n:][:n], make([]float64, n)
		dense.Axpy(-1, own[:m], row)
		row[m+i] = 1
		square := own[m+i] - dense.Dot(own[:m], own)
		for earlier := range slices.Chunk(weights, n) {
			along := dense.Dot(earlier, own)
			dense.Axpy(-along, earlier, row)
			square -= along * along
		}
		if square > novel*novel*own[m+i] {
			Divide(row, math.Sqrt(square))
			weights = append(weights, row...)
		}
	}
	kept := fresh[:len(weights)/n]
	Combinations(weights, all, kept)
	return kept
}
