package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fpklab/fpklab/fpk/chart"
	"github.com/fpklab/fpklab/fpk/fit/internal/search"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// Profile is a 95% confidence interval that need not be symmetric. It holds the
// values of a parameter at which the others can be refitted nearly as well.
type Profile struct {
	Name string
	// Low and High are the ends. Where the data set no limit, that is the parameter's
	// bound, or infinite.
	Value, Low, High float64

	points   []profilePoint
	critical float64
	warnings []string
}

// profilePoint is a refit with one parameter held.
type profilePoint struct {
	value    float64
	distance float64 // the root of the rise in χ² over the variance: standard errors, if the model is linear
}

// Profile holds a parameter at several values, and fits the others again at each. It
// calls the models as the fit did, and last at the best values.
func (r *Result) Profile(name string) (*Profile, error) {
	return r.ProfileContext(context.Background(), name)
}

// ProfileContext is [Result.Profile] that stops when ctx ends.
func (r *Result) ProfileContext(ctx context.Context, name string) (*Profile, error) {
	i := indexOf(r.parameters, name)
	switch {
	case i < 0:
		return nil, prefix(unknown(r.parameters, name))
	case !r.parameters[i].free():
		return nil, prefix(fmt.Errorf("%q is fixed, so it has no profile", name))
	case !(r.variance > 0 && float.Finite(r.variance)):
		return nil, prefix(fmt.Errorf("%q has no profile, since the residuals do not show how large the data's errors are", name))
	}
	task := progress.Start("Profiling " + name)
	defer task.Done()
	value := r.Get(name)
	p := &Profile{Name: name, Value: value, points: []profilePoint{{value, 0}}, critical: r.critical()}
	f, err := r.evaluate(ctx, r.values)
	if err == nil && floats.Distance(f, r.best.Model, 2) > 0.01*math.Sqrt(r.variance) {
		err = errors.New("the model no longer gives what it did in the fit; has a variable that it uses been changed?")
	}
	if err != nil {
		return nil, prefix(fmt.Errorf("cannot profile %q: %w", name, err))
	}
	p.Low = p.end(ctx, r, -1)
	task.Set(0.5)
	p.High = p.end(ctx, r, 1)
	slices.SortFunc(p.points, func(a, b profilePoint) int { return cmp.Compare(a.value, b.value) })
	_, err = r.evaluate(ctx, r.values) // leaves the model's variables at the best values
	if err = cmp.Or(r.halted(ctx), err); err != nil {
		return nil, prefix(err)
	}
	return p, nil
}

// end finds one end of the interval.
func (p *Profile) end(ctx context.Context, r *Result, side float64) float64 {
	const tries, precision = 24, 0.005
	i := r.index(p.Name)
	lo, limit := r.parameters[i].bounds()
	if side < 0 {
		limit = lo
	}
	reach := p.critical * r.StandardError(p.Name)
	if !float.Finite(reach) {
		reach = cmp.Or(math.Abs(p.Value), 1)
	}
	inner, outer, from := profilePoint{p.Value, 0}, profilePoint{limit, math.NaN()}, r.values
	var failure error // at outer
	for try := 0; try < tries && inner.value != limit && r.halted(ctx) == nil; try++ {
		next := p.Value + side*reach
		if !math.IsNaN(outer.distance) {
			share := max(0.1, min((p.critical-inner.distance)/(outer.distance-inner.distance), 0.9))
			if failure != nil {
				share = 0.5
			}
			next = inner.value + share*(outer.value-inner.value)
		} else if side*next > side*limit {
			next = limit
		}
		distance, best, err := p.refit(ctx, r, from, next)
		switch {
		case err != nil:
			outer, failure = profilePoint{next, math.Inf(1)}, err
		case math.Abs(distance/p.critical-1) < 10*precision:
			return max(min(p.Value, limit), min(next+(next-p.Value)*(p.critical/distance-1)/p.steepness(inner, profilePoint{next, distance}), max(p.Value, limit)))
		case distance > p.critical:
			outer, failure = profilePoint{next, distance}, nil
		default:
			inner, from = profilePoint{next, distance}, best
			reach *= min(1.1*p.critical/distance, 4)
		}
		if math.Abs(outer.value-inner.value) < precision*math.Abs(inner.value-p.Value) && !math.IsNaN(outer.distance) {
			break
		}
	}
	switch {
	case failure != nil:
		p.warn("The interval is cut off at %.6g, since the model fails beyond that (%v).", inner.value, failure)
		return inner.value
	case math.IsNaN(outer.distance):
		p.warn("The data set no limit on one side: the interval reaches %g.", limit)
		return limit
	}
	return (inner.value + outer.value) / 2
}

// steepness returns the slope of the profile between two points, over its mean slope
// up to the second.
func (p *Profile) steepness(a, b profilePoint) float64 {
	return max(0.25, (b.distance-a.distance)/(b.value-a.value)*(b.value-p.Value)/b.distance)
}

// refit fits the other parameters, from given values, with this one held.
func (p *Profile) refit(ctx context.Context, r *Result, from Values, held float64) (distance float64, best Values, err error) {
	parameters := slices.Clone(r.parameters)
	for i := range parameters {
		if parameters[i].Start = from.numbers[i]; parameters[i].Name == p.Name {
			parameters[i].Start, parameters[i].Fixed = held, true
		}
	}
	start, err := r.evaluate(ctx, r.at(parameters, nil))
	if err != nil {
		return 0, best, err
	}
	outcome := r.minimise(ctx, parameters, start, func(float64) {})
	rise := (outcome.Cost - r.best.Cost) / r.variance
	if best = r.at(parameters, outcome.X); rise < -0.1 {
		p.warn("The fit is not the best one: start it again from %v.", best)
	}
	if outcome.Status != search.Converged {
		p.warn("A refit did not converge, so the interval may be too narrow.")
	}
	distance = math.Sqrt(max(rise, 0))
	p.points = append(p.points, profilePoint{held, distance})
	return distance, best, nil
}

func (p *Profile) warn(format string, args ...any) {
	if w := fmt.Sprintf(format, args...); !slices.Contains(p.warnings, w) {
		p.warnings = append(p.warnings, w)
	}
}

// Warnings says where the interval was cut off, or may be wrong.
func (p *Profile) Warnings() []string { return slices.Clone(p.warnings) }

// String gives the value and the interval, with the warnings.
func (p *Profile) String() string {
	unit := (p.High - p.Low) / 4
	text := fmt.Sprintf("%s = %s, with the 95%% profile interval %s to %s", p.Name, rounded(p.Value, unit), rounded(p.Low, unit), rounded(p.High, unit))
	for _, w := range p.warnings {
		text += "\nWarning: " + w
	}
	return text
}

// Charts returns the picture of the profile. A symmetric V means that the standard
// error tells the whole story.
func (p *Profile) Charts() []chart.Chart {
	refits := chart.Curve{Label: "refits", Markers: true}
	for _, point := range p.points {
		refits.X, refits.Y = append(refits.X, point.value), append(refits.Y, point.distance)
	}
	if len(refits.X) == 0 {
		return nil
	}
	limit := chart.Curve{Label: "95% limit", X: []float64{refits.X[0], refits.X[len(refits.X)-1]}, Y: []float64{p.critical, p.critical}, Dashed: true}
	return []chart.Chart{{Title: "Profile of " + p.Name, XLabel: p.Name, YLabel: "misfit, in standard errors", Curves: []chart.Curve{refits, limit}}}
}
