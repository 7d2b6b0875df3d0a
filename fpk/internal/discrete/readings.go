package discrete

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Series is a quantity against time.
type Series struct {
	Name      string
	T, Values []float64
}

// observe evaluates a linear function of u on the run's basis, and so at every
// level without building any.
func (r *Run) observe(name string, linear func(u []float64) float64) Series {
	values, start := r.Result.Observe(linear), linear(r.Initial)
	for n := range 2 {
		values[n] += r.Result.InitialWeight(n) * start
	}
	return Series{Name: name, T: r.Result.Times(), Values: values}
}

// Weighted returns the integral of weight times u.
func (r *Run) Weighted(name string, weight space.Function) Series {
	return r.observe(name, func(u []float64) float64 { return dense.Dot(weight.Coefficients, u) })
}

func (r *Run) polynomial(name string, weight func(x, y float64) float64) Series {
	return r.Weighted(name, space.ProjectPolynomial(r.Operator.Mesh, r.Operator.Element.Degree, weight))
}

// Mass returns the integral of u.
func (r *Run) Mass() Series { return r.polynomial("mass", func(_, _ float64) float64 { return 1 }) }

// average returns the integral of weight times u, divided by the mass.
func (r *Run) average(name string, weight func(x, y float64) float64) Series {
	series := r.polynomial(name, weight)
	// A mass that is round-off of the data counts as zero.
	least := 0.0
	if r.signed.Load() {
		least = 1e-13 * r.InitialSize()
	}
	for n, m := range r.Mass().Values {
		if math.Abs(m) <= least {
			m = math.NaN()
		}
		series.Values[n] /= m
	}
	return series
}

// MeanX returns the mean of x.
func (r *Run) MeanX() Series { return r.average("mean x", func(x, _ float64) float64 { return x }) }

// MeanY returns the mean of y.
func (r *Run) MeanY() Series { return r.average("mean y", func(_, y float64) float64 { return y }) }

// Displacement returns the mean squared distance from a point.
func (r *Run) Displacement(x0, y0 float64) Series {
	if r.Operator.Mesh.Dimension() == 1 {
		y0 = 0
	}
	return r.average("mean squared displacement", func(x, y float64) float64 { return (x-x0)*(x-x0) + (y-y0)*(y-y0) })
}

// Variance returns that from the mean.
func (r *Run) Variance() Series {
	lo, hi := r.Operator.Mesh.Bounds()
	x0, y0 := (lo.X+hi.X)/2, (lo.Y+hi.Y)/2*float64(r.Operator.Mesh.Dimension()-1)
	variance, x, y := r.Displacement(x0, y0), r.MeanX(), r.MeanY()
	for n := range variance.Values {
		variance.Values[n] -= math.Pow(x.Values[n]-x0, 2) + math.Pow(y.Values[n]-y0, 2)
	}
	variance.Name = "variance"
	return variance
}

// ValueAt returns u at a point.
func (r *Run) ValueAt(x, y float64) (Series, error) {
	t, ok := r.Operator.Mesh.Locate(x, y)
	if !ok {
		return Series{}, fmt.Errorf("the point (%v, %v) is outside the mesh", x, y)
	}
	name := fmt.Sprintf("u(%g, %g)", x, y)
	if r.Operator.Mesh.Dimension() == 1 {
		name = fmt.Sprintf("u(%g)", x)
	}
	return r.observe(name, func(u []float64) float64 { return r.Density(u).Value(t, x, y) }), nil
}

// Through returns the mass that has left through a part, and its rate.
func (r *Run) Through(part string) (total, rate Series, err error) {
	edges, err := r.Operator.Mesh.PartEdges(part)
	if err != nil {
		return total, rate, err
	}
	if part == mesh.Everywhere {
		part = "the boundary"
	}
	totals, rates := r.Result.Accumulate(func(x []float64) float64 { return r.Operator.Through(edges, x) })
	return Series{Name: "escaped through " + part, T: r.Result.Times(), Values: totals},
		Series{Name: "outflow through " + part, T: r.Result.Times()[1:], Values: rates[1:]}, nil
}

// MassIn returns the integral of u over a region.
func (r *Run) MassIn(region string) (Series, error) {
	triangles, err := r.Operator.Mesh.RegionTriangles(region)
	weight := space.New(r.Operator.Mesh, r.Operator.Element.Degree)
	for _, t := range triangles {
		weight.On(t)[0] = math.Sqrt(space.Triangle(weight.Mesh, t).Area())
	}
	return r.Weighted("mass in "+region, weight), err
}

// Decayed returns the mass that has been lost to decay.
func (r *Run) Decayed() Series {
	rate := space.ProjectPolynomial(r.Operator.Mesh, r.Operator.Element.Degree, func(_, _ float64) float64 { return r.Problem.Symbol.Decay })
	return Series{"decayed mass", r.Result.Times(), r.Result.Integrate(func(x []float64) float64 { return dense.Dot(rate.Coefficients, x) })}
}

// Reacted returns the mass that has been lost to the reaction.
func (r *Run) Reacted() Series {
	total, _ := r.Result.Accumulate(r.Operator.Reacting)
	return Series{"reacted mass", r.Result.Times(), total}
}

// GreatestMass returns about the greatest integral of |u| over the run.
func (r *Run) GreatestMass() float64 {
	greatest, u := 0.0, make([]float64, r.Operator.Size())
	masses := r.Mass().Values
	for _, m := range masses {
		greatest = max(greatest, math.Abs(m))
	}
	for k := 0; k <= 8 && r.signed.Load(); k++ {
		clear(u)
		if err := r.AddLevel(k*(len(masses)-1)/8, 1, u); err == nil {
			size, _ := r.Density(u).AbsoluteIntegral()
			greatest = max(greatest, size)
		}
	}
	return greatest
}
