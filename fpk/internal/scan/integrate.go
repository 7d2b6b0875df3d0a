package scan

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/element"
)

// ErrRestless says that a function changes too often to be integrated.
var ErrRestless = errors.New("the function changes too often")

// Integrate returns the integrals of f and of |f| from 0 to the last of the ends,
// which may lie many powers of ten apart. Near 0, f may grow like a power.
func Integrate(ctx context.Context, ends []float64, events []Event, f func(t float64) (float64, error)) (sum, absolute float64, err error) {
	const accuracy, mostPanels = 1e-9, 6000
	breaks := slices.Clone(ends)
	for k := range 8 {
		breaks = append(breaks, math.Ldexp(ends[0], -5*(k+1)))
	}
	first, last := slices.Min(breaks), slices.Max(breaks)
	for _, e := range events {
		breaks = append(breaks, e.Time)
		for reach := 8 * e.Scale; reach > 0 && reach < e.Time/2; reach *= 8 {
			breaks = append(breaks, e.Time-reach, min(e.Time+reach, last))
		}
	}
	slices.Sort(breaks)
	breaks = slices.Compact(breaks)

	value := func(t float64) (v float64) {
		if err == nil {
			if v, err = f(t); err == nil {
				err = ctx.Err()
			}
		}
		return v
	}
	type panel struct{ from, to, sum, absolute float64 }
	gauss := func(from, to float64) panel { // in the logarithm of time
		p, length := panel{from: from, to: to}, math.Log1p((to-from)/from)
		for q, node := range element.EdgeNodes {
			t := from * math.Exp(node*length)
			v := element.EdgeWeights[q] * length * t * value(t)
			p.sum, p.absolute = p.sum+v, p.absolute+math.Abs(v)
		}
		return p
	}
	var panels []panel
	scale := 0.0
	for i, to := range breaks[1:] {
		panels = append(panels, gauss(breaks[i], to))
		scale += panels[i].absolute
	}
	for i := 0; i < len(panels) && err == nil; i++ {
		p := panels[i]
		middle := math.Sqrt(p.from) * math.Sqrt(p.to)
		left, right := gauss(p.from, middle), gauss(middle, p.to)
		switch scale = max(scale, left.absolute+right.absolute); {
		case len(panels) > mostPanels:
			err = ErrRestless
		case math.Abs(left.sum+right.sum-p.sum) > accuracy*scale && p.to-p.from > 1e-12*p.to:
			panels = append(panels, left, right)
		default:
			sum, absolute = sum+left.sum+right.sum, absolute+left.absolute+right.absolute
		}
	}
	if a, b := value(first/2), value(first); a*b > 0 { // below the first break it follows a power
		head := b * first / max(1+math.Log2(b/a), 0)
		sum, absolute = sum+head, absolute+math.Abs(head)
	}
	return sum, absolute, err
}
