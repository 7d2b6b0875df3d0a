// Package discrete joins space to time: it discretises a problem on a mesh, runs
// it or finds its steady state, and reads quantities from the run.
package discrete

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/medium"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/util/memory"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// System is a problem after discretisation in space.
type System struct {
	Problem  model.Problem
	Method   model.Method
	Care     Care
	Operator *hybrid.Operator
	Initial  []float64

	Standing []string       // warnings that no comparison can confirm or lift
	Notes    []string       // of the mesh
	Details  []space.Detail // of the initial data, in a thorough run
	Noisy    string         // the name of data that are rough nearly everywhere

	parts    []model.Part
	medium   *medium.Medium
	inputs   []input
	driving  *evolve.Driving
	scans    *Scans
	reserved float64      // bytes
	signed   *atomic.Bool // some of the data are negative
}

// Care is how a run differs from the plain one that a user asks for.
type Care struct {
	// Frozen, if set, gives the field on which the force acts in place of u.
	Frozen func(t float64) (space.Function, error)

	// A Thorough run searches its data for what the mesh and the steps would miss.
	Thorough bool
	Rough    []int  // the triangles on which a search found the coefficients rough
	Scans    *Scans // of the data in time, which all thorough runs of a problem share
	Seed     int    // see space.Effort

	Precision, Earliest float64   // see evolve.Problem
	Basis               int       // likewise
	Ends                []float64 // of the stretches of time to scan, if not just T
	Reserved            float64   // the bytes that other runs hold
}

// Effort returns that of the run's quadrature.
func (c Care) Effort() space.Effort {
	effort := space.Usual
	if c.Thorough {
		effort = space.Thorough
	}
	effort.Seed = c.Seed
	return effort
}

// New assembles the operator and projects the data.
func New(ctx context.Context, p model.Problem, m model.Method, c Care) (d *System, err error) {
	d = &System{Problem: p, Method: m, Care: c, reserved: c.Reserved, scans: cmp.Or(c.Scans, new(Scans)), signed: new(atomic.Bool)}
	if d.parts, err = p.Walls.Parts(m.Mesh); err != nil {
		return nil, err
	}
	if err := d.reserve(hybrid.Bytes(m.Mesh, m.Element), "the linear system"); err != nil {
		return nil, err
	}
	// The projection fills the time in which ordering the edges leaves a core idle.
	jobs := []func(context.Context) error{d.assemble, d.projectInitial}
	if err := parallel.For(ctx, len(jobs), 1, func(i, _ int) error { return jobs[i](ctx) }); err != nil {
		return nil, err
	}
	for _, part := range d.parts {
		if part.Data != nil {
			d.inputs = append(d.inputs, d.wallInput(part))
		}
	}
	if p.Source != nil {
		in, err := d.sourceInput(ctx, p.Source)
		if err != nil {
			return nil, err
		}
		d.inputs = append(d.inputs, in)
	}
	if c.Frozen != nil {
		d.inputs = append(d.inputs, input{Input: d.frozenInput(c.Frozen)})
	}
	return d, nil
}

func (d *System) assemble(ctx context.Context) (err error) {
	m, e := d.Method.Mesh, d.Method.Element
	if d.medium, err = d.newMedium(ctx); err != nil {
		return err
	}
	var rule medium.Rule
	spec := hybrid.Spec{
		Mesh: m, Element: e, Coefficients: d.medium.Sampler(),
		Frozen: d.Care.Frozen != nil, Driven: d.Problem.Driving != nil, Reacts: d.Problem.Reaction != nil,
		Integrate: func(ctx context.Context, rough []int) (integrals []hybrid.Integrals, err error) {
			rough = slices.Compact(slices.Sorted(slices.Values(append(rough, d.Care.Rough...))))
			if rule, err = d.medium.Rule(ctx, rough, d.Care.Effort()); err == nil {
				integrals, err = d.medium.Integrate(ctx, rule)
			}
			if err != nil && !d.Care.Thorough { // a bad value between the nodes is for the check to report
				rule = medium.Rule{}
				return nil, ctx.Err()
			}
			return integrals, err
		},
	}
	if err := d.walls(&spec); err != nil {
		return err
	}
	if d.Operator, err = hybrid.Assemble(ctx, spec); err != nil {
		return err
	}
	if spec.Driven {
		d.driving = d.newDriving(rule)
	}
	kappa := d.Operator.Survey.MinKappa
	if offset := d.medium.Offset(kappa); offset > 0 {
		d.Standing = append(d.Standing, fmt.Sprintf("Problem.Potential is about %.0e everywhere, so rounding spoils its force by an unknown amount. Subtract the constant.", offset))
	}
	return d.medium.CheckPotential(ctx, kappa)
}

// Forced reports whether any data depend on time.
func (d *System) Forced() bool { return len(d.inputs) > 0 || d.driving != nil }

// Signed reports whether some of the data have been negative.
func (d *System) Signed() bool { return d.signed.Load() }

// inTime returns the system of ordinary equations up to the time end.
func (d *System) inTime(end float64, progress func(float64)) evolve.Problem {
	o, inputs := d.Operator, make([]sampling.Input, len(d.inputs))
	for i, in := range d.inputs {
		inputs[i] = in.Input
	}
	return evolve.Problem{
		System: reduced.System{
			Size: o.Size(), StateSize: o.StateSize(), Conserved: o.Conserved(), Inflow: o.Inflow, SlowRate: o.SlowRate(), NoiseRate: o.NoiseRate(),
			Factor: func(ctx context.Context, shift float64) (reduced.Resolvent, error) { return o.Factor(ctx, shift) },
		},
		Symbol: d.Problem.Symbol, T: end, Initial: d.Initial, Inputs: inputs, Driving: d.driving,
		Scheme: d.Method.Time.Scheme, Steps: d.Method.Time.Steps, Plain: d.Method.PlainStepping,
		Memory: memory.Limit() - d.reserved, Progress: progress,
		Tolerance: d.Care.Precision, Earliest: d.Care.Earliest, MaxBasis: d.Care.Basis,
	}
}

// Density returns the u of the state x. On an interval that depends on x alone.
func (d *System) Density(x []float64) space.Function {
	o := d.Operator
	return space.Function{Mesh: o.Mesh, Degree: o.Element.Degree, Coefficients: x[:o.Size():o.Size()]}.Flat()
}
