package hybrid

import (
	"fmt"
	"math"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/internal/util/float"
)

// nodes is the length of element.Degree8.
const nodes = 16

// medium holds the entries of 1/κ, F/κ and the reaction's rate at the nodes of the
// tables. A single resistance stands for all, and a scalar one has only xx. The
// drift is still to be multiplied by scale.
type medium struct {
	xx, xy, yy, driftX, driftY, reaction []float64
	scale                                float64
}

// builder finds the local matrices of a batch. The flux on a triangle solves
//
//	(σ/κ, w) = (u, div w) + (F u/κ, w) - <λ, w·n>,
//
// so it is W (root Dᵀ u - λ) + drift u, where root is 1/sqrt(area).
type builder struct {
	// The results.
	root     [1]dense.Lanes
	weights  [maxWeights]dense.Lanes // unless varied
	inverse  [element.MaxFlux * element.MaxFlux]dense.Lanes
	drift    [element.MaxFlux * element.MaxScalar]dense.Lanes
	reaction [element.MaxScalar * element.MaxScalar]dense.Lanes

	// The weights of the tables.
	metrics [3 * element.Sextics]dense.Lanes
	forces  [2 * element.Sextics]dense.Lanes
	rates   [element.Sextics]dense.Lanes

	block  [element.MaxFlux * element.MaxScalar]dense.Lanes
	kept   [element.MaxFlux * (element.MaxScalar + (element.MaxFlux+1)/2)]dense.Lanes
	pivots [element.MaxFlux]dense.Lanes

	Coefficients
	resistance, driftX, driftY [nodes]float64

	tables       *tables
	line, reacts bool // the mesh is an interval; there is a reaction
	varied       bool // κ is not constant on some triangle
	count        int
	shapes       [dense.Width]element.Triangle
	kappas       [dense.Width]float64
	points       [dense.Width]int // at which each lane has a metric
}

const maxWeights = 9

var builders = sync.Pool{New: func() any { return new(builder) }}

// newBuilder returns one that is to go back to the builders.
func (o *Operator) newBuilder(t *tables) *builder {
	w := builders.Get().(*builder)
	w.Coefficients, w.tables, w.line, w.reacts, w.count = Coefficients{}, t, o.Mesh.Dimension() == 1, o.reaction != nil, 0
	return w
}

// sampled returns the medium of a triangle from the coefficients at its nodes.
func (w *builder) sampled() medium {
	m := medium{xx: w.resistance[:], driftX: w.driftX[:], driftY: w.driftY[:], reaction: w.Reaction[:], scale: 1}
	switch r := &w.Inverse; {
	case w.Tensor:
		points := nodes
		if constant(&r[0]) && constant(&r[1]) && constant(&r[2]) {
			points = 1
		}
		for q := range nodes {
			w.driftX[q], w.driftY[q] = r[0][q]*w.Fx[q]+r[1][q]*w.Fy[q], r[1][q]*w.Fx[q]+r[2][q]*w.Fy[q]
		}
		m.xx, m.xy, m.yy = r[0][:points], r[1][:points], r[2][:points]
	case constant(&w.Kappa):
		m.xx, m.driftX, m.driftY, m.scale = m.xx[:1], w.Fx[:], w.Fy[:], 1/w.Kappa[0]
		m.xx[0] = m.scale
	default:
		for q, kappa := range &w.Kappa {
			r := 1 / kappa
			w.resistance[q], w.driftX[q], w.driftY[q] = r, r*w.Fx[q], r*w.Fy[q]
		}
	}
	return m
}

func constant(x *[nodes]float64) bool {
	for _, v := range x {
		if v != x[0] {
			return false
		}
	}
	return true
}

// squared returns a triangle of an interval as high as it is wide. Nothing depends on
// y there, so any diffusivity along y will do. The one that makes each cell act as a
// square keeps the accuracy independent of the unit of length.
func squared(t element.Triangle) element.Triangle {
	width := max(t.Xr, t.Xs)
	t.Yr, t.Ys = t.Yr*width, t.Ys*width
	return t
}

// add gives a triangle the next lane.
func (w *builder) add(shape element.Triangle, m *medium) {
	lane, area, j := w.count%dense.Width, shape.Area(), shape
	if w.line {
		j = squared(shape)
	}
	root := 1 / math.Sqrt(area)
	w.shapes[lane], w.kappas[lane], w.points[lane], w.root[0][lane] = shape, 1/m.xx[0], len(m.xx), root
	w.count++
	rr, rs, ss := j.Xr*j.Xr+j.Yr*j.Yr, j.Xr*j.Xs+j.Yr*j.Ys, j.Xs*j.Xs+j.Ys*j.Ys
	quarter := 1 / (4 * area)
	for q, xx := range m.xx {
		scale := xx * quarter
		if m.xy != nil {
			xy, yy := m.xy[q], m.yy[q]
			rx, ry, sx, sy := xx*j.Xr+xy*j.Yr, xy*j.Xr+yy*j.Yr, xx*j.Xs+xy*j.Ys, xy*j.Xs+yy*j.Ys
			rr, rs, ss, scale = j.Xr*rx+j.Yr*ry, j.Xs*rx+j.Ys*ry, j.Xs*sx+j.Ys*sy, quarter
		}
		w.metrics[3*q][lane], w.metrics[3*q+1][lane], w.metrics[3*q+2][lane] = scale*rr, scale*rs, scale*ss
	}
	if w.line { // where F has no y
		j.Yr, j.Ys = 0, 0
	}
	scale, ys, forces := m.scale*root/2, m.driftY[:len(m.driftX)], w.forces[:2*len(m.driftX)]
	xr, yr, xs, yy := scale*j.Xr, scale*j.Yr, scale*j.Xs, scale*j.Ys
	for q, x := range m.driftX {
		forces[2*q][lane], forces[2*q+1][lane] = xr*x+yr*ys[q], xs*x+yy*ys[q]
	}
	for q := 0; w.reacts && q < len(m.reaction); q++ {
		w.rates[q][lane] = m.reaction[q]
	}
}

// finish finds the results for the triangles that were added, and makes room for more.
func (w *builder) finish() error {
	t, count, n := w.tables, w.count, w.tables.Flux
	w.count, w.varied = 0, false
	for lane := range dense.Width {
		if lane >= count { // a plain triangle, on which nothing acts
			w.root[0][lane], w.metrics[0][lane], w.metrics[1][lane], w.metrics[2][lane], w.points[lane] = 0, 1, 0, 1, 1
			for q := range t.nodes {
				w.forces[2*q][lane], w.forces[2*q+1][lane], w.rates[q][lane] = 0, 0, 0
			}
		}
		w.varied = w.varied || w.points[lane] > 1
	}
	var pivots int
	if w.varied {
		for lane, points := range w.points {
			for i := 3 * points; i < 3*t.nodes; i++ {
				w.metrics[i][lane] = w.metrics[i-3][lane]
			}
		}
		setProduct(t.mass, w.metrics[:3*t.nodes], w.inverse[:n*n])
		dense.InvertLanes(n, true, w.inverse[:], w.pivots[:])
		pivots = n
	} else {
		w.block[0], w.block[2], w.block[3] = w.metrics[0], w.metrics[1], w.metrics[2]
		dense.InvertLanes(2, true, w.block[:], w.pivots[:])
		if rest := pack(2, w.block[:], w.weights[:]); t.extras > 0 {
			setProduct(t.extraBlock, w.metrics[:3], w.block[:t.extras*t.extras])
			dense.InvertLanes(t.extras, true, w.block[:], w.pivots[2:])
			pack(t.extras, w.block[:], rest)
		}
		setProduct(t.inverse, w.weights[:t.weights], w.inverse[:n*n])
		pivots = 2 + t.extras
	}
	for i, pivot := range dense.Flat(w.pivots[:pivots]) {
		if lane := i % dense.Width; !float.Finite(pivot) || math.Abs(pivot) < 1e-305 {
			x, y := w.shapes[lane].Centre()
			return fmt.Errorf("the triangle at (%g, %g) with Problem.Diffusivity %g is beyond floating-point arithmetic: rescale the problem", x, y, w.kappas[lane])
		}
	}
	setProduct(t.drift, w.forces[:2*t.nodes], w.block[:n*t.carried])
	dense.MulLanes(dense.Set, n, t.carried, n, w.inverse[:], w.block[:], w.drift[:])
	if w.reacts {
		setProduct(t.products, w.rates[:t.nodes], w.reaction[:t.Scalar*t.Scalar])
	}
	return nil
}
