// Package reduced runs a time scheme on a small space in place of the full system
// ψ(∂t) (u - G) + L u = f. It knows vectors and a resolvent (s + L)⁻¹, and nothing of
// what they stand for.
//
// The problem is linear, so it is a sum of terms, each a fixed vector times a signal
// in time. Each gets its own Krylov space. If they are many, or L changes with time, all
// share one.
package reduced

import (
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
)

// Problem is one run.
type Problem struct {
	System
	Time Time
	// Terms holds loads, or states with their constraints. The run uses them up.
	Terms []sampling.Term

	Tolerance float64 // relative
	MaxBasis  int     // of one space
	Budget    int     // of solves; math.MaxInt if nothing else could take over
	Memory    float64 // in bytes
	Progress  func(fraction float64)
}

// Solution is a sum of parts.
type Solution struct {
	Parts []Part
	Grid  []float64 // if exact in time: levels that show the solution, as fractions of the run

	Solves    int
	BasisSize int
	Error     float64 // the estimated relative error of the reduction
	RoundOff  float64 // the relative error that round-off in L may cause; 0 if negligible
}

// Part has a state, or nil, for each column of its path.
type Part struct {
	States [][]float64
	Path
}

// Path is a row of coordinates at each time.
type Path struct {
	Width  int
	Levels []float64       // after steps: a row for each time level
	Pieces clock.Piecewise // if exact in time
}

// path is the solution of a small system. Each row has the coordinates and then the
// value of the constraint, if the term has one.
type path struct {
	Path
	checks []float64 // a row for each time at which the error is estimated
}

// Time is a way to treat time: [OnSteps] or [OnSpans].
type Time interface {
	rates() rates
	Frequencies() []complex128
	// levels is the number of rows that a path stores, and cost that of the steps
	// which take as long to find.
	levels() int
	cost() int
	// solve runs the scheme on a small system. With checksOnly, the path may lack its levels.
	solve(ctx context.Context, s *small, in clock.Signal, weight, tolerance float64, checksOnly bool) (*path, error)
}

// rates are the sizes that L must have to matter at the first time that is to be
// right, and at the last, with and without decay.
type rates struct {
	fastest, slowest, undecayed float64
	order                       float64 // the higher of those that the memory has at the two times
}

func ratesOf(symbol clock.Symbol, first, last float64) rates {
	phi := symbol.Undecayed()
	return rates{symbol.Rate(first), symbol.Rate(last), phi.Rate(last), max(phi.Order(first), phi.Order(last))}
}

// shift is near the geometric mean of the fastest rate that the scheme resolves and
// the slowest that matters. A far smaller one than L's own rates would gain
// nothing, and cost accuracy if L is singular.
func (p Problem) shift() float64 {
	const above, lowOrder = 1.4, 0.55 // found by trial
	r, factor := p.Time.rates(), above
	if p.SlowRate > r.undecayed { // the slow modes are then relaxing, and a long memory keeps them in play
		factor *= max(r.order, lowOrder)
	}
	return max(factor*math.Sqrt(r.fastest)*math.Sqrt(r.undecayed+min(p.SlowRate, r.fastest)), p.SlowRate/slowBelow)
}

// slowBelow is the most by which a shift lies below the slow rate.
const slowBelow = 40

// MemoryError says that a run needs more bytes than it may have.
type MemoryError struct {
	Need float64
	For  string
}

func (e *MemoryError) Error() string { return fmt.Sprintf("%s needs %.3g bytes", e.For, e.Need) }

// usualBasis is about the least that a term takes.
const usualBasis = 12

// CheckMemory fails if even one usual term would not fit.
func (p Problem) CheckMemory() error { return p.checkMemory(1, usualBasis) }

func (p Problem) checkMemory(terms, vectors int) error {
	levels := float64(p.Time.levels())
	need := 8 * (float64(vectors)*(float64(p.Size+p.StateSize)+2*levels) + 6*float64(terms)*levels)
	if need > p.Memory {
		return &MemoryError{need, "the reduced basis and its coefficients"}
	}
	return nil
}
