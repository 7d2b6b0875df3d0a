package discrete

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// supply is a source or an influx, as a steady state sees it.
type supply struct {
	name   string
	rate   bool    // it is the rate at which mass is added, and not a Caputo source
	weight float64 // with which it counts among others
	wall   *input  // nil for the source
	at     func(t float64) func(x, y float64) float64
}

// addSupplies replaces the source and the influxes by what remains of them in the
// end, and adds the mass that they have left in a closed domain to the initial data.
func (d *System) addSupplies(ctx context.Context) error {
	var late clock.Power // with the order 0 if it is not known
	if len(d.Problem.Symbol.Powers) > 0 {
		late = d.Problem.Symbol.Late()
	}
	var supplies []supply
	for _, in := range d.inputs {
		if in.Kind == clock.Current {
			supplies = append(supplies, supply{in.Name, true, 1, &in, (&model.Source{F: in.data}).At})
		}
	}
	d.inputs = slices.DeleteFunc(d.inputs, func(in input) bool { return in.Kind == clock.Current })
	if s := d.Problem.Source; s != nil {
		source := supply{sourceName, s.Kind == clock.Rate, 1, nil, s.At}
		if !source.rate && len(supplies) > 0 && d.closed() && late.Order == 1 { // it is a rate in the end
			source.rate, source.weight = true, 1/late.Weight
		}
		supplies = append(supplies, source)
	}
	// In a closed domain the rates must balance, and so are judged together.
	for len(supplies) > 0 {
		n := 1
		for n < len(supplies) && d.closed() && supplies[n].rate {
			n++
		}
		if err := (lasting{System: d, supplies: supplies[:n], rate: supplies[0].rate, late: late}).add(ctx); err != nil {
			return err
		}
		supplies = supplies[n:]
	}
	return nil
}

// size returns the integral of the supply's absolute value at time t.
func (d *System) size(ctx context.Context, s supply, t float64, effort space.Effort) (float64, error) {
	f := s.at(t)
	size, _, err := d.integrate(ctx, s, d.Operator.Mesh, effort, func(x, y float64) float64 { return math.Abs(f(x, y)) })
	return size, err
}

// net returns the integral of the supply at time t, and the error that quadrature or
// the straight edges of a curved boundary may account for.
func (d *System) net(ctx context.Context, s supply, t float64) (net, allowed float64, err error) {
	const noise = 1e-8
	m, f := d.Operator.Mesh, s.at(t)
	net, allowed, err = d.integrate(ctx, s, m, d.Care.Effort(), f)
	if err != nil {
		return 0, 0, fmt.Errorf("%w, t = %.6g", space.Named(s.name, err), t)
	}
	size, err := d.size(ctx, s, t, space.Effort{})
	if s.wall != nil && m.Curved() {
		allowed += size * math.Pow(m.Size()/space.Diameter(m), 2)
	} else if rounder, parents := adapt.Finer(m, 0, adapt.Trouble{}); parents != nil && err == nil {
		var better float64
		if better, _, err = d.integrate(ctx, s, rounder, d.Care.Effort(), f); err == nil {
			net, allowed = better, allowed+math.Abs(better-net)/4
		}
	}
	return net, allowed + noise*size, space.Named(s.name, err)
}

// integrate returns the supply's weight times the integral of f where the supply acts.
func (d *System) integrate(ctx context.Context, s supply, m *mesh.Mesh, effort space.Effort, f func(x, y float64) float64) (integral, uncertainty float64, err error) {
	if s.wall == nil {
		integral, uncertainty, err = space.Integrate(ctx, m, effort, f)
		return s.weight * integral, s.weight * uncertainty, err
	}
	const pieces, accuracy = 8, 1e-6 // of each edge
	means := make([]float64, len(s.wall.edges))
	err = space.ProjectOnEdges(m, s.wall.edges, 1, pieces, f, means)
	for i, edge := range s.wall.edges {
		part := means[i] * space.EdgeLength(m, edge)
		integral, uncertainty = integral+part, uncertainty+accuracy*math.Abs(part)
	}
	return integral, uncertainty, err
}

// keep adds an input that is factor times the supply at one time.
func (d *System) keep(ctx context.Context, s supply, when, factor float64) error {
	if s.wall != nil {
		in := *s.wall
		in.Kind, in.Sample = clock.Constraint, func(ctx context.Context, _ float64, dst []float64) error {
			return s.wall.Sum(ctx, []clock.Node{{T: when, Weight: factor}}, dst)
		}
		d.inputs = append(d.inputs, in)
		return nil
	}
	load, err := d.project(ctx, sourceName, s.at(when))
	if errors.As(err, new(space.NotFinite)) {
		return fmt.Errorf("%w, t = %.6g", err, when)
	}
	in := input{Input: sampling.Input{Name: sourceName, Kind: clock.Source, Size: len(load.Coefficients)}}
	in.Sample = func(_ context.Context, _ float64, dst []float64) error {
		dense.Axpy(s.weight*factor, load.Coefficients, dst)
		return nil
	}
	in.tracks = func(count int) (int, func(int, float64) float64) {
		points, at := space.Spread(d.Operator.Mesh, count), map[float64]func(x, y float64) float64{}
		return len(points), func(i int, t float64) float64 { // for one goroutine
			if at[t] == nil {
				at[t] = s.at(t)
			}
			return at[t](points[i].X, points[i].Y)
		}
	}
	d.inputs = append(d.inputs, in)
	return err
}

// follow returns a function for the supply's integral and the noise in it
// at any time up to the last of the ends, and what a scan finds in that time.
func (d *System) follow(ctx context.Context, s supply, ends []float64) (read func(t float64) (net, noise float64, err error), found scan.Findings, err error) {
	view, in := *d, s.wall
	if view.Care.Ends = ends; in == nil {
		source, err := view.sourceInput(ctx, d.Problem.Source)
		if err != nil {
			return nil, found, err
		}
		in = &source
	}
	noise := 1e-7 // of the quadrature, which would add up over long times
	if in.rough || d.Operator.Mesh.Curved() {
		noise = 1e-3
	}
	found, _, err = view.scan(ctx, *in)
	return func(t float64) (net, size float64, err error) {
		sample := make([]float64, in.Size)
		err = in.Sample(ctx, t, sample)
		for i, edge := range in.edges {
			part := sample[i*d.Operator.Element.Edge] * space.EdgeLength(d.Operator.Mesh, edge)
			net, size = net+part, size+math.Abs(part)
		}
		if s.wall == nil {
			load := make([]float64, d.Operator.Size())
			in.AddTo(sample, load)
			net = d.Density(load).Integral()
			size, _ = d.Density(load).AbsoluteIntegral()
		}
		return s.weight * net, noise * s.weight * size, err
	}, found, err
}
