package evolve

import (
	"context"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// separated is an input as a sum of vectors times signals.
type separated struct {
	vectors [][]float64
	signals []signal
	pivots  []int     // the step that gave each vector
	allowed []float64 // the error that each step may have
}

func (c *steps) sample(ctx context.Context, in Input, maxRank int, progress func(float64)) ([][]float64, []signal, error) {
	if in.Sketch != nil {
		s, err := c.separate(ctx, *in.Sketch, maxRank, progress)
		if err != nil {
			return nil, nil, err
		}
		if ok, err := c.fillIn(ctx, in, s); ok || err != nil {
			return s.vectors, s.signals, err
		}
	}
	s, err := c.separate(ctx, in, maxRank, progress)
	return s.vectors, s.signals, err
}

// separate samples every step. It takes them in strides, so that the first few
// blocks show the whole run and the basis is found early.
func (c *steps) separate(ctx context.Context, in Input, maxRank int, progress func(float64)) (s separated, err error) {
	into := newCompressor(in.Size, maxRank)
	stride := (c.count + into.rows - 1) / into.rows
	order := make([]int, 0, c.count)
	for i, golden := 0, coprimeNear(stride, 0.618); i < stride; i++ {
		from := len(order)
		for n := 1 + i*golden%stride; n <= c.count; n += stride {
			order = append(order, n)
		}
		err := into.add(ctx, len(order)-from, func(row int, dst []float64) (float64, float64, error) {
			n := order[from+row]
			return float64(n) / float64(c.count), 1, c.datum(ctx, in, n, dst)
		})
		if err != nil {
			return s, err
		}
		progress(float64(i+1) / float64(stride))
	}
	byStep := func(sampled []float64) []float64 {
		values := make([]float64, c.count+1)
		for i, n := range order {
			values[n] = sampled[i]
		}
		return values
	}
	vectors, columns, err := into.finish(ctx)
	s.vectors, s.allowed = vectors, byStep(into.allowed)
	for k, column := range columns {
		s.signals = append(s.signals, signal{kind: in.Kind, values: byStep(column)})
		s.pivots = append(s.pivots, order[into.pivots[k]])
	}
	return s, err
}

// fillIn replaces the vectors of a separated sketch by those of the input
// itself, which it samples at the pivots alone: a linear relation between the
// steps of the sketch should hold for the input too. It reports whether the
// input is smooth at each pivot, and obeys the relation at a step beside it.
func (c *steps) fillIn(ctx context.Context, in Input, s separated) (bool, error) {
	remainder := func(n, terms int, dst []float64) error {
		weights := make([]float64, terms)
		for k := range weights {
			weights[k] = s.signals[k].values[n]
		}
		err := c.datum(ctx, in, n, dst)
		Combine(-1, weights, s.vectors[:terms], dst)
		return err
	}
	for k, n := range s.pivots {
		if smooth, err := in.Smooth(ctx, c.time(n)); !smooth || err != nil {
			return false, err
		}
		v := dense.Make(in.Size)
		if err := remainder(n, k, v); err != nil {
			return false, err
		}
		for i := range v {
			v[i] /= s.signals[k].values[n]
		}
		s.vectors[k] = v
	}
	rest := make([]float64, in.Size)
	for _, pivot := range s.pivots {
		for _, n := range []int{pivot + 1, pivot - 1} {
			if n < 1 || n > c.count || slices.Contains(s.pivots, n) {
				continue
			}
			if err := remainder(n, len(s.pivots), rest); err != nil || !(dense.Norm(rest) <= 10*s.allowed[n]) {
				return false, err
			}
			break
		}
	}
	return len(s.pivots) > 0, nil
}

// coprimeNear returns the first number from fraction·n up that is coprime to n.
func coprimeNear(n int, fraction float64) int {
	for k := int(fraction * float64(n)); ; k++ {
		a, b := n, k
		for b != 0 {
			a, b = b, a%b
		}
		if a == 1 {
			return k
		}
	}
}
