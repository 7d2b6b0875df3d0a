// Package evolve integrates ψ(∂t) (u - G) + L u = f in time. It joins the time
// schemes of package clock, the compression of data of package sampling, and the
// small spaces of package reduced. Where those fail or do not pay, the scheme runs
// on the full system.
package evolve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
)

// Problem is one run.
type Problem struct {
	reduced.System
	Symbol  clock.Symbol
	T       float64
	Initial []float64
	Inputs  []sampling.Input
	Driving *Driving // if L changes with time

	Scheme   *clock.Scheme // nil for exact in time
	Steps    int
	Plain    bool // step on the full system, and sum the history directly
	Memory   float64
	Progress func(fraction float64)

	Tolerance float64 // of the reduction, relative; 0 stands for Precision
	Earliest  float64 // the fraction of T from which a run exact in time is right; at most clock.Window
	MaxBasis  int     // of one term, and the rank of one input, if it is to be less than usual
}

// Precision is the usual relative error of a reduction.
const Precision = 1e-10

const (
	fewSteps = 10      // up to which stepping beats reduction
	maxBasis = 400     // of one term, and the rank of one input
	large    = 1 << 20 // unknowns, whose run takes far longer than a collection of garbage
)

// Run solves the problem.
func Run(ctx context.Context, p Problem) (*Result, error) {
	if p.Size > large { // garbage is not to add to the factors, nor they to whatever comes next
		debug.FreeOSMemory()
		defer runtime.GC()
	}
	p.Tolerance = cmp.Or(p.Tolerance, Precision)
	p.MaxBasis = min(cmp.Or(p.MaxBasis, maxBasis), maxBasis)
	if p.Scheme == nil {
		return p.exactly(ctx)
	}
	c := clock.NewSteps(p.Symbol, p.Scheme, p.T, p.Steps)
	if !p.Plain && p.Steps > fewSteps {
		if r, err := p.inSteps(ctx, c); !errors.Is(err, sampling.ErrIrreducible) {
			return r, err
		}
	}
	return p.stepFull(ctx, c)
}

func (p Problem) exactly(ctx context.Context) (*Result, error) {
	if p.Driving != nil {
		return nil, sampling.Irreducible(p.Driving.Name + " changes the equation with time")
	}
	c := clock.NewContinuum(p.Symbol, p.T, min(cmp.Or(p.Earliest, clock.Window), clock.Window))
	r, err := p.split(reduced.OnSpans(c), math.MaxInt, func(in sampling.Input, limit sampling.Limit, progress func(float64)) ([]sampling.Term, error) {
		return sampling.OnSpans(ctx, c, in, limit, progress)
	})
	if err != nil {
		return nil, err
	}
	s, err := reduced.Solve(ctx, r)
	if err != nil {
		return nil, err
	}
	return &Result{Solution: *s, continuum: c}, nil
}

func (p Problem) inSteps(ctx context.Context, c *clock.Steps) (*Result, error) {
	budget := p.Steps*3/2 + 16 // of solves, past which stepping is quicker
	if p.Driving != nil {
		budget *= solvesPerFactor
	}
	if p.steppingBytes(c) > p.Memory {
		budget = math.MaxInt
	}
	r, err := p.split(reduced.OnSteps(c, len(p.Inputs) == 0), budget, func(in sampling.Input, limit sampling.Limit, progress func(float64)) ([]sampling.Term, error) {
		return sampling.OnSteps(ctx, c, in, limit, progress)
	})
	if err != nil {
		return nil, err
	}
	var s *reduced.Solution
	if p.Driving != nil {
		s, err = p.Driving.reduce(ctx, c, r)
	} else {
		s, err = reduced.Solve(ctx, r)
	}
	if err != nil {
		return nil, err
	}
	return &Result{Solution: *s, steps: c}, nil
}

type sampler func(in sampling.Input, limit sampling.Limit, progress func(float64)) ([]sampling.Term, error)

// split turns the initial vector and the inputs into terms. That counts as half
// the work, if there are inputs.
func (p Problem) split(time reduced.Time, budget int, sample sampler) (reduced.Problem, error) {
	const leastBasis = 5 // of a term
	r := reduced.Problem{System: p.System, Time: time, Tolerance: p.Tolerance, MaxBasis: p.MaxBasis, Budget: budget, Memory: p.Memory}
	if err := r.CheckMemory(); err != nil {
		return r, err
	}
	if dense.Norm(p.Initial) > 0 {
		r.Terms = append(r.Terms, sampling.Term{Vector: slices.Clone(p.Initial), Signal: clock.Signal{Kind: clock.Initial}})
	}
	affordable := int(p.Memory / (8 * 8 * float64(p.Size+p.StateSize)))
	limit, done := sampling.Limit{Rank: max(1, min(p.MaxBasis, budget/leastBasis, affordable)), Compression: p.Tolerance / 10}, 0.0
	for i, in := range p.Inputs {
		terms, err := sample(in, limit, func(fraction float64) {
			done = max(done, 0.5*(float64(i)+fraction)/float64(len(p.Inputs)))
			p.Progress(done)
		})
		if err != nil {
			return r, err
		}
		for _, t := range terms {
			if size := p.Size; in.Embed != nil {
				if in.Kind.Constrains() {
					size = p.StateSize
				}
				embedded := dense.Make(size)
				in.Embed(t.Vector, embedded)
				t.Vector = embedded
			}
			r.Terms = append(r.Terms, t)
		}
	}
	r.Progress = func(fraction float64) { p.Progress(done + (1-done)*fraction) }
	return r, nil
}
