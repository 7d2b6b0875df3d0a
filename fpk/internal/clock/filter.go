package clock

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// Filter is a discrete operator in time. It is given the vector of each step in
// turn, and replaces it by the result. A gain is an increment over one step.
type Filter func(x []float64)

// Apply filters the rows of a table from row 1 on, and returns the table.
func (f Filter) Apply(width int, rows []float64) []float64 {
	for row := range slices.Chunk(rows[width:], width) {
		f(row)
	}
	return rows
}

// Then returns the filter that applies f and then g.
func (f Filter) Then(g Filter) Filter { return func(x []float64) { f(x); g(x) } }

// recent holds the last few vectors of a sequence, the latest first.
type recent [][]float64

func (c *Steps) recent(width int) (r recent) {
	for range len(c.Difference) - 1 {
		r = append(r, make([]float64, width))
	}
	return r
}

// addTo adds scale times their part of the scheme's difference to dst.
func (r recent) addTo(c *Steps, scale float64, dst []float64) {
	for k, x := range r {
		dense.Axpy(scale*c.Difference[k+1], x, dst)
	}
}

func (r recent) push(x []float64) {
	for k := len(r) - 1; k > 0; k-- {
		r[k], r[k-1] = r[k-1], r[k]
	}
	if len(r) > 0 {
		copy(r[0], x)
	}
}

func scale(factor float64, x []float64) {
	for i := range x {
		x[i] *= factor
	}
}

// Rates turns the gains of a quantity into its derivative.
func (c *Steps) Rates(width int) Filter {
	past, rate := c.recent(width), make([]float64, width)
	return func(x []float64) {
		copy(rate, x)
		scale(c.Difference[0]/c.Time(1), rate)
		past.addTo(c, 1/c.Time(1), rate)
		past.push(x)
		copy(x, rate)
	}
}

// Gains is the inverse of Rates.
func (c *Steps) Gains(width int) Filter {
	past := c.recent(width)
	return func(x []float64) {
		scale(c.Time(1)/c.Difference[0], x)
		past.addTo(c, -1/c.Difference[0], x)
		past.push(x)
	}
}

// Totals adds up gains.
func Totals(width int) Filter {
	total := make([]float64, width)
	return func(x []float64) {
		dense.Axpy(1, x, total)
		copy(x, total)
	}
}

// Surviving turns the gains of a supply into those of G, by taking off what decays.
func (c *Steps) Surviving(width int) Filter {
	rate := c.Symbol.Decay * c.Time(1)
	if rate == 0 {
		return func([]float64) {}
	}
	amount, loss, past := make([]float64, width), make([]float64, width), c.recent(width)
	return func(x []float64) {
		for i, gain := range x {
			loss[i] = rate * (amount[i] + gain)
		}
		past.addTo(c, -1, loss)
		scale(1/(c.Difference[0]+rate), loss)
		past.push(loss)
		dense.Axpy(-1, loss, x)
		dense.Axpy(1, x, amount)
	}
}

// CaputoSource turns the gains of a supply into the source ψ(∂τ) G that stands for it.
func (c *Steps) CaputoSource(width int) Filter {
	past, amount, source := c.Kernel.Start(width), make([]float64, width), make([]float64, width)
	return c.Surviving(width).Then(func(x []float64) {
		for i, gain := range x {
			amount[i] += gain
			source[i] = c.Constant*amount[i] + c.First*gain
		}
		past.AddTo(1, source)
		past.Push(x)
		copy(x, source)
	})
}

// Invert turns v into the gains of ψ(∂τ)⁻¹ v, with the given kernel.
func (k *Kernel) Invert(width int) Filter {
	past, total := k.Start(width), make([]float64, width)
	return func(x []float64) {
		dense.Axpy(-k.Constant, total, x)
		past.AddTo(-1, x)
		scale(1/(k.First+k.Constant), x)
		past.Push(x)
		dense.Axpy(1, x, total)
	}
}

// Physical turns a Caputo source or a flux into the rate or the current that it
// stands for, by the operator (s + Decay)/ψ(s).
func (c *Steps) Physical(width int) Filter {
	rates, total := c.Rates(width), make([]float64, width)
	return c.Invert(width).Then(func(x []float64) {
		dense.Axpy(1, x, total)
		rates(x)
		dense.Axpy(c.Symbol.Decay, total, x)
	})
}
