package frac

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/internal/util/float"
	"gonum.org/v1/gonum/dsp/fourier"
)

// DiscreteIntegral returns the convolution quadrature of [Integral] at every
// time level, given values[j] = φ(jτ):
//
//	result[n] = τ^order Σ w[n-j] values[j],  j = 0, ..., n,
//
// with w = Weights(-order, n). It is first-order accurate at a fixed t > 0. For
// a φ that is unbounded at 0, pass 0 as values[0].
//
// The cost for N values grows as N log² N, and result[n] is not touched even by
// the rounding errors of later values.
func DiscreteIntegral(order, tau float64, values []float64) ([]float64, error) {
	if err := checkOrder(order, 10); err != nil {
		return nil, err
	}
	return discrete(-order, tau, values, 0)
}

// DiscreteRiemannLiouville returns the convolution quadrature of
// [RiemannLiouville]: the sum of [DiscreteIntegral] with -order for order, and
// its exact inverse. Order 1 gives backward differences.
func DiscreteRiemannLiouville(order, tau float64, values []float64) ([]float64, error) {
	if err := checkOrder(order, 1); err != nil {
		return nil, err
	}
	return discrete(order, tau, values, 0)
}

// DiscreteCaputo returns the convolution quadrature of [Caputo]:
// [DiscreteRiemannLiouville] of values[j] - values[0]. It is the time derivative
// of the solver's backward Euler scheme.
func DiscreteCaputo(order, tau float64, values []float64) ([]float64, error) {
	if err := checkOrder(order, 1); err != nil {
		return nil, err
	}
	start := 0.0
	if len(values) > 0 {
		start = values[0]
	}
	return discrete(order, tau, values, start)
}

func discrete(order, tau float64, values []float64, start float64) ([]float64, error) {
	if !(tau > 0 && float.Finite(tau)) {
		return nil, fmt.Errorf("frac: the step tau is %v; it must be positive and finite", tau)
	}
	if len(values) > maxWeights {
		return nil, fmt.Errorf("frac: there are %d values; the limit is %d", len(values), maxWeights)
	}
	x := make([]float64, len(values))
	for j, v := range values {
		if !float.Finite(v) {
			return nil, fmt.Errorf("frac: values[%d] is %v; every value must be finite", j, v)
		}
		x[j] = v - start
	}
	y := convolve(Weights(order, len(x)), x)
	scale := math.Pow(tau, -order)
	for n := range y {
		if y[n] *= scale; !float.Finite(y[n]) {
			return nil, fmt.Errorf("frac: the result overflows at index %d; scale the values or tau", n)
		}
	}
	return y, nil
}

// convolve returns y[n] = Σ w[n-j] x[j] for n < len(x) <= len(w).
//
// The first weights are applied directly. Those from B to 2B, for B doubling,
// meet x in blocks of B through the FFT. One FFT of everything would spread the
// rounding error of the largest weight and value over all results.
func convolve(w, x []float64) []float64 {
	const direct = 128
	y := make([]float64, len(x))
	for n := range y {
		total := 0.0
		for j := min(n, direct-1); j >= 0; j-- {
			total += w[j] * x[n-j]
		}
		y[n] = total
	}
	for size := direct; size < len(x); size *= 2 {
		fft := fourier.NewFFT(2 * size)
		buffer := make([]float64, 2*size)
		transform := func(dst []complex128, from []float64) []complex128 {
			clear(buffer)
			copy(buffer[:size], from)
			return fft.Coefficients(dst, buffer)
		}
		kernel := transform(nil, w[size:])
		var spectrum []complex128
		for lo := 0; lo+size < len(x); lo += size {
			spectrum = transform(spectrum, x[lo:])
			for k := range spectrum {
				spectrum[k] *= kernel[k]
			}
			fft.Sequence(buffer, spectrum)
			for k, v := range buffer[:min(2*size-1, len(x)-lo-size)] {
				y[lo+size+k] += v / float64(2*size)
			}
		}
	}
	return y
}
