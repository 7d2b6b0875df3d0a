package exact

import (
	"slices"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// Field is a weighted sum of classical solutions, such as the solution at one
// time. Its methods take points of the unit square.
type Field struct {
	x, y    *axis
	first   int // the heat time of the first weight
	weights []float64
	dilated bool
	cells   []atomic.Pointer[cell]
	strips  []atomic.Pointer[[]float64]
}

// A cell holds the coefficient of ξⁱ ηᵏ at i order + k.
type cell [order * order]float64

func (s *Solution) field(weights []float64) *Field {
	// Late heat times have decayed, and a softened field has no early ones.
	first, end := 0, len(weights)
	for first < end && weights[first] == 0 {
		first++
	}
	for first < end && weights[end-1] == 0 {
		end--
	}
	return &Field{
		x: s.x, y: s.y, first: first, weights: weights[first:end],
		cells:  make([]atomic.Pointer[cell], len(s.x.panels)*len(s.y.panels)),
		strips: make([]atomic.Pointer[[]float64], len(s.x.panels)),
	}
}

// mirrors reports whether the point is in the half of a symmetric field that is not tabulated.
func (f *Field) mirrors(x, y float64) bool { return f.x == f.y && x > y }

// U returns the value of the field.
func (f *Field) U(x, y float64) float64 {
	if f.mirrors(x, y) {
		x, y = y, x
	}
	i, xi := f.x.locate(x)
	k, eta := f.y.locate(y)
	var powers, along polynomial
	powers.setPowers(xi)
	dense.MulVecAddT(order, order, 1, f.cell(i, k)[:], order, powers[:], along[:])
	return along.at(eta)
}

// Jet returns the value of the field and its gradient.
func (f *Field) Jet(x, y float64) (u, ux, uy float64) {
	if f.mirrors(x, y) {
		u, uy, ux = f.Jet(y, x)
		return u, ux, uy
	}
	i, xi := f.x.locate(x)
	k, eta := f.y.locate(y)
	c := f.cell(i, k)
	var p, along, across polynomial
	p.setPowers(xi)
	slopes := [order - 1]float64{1, 2 * p[1], 3 * p[2], 4 * p[3], 5 * p[4], 6 * p[5], 7 * p[6]}
	dense.MulVecAddT(order, order, 1, c[:], order, p[:], along[:])
	dense.MulVecAddT(order-1, order, 1, c[order:], order, slopes[:], across[:])
	return along.at(eta), across.at(eta) * f.x.panels[i].scale, along.slope(eta) * f.y.panels[k].scale
}

// Flux returns -∇u + F u for the solution's constant force F.
func (f *Field) Flux(x, y float64) (qx, qy float64) {
	u, ux, uy := f.Jet(x, y)
	return f.x.heat.force*u - ux, f.y.heat.force*u - uy
}

// Dilated returns div(u (x, y)), the drift term of the paper's force.
func (f *Field) Dilated() *Field {
	return &Field{f.x, f.y, f.first, f.weights, true, make([]atomic.Pointer[cell], len(f.cells)), f.strips}
}

func (f *Field) cell(i, k int) *cell {
	slot := &f.cells[i*len(f.y.panels)+k]
	c := slot.Load()
	if c == nil {
		// Two goroutines may both get here; they store the same numbers.
		c = f.tabulate(i, k)
		slot.Store(c)
	}
	return c
}

// strip returns the polynomials of panel i in x, times their weights.
func (f *Field) strip(i int) []float64 {
	if known := f.strips[i].Load(); known != nil {
		return *known
	}
	weighted := slices.Clone(f.x.panels[i].polynomials()[f.first*order:][:len(f.weights)*order])
	for n := range weighted {
		weighted[n] *= f.weights[n/order]
	}
	f.strips[i].Store(&weighted)
	return weighted
}

func (f *Field) tabulate(i, k int) *cell {
	px, py := &f.x.panels[i], &f.y.panels[k]
	c := new(cell)
	dense.TMulAdd(order, order, len(f.weights), 1, f.strip(i), order, py.polynomials()[f.first*order:], order, c[:], order)
	if f.dilated {
		// 2u + x u_x + y u_y, where x ∂/∂x = (ξ + centre scale) ∂/∂ξ.
		inX, inY := px.centre*px.scale, py.centre*py.scale
		var padded [order + 1][order + 1]float64
		for i := range order {
			copy(padded[i][:order], c[i*order:])
		}
		for i := range order {
			for k := range order {
				c[i*order+k] = float64(2+i+k)*padded[i][k] + inX*float64(i+1)*padded[i+1][k] + inY*float64(k+1)*padded[i][k+1]
			}
		}
	}
	return c
}
