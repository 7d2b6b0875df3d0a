package fit

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/fit/internal/search"
)

// Result is a finished fit. plotting.Show displays its values, its warnings, and a
// picture of data, model and residuals.
//
// The methods that take a parameter's name panic if there is no such parameter.
type Result struct {
	name string
	*objective
	best   search.Outcome
	values Values
	calls  int

	variance   float64     // of a row divided by its bar
	measured   bool        // that comes from the residuals
	covariance [][]float64 // of all parameters, for a variance of 1
	shifts     []float64   // by the solver's error; nil if that is not known

	models, residuals []fpk.Series // of each curve
	warnings, notes   []string
}

// unlikely is the chance below which a misfit is not put down to luck.
const unlikely = 0.005

func newResult(o *objective, best search.Outcome) *Result {
	r := &Result{objective: o, best: best, values: o.at(o.parameters, best.X), calls: o.calls, variance: 1}
	freedom := float64(r.freedom())
	if r.measured = !o.hasBars || freedom > 0 && chiSquareTail(best.Cost, freedom) < unlikely; r.measured {
		if r.variance = best.Cost / freedom; freedom == 0 {
			r.variance = math.Inf(1)
		}
	}
	for range o.parameters {
		r.covariance = append(r.covariance, make([]float64, len(o.parameters)))
	}
	free := freeOf(o.parameters)
	for a, row := range best.Covariance() {
		for b, c := range row {
			r.covariance[free[a]][free[b]] = c * r.slope(free[a], a) * r.slope(free[b], b)
		}
	}
	return r
}

// slope returns the derivative of parameter i by its variable j.
func (r *Result) slope(i, j int) float64 {
	_, slope := r.parameters[i].value(r.best.X[j])
	return slope
}

func (r *Result) freedom() int { return len(r.data) - len(freeOf(r.parameters)) }

func (r *Result) index(name string) int {
	i := indexOf(r.parameters, name)
	if i < 0 {
		panic(prefix(unknown(r.parameters, name)))
	}
	return i
}

// Named returns the result with a name, for its title and for [Compare].
func (r *Result) Named(name string) *Result {
	named := *r
	named.name = name
	return &named
}

// Get returns the best value of a parameter.
func (r *Result) Get(name string) float64 { return r.values.numbers[r.index(name)] }

// Values returns all the best values, with which to call a model, as for a prediction.
func (r *Result) Values() Values { return r.values }

// StandardError returns that of a parameter, from the model's slopes at the best
// values. It is 0 for a fixed one, and +Inf for one that the data do not determine.
// It holds if the model is right and the errors of the rows are independent.
func (r *Result) StandardError(name string) float64 {
	i := r.index(name)
	if c := r.covariance[i][i]; c == 0 || math.IsInf(c, 1) {
		return c
	}
	return math.Sqrt(r.variance * r.covariance[i][i])
}

// Correlation returns that of the errors of two parameters. It is NaN if one is
// fixed or not determined.
func (r *Result) Correlation(a, b string) float64 {
	i, j := r.index(a), r.index(b)
	scale := math.Sqrt(r.covariance[i][i]) * math.Sqrt(r.covariance[j][j])
	if math.IsInf(scale, 1) {
		return math.NaN()
	}
	return r.covariance[i][j] / scale
}

// Interval returns the 95% confidence interval of a parameter: about two standard
// errors to each side, cut off at its bounds. [Result.Profile] needs no symmetry.
func (r *Result) Interval(name string) (low, high float64) {
	value, reach := r.Get(name), r.critical()*r.StandardError(name)
	lo, hi := r.parameters[r.index(name)].bounds()
	return max(lo, value-reach), min(hi, value+reach)
}

// critical returns the number of standard errors in half a 95% interval.
func (r *Result) critical() float64 {
	if r.measured && r.freedom() > 0 {
		return studentQuantile(0.05, float64(r.freedom()))
	}
	return math.Sqrt2 * math.Erfinv(0.95)
}

// SolverError returns how far a parameter would move if the model were solved
// exactly, as estimated from one far better solve. It is NaN if that is not known.
func (r *Result) SolverError(name string) float64 {
	if i := r.index(name); r.shifts != nil {
		return r.shifts[i]
	}
	return math.NaN()
}

// RMS returns the root mean square of the residuals, in the unit of the data.
func (r *Result) RMS() float64 {
	norm := 0.0
	for _, s := range r.residuals {
		for _, v := range s.Values {
			norm = math.Hypot(norm, v)
		}
	}
	return norm / math.Sqrt(float64(len(r.data)))
}

// ChiSquare returns what was minimised: the sum of the squared residuals, each
// divided by its error bar if there are any.
func (r *Result) ChiSquare() float64 { return r.best.Cost }

// AIC returns Akaike's criterion, n ln(χ²/n) + 2k for n rows and k fitted parameters,
// or χ² + 2k with error bars. Of two models of the same data, the lower is better.
func (r *Result) AIC() float64 {
	n, k := float64(len(r.data)), float64(len(freeOf(r.parameters)))
	if r.hasBars {
		return r.best.Cost + 2*k
	}
	return n*math.Log(r.best.Cost/n) + 2*k
}

// Converged reports whether the search reached a minimum. That may be a local one.
func (r *Result) Converged() bool { return r.best.Status == search.Converged }

// Fitted returns the model's series at the best values, for each curve.
func (r *Result) Fitted() []fpk.Series { return cloned(r.models) }

// Residuals returns the data less the model, for each curve.
func (r *Result) Residuals() []fpk.Series { return cloned(r.residuals) }

func cloned(series []fpk.Series) (copies []fpk.Series) {
	for _, s := range series {
		s.T, s.Values = slices.Clone(s.T), slices.Clone(s.Values)
		copies = append(copies, s)
	}
	return copies
}

// Warnings returns the reasons to doubt the values or their errors.
func (r *Result) Warnings() []string { return slices.Clone(r.warnings) }
