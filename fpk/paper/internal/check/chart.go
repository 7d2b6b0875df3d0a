package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/study"
)

// Charts returns the data for the check's plots. Measurements are solid, and what
// is predicted for them is dashed in the same colour.
func (c Check) Charts() []study.Chart {
	charts := slices.Clone(c.charts)
	for i := range charts {
		charts[i].Title = c.Name + ": " + charts[i].Title
	}
	return charts
}

// draw adds curves to the check's chart that has the title of frame, which is
// started from frame if there is none.
func (c *Check) draw(frame study.Chart, curves ...study.Curve) {
	i := slices.IndexFunc(c.charts, func(chart study.Chart) bool { return chart.Title == frame.Title })
	if i < 0 {
		i, c.charts = len(c.charts), append(c.charts, frame)
	}
	c.charts[i].Curves = append(c.charts[i].Curves, curves...)
}

// leastConstant labels the greatest ratio of the two sides of a bound.
const leastConstant = "the least C that serves"

func logLog(title, xLabel, yLabel string) study.Chart {
	return study.Chart{Title: title, XLabel: xLabel, YLabel: yLabel, LogX: true, LogY: true}
}

// drawPair adds a measurement and its bound, in one colour. A further pair with
// that label in the chart shares the colour and the entry in the legend.
func (c *Check) drawPair(frame study.Chart, label, boundLabel string, x, measured, bound []float64) {
	const fewPoints = 12
	solid := study.Curve{Label: label + " (dashed: " + boundLabel + ")", Group: label, X: x, Y: measured, Markers: len(x) <= fewPoints}
	for _, chart := range c.charts {
		if chart.Title == frame.Title && slices.ContainsFunc(chart.Curves, func(other study.Curve) bool { return other.Group == label }) {
			solid.Label = ""
		}
	}
	c.draw(frame, solid, study.Curve{Group: label, X: x, Y: bound, Dashed: true})
}

// headroom is the factor by which a bound with an unknown constant is drawn above
// the two coarsest measurements, so that it hides neither. The finer ones then
// stay under it, or cross it.
const headroom = 1.4

// drawRate adds a measurement, and the power of x that is to bound it.
func (c *Check) drawRate(frame study.Chart, label string, x, y []float64, power float64) {
	variable := frame.XLabel
	if len([]rune(variable)) > 1 {
		variable = "(" + variable + ")"
	}
	bound := fmt.Sprintf("C %s^{%.4g}", variable, power)
	switch power {
	case 0:
		bound = "C"
	case 1:
		bound = "C " + variable
	}
	shape := mapped(x, func(at float64) float64 { return math.Pow(at/x[0], power) })
	c.drawPair(frame, label, bound, x, y, scaled(shape, headroom*max(y[0], y[1]/shape[1])))
}

// levelLine returns a dashed horizontal line over the range of x.
func levelLine(label string, x []float64, y float64) study.Curve {
	return study.Curve{Label: label, X: []float64{slices.Min(x), slices.Max(x)}, Y: []float64{y, y}, Dashed: true}
}

func scaled(values []float64, factor float64) []float64 {
	return mapped(values, func(v float64) float64 { return factor * v })
}
