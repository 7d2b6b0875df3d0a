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
	frozen  bool
	carried int       // the number of scalar functions that the force acts on
	mass    []float64 // rows: node, then entry rr, rs or ss of the metric
	uniform []float64 // the same summed over the nodes, for constant κ
	drift   []float64 // rows: node, then component
}

type workspace struct {
	Coefficients
	resistance, driftX, driftY [nodes]float64
	weights                    [3 * element.Sextics]float64
	mass                       [element.MaxFlux * element.MaxFlux]float64
	loads                      [element.MaxScalar * element.MaxFlux]float64
}

func newTables(e *element.Mixed, frozen bool, rule element.Rule) *tables {
	nodes := len(rule)
	t := &tables{Mixed: e, frozen: frozen, carried: e.Scalar}
	if frozen {
		t.carried = element.MaxScalar
	}
	n, nn := e.Flux, e.Flux*e.Flux
	t.mass, t.uniform = make([]float64, 3*nodes*nn), make([]float64, 3*nn)
	t.drift = make([]float64, 2*nodes*t.carried*n)
	phi := rule.Table(t.carried, true)
	wr, ws := make([]float64, n), make([]float64, n)
	for q, node := range rule {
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

// sampled returns the medium of a triangle from the coefficients at its nodes.
func (w *workspace) sampled() medium {
	m := medium{w.resistance[:1], w.driftX[:], w.driftY[:]}
	for q, kappa := range w.Kappa {
		if kappa != w.Kappa[0] {
			m.resistance = w.resistance[:]
		}
		r := 1 / kappa
		w.resistance[q], w.driftX[q], w.driftY[q] = r, r*w.Fx[q], r*w.Fy[q]
	}
	return m
}

// medium holds 1/κ and F/κ at the nodes of the tables. A single resistance stands for all.
type medium struct{ resistance, driftX, driftY []float64 }

// localFluxes solves the flux equation on one triangle,
//
//	(σ/κ, w) = (u, div w) + (F u/κ, w) - <λ, w·n>,
//
// for each basis function of u and of λ, and writes the fluxes to the rows of dst.
func (t *tables) localFluxes(shape element.Triangle, m medium, w *workspace, dst []float64) error {
	n, nn, area := t.Flux, t.Flux*t.Flux, shape.Area()
	metric := [3]float64{
		shape.Xr*shape.Xr + shape.Yr*shape.Yr,
		shape.Xr*shape.Xs + shape.Yr*shape.Ys,
		shape.Xs*shape.Xs + shape.Ys*shape.Ys,
	}
	table, points := t.mass, len(m.resistance)
	if points == 1 {
		table = t.uniform
	}
	for q, resistance := range m.resistance {
		scale := resistance / (4 * area)
		w.weights[3*q], w.weights[3*q+1], w.weights[3*q+2] = scale*metric[0], scale*metric[1], scale*metric[2]
	}
	inverse := w.mass[:nn]
	clear(inverse)
	dense.MulVecAddT(3*points, nn, 1, table, nn, w.weights[:3*points], inverse)
	if !element.Invert(n, inverse) {
		x, y := shape.Map(1.0/3, 1.0/3)
		return fmt.Errorf("the triangle at (%g, %g) with Problem.Diffusivity %g is beyond floating-point arithmetic: rescale the problem", x, y, 1/m.resistance[0])
	}

	root := 1 / math.Sqrt(area)
	for q, x := range m.driftX {
		w.weights[2*q] = root / 2 * (shape.Xr*x + shape.Yr*m.driftY[q])
		w.weights[2*q+1] = root / 2 * (shape.Xs*x + shape.Ys*m.driftY[q])
	}
	loads, traces := w.loads[:t.carried*n], 3*t.Edge
	clear(loads)
	dense.MulVecAddT(2*len(m.driftX), len(loads), 1, t.drift, len(loads), w.weights[:2*len(m.driftX)], loads)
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

func survey(shape element.Triangle, c *Coefficients) (Survey, Scales) {
	s := Survey{MinKappa: c.Kappa[0], MaxKappa: c.Kappa[0], Size: shape.Diameter()}
	worst := 0.0
	for q, kappa := range c.Kappa {
		if kappa < s.MinKappa {
			s.MinKappa = kappa
		} else if kappa > s.MaxKappa {
			s.MaxKappa = kappa
		}
		if f := c.Fx[q]*c.Fx[q] + c.Fy[q]*c.Fy[q]; f > worst*kappa*kappa {
			worst = f / (kappa * kappa)
		}
	}
	s.Aspect = s.Size * s.Size / (2 * shape.Area())
	s.stiffness = s.MaxKappa * s.Aspect
	s.Peclet = math.Sqrt(worst) * s.Size / 2
	s.X, s.Y = shape.Map(1.0/3, 1.0/3)
	return s, Scales{c.Kappa[0], math.Sqrt(worst) * s.MinKappa}
}
