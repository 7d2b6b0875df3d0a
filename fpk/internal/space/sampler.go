package space

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/parallel"
)

// Sampler projects a function of space and time at any number of times. Each
// triangle keeps one rule for the whole run: that is far cheaper than adapting
// at each time, and leaves the projection as smooth in time as the function.
type Sampler struct {
	f           func(x, y, t float64) float64
	n           int
	shapes      []element.Triangle
	usual, fine tabulated
	rough       []bool // the triangles that take the fine rule
}

type tabulated struct {
	rule  element.Rule
	table []float64
}

// NewSampler chooses the rules by trying two of them at a few times up to end.
// Triangles on which they disagree, as across a jump, get a composite rule. A
// fine mesh on which they agree gets the cheaper one.
func NewSampler(ctx context.Context, m *mesh.Mesh, degree int, end float64, f func(x, y, t float64) float64) (*Sampler, error) {
	count, n := m.NumTriangles(), element.Dim(degree)
	tabulate := func(r element.Rule) tabulated { return tabulated{r, r.Table(n, true)} }
	s := &Sampler{f: f, n: n, shapes: make([]element.Triangle, count), rough: make([]bool, count)}
	for t := range count {
		s.shapes[t] = Triangle(m, t)
	}
	cheap := *s
	cheap.usual, s.usual, s.fine = tabulate(element.Degree5), tabulate(element.Degree8), tabulate(element.Degree5.Refined(3))

	a, b, gaps := make([]float64, count*n), make([]float64, count*n), make([]float64, count)
	worst, seen := 0.0, false
	for _, fraction := range []float64{0.043, 0.31, 0.67, 1} {
		if err := cmp.Or(s.At(ctx, fraction*end, a), cheap.At(ctx, fraction*end, b)); err != nil {
			return nil, err
		}
		size := dense.Norm(a)
		if size == 0 {
			continue
		}
		dense.Axpy(-1, a, b)
		worst, seen = max(worst, dense.Norm(b)/size), true
		for t := range gaps {
			gaps[t] = max(gaps[t], dense.Norm(b[t*n:][:n])/size*math.Sqrt(m.Area()/s.shapes[t].Area()))
		}
	}
	if seen && worst < 1e-7 && count >= 8192 {
		return &cheap, nil
	}
	var rough []int
	for t, gap := range gaps {
		if gap > 1e-2 {
			rough = append(rough, t)
		}
	}
	if len(rough) <= max(1024, count/32) {
		for _, t := range rough {
			s.rough[t] = true
		}
	}
	return s, nil
}

// At writes the projection at time t to dst. It is safe for concurrent use.
func (s *Sampler) At(ctx context.Context, t float64, dst []float64) error {
	clear(dst)
	return parallel.For(ctx, len(s.shapes), 4*grain, func(lo, hi int) error {
		values, f := make([]float64, len(s.usual.rule)), s.f
		for k := lo; k < hi; k++ {
			if k%32 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			shape, r := s.shapes[k], &s.usual
			if s.rough[k] {
				r = &s.fine
			}
			values = values[:0]
			for _, node := range r.rule {
				x, y := shape.Map(node.R, node.S)
				v := f(x, y, t)
				if v-v != 0 {
					return fmt.Errorf("%w, t = %.6g", NotFinite{v, x, y}, t)
				}
				values = append(values, v)
			}
			dense.MulVecAddT(len(values), s.n, math.Sqrt(shape.Area()), r.table, s.n, values, dst[k*s.n:][:s.n])
		}
		return nil
	})
}
