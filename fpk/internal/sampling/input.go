// Package sampling turns data that depend on time into a short sum of fixed
// vectors times scalar signals. It knows vectors and times, and not what they mean.
package sampling

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
)

// Input is data that depends on time.
type Input struct {
	Name string // for errors
	Kind clock.Kind
	Size int
	// Sample writes the data at time t to dst. It must be safe for concurrent use.
	Sample func(ctx context.Context, t float64, dst []float64) error
	// Embed adds a sample to a load, or to a state if the Kind constrains. If it is
	// nil, a sample is a load.
	Embed func(sample, dst []float64)
	// Sketch, if not nil, is a cheaper view of the same data with about the same
	// norm. It stands for the data, provided that they are Smooth, if that is set, at
	// the times that span it. Smooth also does the work of Sample.
	Sketch *Input
	Smooth func(ctx context.Context, t float64, dst []float64) (bool, error)
	// Events are the sudden changes that a run exact in time must not step over.
	Events []scan.Event
	// Jumps are times, in order, at which the integral over a step is to be split.
	Jumps []float64
	// Review, if not nil, is told by such a run of times that span the samples. It
	// may return a better input, which is then sampled in place of this.
	Review func(ctx context.Context, times []float64) (better *Input, err error)
}

// Term is a vector times a signal.
type Term struct {
	Vector []float64
	clock.Signal
}

// Limit says how far an input is compressed.
type Limit struct {
	Rank int
	// A sample is kept to this fraction of its size, or of a thousandth of the largest before it.
	Compression float64
}

var (
	// ErrIrreducible says that no small basis represents the solution.
	ErrIrreducible = errors.New("no small basis represents the solution")
	// ErrOverflow says that the solution left the range of floating point.
	ErrOverflow = errors.New("the solution overflows")
)

// Irreducible is an ErrIrreducible that gives its own cause.
type Irreducible string

func (e Irreducible) Error() string        { return string(e) }
func (e Irreducible) Is(target error) bool { return target == ErrIrreducible }

// AddTo embeds a sample.
func (in Input) AddTo(sample, dst []float64) {
	if in.Embed != nil {
		in.Embed(sample, dst)
	} else {
		dense.Axpy(1, sample, dst)
	}
}

// Sum writes the rule's sum of the input to dst.
func (in Input) Sum(ctx context.Context, rule []clock.Node, dst []float64) error {
	if len(rule) == 1 && rule[0].Weight == 1 {
		return in.Sample(ctx, rule[0].T, dst)
	}
	clear(dst)
	sample := make([]float64, len(dst))
	for _, node := range rule {
		if err := in.Sample(ctx, node.T, sample); err != nil {
			return err
		}
		dense.Axpy(node.Weight, sample, dst)
	}
	return nil
}

// separated is a run of samples as a sum of vectors times their coordinates.
type separated struct {
	vectors     [][]float64
	coordinates [][]float64 // of each vector, in each sample
	pivots      []int       // the sample that gave each vector
}

// separate finds the vectors from the input's sketch if it can. The function sample
// goes through all times, and returns the rule for any of its samples.
func separate(ctx context.Context, in Input, sample func(Input) (separated, func(i int) []clock.Node, error)) (separated, error) {
	if in.Sketch != nil {
		s, rule, err := sample(*in.Sketch)
		if err != nil {
			return s, err
		}
		if ok, err := s.fillIn(ctx, in, rule); ok || err != nil {
			return s, err
		}
	}
	s, _, err := sample(in)
	return s, err
}

// fillIn replaces the vectors of a sketch by those of the input itself, which it
// samples at the pivots alone: if the input is smooth, a linear relation between
// the samples of the sketch holds for it too. Anything rough that the sketch saw is
// part of some pivot, so it reports whether those are smooth.
func (s separated) fillIn(ctx context.Context, in Input, rule func(i int) []clock.Node) (bool, error) {
	room := new(dense.Arena).TakeMany(len(s.pivots), in.Size)
	for k, pivot := range s.pivots {
		nodes, v, earlier := rule(pivot), room[k], make([]float64, k)
		if in.Smooth != nil {
			latest := slices.MaxFunc(nodes, func(a, b clock.Node) int { return cmp.Compare(a.T, b.T) })
			if smooth, err := in.Smooth(ctx, latest.T, v); !smooth || err != nil {
				return false, err
			}
		}
		if in.Smooth == nil || len(nodes) > 1 || nodes[0].Weight != 1 {
			if err := in.Sum(ctx, nodes, v); err != nil {
				return false, err
			}
		}
		for j := range earlier {
			earlier[j] = s.coordinates[j][pivot]
		}
		vectors.Combine(-1, earlier, s.vectors[:k], v)
		vectors.Divide(v, s.coordinates[k][pivot])
		s.vectors[k] = v
	}
	return len(s.pivots) > 0 || in.Smooth == nil, nil
}
