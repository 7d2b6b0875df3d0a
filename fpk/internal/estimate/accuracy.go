package estimate

import (
	"errors"
	"fmt"

	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/doubt"
)

// Errors holds the relative L² errors of u at the end.
type Errors struct{ Space, Time float64 }

// String gives both errors in one line.
func (a Errors) String() string {
	inTime := doubt.Size(a.Time)
	if a.Time < finePrecision {
		inTime = "none"
	}
	return fmt.Sprintf("estimated error of u at T: %s in space, %s in time", doubt.Size(a.Space), inTime)
}

func (c *Check) measured() *Errors {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.known
}

// Accuracy measures the errors, once.
func (c *Check) Accuracy() (Errors, error) {
	if a := c.measured(); a != nil {
		return *a, nil
	}
	if c.base.Care.Frozen != nil {
		return Errors{}, errors.New("an intermediate solution belongs to its mesh")
	}
	better, err := c.better()
	if err != nil {
		return Errors{}, err
	}
	inSpace, inTime, err := c.parts(func(r *discrete.Run, to *reference) ([]float64, error) {
		gap, err := comparer(compareU).at(c.base.End(), r, to)
		return []float64{gap.relative()}, err
	}, better)
	if err != nil {
		return Errors{}, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.known = &Errors{inSpace[0], inTime[0]}
	return *c.known, nil
}

// costlyEstimate is the number of unknowns of u above which a summary is content
// with a bound from the lower element.
const costlyEstimate = 400_000

// Summary returns one line on the accuracy.
func (c *Check) Summary() string {
	const skipped = "error not estimated"
	switch b := c.base; {
	case c.measured() != nil:
	case b.Method.SkipEstimate:
		return skipped + ", since Method.SkipEstimate is set"
	case b.Operator.Size() > costlyEstimate:
		if lower, err := c.lower(); lower != nil && err == nil && !c.sharesSteps(lower) {
			if gap, err := comparer(compareU).at(b.End(), b, lower); err == nil && gap.relative() < doubt.Threshold {
				return fmt.Sprintf("error of u at T: at most about %s, by a cheap check; on a mesh this large only Accuracy() makes the full estimate", doubt.Size(gap.relative()))
			}
		}
	}
	a, err := c.Accuracy()
	if err != nil {
		return skipped + ": " + err.Error()
	}
	return a.String()
}
