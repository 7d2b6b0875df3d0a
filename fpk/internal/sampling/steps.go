package sampling

import (
	"context"

	"github.com/fpklab/fpklab/fpk/internal/clock"
)

// OnSteps samples the input for every step.
func OnSteps(ctx context.Context, c *clock.Steps, in Input, limit Limit, progress func(float64)) ([]Term, error) {
	var order []int // the step of each sample
	s, err := separate(ctx, in, func(view Input) (s separated, rule func(int) []clock.Node, err error) {
		// The steps are taken in strides, so that the first few batches show the whole
		// run and the basis is found early.
		into := newCompressor(view.Size, limit)
		stride := (c.Count + into.rows - 1) / into.rows
		order, rule = make([]int, 0, c.Count), func(i int) []clock.Node { return c.Datum(in.Kind, order[i], in.Jumps) }
		for i, golden := 0, coprimeNear(stride, 0.618); i < stride; i++ {
			from := len(order)
			for n := 1 + i*golden%stride; n <= c.Count; n += stride {
				order = append(order, n)
			}
			err := into.add(ctx, len(order)-from, func(row int, dst []float64) (float64, float64, error) {
				return float64(order[from+row]) / float64(c.Count), 1, view.Sum(ctx, rule(from+row), dst)
			})
			if err != nil {
				return s, nil, err
			}
			progress(float64(i+1) / float64(stride))
		}
		s, err = into.finish(ctx)
		return s, rule, err
	})
	terms := make([]Term, len(s.vectors))
	for k, v := range s.vectors {
		terms[k] = Term{v, clock.Signal{Kind: in.Kind, Values: make([]float64, c.Count+1)}}
		for i, n := range order {
			terms[k].Values[n] = s.coordinates[k][i]
		}
	}
	return terms, err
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
