package reduced

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// term is a vector driven by a scalar signal, with its Krylov space.
//
// If the system conserves a quantity, the first basis vector carries all of
// it, and only the others are orthogonal to each other. The small system then
// conserves it exactly, whatever its size.
//
// The u of R v_j is a combination of v_1 to v_{j+1}. So v_{j+1} is kept in its place
// until the space is complete, which saves a third of the memory.
type term struct {
	signal  clock.Signal
	weight  float64           // the length of the starting vector
	lift    []float64         // for a Constraint: the state that meets it with no load
	basis   [][]float64       // v_1 to v_{m+1}
	states  [][]float64       // R v_1 to R v_m
	columns [][]float64       // of H
	swamped [][]vectors.Entry // of each u, as where κ is huge and the flux needs all their digits
	overlap []float64         // the inner products of v_1 with the later vectors, if they are not zero
	closed  bool              // the space is invariant, so the small system is exact

	need   float64 // the gap that the space should reach
	least  int     // the size that the space should reach
	tried  int     // the size at the last estimate
	excess float64 // of the last estimate over what was allowed
	path   *path
	norms  []float64 // of the term at each check
	gaps   []float64 // its distance there from the solution on a smaller space
}

func newTerm(start []float64, in clock.Signal) *term {
	t := &term{signal: in, basis: [][]float64{start}, weight: vectors.Normalize(start), least: 2, need: math.Inf(1), excess: math.Inf(1)}
	t.closed = t.weight == 0
	return t
}

// extend takes one Arnoldi step for each of the terms.
func extend(ctx context.Context, s *Solver, terms []*term) error {
	xs, bs := s.newStates(len(terms)), make([][]float64, len(terms))
	for i, t := range terms {
		bs[i] = t.basis[len(t.states)]
	}
	if err := s.Solve(ctx, xs, bs, false); err != nil {
		return err
	}
	return parallel.For(ctx, len(terms), 1, func(i, _ int) error { return terms[i].take(s, xs[i]) })
}

// take adds x, the resolvent of the last basis vector.
func (t *term) take(s *Solver, x []float64) error {
	m, conserved := len(t.states), s.Conserved != nil
	if conserved && m == 0 {
		s.SetMass(x, s.Mass(t.basis[0])/s.shift)
	} else {
		s.SetMass(x, 0)
	}
	const slack = 1e-13 // the small system is right for any basis; only norms rely on orthogonality
	var rest vectors.Rest
	v := x[:s.Size]
	switch {
	case !conserved:
		rest = vectors.Remove(t.basis, v, slack)
	case m == 0:
		rest, _ = vectors.Subtract([]float64{1 / s.shift}, t.basis, v)
	default:
		rest = vectors.Remove(t.basis[1:], v, slack)
		rest.Along = slices.Insert(rest.Along, 0, 0)
	}
	if conserved {
		dense.Axpy(-s.Mass(v)/s.Mass(s.Conserved), s.Conserved, v)
		rest.Norm = dense.Norm(v)
	}
	column := append(rest.Along, rest.Norm)
	before := dense.Norm(column)
	if !float.Finite(before) {
		return sampling.ErrOverflow
	}
	if rest.Norm > 0 {
		vectors.Divide(v, rest.Norm)
	}
	if conserved {
		t.overlap = append(t.overlap, dense.Dot(t.basis[0], v))
	}
	t.closed = rest.Norm <= 1e-15*before || m+1 == s.Size
	t.basis, t.states, t.columns = append(t.basis, v), append(t.states, x), append(t.columns, column)
	t.swamped, t.path = append(t.swamped, rest.Swamped), nil
	return nil
}

// restore gives each state its u again, which uses up the basis.
func (t *term) restore() {
	m := len(t.swamped)
	weights := make([]float64, m*(m+1))
	for j, column := range t.columns[:m] {
		copy(weights[j*(m+1):], column)
	}
	vectors.Combinations(weights, t.basis, t.basis[1:])
	for j, entries := range t.swamped {
		for _, e := range entries {
			t.states[j][e.Index] = e.Value
		}
	}
}

// small returns the term on its first m basis vectors.
func (t *term) small(m int, shift float64) *small {
	s := &small{size: m, shift: shift, h: make([]float64, (m+1)*m), a: make([]float64, m*m), conserved: t.overlap != nil}
	for j, column := range t.columns[:m] {
		for i, h := range column {
			s.h[i*m+j] = h
			if i < m {
				s.a[i*m+j] = -shift * h
			}
		}
		s.a[j*m+j]++
	}
	if s.conserved {
		s.a[0] = 0
	}
	return s
}

// coarser returns the size of the space with which one of size m is compared.
// It lags further as convergence gets slower.
func coarser(m int) int {
	if m <= 12 {
		return m - 1
	}
	return m - max(2, m/6)
}

// solve runs the scheme on the term's space and on a smaller one, and measures both.
func (t *term) solve(ctx context.Context, c Time, shift, tolerance float64) error {
	m := len(t.states)
	systems := []*small{t.small(m, shift)}
	if !t.closed {
		systems = append(systems, t.small(coarser(m), shift))
	}
	paths := make([]*path, len(systems))
	err := parallel.For(ctx, len(systems), 1, func(i, _ int) (err error) {
		paths[i], err = c.solve(ctx, systems[i], t.signal, t.weight, tolerance, i > 0)
		return err
	})
	if err != nil {
		return err
	}
	t.path = paths[0]
	checks, lift := len(t.path.checks)/t.path.Width, 0.0
	if t.lift != nil {
		lift = t.weight
	}
	t.norms, t.gaps = make([]float64, checks), make([]float64, checks)
	return parallel.For(ctx, checks, 512, func(lo, hi int) error {
		w := make([]float64, (hi-lo)*(m+1))
		for i, p := range paths {
			size := systems[i].size
			dense.MulAddT(hi-lo, size+1, size, float64(1-2*i), p.checks[lo*p.Width:], p.Width, systems[i].h, size, w, m+1)
			for n := lo; n < hi; n++ {
				row := w[(n-lo)*(m+1):][:m+1]
				if i == 0 {
					first := row[0]
					row[0] += lift * p.checks[n*p.Width+m]
					t.norms[n] = t.norm(row)
					row[0] = first
				} else {
					t.gaps[n] = dense.Norm(row)
				}
			}
		}
		return nil
	})
}

// norm returns the length of the vector with the given coordinates.
func (t *term) norm(coordinates []float64) float64 {
	norm := dense.Norm(coordinates)
	if t.overlap == nil || norm == 0 {
		return norm
	}
	cross := 2 * (coordinates[0] / norm) * (dense.Dot(t.overlap, coordinates[1:]) / norm)
	return norm * math.Sqrt(max(1+cross, 1e-8))
}
