package reduced

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// usualLevels returns the times, as fractions of T, at which a run exact in time
// is checked and reported: 0, and then from earliest on, closer at the start.
func usualLevels(earliest float64) []float64 {
	grid := []float64{0}
	for t := earliest; t < clock.Window; t *= 1.3 {
		grid = append(grid, t)
	}
	for i := range 40 {
		grid = append(grid, 1e-3*math.Pow(50, float64(i)/40))
	}
	for i := 10; i <= 200; i++ {
		grid = append(grid, float64(i)/200)
	}
	return grid
}

const (
	// Straight lines between the levels follow each term to this fraction of its
	// largest size, unless the whole term is below negligible of the largest term.
	straight   = 0.02
	negligible = 1e-2

	looksPerSpan = 24   // a span holds up to three periods of an oscillation
	closest      = 1e-6 // levels are no closer than this
)

// levelsFor returns the clock's levels, and more between them where the solution
// would otherwise hide a pulse or an oscillation.
func (c continuous) levelsFor(terms []*term, shift float64) []float64 {
	curves, largest := make([]curve, len(terms)), 0.0
	for i, t := range terms {
		curves[i] = t.curve(c.grid[1:], shift)
		largest = max(largest, curves[i].size)
	}
	var shown []curve
	for i, t := range terms {
		if curves[i].size >= negligible*largest {
			shown = append(shown, curves[i])
			if t.signal.Spans != nil { // a current follows the signal more closely than u does
				signal := clock.Piecewise{Width: 1, Spans: t.signal.Spans, Coefficients: t.signal.Values}
				shown = append(shown, newCurve(signal, c.grid[1:], func(row, point []float64) { copy(point, row) }))
			}
		}
	}
	grid := slices.Clone(c.grid)
	for _, v := range shown {
		for n := 2; n < len(c.grid); n++ {
			from, _ := slices.BinarySearch(v.times, c.grid[n-1])
			to, _ := slices.BinarySearch(v.times, c.grid[n])
			grid = v.corners(from, to, grid)
		}
	}
	slices.Sort(grid)
	return slices.Compact(grid)
}

// curve is a path at closely spaced times.
type curve struct {
	times  []float64
	points [][]float64
	size   float64 // of the largest
}

// newCurve looks at a path at the levels and between them. The function place
// turns a row into a point.
func newCurve(p clock.Piecewise, levels []float64, place func(row, point []float64)) curve {
	v := curve{times: slices.Clone(levels)}
	for _, s := range p.Spans {
		if looks := min(looksPerSpan, int(s.Length()/closest)); s.End() > levels[0] {
			for k := range looks {
				v.times = append(v.times, s.Start+s.Length()*(float64(k)+0.5)/float64(looks))
			}
		}
	}
	slices.Sort(v.times)
	row := make([]float64, p.Width)
	for _, at := range v.times {
		point := make([]float64, p.Width)
		clear(row)
		p.At(at, row)
		place(row, point)
		v.points, v.size = append(v.points, point), max(v.size, dense.Norm(point))
	}
	return v
}

// curve returns the term in the coordinates of its basis.
func (t *term) curve(levels []float64, shift float64) curve {
	m := len(t.states)
	h := t.small(m, shift).h
	return newCurve(t.path.Pieces, levels, func(row, point []float64) {
		dense.MulVecAdd(m+1, m, 1, h, m, row[:m], point)
		point[0] += t.weight * row[m]
	})
}

// corners appends the times between two of the curve's that a polygon needs to
// follow it, by the method of Ramer, Douglas and Peucker.
func (v curve) corners(from, to int, times []float64) []float64 {
	worst, distance, gap := -1, straight*v.size, make([]float64, len(v.points[from]))
	for i := from + 1; i < to; i++ {
		along := (v.times[i] - v.times[from]) / (v.times[to] - v.times[from])
		copy(gap, v.points[i])
		dense.Axpy(along-1, v.points[from], gap)
		dense.Axpy(-along, v.points[to], gap)
		if d := dense.Norm(gap); d > distance {
			worst, distance = i, d
		}
	}
	if worst < 0 {
		return times
	}
	return v.corners(worst, to, v.corners(from, worst, append(times, v.times[worst])))
}
