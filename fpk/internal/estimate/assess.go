package estimate

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/doubt"
)

// gauge returns the relative differences of something in a run from the same in a
// reference: one for a field, and one at each time for a series.
type gauge func(r *discrete.Run, to *reference) ([]float64, error)

// peer returns the run on the base's mesh that treats time as the reference does, so
// that the two differ in space alone.
func (c *Check) peer(to *reference) (*discrete.Run, error) {
	if c.sharesSteps(to) {
		return c.base, nil
	}
	exact, err := c.exact()
	if err != nil {
		return nil, err
	}
	return exact.Run, nil
}

func (c *Check) sharesSteps(to *reference) bool {
	return to.Operator != c.base.Operator && !to.ExactInTime() && to.Method.Time == c.base.Method.Time
}

// parts returns the base's errors in space, as a reference shows them, and in time.
func (c *Check) parts(g gauge, to *reference) (inSpace, inTime []float64, err error) {
	peer, err := c.peer(to)
	if err != nil {
		return nil, nil, err
	}
	exact, err := c.exact()
	if err != nil {
		return nil, nil, err
	}
	if inSpace, err = g(peer, to); err != nil || exact.Run == c.base {
		return inSpace, make([]float64, len(inSpace)), err
	}
	inTime, err = g(c.base, exact)
	return inSpace, inTime, err
}

// total returns the base's whole errors, as a reference shows them.
func (c *Check) total(g gauge, to *reference) ([]float64, error) {
	if !c.sharesSteps(to) {
		return g(c.base, to)
	}
	inSpace, inTime, err := c.parts(g, to)
	if err == nil {
		dense.Axpy(1, inTime, inSpace)
	}
	return inSpace, err
}

func small(errors []float64, err error) bool {
	return err == nil && slices.Max(errors) < doubt.Threshold
}

// truth returns the cheapest run against which the base can be judged, or nil if the
// base needs no warning.
func (c *Check) truth(g gauge) (*reference, error) {
	lower, err := c.lower()
	if lower == nil || err != nil {
		return c.better()
	}
	if small(c.total(g, lower)) {
		return nil, nil
	}
	if peer, err := c.peer(lower); err == nil && small(g(peer, lower)) {
		return c.exact()
	}
	return c.better()
}

// cause explains errors that the truth has shown.
func (c *Check) cause(truth *reference, inSpace, inTime float64, atEnd bool) doubt.Cause {
	why := doubt.Cause{Space: inSpace, Time: inTime, Steps: !c.base.ExactInTime(), Driven: c.base.Problem.Driving != nil, AtEnd: atEnd, Adapted: c.adapted}
	if c.base.Noisy != "" {
		why.Remark = c.base.Noisy + " is rough nearly everywhere on this mesh."
	}
	if truth.Result != nil && truth.Result.RoundOff > max(doubt.Threshold, inSpace/30) {
		why.Remark = "But round-off may be to blame instead, here or in the check: " + discrete.TooSlow + "."
	}
	return why
}
