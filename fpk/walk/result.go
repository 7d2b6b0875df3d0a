package walk

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Result holds every walker's position at the recorded times. It is safe for
// concurrent use.
type Result struct {
	model     *model
	mesh      *mesh.Mesh
	fates     []fate
	positions []vec // time by time
	steps     int64
}

// Times returns the recorded times, from 0 to T.
func (r *Result) Times() []float64 { return slices.Clone(r.model.times) }

// String summarises the simulation.
func (r *Result) String() string {
	n, last := len(r.fates), len(r.model.times)-1
	return fmt.Sprintf("%d walkers with α = %v, %.0f steps each on average; %d still inside at T = %v",
		n, r.model.alpha, float64(r.steps)/float64(n), r.survivors(last), r.model.times[last])
}

// inside yields the positions of the walkers not yet lost at time number k.
func (r *Result) inside(k int) iter.Seq[vec] {
	return func(yield func(vec) bool) {
		for i, p := range r.positions[k*len(r.fates):][:len(r.fates)] {
			if k < int(r.fates[i].inside) && !yield(p) {
				return
			}
		}
	}
}

func (r *Result) survivors(k int) (count int) {
	for range r.inside(k) {
		count++
	}
	return count
}

// timeIndex finds t among the recorded times, up to round-off.
func (r *Result) timeIndex(t float64) (int, error) {
	times := r.model.times
	if end := times[len(times)-1]; !(t >= 0 && t <= end*(1+1e-9)) {
		return 0, fmt.Errorf("walk: t is %v; it must be from 0 to T = %v", t, end)
	}
	k, _ := slices.BinarySearch(times, t)
	if k == len(times) || k > 0 && t-times[k-1] < times[k]-t {
		k--
	}
	if math.Abs(times[k]-t) > 1e-9*t {
		return 0, fmt.Errorf("walk: nothing was recorded at t = %v; use the nearest time, %.10g, or add it to Method.Times", t, times[k])
	}
	return k, nil
}

// Positions returns where the walkers that are still inside are at a recorded time.
func (r *Result) Positions(t float64) ([]mesh.Point, error) {
	k, err := r.timeIndex(t)
	if err != nil {
		return nil, err
	}
	var points []mesh.Point
	for p := range r.inside(k) {
		points = append(points, mesh.Point(p))
	}
	return points, nil
}

// Histogram is an estimate of the density, constant on each triangle.
type Histogram struct {
	U      fpk.Field // estimates the mean of u over each triangle
	StdErr fpk.Field // its standard error; in an empty triangle, that of one walker
}

// Histogram counts the walkers in each triangle of bins at a recorded time. Nil
// means the mesh of the simulation; walkers outside any other mesh are left out.
// The bins of an interval are its cells, and count by x alone.
func (r *Result) Histogram(t float64, bins *mesh.Mesh) (Histogram, error) {
	k, err := r.timeIndex(t)
	if err != nil {
		return Histogram{}, err
	}
	if bins == nil {
		bins = r.mesh
	}
	if r.model.domain.line && bins.Dimension() != 1 {
		return Histogram{}, errors.New("walk: the walkers are on an interval, so the bins must be a mesh.Interval too")
	}
	counts := make([]int, bins.NumTriangles())
	for p := range r.inside(k) {
		if bin, ok := bins.LocateStrictly(p.X, p.Y); ok {
			counts[bin]++
			if bins.Dimension() == 1 {
				counts[bin+1]++ // the other triangle of the cell
			}
		}
	}
	density, stdErr := make([]float64, len(counts)), make([]float64, len(counts))
	for bin, count := range counts {
		mass, spread := r.share(count)
		area := patchOf(bins, bin).area()
		density[bin], stdErr[bin] = mass/area, spread/area
	}
	var h Histogram
	if h.U, err = fpk.PiecewiseConstant(bins, density); err != nil {
		return Histogram{}, err
	}
	h.StdErr, err = fpk.PiecewiseConstant(bins, stdErr)
	return h, err
}

// Paths returns every step of the first n walkers, for plotting.Paths. A path
// ends at time T, or where the walker was lost. A point of NaNs breaks it at each
// passage through a Periodic side. A larger Method.Fineness gives more detail.
// Waits leave no mark on a path: [Result.Track] shows them.
func (r *Result) Paths(n int) ([][]mesh.Point, error) {
	const maxPoints = 10_000_000
	if n < 0 || n > len(r.fates) {
		return nil, fmt.Errorf("walk: %d paths were asked for; there are %d walkers", n, len(r.fates))
	}
	paths := make([][]mesh.Point, n)
	w := r.model.newWalker(context.Background(), maxPoints) // the same seeds walk the same way again
	for i := range paths {
		w.path = &paths[i]
		if _, err := w.run(i, func(int, vec) {}); errors.Is(err, errTooManySteps) {
			return nil, fmt.Errorf("walk: %d paths have more than %d points; ask for at most %d", n, maxPoints, i)
		} else if err != nil {
			return nil, err
		}
	}
	return paths, nil
}

// Track returns the coordinates of walker i, counted from 0, at the recorded
// times before it was lost. Its waits show as flat stretches.
func (r *Result) Track(i int) (x, y fpk.Series, err error) {
	if i < 0 || i >= len(r.fates) {
		return x, y, fmt.Errorf("walk: there is no walker %d; they are numbered from 0 to %d", i, len(r.fates)-1)
	}
	x.Name, y.Name = fmt.Sprintf("x of walker %d", i), fmt.Sprintf("y of walker %d", i)
	for k, t := range r.model.times[:r.fates[i].inside] {
		p := r.positions[k*len(r.fates)+i]
		x.T, x.Values = append(x.T, t), append(x.Values, p.X)
		y.T, y.Values = append(y.T, t), append(y.Values, p.Y)
	}
	return x, y, nil
}
