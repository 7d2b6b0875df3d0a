package scan

import (
	"cmp"
	"math"
	"slices"
)

// Event is a sudden change of the data, such as a jump or a narrow peak.
type Event struct {
	Time float64
	// Scale is the time over which the data are smooth there. It is 0 at a jump.
	Scale float64
}

const (
	maxEvents = 512       // for each density of times
	sudden    = 1.0 / 256 // the longest Scale, as a fraction of the time scanned
	faint     = 1e-7      // a change that does not count, relative to the largest value
)

// events looks at the evenly spaced rows from the first on. A track is not
// resolved where its fourth difference is as large as its second.
func (t *table) events(first int) []Event {
	duration := t.times[len(t.times)-1] - t.times[first]
	type suspect struct {
		row, track int
		size       float64
	}
	scale := 0.0
	for _, v := range t.values[first*t.n:] {
		scale = max(scale, math.Abs(v))
	}
	worst := make([]suspect, len(t.times))
	for k := first + 2; k < len(t.times)-2; k++ {
		a, b, c, d, e := t.row(k-2), t.row(k-1), t.row(k), t.row(k+1), t.row(k+2)
		for i := range c {
			before, here, after := a[i]-2*b[i]+c[i], b[i]-2*c[i]+d[i], c[i]-2*d[i]+e[i]
			fourth := math.Abs(before - 2*here + after)
			if fourth > faint*scale && fourth > worst[k].size && 2*fourth > max(math.Abs(before), math.Abs(here), math.Abs(after)) {
				worst[k] = suspect{k, i, fourth}
			}
		}
	}
	var peaks []suspect
	for k, s := range worst {
		if s.size > 0 && s.size >= worst[k-1].size && s.size >= worst[k+1].size {
			peaks = append(peaks, s)
		}
	}
	slices.SortStableFunc(peaks, func(a, b suspect) int { return cmp.Compare(b.size, a.size) })
	var events []Event
	for _, s := range peaks[:min(len(peaks), maxEvents)] {
		e := zoom(func(at float64) float64 { return t.read(s.track, at) }, t.times[s.row], t.times[s.row+1]-t.times[s.row])
		if e.Scale < min(sudden*duration, e.Time/64) { // a power of t is not sudden
			events = append(events, e)
		}
	}
	return events
}

// zoom closes in on the least straight part of f within half of middle, until f
// is nearly straight there.
func zoom(f func(float64) float64, middle, half float64) Event {
	v := [5]float64{0: f(middle - half), 2: f(middle), 4: f(middle + half)}
	largest := math.Abs(v[0] - 2*v[2] + v[4])
	for half > 0x1p-48*math.Abs(middle) && half > 1e-300 {
		half /= 2
		v[1], v[3] = f(middle-half), f(middle+half)
		at, bend := 2, 0.0
		for i := 1; i <= 3; i++ {
			if b := math.Abs(v[i-1] - 2*v[i] + v[i+1]); b > bend {
				at, bend = i, b
			}
		}
		middle, largest = middle+float64(at-2)*half, max(largest, bend)
		if !(bend > largest/16) {
			return Event{middle, half}
		}
		v[0], v[2], v[4] = v[at-1], v[at], v[at+1]
	}
	return Event{middle, 0}
}

// distinct sorts the events, and keeps one of those that were seen twice.
func distinct(events []Event) []Event {
	slices.SortFunc(events, func(a, b Event) int { return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Scale, b.Scale)) })
	return slices.CompactFunc(events, func(a, b Event) bool {
		return math.Abs(a.Time-b.Time) <= min(a.Scale, b.Scale)+0x1p-44*a.Time
	})
}
