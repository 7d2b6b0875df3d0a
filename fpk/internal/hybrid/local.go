package hybrid

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
)

// nodes is the length of element.Degree8.
const nodes = 16

// tables holds products of reference basis functions at the quadrature nodes,
// so that each local matrix is one product of a table with a vector.
type tables struct {
	*element.Mixed
	frozen   bool
	line     bool      // the mesh is an interval
	carried  int       // the number of scalar functions that the force acts on
	mass     []float64 // rows: node, then entry rr, rs or ss of the metric
	uniform  []float64 // the same summed over the nodes, for constant κ
	drift    []float64 // rows: node, then component
	products []float64 // rows: node; those of two scalar functions
}

type workspace struct {
	Coefficients
	resistance, driftX, driftY [nodes]float64
	weights                    [3 * element.Sextics]float64
	mass                       [element.MaxFlux * element.MaxFlux]float64
	loads                      [element.MaxScalar * element.MaxFlux]float64
}

func newTables(e *element.Mixed, frozen, line bool, rule element.Rule) *tables {
	nodes := len(rule)
	t := &tables{Mixed: e, frozen: frozen, line: line, carried: e.Scalar}
	if frozen {
		t.carried = element.MaxScalar
	}
	n, nn := e.Flux, e.Flux*e.Flux
	t.mass, t.uniform = make([]float64, 3*nodes*nn), make([]float64, 3*nn)
	t.drift = make([]float64, 2*nodes*t.carried*n)
	phi := rule.Table(t.carried, true)
	plain := rule.Table(e.Scalar, false)
	wr, ws := make([]float64, n), make([]float64, n)
	for q, node := range rule {
		for _, a := range plain[q*e.Scalar:][:e.Scalar] {
			for _, b := range phi[q*t.carried:][:e.Scalar] {
				t.products = append(t.products, a*b)
			}
		}
		for i, w := range e.Basis {
			wr[i], ws[i] = w.At(node.R, node.S)
		}
		for i := range n {
			for j := range n {
				for c, v := range [3]float64{wr[i] * wr[j], wr[i]*ws[j] + ws[i]*wr[j], ws[i] * ws[j]} {
					t.mass[(3*q+c)*nn+i*n+j] = node.W * v
					t.uniform[c*nn+i*n+j] += node.W * v
				}
			}
			for a := range t.carried {
				t.drift[(2*q*t.carried+a)*n+i] = phi[q*t.carried+a] * wr[i]
				t.drift[((2*q+1)*t.carried+a)*n+i] = phi[q*t.carried+a] * ws[i]
			}
		}
	}
	return t
}

// medium holds the entries of 1/κ, F/κ and the reaction's rate at the nodes of the
// tables. A single resistance stands for all, and a scalar one has only xx.
type medium struct{ xx, xy, yy, driftX, driftY, reaction []float64 }

// sampled returns the medium of a triangle from the coefficients at its nodes.
func (w *workspace) sampled() medium {
	m := medium{xx: w.resistance[:1], driftX: w.driftX[:], driftY: w.driftY[:], reaction: w.Reaction[:]}
	if r := &w.Inverse; w.Tensor {
		points := 1
		for q := range nodes {
			if r[0][q] != r[0][0] || r[1][q] != r[1][0] || r[2][q] != r[2][0] {
				points = nodes
			}
			w.driftX[q], w.driftY[q] = r[0][q]*w.Fx[q]+r[1][q]*w.Fy[q], r[1][q]*w.Fx[q]+r[2][q]*w.Fy[q]
		}
		m.xx, m.xy, m.yy = r[0][:points], r[1][:points], r[2][:points]
		return m
	}
	for q, kappa := range w.Kappa {
		if kappa != w.Kappa[0] {
			m.xx = w.resistance[:]
		}
		r := 1 / kappa
		w.resistance[q], w.driftX[q], w.driftY[q] = r, r*w.Fx[q], r*w.Fy[q]
	}
	return m
}

// squared returns a triangle of an interval as high as it is wide. Nothing depends on
// y there, so any diffusivity along y will do. The one that makes each cell act as a
// square keeps the accuracy independent of the unit of length.
func squared(t element.Triangle) element.Triangle {
	width := max(t.Xr, t.Xs)
	t.Yr, t.Ys = t.Yr*width, t.Ys*width
	return t
}

// localDrift leaves the inverse of the matrix of (σ/κ, w) in w.mass, and (F u/κ, w)
// for each function u that is carried in the rows of w.loads.
func (t *tables) localDrift(shape element.Triangle, m medium, w *workspace) error {
	n, nn, area, j := t.Flux, t.Flux*t.Flux, shape.Area(), shape
	if t.line {
		j = squared(shape)
	}
	metric := [3]float64{j.Xr*j.Xr + j.Yr*j.Yr, j.Xr*j.Xs + j.Yr*j.Ys, j.Xs*j.Xs + j.Ys*j.Ys}
	table, points := t.mass, len(m.xx)
	if points == 1 {
		table = t.uniform
	}
	for q, xx := range m.xx {
		scale := xx / (4 * area)
		if m.xy != nil {
			xy, yy := m.xy[q], m.yy[q]
			rx, ry, sx, sy := xx*j.Xr+xy*j.Yr, xy*j.Xr+yy*j.Yr, xx*j.Xs+xy*j.Ys, xy*j.Xs+yy*j.Ys
			metric, scale = [3]float64{j.Xr*rx + j.Yr*ry, j.Xs*rx + j.Ys*ry, j.Xs*sx + j.Ys*sy}, 1/(4*area)
		}
		w.weights[3*q], w.weights[3*q+1], w.weights[3*q+2] = scale*metric[0], scale*metric[1], scale*metric[2]
	}
	inverse := w.mass[:nn]
	clear(inverse)
	dense.MulVecAddT(3*points, nn, 1, table, nn, w.weights[:3*points], inverse)
	if !dense.Invert(n, inverse) {
		x, y := shape.Map(1.0/3, 1.0/3)
		return fmt.Errorf("the triangle at (%g, %g) with Problem.Diffusivity %g is beyond floating-point arithmetic: rescale the problem", x, y, 1/m.xx[0])
	}

	if t.line { // where F has no y
		j.Yr, j.Ys = 0, 0
	}
	root := 1 / math.Sqrt(area)
	for q, x := range m.driftX {
		w.weights[2*q] = root / 2 * (j.Xr*x + j.Yr*m.driftY[q])
		w.weights[2*q+1] = root / 2 * (j.Xs*x + j.Ys*m.driftY[q])
	}
	loads := w.loads[:t.carried*n]
	clear(loads)
	dense.MulVecAddT(2*len(m.driftX), len(loads), 1, t.drift, len(loads), w.weights[:2*len(m.driftX)], loads)
	return nil
}

// localFluxes solves the flux equation on one triangle,
//
//	(σ/κ, w) = (u, div w) + (F u/κ, w) - <λ, w·n>,
//
// for each basis function of u and of λ, and writes the fluxes to the rows of dst.
func (t *tables) localFluxes(shape element.Triangle, m medium, w *workspace, dst []float64) error {
	if err := t.localDrift(shape, m, w); err != nil {
		return err
	}
	n, traces, root := t.Flux, 3*t.Edge, 1/math.Sqrt(shape.Area())
	loads, inverse := w.loads[:t.carried*n], w.mass[:n*n]
	if t.frozen {
		dense.MulAdd(t.carried, n, n, 1, loads, n, inverse, n, dst[(t.Scalar+traces)*n:], n)
		clear(loads)
	}
	for i, d := range t.Divergence {
		loads[i] += root * d
	}
	clear(dst[:t.Scalar*n]) // a write, so that fresh memory faults once and not twice
	dense.MulAdd(t.Scalar, n, n, 1, loads, n, inverse, n, dst, n)
	for i, v := range inverse[:traces*n] {
		dst[t.Scalar*n+i] = -v
	}
	return nil
}
