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
// and returns the inner products of what is left with them, and its length. Each
// stretch of the vectors is then read from memory only once.
func dotsAfter(weights []float64, vectors [][]float64, x []float64) (dots []float64, norm float64) {
	n, count := len(vectors), parallel.Pieces(len(x), Stretch)
	pieces, norms := make([]float64, (count+1)*n), make([]float64, count)
	parallel.Do(len(x), Stretch, func(lo, hi int) {
		for i, weight := range weights {
			dense.Axpy(-weight, vectors[i][lo:hi], x[lo:hi])
		}
		for i, v := range slices.Backward(vectors) {
			pieces[(lo/Stretch+1)*n+i] = dense.Dot(x[lo:hi], v[lo:hi])
		}
		norms[lo/Stretch] = dense.Norm(x[lo:hi])
	})
	for i := n; i < len(pieces); i += n {
		dense.Axpy(1, pieces[i:i+n], pieces[:n])
	}
	return pieces[:n:n], dense.Norm(norms)
}

// Remove takes from x its part along the orthonormal vectors, and returns the
// coordinates of that part and the length of the rest. A second pass removes the
// round-off of the first, if that is more than the fraction slack of the rest.
func Remove(vectors [][]float64, x []float64, slack float64) (along []float64, rest float64) {
	along, _ = dotsAfter(nil, vectors, x)
	again, rest := dotsAfter(along, vectors, x)
	if left := dense.Norm(again); left > slack*rest {
		Combine(-1, again, vectors, x)
		dense.Axpy(1, again, along)
		if left > 1e-8*rest {
			rest = dense.Norm(x)
		}
	}
	return along, rest
}

// Orthogonalize is Remove with no slack, and returns the coordinates.
func Orthogonalize(vectors [][]float64, x []float64) []float64 {
	along, _ := Remove(vectors, x, 0)
	return along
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
		part := x[lo:hi]
		for i := range part {
			part[i] /= by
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
