package plotting

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/study"
)

// Chart draws the curves of a study or a check, or any x and y of your own. On
// a log-log chart, each reference slope is a triangle beside the curve that
// comes nearest to it.
func Chart(chart study.Chart) *Figure {
	p := newPanel()
	p.label(chart.Title, chart.XLabel, chart.YLabel)
	p.slopes = slices.Clone(chart.Slopes)
	for _, c := range chart.Curves {
		added := p.add(c.Label, c.X, c.Y)
		added.markers, added.dashed = c.Markers, c.Dashed
		if len(c.X) != len(c.Y) {
			p.note = fmt.Sprintf("curve %q has %d values of x but %d of y", c.Label, len(c.X), len(c.Y))
		}
	}
	if chart.LogX {
		p.logarithmic(&p.plot.X)
	}
	if chart.LogY {
		p.logarithmic(&p.plot.Y)
	}
	p.fit()
	return single(p)
}

// Function draws the graphs of functions between two values of x. It samples
// each at 801 points, which are spread evenly along the axis after LogX too.
func Function(from, to float64, fs ...func(float64) float64) *Figure {
	p := newPanel()
	p.label("", "x", "")
	if !drawable(from, false) || !drawable(to, false) {
		p.note = fmt.Sprintf("cannot draw from %g to %g", from, to)
		return single(p)
	}
	for _, f := range fs {
		c := p.add("", nil, nil)
		if f == nil {
			continue
		}
		c.sample = func(log bool, limits interval) (x, y []float64) {
			x = samplePoints(interval{min(from, to), max(from, to)}, limits, log)
			for _, at := range x {
				y = append(y, f(at))
			}
			return x, y
		}
	}
	p.fit()
	return single(p)
}

// samplePoints spreads points over the part of r that is within the limits.
func samplePoints(r, limits interval, log bool) []float64 {
	const n = 800
	if limits.lo > r.lo && limits.lo < r.hi {
		r.lo = limits.lo
	}
	if limits.hi < r.hi && limits.hi > r.lo {
		r.hi = limits.hi
	}
	if r.lo == r.hi {
		return []float64{r.lo}
	}
	log = log && r.hi > 0
	if log && r.lo <= 0 {
		r.lo = r.hi / 1e4
	}
	x := make([]float64, n+1)
	for i := range x {
		s := float64(i) / n
		x[i] = (1-s)*r.lo + s*r.hi
		if log {
			x[i] = math.Exp((1-s)*math.Log(r.lo) + s*math.Log(r.hi))
		}
		x[i] = max(r.lo, min(r.hi, x[i]))
	}
	x[0], x[n] = r.lo, r.hi
	return x
}
