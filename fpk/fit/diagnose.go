package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk/fit/internal/search"
	"github.com/fpklab/fpklab/fpk/internal/curve"
)

func (r *Result) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// diagnose adds the warnings of the fit itself.
func (r *Result) diagnose() {
	switch r.best.Status {
	case search.Stalled:
		r.warn("The fit did not converge: no step improves it, though the model's slopes say that one should. The model may jump as its parameters change. Method.Tolerance and random numbers make it do so, and so can a fitted time at which data jump, unless the method is ExactInTime. Try other starts too.")
	case search.Crawling:
		r.warn("The fit did not converge: it stopped in a flat valley, where very different values fit about equally well. The model has more parameters than these data support.")
	case search.Exhausted:
		r.warn("The fit did not converge in %d iterations. Start nearer to the answer, or give bounds, or fix a parameter.", search.MaxIterations)
	}
	r.diagnoseParameters()
	r.diagnoseResiduals()
	r.diagnoseSolver()
	if r.checked {
		r.notes = append(r.notes, "The model estimated its error at every call. Set Method.SkipEstimate, and the fit does that once.")
	}
}

func (r *Result) onBound(i int) bool {
	lo, hi := r.parameters[i].bounds()
	return r.values.numbers[i] == lo || r.values.numbers[i] == hi
}

func (r *Result) diagnoseParameters() {
	var lost, vague []string
	for j, i := range freeOf(r.parameters) {
		p, value := r.parameters[i], r.values.numbers[i]
		switch se := r.StandardError(p.Name); {
		case !r.read[i].Load():
			r.warn("The data cannot determine %s: the model never asks for it.", p.Name)
			continue
		case math.IsInf(se, 1):
			lost = append(lost, p.Name)
		case r.vague(i):
			vague = append(vague, p.Name)
		}
		if r.onBound(i) {
			r.warn("%s sits on its bound, %g, where a standard error means little. Use Profile(%q), or widen the bound if the model allows.", p.Name, value, p.Name)
		} else if err := r.best.Walls[j]; err != nil {
			r.warn("%s stopped at %.6g, since the model fails beyond that (%v). Give it a bound there; its standard error means little.", p.Name, value, err)
		}
	}
	if vague != nil {
		r.warn("The data cannot determine %s well: the standard error is as large as the value, or as the room between the bounds. Fix a parameter, or measure where it matters; Profile(%q) shows what is known.", strings.Join(vague, " or "), vague[0])
	}
	switch {
	case lost == nil:
	case r.measured && r.freedom() == 0:
		r.warn("The data cannot determine any standard error: there are as many parameters as rows.")
	default:
		r.warn("The data cannot determine %s: here the model does not change with it, or other parameters can undo the change. Fix a parameter, or start where the model looks like the data.", strings.Join(lost, " or "))
	}
}

// vague reports whether a standard error is too large to be of use. A value near 0 that
// may have either sign, such as an offset, is not vague for that reason alone.
func (r *Result) vague(i int) bool {
	p := r.parameters[i]
	se, size := r.StandardError(p.Name), math.Abs(r.values.numbers[i])
	lo, hi := p.bounds()
	switch {
	case 2*r.critical()*se > hi-lo:
		return true
	case se <= size || r.onBound(i) && size == 0:
		return false
	}
	return lo >= 0 || hi <= 0 || p.Start != 0 && se > math.Abs(p.Start) || slices.ContainsFunc(r.parameters, func(q Parameter) bool {
		return q.Name != p.Name && math.Abs(r.Correlation(p.Name, q.Name)) > 0.99
	})
}

// exact is the relative size below which residuals are those of data with no noise.
const exact = 1e-7

func (r *Result) diagnoseResiduals() {
	for k, d := range r.sets {
		_, values, bars := d.columns()
		scaled := slices.Clone(r.residuals[k].Values)
		if curve.Peak(scaled) <= exact*curve.Peak(values) {
			continue
		}
		for i := range scaled {
			scaled[i] /= bars[i]
		}
		if p := patternOf(scaled); p.clear {
			r.warn("%sThe residuals are not random: they change sign %.0f times where chance would give about %.0f, and neighbours have the correlation %.2f. The model misses something, or the data's errors are not independent, so the standard errors are too small.",
				d.label, p.changes, p.expected, p.correlation)
		}
	}
	freedom := float64(r.freedom())
	switch ratio := math.Sqrt(r.best.Cost / freedom); {
	case !r.hasBars || freedom == 0:
	case r.measured:
		r.warn("The residuals are %.3g times as large as the error bars allow. The bars are too small, or the model is wrong. The standard errors have been widened by that factor.", ratio)
	case chiSquareTail(r.best.Cost, freedom) > 1-unlikely:
		r.warn("The residuals are only %.2g times as large as the error bars lead one to expect. The bars are too large, or the errors are not independent, and the standard errors rest on them.", ratio)
	}
}

func (r *Result) diagnoseSolver() {
	const safety = 1.25 // the better solve has an error too
	var moved []string
	for _, i := range freeOf(r.parameters) {
		name := r.parameters[i].Name
		if shift, se := math.Abs(r.SolverError(name)), r.StandardError(name); safety*shift > se {
			moved = append(moved, fmt.Sprintf("%s by about %.2g (its standard error is %.2g)", name, shift, se))
		}
	}
	if moved != nil {
		r.warn("The solver's own error could move %s. Take a finer mesh or more steps, and fit again.", strings.Join(moved, ", and "))
	}
}
