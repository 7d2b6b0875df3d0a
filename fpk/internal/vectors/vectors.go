// Package vectors works on sets of long vectors, on all cores and with sums in a fixed order.
package vectors

import (
	"context"
	"math"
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

// Entry is one of a vector.
type Entry struct {
	Index int
	Value float64
}

// Rest is what is left of a vector when a combination of others is taken from it.
type Rest struct {
	Along []float64 // the weights of the combination
	Norm  float64
	// Swamped has the entries that were so much smaller than those of the rest that
	// adding the combination again would give them with too few digits.
	Swamped []Entry
}

// Subtract takes a combination of the vectors from x, and returns the inner products of
// the rest with them. Each stretch of the vectors is read from memory only once.
func Subtract(weights []float64, vectors [][]float64, x []float64) (r Rest, dots []float64) {
	n, count := len(vectors), parallel.Pieces(len(x), Stretch)
	pieces, norms, swamped := make([]float64, (count+1)*n), make([]float64, count), make([][]Entry, count)
	parallel.Do(len(x), Stretch, func(lo, hi int) {
		for from := lo; from < hi && weights != nil; from += tile {
			swamped[lo/Stretch] = subtractTile(weights, vectors, x, from, min(from+tile, hi), swamped[lo/Stretch])
		}
		for i, v := range slices.Backward(vectors) {
			pieces[(lo/Stretch+1)*n+i] = dense.Dot(x[lo:hi], v[lo:hi])
		}
		norms[lo/Stretch] = dense.Norm(x[lo:hi])
	})
	for i := n; i < len(pieces); i += n {
		dense.Axpy(1, pieces[i:i+n], pieces[:n])
	}
	return Rest{weights, dense.Norm(norms), slices.Concat(swamped...)}, pieces[:n:n]
}

func subtractTile(weights []float64, vectors [][]float64, x []float64, lo, hi int, swamped []Entry) []Entry {
	const loss = 1 << 10
	var room [tile]float64
	before, x := room[:copy(room[:], x[lo:hi])], x[lo:hi]
	for i, weight := range weights {
		dense.Axpy(-weight, vectors[i][lo:hi], x)
	}
	for i, v := range before {
		if math.Abs(x[i]) > loss*math.Abs(v) {
			swamped = append(swamped, Entry{lo + i, v})
		}
	}
	return swamped
}

// Remove takes from x its part along the orthonormal vectors. A second pass removes the
// round-off of the first, if that is more than the fraction slack of the rest.
func Remove(vectors [][]float64, x []float64, slack float64) Rest {
	r, along := Subtract(nil, vectors, x)
	if len(vectors) == 0 {
		return r
	}
	r, again := Subtract(along, vectors, x)
	if left := dense.Norm(again); left > slack*r.Norm {
		Combine(-1, again, vectors, x)
		dense.Axpy(1, again, r.Along)
		if left > 1e-8*r.Norm {
			r.Norm = dense.Norm(x)
		}
	}
	return r
}

// Orthogonalize is Remove with no slack, and returns the coordinates.
func Orthogonalize(vectors [][]float64, x []float64) []float64 { return Remove(vectors, x, 0).Along }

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
