// Package vectors works on sets of long vectors, on all cores and with sums in a fixed order.
package vectors

import (
	"context"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Stretch is the number of entries of a long vector in one piece of parallel work.
const Stretch = 1 << 13

// Combine adds scale times a combination of the vectors to dst.
func Combine(scale float64, weights []float64, vectors [][]float64, dst []float64) {
	parallel.Do(len(dst), Stretch, func(lo, hi int) {
		for i, v := range vectors {
			if v != nil {
				dense.Axpy(scale*weights[i], v[lo:hi], dst[lo:hi])
			}
		}
	})
}

// dotsAfter takes a combination of the vectors from x, unless the weights are nil,
// and returns the inner products of what is left with them. Each stretch of the
// vectors is then read from memory only once.
func dotsAfter(weights []float64, vectors [][]float64, x []float64) []float64 {
	n := len(vectors)
	pieces := make([]float64, (parallel.Pieces(len(x), Stretch)+1)*n)
	parallel.Do(len(x), Stretch, func(lo, hi int) {
		for i, weight := range weights {
			dense.Axpy(-weight, vectors[i][lo:hi], x[lo:hi])
		}
		for i, v := range slices.Backward(vectors) {
			pieces[(lo/Stretch+1)*n+i] = dense.Dot(x[lo:hi], v[lo:hi])
		}
	})
	for i := n; i < len(pieces); i += n {
		dense.Axpy(1, pieces[i:i+n], pieces[:n])
	}
	return pieces[:n:n]
}

// Orthogonalize takes from x its part along the orthonormal vectors, and
// returns the coordinates of that part. A second pass removes the round-off of
// the first.
func Orthogonalize(vectors [][]float64, x []float64) []float64 {
	first := dotsAfter(nil, vectors, x)
	second := dotsAfter(first, vectors, x)
	Combine(-1, second, vectors, x)
	dense.Axpy(1, second, first)
	return first
}

// Normalize scales x to length 1, unless it is zero, and returns its old length.
func Normalize(x []float64) float64 {
	norm := dense.Norm(x)
	if norm > 0 {
		Divide(x, norm)
	}
	return norm
}

// Divide divides x in place.
func Divide(x []float64, by float64) {
	parallel.Do(len(x), 4*Stretch, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			x[i] /= by
		}
	})
}

// Orthonormalize replaces the vectors by an orthonormal basis of their span,
// padded with zero vectors, and returns the coordinates of each in it.
func Orthonormalize(ctx context.Context, vectors [][]float64) (coordinates [][]float64, err error) {
	for i, v := range vectors {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		before := dense.Norm(v)
		along := Orthogonalize(vectors[:i], v)
		if dense.Norm(v) <= 1e-15*before {
			clear(v)
		}
		coordinates = append(coordinates, append(along, Normalize(v)))
	}
	return coordinates, nil
}

// tile is the number of entries of each vector that are worked on at once where
// many vectors meet many, so that they stay in the cache.
const tile = 512

// Products returns the inner products of each of xs with all of ys.
func Products(xs, ys [][]float64) [][]float64 {
	if len(xs) == 0 || len(ys) == 0 {
		return make([][]float64, len(xs))
	}
	size, n := len(xs[0]), len(xs)*len(ys)
	pieces := make([]float64, parallel.Pieces(size, Stretch/2)*n)
	parallel.Do(size, Stretch/2, func(lo, hi int) {
		sums := pieces[lo/(Stretch/2)*n:]
		for from := lo; from < hi; from += tile {
			to := min(from+tile, hi)
			for i, x := range xs {
				for j, y := range ys {
					sums[i*len(ys)+j] += dense.Dot(x[from:to], y[from:to])
				}
			}
		}
	})
	for piece := range slices.Chunk(pieces[n:], n) {
		dense.Axpy(1, piece, pieces[:n])
	}
	return slices.Collect(slices.Chunk(pieces[:n], len(ys)))
}

// Combinations returns a combination of the vectors for each row of weights.
func Combinations(weights, vectors [][]float64, size int) [][]float64 {
	sums := make([][]float64, len(weights))
	for i := range sums {
		sums[i] = dense.Make(size)
	}
	parallel.Do(size, tile, func(lo, hi int) {
		for j, v := range vectors {
			for i, sum := range sums {
				dense.Axpy(weights[i][j], v[lo:hi], sum[lo:hi])
			}
		}
	})
	return sums
}
