package frac

import (
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/internal/util/float"
)

// maxIntegralOrder keeps Γ(order) and the kernel within the range of a float64.
const maxIntegralOrder = 100

// Integral returns the fractional integral I^order f at t, for an order from 0
// to 100. Order 0 gives f(t) and order 1 the ordinary integral from 0 to t.
//
// f may have kinks and jumps, and may be unbounded at 0 as long as it is
// integrable: it is called in (0, t] only, unless t is 0. The quadrature adapts,
// and its error is usually below 1e-12 of the integral of |f|. If its estimate
// stays above 1e-8 of that, the result is an error. Like any quadrature, it can
// miss a pulse much narrower than t/100.
//
// At t = 0 the result is the limit from the right, as for [Caputo].
func Integral(order float64, f func(t float64) float64, t float64) (float64, error) {
	if err := checkOrder(order, maxIntegralOrder); err != nil {
		return 0, err
	}
	if t == 0 && f != nil && order > 0 && float.Finite(f(0)) {
		return 0, nil
	}
	return differintegral(order, f, t, 0)
}

// RiemannLiouville returns the Riemann-Liouville derivative of f at t, for
// an order from 0 to 1. Order 1 gives the ordinary derivative from the left.
//
// It needs only values of f, on the terms of [Integral], and f must be smooth
// just to the left of t. The error is usually below 1e-11 of |f| / t^order.
//
// At t = 0 the result is the limit from the right, as for [Caputo]. For an order
// between 0 and 1 that is infinite, and so an error, unless f(0) is 0.
func RiemannLiouville(order float64, f func(t float64) float64, t float64) (float64, error) {
	if err := checkOrder(order, 1); err != nil {
		return 0, err
	}
	if t == 0 && f != nil && order > 0 {
		if start := f(0); order == 1 && float.Finite(start) {
			return limitAtZero(-1, f, start)
		} else if start != 0 && float.Finite(start) {
			return 0, fmt.Errorf("frac: f(0) is %v and not 0, so the Riemann-Liouville derivative is infinite at t = 0; use t > 0, or Caputo", start)
		}
	}
	return differintegral(-order, f, t, 0)
}

// Caputo returns the Caputo derivative of f at t, for an order from 0 to 1:
// the [RiemannLiouville] derivative of f - f(0). f(0) must be finite, but f'
// may be unbounded there, as it is for solutions of fractional equations.
//
// At t = 0 the result is the limit from the right: 0 for a smooth f and an order
// below 1, f'(0) for order 1, and c Γ(1+order) if f - f(0) begins as c t^order.
// It is extrapolated, usually to 7 digits or more, from values of f below t = 1,
// or from later ones if f changes very slowly. An infinite limit is an error, and
// so is one that cannot be found. Two terms of f whose powers differ by less than
// 0.001 may be taken for one.
func Caputo(order float64, f func(t float64) float64, t float64) (float64, error) {
	if err := checkOrder(order, 1); err != nil {
		return 0, err
	}
	if f == nil {
		return 0, errNoFunction
	}
	start := f(0)
	if !float.Finite(start) {
		return 0, fmt.Errorf("frac: f(0) is %v; the Caputo derivative needs a finite value there, RiemannLiouville does not", start)
	}
	return differintegral(-order, f, t, start)
}

var (
	errNoFunction    = errors.New("frac: the function is nil")
	errNotIntegrable = errors.New("frac: f is not integrable at 0; it must grow more slowly than 1/t there")
)

func checkOrder(order, most float64) error {
	if !(order >= 0 && order <= most) {
		return fmt.Errorf("frac: the order is %v; it must be from 0 to %v", order, most)
	}
	return nil
}

// differintegral returns I^nu (f - start) at t. For nu < 0 that is a derivative,
// and the integral is its finite part. With time scaled to [0, 1] it has three
// pieces: beside 1, where the kernel is singular; beside 0, where f may be; and
// a regular one between.
func differintegral(nu float64, f func(float64) float64, t, start float64) (float64, error) {
	if f == nil {
		return 0, errNoFunction
	}
	if t == 0 && (nu != 0 || !float.Finite(f(0))) {
		return limitAtZero(nu, f, start)
	}
	if !(t == 0 || t >= 1e-250 && float.Finite(t)) {
		return 0, fmt.Errorf("frac: t is %v; it must be 0, or positive (at least 1e-250) and finite", t)
	}
	var failure error
	value := func(at float64) float64 {
		v := f(at)
		if float.Finite(v) {
			return v
		}
		if failure == nil {
			failure = fmt.Errorf("frac: f(%v) is %v; f must be finite on (0, %v]", at, v, t)
		}
		return 0
	}
	if nu == 0 {
		v := value(t)
		return v - start, failure
	}

	// A derivative is taken of f - f(t), which tames the kernel, and of a constant.
	justBefore := math.Nextafter(t, 0)
	level := 0.0
	if nu < 0 {
		level = value(justBefore)
	}
	g := func(s float64) float64 { return value(min(s*t, justBefore)) - level }
	q := quadrature{floor: max(math.Abs(level), math.Abs(start))}
	q.addKnown((level-start)*reciprocalGamma(sum(1, nu)), 0)

	width := q.addLastPiece(nu, g)
	if scale := reciprocalGamma(wide{hi: nu}); scale != 0 {
		for r := width; r < 0.5; r *= 2 {
			q.add(func(r float64) float64 { return scale * math.Pow(r, nu-1) * g(1-r) }, r, 2*r)
		}
		integrable := q.addFirstPiece(max(-600, -680-math.Log(t)), func(log float64) float64 {
			s := math.Exp(log)
			return scale * math.Pow(1-s, nu-1) * (s * g(s))
		})
		if !integrable && failure == nil {
			failure = errNotIntegrable
		}
	}
	if failure != nil {
		return 0, failure
	}
	total, relative := q.refine()
	if failure != nil {
		return 0, failure
	}
	if !(relative <= 1e-8) {
		return 0, fmt.Errorf("frac: the quadrature at t = %v reached only a relative error of %.0e; f is noisy, oscillates too fast, or is too singular at 0, at t or between", t, relative)
	}
	if total == 0 {
		return 0, nil
	}
	half := math.Pow(t, nu/2)
	return total * half * half, nil
}

// addLastPiece adds I^nu g over [1-width, 1], exactly for the polynomial that
// interpolates g, and returns the width at which that was most accurate.
func (q *quadrature) addLastPiece(nu float64, g func(float64) float64) (width float64) {
	// On an interval of length 1, I^nu of the Legendre polynomial P_n at the
	// right end is (1-ν)(2-ν)...(n-ν) / Γ(n+1+ν).
	var moments [degree + 1]float64
	rising, largest := 1.0, 0.0
	for n := range moments {
		moments[n] = rising * reciprocalGamma(sum(float64(n+1), nu))
		rising *= float64(n+1) - nu
		largest = max(largest, math.Abs(moments[n]))
	}
	best, bestError, bestSize := 0.0, math.Inf(1), 0.0
	for w := 0.5; w > 1e-14; w /= 2 {
		c := legendreSeries(g, 1-w, 1)
		value, size := 0.0, 0.0
		for n, m := range moments {
			value += m * c[n]
			size += math.Abs(c[n])
		}
		scale := math.Pow(w, nu)
		rounding := 1e-15 * (size + q.floor)
		if estimate := scale * largest * max(c.tail(), rounding); estimate < bestError || width == 0 {
			width, best, bestError, bestSize = w, scale*value, estimate, size*min(scale, 1)*min(largest, 1)
		}
		if c.tail() <= 20*rounding {
			break
		}
	}
	q.addKnown(best, bestError)
	q.floor += bestSize
	return width
}

// addFirstPiece adds the integral of h(log s) from s = 0 to 1/2. A power of s is
// an exponential in log s, which gives what lies below the lowest log s sampled.
// It reports whether h decays there.
func (q *quadrature) addFirstPiece(lowest float64, h func(float64) float64) bool {
	log := -math.Ln2
	for log > lowest {
		next := max(2*log, log-100, lowest)
		q.add(h, next, log)
		log = next
		if _, size, _ := q.totals(); log < -40 && math.Abs(h(log)) <= 1e-18*size {
			return true
		}
	}
	const span = 10
	last, before, earlier := h(log), h(log+span), h(log+2*span)
	rate, earlierRate := math.Log(before/last)/span, math.Log(earlier/before)/span
	if !(rate > 1e-6) {
		return false
	}
	q.addKnown(last/rate, math.Abs(last/rate*(earlierRate/rate-1))/min(1, rate*span))
	return true
}
