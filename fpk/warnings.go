package fpk

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/doubt"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

const tooSlow = "some region exchanges mass with the rest too slowly. Lower the barrier or the contrast in diffusivity, or solve separate pieces of the mesh one at a time"

// Warnings returns those of the final state, each with its remedy, and then the
// notes of the mesh. Earlier states, fluxes and series have their own.
func (s *Solution) Warnings() []string {
	return append(s.check.finalDoubts.list(), s.method.Mesh.Notes()...)
}

// doubts finds the warnings of a field. It is nil if there are none.
type doubts func() []string

func (d doubts) list() []string {
	if d == nil {
		return nil
	}
	return slices.Clone(d())
}

// inspect fails if the run overflowed, and records the warnings that need no
// other run, or that another run would share.
func (r *run) inspect() error {
	last := r.result.Levels() - 1
	u := make([]float64, r.operator.Size())
	if err := r.addLevel(last, 1, u); err != nil {
		return err
	}
	end := dense.Norm(u)
	if !(end < 1e300) {
		return evolve.ErrOverflow
	}
	if r.result.InitialWeight(last) != 0 { // Final needs this and cannot fail
		if _, err := r.start(); err != nil {
			return err
		}
	}
	if r.result.RoundOff > doubt.Threshold {
		r.standing = append(r.standing, fmt.Sprintf("Round-off may change the solution at late times by %s: %s.", doubt.Size(min(r.result.RoundOff, 1)), tooSlow))
	}
	return nil
}

// skips reports whether warnings are given without a comparison.
func (c *check) skips() bool { return c.base.method.SkipEstimate || c.base.care.frozen }

// state returns the base's state x at time t, with its warnings.
func (c *check) state(t float64, x []float64) State {
	fx, fy := c.base.operator.Flux(x)
	s := State{T: t, U: Field{f: c.base.density(x)}, Flux: Flux{x: fx, y: fy}}
	if standing := c.base.standing; c.skips() { // and so holds on to no run
		s.U.doubts = func() []string { return standing }
		s.Flux.doubts = s.U.doubts
		return s
	}
	s.U.doubts, s.Flux.doubts = c.finalDoubts, c.fieldDoubts("The flux", compareFlux, t)
	if t < c.base.end() {
		s.U.doubts = c.fieldDoubts("u", compareU, t)
	}
	return s
}

// truth returns the run against which the base is to be judged, or nil if the base
// needs no warning. The function agree compares two runs.
func (c *check) truth(agree func(r *run, to *reference) bool) (*reference, error) {
	lower, err := c.lower()
	if lower == nil || err != nil {
		return c.better()
	}
	if agree(c.base, lower) {
		return nil, nil
	}
	if exact, err := c.exact(); err == nil && exact.run != c.base && agree(exact.run, lower) {
		return exact, nil
	}
	return c.better()
}

// unchecked returns the warning for a check that failed.
func unchecked(subject string, err error) []string {
	if errors.Is(err, errChanged) {
		return nil
	}
	verdict := "may be wrong"
	if errors.Is(err, errStrongForce) {
		verdict = "may have no correct digit"
	}
	return []string{fmt.Sprintf("%s %s, and could not be checked: %v.", subject, verdict, err)}
}

func (c *check) fieldDoubts(name string, compare comparer, t float64) doubts {
	return sync.OnceValue(func() []string {
		b, subject := c.base, fmt.Sprintf("%s at t = %.4g", name, t)
		if b.steady != nil {
			subject = name + " in the steady state"
		}
		if c.skips() {
			return b.standing
		}
		found, err := guarded(func() ([]string, error) { return c.judgeField(subject, name == "u", compare, t) })
		if err != nil {
			found = unchecked(subject, err)
		} else if name == "u" && t > 0 {
			also, _ := guarded(func() ([]string, error) { return c.judgeTransport(t) })
			found = append(found, also...)
		}
		return slices.Concat(b.standing, found)
	})
}

func (c *check) judgeField(subject string, isU bool, compare comparer, t float64) ([]string, error) {
	b := c.base
	if a := c.measured(); isU && t == b.end() && a != nil && a.Space+a.Time < doubt.Threshold && !b.lost(t) {
		return c.noData(), nil
	}
	truth, err := c.truth(func(r *run, to *reference) bool {
		gap, err := compare.at(t, r, to)
		return err == nil && gap.scale > 0 && gap.relative() < doubt.Threshold
	})
	if truth == nil || err != nil {
		return nil, err
	}
	gap, err := compare.at(t, b, truth)
	switch right := gap.relative() < doubt.Threshold; {
	case err != nil:
		return nil, err
	case (!right || gap.scale == 0) && truth.lost(t):
		return []string{fmt.Sprintf("By t = %.4g the solution has fallen below 1e-13 of its initial size, near round-off, and has few correct digits or none. Lower Problem.T to see it.", t)}, nil
	case right:
		return c.noData(), nil
	}
	if t > 0 && t < truth.earliest() && len(b.inputs) > 0 { // which has just called the user's functions
		if err := c.verify(context.Background()); err != nil {
			return nil, err
		}
	}
	exact, err := c.exact()
	if err != nil {
		return nil, err
	}
	parts, err := measure(compare, t, b, exact, truth)
	why := c.cause(parts.Space, parts.Time, t == b.end())
	x, y := space.Triangle(b.operator.Mesh, gap.worst(b)).Map(1.0/3, 1.0/3)
	why.Place = fmt.Sprintf("(%.3g, %.3g)", x, y)
	if !isU && len(b.problem.PointMasses) > 0 && b.steady == nil && (b.problem.Alpha < 1 || t == 0) {
		why.Remark = "At a point mass the true flux is infinite, which no mesh can show; it may be right elsewhere."
	}
	return []string{doubt.OfField(subject, gap.relative(), why)}, err
}

// judgeTransport warns if the diffusivity jumps where the mesh cannot follow it and
// the mean flux is off. A thin channel can carry far too little while u is right.
func (c *check) judgeTransport(t float64) ([]string, error) {
	b := c.base
	if b.problem.Diffusivity == nil {
		return nil, nil
	}
	if trouble, err := c.trouble(); len(trouble.Rough) == 0 && !slices.ContainsFunc(trouble.Corners, adapt.Corner.Junction) || err != nil {
		return nil, err
	}
	better, err := c.better()
	if err != nil {
		return nil, err
	}
	exact, err := c.exact()
	if err != nil {
		return nil, err
	}
	gap, err := comparer(compareMeanFlux).at(t, exact.run, better)
	if err != nil || gap.relative() < doubt.Threshold {
		return nil, err
	}
	return []string{fmt.Sprintf("The mean flux is about %s off, because the mesh is too coarse for the jumps of Problem.Diffusivity. Let its edges follow them, and refine it there.", doubt.Size(gap.relative()))}, nil
}

func (c *check) cause(inSpace, inTime float64, atEnd bool) doubt.Cause {
	why := doubt.Cause{Space: inSpace, Time: inTime, Steps: !c.base.exactInTime(), AtEnd: atEnd, Adapted: c.adapted}
	if c.base.noisy != "" {
		why.Remark = c.base.noisy + " is rough nearly everywhere on this mesh."
	}
	return why
}

// noData returns a warning if the solution is zero throughout, since it would
// agree with any run that missed the data too.
func (c *check) noData() []string {
	if b := c.base; b.steady != nil || dense.Norm(b.initial) > 0 || b.greatestMass() > 0 {
		return nil
	}
	return []string{"The solution is zero, since the data are zero at every point that was sampled. If they have a narrow peak, refine the mesh or use Problem.PointMasses."}
}

// lost reports whether the run has decayed to round-off by time t.
func (r *run) lost(t float64) bool {
	x, err := r.vector(t)
	return r.steady == nil && err == nil && space.Norm(r.density(x)) < 1e-13*dense.Norm(r.initial)
}
