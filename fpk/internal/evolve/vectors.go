package evolve

import (
	"context"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/parallel"
)

// stretch is the number of entries of a long vector in one piece of parallel work.
const stretch = 1 << 13

// Combine adds scale times a combination of the vectors to dst.
func Combine(scale float64, weights []float64, vectors [][]float64, dst []float64) {
	parallel.Do(len(dst), stretch, func(lo, hi int) {
		for i, v := range vectors {
			if v != nil {
				dense.Axpy(scale*weights[i], v[lo:hi], dst[lo:hi])
			}
		}
	})
}

// dots returns the inner products of x with the vectors.
func dots(vectors [][]float64, x []float64) []float64 {
	n := len(vectors)
	pieces := make([]float64, (parallel.Pieces(len(x), stretch)+1)*n)
	parallel.Do(len(x), stretch, func(lo, hi int) {
		for i, v := range vectors {
			pieces[(lo/stretch+1)*n+i] = dense.Dot(x[lo:hi], v[lo:hi])
		}
	})
	for i := n; i < len(pieces); i += n {
		dense.Axpy(1, pieces[i:i+n], pieces[:n])
	}
	return pieces[:n:n]
}

// orthogonalize takes from x its part along the orthonormal vectors, and
// returns the coordinates of that part. A second pass removes the round-off of
// the first.
func orthogonalize(vectors [][]float64, x []float64) []float64 {
	first := dots(vectors, x)
	Combine(-1, first, vectors, x)
	second := dots(vectors, x)
	Combine(-1, second, vectors, x)
	dense.Axpy(1, second, first)
	return first
}

// normalize scales x to length 1, unless it is zero, and returns its old length.
func normalize(x []float64) float64 {
	norm := dense.Norm(x)
	if norm > 0 {
		divide(x, norm)
	}
	return norm
}

func divide(x []float64, by float64) {
	parallel.Do(len(x), 4*stretch, func(lo, hi int) {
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
		along := orthogonalize(vectors[:i], v)
		if dense.Norm(v) <= 1e-15*before {
			clear(v)
		}
		coordinates = append(coordinates, append(along, normalize(v)))
	}
	return coordinates, nil
}
