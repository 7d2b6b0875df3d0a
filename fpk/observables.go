package fpk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Series is a quantity against time: it is Values[i] at T[i].
type Series struct {
	Name      string
	T, Values []float64
	Warnings  []string // those of the solution that put its values in doubt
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

// observe evaluates a linear function of u on the solution's basis, and so at
// every level without building any.
func (s *Solution) observe(name string, linear func(u []float64) float64) Series {
	values, start := s.result.Observe(linear), linear(s.initial)
	for n := range 2 {
		values[n] += s.result.InitialWeight(n) * start
	}
	return Series{name, s.Times(), values, slices.Clone(s.doubts)}
}

func (s *Solution) weighted(name string, weight space.Function) Series {
	return s.observe(name, func(u []float64) float64 { return dense.Dot(weight.Coefficients, u) })
}

func (s *Solution) polynomial(name string, weight func(x, y float64) float64) Series {
	return s.weighted(name, space.ProjectPolynomial(s.operator.Mesh, s.operator.Element.Degree, weight))
}

// Mass returns the integral of u. If that starts at 1, it is the probability
// that a walker has not yet been absorbed.
func (s *Solution) Mass() Series {
	return s.polynomial("mass", func(_, _ float64) float64 { return 1 })
}

// average returns the integral of weight times u, divided by the mass.
func (s *Solution) average(name string, mass Series, weight func(x, y float64) float64) Series {
	series := s.polynomial(name, weight)
	// A mass that is round-off of the data counts as zero.
	least := 0.0
	if s.signed.Load() {
		least = 1e-13 * dense.Norm(s.initial) * math.Sqrt(s.operator.Mesh.Area())
	}
	for n, m := range mass.Values {
		if math.Abs(m) <= least {
			m = math.NaN()
		}
		series.Values[n] /= m
	}
	return series
}

// Mean returns the centre of the mass that is left. It is NaN while the mass is zero.
func (s *Solution) Mean() (x, y Series) { return s.mean(s.Mass()) }

func (s *Solution) mean(mass Series) (x, y Series) {
	return s.average("mean x", mass, func(x, _ float64) float64 { return x }),
		s.average("mean y", mass, func(_, y float64) float64 { return y })
}

// MeanSquaredDisplacement returns the mean of the squared distance from
// (x0, y0) over the mass that is left.
func (s *Solution) MeanSquaredDisplacement(x0, y0 float64) Series {
	return s.displacement(s.Mass(), x0, y0)
}

func (s *Solution) displacement(mass Series, x0, y0 float64) Series {
	return s.average("mean squared displacement", mass, func(x, y float64) float64 { return (x-x0)*(x-x0) + (y-y0)*(y-y0) })
}

// Variance returns the mean squared distance from the [Solution.Mean]: the
// variance of x plus that of y. Only RT2 gives a point mass a variance of
// exactly 0; the others start within about ±h²/4 of it, for triangles of size h.
func (s *Solution) Variance() Series {
	lo, hi := s.operator.Mesh.Bounds()
	x0, y0 := (lo.X+hi.X)/2, (lo.Y+hi.Y)/2
	mass := s.Mass()
	variance := s.displacement(mass, x0, y0)
	x, y := s.mean(mass)
	for n := range variance.Values {
		variance.Values[n] -= math.Pow(x.Values[n]-x0, 2) + math.Pow(y.Values[n]-y0, 2)
	}
	variance.Name = "variance"
	return variance
}

// Moment returns the integral of weight times u. With the indicator of a
// region for weight, it is the mass in that region.
func (s *Solution) Moment(weight func(x, y float64) float64) (Series, error) {
	if weight == nil {
		return Series{}, errors.New("fpk: the weight is nil")
	}
	w, _, err := space.Project(context.Background(), s.operator.Mesh, s.operator.Element.Degree, weight)
	if err != nil {
		return Series{}, prefix(named("the weight", err))
	}
	return s.weighted("moment", w), nil
}

// ValueAt returns u at a point, as [Field.At] gives it.
func (s *Solution) ValueAt(x, y float64) (Series, error) {
	t, ok := s.operator.Mesh.Locate(x, y)
	if !ok {
		return Series{}, fmt.Errorf("fpk: the point (%v, %v) is outside the mesh", x, y)
	}
	return s.observe(fmt.Sprintf("u(%g, %g)", x, y), func(u []float64) float64 { return s.field(u).InTriangle(t, x, y) }), nil
}

// Escaped returns the mass that has left through a part of the boundary, or
// through [mesh.Everywhere], by each time. It is the fractional integral of
// order α of the flux through the part. Without a source, all that has escaped
// and the [Solution.Mass] add up to the initial mass.
func (s *Solution) Escaped(part string) (Series, error) {
	total, _, err := s.through(part)
	return total, err
}

// Outflow returns the rate at which mass leaves through a part of the boundary,
// the derivative of [Solution.Escaped]. This physical current is not the flux σ
// of a [State], unless α = 1, but its Riemann-Liouville derivative of order 1-α.
// It may be infinite at t = 0, so the series starts at the first level after that.
func (s *Solution) Outflow(part string) (Series, error) {
	_, rate, err := s.through(part)
	return rate, err
}

func (s *Solution) through(part string) (total, rate Series, err error) {
	edges, err := s.operator.Mesh.PartEdges(part)
	if err != nil {
		return total, rate, prefix(err)
	}
	if part == mesh.Everywhere {
		part = "the boundary"
	}
	totals, rates := s.result.Accumulate(func(x []float64) float64 { return s.operator.Through(edges, x) })
	return Series{"escaped through " + part, s.Times(), totals, slices.Clone(s.doubts)},
		Series{"outflow through " + part, s.Times()[1:], rates[1:], slices.Clone(s.doubts)}, nil
}
