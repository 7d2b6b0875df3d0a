package fpk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/internal/progress"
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
	s, err := solve(context.Background(), p, m, w)
	return s, prefix(err)
}

func solve(ctx context.Context, p Problem, m Method, frozen func(t float64) (Field, error)) (*Solution, error) {
	start := time.Now()
	if err := cmp.Or(p.validate(), m.validate(), ctx.Err()); err != nil {
		return nil, err
	}
	if m.Tolerance > 0 {
		c, err := meetTolerance(ctx, p, m, solveInTime)
		if err != nil {
			return nil, err
		}
		return &Solution{c.base, c, time.Since(start)}, nil
	}
	task := progress.Start("Solving")
	defer task.Done()
	d, err := discretize(ctx, p, m, care{frozen: frozen != nil})
	if err != nil {
		return nil, err
	}
	if frozen != nil {
		d.inputs = append(d.inputs, input{Input: d.frozenInput(frozen)})
	}
	task.Set(0.15)
	r, err := d.evolve(ctx, func(fraction float64) { task.Set(0.15 + 0.85*fraction) })
	if err != nil {
		return nil, err
	}
	return &Solution{r, newCheck(r, solveInTime), time.Since(start)}, nil
}

func (d *discrete) frozenInput(w func(t float64) (Field, error)) evolve.Input {
	d.signed.Store(true) // the drift is a source of either sign
	return evolve.Input{
		Name: "w", Kind: evolve.Constraint, Size: d.operator.Mesh.NumTriangles() * element.MaxScalar,
		Sample: func(_ context.Context, t float64, dst []float64) error {
			f, err := w(t)
			if err != nil {
				return fmt.Errorf("w at t = %.6g: %w", t, err)
			}
			if f.Mesh() != d.operator.Mesh {
				return errors.New("w must return fields on Method.Mesh itself")
			}
			clear(dst)
			for k := range f.Mesh().NumTriangles() {
				copy(dst[k*element.MaxScalar:][:element.MaxScalar], f.f.On(k))
			}
			return nil
		},
		Embed: d.operator.SetFrozen,
	}
}
