package space

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// At writes the projection at time t to dst. It is safe for concurrent use.
func (s *Sampler) At(ctx context.Context, t float64, dst []float64) error {
	return s.inPieces(ctx, func(lo, hi int, room *points) error { return s.sample(ctx, t, lo, hi, room, dst[lo*s.n:], nil) })
}

// Smooth is At for a sampler that has a Sketch, and reports whether the function is
// smooth on the mesh at time t. A better rule is tried on each triangle whose samples,
// which include the sketch's, are not those of a quadratic.
func (s *Sampler) Smooth(ctx context.Context, t float64, dst []float64) (bool, error) {
	gaps := dense.Raw(len(s.shapes))
	err := s.inPieces(ctx, func(lo, hi int, room *points) error { return s.sample(ctx, t, lo, hi, room, dst[lo*s.n:], gaps[lo:]) })
	if err != nil {
		return false, err
	}
	allowed, better := agreement*dense.Norm(dst), s.with(element.Degree8, s.n)
	slight := allowed / 2 / math.Sqrt(float64(len(gaps)))
	err = s.inPieces(ctx, func(lo, hi int, room *points) error {
		var other [grain * element.MaxScalar]float64
		for first, end := lo, lo; first < hi; first = max(end, first+1) {
			for end = first; end < min(hi, first+grain) && math.Abs(gaps[end]) > slight; {
				end++
			}
			if err := better.sample(ctx, t, first, end, room, other[:], nil); err != nil {
				return err
			}
			dense.Axpy(-1, dst[first*s.n:end*s.n], other[:])
			for k := first; k < end; k++ {
				gaps[k] = dense.Norm(other[(k-first)*s.n:][:s.n])
			}
		}
		return nil
	})
	return dense.Norm(gaps) <= allowed, err
}

// beyondQuadratics is the rule on the nodes of element.Degree5 that gives zero for them.
var beyondQuadratics = sync.OnceValue(func() []float64 {
	nodes, n := len(element.Degree5), element.Dim(2)
	rule, table := make([]float64, nodes), element.Degree5.Table(n, false)
	rule[0] = 1
	for q, node := range element.Degree5 { // the rule keeps the polynomials orthonormal
		rule[q] -= node.W * dense.Dot(table[:n], table[q*n:])
	}
	vectors.Normalize(rule)
	return rule
})

// points is the scratch of one goroutine.
type points struct{ xs, ys, values []float64 }

var sparePoints = sync.Pool{New: func() any { return new(points) }}

func (s *Sampler) inPieces(ctx context.Context, visit func(lo, hi int, room *points) error) error {
	return parallel.For(ctx, len(s.shapes), 4*grain, func(lo, hi int) error {
		room := sparePoints.Get().(*points)
		defer sparePoints.Put(room)
		return visit(lo, hi, room)
	})
}

// sample writes the projection on triangles lo to hi to dst, and to beyond, unless that
// is nil, about the norm of what a quadratic would leave on each.
func (s *Sampler) sample(ctx context.Context, t float64, lo, hi int, room *points, dst, beyond []float64) error {
	const most = 512 // points at once, unless one triangle has more
	for first, end := lo, lo; first < hi; first = end {
		r := s.own[first]
		if end++; r == nil {
			r = &s.usual
			end = min(hi, first+max(most/len(r.rule), 1))
			if len(s.Rough) > 0 {
				if own := slices.IndexFunc(s.own[first:end], func(r *tabulated) bool { return r != nil }); own >= 0 {
					end = first + own
				}
			}
		}
		count, nodes := end-first, len(r.rule)
		if err := cmp.Or(ctx.Err(), room.evaluate(s.f, t, s.shapes[first:end], r.rule)); err != nil {
			return err
		}
		out, roots := dst[(first-lo)*s.n:][:count*s.n], s.roots[first:end]
		if nodes == 1 {
			for k, v := range room.values[:count] {
				out[k] = roots[k] * v
			}
			continue
		}
		clear(out)
		dense.TMulAdd(count, s.n, nodes, 1, room.values, count, r.table, s.n, out, s.n)
		for a := range s.n {
			for k, root := range roots {
				out[k*s.n+a] *= root
			}
		}
		if beyond != nil {
			rest := beyond[first-lo:][:count]
			clear(rest)
			dense.MulVecAddT(nodes, count, 1, room.values, count, beyondQuadratics(), rest)
			for k, root := range roots {
				rest[k] *= root
			}
		}
	}
	return nil
}

// evaluate sets the values, a row for each node. It calls the function in a tight
// loop, so that the processor can overlap the calls.
func (p *points) evaluate(f func(x, y, t float64) float64, t float64, shapes []element.Triangle, rule element.Rule) error {
	count := len(shapes) * len(rule)
	if len(p.values) < count {
		*p = points{make([]float64, count), make([]float64, count), make([]float64, count)}
	}
	for q, node := range rule {
		xs, ys := p.xs[q*len(shapes):][:len(shapes)], p.ys[q*len(shapes):][:len(shapes)]
		for k := range shapes {
			xs[k], ys[k] = shapes[k].Map(node.R, node.S)
		}
	}
	xs, ys, values := p.xs[:count], p.ys[:count], p.values[:count]
	for i := range values {
		values[i] = f(xs[i], ys[i], t)
	}
	if !float.Finite(dense.Dot(values, values)) {
		if i := slices.IndexFunc(values, func(v float64) bool { return !float.Finite(v) }); i >= 0 {
			return fmt.Errorf("%w, t = %.6g", NotFinite{values[i], xs[i], ys[i]}, t)
		}
	}
	return nil
}
