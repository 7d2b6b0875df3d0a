package evolve

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/float"
	"github.com/fpklab/fpklab/internal/parallel"
)

const (
	// The estimated error at each time must be below the Tolerance times the
	// solution then, or roundOff times the data up to then.
	roundOff = 1e-15

	maxBasis = 400 // of one term, and the rank of one input
)

// reduction is the state of one reduced run.
type reduction struct {
	Problem
	clock  clock
	solver *solver
	terms  []*term
	budget int          // of solves
	points []complex128 // where the Laplace transforms are compared
	done   float64      // the fraction of the work that sampling took
}

// reduce solves the problem on Krylov spaces, in at most budget solves.
func reduce(ctx context.Context, p Problem, c clock, budget int) (*Result, error) {
	r := &reduction{Problem: p, clock: c, budget: budget}
	if err := r.checkMemory(1, 12); err != nil {
		return nil, err
	}
	if err := r.split(ctx); err != nil {
		return nil, err
	}
	r.points = c.frequencies()
	if len(r.terms) == 1 {
		r.terms[0].need = p.Tolerance
		if r.costly(12) { // better too large a space than a second run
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
			result := r.result(estimate)
			result.RoundOff, err = r.solver.sensitivity(ctx, math.Pow(p.T, -p.Alpha))
			return result, err
		}
	}
}

// split factors the resolvent and finds the terms.
func (r *reduction) split(ctx context.Context) error {
	if dense.Norm(r.Initial) > 0 {
		r.terms = append(r.terms, newTerm(slices.Clone(r.Initial), signal{kind: initial}))
	}
	var lifts [][]float64
	var lifted []signal
	for i, in := range r.Inputs {
		affordable := int(r.Memory / (8 * 8 * float64(r.Size+r.StateSize)))
		vectors, signals, err := r.clock.sample(ctx, in, rankLimit{max(1, min(r.MaxBasis, r.budget/5, affordable)), r.Tolerance / 10}, func(fraction float64) {
			r.done = max(r.done, 0.5*(float64(i)+fraction)/float64(len(r.Inputs)))
			r.Progress(r.done)
		})
		if err != nil {
			return err
		}
		for k, v := range vectors {
			switch {
			case in.Kind == Constraint:
				x := dense.Make(r.StateSize)
				in.embed(v, x)
				lifts, lifted = append(lifts, x), append(lifted, signals[k])
				continue
			case in.Embed != nil:
				load := dense.Make(r.Size)
				in.embed(v, load)
				v = load
			}
			r.terms = append(r.terms, newTerm(v, signals[k]))
		}
	}

	// The shift is near the geometric mean of the fastest rate that the scheme
	// resolves and the slowest that matters. A far smaller one than L's own rates
	// would gain nothing, and cost accuracy if L is singular.
	fastest := math.Pow(r.clock.shortest(), -r.Alpha)
	slowest := math.Pow(r.T, -r.Alpha) + min(r.SlowRate, fastest)
	shift := max(1.4*math.Sqrt(fastest)*math.Sqrt(slowest), r.SlowRate/40)
	var err error
	if r.solver, err = newSolver(ctx, r.System, shift); err != nil {
		return err
	}
	r.done += 0.4 * (1 - r.done)
	r.Progress(r.done)

	// If x meets a constraint with no load, the term is g(t) x plus a solution
	// with no constraint, for which G = -g u and f = s g u.
	if len(lifts) > 0 {
		if err := r.solver.solve(ctx, lifts, slices.Repeat([][]float64{make([]float64, r.Size)}, len(lifts)), true); err != nil {
			return err
		}
	}
	for i, x := range lifts {
		r.solver.setMass(x, 0)
		t := newTerm(slices.Clone(x[:r.Size]), lifted[i])
		if t.lift = x; t.closed { // the constraint moves the flux alone
			t.states, t.columns = [][]float64{nil}, [][]float64{{1 / shift, 0}}
		}
		r.terms = append(r.terms, t)
	}
	r.terms = slices.DeleteFunc(r.terms, func(t *term) bool { return t.closed && t.lift == nil })
	return nil
}

func (r *reduction) checkMemory(terms, vectors int) error {
	levels := float64(r.Steps + 1)
	need := 8 * (float64(vectors)*(float64(r.Size+r.StateSize)+2*levels) + 6*float64(terms)*levels)
	if need > r.Memory {
		return &MemoryError{need, "the reduced basis and its coefficients"}
	}
	return nil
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
				return ErrIrreducible
			}
			short = append(short, t)
		}
		if len(short) == 0 {
			return nil
		}
		if r.solver.solves+len(short) > r.budget {
			return ErrIrreducible
		}
		if err := r.checkMemory(len(r.terms), vectors); err != nil {
			return err
		}
		if err := extend(ctx, r.solver, short); err != nil {
			return err
		}
		r.done += 0.12 * (1 - r.done)
		r.Progress(r.done)
	}
}

// costly reports whether running the scheme on a space of size m takes longer
// than the solves that enlarge that space by a quarter.
func (r *reduction) costly(m int) bool {
	steps := r.Steps
	if r.Order == 0 {
		steps = 10_000 // about what its spans cost
	}
	return float64(steps)*float64(m+40) > 40*float64(r.Size)
}

func (r *reduction) gap(t *term) float64 {
	m := len(t.states)
	return gap(t.small(m, r.solver.shift), t.small(coarser(m), r.solver.shift), r.points)
}

// judge reports whether every term is accurate enough at every time, and the
// estimated error. It tells the others how far to grow.
func (r *reduction) judge() (estimate float64, ok bool, err error) {
	if len(r.terms) == 0 {
		return 0, true, nil
	}
	// A space that is too small may give a wild solution, which must not set the scale.
	scale, data := make([]float64, len(r.terms[0].norms)), dense.Norm(r.Initial)
	for _, t := range r.terms {
		for n, norm := range t.norms {
			if t.gaps[n] <= norm/2 && float.Finite(norm) {
				scale[n] = math.Hypot(scale[n], norm)
			}
		}
	}
	data = max(data, 1e-12*slices.Max(scale), 1e-290)
	share, allowances := r.Tolerance/math.Sqrt(float64(len(r.terms))), scale
	for n, size := range scale {
		data = max(data, size)
		allowances[n] = share*size + roundOff*data
	}
	ok = true
	for _, t := range r.terms {
		excess, need := 0.0, 1.0
		for n, gap := range t.gaps {
			allowed := allowances[n]
			excess = max(excess, gap/allowed)
			if !(t.norms[n] < math.MaxFloat64) {
				excess = math.Inf(1)
			}
			if t.norms[n]*need > allowed {
				need = allowed / t.norms[n]
			}
		}
		estimate = math.Hypot(estimate, excess*share)
		m := len(t.states)
		switch {
		case t.need > 1 && excess <= 1 && need < 1e-3 && t.path.spans != nil:
			t.need, t.path, ok = need, nil, false // its first, rough path will not do
		case excess <= 1:
		case t.closed:
			return 0, false, ErrOverflow
		case r.gap(t) < 1e-17 && excess > t.excess/2: // round-off has taken over
			if excess*share > r.lastResort() {
				return 0, false, ErrIrreducible
			}
			continue
		case t.need > 1:
			t.need, t.least, ok = max(need, share), m+1, false
		default:
			t.least, ok = m+1+m/8, false
			t.need = max(r.gap(t)/excess/3, 1e-15)
			if t.need != t.need {
				t.need = r.Tolerance
			}
		}
		t.excess, t.tried = excess, m
	}
	return estimate, ok, nil
}

// lastResort returns the error that is accepted when no larger space lowers it,
// as happens when L is very badly conditioned. It is small if stepping can take over.
func (r *reduction) lastResort() float64 {
	if r.budget == math.MaxInt {
		return max(1e-5, 10*r.Tolerance)
	}
	return 10 * r.Tolerance
}

func (r *reduction) result(estimate float64) *Result {
	result := &Result{Solves: r.solver.solves, Reduced: true, Error: estimate, clock: r.clock}
	for _, t := range r.terms {
		result.parts = append(result.parts, part{append(t.states, t.lift), t.path})
		result.BasisSize += len(t.states)
	}
	if c, ok := r.clock.(*continuum); ok {
		result.clock = c.on(c.levelsFor(r.terms, r.solver.shift))
	}
	return result
}
