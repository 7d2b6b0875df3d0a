package study

import "github.com/fpklab/fpklab/fpk/chart"

// Chart is the data for one plot of curves, which the plotting package draws.
type Chart = chart.Chart

// Curve is one line of a Chart.
type Curve = chart.Curve
