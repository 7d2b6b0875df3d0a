package evolve

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// steps is convolution quadrature on a uniform grid. With G the initial vector
// plus the time integral of any Rate, step n solves
//
//	∂_τ^α (u - G)_n + L u_n = f_n,
//
// with u and G taken as zero at n = 0. BDF2 stays of second order because each
// datum gains half its value at time 0 in the first step.
type steps struct {
	alpha, end float64
	count      int
	order      int
	scale      float64 // τ^-α
	kernel     *kernel
	// smooth says that nothing drives the solution, which then changes by the same
	// small amount from n to 1.002 n. The error is estimated at such intervals.
	smooth bool
}

func newSteps(alpha, end float64, count, order int) *steps {
	return &steps{alpha, end, count, order, math.Pow(end/float64(count), -alpha), fastKernel(alpha, order, count), false}
}

func (c *steps) time(n int) float64 { return c.end * (float64(n) / float64(c.count)) }
func (c *steps) shortest() float64  { return c.time(1) }

func (c *steps) levels() int { return c.count + 1 }

// frequencies turns from the imaginary axis to the real one over the first
// steps, which damp all that is faster than themselves.
func (c *steps) frequencies() (points []complex128) {
	for n := float64(c.count); ; n = max(n/3, 1) {
		z := cmplx.Rect(math.Pow(c.time(1)*n, -c.alpha), 1.6*c.alpha*(1-1/math.Sqrt(n)))
		if points = append(points, z*complex(c.kernel.first, 0)); n == 1 {
			return points
		}
	}
}

// initialIncrement returns G_n - G_{n-1} for an initial value of 1.
func (c *steps) initialIncrement(n int) float64 {
	switch {
	case n > c.order:
		return 0
	case c.order == 1:
		return 1
	case n == 1:
		return 1.5
	}
	return -0.5
}

// datum writes what the input gives to step n to dst: its value, or for a Rate
// its integral over the step.
func (c *steps) datum(ctx context.Context, in Input, n int, dst []float64) error {
	switch {
	case in.Kind == Rate && n == 1:
		return in.sum(ctx, fromZero(c.time(1), c.alpha), dst)
	case in.Kind == Rate:
		return in.sum(ctx, overStep(c.time(1), n), dst)
	case c.order == 2 && n == 1:
		return in.sum(ctx, []timeNode{{c.time(1), 1}, {0, 0.5}}, dst)
	}
	return in.Sample(ctx, c.time(n), dst)
}

// solve finds the increments of y, which leaves a conserved coordinate exactly
// as it is however many steps there are.
func (c *steps) solve(ctx context.Context, s *small, in signal, weight, _ float64, checksOnly bool) (*path, error) {
	m, z := s.size, c.scale*c.kernel.first
	p, nextCheck := &path{width: m + 1}, 1
	if !c.smooth || !checksOnly {
		var err error
		if p.levels, err = dense.MakeContext(ctx, (c.count+1)*p.width); err != nil {
			return nil, err
		}
	}
	if !c.smooth {
		p.checks = p.levels[p.width:]
	}
	maps := s.stepMaps(z)
	past := c.kernel.start(m)
	given, found := make([]float64, 2*m), make([]float64, 2*m)
	load, y := given[:m], given[m:]
	dy, d := found[:m], found[m:]
	for n := 1; n <= c.count; n++ {
		if n%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		var f, dG float64
		switch in.kind {
		case initial:
			dG = weight * c.initialIncrement(n)
		case Source:
			f = weight * in.values[n]
		case Rate:
			dG = weight * in.values[n]
		case Constraint:
			f, dG = weight*s.shift*in.values[n], weight*(in.values[n-1]-in.values[n])
			p.levels[n*p.width+m] = in.values[n]
		}
		clear(load)
		load[0] = f + z*dG
		past.addTo(-c.scale, load)
		clear(found)
		dense.MulVecAddT(2*m, 2*m, 1, maps, 2*m, given, found)
		dense.Axpy(1, dy, y)
		d[0] -= dG
		past.push(d)
		if p.levels != nil {
			copy(p.levels[n*p.width:], y)
		}
		if c.smooth && n == nextCheck {
			p.checks, nextCheck = append(append(p.checks, y...), 0), min(n+1+n/512, c.count)
		}
	}
	return p, nil
}

func (c *steps) row(p *path, n int) []float64 { return p.levels[n*p.width:][:p.width] }

func (c *steps) observe(p *path, weights []float64) []float64 {
	values := make([]float64, c.levels())
	dense.MulVecAdd(len(values), p.width, 1, p.levels, p.width, weights, values)
	return values
}

func (c *steps) accumulate(p *path, weights []float64) (total, rate []float64) {
	total, rate = make([]float64, c.count+1), make([]float64, c.count+1)
	past, load, previous := c.kernel.start(1), make([]float64, 1), 0.0
	for n := 1; n <= c.count; n++ {
		load[0] = dense.Dot(weights, p.levels[n*p.width:]) / c.scale
		past.addTo(-1, load)
		load[0] /= c.kernel.first
		past.push(load)
		total[n], rate[n] = total[n-1]+load[0], load[0]/c.time(1)
		if c.order == 2 {
			rate[n] = (1.5*load[0] - 0.5*previous) / c.time(1)
		}
		previous = load[0]
	}
	return total, rate
}
