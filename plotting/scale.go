package plotting

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// interval is a range of values. One with NaN ends is empty, or not set.
type interval struct{ lo, hi float64 }

func noInterval() interval { return interval{math.NaN(), math.NaN()} }

// drawable reports whether v has a place on an axis. The bounds leave room for
// margins and differences.
func drawable(v float64, log bool) bool { return math.Abs(v) <= 1e300 && (!log || v >= 1e-300) }

// include widens r to hold v.
func (r *interval) include(v float64) {
	if !(r.lo <= v) {
		r.lo = v
	}
	if !(r.hi >= v) {
		r.hi = v
	}
}

// cover widens r to hold s, which may be empty.
func (r *interval) cover(s interval) {
	if !math.IsNaN(s.lo) {
		r.include(s.lo)
		r.include(s.hi)
	}
}

// constant reports whether the ends differ by little more than round-off.
func (r interval) constant() bool {
	return r.hi-r.lo <= 1e-10*max(math.Abs(r.lo), math.Abs(r.hi))+1e-300
}

// usable returns r in order, with any end that cannot be drawn replaced, and
// with room between the ends.
func (r interval) usable(log bool) interval {
	switch lo, hi := drawable(r.lo, log), drawable(r.hi, log); {
	case !lo && !hi && log:
		return interval{1, 10}
	case !lo && !hi:
		return interval{0, 1}
	case !lo:
		r.lo = r.hi
	case !hi:
		r.hi = r.lo
	}
	r = interval{min(r.lo, r.hi), max(r.lo, r.hi)}
	switch {
	case log && r.hi <= r.lo*(1+1e-10):
		return interval{r.lo / 2, r.hi * 2}
	case log || !r.constant():
		return r
	case math.Abs(r.lo) < 1e-290:
		return interval{-1, 1}
	}
	return interval{r.lo - 0.1*math.Abs(r.lo), r.hi + 0.1*math.Abs(r.hi)}
}

// padded adds a fraction of r's length at each end.
func (r interval) padded(fraction float64, log bool) interval {
	r = r.usable(log)
	if log {
		factor := math.Exp(fraction * (math.Log(r.hi) - math.Log(r.lo)))
		return interval{max(r.lo/factor, 1e-300), min(r.hi*factor, 1e300)}
	}
	margin := fraction * (r.hi - r.lo)
	return interval{max(r.lo-margin, -1e300), min(r.hi+margin, 1e300)}
}

// limited returns r with the ends that the user has set.
func (r interval) limited(limits interval, log bool) interval {
	if drawable(limits.lo, log) {
		r = interval{limits.lo, max(r.hi, limits.lo)}
	}
	if drawable(limits.hi, log) {
		r.hi = limits.hi
		if !drawable(limits.lo, log) {
			r.lo = min(r.lo, r.hi)
		}
	}
	return r.usable(log)
}

// logScale is plot.LogScale without its panic at zero.
type logScale struct{}

func (logScale) Normalize(lo, hi, v float64) float64 {
	log := func(v float64) float64 { return math.Log(max(v, 1e-305)) }
	return (log(v) - log(lo)) / (log(hi) - log(lo))
}

func isLog(a *plot.Axis) bool {
	switch a.Scale.(type) {
	case logScale, plot.LogScale:
		return true
	}
	return false
}

// ticker marks an axis with at most about most labels.
type ticker struct {
	log  bool
	most int
}

func (t ticker) Ticks(lo, hi float64) []plot.Tick {
	r := interval{lo, hi}.usable(t.log)
	if t.log {
		return logTicks(r, max(t.most, 3))
	}
	return linearTicks(r, max(t.most, 2))
}

// linearTicks labels the multiples of 1, 2 or 5 times a power of ten.
func linearTicks(r interval, most int) []plot.Tick {
	// The step is digit * 10^power. Shrink it as long as the labels fit.
	digit, power := 1.0, int(math.Ceil(math.Log10(r.hi-r.lo)))
	reach := 5e-4 * (r.hi - r.lo) // a disc of chords falls just short of its radius
	multiples := func(digit float64, power int) (first, last float64) {
		step := digit * math.Pow10(power)
		return math.Ceil((r.lo - reach) / step), math.Floor((r.hi + reach) / step)
	}
	for {
		d, p := math.Floor(digit/2), power
		if digit == 1 {
			d, p = 5, power-1
		}
		first, last := multiples(digit, power)
		if from, to := multiples(d, p); last > first && int(to-from) >= most {
			break
		}
		digit, power = d, p
	}
	first, last := multiples(digit, power)
	size := int(math.Floor(math.Log10(max(math.Abs(first), math.Abs(last))*digit))) + power
	var ticks []plot.Tick
	for k := first; k <= last; k++ {
		value := k * digit * math.Pow10(power)
		label := strconv.FormatFloat(value, 'f', max(0, -power), 64)
		switch {
		case k == 0:
			value, label = 0, "0"
		case size < -3 || size > 4:
			label = strconv.FormatFloat(k*digit*math.Pow10(power-size), 'f', size-power, 64) + "×" + powerOfTen(size)
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: minus(label)})
	}
	return ticks
}

// logTicks labels powers of ten; over a short range their multiples by 2 and 5
// too; and over a very short one, what a linear axis would.
func logTicks(r interval, most int) []plot.Tick {
	first, last := int(math.Ceil(math.Log10(r.lo)-1e-9)), int(math.Floor(math.Log10(r.hi)+1e-9))
	decades := last - first + 1
	stride := max(1, (decades+most-1)/most)
	for _, labelled := range []string{"1", "13", "125"} {
		var ticks []plot.Tick
		labels := 0
		for power := first - 1; power <= last; power++ {
			for digit := 1; digit <= 9; digit++ {
				t := plot.Tick{Value: float64(digit) * math.Pow10(power)}
				if t.Value < r.lo*(1-1e-9) || t.Value > r.hi*(1+1e-9) || digit > 1 && decades > 9 {
					continue
				}
				switch name := strconv.Itoa(digit); {
				case power%stride != 0 || !strings.Contains(labelled, name):
					if decades > 50 {
						continue
					}
				case labelled != "1" && r.lo > 5e-4 && r.hi < 1e4:
					t.Label = strconv.FormatFloat(t.Value, 'f', max(0, -power), 64)
				case digit == 1:
					t.Label = powerOfTen(power)
				default:
					t.Label = name + "×" + powerOfTen(power)
				}
				if t.Label != "" {
					labels++
				}
				ticks = append(ticks, t)
			}
		}
		if labels >= 4 || labels == 3 && labelled != "13" || decades >= 3 || decades == 2 && labels >= most {
			return ticks
		}
	}
	return linearTicks(r, min(most, 5))
}

func powerOfTen(n int) string { return "10^{" + minus(strconv.Itoa(n)) + "}" }

func minus(s string) string { return strings.ReplaceAll(s, "-", "−") }

// number writes v for a label, to three significant digits.
func number(v float64) string {
	mantissa, exponent, found := strings.Cut(strconv.FormatFloat(v, 'g', 3, 64), "e")
	if !found {
		return minus(mantissa)
	}
	n, _ := strconv.Atoi(exponent)
	return minus(mantissa) + "×" + powerOfTen(n)
}
