package fpk

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/memory"
)

// discrete is a problem after discretisation in space.
type discrete struct {
	problem  Problem
	method   Method
	operator *hybrid.Operator
	initial  []float64
	inputs   []evolve.Input

	doubts   []string    // the warnings that put the values in doubt
	reserved float64     // bytes
	signed   atomic.Bool // some of the data are negative
}

// discretize assembles the operator and projects the data. If frozen is set,
// the force acts on a field that a further input must give.
func discretize(ctx context.Context, p Problem, m Method, frozen bool) (*discrete, error) {
	p.Boundary, p.PointMasses = maps.Clone(p.Boundary), slices.Clone(p.PointMasses)
	d, e := &discrete{problem: p, method: m}, m.Element.reference()
	parts, err := p.Boundary.edges(m.Mesh)
	if err != nil {
		return nil, err
	}
	if err := d.reserve(hybrid.Bytes(m.Mesh, e), "the linear system"); err != nil {
		return nil, err
	}
	spec := hybrid.Spec{Mesh: m.Mesh, Element: e, Coefficients: p.coefficients, Frozen: frozen}
	names := slices.Sorted(maps.Keys(parts))
	for _, name := range names {
		if p.Boundary.of(name) != Reflecting {
			spec.Fixed = append(spec.Fixed, parts[name]...)
		}
	}
	if d.operator, err = hybrid.Assemble(ctx, spec); err != nil {
		return nil, err
	}
	d.inspectCoefficients()
	if err := p.checkPotential(ctx, m.Mesh, d.operator.Survey.MinKappa); err != nil {
		return nil, err
	}
	if err := d.projectInitial(ctx, spec.Fixed); err != nil {
		return nil, err
	}
	for _, name := range names {
		if c, ok := p.Boundary[name].(*dirichlet); ok {
			d.inputs = append(d.inputs, d.boundaryInput(name, parts[name], c))
		}
	}
	if p.Source != nil {
		in, err := p.Source.input(ctx, d)
		if err != nil {
			return nil, err
		}
		d.inputs = append(d.inputs, in)
	}
	return d, nil
}

func (d *discrete) projectInitial(ctx context.Context, fixed []int) (err error) {
	if d.problem.Initial == nil {
		d.initial = make([]float64, d.operator.Size())
	} else if d.initial, err = d.project(ctx, "Problem.Initial", d.problem.Initial); err != nil {
		return err
	}
	for i, point := range d.problem.PointMasses {
		shares := space.PointValue(d.operator.Mesh, d.operator.Element.Degree, point.X, point.Y)
		if shares == nil {
			return fmt.Errorf("Problem.PointMasses[%d] is at (%v, %v), outside the mesh", i, point.X, point.Y)
		}
		if onEdges(d.operator.Mesh, fixed, point.X, point.Y) {
			return fmt.Errorf("Problem.PointMasses[%d] is at (%v, %v), on a wall that absorbs it at once; move it inside, or make the wall Reflecting", i, point.X, point.Y)
		}
		for _, s := range shares {
			dense.Axpy(point.Mass, s.Weights, d.initial[s.Offset:])
		}
		if point.Mass < 0 {
			d.signed.Store(true)
		}
	}
	return nil
}

func (d *discrete) project(ctx context.Context, name string, f func(x, y float64) float64) ([]float64, error) {
	p, resolved, err := space.Project(ctx, d.operator.Mesh, d.operator.Element.Degree, f)
	if err != nil {
		return nil, named(name, err)
	}
	if !resolved {
		d.doubt(name + " is rough nearly everywhere on this mesh, so its projection is only approximate. Smooth it or refine the mesh.")
	}
	d.noteSigns(p.Coefficients, d.operator.Element.Scalar)
	return p.Coefficients, nil
}

// noteSigns records whether any of the means, which stand stride apart, is negative.
func (d *discrete) noteSigns(coefficients []float64, stride int) {
	for i := 0; i < len(coefficients) && !d.signed.Load(); i += stride {
		if coefficients[i] < 0 {
			d.signed.Store(true)
		}
	}
}

// reserve counts memory against the limit.
func (d *discrete) reserve(bytes float64, purpose string) error {
	if d.reserved+bytes > memory.Limit() {
		return d.tooLarge(bytes, purpose)
	}
	if bytes > memory.Limit()/8 {
		runtime.GC() // or what is left of an earlier large run may double the memory
	}
	d.reserved += bytes
	return nil
}

func (d *discrete) tooLarge(bytes float64, purpose string) error {
	return fmt.Errorf("%v on %d triangles with %v needs about %s of memory, %s of it for %s, and the limit is %s; take a coarser mesh, a lower element or fewer steps, or set %s",
		d.method.Element, d.method.Mesh.NumTriangles(), d.method.Time, memory.Format(d.reserved+bytes), memory.Format(bytes), purpose, memory.Format(memory.Limit()), memory.Variable)
}

// inTime returns the system of ordinary equations up to the time end.
func (d *discrete) inTime(end float64, progress func(float64)) evolve.Problem {
	o := d.operator
	return evolve.Problem{
		System: evolve.System{
			Size: o.Size(), StateSize: o.StateSize(), Conserved: o.Conserved(), SlowRate: o.SlowRate(), NoiseRate: o.NoiseRate(),
			Factor: func(ctx context.Context, shift float64) (evolve.Resolvent, error) { return o.Factor(ctx, shift) },
		},
		Alpha: d.problem.Alpha, T: end, Initial: d.initial, Inputs: d.inputs,
		Order: d.method.Time.order, Steps: d.method.Time.steps, Plain: d.method.PlainStepping,
		Memory: memory.Limit() - d.reserved, Progress: progress,
	}
}

// initialState completes U^0 with the boundary values and the flux that belong to it.
func (d *discrete) initialState(ctx context.Context) ([]float64, error) {
	x := make([]float64, d.operator.StateSize())
	copy(x, d.initial)
	for _, in := range d.inputs {
		if in.Kind == evolve.Constraint {
			sample := make([]float64, in.Size)
			if err := in.Sample(ctx, 0, sample); err != nil {
				return nil, err
			}
			in.Embed(sample, x)
		}
	}
	r, err := d.operator.Factor(ctx, math.Inf(1))
	if err != nil {
		return nil, d.explain(err)
	}
	return x, d.explain(r.Solve(ctx, [][]float64{x}, [][]float64{nil}, true))
}

func (d *discrete) state(t float64, x []float64) State {
	fx, fy := d.operator.Flux(x)
	return State{T: t, U: d.field(x), Flux: Flux{fx, fy, d.doubts}}
}

func (d *discrete) field(x []float64) Field {
	o := d.operator
	return Field{space.Function{Mesh: o.Mesh, Degree: o.Element.Degree, Coefficients: x[:o.Size():o.Size()]}, d.doubts}
}

// explain adds the likely remedy to a failure of the solver.
func (d *discrete) explain(err error) error {
	var large *evolve.MemoryError
	switch {
	case errors.As(err, &large):
		return d.tooLarge(large.Need, large.For)
	case errors.Is(err, evolve.ErrIrreducible):
		err = fmt.Errorf("ExactInTime cannot solve this problem, since %w; use fpk.BackwardEuler(steps) or fpk.BDF2(steps)", err)
	case errors.Is(err, hybrid.ErrSingular), errors.Is(err, evolve.ErrOverflow):
		if d.pecletWarning() == "" {
			return fmt.Errorf("%w; look for extreme sizes in the data, the diffusivity or the step T/steps, and for very thin triangles (the thinnest is %.2g times as long as it is wide)", err, d.operator.Survey.Aspect)
		}
	default:
		return err
	}
	if w := d.pecletWarning(); w != "" {
		return fmt.Errorf("%w. %s", err, w)
	}
	return err
}
