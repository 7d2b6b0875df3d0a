package discrete

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/internal/util/float"
)

// samePower is how far a measured power of t may be from one that matters.
const samePower = 0.01

// lasting is what some supplies of one kind do in the long run.
type lasting struct {
	*System
	supplies []supply
	rate     bool
	late     clock.Power // of the memory
	fades    float64     // their size falls as t to minus this; NaN if it cannot be followed
}

func (s lasting) name() string {
	var names []string
	for _, supply := range s.supplies {
		names = append(names, supply.name)
	}
	return strings.Join(names, " with ")
}

func (s lasting) needsAlpha() error {
	return fmt.Errorf("Problem.Alpha is missing, and with this %s the steady state depends on it", s.name())
}

func (s lasting) unbalanced(how string) error {
	return fmt.Errorf("there is no steady state: the mass has no way out, and %s keeps changing the mass%s", s.name(), how)
}

// add adds what remains in the end as inputs, and the mass that has been left in a
// closed domain to the initial data.
func (s lasting) add(ctx context.Context) error {
	if s.fades = math.NaN(); s.rate || s.closed() {
		s.fades, _ = Guarded(func() (float64, error) { return s.fading(ctx), nil })
	}
	when, factor, err := s.remainder()
	if err != nil {
		return err
	}
	if s.closed() {
		var mass float64
		if when, factor, mass, err = s.inClosedDomain(ctx, when, factor); err != nil {
			return err
		}
		dense.Axpy(mass/s.Operator.Mesh.Area(), s.Operator.Conserved(), s.Initial)
	}
	for i := 0; i < len(s.supplies) && factor != 0 && err == nil; i++ {
		err = s.keep(ctx, s.supplies[i], when, factor)
	}
	return err
}

// fading returns the power at which the size falls at late times.
func (s lasting) fading(ctx context.Context) float64 {
	var sizes [2]float64
	late := s.LateTimes()
	for i, t := range late {
		for _, nearby := range []float64{1, 1.0137, 1.0419} {
			for _, supply := range s.supplies {
				size, err := s.size(ctx, supply, t*nearby, s.Care.Effort())
				if err != nil {
					return math.NaN()
				}
				sizes[i] = max(sizes[i], size)
			}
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
// user's function at some time. If the memory tends to c s^α, that source is
// c I^(1-α) g for a rate g, and vanishes if g falls faster than t^(α-1).
func (s lasting) remainder() (when, factor float64, err error) {
	late, alpha := s.LateTimes()[1], s.late.Order
	switch critical := 1 - alpha; {
	case !s.rate:
		return s.Problem.T, 1, nil
	case s.fades > critical+samePower, alpha == 0 && s.fades > 1-samePower:
		return 0, 0, nil
	case alpha == 1:
		return s.Problem.T, s.late.Weight, nil
	case alpha == 0:
		return 0, 0, fmt.Errorf("%w: a supply that lasts has a steady state only if it is 1, or with decay or a tempered memory", s.needsAlpha())
	case s.fades > critical-samePower:
		return late, s.late.Weight * math.Gamma(alpha) * math.Pow(late, critical), nil
	case s.supplies[0].wall != nil:
		return 0, 0, fmt.Errorf("the Influx of %s lasts, and so has no steady state unless Problem.Alpha is 1, or there is Problem.Decay or a Tempered memory: walkers arrive faster than they move on. Solve in time instead", s.supplies[0].name)
	}
	return 0, 0, errors.New("an RLSource that lasts has no steady state unless Problem.Alpha is 1, or there is Problem.Decay or a Tempered memory; give a CaputoSource")
}

// imbalance returns the integral of the supplies at time t, or 0 if that is within its error.
func (s lasting) imbalance(ctx context.Context, t float64) (float64, error) {
	sum, allowed := 0.0, 0.0
	for _, supply := range s.supplies {
		net, doubt, err := s.net(ctx, supply, t)
		if err != nil {
			return 0, err
		}
		sum, allowed = sum+net, allowed+doubt
	}
	if math.Abs(sum) <= allowed {
		return 0, nil
	}
	return sum, nil
}

// inClosedDomain returns the remainder, which must add no mass, and the mass that
// the source has added before.
func (s lasting) inClosedDomain(ctx context.Context, when, factor float64) (_, _, mass float64, err error) {
	ends, late := s.Horizon(), s.LateTimes()
	atRate := func(net, t float64) string {
		return fmt.Sprintf(" (its integral over the domain is %.3g at t = %.6g)", net, t)
	}
	now := 0.0
	if factor != 0 {
		if now, err = s.imbalance(ctx, when); err != nil {
			return 0, 0, 0, err
		}
	}
	unbalanced := s.unbalanced(atRate(now, when))
	var nets [2]float64
	for i := 0; i < 2 && (now != 0 || s.fades > samePower); i++ {
		if nets[i], err = s.imbalance(ctx, late[i]); err != nil && ctx.Err() == nil {
			return 0, 0, 0, unbalanced
		} else if err != nil {
			return 0, 0, 0, err
		}
	}
	if factor == 0 || nets[1] != 0 {
		unbalanced = s.unbalanced(", however slowly")
	}
	switch {
	case now != 0 && s.fades > samePower:
		factor = 0
	case now != 0 && nets[1] == 0 && s.fades > -samePower:
		when = late[1]
	case now != 0:
		return 0, 0, 0, s.unbalanced(atRate(now, when))
	case !(s.fades > samePower): // it keeps its value at T
		if ends = ends[:1]; s.Problem.T <= 0 {
			return when, factor, 0, nil
		}
	}

	// The mass is the integral of a rate, and I^α of a Caputo source.
	falls := fallingPower(late, nets)
	switch {
	case s.rate || s.late.Order == 1:
		if falls < 1+samePower {
			return 0, 0, 0, unbalanced
		}
	case s.late.Order == 0 && falls < 1+samePower:
		return 0, 0, 0, s.needsAlpha()
	case s.late.Order == 0:
	case falls > s.late.Order+samePower:
		return when, factor, 0, nil
	case falls > s.late.Order-samePower:
		return when, factor, math.Gamma(1-s.late.Order) * math.Pow(late[1], s.late.Order) * nets[1] / s.late.Weight, nil
	default:
		return 0, 0, 0, unbalanced
	}
	mass, moved, err := s.added(ctx, ends)
	if nets[1] != 0 {
		last := slices.Max(ends)
		mass += nets[1] * math.Pow(last/late[1], -falls) * last / (falls - 1)
	}
	if !s.rate && s.late.Order == 1 {
		mass /= s.late.Weight
	}
	if err == nil && !s.rate && s.late.Order == 0 && math.Abs(mass) > 1e-6*moved {
		err = fmt.Errorf("%w: the mass that a Caputo source has added stays if it is 1, and fades if it is less", s.needsAlpha())
	}
	return when, factor, mass, err
}

// added returns the integrals of the source's net rate and of its absolute value up
// to the last of the ends.
func (s lasting) added(ctx context.Context, ends []float64) (mass, moved float64, err error) {
	var reads []func(float64) (float64, float64, error)
	var events []scan.Event
	constant := true
	for _, supply := range s.supplies {
		read, found, err := s.follow(ctx, supply, ends)
		if err != nil {
			return 0, 0, err
		}
		reads, events, constant = append(reads, read), append(events, found.Events...), constant && found.Constant
	}
	if constant {
		return 0, 0, nil
	}
	mass, moved, err = scan.Integrate(ctx, ends, events, func(t float64) (float64, error) {
		sum, allowed := 0.0, 0.0
		for _, read := range reads {
			net, noise, err := read(t)
			if err != nil {
				return 0, err
			}
			sum, allowed = sum+net, allowed+noise
		}
		if math.Abs(sum) <= allowed {
			return 0, nil
		}
		return sum, nil
	})
	if errors.Is(err, scan.ErrRestless) || err == nil && !float.Finite(mass) {
		err = fmt.Errorf("the mass that %s leaves cannot be found, since it changes too often or adds without bound; solve in time instead", s.name())
	}
	return mass, moved, err
}
