package fpk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/doubt"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// Series is a quantity against time: it is Values[i] at T[i].
type Series struct {
	Name      string
	T, Values []float64
	// Warnings says if any values are more than a few percent off, at which times,
	// and what would mend them. To know that, reading the first series of a solution
	// solves the problem again, more accurately, unless [Method.SkipEstimate] is set.
	Warnings []string

	doubted []doubt.Stretch
}

// InDoubt reports whether the Warnings put the value at time t in doubt.
func (s Series) InDoubt(t float64) bool {
	return slices.ContainsFunc(s.doubted, func(d doubt.Stretch) bool { return d.From <= t && t <= d.To })
}

// Final returns the last value, or NaN if there is none.
func (s Series) Final() float64 {
	if len(s.Values) == 0 {
		return math.NaN()
	}
	return s.Values[len(s.Values)-1]
}

// String gives the name and the first and last values.
func (s Series) String() string {
	if len(s.T) == 0 || len(s.Values) == 0 {
		return s.Name + ": no values"
	}
	return fmt.Sprintf("%s: from %.6g at t = %.6g to %.6g at t = %.6g (%d values)", s.Name, s.Values[0], s.T[0], s.Final(), s.T[len(s.T)-1], len(s.T))
}

// Mass returns the integral of u. If that starts at 1, it is the probability
// that a walker has not yet been absorbed.
func (s *Solution) Mass() Series { return s.check.sure(quantity{unit: perMass(1)}, (*run).mass) }

// Mean returns the centre of the mass that is left. It is NaN while the mass is zero.
func (s *Solution) Mean() (x, y Series) {
	lo, hi := s.operator.Mesh.Bounds()
	return s.check.sure(quantity{unit: fixed(hi.X - lo.X), signed: true}, (*run).meanX),
		s.check.sure(quantity{unit: fixed(hi.Y - lo.Y), signed: true}, (*run).meanY)
}

// MeanSquaredDisplacement returns the mean of the squared distance from
// (x0, y0) over the mass that is left.
func (s *Solution) MeanSquaredDisplacement(x0, y0 float64) Series {
	return s.check.sure(quantity{unit: fixed(s.operator.Mesh.Area())}, func(r *run) Series { return r.displacement(x0, y0) })
}

// Variance returns the mean squared distance from the [Solution.Mean]: the
// variance of x plus that of y. Only RT2 gives a point mass a variance of
// exactly 0; the others start within about ±h²/4 of it, for triangles of size h.
func (s *Solution) Variance() Series {
	return s.check.sure(quantity{unit: fixed(s.operator.Mesh.Area())}, (*run).variance)
}

// Moment returns the integral of weight times u. With the indicator of a
// region for weight, it is the mass in that region.
func (s *Solution) Moment(weight func(x, y float64) float64) (Series, error) {
	if weight == nil {
		return Series{}, errors.New("fpk: the weight is nil")
	}
	project := func(r *run, effort space.Effort) (space.Function, error) {
		w, err := space.Project(context.Background(), r.operator.Mesh, r.operator.Element.Degree, effort, weight)
		return w.Function, named("the weight", err)
	}
	w, err := project(s.run, space.Usual)
	if err != nil {
		return Series{}, prefix(err)
	}
	size, signed := absoluteIntegral(w)
	return s.check.series(quantity{perMass(size / s.operator.Mesh.Area()), signed}, func(r *run) (Series, error) {
		if r.operator == s.operator {
			return r.weighted("moment", w), nil
		}
		w, err := project(r, r.care.effort())
		if err != nil {
			return Series{}, err
		}
		return r.weighted("moment", w), nil
	})
}

// ValueAt returns u at a point, as [Field.At] gives it.
func (s *Solution) ValueAt(x, y float64) (Series, error) {
	return s.check.series(quantity{unit: perMass(1 / s.operator.Mesh.Area())}, func(r *run) (Series, error) {
		series, err := r.valueAt(x, y)
		if err == nil && r.operator != s.operator {
			r.addLayers(series, x, y)
		}
		return series, err
	})
}

// Escaped returns the mass that has left through a part of the boundary, or
// through [mesh.Everywhere], by each time. It is the fractional integral of
// order α of the flux through the part. Without a source, all that has escaped
// and the [Solution.Mass] add up to the initial mass.
func (s *Solution) Escaped(part string) (Series, error) {
	return s.check.series(quantity{unit: perMass(1)}, func(r *run) (Series, error) {
		total, _, err := r.through(part)
		return total, err
	})
}

// Outflow returns the rate at which mass leaves through a part of the boundary,
// the derivative of [Solution.Escaped]. This physical current is not the flux σ
// of a [State], unless α = 1, but its Riemann-Liouville derivative of order 1-α.
// It may be infinite at t = 0, so the series starts at the first level after that.
func (s *Solution) Outflow(part string) (Series, error) {
	return s.check.series(quantity{unit: perMass(1 / s.problem.T)}, func(r *run) (Series, error) {
		_, rate, err := r.through(part)
		return rate, err
	})
}
