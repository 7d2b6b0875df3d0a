package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/doubt"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// skips reports whether warnings are given without a comparison.
func (c *Check) skips() bool { return c.base.Method.SkipEstimate || c.base.Care.Frozen != nil }

// Doubts returns functions that find the warnings of u and of the flux at time t.
func (c *Check) Doubts(t float64) (u, flux func() []string) {
	if standing := c.base.Standing; c.skips() { // and so holds on to no run
		u = func() []string { return standing }
		return u, u
	}
	u, flux = c.finalDoubts, c.fieldDoubts("The flux", compareFlux, t)
	if t < c.base.End() {
		u = c.fieldDoubts("u", compareU, t)
	}
	if c.base.Steady == nil {
		return u, flux
	}
	late := sync.OnceValue(c.unsettled)
	also := func(own func() []string) func() []string {
		return func() []string { return slices.Concat(own(), late()) }
	}
	return also(u), also(flux)
}

// unchecked returns the warning for a check that failed.
func unchecked(subject string, err error) []string {
	if errors.Is(err, errChanged) {
		return nil
	}
	verdict := "may be wrong"
	if errors.Is(err, discrete.ErrStrongForce) {
		verdict = "may have no correct digit"
	}
	return []string{fmt.Sprintf("%s %s, and could not be checked: %v.", subject, verdict, err)}
}

func (c *Check) fieldDoubts(name string, compare comparer, t float64) func() []string {
	return sync.OnceValue(func() []string {
		b, subject := c.base, fmt.Sprintf("%s at t = %.4g", name, t)
		if b.Steady != nil {
			subject = name + " in the steady state"
		}
		if c.skips() {
			return b.Standing
		}
		found, err := discrete.Guarded(func() ([]string, error) { return c.judgeField(subject, name == "u", compare, t) })
		if err != nil {
			found = unchecked(subject, err)
		} else if name == "u" && t > 0 {
			also, _ := discrete.Guarded(func() ([]string, error) { return c.judgeTransport(t) })
			found = append(found, also...)
		}
		return slices.Concat(b.Standing, found)
	})
}

func (c *Check) judgeField(subject string, isU bool, compare comparer, t float64) ([]string, error) {
	b := c.base
	if a := c.measured(); isU && t == b.End() && a != nil && a.Space+a.Time < doubt.Threshold && !b.Lost(t) {
		return c.noData(), nil
	}
	var last comparison // in space
	measure := func(r *discrete.Run, to *reference) ([]float64, error) {
		gap, err := compare.at(t, r, to)
		if to.Operator != r.Operator || last.gaps == nil {
			last = gap
		}
		return []float64{gap.relative()}, err
	}
	truth, err := c.truth(func(r *discrete.Run, to *reference) ([]float64, error) {
		errors, err := measure(r, to)
		if last.scale == 0 { // two runs that are zero may both have missed the data
			errors[0] = math.Inf(1)
		}
		return errors, err
	})
	if truth == nil || err != nil {
		return nil, err
	}
	total, err := c.total(measure, truth)
	switch right := small(total, err); {
	case err != nil:
		return nil, err
	case (!right || last.scale == 0) && truth.Lost(t):
		return []string{fmt.Sprintf("By t = %.4g the solution has fallen below 1e-13 of its initial size, near round-off, and has few correct digits or none. Lower Problem.T to see it.", t)}, nil
	case right:
		return c.noData(), nil
	}
	if t > 0 && t < truth.Earliest() && b.Forced() { // which has just called the user's functions
		if err := c.verify(context.Background()); err != nil {
			return nil, err
		}
	}
	inSpace, inTime, err := c.parts(measure, truth)
	if err != nil {
		return nil, err
	}
	why := c.cause(truth, inSpace[0], inTime[0], t == b.End())
	x, y := space.Triangle(b.Operator.Mesh, last.worst(b)).Centre()
	if why.Place = fmt.Sprintf("(%.3g, %.3g)", x, y); b.Operator.Mesh.Dimension() == 1 {
		why.Place = fmt.Sprintf("x = %.3g", x)
	}
	if !isU && len(b.Problem.PointMasses) > 0 && b.Steady == nil && b.Operator.Mesh.Dimension() == 2 && (b.Problem.Symbol.Alpha() < 1 || t == 0) {
		why.Remark = "At a point mass the true flux is infinite, which no mesh can show; it may be right elsewhere."
	}
	return []string{doubt.OfField(subject, total[0], why)}, nil
}

// judgeTransport warns if the diffusivity jumps where the mesh cannot follow it and
// the mean flux is off. A thin channel can carry far too little while u is right.
func (c *Check) judgeTransport(t float64) ([]string, error) {
	b := c.base
	if b.Problem.Diffusivity == nil && b.Problem.Tensor == nil {
		return nil, nil
	}
	if trouble, err := c.trouble(); len(trouble.Rough) == 0 && !slices.ContainsFunc(trouble.Corners, adapt.Corner.Junction) || err != nil {
		return nil, err
	}
	better, err := c.better()
	if err != nil {
		return nil, err
	}
	peer, err := c.peer(better)
	if err != nil {
		return nil, err
	}
	gap, err := comparer(compareMeanFlux).at(t, peer, better)
	if err != nil || gap.relative() < doubt.Threshold {
		return nil, err
	}
	return []string{fmt.Sprintf("The mean flux is about %s off, because the mesh is too coarse for the jumps of the diffusivity. Let its edges follow them, and refine it there.", doubt.Size(gap.relative()))}, nil
}

// noData returns a warning if the solution is zero throughout, since it would
// agree with any run that missed the data too.
func (c *Check) noData() []string {
	if b := c.base; b.Steady != nil || dense.Norm(b.Initial) > 0 || b.GreatestMass() > 0 {
		return nil
	}
	return []string{"The solution is zero, since the data are zero at every point that was sampled. If they have a narrow peak, refine the mesh or use Problem.PointMasses."}
}
