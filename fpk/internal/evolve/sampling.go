package evolve

import (
	"context"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// separated is an input as a sum of vectors times signals.
type separated struct {
	vectors [][]float64
	signals []signal
	pivots  []int // the step that gave each vector
}

func (c *steps) sample(ctx context.Context, in Input, limit rankLimit, progress func(float64)) ([][]float64, []signal, error) {
	if in.Sketch != nil {
		s, err := c.separate(ctx, *in.Sketch, limit, progress)
		if err != nil {
			return nil, nil, err
		}
		if ok, err := c.fillIn(ctx, in, s); ok || err != nil {
			return s.vectors, s.signals, err
		}
	}
	s, err := c.separate(ctx, in, limit, progress)
	return s.vectors, s.signals, err
}

// separate samples every step. It takes them in strides, so that the first few
// blocks show the whole run and the basis is found early.
func (c *steps) separate(ctx context.Context, in Input, limit rankLimit, progress func(float64)) (s separated, err error) {
	into := newCompressor(in.Size, limit)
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
	vectors, columns, err := into.finish(ctx)
	s.vectors = vectors
	for k, column := range columns {
		values := make([]float64, c.count+1)
		for i, n := range order {
			values[n] = column[i]
		}
		s.signals = append(s.signals, signal{kind: in.Kind, values: values})
		s.pivots = append(s.pivots, order[into.pivots[k]])
	}
	return s, err
}

// fillIn replaces the vectors of a separated sketch by those of the input
// itself, which it samples at the pivots alone: if the input is smooth, a linear
// relation between the steps of the sketch holds for it too. Anything rough that
// the sketch saw is part of some pivot, so it reports whether those are smooth.
func (c *steps) fillIn(ctx context.Context, in Input, s separated) (bool, error) {
	for k, n := range s.pivots {
		if smooth, err := in.Smooth(ctx, c.time(n)); !smooth || err != nil {
			return false, err
		}
		v, earlier := dense.Make(in.Size), make([]float64, k)
		if err := c.datum(ctx, in, n, v); err != nil {
			return false, err
		}
		for j := range earlier {
			earlier[j] = s.signals[j].values[n]
		}
		Combine(-1, earlier, s.vectors[:k], v)
		divide(v, s.signals[k].values[n])
		s.vectors[k] = v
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
