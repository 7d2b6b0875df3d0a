package forcing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// Break is a time at which a function is not smooth: it changes there like
// |t - Time|^Power, where Power is 0 for a jump and about 1 for a kink.
type Break struct{ Time, Power float64 }

const (
	maxCandidates = 16
	// Differences below this share of a function's size may be its own noise.
	noise = 1e-9
	// A break's power is measured over so many halvings, and needs at least
	// leastHalvings before it is lost in the noise.
	powerHalvings, leastHalvings, maxHalvings = 12, 8, 30
)

// Breaks returns the strongest breaks in [from, to], up to a power of about 1, in
// the order of time. It looks at the given points and, at first, at the ends of
// so many equal intervals; a pulse within one of those may be missed.
//
// A fourth difference with spacing h is of the order h^Power at a break and h⁴
// elsewhere, so each peak of the differences is followed as h halves.
func (f Function) Breaks(ctx context.Context, points []mesh.Point, from, to float64, intervals int) (breaks []Break) {
	if f.Uniform {
		points = points[:1]
	}
	s := scan{f, points, from, to}
	h := (to - from) / float64(intervals)
	sizes, scale := s.differences(ctx, from, h, intervals-3)
	var peaks []int
	for i, size := range sizes {
		if size > noise*scale && size == slices.Max(sizes[max(i-2, 0):min(i+3, len(sizes))]) {
			peaks = append(peaks, i)
		}
	}
	slices.SortStableFunc(peaks, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for _, i := range peaks[:min(len(peaks), maxCandidates)] {
		b, found := s.follow(ctx, from+float64(i+2)*h, h, noise*scale)
		if found && !slices.ContainsFunc(breaks, func(c Break) bool { return math.Abs(c.Time-b.Time) < h/8 }) {
			breaks = append(breaks, b)
		}
	}
	slices.SortFunc(breaks, func(a, b Break) int { return cmp.Compare(a.Time, b.Time) })
	return breaks
}

type scan struct {
	Function
	points   []mesh.Point
	from, to float64
}

// differences returns the sizes of n fourth differences, of which the first
// begins at start, and the greatest size of the function itself.
func (s scan) differences(ctx context.Context, start, h float64, n int) (sizes []float64, scale float64) {
	sizes = make([]float64, n)
	recent := make([][5]float64, len(s.points))
	for i := 0; i < n+4 && ctx.Err() == nil; i++ {
		t, size := min(start+float64(i)*h, s.to), 0.0
		if s.to-t < h/1024 { // rounding must not hide a jump at the very end
			t = s.to
		}
		for k, p := range s.points {
			v := &recent[k]
			*v = [5]float64{v[1], v[2], v[3], v[4], s.At(p.X, p.Y, t)}
			if size += math.Abs(v[4]); i >= 4 {
				sizes[i-4] += math.Abs(v[0] + v[4] - 4*(v[1]+v[3]) + 6*v[2])
			}
		}
		scale = max(scale, size)
	}
	return sizes, scale
}

// follow closes in on a peak of the differences, and reports whether it is a break.
func (s scan) follow(ctx context.Context, t, h, floor float64) (b Break, found bool) {
	const reach = 7       // in spacings, to either side
	var history []float64 // sums, which depend less than peaks on where the samples fall
	for len(history) < maxHalvings {
		h /= 2
		start := max(s.from, min(t-reach*h, s.to-2*reach*h))
		sizes, _ := s.differences(ctx, start, h, 2*reach-3)
		peak, sum := slices.Max(sizes), 0.0
		if !(peak > floor) {
			break
		}
		for _, size := range sizes {
			sum += size
		}
		t, history = start+float64(slices.Index(sizes, peak)+2)*h, append(history, sum)
	}
	last := len(history) - 1
	if last < leastHalvings || history[last-2] > 16*history[last] { // steep, but smooth in the end
		return b, false
	}
	halvings := min(last, powerHalvings)
	b = Break{t, math.Log2(history[last-halvings]/history[last]) / float64(halvings)}
	if t-s.from < 5*h {
		b.Time = s.from
	} else if s.to-t < 5*h {
		b.Time = s.to
	}
	// What has stayed just above the floor all the way is noise.
	return b, b.Power < 1.15 && history[0] > 1000*floor
}
