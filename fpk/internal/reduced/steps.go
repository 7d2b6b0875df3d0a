package reduced

import (
	"context"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// stepped runs convolution quadrature on small systems.
type stepped struct {
	*clock.Steps
	smooth bool
}

// OnSteps returns the Time of a scheme. Smooth says that nothing drives the solution,
// which then changes as little from n to n + n/checkSpacing as in the first steps.
// Its error is estimated at such intervals.
func OnSteps(c *clock.Steps, smooth bool) Time { return stepped{c, smooth} }

const checkSpacing = 512

func (c stepped) rates() rates { return ratesOf(c.Symbol, c.Time(1), c.End) }
func (c stepped) levels() int  { return c.Count + 1 }
func (c stepped) cost() int    { return c.Count }

// drive returns a function that gives, step after step, the source, the gain of G
// and the value of the constraint, for a term that is lifted with the given shift.
func (c stepped) drive(in clock.Signal, shift float64) func(n int) (f, gain, lift float64) {
	x, filter, before := make([]float64, 1), c.Surviving(1), 0.0
	if in.Kind == clock.Current {
		filter = c.CaputoSource(1)
	}
	return func(n int) (f, gain, lift float64) {
		if in.Kind == clock.Initial {
			x[0] = c.InitialGain(n)
		} else {
			x[0] = in.Values[n]
		}
		switch in.Kind {
		case clock.Source:
			return x[0], 0, 0
		case clock.Initial, clock.Rate:
			filter(x)
			return 0, x[0], 0
		case clock.Current:
			filter(x)
		}
		gain, before = before-x[0], x[0]
		return shift * x[0], gain, x[0]
	}
}

// factors returns those of a term's load or constraint in each step, when G is taken for a source.
func (c stepped) factors(in clock.Signal) []float64 {
	switch in.Kind {
	case clock.Source, clock.Constraint:
		return in.Values
	case clock.Initial:
		in.Values = c.InitialGains()
	}
	return c.CaputoSource(1).Apply(1, in.Values)
}

// solve finds the increments of y, which leaves a conserved coordinate exactly
// as it is however many steps there are.
func (c stepped) solve(ctx context.Context, s *small, in clock.Signal, weight, _ float64, checksOnly bool) (*path, error) {
	m := s.size
	p, nextCheck := &path{Path: Path{Width: m + 1}}, 1
	if !c.smooth || !checksOnly {
		var err error
		if p.Levels, err = dense.MakeContext(ctx, c.levels()*p.Width); err != nil {
			return nil, err
		}
	}
	if !c.smooth {
		p.checks = p.Levels[p.Width:]
	}
	maps, past, drive := s.stepMaps(c.First, c.Constant), c.Kernel.Start(m), c.drive(in, s.shift)
	given, found, amount := make([]float64, 2*m), make([]float64, 2*m), 0.0
	load, y := given[:m], given[m:]
	dy, d := found[:m], found[m:]
	for n := 1; n <= c.Count; n++ {
		if n%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		f, gain, lift := drive(n)
		amount += gain
		clear(load)
		load[0] = weight * (f + c.First*gain + c.Constant*amount)
		past.AddTo(-1, load)
		clear(found)
		dense.MulVecAddT(2*m, 2*m, 1, maps, 2*m, given, found)
		dense.Axpy(1, dy, y)
		d[0] -= weight * gain
		past.Push(d)
		if p.Levels != nil {
			copy(p.Levels[n*p.Width:], y)
			p.Levels[n*p.Width+m] = lift
		}
		if c.smooth && n == nextCheck {
			p.checks, nextCheck = append(append(p.checks, y...), 0), min(n+1+n/checkSpacing, c.Count)
		}
	}
	return p, nil
}
