package fpk

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/estimate"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// Solve solves the problem by the method. The initial value is the L²
// projection of u0. The solution knows its [Solution.Accuracy], and warns of
// whatever is read from it that is more than a few percent off.
func Solve(p Problem, m Method) (*Solution, error) { return SolveContext(context.Background(), p, m) }

// SolveContext is [Solve] that stops with an error that wraps ctx.Err() when ctx ends.
func SolveContext(ctx context.Context, p Problem, m Method) (*Solution, error) {
	s, err := solve(ctx, p, m, nil)
	return s, prefix(err)
}

// SolveIntermediate solves the problem with the drift F u replaced by F w(t),
// where w(t) is a field on the method's mesh. With the exact solution for w, it
// gives the intermediate solution of the paper's Theorem 2; with the
// semidiscrete solution and BackwardEuler, that of Theorem 7. The projection of
// the exact solution by RT2 stands in for it well. Since w belongs to one mesh,
// the solution's error is not estimated.
func SolveIntermediate(p Problem, m Method, w func(t float64) (Field, error)) (*Solution, error) {
	if w == nil {
		return nil, prefix(errors.New("SolveIntermediate needs the function w"))
	}
	if m.Tolerance != 0 {
		return nil, prefix(errors.New("SolveIntermediate cannot refine the mesh, to which w belongs; unset Method.Tolerance"))
	}
	if p.Driving != nil {
		return nil, prefix(errors.New("SolveIntermediate is for a force that does not change with time; unset Problem.Driving"))
	}
	if slices.Contains(slices.Collect(maps.Values(p.Boundary)), Condition(Outlet)) {
		return nil, prefix(errors.New("SolveIntermediate has no meaning with an Outlet, through which the drift would carry w, and w has no value on a wall"))
	}
	s, err := solve(context.Background(), p, m, func(t float64) (space.Function, error) {
		field, err := w(t)
		return field.f, err
	})
	return s, prefix(err)
}

func solve(ctx context.Context, p Problem, m Method, frozen func(t float64) (space.Function, error)) (*Solution, error) {
	start := time.Now()
	if err := cmp.Or(p.validate(), m.validate(), ctx.Err()); err != nil {
		return nil, err
	}
	if p.Driving != nil && m.Time == ExactInTime() {
		return nil, errors.New("ExactInTime needs an equation that does not change with time, and Problem.Driving is set; use fpk.BDF2(steps), or leave Method.Time unset and give Method.Tolerance")
	}
	var check *estimate.Check
	var err error
	if m.Tolerance > 0 {
		check, err = estimate.MeetTolerance(ctx, p.model(m.Mesh), m.model(), discrete.Solve)
	} else {
		check, err = solveOnce(ctx, p.model(m.Mesh), m.model(), discrete.Care{Frozen: frozen})
	}
	if err != nil {
		return nil, placed(m.Mesh, err)
	}
	used := check.Run().Method
	p.Boundary, p.PointMasses = maps.Clone(p.Boundary), slices.Clone(p.PointMasses)
	m.Mesh, m.Time, m.Tolerance = used.Mesh, Scheme{used.Time}, 0
	return &Solution{p, m, check.Run(), check, time.Since(start)}, nil
}

func solveOnce(ctx context.Context, p model.Problem, m model.Method, care discrete.Care) (*estimate.Check, error) {
	const assembly = 0.15 // of the work
	task := progress.Start("Solving")
	defer task.Done()
	d, err := discrete.New(ctx, p, m, care)
	if err != nil {
		return nil, err
	}
	task.Set(assembly)
	r, err := d.Evolve(ctx, func(fraction float64) { task.Set(assembly + (1-assembly)*fraction) })
	if err != nil {
		return nil, err
	}
	return estimate.New(r, discrete.Solve), nil
}
