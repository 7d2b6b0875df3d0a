package sampling

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/scan"
)

// MaxSpans bounds the work on an input that never becomes smooth.
const MaxSpans = 2048

const (
	evenLevel  = 5  // the run is first cut into spans of this level,
	startLevel = 30 // and the first of them into spans that shrink to this
	pulseLevel = 10 // of the spans beside a jump, which may start a pulse
)

// firstSpans returns spans that shrink toward 0 and toward each event, there down
// to the given length.
func firstSpans(end float64, events []scan.Event, shortest float64) (spans []clock.Span) {
	var pending []clock.Span
	for i := 1<<evenLevel - 1; i > 0; i-- {
		pending = append(pending, clock.Span{Start: math.Ldexp(float64(i), -evenLevel), Level: evenLevel})
	}
	for level := evenLevel + 1; level <= startLevel; level++ {
		pending = append(pending, clock.Span{Start: math.Ldexp(1, -level), Level: level})
	}
	pending = append(pending, clock.Span{Level: startLevel})
	for ; len(pending) > 0; pending = pending[1:] {
		s := pending[0]
		tooLong := func(e scan.Event) bool {
			const near = 0x1p-44
			t, longest := e.Time/end, max(32*e.Scale/end, shortest)
			if t < s.Start+near || t > s.End()-near { // a jump at an end is no harm itself
				longest = max(longest, math.Ldexp(1, -pulseLevel))
			}
			return t > s.Start-near && t < s.End()+near && s.Length() > longest
		}
		if slices.ContainsFunc(events, tooLong) {
			pending = append(pending, s.Halves()...)
		} else {
			spans = append(spans, s)
		}
	}
	return spans
}

// fitting is the search for spans on which polynomials fit an input.
type fitting struct {
	*clock.Continuum
	Input
	tried []clock.Span // each gave Degree samples
	kept  []int        // those that fit, in order of time
}

// isMean reports whether the span has one sample for all its nodes: the mean of a
// rate that may be unbounded there.
func (f *fitting) isMean(s clock.Span) bool { return s.Start == 0 && f.Kind.Supplied() }

// rule returns that of sample i.
func (f *fitting) rule(i int) []clock.Node {
	s := f.tried[i/clock.Degree]
	if !f.isMean(s) {
		return []clock.Node{{T: f.End * (s.Start + s.Length()*clock.Interpolation().Nodes[i%clock.Degree].T), Weight: 1}}
	}
	nodes := clock.FromZero(f.End*s.Length(), f.Symbol.Alpha())
	for i := range nodes {
		nodes[i].Weight /= f.End * s.Length()
	}
	return nodes
}

// run halves spans until a polynomial fits the view of the input on each.
func (f *fitting) run(ctx context.Context, view Input, limit Limit, progress func(float64)) (separated, error) {
	const degree = clock.Degree
	into, pending := newCompressor(view.Size, limit), firstSpans(f.End, f.Events, max(limit.Compression, math.Ldexp(1, -startLevel)))
	for f.tried, f.kept = nil, nil; len(pending) > 0; {
		first, count := len(f.tried), min(len(pending), into.rows/degree)
		f.tried, pending = append(f.tried, pending[:count]...), pending[count:]
		if len(f.tried)+len(pending) > MaxSpans {
			return separated{}, fmt.Errorf("%s changes too fast or too often in time: %w", f.Name, ErrIrreducible)
		}
		err := into.add(ctx, count*degree, func(row int, dst []float64) (float64, float64, error) {
			s := f.tried[first+row/degree]
			if f.isMean(s) && row%degree > 0 {
				clear(dst)
				return 0, 1, nil
			}
			return s.Start, f.Slack(s), view.Sum(ctx, f.rule(first*degree+row), dst)
		})
		if err != nil {
			return separated{}, err
		}
		for i := first; i < len(f.tried); i++ {
			s, rows := f.tried[i], into.coordinates[i*degree:][:degree]
			if f.isMean(s) {
				copy(rows, slices.Repeat(rows[:1], degree))
			}
			if into.misfit(s.Start, rows) > 100*limit.Compression*f.Slack(s) && s.Divisible() {
				pending = append(pending, s.Halves()...)
			} else {
				f.kept = append(f.kept, i)
			}
		}
		progress(float64(len(f.tried)) / float64(len(f.tried)+len(pending)))
	}
	slices.SortFunc(f.kept, func(a, b int) int { return cmp.Compare(f.tried[a].Start, f.tried[b].Start) })
	return into.finish(ctx)
}

// misfit returns the relative size of the last two Legendre coefficients of a span's samples.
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
	spans, terms := make([]clock.Span, len(f.kept)), make([]Term, len(s.vectors))
	for k, v := range s.vectors {
		terms[k] = Term{v, clock.Signal{Kind: in.Kind, Spans: spans, Values: make([]float64, len(spans)*degree)}}
		for i, kept := range f.kept {
			spans[i] = f.tried[kept]
			dense.MulVecAdd(degree, degree, 1, clock.Interpolation().Matrix, degree, s.coordinates[k][kept*degree:][:degree], terms[k].Values[i*degree:][:degree])
		}
	}
	return terms, err
}
