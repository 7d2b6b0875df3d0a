package hybrid

import (
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

const maxTraces = 3 * element.MaxEdge

// workspace is the scratch of one goroutine for one batch.
type workspace struct {
	inverse           [element.MaxFlux * element.MaxFlux]dense.Lanes
	lift, full, block [element.MaxFlux * element.MaxScalar]dense.Lanes
	inner             [element.MaxScalar * element.MaxScalar]dense.Lanes
	edges             [maxTraces * maxTraces]dense.Lanes
	matrices          [dense.Width * maxTraces * maxTraces]float64

	flux, push    [element.MaxFlux]dense.Lanes
	lambda        [maxTraces]dense.Lanes
	u, load, part [element.MaxScalar]dense.Lanes
	scaled        [maxWeights]dense.Lanes

	inverted int // the batch whose W is in inverse
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// newWorkspace returns one that is to go back to the workspaces.
func newWorkspace() *workspace {
	w := workspaces.Get().(*workspace)
	w.inverted = -1
	return w
}

func (o *Operator) eachBatch(visit func(b int, w *workspace)) {
	parallel.Do(len(o.batches), grain, func(lo, hi int) {
		w := newWorkspace()
		defer workspaces.Put(w)
		for b := lo; b < hi; b++ {
			visit(b, w)
		}
	})
}

// invert sets w.inverse.
func (o *Operator) invert(b int, w *workspace) {
	if w.inverted != b {
		o.inverseOn(b, w.inverse[:])
		w.inverted = b
	}
}

// fluxOn sets w.u, w.lambda and the degrees of freedom w.flux for the state x.
func (o *Operator) fluxOn(b int, x []float64, w *workspace) {
	e, batch := o.Element, &o.batches[b]
	u, lambda, flux, push := w.u[:e.Scalar], w.lambda[:3*e.Edge], w.flux[:e.Flux], w.push[:e.Flux]
	dense.Gather(e.Scalar, batch.triangles[:], x, u)
	dense.Gather(e.Edge, batch.slots[:], o.traces(x), lambda)
	if clear(flux); o.carries {
		copy(flux, o.carriedOn(b, x))
	}
	if zero(u) && zero(lambda) { // as in most of a state that holds only data
		clear(push)
		return
	}
	dense.MulLanes(dense.Set, e.Scalar, 1, 1, u, o.shapeOn(b), w.scaled[:])
	setProduct(e.Divergence, w.scaled[:e.Scalar], push)
	dense.Axpy(-1, dense.Flat(lambda), dense.Flat(push))
	o.invert(b, w)
	dense.MulLanes(dense.Add, e.Flux, 1, e.Flux, w.inverse[:], push, flux)
	if !o.frozen {
		dense.MulLanes(dense.Add, e.Flux, 1, e.Scalar, o.driftOn(b), u, flux)
	}
}

func zero(x []dense.Lanes) bool {
	for _, v := range dense.Flat(x) {
		if v != 0 {
			return false
		}
	}
	return true
}

// Flux returns the components of the flux of the state x.
func (o *Operator) Flux(x []float64) (fx, fy space.Function) {
	e := o.Element
	fx, fy = space.New(o.Mesh, e.FluxDegree), space.New(o.Mesh, e.FluxDegree)
	n, basis := element.Dim(e.FluxDegree), []float64{}
	for _, w := range e.Basis {
		basis = append(append(basis, w[0]...), w[1]...)
	}
	o.eachBatch(func(b int, w *workspace) {
		o.fluxOn(b, x, w)
		setProduct(basis, w.flux[:e.Flux], w.block[:2*n])
		for lane, t := range o.batches[b].triangles[0][:o.batches[b].count] { // the Piola map
			j, scale, x, y := space.Triangle(o.Mesh, int(t)), o.shapeOn(b)[0][lane]/2, fx.On(int(t)), fy.On(int(t))
			for a := range x {
				r, s := w.block[a][lane], w.block[n+a][lane]
				x[a], y[a] = scale*(j.Xr*r+j.Xs*s), scale*(j.Yr*r+j.Ys*s)
			}
		}
	})
	if o.Mesh.Dimension() == 1 {
		clear(fy.Coefficients)
	}
	return fx.Flat(), fy
}

// Mismatch returns the Legendre coefficients of λ - u on each edge of triangle t.
// Since the true u is continuous, they show a layer that is too thin for the triangle.
func (o *Operator) Mismatch(t int, x []float64) (jumps [3][element.MaxEdge]float64) {
	e := o.Element
	b, lane := o.seat(t)
	u, root, traces := x[t*e.Scalar:][:e.Scalar], o.shapeOn(b)[0][lane], element.Traces()
	for k := range jumps {
		slot := o.batches[b].slots[k][lane]
		for j, lambda := range o.traces(x)[int(slot&^dense.Turned)*e.Edge:][:e.Edge] {
			if jumps[k][j] = lambda; j == 1 && slot >= dense.Turned {
				jumps[k][j] = -lambda
			}
			for a, v := range u {
				jumps[k][j] -= traces[k][j][a] * v * root
			}
		}
	}
	return jumps
}
