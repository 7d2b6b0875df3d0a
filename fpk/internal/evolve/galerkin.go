package evolve

import (
	"math"
	"sync"
)

// degree is the number of Legendre polynomials on each span of time.
const degree = 16

// legendre returns the orthonormal Legendre polynomials of [0, 1] at x, and
// their derivatives.
func legendre(x float64) (values, slopes [degree]float64) {
	previous, p, slope := 0.0, 1.0, 0.0
	for k := range degree {
		n := float64(k)
		root := math.Sqrt(2*n + 1)
		values[k], slopes[k] = root*p, 2*root*slope
		slope = (n+1)*p + (2*x-1)*slope
		previous, p = p, ((2*n+1)*(2*x-1)*p-n*previous)/(n+1)
	}
	return values, slopes
}

// expansion is a Gauss rule on [0, 1] with the matrix that takes values at its
// nodes to Legendre coefficients.
type expansion struct {
	nodes  []timeNode
	matrix []float64 // degree × len(nodes)
}

func newExpansion(n int) expansion {
	e := expansion{gauss(n, 0, 1), make([]float64, degree*n)}
	for q, node := range e.nodes {
		values, _ := legendre(node.t)
		for k, v := range values {
			e.matrix[k*n+q] = node.weight * v
		}
	}
	return e
}

var (
	interpolation = sync.OnceValue(func() expansion { return newExpansion(degree) })
	projection    = sync.OnceValue(func() expansion { return newExpansion(2 * degree) })
)

// derivativeMatrix returns the integrals over [0, 1] of L_i times the
// Riemann-Liouville derivative of order α of L_k. The closed form follows from
// Parseval's identity and the Weber-Schafheitlin integral. At α = 1 it is the
// matrix of the upwind discontinuous Galerkin method.
func derivativeMatrix(alpha float64) (s [degree][degree]float64) {
	ratio := func(x float64) float64 { return math.Gamma((x+alpha)/2) / math.Gamma((x+2-alpha)/2) }
	for i := range degree {
		for k := range degree {
			s[i][k] = math.Pow(4, alpha-1) / math.Gamma(alpha) * math.Sqrt(float64((2*i+1)*(2*k+1))) *
				ratio(math.Abs(float64(i-k))) * ratio(float64(i+k+1))
			if i > k && (i-k)%2 == 1 {
				s[i][k] = -s[i][k]
			}
		}
	}
	return s
}

// The memory of the past is a sum of exponentials whose rates, in units of 1/T,
// are the powers of 2^(1/perOctave) from 2^slowest to 2^fastest. A span's length
// is T/2^level, so one table of moments serves every span and every α.
const (
	perOctave = 3
	slowest   = -52
	maxLevel  = 56
	fastest   = maxLevel + 56
	modes     = perOctave*(fastest-slowest) + 1
)

// momentTable holds x ∫ exp(-x r) L_k(r) dr over [0, 1], a row for each x from
// 2^(slowest-maxLevel) up, and exp(-x).
type momentTable struct{ x, decay, moments []float64 }

var moments = sync.OnceValue(func() (table momentTable) {
	for i := perOctave * (slowest - maxLevel); i <= perOctave*fastest; i++ {
		x := math.Exp2(float64(i) / perOctave)
		table.x, table.decay = append(table.x, x), append(table.decay, math.Exp(-x))
		for k := range degree {
			table.moments = append(table.moments, moment(k, x))
		}
	}
	return table
})

func moment(k int, x float64) float64 {
	n, sum, term := float64(k), 0.0, 1.0
	if x > 200 { // integrate by parts
		for j := 0.0; j <= n; j++ {
			sum += term
			term *= -(n + j + 1) * (n - j) / ((j + 1) * x)
		}
	} else { // the series of a modified spherical Bessel function
		for j := 1.0; term > 1e-17*sum; j++ {
			sum += term
			term *= x * x / (8 * j * (2*n + 2*j + 1))
		}
		sum *= x * math.Exp(-x/2)
		for j := 1.0; j <= n; j++ {
			sum *= x / (4*j + 2)
		}
	}
	return float64(1-k%2*2) * math.Sqrt(2*n+1) * sum
}
