package fpk

import (
	"cmp"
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
	"github.com/fpklab/fpklab/fpk/internal/medium"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/memory"
)

// discrete is a problem after discretisation in space.
type discrete struct {
	problem  Problem
	method   Method
	care     care
	operator *hybrid.Operator
	initial  []float64
	inputs   []input

	scans    *scans
	standing []string       // warnings that no comparison can confirm or lift
	details  []space.Detail // of the initial data, in a thorough run
	noisy    string         // the name of data that are rough nearly everywhere
	reserved float64        // bytes
	signed   *atomic.Bool   // some of the data are negative
}

// care is how a run differs from the plain one that a user asks for.
type care struct {
	frozen bool // the force acts on a field that a further input must give

	// A thorough run searches its data for what the mesh and the steps would miss.
	thorough bool
	rough    []int  // the triangles on which a search found the coefficients rough
	scans    *scans // of the data in time, which all thorough runs of a problem share
	seed     int    // see space.Effort

	precision, earliest float64   // see evolve.Problem
	basis               int       // likewise
	ends                []float64 // of the stretches of time to scan, if not just T
	reserved            float64   // the bytes that other runs hold
}

func (c care) effort() space.Effort {
	effort := space.Usual
	if c.thorough {
		effort = space.Thorough
	}
	effort.Seed = c.seed
	return effort
}

func (p Problem) medium(m *mesh.Mesh) *medium.Medium {
	return &medium.Medium{Mesh: m, Diffusivity: p.Diffusivity, Potential: p.Potential, Force: p.Force}
}

// discretize assembles the operator and projects the data.
func discretize(ctx context.Context, p Problem, m Method, c care) (*discrete, error) {
	p.Boundary, p.PointMasses = maps.Clone(p.Boundary), slices.Clone(p.PointMasses)
	d := &discrete{problem: p, method: m, care: c, reserved: c.reserved, scans: cmp.Or(c.scans, new(scans)), signed: new(atomic.Bool)}
	parts, err := p.Boundary.edges(m.Mesh)
	if err != nil {
		return nil, err
	}
	var fixed []int
	names := slices.Sorted(maps.Keys(parts))
	for _, name := range names {
		if p.Boundary.of(name) != Reflecting {
			fixed = append(fixed, parts[name]...)
		}
	}
	if err := d.assemble(ctx, fixed); err != nil {
		return nil, err
	}
	if err := d.projectInitial(ctx, fixed); err != nil {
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

func (d *discrete) assemble(ctx context.Context, fixed []int) (err error) {
	m, e := d.method.Mesh, d.method.Element.reference()
	if err := d.reserve(hybrid.Bytes(m, e), "the linear system"); err != nil {
		return err
	}
	coefficients := d.problem.medium(m)
	d.operator, err = hybrid.Assemble(ctx, hybrid.Spec{
		Mesh: m, Element: e, Fixed: fixed, Frozen: d.care.frozen, Coefficients: coefficients.Sampler(),
		Integrate: func(ctx context.Context, rough []int) ([]hybrid.Integrals, error) {
			rough = slices.Compact(slices.Sorted(slices.Values(append(rough, d.care.rough...))))
			integrals, err := coefficients.Integrate(ctx, rough, d.care.effort())
			if err != nil && !d.care.thorough { // a bad value between the nodes is for the check to report
				return nil, ctx.Err()
			}
			return integrals, err
		},
	})
	if err != nil {
		return err
	}
	if offset := coefficients.Offset(d.operator.Survey.MinKappa); offset > 0 {
		d.standing = append(d.standing, fmt.Sprintf("Problem.Potential is about %.0e everywhere, so rounding spoils its force by an unknown amount. Subtract the constant.", offset))
	}
	return coefficients.CheckPotential(ctx, d.operator.Survey.MinKappa)
}

func (d *discrete) projectInitial(ctx context.Context, fixed []int) error {
	if d.problem.Initial == nil {
		d.initial = make([]float64, d.operator.Size())
	} else {
		p, err := d.project(ctx, "Problem.Initial", d.problem.Initial)
		if d.initial = p.Coefficients; err == nil && d.care.thorough && p.Rough {
			d.details, err = space.Details(ctx, p.Function, d.care.effort(), d.problem.Initial)
		}
		if err != nil {
			return err
		}
	}
	for i, point := range d.problem.PointMasses {
		shares := space.PointValue(d.operator.Mesh, d.operator.Element.Degree, point.X, point.Y)
		if shares == nil {
			return fmt.Errorf("Problem.PointMasses[%d] is at (%v, %v), outside the mesh", i, point.X, point.Y)
		}
		if at := d.operator.Mesh.Snap(point.X, point.Y); onEdges(d.operator.Mesh, fixed, at.X, at.Y) {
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

func (d *discrete) project(ctx context.Context, name string, f func(x, y float64) float64) (space.Projection, error) {
	p, err := space.Project(ctx, d.operator.Mesh, d.operator.Element.Degree, d.care.effort(), f)
	if err != nil {
		return p, named(name, err)
	}
	if !p.Resolved {
		d.noisy = name
	}
	d.noteSigns(p.Coefficients, d.operator.Element.Scalar)
	return p, nil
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
	return memoryError(fmt.Sprintf("%v on %d triangles with %v needs about %s of memory, %s of it for %s, and the limit is %s; take a coarser mesh, a lower element or fewer steps, or set %s",
		d.method.Element, d.method.Mesh.NumTriangles(), d.method.Time, memory.Format(d.reserved+bytes), memory.Format(bytes), purpose, memory.Format(memory.Limit()), memory.Variable))
}

// memoryError says that a run would pass the limit on memory.
type memoryError string

func (e memoryError) Error() string { return string(e) }

// inTime returns the system of ordinary equations up to the time end.
func (d *discrete) inTime(end float64, progress func(float64)) evolve.Problem {
	o, inputs := d.operator, make([]evolve.Input, len(d.inputs))
	for i, in := range d.inputs {
		inputs[i] = in.Input
	}
	return evolve.Problem{
		System: evolve.System{
			Size: o.Size(), StateSize: o.StateSize(), Conserved: o.Conserved(), SlowRate: o.SlowRate(), NoiseRate: o.NoiseRate(),
			Factor: func(ctx context.Context, shift float64) (evolve.Resolvent, error) { return o.Factor(ctx, shift) },
		},
		Alpha: d.problem.Alpha, T: end, Initial: d.initial, Inputs: inputs,
		Order: d.method.Time.order, Steps: d.method.Time.steps, Plain: d.method.PlainStepping,
		Memory: memory.Limit() - d.reserved, Progress: progress,
		Tolerance: d.care.precision, Earliest: d.care.earliest, MaxBasis: d.care.basis,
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

// density returns the u of the state x.
func (d *discrete) density(x []float64) space.Function {
	o := d.operator
	return space.Function{Mesh: o.Mesh, Degree: o.Element.Degree, Coefficients: x[:o.Size():o.Size()]}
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
		if !d.strongForce() {
			return fmt.Errorf("%w; look for extreme sizes in the data, the diffusivity or the step T/steps, and for very thin triangles (the thinnest is %.2g times as long as it is wide)", err, d.operator.Survey.Aspect)
		}
	default:
		return err
	}
	if k := d.operator.Survey; d.strongForce() {
		return fmt.Errorf("%w; %w: the cell Péclet number |F|h/(2κ) reaches %.3g near (%.3g, %.3g), and should be at most 1. Make the triangles there %.3g times smaller, to a longest edge of %.2g (it is %.2g), or set Method.Tolerance",
			err, errStrongForce, k.Peclet, k.X, k.Y, math.Ceil(10*k.Peclet)/10, 0.95*k.Size/k.Peclet, k.Size)
	}
	return err
}

var errStrongForce = errors.New("the force is too strong for this mesh")

// strongForce reports whether drift dominates diffusion within some triangle, which
// may explain a failure: the method has no upwinding.
func (d *discrete) strongForce() bool { return d.operator.Survey.Peclet > 1 }
