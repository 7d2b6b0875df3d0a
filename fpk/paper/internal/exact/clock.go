package exact

import "math"

// The classical solution is kept at the times exp(logFirst + j logStep) for
// j < heatTimes. As a function of log s it is analytic in a strip of half-width
// π/2, so interpolation on this grid is good to about 1e-9.
const (
	logFirst  = -32.0
	logStep   = 0.2
	heatTimes = 164
	stencil   = 24 // the points of one interpolation
	phases    = 4  // the distribution of log R is kept on a grid this much finer
)

func heatTime(j int) float64 { return math.Exp(logFirst + float64(j)*logStep) }

// barycentric holds the barycentric weights of equally spaced points.
var barycentric = func() (b [stencil]float64) {
	b[0] = 1
	for i := 1; i < stencil; i++ {
		b[i] = -b[i-1] * float64(stencil-i) / float64(i)
	}
	return b
}()

// lagrange returns the weights that interpolate to x from the integers first,
// first+1, ... around it.
func lagrange(x float64) (first int, w [stencil]float64) {
	floor := math.Floor(x)
	first = int(floor) - stencil/2 + 1
	if x-floor < 1e-100 {
		w[stencil/2-1] = 1
		return first, w
	}
	sum := 0.0
	for i := range w {
		w[i] = barycentric[i] / (x - float64(first+i))
		sum += w[i]
	}
	for i := range w {
		w[i] /= sum
	}
	return first, w
}

// A clock is a quadrature rule for the distribution of log R, with the weight
// mass[i] at the point (first+i) logStep/phases.
type clock struct {
	first int
	mass  []float64
}

// newClock uses Kanter's representation of R as a product of two independent
// factors,
//
//	R = E^(1-α) · sin φ / (sin(αφ)^α sin((1-α)φ)^(1-α)),
//
// with E exponential and φ uniform on (0, π). The rule for log R is the
// convolution of a rule for the logarithm of each. It holds up as α → 1, where
// the density of R becomes a spike.
func newClock(alpha float64) clock {
	if alpha == 1 {
		return clock{0, []float64{1}}
	}
	beta := 1 - alpha
	exponential := trapezoid(-40, 4, func(v float64) (float64, float64) {
		return beta * v, math.Exp(v - math.Exp(v))
	})
	angle := trapezoid(-36, 44, func(v float64) (float64, float64) {
		phi, rest := math.Pi/(1+math.Exp(-v)), math.Pi/(1+math.Exp(v))
		// sin(cφ) for c + d = 1, from the smaller of cφ and π - cφ.
		logSin := func(c, d float64) float64 { return math.Log(math.Sin(min(c*phi, rest+d*phi))) }
		return logSin(1, 0) - alpha*max(logSin(alpha, beta), -1e3) - beta*logSin(beta, alpha), phi * rest / (math.Pi * math.Pi)
	})
	c := clock{exponential.first + angle.first, make([]float64, len(exponential.mass)+len(angle.mass)-1)}
	for i, a := range exponential.mass {
		for j, b := range angle.mass {
			c.mass[i+j] += a * b
		}
	}
	return c
}

// trapezoid applies the trapezoidal rule in v to a distribution given by its
// point and density at each v, and moves the weights to a clock's grid.
func trapezoid(from, to float64, at func(v float64) (point, density float64)) clock {
	const step = 0.2
	var points, densities []float64
	lo, hi := math.Inf(1), math.Inf(-1)
	for v := from; v < to; v += step {
		point, density := at(v)
		point *= phases / logStep
		points, densities = append(points, point), append(densities, density)
		lo, hi = min(lo, point), max(hi, point)
	}
	c := clock{int(lo) - stencil, make([]float64, int(hi)-int(lo)+2*stencil)}
	for i, point := range points {
		first, w := lagrange(point)
		for k := range w {
			c.mass[first-c.first+k] += step * densities[i] * w[k]
		}
	}
	return c
}

// weights returns the w for which the mean of exp(-lowest s) G(s) over
// s = R exp(logScale) is Σ w[j] G(heatTime(j)), for any G that is smooth in
// log s and constant beyond both ends of the grid.
func (c clock) weights(logScale, lowest float64) []float64 {
	w := make([]float64, heatTimes)
	logScale = max(logScale, 2*logFirst) // t = 0 is as good as any time below the grid
	for phase := range phases {
		start := logScale + float64(c.first+phase)*logStep/phases
		first, spread := lagrange((start - logFirst) / logStep)
		s, growth := math.Exp(start), math.Exp(logStep)
		for i := phase; i < len(c.mass); i, first, s = i+phases, first+1, s*growth {
			if first+stencil <= 0 {
				w[0] += c.mass[i]
				continue
			}
			mass := c.mass[i] * math.Exp(-lowest*s)
			for k := range spread {
				w[min(max(first+k, 0), heatTimes-1)] += mass * spread[k]
			}
		}
	}
	return w
}
