package reduced

import (
	"context"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// reduction is the state of one run.
type reduction struct {
	Problem
	solver *Solver
	terms  []*term
	points []complex128 // where the Laplace transforms are compared
	done   float64      // the fraction of the work
}

// Solve runs the scheme on a Krylov space for each term, or with steps on one space for many.
func Solve(ctx context.Context, p Problem) (*Solution, error) {
	if c, ok := p.Time.(stepped); ok && p.sharingPays() {
		for i, t := range p.Terms {
			p.Terms[i].Values = c.factors(t.Signal)
		}
		p.MaxBasis += 2 * len(p.Terms)
		return SolveShared(ctx, c.Steps, p, Coupling{PointSize: p.Size}, nil)
	}
	r, c := &reduction{Problem: p}, p.Time
	if err := r.start(ctx); err != nil {
		return nil, err
	}
	r.points = c.Frequencies()
	if len(r.terms) == 1 {
		r.terms[0].need = p.Tolerance
		if r.costly(usualBasis) { // better too large a space than a second run
			r.terms[0].need /= 10
		}
	}
	for {
		if err := r.grow(ctx); err != nil {
			return nil, err
		}
		err := parallel.For(ctx, len(r.terms), 1, func(i, _ int) error {
			if t := r.terms[i]; t.path == nil {
				return t.solve(ctx, c, r.solver.shift, min(max(t.need, p.Tolerance), 1e-3))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		estimate, ok, err := r.judge()
		if err != nil {
			return nil, err
		}
		if ok {
			result := r.solution(estimate)
			result.RoundOff, err = r.solver.Sensitivity(ctx, c.rates().slowest)
			return result, err
		}
	}
}

// start factors the resolvent and gives each term its first vector.
func (r *reduction) start(ctx context.Context) (err error) {
	if r.solver, err = NewSolver(ctx, r.System, r.shift()); err != nil {
		return err
	}
	r.advance(0.4)
	var lifts [][]float64
	var lifted []clock.Signal
	for _, t := range r.Terms {
		if t.Kind.Constrains() {
			lifts, lifted = append(lifts, t.Vector), append(lifted, t.Signal)
		} else {
			r.terms = append(r.terms, newTerm(t.Vector, t.Signal))
		}
	}
	// If x meets a constraint with no load, the term is g(t) x plus a solution
	// with no constraint, for which G = -g u and f = s g u.
	if err := r.solver.lift(ctx, lifts); err != nil {
		return err
	}
	for i, x := range lifts {
		t := newTerm(slices.Clone(x[:r.Size]), lifted[i])
		if t.lift = x; t.closed { // the constraint moves the flux alone
			t.states, t.columns = [][]float64{nil}, [][]float64{{1 / r.solver.shift, 0}}
		}
		r.terms = append(r.terms, t)
	}
	r.terms = slices.DeleteFunc(r.terms, func(t *term) bool { return t.closed && t.lift == nil })
	return nil
}

// advance reports that a fraction of the remaining work is done.
func (r *reduction) advance(fraction float64) {
	r.done += fraction * (1 - r.done)
	r.Progress(r.done)
}

// grow extends each space until the gap in the Laplace transform predicts that
// it is large enough.
func (r *reduction) grow(ctx context.Context) error {
	for {
		var short []*term
		vectors := 0
		for _, t := range r.terms {
			m := len(t.states)
			vectors += m + 1
			if t.closed || t.path != nil && m >= t.least {
				continue
			}
			if m >= t.least {
				// The prediction can be far too cautious, so a trial is made now and then.
				gap := r.gap(t)
				trial := m >= max(24, t.tried*4/3)
				if r.costly(m) {
					trial = m >= max(48, t.tried*3/2) && gap < 1e6*t.need
				}
				if !(gap <= t.need) && !trial {
					t.least = m + 1 + m/24
				}
			}
			if m >= t.least {
				continue
			}
			if m == r.MaxBasis {
				return sampling.ErrIrreducible
			}
			short = append(short, t)
		}
		if len(short) == 0 {
			return nil
		}
		if r.solver.Solves+len(short) > r.Budget {
			return sampling.ErrIrreducible
		}
		if err := r.checkMemory(len(r.terms), vectors); err != nil {
			return err
		}
		if err := extend(ctx, r.solver, short); err != nil {
			return err
		}
		r.advance(0.12)
	}
}

// costly reports whether running the scheme on a space of size m takes longer
// than the solves that enlarge that space by a quarter.
func (r *reduction) costly(m int) bool {
	const overhead, perUnknown = 40, 40 // of a step and of a solve, in like units
	return float64(r.Time.cost())*float64(m+overhead) > perUnknown*float64(r.Size)
}

func (r *reduction) gap(t *term) float64 {
	m := len(t.states)
	return gap(t.small(m, r.solver.shift), t.small(coarser(m), r.solver.shift), r.points)
}

func (r *reduction) solution(estimate float64) *Solution {
	s := &Solution{Solves: r.solver.Solves, Error: estimate}
	for _, t := range r.terms {
		t.restore()
		s.Parts = append(s.Parts, Part{append(t.states, t.lift), t.path.Path})
		s.BasisSize += len(t.states)
	}
	if c, ok := r.Time.(continuous); ok {
		s.Grid = c.levelsFor(r.terms, r.solver.shift)
	}
	return s
}
