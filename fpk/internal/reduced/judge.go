package reduced

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/internal/util/float"
)

// roundOff is the error that any step may have, relative to the data up to then.
const roundOff = 1e-15

// allowances returns the error that a term may have at each check: its share of the
// solution then, or round-off.
func (r *reduction) allowances(share float64) []float64 {
	// A space that is too small may give a wild solution, which must not set the scale.
	scale, data := make([]float64, len(r.terms[0].norms)), r.initialSize()
	for _, t := range r.terms {
		for n, norm := range t.norms {
			if t.gaps[n] <= norm/2 && float.Finite(norm) {
				scale[n] = math.Hypot(scale[n], norm)
			}
		}
	}
	data = max(data, 1e-12*slices.Max(scale), 1e-290)
	allowances := scale
	for n, size := range scale {
		data = max(data, size)
		allowances[n] = share*size + roundOff*data
	}
	return allowances
}

// judge reports whether every term is accurate enough at every time, and the
// estimated error. It tells the others how far to grow.
func (r *reduction) judge() (estimate float64, ok bool, err error) {
	if len(r.terms) == 0 {
		return 0, true, nil
	}
	share := r.Tolerance / math.Sqrt(float64(len(r.terms)))
	allowances := r.allowances(share)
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
		case t.need > 1 && excess <= 1 && need < 1e-3 && t.path.Pieces.Spans != nil:
			t.need, t.path, ok = need, nil, false // its first, rough path will not do
		case excess <= 1:
		case t.closed:
			return 0, false, sampling.ErrOverflow
		case r.gap(t) < 1e-17 && excess > t.excess/2: // round-off has taken over
			if excess*share > r.lastResort() {
				return 0, false, sampling.ErrIrreducible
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

func (r *reduction) initialSize() float64 {
	for _, t := range r.terms {
		if t.signal.Kind == clock.Initial {
			return t.weight
		}
	}
	return 0
}

// lastResort returns the error that is accepted when no larger space lowers it,
// as happens when L is very badly conditioned. It is small if stepping can take over.
func (r *reduction) lastResort() float64 {
	if r.Budget == math.MaxInt {
		return max(1e-5, 10*r.Tolerance)
	}
	return 10 * r.Tolerance
}
