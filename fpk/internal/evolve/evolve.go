// Package evolve integrates ∂^α u + L u = f in time. It knows vectors and a
// resolvent (s + L)⁻¹, and nothing of what they stand for.
//
// The problem is linear, so it is split into terms: the initial vector, and a
// few products of a fixed vector with a signal in time, to which each input is
// compressed. Each term gets its own small Krylov space, on which the time
// scheme runs. Where that fails or does not pay, the scheme runs on the full
// system.
package evolve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/scan"
)

// Resolvent solves (s + L) u = b for one shift s.
type Resolvent interface {
	// Solve finds the state xs[i] for each load bs[i]. On entry the states are
	// zero, unless preset is true: then they hold the constraints.
	Solve(ctx context.Context, xs, bs [][]float64, preset bool) error
}

// System is the operator L. A state is u, of length Size, followed by whatever
// else the resolvent finds that is linear in its data. The Euclidean norm of u
// is the one in which errors are measured.
type System struct {
	Size, StateSize int
	Factor          func(ctx context.Context, shift float64) (Resolvent, error)
	Conserved       []float64 // if not nil, its dot product with any L u is zero
	SlowRate        float64   // a rough estimate of the least eigenvalue that is not zero
	NoiseRate       float64   // how far round-off may move the small eigenvalues
}

// Kind says how an input enters the equation.
type Kind int

const (
	Source     Kind = iota // as f
	Rate                   // as g, with f = I^(1-α) g; it may grow like t^(α-1) at 0
	Constraint             // through the state that is handed to the resolvent
	initial
)

// Input is data that depends on time.
type Input struct {
	Name string // for errors
	Kind Kind
	Size int
	// Sample writes the data at time t to dst. It must be safe for concurrent use.
	Sample func(ctx context.Context, t float64, dst []float64) error
	// Embed adds a sample to a load, or for a Constraint to a state. If it is
	// nil, a sample is a load.
	Embed func(sample, dst []float64)
	// Sketch, if not nil, is a cheaper view of the same data with about the same
	// norm. It stands for the data if they are Smooth at the times that span it.
	Sketch *Input
	Smooth func(ctx context.Context, t float64) (bool, error)
	// Events are the sudden changes that a run exact in time must not step over.
	Events []scan.Event
	// Review, if not nil, is told by such a run of times that span the samples. It
	// may return a better Sample, with which they are taken again.
	Review func(ctx context.Context, times []float64) (better func(ctx context.Context, t float64, dst []float64) error, err error)
}

// Problem is one run.
type Problem struct {
	System
	Alpha, T float64
	Initial  []float64
	Inputs   []Input

	Order    int  // 1 for backward Euler, 2 for BDF2, 0 for exact in time
	Steps    int  // ignored when exact in time
	Plain    bool // step on the full system, and sum the history directly
	Memory   float64
	Progress func(fraction float64)

	Tolerance float64 // of the reduction, relative; 0 stands for Precision
	Earliest  float64 // the fraction of T from which a run exact in time is right; at most Window
	MaxBasis  int     // of one term, and the rank of one input, if it is to be less than usual
}

// Precision is the usual relative error of a reduction.
const Precision = 1e-10

// MemoryError says that a run needs more than Problem.Memory bytes.
type MemoryError struct {
	Need float64
	For  string
}

func (e *MemoryError) Error() string { return fmt.Sprintf("%s needs %.3g bytes", e.For, e.Need) }

var (
	// ErrIrreducible says that no small basis represents the solution.
	ErrIrreducible = errors.New("no small basis represents the solution")
	// ErrOverflow says that the solution left the range of floating point.
	ErrOverflow = errors.New("the solution overflows")
)

// fewSteps is the number of steps up to which stepping beats reduction.
const fewSteps = 10

// Run solves the problem.
func Run(ctx context.Context, p Problem) (*Result, error) {
	p.Tolerance = cmp.Or(p.Tolerance, Precision)
	p.MaxBasis = min(cmp.Or(p.MaxBasis, maxBasis), maxBasis)
	if p.Order == 0 {
		return reduce(ctx, p, newContinuum(p.Alpha, p.T, min(cmp.Or(p.Earliest, Window), Window)), math.MaxInt)
	}
	c := newSteps(p.Alpha, p.T, p.Steps, p.Order)
	c.smooth = len(p.Inputs) == 0
	if !p.Plain && p.Steps > fewSteps {
		budget := p.Steps*3/2 + 16
		if steppingBytes(p) > p.Memory {
			budget = math.MaxInt
		}
		r, err := reduce(ctx, p, c, budget)
		if !errors.Is(err, ErrIrreducible) {
			return r, err
		}
	}
	return c.stepFull(ctx, p)
}

// clock is a way to treat time.
type clock interface {
	// levels returns the number of time levels, and time each of them, from 0 to T.
	levels() int
	time(n int) float64
	// shortest is the shortest time that the solution must be right for.
	shortest() float64
	// frequencies returns values of the symbol of ∂^α that matter at each scale of time.
	frequencies() []complex128
	// sample writes the input as a sum of vectors times signals.
	sample(ctx context.Context, in Input, limit rankLimit, progress func(float64)) ([][]float64, []signal, error)
	// solve runs the scheme on a small system. With checksOnly, the path may lack its levels.
	solve(ctx context.Context, s *small, in signal, weight, tolerance float64, checksOnly bool) (*path, error)
	// observe returns a combination of a path's columns at the time levels.
	observe(p *path, weights []float64) []float64
	// row returns a path's row at level n.
	row(p *path, n int) []float64
	// accumulate returns the fractional integral of order α of a combination of
	// a path's columns, and that integral's derivative, at the time levels.
	accumulate(p *path, weights []float64) (total, rate []float64)
}

// signal is a scalar function of time and the way in which it drives a term.
type signal struct {
	kind   Kind
	values []float64 // at each step, or the Legendre coefficients on each span
	spans  []span
}

// path is the solution of a small system. Each row has the coordinates and
// then the value of the signal, if that is a Constraint.
type path struct {
	width  int
	levels []float64 // after steps: a row for each time level
	checks []float64 // a row for each time at which the error is estimated
	spans  []span    // when exact in time: polynomials on these spans,
	pieces []float64 // with a row for each Legendre coefficient
}
