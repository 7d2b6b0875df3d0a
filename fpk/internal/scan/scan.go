// Package scan looks through data that depend on time for what a fixed
// quadrature would miss: the times at which new shapes appear, and sudden changes.
//
// It follows the data along tracks, each at one point. Many tracks are read at a
// few times and a few tracks at many, so a feature is seen if it is narrow or
// brief, or moderately both.
package scan

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Tracks returns at most count tracks, spread evenly over the data's domain, and
// the function that reads them. It must be safe for concurrent use.
type Tracks func(count int) (n int, read func(track int, t float64) float64)

// Effort bounds a scan.
type Effort struct {
	Reads  int // for each density of times
	Levels int // the most times on one track
	Shapes int // the most times in Findings.Shapes
}

// Findings is what a scan saw.
type Findings struct {
	// Shapes are times at which the data span what they are at all others, the
	// most telling first. There are none if the data were zero.
	Shapes []float64
	Events []Event // in order of time
	// Constant says that no track changed.
	Constant bool
}

// offset keeps the times of a scan off the round ones, at which data tend to jump.
const offset = 0.618034

// Run scans the times from 0 to the last of the ends, and spends its effort on each
// stretch between them. Values that are not finite are left to whoever samples
// the data in earnest.
func Run(ctx context.Context, tracks Tracks, ends []float64, effort Effort) (Findings, error) {
	found, start := Findings{Constant: true}, 0.0
	look := func(times []float64, even bool) error {
		n, read := tracks(max(1, effort.Reads/len(times)))
		known := len(found.Shapes)
		table, err := newTable(ctx, n, read, slices.Concat(found.Shapes, times))
		if err != nil {
			return err
		}
		found.Constant = found.Constant && table.constant()
		if even {
			found.Events = append(found.Events, table.events(known)...)
		}
		found.Shapes = table.shapes(known, effort.Shapes, ends[0])
		return nil
	}
	for _, end := range ends {
		for levels := 16; levels <= max(effort.Levels, 16); levels *= 8 {
			times := make([]float64, levels)
			for k := range times {
				times[k] = start + (end-start)*(float64(k)+offset)/float64(levels)
			}
			if err := look(times, true); err != nil {
				return found, err
			}
		}
		// Those times leave out the very start and end.
		edges := []float64{end}
		for fraction := offset / 32; fraction*math.Pow(float64(effort.Levels), 2) > 1; fraction /= 2 {
			edges = append(edges, start+(end-start)*fraction, end-(end-start)*fraction)
		}
		if err := look(edges, false); err != nil {
			return found, err
		}
		start, effort.Reads, effort.Levels = end, min(effort.Reads, 1<<16), min(effort.Levels, 8192)
	}
	found.Events = distinct(found.Events)
	return found, nil
}

// Weight returns what the data at time t count for in a run up to end. Early
// times count for less, since data may be unbounded at 0.
func Weight(t, end float64) float64 { return min(1, 16*t/end) }

// table holds a row of n tracks for each time.
type table struct {
	n      int
	read   func(track int, t float64) float64
	times  []float64
	values []float64
}

func newTable(ctx context.Context, n int, read func(int, float64) float64, times []float64) (*table, error) {
	t := &table{n: n, times: times, values: make([]float64, n*len(times))}
	t.read = func(track int, at float64) float64 {
		if v := read(track, at); float.Finite(v) {
			return v
		}
		return 0
	}
	return t, parallel.For(ctx, len(t.values), 4096, func(lo, hi int) error {
		for i := lo; i < hi; i++ {
			t.values[i] = t.read(i%n, times[i/n])
		}
		return nil
	})
}

func (t *table) row(k int) []float64 { return t.values[k*t.n:][:t.n] }

func (t *table) constant() bool { return slices.Equal(t.values[t.n:], t.values[:len(t.values)-t.n]) }

// shapes continues the first known times by Gaussian elimination with complete
// pivoting, which uses up the table.
func (t *table) shapes(known, most int, end float64) []float64 {
	const novelty = 1e-4 // of the largest value
	chosen := slices.Clone(t.times[:known])
	largest := func(from, to int) (row, track int, size float64) {
		for k := from; k < to; k++ {
			weight := Weight(t.times[k], end)
			for i, v := range t.row(k) {
				if weight*math.Abs(v) > size {
					row, track, size = k, i, weight*math.Abs(v)
				}
			}
		}
		return row, track, size
	}
	eliminate := func(row, track int) {
		pivot := slices.Clone(t.row(row))
		for k := range t.times {
			dense.Axpy(-t.row(k)[track]/pivot[track], pivot, t.row(k))
		}
	}
	if known >= most {
		return chosen
	}
	_, _, scale := largest(0, len(t.times))
	for k := range known {
		if _, track, size := largest(k, k+1); size > 1e-10*scale {
			eliminate(k, track)
		}
	}
	for len(chosen) < most {
		row, track, size := largest(known, len(t.times))
		if !(size > novelty*scale) {
			break
		}
		chosen = append(chosen, t.times[row])
		eliminate(row, track)
	}
	return chosen
}
