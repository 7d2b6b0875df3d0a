package clock

import (
	"cmp"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// MaxLevel is that of the shortest span.
const MaxLevel = 56

// Span is the interval from Start to Start + 2^-Level, in a run from 0 to 1.
type Span struct {
	Start float64
	Level int
}

// Length returns the span's length.
func (s Span) Length() float64 { return math.Ldexp(1, -s.Level) }

// End returns the span's end.
func (s Span) End() float64 { return s.Start + s.Length() }

// Divisible reports whether the nodes of its halves could still be told apart.
func (s Span) Divisible() bool { return s.Level < MaxLevel && s.Length() > 0x1p-44*s.Start }

// Restrict returns the coefficients on inner of a polynomial given on a longer interval.
func Restrict(coefficients []float64, start, length float64, inner Span) []float64 {
	if length == inner.Length() || dense.Norm(coefficients) == 0 {
		return coefficients
	}
	rule, values, out := Interpolation(), make([]float64, Degree), make([]float64, Degree)
	for q, node := range rule.Nodes {
		basis := legendre((inner.Start - start + node.T*inner.Length()) / length)
		values[q] = dense.Dot(basis[:], coefficients)
	}
	dense.MulVecAdd(Degree, Degree, 1, rule.Matrix, Degree, values, out)
	return out
}

// Piecewise is a vector that is a polynomial on each of some spans.
type Piecewise struct {
	Width        int
	Spans        []Span
	Coefficients []float64 // for each span, a row for each Legendre polynomial
}

// find returns the span that ends at or after t, and the place of t in it.
func (p Piecewise) find(t float64) (i int, x float64) {
	i, _ = slices.BinarySearchFunc(p.Spans, t, func(s Span, t float64) int { return cmp.Compare(s.End(), t) })
	i = min(i, len(p.Spans)-1)
	return i, (t - p.Spans[i].Start) / p.Spans[i].Length()
}

// At adds the vector at time t to dst.
func (p Piecewise) At(t float64, dst []float64) {
	i, x := p.find(t)
	values := legendre(x)
	dense.MulVecAddT(Degree, p.Width, 1, p.Coefficients[i*Degree*p.Width:], p.Width, values[:], dst)
}

// Combined returns one combination of the vector's entries.
func (p Piecewise) Combined(weights []float64) Piecewise {
	sum := Piecewise{1, p.Spans, make([]float64, len(p.Spans)*Degree)}
	dense.MulVecAdd(len(sum.Coefficients), p.Width, 1, p.Coefficients, p.Width, weights, sum.Coefficients)
	return sum
}

// The remaining methods are for a width of 1.

// AddOn adds scale times the function to dst, at all the times but the first.
func (p Piecewise) AddOn(times []float64, scale float64, dst []float64) {
	parallel.Do(len(times), vectors.Stretch, func(lo, hi int) {
		for n := max(lo, 1); n < hi; n++ {
			var value [1]float64
			p.At(times[n], value[:])
			dst[n] += scale * value[0]
		}
	})
}

// each returns the function whose coefficients change sets from p's, span by span.
func (p Piecewise) each(change func(s Span, from, to []float64)) Piecewise {
	q := Piecewise{1, p.Spans, make([]float64, len(p.Coefficients))}
	for i, s := range p.Spans {
		change(s, p.Coefficients[i*Degree:][:Degree], q.Coefficients[i*Degree:][:Degree])
	}
	return q
}

// Integral returns the integral from 0, less its last coefficients.
func (p Piecewise) Integral() Piecewise {
	total := 0.0
	return p.each(func(s Span, from, to []float64) {
		to[0], total = total+s.Length()*from[0]/2, total+s.Length()*from[0]
		for k := range Degree - 1 {
			link := s.Length() / (2 * math.Abs(roots[k]*roots[k+1]))
			to[k+1] += link * from[k]
			to[k] -= link * from[k+1]
		}
	})
}

// derivative returns the derivative within each span.
func (p Piecewise) derivative() Piecewise {
	return p.each(func(s Span, from, to []float64) {
		for k := range to {
			for j := k + 1; j < Degree; j += 2 {
				to[k] += 2 * math.Abs(roots[k]*roots[j]) * from[j] / s.Length()
			}
		}
	})
}
