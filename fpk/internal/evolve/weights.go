package evolve

import (
	"math"

	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// incrementWeights returns b_0 to b_n: the coefficients of δ(ξ)^α / (1-ξ).
func incrementWeights(alpha float64, order, n int) []float64 {
	b := frac.Weights(alpha-1, n)
	if order == 1 {
		return b
	}
	// BDF2 has δ(ξ) = (1-ξ) (3/2) (1-ξ/3).
	out, scale := make([]float64, n+1), math.Pow(1.5, alpha)
	for j, w := range frac.Weights(alpha, min(n, 40)) {
		dense.Axpy(scale*w, b[:n+1-j], out[j:])
		scale /= 3
	}
	return out
}

// exponentials returns x and w with b_j = Σ w exp(-j x) for block < j ≤ steps.
// They come from the trapezoidal rule in log x for
//
//	b_j = sin(πα)/π ∫ exp(-j x) (e^x - 1)^(α-1) dx,
//
// where BDF2 has the further factor ((3 - e^x)/2)^α. The endless run of nodes
// below 2/steps is replaced by its Gauss rule.
func exponentials(alpha float64, order, steps int) (rates, weights []float64) {
	if alpha == 1 {
		return nil, nil
	}
	const spacing = 0.28
	scale, n := spacing*math.Sin(math.Pi*min(alpha, 1-alpha))/math.Pi, float64(steps)
	var slow, slowWeights []float64
	for i := 0.0; ; i++ {
		x := 1.05 * math.Exp(-spacing*i)
		w := scale * x * math.Pow(math.Expm1(x), alpha-1)
		if order == 2 {
			w *= math.Pow((3-math.Exp(x))/2, alpha)
		}
		if x*n > 2 {
			rates, weights = append(rates, x), append(weights, w)
			continue
		}
		slow, slowWeights = append(slow, x*n), append(slowWeights, w)
		if x*n < 1e-16 {
			slowWeights[len(slow)-1] /= -math.Expm1(-spacing * alpha) // the geometric tail
			break
		}
	}
	slow, slowWeights = gaussRule(slow, slowWeights, 7)
	for i, x := range slow {
		rates, weights = append(rates, x/n), append(weights, slowWeights[i])
	}
	return rates, weights
}

// gaussRule returns the n-point Gauss rule of a positive discrete measure on [0, 2].
func gaussRule(x, w []float64, n int) (nodes, weights []float64) {
	// Lanczos gives the recurrence of the orthonormal polynomials.
	q := make([]float64, len(x))
	for i := range q {
		q[i] = math.Sqrt(w[i])
	}
	root := normalize(q)
	basis, a, b := [][]float64{q}, make([]float64, n), make([]float64, n+1)
	for k := range n {
		next := make([]float64, len(x))
		for i := range next {
			next[i] = x[i] * basis[k][i]
		}
		a[k] = orthogonalize(basis, next)[k]
		b[k+1] = normalize(next)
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
		lo, hi := 0.0, 2.0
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
