package clock

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// Start adds to f the source that stands for an initial value of 1,
// which is ψ(∂t) G. It is not left in G lest a decayed solution drown in it.
func (c *Continuum) Start(s Span, f []float64) {
	l := c.Local(s)
	if s.Start == 0 {
		dense.Axpy(c.slope/s.Length(), roots[:Degree], f)
	}
	for i, rate := range c.rates {
		if left := fade(rate * s.Start); left > 0 {
			dense.Axpy(left*c.weights[i]/(rate*s.Length()), l.moments[i*Degree:][:Degree], f)
		}
	}
}

// Past remembers a vector from span to span. All its matrices have a row for each
// Legendre polynomial and a column for each entry.
type Past struct {
	*Continuum
	width    int
	averages []float64

	// Under the first rates, which are the fastest, all but the last span has faded.
	// A wide Past keeps that span in place of their averages.
	faded, level int
	last         []float64
}

// NewPast returns the past of a vector that has been zero.
func (c *Continuum) NewPast(width int) *Past {
	return &Past{Continuum: c, width: width, averages: make([]float64, (len(c.rates)+1)*width)}
}

// AddTo adds to dst what the past takes from ψ(∂t) of the vector on the next span.
func (p *Past) AddTo(s Span, dst []float64) {
	l, w := p.Local(s), p.width
	dense.TMulAdd(Degree, w, len(p.rates)+1-p.faded, 1, l.recall[p.faded*Degree:], Degree, p.averages[p.faded*w:], w, dst, w)
	if p.faded > 0 {
		dense.MulAdd(Degree, w, Degree, 1, l.after(p.level, p.levels[p.level]())[:], Degree, p.last, w, dst, w)
	}
}

// after returns the matrix that takes the last span, of the given level, to what its
// faded rates take from ψ(∂t) on this one.
func (l *Local) after(level int, last *Local) *matrix {
	m := l.links[level].Load()
	if m == nil {
		m = new(matrix)
		dense.TMulAdd(Degree, Degree, last.faded, 1, l.recall, Degree, last.moments, Degree, m[:], Degree)
		l.links[level].Store(m)
	}
	return m
}

// CaputoSource adds to f the source that stands for a supply at the given rate on
// the next span. The past is that of the rate, which is a scalar.
func (p *Past) CaputoSource(s Span, rate, f []float64) {
	l := p.Local(s)
	dense.MulVecAdd(Degree, Degree, p.End, l.supply[:], Degree, rate, f)
	for i, x := range p.rates {
		dense.Axpy(p.End*p.averages[i]/x*p.weights[i]/(x*s.Length()), l.moments[i*Degree:][:Degree], f)
	}
}

// Push adds a span to the past. It spoils the coefficients.
func (p *Past) Push(s Span, coefficients []float64) {
	l, w := p.Local(s), p.width
	for k := 1; k < Degree; k += 2 { // memory looks back from the end of the span
		scale(-1, coefficients[k*w:][:w])
	}
	faded := l.faded
	if w == 1 {
		faded = 0
	}
	if faded < p.faded { // these outlast the new span, and need their averages again
		again := p.averages[faded*w : p.faded*w]
		clear(again)
		dense.MulAdd(p.faded-faded, w, Degree, 1, p.levels[p.level]().moments[faded*Degree:], Degree, p.last, w, again, w)
	}
	for i := faded; i < len(l.fading); i++ {
		if fading := l.fading[i]; fading == 0 {
			clear(p.averages[i*w:][:w])
		} else if fading < 1 {
			scale(fading, p.averages[i*w:][:w])
		}
	}
	dense.MulAdd(len(l.fading)-faded, w, Degree, 1, l.moments[faded*Degree:], Degree, coefficients, w, p.averages[faded*w:], w)
	p.faded, p.level, p.last = faded, s.Level, append(p.last[:0], coefficients[:Degree*w]...)
}

// Physical takes a scalar Caputo source or flux, and adds the rate or current
// that it stands for to rate, and the integral of that to total, at the times.
func (c *Continuum) Physical(f Piecewise, times, total, rate []float64) {
	past, inverses := c.NewPast(1), make(map[int]*matrix)
	left := f.each(func(s Span, from, to []float64) { // ψ(∂t)⁻¹ f, which is what has not decayed
		if inverses[s.Level] == nil {
			inverses[s.Level] = new(c.Local(s).Derivative)
			dense.Invert(Degree, inverses[s.Level][:])
		}
		load := slices.Clone(from)
		past.AddTo(s, load)
		dense.MulVecAdd(Degree, Degree, 1, inverses[s.Level][:], Degree, load, to)
		past.Push(s, slices.Clone(to))
	})
	left.AddOn(times, 1, total)
	if c.Symbol.Decay > 0 {
		left.Integral().AddOn(times, c.Symbol.Decay*c.End, total)
	}
	if len(c.rates) == 0 { // a derivative would lose a rate that has become small
		f.AddOn(times, 1/c.Symbol.Classical(), rate)
		return
	}
	left.derivative().AddOn(times, 1/c.End, rate)
	left.AddOn(times, c.Symbol.Decay, rate)
}
