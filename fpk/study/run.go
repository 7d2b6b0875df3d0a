package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/util/parallel"
	"golang.org/x/sync/semaphore"
)

// A run is one solve, of which only the final state is kept.
type run struct {
	problem  fpk.Problem
	method   fpk.Method
	fallback fpk.Scheme      // if it has steps, it replaces a time scheme that fails
	shelf    *discrete.Shelf // shared with the runs that differ only in time
	solved   bool
	final    fpk.State
	warnings []string
}

// run returns the one run of v's problem by that method.
func (v variant) run(method fpk.Method) *run {
	if v.runs[method] == nil {
		r := &run{problem: v.problem, method: method, shelf: new(discrete.Shelf)}
		for other, known := range v.runs {
			if other.Time = method.Time; other == method {
				r.shelf = known.shelf
			}
		}
		v.runs[method] = r
	}
	return v.runs[method]
}

func (r *run) String() string {
	return fmt.Sprintf("α = %g, %s", r.problem.Alpha, describe(r.method))
}

func describe(m fpk.Method) string {
	return fmt.Sprintf("%v on %s with %s", m.Element, space.Count(m.Mesh), strings.TrimSuffix(m.Time.String(), "()"))
}

// noFinerThan reports whether r has the element and the kind of scheme of other,
// and neither more triangles nor more steps.
func (r *run) noFinerThan(other *run) bool {
	a, b := r.method, other.method
	return a.Element == b.Element && a.Time.Order() == b.Time.Order() &&
		a.Mesh.NumTriangles() <= b.Mesh.NumTriangles() && a.Time.Steps() <= b.Time.Steps()
}

// finerThan orders runs by their size, and those of one size by their steps. No
// steps, which is exact in time, is finer than any number of them.
func (r *run) finerThan(other *run) bool {
	steps := func(r *run) int { return cmp.Or(r.method.Time.Steps(), math.MaxInt) }
	return cmp.Or(cmp.Compare(r.size(), other.size()), cmp.Compare(steps(r), steps(other))) > 0
}

// size is roughly proportional to the memory and the time of the solve.
func (r *run) size() int64 {
	_, order := r.method.Element.Orders()
	return int64(r.method.Mesh.NumTriangles() * max(order*order, 1))
}

// room bounds the sizes of the solves that run at once, in all studies
// together: it is that of RT1 on 256 × 256 cells. A larger solve runs alone, and
// spreads over the cores by itself.
const room = 4 * 2 * 256 * 256

var memory = semaphore.NewWeighted(room)

func (r *run) solve(ctx context.Context) error {
	size := min(r.size(), room)
	if err := memory.Acquire(ctx, size); err != nil {
		return err
	}
	defer memory.Release(size)
	solve := func(m fpk.Method) (*fpk.Solution, error) {
		m.SkipEstimate = true // the study measures the errors itself
		return fpk.SolveContext(r.shelf.On(ctx), r.problem, m)
	}
	solution, err := solve(r.method)
	if err != nil && r.fallback.Steps() > 0 && ctx.Err() == nil {
		r.method.Time = r.fallback
		solution, err = solve(r.method)
	}
	if err != nil {
		return fmt.Errorf("study: %v: %w", r, err)
	}
	r.solved, r.final, r.warnings = true, solution.Final(), solution.Warnings()
	if !r.method.Mesh.Convex() {
		r.warnings = append(r.warnings, "The domain is not convex, so the paper's theorems do not apply: the flux may be singular at inward corners, and the orders lower.")
	}
	return nil
}

// solveAll solves each run that is not yet solved and reports the fraction that
// is done. The largest go first: that balances the load, and a run past the
// solver's limits is refused before any time is spent.
func solveAll(ctx context.Context, runs []*run, report func(fraction float64)) error {
	var todo []*run
	var total, done int64
	for _, r := range runs {
		if r != nil && !r.solved && !slices.Contains(todo, r) {
			todo, total = append(todo, r), total+r.size()
		}
	}
	slices.SortStableFunc(todo, func(a, b *run) int {
		return cmp.Or(cmp.Compare(b.size(), a.size()), cmp.Compare(b.method.Time.Steps(), a.method.Time.Steps()))
	})
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var mu sync.Mutex
	err := parallel.For(ctx, len(todo), 1, func(i, _ int) error {
		var err error
		defer func() {
			if !todo[i].solved { // it failed or panicked, so stop the others
				cancel(err)
			}
		}()
		if err = todo[i].solve(ctx); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		done += todo[i].size()
		report(float64(done) / float64(total))
		return nil
	})
	if err != nil {
		return context.Cause(ctx)
	}
	return nil
}
