package fpk

import (
	"errors"
	"fmt"

	"github.com/fpklab/fpklab/fpk/internal/doubt"
)

// Accuracy holds the estimated L² errors of u at T, relative to its norm: 0.01
// is one percent.
type Accuracy struct {
	// Space is the error that the mesh and the element would leave with no error
	// in time.
	Space float64
	// Time is the error that the steps add.
	Time float64
}

// String gives both errors in one line.
func (a Accuracy) String() string {
	inTime := doubt.Size(a.Time)
	if a.Time < finePrecision {
		inTime = "none"
	}
	return fmt.Sprintf("estimated error of u at T: %s in space, %s in time", doubt.Size(a.Space), inTime)
}

// Accuracy estimates the error of u at T. It solves the problem again, exactly in
// time, on the same mesh and with a higher element on a mesh that is refined at
// corners and wherever the coefficients are rough. That takes about five times as
// long as the solve did, and is done once for all the solution's warnings.
//
// It calls the problem's functions again, at new points and times. If they no
// longer return what they did, or memory is short, the error says so.
func (s *Solution) Accuracy() (Accuracy, error) {
	a, err := s.check.accuracy()
	if err != nil {
		return a, fmt.Errorf("fpk: the error cannot be estimated: %w", err)
	}
	return a, nil
}

func (c *check) measured() *Accuracy {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.known
}

func (c *check) accuracy() (Accuracy, error) {
	if a := c.measured(); a != nil {
		return *a, nil
	}
	if c.base.care.frozen {
		return Accuracy{}, errors.New("an intermediate solution belongs to its mesh")
	}
	better, err := c.better()
	if err != nil {
		return Accuracy{}, err
	}
	exact, err := c.exact()
	if err != nil {
		return Accuracy{}, err
	}
	a, err := measure(compareU, c.base.end(), c.base, exact, better)
	if err == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.known = &a
	}
	return a, err
}

// measure splits the error of a run at time t into its two parts.
func measure(compare comparer, t float64, r *run, exact, better *reference) (a Accuracy, err error) {
	inSpace, err := compare.at(t, exact.run, better)
	if err != nil {
		return a, err
	}
	if a.Space = inSpace.relative(); exact.run == r {
		return a, nil
	}
	inTime, err := compare.at(t, r, exact)
	inTime.scale = inSpace.scale
	a.Time = inTime.relative()
	return a, err
}

// costlyEstimate is the number of unknowns of u above which a summary is content
// with a bound from the lower element.
const costlyEstimate = 400_000

// summary returns one line on the accuracy.
func (c *check) summary() string {
	const skipped = "error not estimated"
	switch b := c.base; {
	case c.measured() != nil:
	case b.method.SkipEstimate:
		return skipped + ", since Method.SkipEstimate is set"
	case b.operator.Size() > costlyEstimate:
		if lower, err := c.lower(); lower != nil && err == nil {
			if gap, err := comparer(compareU).at(b.end(), b, lower); err == nil && gap.relative() < doubt.Threshold {
				return fmt.Sprintf("error of u at T: at most about %s, by a cheap check; on a mesh this large only Accuracy() makes the full estimate", doubt.Size(gap.relative()))
			}
		}
	}
	a, err := c.accuracy()
	if err != nil {
		return skipped + ": " + err.Error()
	}
	return a.String()
}
