package walk

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// Estimate is a quantity at the recorded times, with its sampling error.
//
// The true value lies within two standard errors about 19 times in 20. The same
// walkers serve every time, so the errors at neighbouring times are alike. An
// average over the walkers still inside is NaN once there are none, and its
// standard error once there are fewer than two.
type Estimate struct {
	fpk.Series
	StdErr []float64
}

// Band returns the estimate less and plus k standard errors.
func (e Estimate) Band(k float64) (lower, upper fpk.Series) {
	shifted := func(sign string, by float64) fpk.Series {
		s := fpk.Series{Name: fmt.Sprintf("%s %s %v s.e.", e.Name, sign, k), T: slices.Clone(e.T), Values: slices.Clone(e.Values)}
		for i := range s.Values {
			s.Values[i] += by * e.StdErr[i]
		}
		return s
	}
	return shifted("−", -k), shifted("+", k)
}

func (r *Result) estimate(name string, at func(k int) (value, stdErr float64)) Estimate {
	n := len(r.model.times)
	e := Estimate{fpk.Series{Name: name + " (walk)", T: r.Times(), Values: make([]float64, n)}, make([]float64, n)}
	for k := range n {
		e.Values[k], e.StdErr[k] = at(k)
	}
	return e
}

// share returns the mass that some of the walkers stand for. A count of none or
// of all does not prove a probability of 0 or 1, and gets one walker's error.
func (r *Result) share(count int) (mass, stdErr float64) {
	n, c := float64(len(r.fates)), float64(count)
	each := r.model.origin.mass() / n
	return each * c, each * math.Sqrt(max(1, c*(n-c)/n))
}

// Mass estimates the integral of u. If that is 1 at the start, it is the
// survival probability.
func (r *Result) Mass() Estimate {
	return r.estimate("mass", func(k int) (float64, float64) { return r.share(r.survivors(k)) })
}

// Escaped estimates the mass that has left through a boundary part, or through
// any if the part is mesh.Everywhere. Passages through a Periodic side are not
// counted, so it is an error to ask for one without its twin.
func (r *Result) Escaped(part string) (Estimate, error) {
	edges, err := r.mesh.PartEdges(part)
	if err != nil {
		return Estimate{}, err
	}
	inPart := make(map[int32]bool, len(edges))
	for _, e := range edges {
		inPart[int32(e)] = true
	}
	for _, w := range r.model.domain.walls {
		if w.twin != nil && inPart[int32(w.edge)] && !inPart[int32(w.twin.edge)] {
			return Estimate{}, fmt.Errorf("walk: %q is Periodic, so walkers pass through it and none escapes; for the net current through it use fpk.Solve", part)
		}
	}
	name := "escaped through " + part
	if part == mesh.Everywhere {
		name = "escaped"
	}
	return r.lost(name, func(end int32) bool { return inPart[end] }), nil
}

// Decayed estimates the mass that Problem.Decay has removed.
func (r *Result) Decayed() Estimate {
	return r.lost("decayed", func(end int32) bool { return end == decayed })
}

// Reacted estimates the mass that Problem.Reaction has removed.
func (r *Result) Reacted() Estimate {
	return r.lost("reacted", func(end int32) bool { return end == reacted })
}

// lost estimates the mass of the walkers that have met one of some ends.
func (r *Result) lost(name string, counts func(end int32) bool) Estimate {
	leaving, gone := make([]int, len(r.model.times)), 0
	for _, f := range r.fates {
		if counts(f.end) {
			leaving[f.inside]++
		}
	}
	return r.estimate(name, func(k int) (float64, float64) {
		gone += leaving[k]
		return r.share(gone)
	})
}

// average is a running mean with the sum of squared deviations from it.
type average struct{ count, mean, squares float64 }

func (a *average) add(v float64) {
	a.count++
	d := v - a.mean
	a.mean += d / a.count
	a.squares += d * (v - a.mean)
}

func (a *average) result() (mean, stdErr float64) {
	if a.count == 0 {
		return math.NaN(), math.NaN()
	}
	return a.mean, math.Sqrt(a.squares / (a.count * (a.count - 1)))
}

// over averages f over the walkers inside at time number k.
func (r *Result) over(k int, f func(vec) float64) *average {
	a := new(average)
	for p := range r.inside(k) {
		a.add(f(p))
	}
	return a
}

func (r *Result) meanOf(name string, f func(vec) float64) Estimate {
	return r.estimate(name, func(k int) (float64, float64) { return r.over(k, f).result() })
}

func abscissa(p vec) float64 { return p.X }
func ordinate(p vec) float64 { return p.Y }

func squaredDistance(from vec) func(vec) float64 {
	return func(p vec) float64 { return p.minus(from).dot(p.minus(from)) }
}

// Mean estimates the mean position of the walkers that are still inside. On an
// interval y is 0, and counts in no moment.
func (r *Result) Mean() (x, y Estimate) {
	return r.meanOf("mean x", abscissa), r.meanOf("mean y", ordinate)
}

// MeanSquaredDisplacement estimates their mean squared distance from (x0, y0).
func (r *Result) MeanSquaredDisplacement(x0, y0 float64) Estimate {
	if r.model.domain.line {
		y0 = 0
	}
	return r.meanOf("mean squared displacement", squaredDistance(vec{x0, y0}))
}

// Variance estimates the variance of their x plus that of their y.
func (r *Result) Variance() Estimate {
	return r.estimate("variance", func(k int) (float64, float64) {
		a := r.over(k, squaredDistance(vec{r.over(k, abscissa).mean, r.over(k, ordinate).mean}))
		mean, stdErr := a.result()
		unbiased := a.count / (a.count - 1)
		return mean * unbiased, stdErr * unbiased
	})
}

// Moment estimates the integral of weight times u. It is not divided by the mass.
func (r *Result) Moment(weight func(x, y float64) float64) (Estimate, error) {
	if weight == nil {
		return Estimate{}, errors.New("walk: the weight of a Moment is nil")
	}
	var err error
	e := r.estimate("moment", func(k int) (float64, float64) {
		a := r.over(k, func(p vec) float64 {
			v := weight(p.X, p.Y)
			if !float.Finite(v) && err == nil {
				err = fmt.Errorf("walk: the weight is %v at %v; it must be finite", v, mesh.Point(p))
			}
			return v * r.model.origin.mass()
		})
		for int(a.count) < len(r.fates) {
			a.add(0) // a lost walker
		}
		return a.result()
	})
	if err != nil {
		return Estimate{}, err
	}
	return e, nil
}
