// Package curve reads a quantity between the times at which it is known.
package curve

import (
	"cmp"
	"math"
	"slices"

	"github.com/fpklab/fpklab/internal/util/float"
)

// Curve is a quantity at increasing times.
type Curve struct{ T, Values []float64 }

// Sorted returns the curve through points in any order. Those at one time give
// their mean. It shares the slices if they are in order already.
func Sorted(times, values []float64) Curve {
	n, increasing := min(len(times), len(values)), true
	for i := 0; i < n && increasing; i++ {
		increasing = float.Finite(times[i]) && (i == 0 || times[i] > times[i-1])
	}
	if increasing {
		return Curve{times[:n], values[:n]}
	}
	var order []int
	for i := range n {
		if float.Finite(times[i]) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(times[i], times[j]) })
	var c Curve
	count := 0.0
	for _, i := range order {
		if last := len(c.T) - 1; last >= 0 && c.T[last] == times[i] {
			count++
			c.Values[last] += (values[i] - c.Values[last]) / count
		} else {
			c.T, c.Values, count = append(c.T, times[i]), append(c.Values, values[i]), 1
		}
	}
	return c
}

// Peak returns the largest size of a finite value.
func Peak(values []float64) (peak float64) {
	for _, v := range values {
		if float.Finite(v) {
			peak = max(peak, math.Abs(v))
		}
	}
	return peak
}

// Place returns the first level at or after t, and whether t is that level. It
// is -1 if t is outside the curve by more than round-off.
func (c Curve) Place(t float64) (n int, exact bool) {
	last := len(c.T) - 1
	if last < 0 || !(t >= c.T[0]-1e-12*math.Abs(c.T[0]) && t <= c.T[last]+1e-12*math.Abs(c.T[last])) {
		return -1, false
	}
	return slices.BinarySearch(c.T, max(c.T[0], min(t, c.T[last])))
}

// At returns the value at t, and a generous estimate of its error. It is NaN
// outside the curve, and next to a value that is not finite.
//
// It blends the three cubics through the levels round t, so as to give the quintic
// where the curve is smooth and to shun a cubic that crosses a kink or a jump. The
// weights change smoothly with the values, which difference quotients need.
func (c Curve) At(t float64) (value, doubt float64) {
	n, exact := c.Place(t)
	switch {
	case exact:
		return c.Values[n], 0
	case n < 0 || !float.Finite(c.Values[n-1]+c.Values[n]):
		return math.NaN(), 0
	}
	lo, hi := n-1, n // the finite levels within reach
	for lo > max(n-4, 0) && float.Finite(c.Values[lo-1]) {
		lo--
	}
	for hi < min(n+3, len(c.T)-1) && float.Finite(c.Values[hi+1]) {
		hi++
	}
	w := window{n: hi - lo + 1, before: n - 1 - lo}
	unit, step := cmp.Or(Peak(c.Values[lo:hi+1]), 1), c.T[n]-c.T[n-1]
	for i := range w.n {
		w.x[i], w.y[i] = (c.T[lo+i]-c.T[n-1])/step, c.Values[lo+i]/unit
	}
	x := (t - c.T[n-1]) / step
	value, doubt = w.at(x)
	if w.monotone() { // then the curve stays between the interval's values
		middle, _ := w.at(0.5)
		a, b := w.y[w.before], w.y[w.before+1]
		doubt = max(doubt, middle-max(a, b), min(a, b)-middle)
		value = max(min(a, b), min(value, max(a, b)))
	}
	// Polynomials swing wildly between levels that are too few, so a straight line takes over.
	const unresolved = 0.03 // of the range of the values
	if spread := slices.Max(w.y[:w.n]) - slices.Min(w.y[:w.n]); doubt > 0 {
		value += (w.piece(w.before, 2).at(x) - value) / (1 + math.Pow(unresolved*spread/doubt, 4))
	}
	return unit * value, unit * doubt
}

// window is the levels round an interval, scaled so that this is [0, 1] and no
// value is above 1.
type window struct {
	x, y      [8]float64
	n, before int // level before is at 0
}

// monotone reports whether the values rise, or fall, in the interval and both its neighbours.
func (w *window) monotone() bool {
	if w.before == 0 || w.before+2 >= w.n {
		return false
	}
	y := w.y[w.before-1:]
	return (y[1]-y[0])*(y[2]-y[1]) > 0 && (y[2]-y[1])*(y[3]-y[2]) > 0
}

// piece is a polynomial of degree up to 3, in Newton's form.
type piece struct {
	x, c      [4]float64
	roughness float64 // from its second and third differences
}

func (w *window) piece(first, points int) (p piece) {
	copy(p.x[:], w.x[first:first+points])
	copy(p.c[:], w.y[first:first+points])
	for order := 1; order < points; order++ {
		for i := points - 1; i >= order; i-- {
			p.c[i] = (p.c[i] - p.c[i-1]) / (p.x[i] - p.x[i-order])
		}
	}
	bend := p.c[2] + p.c[3]*(1.5-p.x[0]-p.x[1]-p.x[2]) // in the middle of the interval
	p.roughness = bend*bend + 9*p.c[3]*p.c[3] + 1e-28
	return p
}

func (p piece) at(x float64) float64 {
	return p.c[0] + (x-p.x[0])*(p.c[1]+(x-p.x[1])*(p.c[2]+(x-p.x[2])*p.c[3]))
}

func (w *window) at(x float64) (value, doubt float64) {
	if w.n < 4 {
		value = w.piece(0, w.n).at(x)
		return value, math.Abs(value - w.piece(w.before, 2).at(x))
	}
	first, last := max(w.before-2, 0), min(w.before, w.n-4) // where the cubics start
	// Neville's recursion gives the shares with which they make one polynomial.
	shares := [3]float64{1}
	for points := last - first + 4; points > 4; points-- {
		var next [3]float64
		for k := range last - first + 5 - points {
			right := (x - w.x[first+k]) / (w.x[first+k+points-1] - w.x[first+k])
			next[k] += shares[k] * (1 - right)
			next[k+1] += shares[k] * right
		}
		shares = next
	}
	var values [3]float64
	total, smoothest := 0.0, math.Inf(1)
	for k := range last - first + 1 {
		p := w.piece(first+k, 4)
		values[k], smoothest = p.at(x), min(smoothest, math.Abs(p.c[3]))
		shares[k] /= p.roughness * p.roughness
		total, value = total+shares[k], value+shares[k]*values[k]
	}
	if value, doubt, ok := w.atKink(x, smoothest); ok {
		return value, doubt
	}
	if value /= total; first == last {
		return value, math.Abs(value - w.piece(min(w.before, w.n-3), 3).at(x))
	}
	for k, v := range values {
		doubt += shares[k] / total * math.Abs(v-value)
	}
	return value, doubt
}

// atKink continues the curve from both sides, if those meet within the interval, and
// their highest differences are far below the least of a cubic across it.
func (w *window) atKink(x, across float64) (value, doubt float64, ok bool) {
	const smoother = 5
	onLeft, onRight := w.before+1, w.n-w.before-1
	if onLeft < 3 || onRight < 3 {
		return 0, 0, false
	}
	left, right := w.piece(0, onLeft), w.piece(onLeft, onRight)
	atStart := left.at(0) - right.at(0)
	if smoother*max(math.Abs(left.c[onLeft-1]), math.Abs(right.c[onRight-1])) > across || atStart*(left.at(1)-right.at(1)) >= 0 {
		return 0, 0, false
	}
	if (left.at(x)-right.at(x))*atStart < 0 {
		left = right
	}
	return left.at(x), math.Abs(left.c[3]), true
}
