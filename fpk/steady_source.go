package fpk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/float"
)

// samePower is how far a measured power of t may be from one that matters.
const samePower = 0.01

// horizon returns the ends of the stretches of time over which a source is
// followed: T, or 1 if that is unset, and on to 10¹² times that.
func (d *discrete) horizon() []float64 {
	if d.care.ends != nil {
		return d.care.ends
	}
	ends := []float64{1}
	if d.problem.T > 0 {
		ends[0] = d.problem.T
	}
	for range 8 {
		ends = append(ends, 32*ends[len(ends)-1])
	}
	return ends
}

// lateTimes returns two times that stand for infinity. They are not round, lest
// periodic data seem settled.
func (d *discrete) lateTimes() [2]float64 {
	last := slices.Max(d.horizon())
	return [2]float64{last / 1000 * math.Sqrt(0.5), last * math.Sqrt(0.6)}
}

// sameData reports whether the boundary data and the source are at time t as at T.
func (d *discrete) sameData(t float64) bool {
	for _, in := range d.inputs {
		n, read := in.tracks(4096)
		for i := range n {
			if read(i, t) != read(i, d.problem.T) {
				return false
			}
		}
	}
	return true
}

// lastingSource is what a source does in the long run.
type lastingSource struct {
	*discrete
	rate  bool    // it is the rate at which mass is added
	alpha float64 // 0 if it is not given
	fades float64 // its size falls as t to minus this; NaN if it cannot be followed
}

var errNeedsAlpha = errors.New("Problem.Alpha is missing, and with this Problem.Source the steady state depends on it")

// addLastingSource adds the source that remains in the end as an input, and the
// mass that it has left in a closed domain to the initial data.
func (d *discrete) addLastingSource(ctx context.Context) error {
	s := lastingSource{discrete: d, alpha: d.problem.Alpha}
	if sampled, ok := d.problem.Source.(sampledSource); ok {
		s.rate = sampled.kind == evolve.Rate
	}
	if !(s.alpha >= 0 && s.alpha <= 1) {
		s.alpha = 0
	}
	conserved := d.operator.Conserved()
	if s.fades = math.NaN(); s.rate || conserved != nil {
		s.fades, _ = guarded(func() (float64, error) { return s.fading(ctx), nil })
	}
	when, factor, err := s.remainder()
	if err != nil {
		return err
	}
	if conserved != nil {
		var mass float64
		if when, factor, mass, err = s.inClosedDomain(ctx, when, factor); err != nil {
			return err
		}
		dense.Axpy(mass/d.operator.Mesh.Area(), conserved, d.initial)
	}
	if factor == 0 {
		return nil
	}
	load, err := d.project(ctx, sourceName, d.problem.Source.at(when))
	if errors.As(err, new(space.NotFinite)) {
		return fmt.Errorf("%w, t = %.6g", err, when)
	}
	in := input{Input: evolve.Input{Name: sourceName, Size: len(load.Coefficients)}}
	in.Sample = func(_ context.Context, _ float64, dst []float64) error {
		dense.Axpy(factor, load.Coefficients, dst)
		return nil
	}
	in.tracks = func(count int) (int, func(int, float64) float64) {
		points, at := space.Spread(d.operator.Mesh, count), map[float64]func(x, y float64) float64{}
		return len(points), func(i int, t float64) float64 { // for one goroutine
			if at[t] == nil {
				at[t] = d.problem.Source.at(t)
			}
			return at[t](points[i].X, points[i].Y)
		}
	}
	d.inputs = append(d.inputs, in)
	return err
}

// fading returns the power at which the source's size falls at late times.
func (s lastingSource) fading(ctx context.Context) float64 {
	var sizes [2]float64
	late := s.lateTimes()
	for i, t := range late {
		for _, nearby := range []float64{1, 1.0137, 1.0419} {
			f := s.problem.Source.at(t * nearby)
			size, _, err := space.Integrate(ctx, s.operator.Mesh, s.care.effort(), func(x, y float64) float64 { return math.Abs(f(x, y)) })
			if err != nil {
				return math.NaN()
			}
			sizes[i] = max(sizes[i], size)
		}
	}
	return fallingPower(late, sizes)
}

func fallingPower(times, sizes [2]float64) float64 {
	if sizes[1] == 0 {
		return math.Inf(1)
	}
	return math.Log(math.Abs(sizes[0]/sizes[1])) / math.Log(times[1]/times[0])
}

// remainder says what is left of the Caputo source in the end: a factor times the
// user's function at some time. For a rate g that source is I^(1-α) g, which
// vanishes if g falls faster than t^(α-1).
func (s lastingSource) remainder() (when, factor float64, err error) {
	late := s.lateTimes()[1]
	switch critical := 1 - s.alpha; {
	case !s.rate:
	case s.fades > critical+samePower, s.alpha == 0 && s.fades > 1-samePower:
		return 0, 0, nil
	case s.alpha == 1:
	case s.alpha == 0:
		return 0, 0, fmt.Errorf("%w: an RLSource that lasts has a steady state only if it is 1", errNeedsAlpha)
	case s.fades > critical-samePower:
		return late, math.Gamma(s.alpha) * math.Pow(late, critical), nil
	default:
		return 0, 0, errors.New("an RLSource that lasts has no steady state unless Problem.Alpha is 1; give a CaputoSource")
	}
	return s.problem.T, 1, nil
}

// imbalance returns the integral of the source at time t, or 0 if quadrature or the
// straight edges of a curved boundary can account for it.
func (s lastingSource) imbalance(ctx context.Context, t float64) (float64, error) {
	m, f := s.operator.Mesh, s.problem.Source.at(t)
	net, allowed, err := space.Integrate(ctx, m, s.care.effort(), f)
	if err != nil {
		return 0, fmt.Errorf("%w, t = %.6g", named(sourceName, err), t)
	}
	size, _, err := space.Integrate(ctx, m, space.Effort{}, func(x, y float64) float64 { return math.Abs(f(x, y)) })
	if rounder, parents := adapt.Finer(m, 0, adapt.Trouble{}); parents != nil && err == nil {
		var better float64
		if better, _, err = space.Integrate(ctx, rounder, s.care.effort(), f); err == nil {
			net, allowed = better, allowed+math.Abs(better-net)/4
		}
	}
	if math.Abs(net) <= allowed+1e-8*size {
		net = 0
	}
	return net, named(sourceName, err)
}

// inClosedDomain returns the remainder, which must add no mass, and the mass that
// the source has added before.
func (s lastingSource) inClosedDomain(ctx context.Context, when, factor float64) (_, _, mass float64, err error) {
	ends, late := s.horizon(), s.lateTimes()
	now := 0.0
	if factor != 0 {
		if now, err = s.imbalance(ctx, when); err != nil {
			return 0, 0, 0, err
		}
	}
	unbalanced := fmt.Errorf("there is no steady state: all walls reflect, and Problem.Source keeps changing the mass (its integral over the domain is %.3g at t = %.6g)", now, when)
	var nets [2]float64
	for i := 0; i < 2 && (now != 0 || s.fades > samePower); i++ {
		if nets[i], err = s.imbalance(ctx, late[i]); err != nil && ctx.Err() == nil {
			return 0, 0, 0, unbalanced
		} else if err != nil {
			return 0, 0, 0, err
		}
	}
	if factor == 0 || nets[1] != 0 {
		unbalanced = errors.New("there is no steady state: all walls reflect, and Problem.Source keeps changing the mass, however slowly")
	}
	switch {
	case now != 0 && s.fades > samePower:
		factor = 0
	case now != 0 && nets[1] == 0 && s.fades > -samePower:
		when = late[1]
	case now != 0:
		return 0, 0, 0, fmt.Errorf("there is no steady state: all walls reflect, and Problem.Source keeps changing the mass (its integral over the domain is %.3g at t = %.6g)", now, when)
	case !(s.fades > samePower): // it keeps its value at T
		if ends = ends[:1]; s.problem.T <= 0 {
			return when, factor, 0, nil
		}
	}

	// The mass is the integral of a rate, and I^α of a Caputo source.
	falls := fallingPower(late, nets)
	switch {
	case s.rate || s.alpha == 1:
		if falls < 1+samePower {
			return 0, 0, 0, unbalanced
		}
	case s.alpha == 0 && falls < 1+samePower:
		return 0, 0, 0, errNeedsAlpha
	case s.alpha == 0:
	case falls > s.alpha+samePower:
		return when, factor, 0, nil
	case falls > s.alpha-samePower:
		return when, factor, math.Gamma(1-s.alpha) * math.Pow(late[1], s.alpha) * nets[1], nil
	default:
		return 0, 0, 0, unbalanced
	}
	mass, moved, err := s.added(ctx, ends)
	if nets[1] != 0 {
		last := slices.Max(ends)
		mass += nets[1] * math.Pow(last/late[1], -falls) * last / (falls - 1)
	}
	if err == nil && !s.rate && s.alpha == 0 && math.Abs(mass) > 1e-6*moved {
		err = fmt.Errorf("%w: the mass that a Caputo source has added stays if it is 1, and fades if it is less", errNeedsAlpha)
	}
	return when, factor, mass, err
}

// added returns the integrals of the source's net rate and of its absolute value up
// to the last of the ends.
func (s lastingSource) added(ctx context.Context, ends []float64) (mass, moved float64, err error) {
	d := *s.discrete
	d.care.ends = ends
	in, err := d.problem.Source.input(ctx, &d)
	if err != nil {
		return 0, 0, err
	}
	found, _, err := d.scan(ctx, in)
	if err != nil || found.Constant {
		return 0, 0, err
	}
	noise := 1e-7 // of the quadrature, which would add up over long times
	if in.rough || d.operator.Mesh.Curved() {
		noise = 1e-3
	}
	mass, moved, err = scan.Integrate(ctx, ends, found.Events, func(t float64) (float64, error) {
		sample := make([]float64, in.Size)
		err := in.Sample(ctx, t, sample)
		if in.Embed != nil {
			load := make([]float64, d.operator.Size())
			in.Embed(sample, load)
			sample = load
		}
		net := d.density(sample).Integral()
		if size, _ := absoluteIntegral(d.density(sample)); math.Abs(net) <= noise*size {
			net = 0
		}
		return net, err
	})
	if errors.Is(err, scan.ErrRestless) || err == nil && !float.Finite(mass) {
		err = errors.New("the mass that Problem.Source leaves cannot be found, since it changes too often or adds without bound; solve in time instead")
	}
	return mass, moved, err
}
