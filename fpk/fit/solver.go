package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/internal/curve"
	"github.com/fpklab/fpklab/fpk/internal/estimate"
	"github.com/fpklab/fpklab/internal/util/float"
)

var errCopied = errors.New("the model's series is not one that a solution gave; to scale or shift that, change its Values in place")

// inspectModels runs each model at the best values, and measures its error at once,
// while the variables that it shares with others are as it left them.
func (r *Result) inspectModels(ctx context.Context) error {
	var excess []float64 // of each row of the models over the truth
	solved, known := false, true
	for _, d := range r.sets {
		before := estimate.Readings.Load()
		s, f, err := r.record(ctx, d)
		if err != nil {
			return fmt.Errorf("%sthe model fails at the best values (%v), where it worked before: %w", d.label, r.values, err)
		}
		truth := f // of a formula
		if estimate.OriginOf(s) != nil || estimate.Readings.Load() != before {
			solved = true
			if truth, err = d.truth(ctx, s); err != nil {
				r.warn("%sThe solver's own error could not be estimated: %v. Fit again with a finer mesh and more steps, and see whether the values move.", d.label, err)
				known, truth = false, f
			}
		}
		for i := range f {
			excess = append(excess, f[i]-truth[i])
		}
	}
	if !solved || !known {
		return nil
	}
	free := freeOf(r.parameters)
	r.shifts = make([]float64, len(r.parameters))
	for j, shift := range r.best.Response(excess) {
		r.shifts[free[j]] = shift * r.slope(free[j], j)
	}
	return nil
}

// record keeps a model's series at the best values, with its residuals and its warnings.
func (r *Result) record(ctx context.Context, d *dataset) (s fpk.Series, f []float64, err error) {
	const negligible = 1e-4 // of the peak
	if s, err = r.call(ctx, d, r.values); err != nil {
		return s, nil, err
	}
	s = cloned([]fpk.Series{s})[0]
	f, doubt, err := d.appendModel(nil, s)
	if err != nil {
		return s, nil, err
	}
	times, residuals, bars := d.columns()
	for i := range f {
		residuals[i] -= f[i] * bars[i]
	}
	r.models, r.residuals = append(r.models, s), append(r.residuals, fpk.Series{Name: "residual", T: times, Values: residuals})
	r.warnings = append(r.warnings, d.warnings...)
	for _, w := range s.Warnings {
		r.warn("%s%s", d.label, w)
	}
	// For a solver's series this is part of the solver's error.
	if peak := curve.Peak(s.Values); estimate.OriginOf(s) == nil && doubt > negligible*peak {
		r.warn("%sReading the model between its times may be off by %.1g of its peak. Give its series more times, or those of the data.", d.label, doubt/peak)
	}
	return s, f, nil
}

// truth returns what a model's series would be at the rows without the solver's error.
func (d *dataset) truth(ctx context.Context, s fpk.Series) ([]float64, error) {
	origin := estimate.OriginOf(s)
	if origin == nil {
		return nil, errCopied
	}
	times, _, bars := d.columns()
	f, err := origin.Better(ctx, curve.Curve{T: s.T, Values: s.Values}, times)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(f, func(v float64) bool { return !float.Finite(v) }); i >= 0 {
		return nil, fmt.Errorf("a better solve gives %v at t = %.6g", f[i], times[i])
	}
	for i := range f {
		f[i] /= bars[i]
	}
	return f, nil
}
