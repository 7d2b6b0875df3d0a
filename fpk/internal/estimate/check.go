// Package estimate measures the error of a run against better ones, turns that into
// warnings, and refines a method until a tolerance is met.
package estimate

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// Check holds the runs against which one run is measured. Each is solved when it
// is first needed, and searches the data thoroughly, since two runs that sample
// them alike miss the same feature.
type Check struct {
	base       *discrete.Run
	solve      discrete.Solver
	scans      *discrete.Scans
	earliest   float64     // the fraction of T from which other runs must be right, if steps ask no less
	needsSteps atomic.Bool // ExactInTime has failed on this problem

	trouble func() (adapt.Trouble, error)
	lower   func() (*reference, error) // a cheaper element; nil if that cannot vouch for base
	exact   func() (*reference, error) // the same space with no error in time
	better  func() (*reference, error) // a better space; with no error in time, or else with the base's

	finalDoubts func() []string // of u

	mu      sync.Mutex
	known   *Errors // once it has been measured
	adapted bool    // base has met a tolerance
}

// reference is a run, and for each of its triangles the one of the checked run
// that it lies in. Those are nil if the mesh is the same.
type reference struct {
	*discrete.Run
	parents []int
}

var errChanged = errors.New("the problem's functions no longer return what they did in the solve; has a variable that they use been changed?")

// New returns the check of a run that the solver made. It does no work yet.
func New(base *discrete.Run, solve discrete.Solver) *Check {
	c, ctx := &Check{base: base, solve: solve, scans: base.Care.Scans, earliest: 1}, context.Background()
	if c.scans == nil {
		c.scans = new(discrete.Scans)
	}
	c.trouble = lazily(func() (adapt.Trouble, error) { return findTrouble(ctx, base.Problem, base.Method.Mesh, c.scans) })
	c.lower = lazily(func() (*reference, error) { return c.solveLower(ctx) })
	c.exact = lazily(func() (*reference, error) {
		r, err := c.solveExact(ctx)
		if err == nil && r.Run != base && base.Forced() {
			err = c.verify(ctx)
		}
		return r, err
	})
	c.better = lazily(func() (*reference, error) {
		if err := c.verify(ctx); err != nil {
			return nil, err
		}
		trouble, err := c.trouble()
		if err != nil {
			return nil, err
		}
		return c.solveBetter(ctx, trouble, finePrecision)
	})
	c.finalDoubts = c.fieldDoubts("u", compareU, base.End())
	return c
}

// Run returns the run that is checked.
func (c *Check) Run() *discrete.Run { return c.base }

// lazily returns a function that does the work once.
func lazily[T any](work func() (T, error)) func() (T, error) {
	return sync.OnceValues(func() (T, error) {
		defer progress.Start("Estimating the error").Done()
		return discrete.Guarded(work)
	})
}

// verify solves or assembles again as the user's run did, to see that the
// problem is still the same.
func (c *Check) verify(ctx context.Context) error {
	b := c.base
	how := b.Care
	how.Reserved = b.Bytes()
	if !b.Forced() && b.Problem.Source == nil {
		if p := b.Problem; p.Initial == nil && p.Force == nil && p.Potential == nil && p.Diffusivity == nil && p.Tensor == nil && p.Reaction == nil {
			return nil
		}
		d, err := discrete.New(ctx, b.Problem, b.Method, how)
		return sameOrChanged(err, func() bool { return d.Operator.Same(b.Operator) && slices.Equal(d.Initial, b.Initial) })
	}
	r, err := c.solve(ctx, b.Problem, b.Method, how)
	return sameOrChanged(err, func() bool {
		if b.Steady != nil {
			return slices.Equal(r.Steady, b.Steady)
		}
		x, _ := r.Vector(r.End())
		y, _ := b.Vector(b.End())
		return slices.Equal(x, y) && slices.Equal(r.Mass().Values, b.Mass().Values)
	})
}

func sameOrChanged(err error, same func() bool) error {
	if errors.As(err, new(discrete.MemoryError)) || err == nil && same() {
		return err
	}
	return errChanged
}
