package evolve

import (
	"cmp"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
)

// WithNodes takes a result that is exact in time. It returns the spans, from where
// that is right, on each of which it is one polynomial, and the result with their
// nodes as further levels after its own.
func (r *Result) WithNodes() (*Result, []clock.Span) {
	var all, spans []clock.Span
	for _, p := range r.Parts {
		all = append(all, p.Pieces.Spans...)
	}
	slices.SortFunc(all, func(a, b clock.Span) int { return cmp.Or(cmp.Compare(a.Start, b.Start), b.Level-a.Level) })
	view, reached := *r, 0.0
	view.Grid = slices.Clone(r.Grid)
	for _, s := range all {
		if s.Start < reached {
			continue
		}
		if reached = s.End(); reached > r.continuum.Earliest {
			spans = append(spans, s)
			for _, node := range clock.Interpolation().Nodes {
				view.Grid = append(view.Grid, s.Start+node.T*s.Length())
			}
		}
	}
	return &view, spans
}
