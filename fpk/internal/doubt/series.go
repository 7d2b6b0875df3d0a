package doubt

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk/internal/curve"
)

// Curve is a quantity at ascending times.
type Curve struct{ T, Values []float64 }

// On returns the curve at other times, by straight lines between its own.
func (c Curve) On(times []float64) Curve {
	values, k := make([]float64, len(times)), 0
	for n, t := range times {
		for k < len(c.T)-1 && c.T[k] < t*(1-1e-13) {
			k++
		}
		if values[n] = c.Values[k]; k > 0 && c.T[k] > t*(1+1e-13) {
			values[n] += (c.T[k] - t) / (c.T[k] - c.T[k-1]) * (c.Values[k-1] - c.Values[k])
		}
	}
	return Curve{times, values}
}

// Scale tells a small value from a zero.
type Scale struct {
	Natural float64 // the size that the quantity could have
	Signed  bool    // it may be zero by symmetry
}

const (
	// Errors are relative to no less than this fraction of the natural size.
	negligible = 1e-6
	// The same for a quantity that is zero throughout but for the errors of the mesh.
	symmetric = 1e-2
	// A peak between two levels counts if it is this far beyond both, relatively.
	hidden = 0.1
)

// Errors returns the error of each value, relative to the truth's envelope. The
// truth may have more times, and a peak that it shows between two values counts
// against the later. A NaN has no error.
func Errors(c, truth Curve, scale Scale) []float64 {
	right, errors := truth.On(c.T).Values, make([]float64, len(c.T))
	for n, v := range c.Values {
		if e := math.Abs(v - right[n]); e > 0 {
			errors[n] = e
		}
	}
	floor := negligible * scale.Natural
	if noise := slices.Max(errors); scale.Signed && min(curve.Peak(c.Values), curve.Peak(right)) <= 1.5*noise {
		floor = symmetric * scale.Natural
	}
	sizes := Curve{truth.T, envelope(truth)}.On(c.T).Values
	k := 0
	for n := range errors {
		size := floor
		if sizes[n] > size {
			size = sizes[n]
		}
		if errors[n] > 0 {
			errors[n] /= size
		}
		for ; k < len(truth.T) && truth.T[k] < c.T[n]; k++ {
			if n == 0 {
				continue
			}
			v := truth.Values[k]
			beyond := max(v-max(right[n-1], right[n]), min(right[n-1], right[n])-v) / max(size, math.Abs(v), math.Abs(right[n-1]))
			if beyond > hidden {
				errors[n] = max(errors[n], beyond)
			}
		}
	}
	return errors
}

// envelope returns the size of a curve at each time. That is its absolute value
// where it rises or decays, so a value that has become small must still be right.
// Between two peaks, as where it changes sign, it is the lower of them.
func envelope(c Curve) []float64 {
	last := len(c.T) - 1
	window := (c.T[last] - c.T[0]) / 8
	sizes, mirrored := make([]float64, len(c.T)), make([]float64, len(c.T))
	crossed := -1 // the last change of sign
	for n, v := range c.Values {
		if !math.IsNaN(v) {
			sizes[n] = math.Abs(v)
		}
		if mirrored[last-n] = -c.T[n]; n > 0 && v*c.Values[n-1] < 0 {
			crossed = n
		}
	}
	before := runningMax(c.T, sizes, window)
	slices.Reverse(sizes)
	after := runningMax(mirrored, sizes, window)
	for n := range sizes {
		// The end may cut off the peak that would follow.
		if sizes[n] = before[n]; crossed < 0 || c.T[n] < c.T[last]-window || c.T[crossed] < c.T[last]-2*window {
			sizes[n] = min(before[n], after[last-n])
		}
	}
	if last >= 2 && sizes[last-2] > sizes[last-1] { // a curve that falls straight to zero there
		sizes[last] = max(sizes[last], sizes[last-1]*(sizes[last-1]/sizes[last-2]))
	}
	return sizes
}

// runningMax returns the largest value within the window up to each time.
func runningMax(times, values []float64, window float64) []float64 {
	peaks := make([]float64, len(values))
	var rivals []int // in descending order of their values
	for n, v := range values {
		for len(rivals) > 0 && values[rivals[len(rivals)-1]] <= v {
			rivals = rivals[:len(rivals)-1]
		}
		for rivals = append(rivals, n); rivals[0] < n-1 && times[rivals[0]] < times[n]-window; {
			rivals = rivals[1:]
		}
		peaks[n] = values[rivals[0]]
	}
	return peaks
}

// Stretch is a closed interval of time.
type Stretch struct{ From, To float64 }

// Verdict is the warning for a series, if it needs one, and the times in doubt.
type Verdict struct {
	Warning   string
	Stretches []Stretch
}

// OfSeries judges the relative errors of a series. The function cause explains
// those of the worst level and of the last in doubt.
func OfSeries(name string, times, errors []float64, cause func(worst, last int) Cause) (v Verdict) {
	first, end, count := -1, 0, 0
	for n, e := range errors {
		if e < Threshold {
			continue
		}
		if first < 0 {
			first = n
		}
		if count > 0 && end == n {
			v.Stretches[len(v.Stretches)-1].To = times[n]
		} else {
			v.Stretches = append(v.Stretches, Stretch{times[n], times[n]})
		}
		end, count = n+1, count+1
	}
	if count == 0 {
		return v
	}
	last, worst, why := len(times)-1, Size(slices.Max(errors)), cause(slices.Index(errors, slices.Max(errors)), end-1)
	if !strings.HasPrefix(name, "u(") {
		name = "The " + name
	}
	name = strings.Replace(name, "The escaped", "The mass escaped", 1)
	if early := times[last] / 5; first <= 3 && end <= last && (end <= 4 || times[end-1] <= early) {
		v.Warning = fmt.Sprintf("%s is up to %s off until t = %.3g; for those times, %s.", name, worst, times[end-1], why.remedy())
		if times[end-1] == 0 {
			v.Warning = fmt.Sprintf("%s is %s off at t = 0; for that, %s.", name, worst, why.remedy())
		}
		return v
	}
	when := v.describe()
	switch atEnd := errors[last]; {
	case end <= last:
		v.Warning = fmt.Sprintf("%s is up to %s off %s%s", name, worst, when, why.reason())
	case count == 1:
		v.Warning = fmt.Sprintf("%s is about %s off %s%s", name, worst, when, why.reason())
	case Size(atEnd) == worst:
		v.Warning = fmt.Sprintf("%s is about %s off at the end, and in doubt %s%s", name, worst, when, why.reason())
	default:
		v.Warning = fmt.Sprintf("%s is about %s off at the end, and up to %s %s%s", name, Size(atEnd), worst, when, why.reason())
	}
	return v
}

// describe gives the times in doubt, with enough digits to tell them apart.
func (v Verdict) describe() string {
	from, to := v.Stretches[0].From, v.Stretches[len(v.Stretches)-1].To
	if from == to {
		return fmt.Sprintf("at t = %.3g", from)
	}
	digits := max(3, 2+int(math.Log10(to/(to-from))))
	text := fmt.Sprintf("from t = %.*g to %.*g", digits, from, digits, to)
	if len(v.Stretches) > 1 {
		return "at times " + text
	}
	return text
}
