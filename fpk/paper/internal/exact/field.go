package exact

import (
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// Field is a weighted sum of classical solutions, such as the solution at one
// time. Its methods take points of the unit square.
type Field struct {
	x, y    *axis
	weights []float64
	dilated bool
	cells   []atomic.Pointer[cell]
	strips  []atomic.Pointer[strip] // one for each panel in x
}

// A cell holds the coefficient of ξⁱ ηᵏ at [i][k].
type cell [order]polynomial

// A strip holds a panel's polynomials times their weights, a row for each power.
type strip [order * heatTimes]float64

func (s *Solution) field(weights []float64) *Field {
	return &Field{
		x: s.x, y: s.y, weights: weights,
		cells:  make([]atomic.Pointer[cell], len(s.x.panels)*len(s.y.panels)),
		strips: make([]atomic.Pointer[strip], len(s.x.panels)),
	}
}

// U returns the value of the field.
func (f *Field) U(x, y float64) float64 {
	i, xi := f.x.locate(x)
	k, eta := f.y.locate(y)
	c := f.cell(i, k)
	var along polynomial
	for n := range c {
		along[n] = c[n].at(eta)
	}
	return along.at(xi)
}

// Jet returns the value of the field and its gradient.
func (f *Field) Jet(x, y float64) (u, ux, uy float64) {
	i, xi := f.x.locate(x)
	k, eta := f.y.locate(y)
	c := f.cell(i, k)
	var along, across polynomial
	for n := range c {
		along[n], across[n] = c[n].at(eta), c[n].slope(eta)
	}
	return along.at(xi), along.slope(xi) * f.x.panels[i].scale, across.at(xi) * f.y.panels[k].scale
}

// Flux returns -∇u + F u for the solution's constant force F.
func (f *Field) Flux(x, y float64) (qx, qy float64) {
	u, ux, uy := f.Jet(x, y)
	return f.x.heat.force*u - ux, f.y.heat.force*u - uy
}

// Dilated returns div(u (x, y)), the drift term of the paper's force.
func (f *Field) Dilated() *Field {
	return &Field{f.x, f.y, f.weights, true, make([]atomic.Pointer[cell], len(f.cells)), f.strips}
}

func (f *Field) cell(i, k int) *cell {
	slot := &f.cells[i*len(f.y.panels)+k]
	c := slot.Load()
	if c == nil {
		// Two goroutines may both get here; they store the same numbers.
		c = f.tabulate(f.strip(i), &f.x.panels[i], &f.y.panels[k])
		slot.Store(c)
	}
	return c
}

func (f *Field) strip(i int) *strip {
	weighted := f.strips[i].Load()
	if weighted == nil {
		weighted = new(strip)
		for n, v := range f.x.panels[i].polynomials() {
			weighted[n%order*heatTimes+n/order] = f.weights[n/order] * v
		}
		f.strips[i].Store(weighted)
	}
	return weighted
}

func (f *Field) tabulate(weighted *strip, px, py *panel) *cell {
	var product [order * order]float64
	dense.MulAdd(order, order, heatTimes, 1, weighted[:], heatTimes, py.polynomials(), order, product[:], order)
	c := new(cell)
	for i := range c {
		c[i] = polynomial(product[i*order:])
	}
	if f.dilated {
		// 2u + x u_x + y u_y, where x ∂/∂x = (ξ + centre scale) ∂/∂ξ.
		for i := range order {
			for k := range order {
				c[i][k] *= float64(2 + i + k)
				if i+1 < order {
					c[i][k] += px.centre * px.scale * float64(i+1) * c[i+1][k]
				}
				if k+1 < order {
					c[i][k] += py.centre * py.scale * float64(k+1) * c[i][k+1]
				}
			}
		}
	}
	return c
}
