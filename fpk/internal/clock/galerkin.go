package clock

import (
	"math"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/polynomial"
)

// Degree is the number of Legendre polynomials on each span of time.
const Degree = 16

// legendre returns the orthonormal Legendre polynomials of [0, 1] at x.
func legendre(x float64) (values [Degree]float64) {
	polynomial.Orthonormal(x, values[:])
	return values
}

// Expansion is a Gauss rule on [0, 1] with the matrix that takes values at its
// nodes to Legendre coefficients.
type Expansion struct {
	Nodes  []Node
	Matrix []float64
}

// Interpolation returns the Expansion with Degree nodes.
var Interpolation = sync.OnceValue(func() Expansion {
	e := Expansion{gauss(Degree, 0, 1), make([]float64, Degree*Degree)}
	for q, node := range e.Nodes {
		values := legendre(node.T)
		for k, v := range values {
			e.Matrix[k*Degree+q] = node.Weight * v
		}
	}
	return e
})

// matrix acts on the Legendre coefficients of a span.
type matrix = [Degree * Degree]float64

// products is the number of Legendre polynomials that hold a convolution of two of
// the first Degree.
const products = 2 * Degree

// upwind is the matrix of the first derivative in the discontinuous Galerkin method.
var upwind = sync.OnceValue(func() *matrix {
	s := new(matrix)
	for i := range Degree {
		for k := range Degree {
			if s[i*Degree+k] = math.Sqrt(float64((2*i + 1) * (2*k + 1))); i > k && (i-k)%2 == 1 {
				s[i*Degree+k] *= -1
			}
		}
	}
	return s
})

// convolutions holds, for each of the products L_j, the matrices on [0, 1] of
// the convolution with L_j and of its derivative.
var convolutions = sync.OnceValues(func() (plain, derived []float64) {
	const size = Degree * Degree
	plain, derived = make([]float64, products*size), make([]float64, products*size)
	atZero := legendre(0)
	for _, lag := range gauss(products, 0, 1) {
		var values, slopes matrix
		atLag := legendre(lag.T)
		for i, v := range atLag {
			dense.Axpy(v, atZero[:], slopes[i*Degree:])
		}
		for _, node := range gauss(Degree, lag.T, 1) {
			test := legendre(node.T)
			value := legendre(node.T - lag.T)
			var slope [Degree]float64
			polynomial.Slopes(node.T-lag.T, slope[:])
			for i, v := range test {
				dense.Axpy(node.Weight*v, value[:], values[i*Degree:])
				dense.Axpy(node.Weight*v, slope[:], slopes[i*Degree:])
			}
		}
		var kernel [products]float64
		polynomial.Orthonormal(lag.T, kernel[:])
		for j, v := range kernel {
			dense.Axpy(lag.Weight*v, values[:], plain[j*size:])
			dense.Axpy(lag.Weight*v, slopes[:], derived[j*size:])
		}
	}
	return plain, derived
})

// roots holds L_k(0).
var roots = func() (values [products]float64) {
	for k := range values {
		values[k] = float64(1-k%2*2) * math.Sqrt(float64(2*k+1))
	}
	return values
}()

// moments returns x ∫ exp(-x r) L_k(r) dr over [0, 1], which are multiples of the
// modified spherical Bessel functions of x/2.
func moments(x float64) (m [products]float64) {
	const upward = 1000 // from this x on, their recurrence is stable that way
	if m[0] = -math.Expm1(-x); x > upward {
		m[1] = 1 - 2/x
		for k, step := 1, 2/x; k < products-1; k++ {
			m[k+1] = m[k-1] - float64(2*k+1)*step*m[k]
		}
	} else {
		ratio := 0.0 // of one function to the one before, as a continued fraction
		for k := products + int(5*math.Sqrt(x)) + 4; k > 0; k-- {
			if ratio = x / (float64(4*k+2) + x*ratio); k < products {
				m[k] = ratio
			}
		}
		for k := 1; k < products && m[k-1] > 0; k++ {
			if m[k] *= m[k-1]; m[k] < unit*unit*m[0] {
				clear(m[k:])
			}
		}
	}
	for k := range m {
		m[k] *= roots[k]
	}
	return m
}
