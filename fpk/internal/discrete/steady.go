package discrete

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/model"
)

// SolveSteady finds the state that the solution tends to.
func SolveSteady(ctx context.Context, p model.Problem, m model.Method, c Care) (*Run, error) {
	unforced := p
	unforced.Source = nil
	d, err := New(ctx, unforced, m, c)
	if err != nil {
		return nil, err
	}
	d.Problem.Source = p.Source
	if d.closed() && p.Initial == nil && len(p.PointMasses) == 0 {
		return nil, errors.New("Problem.Initial is missing; with no way out for the mass, the steady state takes it from there")
	}
	decay := p.Symbol.Rate(math.Inf(1))
	if p.Symbol.Decay > 0 && len(p.Symbol.Powers) == 0 {
		if decay = p.Symbol.Decay; p.Source != nil || d.Forced() { // or else nothing is left
			return nil, errors.New("Problem.Alpha is missing, and with Problem.Decay the steady state depends on it")
		}
	}
	if err := d.addSupplies(ctx); err != nil {
		return nil, err
	}
	x, err := evolve.Steady(ctx, d.inTime(p.T, nil), decay)
	switch {
	case errors.Is(err, evolve.ErrTooSlow), errors.Is(err, hybrid.ErrSingular) && !d.strongForce():
		return nil, errors.New("the steady state is lost in round-off: " + TooSlow)
	case err != nil:
		return nil, d.explain(err)
	}
	return &Run{System: d, Steady: x}, nil
}

// closed reports whether only supplies change the mass.
func (d *System) closed() bool { return d.Problem.Symbol.Decay == 0 && d.Operator.Conserved() != nil }

// Horizon returns the ends of the stretches of time over which a source is
// followed: T, or 1 if that is unset, and on to 10¹² times that.
func (d *System) Horizon() []float64 {
	if d.Care.Ends != nil {
		return d.Care.Ends
	}
	ends := []float64{1}
	if d.Problem.T > 0 {
		ends[0] = d.Problem.T
	}
	for range 8 {
		ends = append(ends, 32*ends[len(ends)-1])
	}
	return ends
}

// LateTimes returns two times that stand for infinity. They are not round, lest
// periodic data seem settled.
func (d *System) LateTimes() [2]float64 {
	last := slices.Max(d.Horizon())
	return [2]float64{last / 1000 * math.Sqrt(0.5), last * math.Sqrt(0.6)}
}

// SameData reports whether the boundary data and the source are at time t as at T.
func (d *System) SameData(t float64) bool {
	for _, in := range d.inputs {
		n, read := in.tracks(4096)
		for i := range n {
			if read(i, t) != read(i, d.Problem.T) {
				return false
			}
		}
	}
	return true
}
