package sampling

import (
	"cmp"
	"context"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// MaxSpans bounds the work on an input that never becomes smooth.
const MaxSpans = 2048

// fitting is the search for stretches on which polynomials fit an input.
type fitting struct {
	*clock.Continuum
	Input
	tried []stretch // each gave Degree samples
	kept  []int     // those that fit, in order of time
}

// isMean reports whether the stretch has one sample for all its nodes: the mean of a
// rate that may be unbounded there.
func (f *fitting) isMean(s stretch) bool { return s.from == 0 && f.Kind.Supplied() }

// rule returns that of sample i.
func (f *fitting) rule(i int) []clock.Node {
	s := f.tried[i/clock.Degree]
	if !f.isMean(s) {
		return []clock.Node{{T: f.End * (s.from + s.length()*clock.Interpolation().Nodes[i%clock.Degree].T), Weight: 1}}
	}
	nodes := clock.FromZero(f.End*s.length(), f.Symbol.Alpha())
	for i := range nodes {
		nodes[i].Weight /= f.End * s.length()
	}
	return nodes
}

// run halves stretches until a polynomial fits the view of the input on each.
func (f *fitting) run(ctx context.Context, view Input, limit Limit, progress func(float64)) (separated, error) {
	const degree = clock.Degree
	into, pending := newCompressor(view.Size, limit), firstStretches(f.End, f.Events)
	for f.tried, f.kept = nil, nil; len(pending) > 0; {
		first, count := len(f.tried), min(len(pending), into.rows/degree)
		f.tried, pending = append(f.tried, pending[:count]...), pending[count:]
		if len(f.tried)+len(pending) > MaxSpans {
			return separated{}, f.restless()
		}
		err := into.add(ctx, count*degree, func(row int, dst []float64) (float64, float64, error) {
			s := f.tried[first+row/degree]
			if f.isMean(s) && row%degree > 0 {
				clear(dst)
				return 0, 1, nil
			}
			return s.from, f.Slack(s.from, s.length()), view.Sum(ctx, f.rule(first*degree+row), dst)
		})
		if err != nil {
			return separated{}, err
		}
		for i := first; i < len(f.tried); i++ {
			s, rows := f.tried[i], into.coordinates[i*degree:][:degree]
			if f.isMean(s) {
				copy(rows, slices.Repeat(rows[:1], degree))
			}
			if into.misfit(s.from, rows) > 100*limit.Compression*f.Slack(s.from, s.length()) && s.divisible() {
				pending = append(pending, s.halves()...)
			} else {
				f.kept = append(f.kept, i)
			}
		}
		progress(float64(len(f.tried)) / float64(len(f.tried)+len(pending)))
	}
	slices.SortFunc(f.kept, func(a, b int) int { return cmp.Compare(f.tried[a].from, f.tried[b].from) })
	return into.finish(ctx)
}

// misfit returns the relative size of the last two Legendre coefficients of a stretch's samples.
func (c *compressor) misfit(when float64, rows [][]float64) float64 {
	const degree = clock.Degree
	matrix, rank := clock.Interpolation().Matrix, len(c.vectors)
	tail, size := make([]float64, 2*rank), 1e-3*max(c.usual(when), 1e-3*slices.Max(c.largest[:]))
	for q, row := range rows {
		dense.Axpy(matrix[(degree-2)*degree+q], row, tail)
		dense.Axpy(matrix[(degree-1)*degree+q], row, tail[rank:])
		size = max(size, dense.Norm(row))
	}
	return dense.Norm(tail) / size
}

// OnSpans samples the input for a run that is exact in time.
func OnSpans(ctx context.Context, c *clock.Continuum, in Input, limit Limit, progress func(float64)) ([]Term, error) {
	const degree = clock.Degree
	f := &fitting{Continuum: c, Input: in}
	s, err := separate(ctx, in, func(view Input) (separated, func(int) []clock.Node, error) {
		s, err := f.run(ctx, view, limit, progress)
		return s, f.rule, err
	})
	if in.Review != nil && len(s.vectors) > 0 && err == nil {
		telling := make([]float64, len(s.pivots))
		for k, pivot := range s.pivots {
			telling[k] = f.rule(pivot)[0].T
		}
		var better *Input
		if better, err = in.Review(ctx, telling); better != nil && err == nil {
			better.Events = in.Events
			return OnSpans(ctx, c, *better, limit, progress)
		}
	}
	if err != nil || len(s.vectors) == 0 {
		return nil, err
	}
	var spans []clock.Span
	terms, coefficients := make([]Term, len(s.vectors)), make([]float64, degree)
	for _, kept := range f.kept {
		whole, first := f.tried[kept], len(spans)
		if spans = whole.spans(spans); len(spans) > MaxSpans {
			return nil, f.restless()
		}
		for k := range terms {
			clear(coefficients)
			dense.MulVecAdd(degree, degree, 1, clock.Interpolation().Matrix, degree, s.coordinates[k][kept*degree:][:degree], coefficients)
			for _, span := range spans[first:] {
				terms[k].Values = append(terms[k].Values, clock.Restrict(coefficients, whole.from, whole.length(), span)...)
			}
		}
	}
	for k, v := range s.vectors {
		terms[k].Vector, terms[k].Kind, terms[k].Spans = v, in.Kind, spans
	}
	return terms, nil
}

func (f *fitting) restless() error {
	return Irreducible(f.Name + " changes too fast or too often in time (the limit is about 40 jumps, or 800 oscillations)")
}
