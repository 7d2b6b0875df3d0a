package frac

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/internal/util/float"
)

// limitAtZero returns the limit of I^nu (f - start) as t goes to 0. If f - start
// begins as c t^p, that is 0 for p > -nu and c Γ(1+p) for p = -nu, and for a
// smaller p there is none. Both p and c are extrapolated from values of f.
func limitAtZero(nu float64, f func(float64) float64, start float64) (float64, error) {
	t, d, err := approach(f, start)
	if len(d) == 0 {
		return 0, err
	}
	powers, quotients := make([]float64, len(d)-1), make([]float64, len(d))
	for k := range d {
		if quotients[k] = d[k] * math.Pow(t[k], nu); k > 0 {
			powers[k-1] = math.Log2(d[k-1] / d[k])
		}
	}
	// Each d is rounded as its f is. Neighbours often round alike, so that does not show.
	rounding := func(k int) float64 { return 1e-16 * math.Abs((start+d[k])/d[k]) }
	p, pError := extrapolate(powers, func(k int) float64 { return rounding(k + 1) })
	c, cError := extrapolate(quotients, func(k int) float64 { return rounding(k) * math.Abs(quotients[k]) })
	lastPower, last := powers[len(powers)-1], math.Abs(quotients[len(d)-1])
	margin := max(100*pError, 1e-6)
	hasPower := pError < 1e-3 && math.Abs(p-lastPower) < 0.25
	converges := nears(quotients, c)
	hasFactor := converges && cError <= 1e-6*math.Abs(c) && math.Abs(c) > 1e-6*last
	// A power very close to -nu shows best in p, and a small c beside a large
	// term of nearly its order shows only in the quotients.
	if hasPower && math.Abs(p+nu) > margin && math.Abs(c) > 0.99*last && math.Abs(c) < 1.01*last {
		hasFactor = false
	}
	// Quotients that have yet to turn upward also extrapolate to 0, but p shows that they will.
	fades := converges && math.Abs(c)+cError < 1e-4*last && !(hasPower && p+nu < -3*pError-1e-6)
	switch {
	case nu > 0 && hasPower && p < -1+margin:
		return 0, errNotIntegrable
	case hasFactor:
		return c * math.Gamma(1-nu), nil
	case hasPower && p+nu > margin, fades:
		return 0, nil
	case !hasPower && lastPower > 1.5: // too steep to leave the samples that an extrapolation needs
		return 0, nil
	case hasPower && p+nu < -margin && math.Abs(p+nu+1) > margin: // the derivative of t^(-nu-1) is 0
		return 0, fmt.Errorf("frac: the result is infinite at t = 0: f changes like t^%.4g there, and a finite limit needs a power of at least %v; use t > 0", math.Round(p*1e6)/1e6+0, -nu)
	}
	return 0, errNoLimit
}

// nears reports whether the last terms of s close in on the limit, to within
// their noise. An extrapolation also finds the point that a sequence runs away
// from, or swings about.
func nears(s []float64, limit float64) bool {
	last := s[max(0, len(s)-8):]
	for k, v := range last {
		for _, later := range last[k+1:] {
			if !(math.Abs(later-limit) <= math.Abs(v-limit)+1e-4*math.Abs(later)) {
				return false
			}
		}
	}
	return true
}

var errNoLimit = errors.New("frac: no limit could be found at t = 0: f is noisy there, oscillates, or is not a sum of powers of t; use t > 0")

// approach samples d = f - start at times that halve, for as long as d stands
// well above its rounding error. That error is measured, since cancellation
// within f, as in exp(t) - 1 - t, does not show in its size. There are two samples
// or more, or none if f is constant near 0.
func approach(f func(float64) float64, start float64) (t, d []float64, err error) {
	const (
		first     = 0.7310585786300049 // so that no sample meets a kink at a round time
		clean     = 1e-7               // the relative noise below which the samples begin
		drowned   = 1e-5               // and above which they end
		slowScale = 1e15
	)
	at := first
	for ; at < slowScale; at *= 2 { // f may change very slowly
		if change := math.Abs(f(at) - start); !(change > 0 && change < 1e-3*math.Abs(start)) {
			break
		}
	}
	for ; at > 1e-250; at /= 2 {
		value := f(at)
		change := value - start
		if change == 0 && f(at/2) == start {
			t, d, err = t[:0], d[:0], nil
			continue
		}
		noise := (roughness(f, at) + 1e-16*math.Abs(value) + 1e-300) / math.Abs(change)
		switch {
		case noise <= clean || len(d) > 0 && noise <= drowned || len(d) == 1 && float.Finite(noise):
			t, d = append(t, at), append(d, change)
		case len(d) > 1:
			return t, d, nil
		case !(math.Abs(change) <= clean*math.Abs(start)):
			t, d, err = t[:0], d[:0], errNoLimit
		}
	}
	if len(d) > 1 {
		return t, d, nil
	}
	return nil, nil, err
}

// roughness estimates the noise in f just below t, by fourth differences.
func roughness(f func(float64) float64, t float64) (noise float64) {
	var v [7]float64
	for i := range v {
		v[i] = f(t * (1 - 1e-3*float64(i)))
	}
	for i := range len(v) - 4 {
		noise = max(noise, math.Abs(v[i]+v[i+4]-4*(v[i+1]+v[i+3])+6*v[i+2])/8)
	}
	return noise
}

// extrapolate returns the limit of a constant plus a few geometric sequences, and
// an estimate of its error. Late terms are the noisiest and early ones the
// furthest from the limit, so it tries many stretches, from the last backward,
// and takes a better result if that agrees with what the later terms gave.
func extrapolate(s []float64, noise func(k int) float64) (limit, estimate float64) {
	const shifts = 4
	limit, estimate = math.NaN(), math.Inf(1)
	for end := len(s) - 1; end >= 0 && estimate > 1e-14*math.Abs(s[len(s)-1]); end -= 1 + len(s)/16 {
		before, allowed := limit, 100*estimate
		for stride := 1; (shifts+1)*stride <= end; stride *= 2 {
			var terms []float64
			for i := max(end%stride, end-(shifts+11)*stride); i <= end; i += stride {
				terms = append(terms, s[i])
			}
			value, spread := wynn(terms, shifts)
			if spread = max(spread, noise(end)); spread < estimate && !(math.Abs(value-before) > allowed) {
				limit, estimate = value, spread
			}
		}
	}
	return limit, estimate
}

// wynn applies the epsilon algorithm, and returns the last entry of the column
// whose last few agree best, with their spread. It overwrites its argument.
func wynn(column []float64, few int) (limit, spread float64) {
	limit, spread = math.NaN(), math.Inf(1)
	before := make([]float64, len(column))
	for k := 0; len(column) >= few; k++ {
		n := len(column) - 1
		if k%2 == 0 {
			width := 0.0
			for _, v := range column[n+1-few:] {
				width = max(width, math.Abs(v-column[n]))
			}
			if width < spread {
				limit, spread = column[n], width
			}
		}
		for i := range n {
			before[i] = before[i+1] + 1/(column[i+1]-column[i])
		}
		column, before = before[:n], column
	}
	return limit, spread
}
