package clock

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/vectors"
)

// spectrum writes the kernel of a memory as a sum of exponentials. A power of
// order a is sin(πa)/π times an integral over the rates x > 0 of a density, which
// the trapezoidal rule in log x takes to round-off.
type spectrum struct {
	top      float64 // the fastest rate
	spacing  float64 // in log x
	duration float64 // the longest time for which the sum must hold
	// The density behaves like x^(a-1), and like x^a below the knee, if that is not 0.
	knee    float64
	density func(order, x float64) float64
}

const (
	// The endless run of rates below slowRate/duration is replaced by its Gauss rule
	// of slowNodes points, which holds exp(-x t) to 1e-15.
	slowRate, slowNodes = 2, 7
	unit                = 1e-16 // of round-off
)

// weight returns the rule's weight at x for one power.
func (s spectrum) weight(p Power, x float64) float64 {
	return p.Weight * s.spacing * x * math.Sin(math.Pi*min(p.Order, 1-p.Order)) / math.Pi * s.density(p.Order, x)
}

// rule returns the rates and their weights.
func (s spectrum) rule(powers []Power) (rates, weights []float64) {
	if len(powers) == 0 {
		return nil, nil
	}
	var slow, slowWeights []float64
	for i, last := 0.0, false; !last; i++ {
		x, w := s.top*math.Exp(-s.spacing*i), 0.0
		last = x*s.duration < unit && (s.knee == 0 || x < unit*s.knee)
		for _, p := range powers {
			if last && s.knee == 0 { // with the geometric tail
				w += s.weight(p, x) / -math.Expm1(-s.spacing*p.Order)
			} else {
				w += s.weight(p, x)
			}
		}
		if x*s.duration > slowRate {
			rates, weights = append(rates, x), append(weights, w)
		} else {
			slow, slowWeights = append(slow, x*s.duration), append(slowWeights, w)
		}
	}
	slow, slowWeights = gaussRule(slow, slowWeights, slowNodes)
	for i, x := range slow {
		rates, weights = append(rates, x/s.duration), append(weights, slowWeights[i])
	}
	return rates, weights
}

// gaussRule returns the n-point Gauss rule of a positive discrete measure on [0, slowRate].
func gaussRule(x, w []float64, n int) (nodes, weights []float64) {
	// Lanczos gives the recurrence of the orthonormal polynomials.
	q := make([]float64, len(x))
	for i := range q {
		q[i] = math.Sqrt(w[i])
	}
	root := vectors.Normalize(q)
	basis, a, b := [][]float64{q}, make([]float64, n), make([]float64, n+1)
	for k := range n {
		next := make([]float64, len(x))
		for i := range next {
			next[i] = x[i] * basis[k][i]
		}
		a[k] = vectors.Orthogonalize(basis, next)[k]
		b[k+1] = vectors.Normalize(next)
		basis = append(basis, next)
	}
	// The sign changes along the recurrence count the nodes above a point.
	evaluate := func(x float64) (above int, squares float64) {
		previous, p := 0.0, 1.0
		for k := range n {
			squares += p * p
			previous, p = p, ((x-a[k])*p-b[k]*previous)/b[k+1]
			if (p < 0) != (previous < 0) {
				above++
			}
		}
		return above, squares
	}
	for k := range n {
		lo, hi := 0.0, float64(slowRate)
		for range 80 {
			if above, _ := evaluate((lo + hi) / 2); above > k {
				lo = (lo + hi) / 2
			} else {
				hi = (lo + hi) / 2
			}
		}
		_, squares := evaluate(hi)
		nodes, weights = append(nodes, hi), append(weights, root*root/squares)
	}
	return nodes, weights
}
