package fpk

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// observe evaluates a linear function of u on the run's basis, and so at every
// level without building any.
func (r *run) observe(name string, linear func(u []float64) float64) Series {
	values, start := r.result.Observe(linear), linear(r.initial)
	for n := range 2 {
		values[n] += r.result.InitialWeight(n) * start
	}
	return Series{Name: name, T: r.result.Times(), Values: values}
}

func (r *run) weighted(name string, weight space.Function) Series {
	return r.observe(name, func(u []float64) float64 { return dense.Dot(weight.Coefficients, u) })
}

func (r *run) polynomial(name string, weight func(x, y float64) float64) Series {
	return r.weighted(name, space.ProjectPolynomial(r.operator.Mesh, r.operator.Element.Degree, weight))
}

func (r *run) mass() Series { return r.polynomial("mass", func(_, _ float64) float64 { return 1 }) }

// average returns the integral of weight times u, divided by the mass.
func (r *run) average(name string, weight func(x, y float64) float64) Series {
	series := r.polynomial(name, weight)
	// A mass that is round-off of the data counts as zero.
	least := 0.0
	if r.signed.Load() {
		least = 1e-13 * dense.Norm(r.initial) * math.Sqrt(r.operator.Mesh.Area())
	}
	for n, m := range r.mass().Values {
		if math.Abs(m) <= least {
			m = math.NaN()
		}
		series.Values[n] /= m
	}
	return series
}

func (r *run) meanX() Series { return r.average("mean x", func(x, _ float64) float64 { return x }) }
func (r *run) meanY() Series { return r.average("mean y", func(_, y float64) float64 { return y }) }

func (r *run) displacement(x0, y0 float64) Series {
	return r.average("mean squared displacement", func(x, y float64) float64 { return (x-x0)*(x-x0) + (y-y0)*(y-y0) })
}

func (r *run) variance() Series {
	lo, hi := r.operator.Mesh.Bounds()
	x0, y0 := (lo.X+hi.X)/2, (lo.Y+hi.Y)/2
	variance, x, y := r.displacement(x0, y0), r.meanX(), r.meanY()
	for n := range variance.Values {
		variance.Values[n] -= math.Pow(x.Values[n]-x0, 2) + math.Pow(y.Values[n]-y0, 2)
	}
	variance.Name = "variance"
	return variance
}

func (r *run) valueAt(x, y float64) (Series, error) {
	t, ok := r.operator.Mesh.Locate(x, y)
	if !ok {
		return Series{}, fmt.Errorf("the point (%v, %v) is outside the mesh", x, y)
	}
	return r.observe(fmt.Sprintf("u(%g, %g)", x, y), func(u []float64) float64 { return r.density(u).Value(t, x, y) }), nil
}

func (r *run) through(part string) (total, rate Series, err error) {
	edges, err := r.operator.Mesh.PartEdges(part)
	if err != nil {
		return total, rate, err
	}
	if part == mesh.Everywhere {
		part = "the boundary"
	}
	totals, rates := r.result.Accumulate(func(x []float64) float64 { return r.operator.Through(edges, x) })
	return Series{Name: "escaped through " + part, T: r.result.Times(), Values: totals},
		Series{Name: "outflow through " + part, T: r.result.Times()[1:], Values: rates[1:]}, nil
}
