package evolve

import (
	"context"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
)

// Driving is a part of L that changes with time. It acts when a walker jumps, and so
// not on u but on w = (∂t + Decay) ψ(∂t)⁻¹ u, whose flux is the physical current:
//
//	ψ(∂t) w + L(t) w = the rate at which mass is supplied.
//
// A run solves for w, and then turns each state of w into that of u.
type Driving struct {
	sampling.Input // a sample is the change of L
	reduced.Coupling
	// Factor returns the resolvent of the changed L.
	Factor func(ctx context.Context, shift float64, sample []float64) (reduced.Resolvent, error)
}

const (
	solvesPerFactor = 8  // that assembling and factoring L cost, roughly
	mostShapes      = 12 // of a Driving, past which each step is better factored
)

func (d *Driving) reduce(ctx context.Context, c *clock.Steps, p reduced.Problem) (*reduced.Solution, error) {
	shapes, err := sampling.OnSteps(ctx, c, d.Input, sampling.Limit{Rank: mostShapes, Compression: p.Tolerance}, func(float64) {})
	if err != nil {
		return nil, err
	}
	for i, t := range p.Terms {
		if t.Kind == clock.Initial {
			t.Values = c.InitialGains()
		}
		p.Terms[i].Values = forJumps(c, t.Kind, 1).Apply(1, t.Values)
	}
	s, err := reduced.SolveShared(ctx, c, p, d.Coupling, shapes)
	if err != nil {
		return nil, err
	}
	for _, part := range s.Parts {
		fromJumps(c, part.Width).Apply(part.Width, part.Levels)
	}
	return s, nil
}

// forJumps turns the data of u into those of w.
func forJumps(c *clock.Steps, kind clock.Kind, width int) clock.Filter {
	if kind == clock.Initial || kind.Supplied() {
		return c.Rates(width)
	}
	return c.Physical(width)
}

// fromJumps turns w into u.
func fromJumps(c *clock.Steps, width int) clock.Filter {
	return c.Gains(width).Then(c.CaputoSource(width))
}
