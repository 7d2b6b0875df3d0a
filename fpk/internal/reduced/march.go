package reduced

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
)

// continuous runs the Galerkin method in time on small systems.
type continuous struct {
	*clock.Continuum
	grid []float64 // the times at which the error is estimated
}

// OnSpans returns the Time of a run that is exact in it.
func OnSpans(c *clock.Continuum) Time { return continuous{c, usualLevels(c.Earliest)} }

func (c continuous) rates() rates { return ratesOf(c.Symbol, c.Earliest*c.End, c.End) }
func (c continuous) levels() int  { return 1 }
func (c continuous) cost() int    { return 10_000 }

func (c continuous) solve(ctx context.Context, s *small, in clock.Signal, weight, tolerance float64, _ bool) (*path, error) {
	if in.Kind == clock.Initial {
		in.Spans, in.Values = []clock.Span{{}}, make([]float64, clock.Degree)
	}
	m := newMarch(c.Continuum, s, in.Kind, weight)
	defer sparePencils.Put(m.pencils)
	pieces, err := m.run(ctx, in, tolerance/4)
	if err != nil {
		return nil, err
	}
	w := pieces.Width
	p := &path{Path{Width: w, Pieces: pieces}, make([]float64, len(c.grid)*w)}
	for n, t := range c.grid[1:] {
		// Just after a jump of the signal, the solution is too steep to compare.
		// Jumps tend to lie on the grid, so the checks lie beside it.
		const beside = 0.9963
		pieces.At(t*beside, p.checks[n*w:][:w])
	}
	pieces.At(1, p.checks[len(p.checks)-w:])
	return p, nil
}

// march carries one small system from span to span. All its matrices have a
// row for each Legendre polynomial and a column for each coordinate.
type march struct {
	*clock.Continuum
	system *small
	kind   clock.Kind
	weight float64

	past, supplied *clock.Past // of H y - G, and of a signal that is a rate
	pencils        *[clock.Degree]pencil
	factored       int // the level of the spans that the pencils serve

	signal, lift, g [clock.Degree]float64 // on the span tried last; g is G, if the term is lifted
	load, y, w      []float64
	rotated, hys    []float64 // Y and Y Hᵀ in the Schur basis: a real and an imaginary row for each vector
	column          []complex128
}

var sparePencils = sync.Pool{New: func() any { return new([clock.Degree]pencil) }}

func newMarch(c *clock.Continuum, s *small, kind clock.Kind, weight float64) *march {
	n := clock.Degree * s.size
	return &march{
		Continuum: c, system: s, kind: kind, weight: weight, past: c.NewPast(s.size), supplied: c.NewPast(1),
		load: make([]float64, n), y: make([]float64, n), w: make([]float64, n),
		rotated: make([]float64, 2*n), hys: make([]float64, 2*n), column: make([]complex128, s.size),
		pencils: sparePencils.Get().(*[clock.Degree]pencil), factored: -1,
	}
}

// run covers each span of the signal with spans on which the last two Legendre
// coefficients of the solution are below tolerance.
func (m *march) run(ctx context.Context, in clock.Signal, tolerance float64) (clock.Piecewise, error) {
	const (
		firstLevel = 44
		mostTries  = 16 * sampling.MaxSpans
		faded      = 1e-20 // a solution below this fraction of its peak is not followed
		noise      = 1e-13 // relative to G, which the solution may cancel
	)
	size := m.system.size
	p := clock.Piecewise{Width: size + 1, Coefficients: make([]float64, 0, (firstLevel+4+len(in.Spans))*clock.Degree*(size+1))}
	s, largest, tries := clock.Span{Level: firstLevel}, 0.0, 0
	for i, outer := range in.Spans {
		for s.Start < outer.End() {
			if err := ctx.Err(); err != nil {
				return p, err
			}
			s.Level = max(s.Level, outer.Level)
			m.try(s, clock.Restrict(in.Values[i*clock.Degree:][:clock.Degree], outer.Start, outer.Length(), s))
			norm, tail := dense.Norm(m.w), dense.Norm(m.w[(clock.Degree-2)*size:])
			if tries++; !(norm < 1e250) || tries > mostTries {
				// An unstable or hopeless system: leave it to the caller to enlarge.
				p.Spans, p.Coefficients = []clock.Span{{}}, slices.Repeat([]float64{math.NaN()}, clock.Degree*p.Width)
				return p, nil
			}
			allowed := m.Slack(s.Start, s.Length()) * (tolerance*max(norm, faded*largest) + noise*dense.Norm(m.g[:]))
			if tail > allowed && s.Start > 0 && s.Divisible() {
				s.Level++
				continue
			}
			m.accept(s, &p)
			largest = max(largest, norm)
			s.Start = s.End()
			if longer := (clock.Span{Start: s.Start, Level: s.Level - 1}); math.Mod(s.Start, longer.Length()) == 0 {
				s = longer
			}
		}
	}
	return p, nil
}

// try solves on the span, where the input has the given coefficients.
func (m *march) try(s clock.Span, input []float64) {
	var f [clock.Degree]float64
	copy(m.signal[:], input)
	switch {
	case m.kind == clock.Initial:
		m.Start(s, f[:])
	case m.kind.Supplied():
		m.supplied.CaputoSource(s, input, f[:])
	default:
		f = m.signal
	}
	if m.kind.Constrains() {
		for k, v := range f {
			m.lift[k], m.g[k], f[k] = v, -m.weight*v, m.system.shift*v
		}
	}
	clear(m.load)
	m.past.AddTo(s, m.load)
	for k, v := range f {
		m.load[k*m.system.size] += m.weight*v + dense.Dot(m.g[:], m.Local(s).Derivative[k*clock.Degree:])
	}
	m.sylvester(s)
}

// sylvester solves S Y Hᵀ + Y Aᵀ = load by the Schur form of S.
func (m *march) sylvester(s clock.Span) {
	size, form, scale := m.system.size, m.Local(s).Schur, m.Local(s).Scale
	const pairs = 2 * clock.Degree
	clear(m.rotated)
	clear(m.hys)
	dense.TMulAdd(pairs, size, clock.Degree, 1, form.Basis[:], pairs, m.load, size, m.rotated, size)
	for i := clock.Degree - 1; i >= 0; i-- {
		rows, later := m.rotated[2*i*size:][:2*size], 2*(i+1)
		if later < pairs {
			dense.MulAdd(2, size, pairs-later, -scale, form.Triangle[2*i*pairs+later:], pairs, m.hys[later*size:], size, rows, size)
		}
		if s.Level != m.factored {
			m.system.factor(complex(scale, 0)*form.Eigenvalues[i], &m.pencils[i])
		}
		for j := range m.column {
			m.column[j] = complex(rows[j], rows[size+j])
		}
		m.pencils[i].solve(m.column)
		for j, v := range m.column {
			rows[j], rows[size+j] = real(v), imag(v)
		}
		dense.MulAddT(2, size, size, 1, rows, size, m.system.h, size, m.hys[2*i*size:], size)
	}
	clear(m.y)
	dense.MulAdd(clock.Degree, size, pairs, 1, form.Basis[:], pairs, m.rotated, size, m.y, size)
	m.factored = s.Level
	clear(m.w)
	dense.MulAddT(clock.Degree, size, size, 1, m.y, size, m.system.h, size, m.w, size)
}

// accept appends the span tried last to p, and commits it to memory.
func (m *march) accept(s clock.Span, p *clock.Piecewise) {
	size := m.system.size
	for k := range clock.Degree {
		p.Coefficients = append(append(p.Coefficients, m.y[k*size:][:size]...), m.lift[k])
		m.w[k*size] -= m.g[k]
	}
	p.Spans = append(p.Spans, s)
	m.past.Push(s, m.w)
	if m.kind.Supplied() {
		m.supplied.Push(s, m.signal[:])
	}
}
