// Package fit finds the parameters for which a model best matches measured data, and
// says how sure they are.
//
// [ReadSeries] reads the data, and [LeastSquares] fits a [Model] to them. [Jointly]
// takes error bars, and several curves at once. A [Result] displays itself with its
// warnings, and [Compare] puts several in one table.
package fit

import (
	"context"
	"fmt"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// Model gives the series that is to match the data. It is read at the data's times,
// as by [fpk.Series.At].
//
// A fit calls it from one goroutine, and last at the best values, so it may change
// shared variables. Where it returns an error or NaN, or panics, the search steps
// back. Its method should set [fpk.Method.SkipEstimate]: the fit estimates the
// solver's error once, at the best values.
type Model = func(Values) (fpk.Series, error)

// Curve is one set of data with its model.
type Curve struct {
	Data fpk.Series
	// StdErr holds the standard error of each value, or one for all. Nil means that
	// all are equally uncertain, by as much as the residuals show.
	StdErr []float64
	Model  Model
}

// LeastSquares minimises the sum of the squared differences between data and model.
// It returns an error only if it cannot start; all else is in [Result.Warnings].
func LeastSquares(data fpk.Series, model Model, parameters ...Parameter) (*Result, error) {
	return LeastSquaresContext(context.Background(), data, model, parameters...)
}

// LeastSquaresContext is [LeastSquares] that stops with an error that wraps ctx.Err()
// when ctx ends. To stop within a solve, the model must use [fpk.SolveContext].
func LeastSquaresContext(ctx context.Context, data fpk.Series, model Model, parameters ...Parameter) (*Result, error) {
	return JointlyContext(ctx, []Curve{{Data: data, Model: model}}, parameters...)
}

// Jointly is [LeastSquares] for one or more curves that share the parameters, with
// each difference divided by its error bar. Either all curves have those, or none.
func Jointly(curves []Curve, parameters ...Parameter) (*Result, error) {
	return JointlyContext(context.Background(), curves, parameters...)
}

// JointlyContext is [Jointly] that stops as [LeastSquaresContext] does.
func JointlyContext(ctx context.Context, curves []Curve, parameters ...Parameter) (*Result, error) {
	r, err := run(ctx, curves, parameters)
	return r, prefix(err)
}

func run(ctx context.Context, curves []Curve, parameters []Parameter) (*Result, error) {
	const searching = 0.8 // of the work; the rest is the solver's error
	o, start, err := newObjective(ctx, curves, parameters)
	if err != nil {
		return nil, err
	}
	label := "Fitting"
	if o.checked {
		label = "Fitting (Method.SkipEstimate would make it faster)"
	}
	task := progress.Start(label)
	defer task.Done()
	best := o.minimise(ctx, o.parameters, start, func(fraction float64) { task.Set(searching * fraction) })
	if err := o.halted(ctx); err != nil {
		return nil, err
	}
	r := newResult(o, best)
	if err := r.inspectModels(ctx); err != nil {
		return nil, err
	}
	r.diagnose()
	return r, o.halted(ctx)
}

// prefix marks an error that leaves the package.
func prefix(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("fit: %w", err)
}
