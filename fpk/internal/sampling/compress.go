package sampling

import (
	"context"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

const (
	parts      = 64      // of a run, each with its own measure of size
	bufferSize = 1 << 20 // the numbers in one batch of samples,
	mostRows   = 4096    // and the samples in it
)

// compressor finds a short orthonormal basis for a stream of samples, by
// Gram-Schmidt with pivoting, and keeps the coordinates of each.
type compressor struct {
	size   int // of a sample
	rows   int // the most samples in one call of add
	stride int // between the samples of a batch, and between the vectors of the basis
	Limit

	basis       []float64 // one vector after another
	vectors     [][]float64
	coordinates [][]float64    // of each sample; the missing ones are zero
	allowed     []float64      // the error that each sample may have
	pivots      []int          // the sample that gave each vector
	largest     [parts]float64 // the largest sample so far in each part of the run
	buffer      []float64
}

func newCompressor(size int, limit Limit) *compressor {
	return &compressor{size: size, stride: dense.Padded(size), rows: min(max(bufferSize/size, clock.Degree), mostRows), Limit: limit}
}

// usual returns the size of the samples up to the fraction when of the run. A
// later one counts for little, since it has no effect on the solution before it.
func (c *compressor) usual(when float64) float64 {
	size := 1e-12 * slices.Max(c.largest[:])
	for _, v := range c.largest[:c.part(when)] {
		size = max(size, v)
	}
	return size
}

func (c *compressor) part(when float64) int { return min(int(when*parts), parts-1) }

// add takes count ≤ c.rows more samples. Along with each, sample returns its
// time as a fraction of the run, and a factor by which it may be less accurate.
func (c *compressor) add(ctx context.Context, count int, sample func(row int, dst []float64) (when, slack float64, err error)) error {
	if len(c.buffer) < count*c.stride {
		c.buffer = dense.Raw(count * c.stride)
	}
	norms, when, slack := make([]float64, count), make([]float64, count), make([]float64, count)
	err := parallel.For(ctx, count, max(1, 64/c.size), func(lo, hi int) (err error) {
		for i := lo; i < hi && err == nil; i++ {
			row := c.buffer[i*c.stride:][:c.size]
			when[i], slack[i], err = sample(i, row)
			norms[i] = dense.Norm(row)
		}
		return err
	})
	if err != nil {
		return err
	}
	for i, norm := range norms {
		c.largest[c.part(when[i])] = max(c.largest[c.part(when[i])], norm/slack[i])
	}
	var usual [parts]float64
	for part := range usual {
		usual[part] = c.usual(float64(part) / parts)
	}
	for i, norm := range norms {
		c.allowed = append(c.allowed, max(c.Compression*slack[i]*max(norm, 1e-3*usual[c.part(when[i])]), 1e-300))
	}
	return c.absorb(ctx, c.buffer[:count*c.stride], c.allowed[len(c.allowed)-count:])
}

// absorb grows the basis until it holds each row of x to within allowed, and
// leaves the remainders in x.
func (c *compressor) absorb(ctx context.Context, x, allowed []float64) error {
	count, n, rank := len(allowed), c.size, len(c.vectors)
	pieces := make([]float64, (parallel.Pieces(n, vectors.Stretch)+1)*count*rank)
	known := pieces[:count*rank]
	if rank > 0 {
		parallel.Do(n, vectors.Stretch, func(lo, hi int) {
			dense.MulAddT(count, rank, hi-lo, 1, x[lo:], c.stride, c.basis[lo:], c.stride, pieces[(lo/vectors.Stretch+1)*len(known):], rank)
		})
		for piece := range slices.Chunk(pieces[len(known):], len(known)) {
			dense.Axpy(1, piece, known)
		}
		known = slices.Clone(known)
		parallel.Do(n, vectors.Stretch, func(lo, hi int) {
			dense.MulAdd(count, hi-lo, rank, -1, known, rank, c.basis[lo:], c.stride, x[lo:], c.stride)
		})
	}
	first := len(c.coordinates)
	for i := range count {
		c.coordinates = append(c.coordinates, known[i*rank:(i+1)*rank:(i+1)*rank])
	}
	excess := make([]float64, count)
	for newest := []float64(nil); ; newest = c.vectors[len(c.vectors)-1] {
		err := parallel.For(ctx, count, max(1, vectors.Stretch/n), func(lo, hi int) error {
			for i := lo; i < hi; i++ {
				row := x[i*c.stride:][:n]
				if newest != nil {
					along := dense.Dot(newest, row)
					dense.Axpy(-along, newest, row)
					c.coordinates[first+i] = append(c.coordinates[first+i], along)
				}
				excess[i] = dense.Norm(row) / allowed[i]
			}
			return nil
		})
		worst := slices.Max(excess)
		switch {
		case err != nil || worst <= 1 || len(c.vectors) == n:
			return err
		case worst != worst:
			return ErrOverflow
		case len(c.vectors) >= c.Rank:
			return ErrIrreducible
		}
		pivot := slices.Index(excess, worst)
		c.pivots = append(c.pivots, first+pivot)
		c.extend(x[pivot*c.stride:][:n])
	}
}

func (c *compressor) extend(direction []float64) {
	n, rank := c.size, len(c.vectors)
	if len(c.basis) == rank*c.stride {
		grown := dense.Raw(min(max(4*rank, 4), c.Rank, n) * c.stride)
		copy(grown, c.basis)
		c.basis = grown
		for k := range c.vectors {
			c.vectors[k] = grown[k*c.stride:][:n]
		}
	}
	v := c.basis[rank*c.stride:][:n]
	copy(v, direction)
	vectors.Orthogonalize(c.vectors, v)
	vectors.Normalize(v)
	c.vectors = append(c.vectors, v)
}

// finish returns vectors, and for each its coordinate in every sample. A second
// pass over all the samples at once sorts the directions by their importance,
// so that the later ones need only a rough solution.
func (c *compressor) finish(ctx context.Context) (s separated, err error) {
	rank, n := len(c.vectors), c.size
	if rank == 0 {
		return s, nil
	}
	sorted := newCompressor(rank, Limit{Rank: rank})
	all := make([]float64, len(c.coordinates)*sorted.stride)
	for i, row := range c.coordinates {
		copy(all[i*sorted.stride:], row)
	}
	c.buffer, c.coordinates = nil, nil
	if err := sorted.absorb(ctx, all, c.allowed); err != nil {
		return s, err
	}
	kept := len(sorted.vectors)
	rotated := dense.Make(kept * n)
	parallel.Do(n, vectors.Stretch, func(lo, hi int) {
		dense.MulAdd(kept, hi-lo, rank, 1, sorted.basis, sorted.stride, c.basis[lo:], c.stride, rotated[lo:], n)
	})
	for k := range kept {
		column := make([]float64, len(sorted.coordinates))
		for i, row := range sorted.coordinates {
			column[i] = row[k]
		}
		s.coordinates = append(s.coordinates, column)
	}
	s.vectors, s.pivots = slices.Collect(slices.Chunk(rotated, n)), sorted.pivots
	return s, nil
}
