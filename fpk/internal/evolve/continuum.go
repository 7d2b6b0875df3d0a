package evolve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/internal/parallel"
)

// continuum solves a small system to round-off, by an adaptive discontinuous
// Galerkin method of high degree on spans that shrink geometrically toward 0.
// Unlike a contour integral it needs no knowledge of the spectrum, and takes
// any signal. Inside it, time runs from 0 to 1.
type continuum struct {
	alpha, end float64
	earliest   float64   // the time from which the solution is right
	grid       []float64 // the time levels
	derivative [degree][degree]float64
	schurForm
	recall []float64 // the table of moments, times the weight of each exponential
}

// Window is the usual earliest time, as a fraction of T, for which a run is right.
const Window = 1.0 / 1024

// span is the interval from start to start + 2^-level.
type span struct {
	start float64
	level int
}

func (s span) length() float64 { return math.Ldexp(1, -s.level) }
func (s span) end() float64    { return s.start + s.length() }

func (s span) halves() []span {
	return []span{{s.start, s.level + 1}, {s.start + s.length()/2, s.level + 1}}
}

// slack is the factor by which a short span may be less accurate: it weighs
// little in the memory of later times.
func (c *continuum) slack(s span) float64 { return max(1, 0.01*max(s.start, c.earliest)/s.length()) }

func (s span) divisible() bool { return s.level < maxLevel && s.length() > 0x1p-44*s.start }

func newContinuum(alpha, end, earliest float64) *continuum {
	c := &continuum{alpha: alpha, end: end, earliest: earliest, derivative: derivativeMatrix(alpha), grid: usualLevels(earliest)}
	c.schurForm = newSchurForm(&c.derivative)
	// t^(-α-1)/Γ(-α) = -sin(πα)/π ∫ x^α exp(-x t) dx, by the trapezoidal rule in log x.
	const spacing = math.Ln2 / perOctave
	table, scale := moments(), spacing*math.Sin(math.Pi*min(alpha, 1-alpha))/math.Pi
	c.recall = make([]float64, len(table.moments))
	for i, x := range table.x {
		dense.Axpy(scale*math.Pow(x, alpha-1), table.moments[i*degree:][:degree], c.recall[i*degree:])
	}
	return c
}

func (c *continuum) shortest() float64 { return c.earliest * c.end }

func (c *continuum) levels() int        { return len(c.grid) }
func (c *continuum) time(n int) float64 { return c.end * c.grid[n] }

func (c *continuum) frequencies() (points []complex128) {
	for t := 1.0; t >= c.earliest; t /= 4 {
		points = append(points, cmplx.Rect(math.Pow(3/(t*c.end), c.alpha), 1.7*c.alpha))
	}
	return points
}

// maxSpans bounds the work on an input that never becomes smooth.
const maxSpans = 2048

// firstSpans returns spans that shrink toward 0 and toward each event, there down
// to the given length.
func (c *continuum) firstSpans(events []scan.Event, shortest float64) (spans []span) {
	var pending []span
	for i := 31; i > 0; i-- {
		pending = append(pending, span{float64(i) / 32, 5})
	}
	for level := 6; level <= 30; level++ {
		pending = append(pending, span{math.Ldexp(1, -level), level})
	}
	pending = append(pending, span{0, 30})
	for ; len(pending) > 0; pending = pending[1:] {
		s := pending[0]
		tooLong := func(e scan.Event) bool {
			const near = 0x1p-44
			t, longest := e.Time/c.end, max(32*e.Scale/c.end, shortest)
			if t < s.start+near || t > s.end()-near { // a jump at an end is no harm, but may start a pulse
				longest = max(longest, 0x1p-10)
			}
			return t > s.start-near && t < s.end()+near && s.length() > longest
		}
		if slices.ContainsFunc(events, tooLong) {
			pending = append(pending, s.halves()...)
		} else {
			spans = append(spans, s)
		}
	}
	return spans
}

// sample halves spans until a polynomial fits the input on each.
func (c *continuum) sample(ctx context.Context, in Input, limit rankLimit, progress func(float64)) ([][]float64, []signal, error) {
	into, pending := newCompressor(in.Size, limit), c.firstSpans(in.Events, max(limit.compression, 0x1p-30))
	type fitted struct {
		span
		first int // its first sample
	}
	var kept []fitted
	var times []float64 // of the samples
	rule := interpolation()
	for tried := 0; len(pending) > 0; {
		spans := pending[:min(len(pending), into.rows/degree)]
		pending = pending[len(spans):]
		if tried += len(spans); tried+len(pending) > maxSpans {
			return nil, nil, fmt.Errorf("%s changes too fast or too often in time: %w", in.Name, ErrIrreducible)
		}
		first := len(into.coordinates)
		for _, s := range spans {
			for _, node := range rule.nodes {
				times = append(times, c.end*(s.start+s.length()*node.t))
			}
		}
		err := into.add(ctx, len(spans)*degree, func(row int, dst []float64) (float64, float64, error) {
			s := spans[row/degree]
			if s.start > 0 || in.Kind != Rate {
				return s.start, c.slack(s), in.Sample(ctx, times[first+row], dst)
			}
			if row%degree > 0 { // the first sample is the mean, and stands for the whole span
				clear(dst)
				return 0, 1, nil
			}
			nodes := fromZero(c.end*s.length(), c.alpha)
			for i := range nodes {
				nodes[i].weight /= c.end * s.length()
			}
			return 0, c.slack(s), in.sum(ctx, nodes, dst)
		})
		if err != nil {
			return nil, nil, err
		}
		for i, s := range spans {
			rows := into.coordinates[first+i*degree:][:degree]
			if s.start == 0 && in.Kind == Rate {
				copy(rows, slices.Repeat(rows[:1], degree))
			}
			tail, size := make([]float64, 2*len(into.vectors)), 1e-3*max(into.usual(s.start), 1e-3*slices.Max(into.largest[:]))
			for q, row := range rows {
				dense.Axpy(rule.matrix[(degree-2)*degree+q], row, tail)
				dense.Axpy(rule.matrix[(degree-1)*degree+q], row, tail[len(tail)/2:])
				size = max(size, dense.Norm(row))
			}
			if dense.Norm(tail) > 100*limit.compression*size*c.slack(s) && s.divisible() {
				pending = append(pending, s.halves()...)
			} else {
				kept = append(kept, fitted{s, first + i*degree})
			}
		}
		progress(float64(tried) / float64(tried+len(pending)))
	}
	slices.SortFunc(kept, func(a, b fitted) int { return cmp.Compare(a.start, b.start) })
	vectors, columns, err := into.finish(ctx)
	if in.Review != nil && len(vectors) > 0 && err == nil {
		telling := make([]float64, len(into.pivots))
		for i, pivot := range into.pivots {
			telling[i] = times[pivot]
		}
		if in.Sample, err = in.Review(ctx, telling); in.Sample != nil && err == nil {
			in.Review = nil
			return c.sample(ctx, in, limit, progress)
		}
	}
	var signals []signal
	for _, coordinates := range columns {
		s := signal{kind: in.Kind, values: make([]float64, len(kept)*degree)}
		for i, f := range kept {
			s.spans = append(s.spans, f.span)
			dense.MulVecAdd(degree, degree, 1, rule.matrix, degree, coordinates[f.first:][:degree], s.values[i*degree:][:degree])
		}
		signals = append(signals, s)
	}
	return vectors, signals, err
}

// find returns the span that ends at or after t, and the place of t in it.
func (p *path) find(t float64) (i int, x float64) {
	i, _ = slices.BinarySearchFunc(p.spans, t, func(s span, t float64) int { return cmp.Compare(s.end(), t) })
	i = min(i, len(p.spans)-1)
	return i, (t - p.spans[i].start) / p.spans[i].length()
}

// at adds the path's row at time t to dst.
func (p *path) at(t float64, dst []float64) {
	i, x := p.find(t)
	values, _ := legendre(x)
	dense.MulVecAddT(degree, p.width, 1, p.pieces[i*degree*p.width:], p.width, values[:], dst)
}

func (c *continuum) solve(ctx context.Context, s *small, in signal, weight, tolerance float64, _ bool) (*path, error) {
	if in.kind == initial {
		in.spans, in.values = []span{{}}, make([]float64, degree)
	}
	m := newMarch(c, s, in.kind, weight)
	p, err := m.run(ctx, in, tolerance/4)
	if err != nil {
		return nil, err
	}
	p.checks = make([]float64, len(c.grid)*p.width)
	for n, t := range c.grid[1:] {
		// Just after a jump of the signal, the solution is too steep to compare.
		// Jumps tend to lie on the grid, so the checks lie beside it.
		p.at(t*0.9963, p.checks[n*p.width:][:p.width])
	}
	p.at(1, p.checks[len(p.checks)-p.width:])
	return p, nil
}

// combined returns the path of one combination of the columns.
func (p *path) combined(weights []float64) *path {
	sum := &path{width: 1, spans: p.spans, pieces: make([]float64, len(p.spans)*degree)}
	dense.MulVecAdd(len(sum.pieces), p.width, 1, p.pieces, p.width, weights, sum.pieces)
	return sum
}

func (c *continuum) row(p *path, n int) []float64 {
	row := make([]float64, p.width)
	p.at(c.grid[n], row)
	return row
}

func (c *continuum) observe(p *path, weights []float64) []float64 {
	sum, values := p.combined(weights), make([]float64, len(c.grid))
	parallel.Do(len(values), stretch, func(lo, hi int) {
		for n := max(lo, 1); n < hi; n++ {
			sum.at(c.grid[n], values[n:n+1])
		}
	})
	return values
}

func (c *continuum) accumulate(p *path, weights []float64) (total, rate []float64) {
	integrand := p.combined(weights)
	m := newMarch(c, &small{size: 1, h: []float64{1, 0}, a: []float64{0}}, Source, 1)
	integral := &path{width: 2}
	for i, s := range p.spans {
		m.try(s, integrand.pieces[i*degree:][:degree])
		m.accept(s, integral)
	}
	total, rate = make([]float64, len(c.grid)), make([]float64, len(c.grid))
	for n := 1; n < len(c.grid); n++ {
		i, x := integral.find(c.grid[n])
		values, slopes := legendre(x)
		for k := range degree {
			coefficient := integral.pieces[(i*degree+k)*2]
			total[n] += coefficient * values[k]
			if c.alpha == 1 { // a difference would lose a rate that has decayed
				rate[n] += integrand.pieces[i*degree+k] * values[k]
			} else {
				rate[n] += coefficient * slopes[k] / (c.end * p.spans[i].length())
			}
		}
	}
	return total, rate
}
