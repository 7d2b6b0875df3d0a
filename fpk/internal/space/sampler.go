package space

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/float"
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

	// Sketch is set if the function is smooth on a fine mesh. It gives the
	// projection onto constants by the value at each centroid.
	Sketch *Sampler
}

type tabulated struct {
	rule  element.Rule
	table []float64
}

// agreement is the relative difference of the rules of degree 5 and 8 below
// which a function counts as smooth on the mesh.
const agreement = 1e-7

// NewSampler chooses the rules by trying two of them at a few times up to end.
// Triangles on which they disagree, as across a jump, get a composite rule. A
// fine mesh on which they agree gets the cheaper one.
func NewSampler(ctx context.Context, m *mesh.Mesh, degree int, end float64, f func(x, y, t float64) float64) (*Sampler, error) {
	count, n := m.NumTriangles(), element.Dim(degree)
	s := &Sampler{f: f, n: n, shapes: make([]element.Triangle, count), rough: make([]bool, count)}
	for t := range count {
		s.shapes[t] = Triangle(m, t)
	}
	gaps, worst, seen := make([]float64, count), 0.0, false
	for _, fraction := range []float64{0.043, 0.31, 0.67, 1} {
		difference, size, err := s.compareRules(ctx, fraction*end)
		if err != nil {
			return nil, err
		}
		if size == 0 {
			continue
		}
		worst, seen = max(worst, dense.Norm(difference)/size), true
		for t := range gaps {
			gaps[t] = max(gaps[t], dense.Norm(difference[t*n:][:n])/size*math.Sqrt(m.Area()/s.shapes[t].Area()))
		}
	}
	if seen && worst < agreement && count >= 8192 {
		s = s.with(element.Degree5, n)
		s.Sketch = s.with(element.Rule{{R: 1.0 / 3, S: 1.0 / 3, W: 1}}, 1)
		return s, nil
	}
	var rough []int
	for t, gap := range gaps {
		if gap > 1e-2 {
			rough = append(rough, t)
		}
	}
	if len(rough) > 0 && len(rough) <= max(1024, count/32) {
		s.fine = s.with(element.Degree5.Refined(3), n).usual
		for _, t := range rough {
			s.rough[t] = true
		}
	}
	return s.with(element.Degree8, n), nil
}

// with returns a copy that takes n coefficients by the given rule.
func (s *Sampler) with(rule element.Rule, n int) *Sampler {
	c := *s
	c.usual, c.n = tabulated{rule, rule.Table(n, true)}, n
	return &c
}

// compareRules returns the difference of two projections at time t, and the norm of one.
func (s *Sampler) compareRules(ctx context.Context, t float64) (difference []float64, size float64, err error) {
	better, difference := make([]float64, len(s.shapes)*s.n), make([]float64, len(s.shapes)*s.n)
	err = cmp.Or(s.with(element.Degree8, s.n).At(ctx, t, better), s.with(element.Degree5, s.n).At(ctx, t, difference))
	dense.Axpy(-1, better, difference)
	return difference, dense.Norm(better), err
}

// Smooth reports whether the function is smooth on the mesh at time t.
func (s *Sampler) Smooth(ctx context.Context, t float64) (bool, error) {
	difference, size, err := s.compareRules(ctx, t)
	return dense.Norm(difference) <= agreement*size, err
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
				if !float.Finite(v) {
					return fmt.Errorf("%w, t = %.6g", NotFinite{v, x, y}, t)
				}
				values = append(values, v)
			}
			if len(values) == 1 {
				dst[k] = math.Sqrt(shape.Area()) * values[0]
				continue
			}
			dense.MulVecAddT(len(values), s.n, math.Sqrt(shape.Area()), r.table, s.n, values, dst[k*s.n:][:s.n])
		}
		return nil
	})
}
