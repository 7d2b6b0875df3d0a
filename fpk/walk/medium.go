package walk

import (
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

const gridSize = 64

// medium holds the coefficients of the motion dY = (F + ∇κ) ds + √(2κ) dW, and
// a grid of the longest steps over which they change little.
type medium struct {
	problem  fpk.Problem
	mesh     *mesh.Mesh
	uniform  bool     // no drift, no reaction, no wall that leaks, and κ = 1
	delta    float64  // the step of finite differences
	driving  *driving // nil if there is none
	lo, cell vec
	limits   [gridSize * gridSize]limit
}

type limit struct{ stride, duration float64 }

func (l limit) and(m limit) limit {
	return limit{min(l.stride, m.stride), min(l.duration, m.duration)}
}

// local is the medium at one point.
type local struct {
	kappa, reaction float64
	drift, slope    vec // F + ∇κ, and ∇κ
}

// kappaName returns the field that gave κ.
func (m *medium) kappaName() string {
	if m.problem.DiffusionTensor != nil {
		return "DiffusionTensor"
	}
	return "Diffusivity"
}

// drivingSpeed bounds what the driving adds to the drift.
func (m *medium) drivingSpeed() float64 {
	if m.driving == nil {
		return 0
	}
	return m.driving.strongest
}

func (m *medium) reaction(p vec) (float64, error) {
	r := m.problem.Reaction(p.X, p.Y)
	if !(r >= 0 && float.Finite(r)) {
		return 0, fmt.Errorf("walk: Reaction is %v at %v; it must be finite and not negative", r, mesh.Point(p))
	}
	return r, nil
}

// undriven is a time at which the medium has no driving.
const undriven = -1

// at returns the medium at a point, without the driving.
func (m *medium) at(p vec) (l local, err error) {
	err = m.read(&l, p, undriven)
	return l, err
}

// read sets l to the medium at a point and a physical time. Steps spend much of
// their time here, so it copies nothing.
func (m *medium) read(l *local, p vec, t float64) (err error) {
	if *l = (local{kappa: 1}); m.uniform {
		return nil
	}
	if kappa := m.problem.Diffusivity; kappa != nil {
		if l.kappa = kappa(p.X, p.Y); !(l.kappa > 0 && float.Finite(l.kappa)) {
			return fmt.Errorf("walk: %s is %v at %v; it must be positive and finite", m.kappaName(), l.kappa, mesh.Point(p))
		}
		l.slope = m.gradient(kappa, p, l.kappa)
		l.drift = l.slope
	}
	if force := m.problem.Force; force != nil {
		fx, fy := force(p.X, p.Y)
		l.drift = l.drift.plus(vec{fx, fy})
	}
	if v := m.problem.Potential; v != nil {
		l.drift = l.drift.minus(m.gradient(v, p, v(p.X, p.Y)))
	}
	if !float.Finite(l.drift.dot(l.drift)) {
		return fmt.Errorf("walk: the drift is (%v, %v) at %v; Force and the gradients of Potential and Diffusivity must be finite", l.drift.X, l.drift.Y, mesh.Point(p))
	}
	if m.driving != nil && t != undriven {
		force, err := m.driving.at(p, t)
		if err != nil {
			return err
		}
		l.drift = l.drift.plus(force)
	}
	if m.problem.Reaction != nil {
		l.reaction, err = m.reaction(p)
	}
	return err
}

// gradient differentiates f, which is value at p. Unlike the solver it
// takes one-sided differences: they need a third of the calls, and a walker may
// stand at a wall beyond which f is not defined.
func (m *medium) gradient(f func(x, y float64) float64, p vec, value float64) vec {
	slope := func(step vec) float64 {
		if rise := f(p.X+step.X, p.Y+step.Y) - value; float.Finite(rise) {
			return rise / m.delta
		}
		return (value - f(p.X-step.X, p.Y-step.Y)) / m.delta
	}
	return vec{slope(vec{X: m.delta}), slope(vec{Y: m.delta})}
}

func (m *medium) index(p vec) int {
	i, j := int((p.X-m.lo.X)/m.cell.X), int((p.Y-m.lo.Y)/m.cell.Y)
	return min(max(j, 0), gridSize-1)*gridSize + min(max(i, 0), gridSize-1)
}

func newMedium(ctx context.Context, p fpk.Problem, grid *mesh.Mesh, patches []patch, d *domain, waits *memory) (*medium, error) {
	lo, hi := extent(grid)
	m := &medium{
		problem: p, mesh: grid, uniform: p.Force == nil && p.Potential == nil && p.Diffusivity == nil && p.Driving == nil && p.Reaction == nil && !d.leaks,
		delta: 1000 * d.skin, lo: lo, cell: hi.minus(lo).times(1.0 / gridSize),
	}
	for i := range m.limits {
		m.limits[i] = limit{math.Inf(1), math.Inf(1)}
	}
	if m.uniform {
		return m, nil
	}
	if p.Driving != nil {
		var err error
		if m.driving, err = newDriving(ctx, m, patches, waits); err != nil {
			return nil, err
		}
	}
	limits := make([]limit, len(patches))
	err := parallel.For(ctx, len(patches), 512, func(lo, hi int) (err error) {
		for i := lo; i < hi && err == nil; i++ {
			limits[i], err = m.survey(patches[i])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, p := range patches {
		// Every cell of the patch's bounding box.
		first := m.index(vec{min(p[0].X, p[1].X, p[2].X), min(p[0].Y, p[1].Y, p[2].Y)})
		last := m.index(vec{max(p[0].X, p[1].X, p[2].X), max(p[0].Y, p[1].Y, p[2].Y)})
		for row := first; row <= last; row += gridSize {
			for k := row; k <= row+last%gridSize-first%gridSize; k++ {
				m.limits[k] = m.limits[k].and(limits[i])
			}
		}
	}
	m.grade()
	if d.unjoined != nil {
		err = m.surveySeams(d)
		m.grade()
	}
	return m, err
}

// grade shortens the strides that could leap over a place that needs short ones.
func (m *medium) grade() {
	for pass := range 2 {
		for n := range m.limits {
			k, back := n, -1
			if pass == 1 {
				k, back = len(m.limits)-1-n, 1
			}
			l := &m.limits[k]
			if n%gridSize > 0 {
				l.stride = min(l.stride, m.limits[k+back].stride+m.cell.X/(1.4*clearance))
			}
			if n >= gridSize {
				l.stride = min(l.stride, m.limits[k+back*gridSize].stride+m.cell.Y/(1.4*clearance))
			}
		}
	}
}
