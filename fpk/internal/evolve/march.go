package evolve

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// march carries one small system from span to span. All its matrices have a
// row for each Legendre polynomial and a column for each coordinate.
type march struct {
	*continuum
	system *small
	kind   Kind
	weight float64

	memory   []float64 // for each exponential, its average of the past of H y - G
	integral float64   // of a Rate, up to the present span
	pencils  [degree]pencil
	factored int // the level of the spans that the pencils serve

	signal, g    [degree]float64 // the input and G on the span tried last
	load, y, w   []float64
	rotated, hys []float64 // Y and Y Hᵀ in the Schur basis: a real and an imaginary row for each vector
	column       []complex128
}

func newMarch(c *continuum, s *small, kind Kind, weight float64) *march {
	n := degree * s.size
	return &march{
		continuum: c, system: s, kind: kind, weight: weight, memory: make([]float64, modes*s.size),
		load: make([]float64, n), y: make([]float64, n), w: make([]float64, n),
		rotated: make([]float64, 2*n), hys: make([]float64, 2*n), column: make([]complex128, s.size),
		factored: -1,
	}
}

// run covers each span of the signal with spans on which the last two Legendre
// coefficients of the solution are below tolerance.
func (m *march) run(ctx context.Context, in signal, tolerance float64) (*path, error) {
	size := m.system.size
	p := &path{width: size + 1}
	s, largest, tries := span{0, 44}, 0.0, 0
	for i, outer := range in.spans {
		for s.start < outer.end() {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			s.level = max(s.level, outer.level)
			m.try(s, restrict(in.values[i*degree:][:degree], outer, s))
			norm, tail := dense.Norm(m.w), dense.Norm(m.w[(degree-2)*size:])
			if tries++; !(norm < 1e250) || tries > 16*maxSpans {
				// An unstable or hopeless system: leave it to the caller to enlarge.
				p.spans, p.pieces = []span{{}}, slices.Repeat([]float64{math.NaN()}, degree*p.width)
				return p, nil
			}
			allowed := m.slack(s) * (tolerance*max(norm, 1e-20*largest) + 1e-13*dense.Norm(m.g[:]))
			if tail > allowed && s.start > 0 && s.divisible() {
				s.level++
				continue
			}
			m.accept(s, p)
			largest = max(largest, norm)
			s.start = s.end()
			if longer := (span{s.start, s.level - 1}); math.Mod(s.start, longer.length()) == 0 {
				s = longer
			}
		}
	}
	return p, nil
}

// restrict returns the coefficients on inner of a polynomial given on outer.
func restrict(coefficients []float64, outer, inner span) []float64 {
	if outer == inner || dense.Norm(coefficients) == 0 {
		return coefficients
	}
	rule, values, out := interpolation(), make([]float64, degree), make([]float64, degree)
	for q, node := range rule.nodes {
		basis, _ := legendre((inner.start - outer.start + node.t*inner.length()) / outer.length())
		values[q] = dense.Dot(basis[:], coefficients)
	}
	dense.MulVecAdd(degree, degree, 1, rule.matrix, degree, values, out)
	return out
}

// try solves on the span, where the input has the given coefficients.
func (m *march) try(s span, input []float64) {
	size, length := m.system.size, m.end*s.length()
	scale := math.Pow(length, -m.alpha)
	copy(m.signal[:], input)

	clear(m.load)
	first := perOctave * (maxLevel - s.level)
	const last = modes - 1
	dense.TMulAdd(degree, size, last, scale, m.recall[first*degree:], degree, m.memory, size, m.load, size)
	// The last exponential stands for all faster ones, and at α = 1 is the upwind term.
	tail, weights := 1.0, moments().moments[(first+last)*degree:]
	if m.alpha < 1 {
		tail, weights = -1/math.Expm1(-(1-m.alpha)*math.Ln2/perOctave), m.recall[(first+last)*degree:]
	}
	dense.TMulAdd(degree, size, 1, scale*tail, weights, degree, m.memory[last*size:], size, m.load, size)

	var f [degree]float64
	clear(m.g[:])
	switch m.kind {
	case initial: // the derivative of a step, which is not put into G lest a decayed solution drown in it
		if s.start == 0 {
			for k := range f {
				f[k] = m.weight * scale * m.derivative[k][0]
			}
		} else if m.alpha < 1 {
			rule, values := projection(), make([]float64, 2*degree)
			for q, node := range rule.nodes {
				values[q] = math.Pow(m.end*s.start+length*node.t, -m.alpha)
			}
			dense.MulVecAdd(degree, len(values), m.weight/math.Gamma(1-m.alpha), rule.matrix, len(values), values, f[:])
		}
	case Source:
		dense.Axpy(m.weight, input, f[:])
	case Rate:
		m.g[0] = m.integral + m.weight*length*input[0]/2
		for k := range degree - 1 {
			link := m.weight * length / (2 * math.Sqrt(float64((2*k+1)*(2*k+3))))
			m.g[k+1] += link * input[k]
			m.g[k] -= link * input[k+1]
		}
	case Constraint:
		dense.Axpy(m.weight*m.system.shift, input, f[:])
		dense.Axpy(-m.weight, input, m.g[:])
	}
	for k := range degree {
		m.load[k*size] += f[k] + scale*dense.Dot(m.derivative[k][:], m.g[:])
	}
	m.sylvester(s.level, scale)
}

// sylvester solves scale S Y Hᵀ + Y Aᵀ = load by the Schur form of S.
func (m *march) sylvester(level int, scale float64) {
	size := m.system.size
	const pairs = 2 * degree
	clear(m.rotated)
	clear(m.hys)
	dense.TMulAdd(pairs, size, degree, 1, m.basis[:], pairs, m.load, size, m.rotated, size)
	for i := degree - 1; i >= 0; i-- {
		rows, later := m.rotated[2*i*size:][:2*size], 2*(i+1)
		if later < pairs {
			dense.MulAdd(2, size, pairs-later, -scale, m.triangle[2*i*pairs+later:], pairs, m.hys[later*size:], size, rows, size)
		}
		if level != m.factored {
			m.system.factor(complex(scale, 0)*m.eigenvalues[i], &m.pencils[i])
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
	dense.MulAdd(degree, size, pairs, 1, m.basis[:], pairs, m.rotated, size, m.y, size)
	m.factored = level
	clear(m.w)
	dense.MulAddT(degree, size, size, 1, m.y, size, m.system.h, size, m.w, size)
}

// accept appends the span tried last to p, and commits it to memory.
func (m *march) accept(s span, p *path) {
	size := m.system.size
	for k := range degree {
		lift := 0.0
		if m.kind == Constraint {
			lift = m.signal[k]
		}
		p.pieces = append(append(p.pieces, m.y[k*size:][:size]...), lift)
		row := m.w[k*size:][:size]
		row[0] -= m.g[k]
		if k%2 == 1 { // memory looks back from the end of the span
			for j := range row {
				row[j] = -row[j]
			}
		}
	}
	p.spans = append(p.spans, s)
	m.integral += m.weight * m.end * s.length() * m.signal[0]
	table, first := moments(), perOctave*(maxLevel-s.level)
	for j, decay := range table.decay[first:][:modes] {
		if decay == 0 {
			clear(m.memory[j*size:])
			break
		}
		if row := m.memory[j*size:][:size]; decay < 1 {
			for i := range row {
				row[i] *= decay
			}
		}
	}
	dense.MulAdd(modes, size, degree, 1, table.moments[first*degree:], degree, m.w, size, m.memory, size)
}
