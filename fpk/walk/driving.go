package walk

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// driving is a force that changes with time, and the steps that resolve it.
//
// A step takes the mean of the force at the physical times of its two ends. The
// waits between them are alike in law, which makes that of second order.
type driving struct {
	force     func(x, y, t float64) (fx, fy float64)
	end       float64
	strongest float64   // the greatest size that was seen
	durations []float64 // the longest step that starts in each of equal intervals of time
}

func (d *driving) at(p vec, t float64) (vec, error) {
	fx, fy := d.force(p.X, p.Y, t)
	if !float.Finite(fx*fx + fy*fy) {
		return vec{}, fmt.Errorf("walk: Driving is (%v, %v) at %v and t = %v; it must be finite", fx, fy, mesh.Point(p), t)
	}
	return vec{fx, fy}, nil
}

func (d *driving) longestStep(t float64) float64 {
	n := len(d.durations)
	return d.durations[min(int(t/d.end*float64(n)), n-1)]
}

// scattered returns the i-th of numbers that fill [0, 1) evenly, with no period.
func scattered(i int) float64 {
	_, fraction := math.Modf(float64(i) * math.Phi)
	return fraction
}

func newDriving(ctx context.Context, m *medium, patches []patch, waits *memory) (*driving, error) {
	d := &driving{force: m.problem.Driving, end: m.problem.T}
	steepest, points, err := d.surveySpace(ctx, m, patches)
	if err != nil {
		return nil, err
	}
	for n := 1 << 10; n <= 1<<16; n *= 8 {
		scales, resolved, err := d.timeScales(ctx, points, n)
		if err != nil {
			return nil, err
		}
		if resolved {
			for _, scale := range scales {
				d.durations = append(d.durations, driftChange*min(waits.ownTime(scale), 1/steepest))
			}
			return d, nil
		}
	}
	return nil, fmt.Errorf("walk: Driving swings more than some 5,000 times before T = %v, too fast to follow; shorten T, or give its average", d.end)
}

// surveySpace looks at each patch at times of its own. It returns the steepest
// slope, which then counts everywhere since it may travel, and points at which
// to watch the force: some all over, and those where it was strongest.
func (d *driving) surveySpace(ctx context.Context, m *medium, patches []patch) (steepest float64, points []vec, err error) {
	const looks, spread, strong = 8000, 96, 16
	type sample struct {
		at   vec
		size float64
	}
	samples := make([]sample, max(looks, len(patches)))
	for i := range samples {
		p, t := patches[i%len(patches)], d.end*scattered(i)
		here, err := d.at(p.centre(), t)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return 0, nil, err
		}
		samples[i] = sample{p.centre(), here.length()}
		for _, s := range m.crossings(p) {
			there, err := d.at(s[1], t)
			if err != nil {
				return 0, nil, err
			}
			steepest = max(steepest, there.minus(here).length()/s[1].minus(p.centre()).length())
		}
	}
	for i := range spread {
		points = append(points, patches[int(scattered(i)*float64(len(patches)))].centre())
	}
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(b.size, a.size) })
	for _, s := range samples[:strong] {
		points = append(points, s.at)
	}
	d.strongest = samples[0].size
	return steepest, points, nil
}

// timeScales returns for each of n intervals the time in which the force changes
// by half its range, or the distance to a place where that is shorter, and whether
// n intervals resolve the force.
func (d *driving) timeScales(ctx context.Context, points []vec, n int) (scales []float64, resolved bool, err error) {
	width := d.end / float64(n)
	times := make([]float64, n+1)
	for k := range times {
		times[k] = min(width*(float64(k)+scattered(k)/2), d.end) // no period hides between these
	}
	slopes, swing := make([]float64, n), 0.0
	for _, p := range points {
		var lo, hi, last vec
		for k, t := range times {
			f, err := d.at(p, t)
			if err != nil {
				return nil, false, err
			}
			if k == 0 {
				lo, hi = f, f
			} else {
				slopes[k-1] = max(slopes[k-1], f.minus(last).length()/(t-times[k-1]))
			}
			lo, hi, last = vec{min(lo.X, f.X), min(lo.Y, f.Y)}, vec{max(hi.X, f.X), max(hi.Y, f.Y)}, f
			d.strongest = max(d.strongest, f.length())
		}
		swing = max(swing, hi.minus(lo).length()/2)
		if err := ctx.Err(); err != nil {
			return nil, false, err
		}
	}
	swing = max(swing, 1e-6*d.strongest) // less is noise
	scales = make([]float64, n)
	ahead, fast := math.Inf(1), 0
	for k := n - 1; k >= 0; k-- {
		if ahead += width; slopes[k] > 0 {
			ahead = min(ahead, swing/slopes[k])
		}
		if scales[k] = ahead; ahead < 2*width {
			fast++
		}
	}
	for k := 1; k < n; k++ {
		scales[k] = min(scales[k], scales[k-1]+width)
	}
	return scales, fast < n/4, nil
}
