package exact

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// A piece is c[0] + c[1] x + c[2] x² on [from, to].
type piece struct {
	from, to float64
	c        [3]float64
}

func (p *piece) at(x float64) float64 { return p.c[0] + x*(p.c[1]+x*p.c[2]) }

// blur returns the integral of the piece against the normal density with the
// given mean and variance 2s.
func (p *piece) blur(mean, s float64) float64 {
	width := 2 * math.Sqrt(s)
	a, b := (p.from-mean)/width, (p.to-mean)/width
	switch far := 7.0; {
	case a > far || b < -far:
		return 0
	case a < -far && b > far:
		return p.at(mean) + 2*s*p.c[2]
	}
	// The moments of exp(-z²)/√π over [a, b]. Erfc is taken where it is small.
	m0 := (math.Erfc(a) - math.Erfc(b)) / 2
	if b < 0 {
		m0 = (math.Erfc(-b) - math.Erfc(-a)) / 2
	}
	ea, eb := math.Exp(-a*a)/(2*math.SqrtPi), math.Exp(-b*b)/(2*math.SqrtPi)
	m1, m2 := ea-eb, m0/2+a*ea-b*eb
	return p.at(mean)*m0 + (p.c[1]+2*p.c[2]*mean)*width*m1 + p.c[2]*width*width*m2
}

// A profile is a function on [0, 1] that is zero outside its pieces.
type profile []piece

func (p profile) at(x float64) float64 {
	for i := range p {
		if q := &p[i]; q.from <= x && x <= q.to {
			return q.at(x)
		}
	}
	return 0
}

const (
	seriesFrom = 0.005 // from this time on the sine series is used, and before it images
	sineModes  = 28    // exp(-(28π)² seriesFrom) is below round-off
)

// heat solves X_s = X_xx - force X_x on (0, 1) with X = 0 at both ends.
type heat struct {
	initial profile
	force   float64
	sines   [sineModes]float64 // the sine coefficients of exp(-force x/2) X(x, 0)
}

func newHeat(initial profile, force float64) *heat {
	h := &heat{initial: initial, force: force}
	var x, w [80]float64
	for _, p := range initial {
		quad.Legendre{}.FixedLocations(x[:], w[:], p.from, p.to)
		for i := range x {
			v := 2 * w[i] * p.at(x[i]) * math.Exp(-force*x[i]/2)
			for m := range h.sines {
				h.sines[m] += v * math.Sin(float64(m+1)*math.Pi*x[i])
			}
		}
	}
	return h
}

// lowest returns the rate at which the slowest mode decays.
func (h *heat) lowest() float64 { return math.Pi*math.Pi + h.force*h.force/4 }

// at returns X(x, s) exp(lowest s), which tends to a limit as s grows.
func (h *heat) at(x, s float64) float64 {
	sum := 0.0
	if s >= seriesFrom {
		for i, c := range h.sines {
			m := float64(i + 1)
			decay := (m*m - 1) * math.Pi * math.Pi * s
			if decay > 40 {
				break
			}
			sum += c * math.Exp(-decay) * math.Sin(m*math.Pi*x)
		}
		return sum * math.Exp(h.force*x/2)
	}
	// The point itself and its mirror images in the two ends.
	for _, image := range [...]struct{ z, sign float64 }{{x, 1}, {-x, -1}, {2 - x, -1}} {
		for _, p := range h.initial {
			if v := p.blur(image.z-h.force*s, s); v != 0 {
				sum += image.sign * v * math.Exp(h.force*(x-image.z)/2+h.lowest()*s)
			}
		}
	}
	return sum
}
