package frac

import (
	"math"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/polynomial"
)

// degree is that of the polynomial that stands for a function on one panel.
const degree = 20

// series holds the coefficients of a polynomial in the Legendre basis.
type series [degree + 1]float64

// tail estimates how far the polynomial is from the function it interpolates.
func (c *series) tail() float64 {
	return max(math.Abs(c[degree]), math.Abs(c[degree-1]), math.Abs(c[degree-2]))
}

// lobattoPoint is a Gauss-Lobatto point of [-1, 1], with the polynomial that is
// 1 there and 0 at the others. The ends are among the points, so a jump cannot
// hide at the edge of a panel.
type lobattoPoint struct {
	x        float64
	cardinal series
}

var lobattoPoints = sync.OnceValue(func() []lobattoPoint {
	points := make([]lobattoPoint, degree+1)
	for i := range points {
		x := -math.Cos(math.Pi * float64(i) / degree)
		var p series
		polynomial.Legendre(x, p[:])
		for range 8 { // Newton's method for the zeros of (1-x²) P'(x)
			x -= (x*p[degree] - p[degree-1]) / ((degree + 1) * p[degree])
			polynomial.Legendre(x, p[:])
		}
		weight := 1 / (degree * (degree + 1) * p[degree] * p[degree])
		for n := range degree {
			p[n] *= weight * float64(2*n+1)
		}
		p[degree] *= weight * degree
		points[i] = lobattoPoint{x, p}
	}
	return points
})

// legendreSeries interpolates f on [a, b].
func legendreSeries(f func(float64) float64, a, b float64) (c series) {
	points := lobattoPoints()
	for i := range points {
		v := f(a + (b-a)*(points[i].x+1)/2)
		for n, p := range &points[i].cardinal {
			c[n] += v * p
		}
	}
	return c
}

// quadrature is a sum of integrals over panels that are halved until the whole
// is accurate.
type quadrature struct {
	panels            []panel
	known, knownError float64 // terms that halving cannot improve
	floor             float64 // a size against which rounding is unavoidable
}

type panel struct {
	f                  func(float64) float64
	a, b               float64
	value, size, error float64
}

func (q *quadrature) addKnown(value, estimate float64) {
	q.known += value
	q.knownError += estimate
}

func (q *quadrature) add(f func(float64) float64, a, b float64) {
	c := legendreSeries(f, a, b)
	size := max(math.Abs(c[0]), math.Abs(c[1])/3, math.Abs(c[2])/5)
	q.panels = append(q.panels, panel{f, a, b, (b - a) * c[0], (b - a) * size, (b - a) * c.tail()})
}

func (q *quadrature) totals() (value, size, estimate float64) {
	value, size = q.known, math.Abs(q.known)+q.floor
	for _, p := range q.panels {
		value += p.value
		size += p.size
		estimate += p.error
	}
	return value, size, estimate
}

// refine returns the sum and an estimate of its relative error.
func (q *quadrature) refine() (value, relative float64) {
	const maxPanels = 20000
	for round := 0; ; round++ {
		value, size, estimate := q.totals()
		if size == 0 {
			return 0, 0
		}
		if !(estimate > 3e-13*size) || len(q.panels) > maxPanels || round == 60 {
			return value, (estimate + q.knownError) / size
		}
		old := q.panels
		q.panels = make([]panel, 0, 2*len(old))
		for _, p := range old {
			if p.error < estimate/float64(2*len(old)) {
				q.panels = append(q.panels, p)
				continue
			}
			middle := (p.a + p.b) / 2
			q.add(p.f, p.a, middle)
			q.add(p.f, middle, p.b)
		}
	}
}
