// Package chart holds the data for plots of curves. Studies, checks and fits
// return it, and the plotting package draws it.
package chart

// Chart is the data for one plot of curves. It holds numbers and words only.
type Chart struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	Curves                []Curve
	Slopes                []float64 // reference slopes, for a log-log chart
	FromZero              bool      // a linear y axis starts at 0, or below if a curve does
}

// Curve is one line of a Chart.
type Curve struct {
	Label   string
	X, Y    []float64
	Markers bool // mark each point, as for measurements
	Dashed  bool // as for predictions and quoted values
	// Group, if not empty, gives the curve the colour and the marker of the first
	// curve in that group, as for a bound and its measurement.
	Group string
	// Scatter marks the points and draws no line, as for data.
	Scatter bool
	// Bars, if set, gives each point an error bar that reaches so far up and down.
	Bars []float64
}
