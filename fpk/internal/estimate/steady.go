package estimate

import (
	"context"
	"fmt"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/doubt"
)

// unsettled warns if the data go on changing after T, and settle to values with
// another steady state.
func (c *Check) unsettled() []string {
	b := c.base
	if !b.Forced() {
		return nil
	}
	gap, err := discrete.Guarded(func() (gap float64, err error) {
		var late [2]*discrete.Run
		for i := range late {
			p, how := b.Problem, b.Care
			p.T, how.Ends, how.Scans = b.LateTimes()[i], b.Horizon(), nil
			if i == 0 && b.SameData(p.T) {
				return 0, nil
			}
			if late[i], err = discrete.SolveSteady(context.Background(), p, b.Method, how); err != nil {
				return 0, err
			}
		}
		from := func(a, b *discrete.Run) float64 {
			return compareU(a, a.Steady, &reference{Run: a}, b.Steady, 0).relative()
		}
		if dense.Norm(late[1].Steady) > 0 && from(late[0], late[1]) > 1e-3 {
			return 0, nil
		}
		return from(b, late[1]), c.verify(context.Background())
	})
	if err != nil || gap < doubt.Threshold {
		return nil
	}
	return []string{fmt.Sprintf("This is the steady state for the data at Problem.T = %g. They go on changing, and it is %s off the state that they lead to in the end. For that one, raise Problem.T.", b.Problem.T, doubt.Size(gap))}
}
