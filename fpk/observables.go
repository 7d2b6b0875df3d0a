package fpk

import (
	"context"
	"errors"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/estimate"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// series reads a quantity, and checks it.
func (s *Solution) series(q estimate.Quantity) (Series, error) {
	return s.read(func(*estimate.Check) (estimate.Quantity, error) { return q, nil })
}

// read is series for a quantity that depends on the run. The series keeps the
// function, which therefore must not refer to the solution.
func (s *Solution) read(reading estimate.Reading) (Series, error) {
	q, read, origin, err := s.check.Read(reading)
	if err != nil {
		return Series{}, prefix(err)
	}
	warnings, doubted := s.check.Judge(q, read)
	return Series{Name: read.Name, T: read.T, Values: read.Values, Warnings: warnings, doubted: doubted, origin: origin}, nil
}

// sure is series for a reading that cannot fail.
func (s *Solution) sure(q estimate.Quantity, read func(*discrete.Run) discrete.Series) Series {
	q.Read = func(r *discrete.Run) (discrete.Series, error) { return read(r), nil }
	return Must(s.series(q))
}

// Mass returns the integral of u. If that starts at 1, it is the probability
// that a walker has not yet been absorbed.
func (s *Solution) Mass() Series { return s.sure(estimate.Quantity{PerMass: 1}, (*discrete.Run).Mass) }

// MassIn returns the integral of u over one of the mesh's [mesh.Mesh.Regions].
func (s *Solution) MassIn(region string) (Series, error) {
	return s.series(estimate.Quantity{PerMass: 1, Read: func(r *discrete.Run) (discrete.Series, error) { return r.MassIn(region) }})
}

// Decayed returns the mass that [Problem.Decay] has removed by each time.
func (s *Solution) Decayed() Series {
	return s.sure(estimate.Quantity{PerMass: 1}, (*discrete.Run).Decayed)
}

// Reacted returns the mass that [Problem.Reaction] has removed by each time.
func (s *Solution) Reacted() Series {
	return s.sure(estimate.Quantity{PerMass: 1}, (*discrete.Run).Reacted)
}

// spread is a quantity that is a squared length.
func (s *Solution) spread() estimate.Quantity {
	return estimate.Quantity{Fixed: math.Pow(space.Side(s.method.Mesh, s.method.Mesh.Area()), 2)}
}

// Mean returns the centre of the mass that is left. It is NaN while the mass is zero.
// On an interval y is 0, and counts in no moment.
func (s *Solution) Mean() (x, y Series) {
	lo, hi := s.run.Operator.Mesh.Bounds()
	return s.sure(estimate.Quantity{Fixed: hi.X - lo.X, Signed: true}, (*discrete.Run).MeanX),
		s.sure(estimate.Quantity{Fixed: hi.Y - lo.Y, Signed: true}, (*discrete.Run).MeanY)
}

// MeanSquaredDisplacement returns the mean of the squared distance from
// (x0, y0) over the mass that is left.
func (s *Solution) MeanSquaredDisplacement(x0, y0 float64) Series {
	return s.sure(s.spread(), func(r *discrete.Run) discrete.Series { return r.Displacement(x0, y0) })
}

// Variance returns the mean squared distance from the [Solution.Mean]: the
// variance of x plus that of y. Only RT2 gives a point mass a variance of
// exactly 0; the others start within about ±h²/4 of it, for triangles of size h.
func (s *Solution) Variance() Series {
	return s.sure(s.spread(), (*discrete.Run).Variance)
}

// Moment returns the integral of weight times u. With the indicator of a
// region for weight, it is the mass in that region.
func (s *Solution) Moment(weight func(x, y float64) float64) (Series, error) {
	if weight == nil {
		return Series{}, errors.New("fpk: the weight is nil")
	}
	project := func(r *discrete.Run, effort space.Effort) (space.Function, error) {
		w, err := space.Project(context.Background(), r.Operator.Mesh, r.Operator.Element.Degree, effort, weight)
		return w.Function, space.Named("the weight", err)
	}
	return s.read(func(c *estimate.Check) (estimate.Quantity, error) {
		base := c.Run()
		w, err := project(base, space.Usual)
		if err != nil {
			return estimate.Quantity{}, err
		}
		size, signed := w.AbsoluteIntegral()
		return estimate.Quantity{PerMass: size / base.Operator.Mesh.Area(), Signed: signed, Read: func(r *discrete.Run) (discrete.Series, error) {
			if r.Operator == base.Operator {
				return r.Weighted("moment", w), nil
			}
			w, err := project(r, r.Care.Effort())
			if err != nil {
				return discrete.Series{}, err
			}
			return r.Weighted("moment", w), nil
		}}, nil
	})
}

// ValueAt returns u at a point, as [Field.At] gives it.
func (s *Solution) ValueAt(x, y float64) (Series, error) {
	return s.read(func(c *estimate.Check) (estimate.Quantity, error) { return c.ValueAt(x, y), nil })
}

// Escaped returns the mass that has left through a part of the boundary, or
// through [mesh.Everywhere], by each time. It is the fractional integral of
// order α of the flux through the part. Without a source, all that has escaped,
// decayed and reacted and the [Solution.Mass] add up to the initial mass. What
// has come in counts as negative.
func (s *Solution) Escaped(part string) (Series, error) {
	return s.series(estimate.Quantity{PerMass: 1, Read: func(r *discrete.Run) (discrete.Series, error) {
		total, _, err := r.Through(part)
		return total, err
	}})
}

// Outflow returns the rate at which mass leaves through a part of the boundary,
// the derivative of [Solution.Escaped]. This physical current is not the flux σ
// of a [State], unless α = 1, but its Riemann-Liouville derivative of order 1-α, or
// the like for another [Memory].
// It may be infinite at t = 0, so the series starts at the first level after that.
func (s *Solution) Outflow(part string) (Series, error) {
	return s.series(estimate.Quantity{PerMass: 1 / s.problem.T, Read: func(r *discrete.Run) (discrete.Series, error) {
		_, rate, err := r.Through(part)
		return rate, err
	}})
}
