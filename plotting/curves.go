package plotting

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/chart"
)

// Curves draws quantities against time. If they all have one name, that labels
// the vertical axis; otherwise their names make the legend. The parts that a
// warning puts in doubt are drawn faintly.
func Curves(series ...fpk.Series) *Figure {
	data := chart.Chart{XLabel: "t"}
	alike := len(series) > 0
	for _, s := range series {
		data.Curves = append(data.Curves, chart.Curve{Label: s.Name, X: s.T, Y: s.Values})
		alike = alike && s.Name == series[0].Name
	}
	if len(series) == 2 && series[0].Name != "" && series[1].Name != "" {
		data.Title = capital(series[0].Name) + " and " + series[1].Name
	}
	f := Chart(data)
	for i, s := range series {
		if f.warn(s.Warnings); len(s.Warnings) > 0 {
			f.each(func(p *panel) { p.curves[i].doubted = s.InDoubt })
		}
	}
	if alike && series[0].Name != "" {
		f.Title(capital(series[0].Name) + " against time").YLabel(series[0].Name).Legend()
	}
	return f
}

// capital starts a title with a capital, unless it may start with a symbol.
func capital(s string) string {
	if len(s)-len(strings.TrimLeft(s, "abcdefghijklmnopqrstuvwxyz")) < 4 {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}

// Chart draws the curves of a study or a check, or any x and y of your own. On
// a log-log chart, each reference slope is a triangle beside the curve that
// comes nearest to it. Curves of one Group share a colour. A curve that a later
// one would hide is drawn wider, so that both show; dashes hide no solid curve.
func Chart(data chart.Chart) *Figure {
	p := newPanel()
	p.label(data.Title, data.XLabel, data.YLabel)
	p.slopes = slices.Clone(data.Slopes)
	var groups []string // one for each colour in use
	for _, c := range data.Curves {
		added := p.add(c.Label, c.X, c.Y)
		if added.number = slices.Index(groups, c.Group); added.number < 0 || c.Group == "" {
			added.number, groups = len(groups), append(groups, c.Group)
		}
		added.markers, added.dashed = c.Markers || c.Scatter, c.Dashed
		added.scatter, added.bars = c.Scatter, slices.Clone(c.Bars)
		if len(c.X) != len(c.Y) {
			p.note = fmt.Sprintf("curve %q has %d values of x but %d of y", c.Label, len(c.X), len(c.Y))
		}
	}
	if data.LogX {
		p.logarithmic(&p.plot.X)
	}
	if data.LogY {
		p.logarithmic(&p.plot.Y)
	} else if data.FromZero {
		p.yData.include(0)
		if _, y := p.extent(); y.lo == 0 {
			p.yLimits.lo = 0
		}
	}
	p.widens = true
	p.fit()
	return single(p)
}

// widenHidden makes each curve wider than the later ones that lie on it. What
// hides what depends on the dashes and the axes, so it follows each change of them.
func (p *panel) widenHidden() {
	if !p.widens {
		return
	}
	const widest = 3 * extraWidth
	for i, under := range slices.Backward(p.curves) {
		under.extra = 0
		for _, over := range p.curves[i+1 : min(i+mostEntries, len(p.curves))] {
			if over.hides(under, &p.plot.Y) {
				under.extra = min(max(under.extra, over.extra+extraWidth), widest)
			}
		}
	}
}

// hides reports whether c has the points of under, to within the width of a line.
func (c *curve) hides(under *curve, y *plot.Axis) bool {
	if c.scatter || under.scatter || c.dashed && !under.dashed || !slices.Equal(c.x, under.x) {
		return false
	}
	for i := range c.y {
		if drawable(under.y[i], isLog(y)) && !(drawable(c.y[i], isLog(y)) && math.Abs(y.Norm(c.y[i])-y.Norm(under.y[i])) < 0.01) {
			return false
		}
	}
	return true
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
