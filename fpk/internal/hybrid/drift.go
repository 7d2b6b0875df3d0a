package hybrid

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// A drift is the change of the operator by a further force, as a vector that is
// linear in that force: for each batch the flux that it causes by acting on each
// unknown of u, and then the leak of each open edge that drifts. It acts on a point,
// which is u and then λ on those edges, scaled like u.

// DriftSize returns the length of a drift.
func (o *Operator) DriftSize() int {
	return len(o.drift)*dense.Width + len(o.outlets)*o.Element.Edge*o.Element.Edge
}

// PointSize returns the length of a point.
func (o *Operator) PointSize() int { return o.Size() + len(o.outlets)*o.Element.Edge }

// AssembleDrift writes the drift of a force to dst. The diffusivity, and the
// triangles that have better integrals, must be those of the operator.
func (o *Operator) AssembleDrift(ctx context.Context, values func(element.Triangle, *Coefficients) error, better []Integrals, outflow func(edge int) (Leak, error), dst []float64) error {
	e, size := o.Element, o.Element.Scalar*o.Element.Flux
	on := func(b int) []dense.Lanes { return dense.InLanes(dst)[b*size:][:size] }
	err := o.build(ctx,
		func(_, _ int, shape element.Triangle, c *Coefficients) error { return values(shape, c) },
		func(b int, w *builder) { copy(on(b), w.drift[:]) })
	if err == nil {
		err = o.rebuild(ctx, better, func(b, lane int, w *builder, from int) { copyLane(on(b), lane, w.drift[:], from) })
	}
	for i := 0; i < len(o.outlets) && err == nil; i++ {
		var leak Leak
		leak, err = outflow(o.open[o.outlets[i]].Edge)
		for j := range e.Edge {
			copy(o.leakIn(dst, i)[j*e.Edge:][:e.Edge], leak[j][:])
		}
	}
	return err
}

func (o *Operator) leakIn(drift []float64, outlet int) []float64 {
	n := o.Element.Edge * o.Element.Edge
	return drift[len(o.drift)*dense.Width+outlet*n:][:n]
}

// outletScale makes λ on an outlet count as much as u on its triangle.
func (o *Operator) outletScale(outlet int) float64 {
	return math.Sqrt(space.Triangle(o.Mesh, o.Mesh.EdgeTriangles(o.open[o.outlets[outlet]].Edge)[0]).Area())
}

// Point writes the point of the state x to dst.
func (o *Operator) Point(x, dst []float64) {
	n := o.Element.Edge
	clear(dst[copy(dst, x[:o.Size()]):])
	for i, open := range o.outlets {
		dense.Axpy(o.outletScale(i), o.trace(x, o.open[open].Edge), dst[o.Size()+i*n:])
	}
}

// Drift adds to the state x what a drift causes by acting on a point.
func (o *Operator) Drift(drift, point, x []float64) {
	n := o.Element.Edge
	o.push(dense.InLanes(drift), point, x)
	for i, open := range o.outlets {
		dense.MulVecAdd(n, n, -1/o.outletScale(i), o.leakIn(drift, i), n, point[o.Size()+i*n:][:n], o.feed(x, open))
	}
}

// Drifted is the resolvent of an operator with a drift, whose states are those of
// the operator itself.
type Drifted struct {
	*Resolvent
	drift []float64
}

// FactorWith is Factor for the operator with a drift.
func (o *Operator) FactorWith(ctx context.Context, s float64, drift []float64) (Drifted, error) {
	sum, n := *o, o.Element.Edge
	sum.drift, sum.open = slices.Clone(o.drift), slices.Clone(o.open)
	dense.Axpy(1, drift[:len(o.drift)*dense.Width], dense.Flat(sum.drift))
	for i, open := range o.outlets {
		for j := range n {
			dense.Axpy(1, o.leakIn(drift, i)[j*n:][:n], sum.open[open].Leak[j][:])
		}
	}
	r, err := sum.Factor(ctx, s)
	return Drifted{r, drift}, err
}

// Solve is the Resolvent's.
func (d Drifted) Solve(ctx context.Context, xs, bs [][]float64, preset bool) error {
	err, point := d.Resolvent.Solve(ctx, xs, bs, preset), make([]float64, d.PointSize())
	for _, x := range xs {
		d.Point(x, point)
		d.Drift(d.drift, point, x)
	}
	return err
}
