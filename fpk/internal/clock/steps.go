package clock

import (
	"math"
	"math/cmplx"
	"slices"
)

// Steps is convolution quadrature on a uniform grid. Step n solves
//
//	ψ(∂τ) (u - G)_n + L u_n = f_n,
//
// with u and G taken as zero at n = 0.
type Steps struct {
	*Scheme
	*Kernel // a fast one
	Symbol  Symbol
	End     float64
	Count   int
}

// NewSteps returns count equal steps from 0 to end.
func NewSteps(symbol Symbol, scheme *Scheme, end float64, count int) *Steps {
	return &Steps{scheme, fastKernel(symbol.in(end/float64(count)), scheme, count), symbol, end, count}
}

// Direct returns the kernel that keeps the whole history.
func (c *Steps) Direct() *Kernel { return directKernel(c.Symbol.in(c.Time(1)), c.Scheme, c.Count) }

// Time returns the time of level n.
func (c *Steps) Time(n int) float64 { return c.End * (float64(n) / float64(c.Count)) }

// Frequencies returns values of ψ that matter at each scale of time. They turn
// from the imaginary axis to the real one over the first steps, which damp all
// that is faster than themselves.
func (c *Steps) Frequencies() (points []complex128) {
	const ratio, angle = 3, 1.6
	for n := float64(c.Count); ; n = max(n/ratio, 1) {
		if points = append(points, c.Symbol.At(cmplx.Rect(c.Difference[0]/(c.Time(1)*n), angle*(1-1/math.Sqrt(n))))); n == 1 {
			return points
		}
	}
}

// Datum returns the rule for what data of a kind give to step n: their value, or
// their integral over the step if they are rates. That is split at the jumps, which ascend.
func (c *Steps) Datum(kind Kind, n int, jumps []float64) []Node {
	first, _ := slices.BinarySearch(jumps, c.Time(n-1)+1e-9*c.Time(1))
	last, _ := slices.BinarySearch(jumps, c.Time(n)-1e-9*c.Time(1))
	switch {
	case kind.Supplied() && first < last:
		const points = 7
		rule := gauss(points, c.Time(n-1), jumps[first])
		if n == 1 {
			rule = FromZero(jumps[first], c.Symbol.Alpha())
		}
		for i, to := range append(slices.Clone(jumps[first+1:last]), c.Time(n)) {
			rule = append(rule, gauss(points, jumps[first+i], to)...)
		}
		return rule
	case kind.Supplied() && n == 1:
		return FromZero(c.Time(1), c.Symbol.Alpha())
	case kind.Supplied():
		return overStep(c.Time(1), n)
	case kind != Coefficient && c.Correction(n) != 0:
		return []Node{{c.Time(n), 1}, {0, c.Correction(n)}}
	}
	return []Node{{c.Time(n), 1}}
}

// InitialGains returns the InitialGain of each level, from 0.
func (c *Steps) InitialGains() []float64 {
	gains := make([]float64, c.Count+1)
	for n := 1; n <= c.Count; n++ {
		gains[n] = c.InitialGain(n)
	}
	return gains
}
