package exact

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// Term is one product Time(t) Space(x, y).
type Term struct {
	Space *Field
	Time  func(t float64) float64
}

// Terms returns a short sum that stands in for the solution in a drift term
// div(F u), for times in [from, to]. At each such time its relative error is
// about tolerance in the H⁻¹ norm, through which a drift term changes a solution
// in L². At other times the sum is still a projection of the solution, but a
// poorer one. Detail finer than about 0.005 is left out.
func (s *Solution) Terms(from, to, tolerance float64) []Term {
	first := max(s.alpha*math.Log(from), logFirst)
	return s.terms(first, first, s.alpha*math.Log(to), tolerance)
}

// TermsAtAllTimes is Terms for all times. The tolerance holds from the time from
// on, and grows like (from/t)^α before it. That spares the many terms that the
// thin layers of early times would need, when the drift has had little effect.
func (s *Solution) TermsAtAllTimes(from, tolerance float64) []Term {
	strict := s.alpha * math.Log(from)
	return s.terms(strict+math.Log(tolerance), strict, max(strict, math.Log(1e4)), tolerance)
}

// terms covers log tᵅ in [first, last], and relaxes the tolerance below strict.
func (s *Solution) terms(first, strict, last, tolerance float64) []Term {
	// A field is p(L) u₀ for a function p of the operator's eigenvalue. Fields
	// are compared by p on a logarithmic grid, scaled by the data's spectrum.
	spectrum := s.spectrum()
	snapshot := func(logScale float64) mode {
		m := mode{s.clock.weights(logScale, s.lowest), make([]float64, len(spectrum))}
		for i, row := range spectrum {
			m.samples[i] = floats.Dot(row, m.weights)
		}
		return m
	}
	var snapshots []mode
	for n, i := math.Ceil(max(last-first, 0)/logStep)+8, 0.0; i <= n; i++ {
		logScale := last + (first-last)*i/n
		m := snapshot(logScale)
		if size := floats.Norm(m.samples, 2); size > 1e-300 {
			m.scale(math.Exp(min(logScale-strict, 0)) / size)
			snapshots = append(snapshots, m)
		}
	}
	basis := orthonormalise(snapshots, max(tolerance, 1e-12))

	// The coefficients are smooth in log t; they are interpolated from a grid
	// that is filled as it is used.
	const step = logStep / 2
	var grid sync.Map
	coefficients := func(i int) []float64 {
		c, ok := grid.Load(i)
		if !ok {
			samples, dots := snapshot(float64(i)*step).samples, make([]float64, len(basis))
			for k, b := range basis {
				dots[k] = floats.Dot(b.samples, samples)
			}
			c, _ = grid.LoadOrStore(i, dots)
		}
		return c.([]float64)
	}
	terms := make([]Term, len(basis))
	for k, b := range basis {
		terms[k] = Term{s.field(softened(b.weights)), func(t float64) float64 {
			first, w := lagrange(max(s.alpha*math.Log(t), logFirst) / step)
			sum := 0.0
			for i := range w {
				sum += w[i] * coefficients(first + i)[k]
			}
			return sum
		}}
	}
	return terms
}

// softened replaces the heat times below 1e-5 by extrapolation from three later
// ones. A fractional solution keeps a trace of its data's jumps, which adaptive
// quadrature would chase at great cost. This spreads it over a width of 0.005,
// and changes the mode of eigenvalue λ by only about (1e-5 λ)³.
func softened(weights []float64) []float64 {
	first := int(math.Round((math.Log(1e-5) - logFirst) / logStep))
	nodes := [...]int{first, first + 3, first + 6}
	soft := make([]float64, heatTimes)
	copy(soft[first:], weights[first:])
	for j, w := range weights[:first] {
		for _, n := range nodes {
			share := w
			for _, m := range nodes {
				if m != n {
					share *= (heatTime(j) - heatTime(m)) / (heatTime(n) - heatTime(m))
				}
			}
			soft[n] += share
		}
	}
	return soft
}

// spectrum returns the matrix that takes a field's weights to its samples.
func (s *Solution) spectrum() [][]float64 {
	var rows [][]float64
	for above := 0.0; above < 1e12; above = max(1.2*above, 3*math.Pi*math.Pi) {
		size := math.Pow(1+above/s.lowest, -(s.data.Smoothness+1)/2)
		row := make([]float64, heatTimes)
		for j := range row {
			row[j] = size * math.Exp(-above*heatTime(j))
		}
		rows = append(rows, row)
	}
	return rows
}

// A mode is a field's weights together with the samples that measure it.
type mode struct{ weights, samples []float64 }

func (m mode) scale(c float64) {
	floats.Scale(c, m.weights)
	floats.Scale(c, m.samples)
}

// remove takes from m its component along the unit mode b.
func (m mode) remove(b mode) {
	c := floats.Dot(m.samples, b.samples)
	floats.AddScaled(m.weights, -c, b.weights)
	floats.AddScaled(m.samples, -c, b.samples)
}

// orthonormalise runs Gram-Schmidt with pivoting until what is left of every
// mode is below tolerance. It overwrites the modes.
func orthonormalise(modes []mode, tolerance float64) (basis []mode) {
	for len(modes) > 0 {
		worst, size := 0, 0.0
		for i, m := range modes {
			if n := floats.Norm(m.samples, 2); n > size {
				worst, size = i, n
			}
		}
		if size <= tolerance {
			break
		}
		next := modes[worst]
		modes[worst], modes = modes[len(modes)-1], modes[:len(modes)-1]
		for _, b := range basis {
			next.remove(b)
		}
		next.scale(1 / floats.Norm(next.samples, 2))
		basis = append(basis, next)
		for _, m := range modes {
			m.remove(next)
		}
	}
	return basis
}
