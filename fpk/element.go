package fpk

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Element is a pair of finite element spaces: one for the flux, with continuous
// normal components, and polynomials on each triangle for u.
type Element int

// The Raviart-Thomas, Brezzi-Douglas-Marini and Brezzi-Douglas-Fortin-Marini
// elements, numbered as in the paper. RT1 is the zero value.
const (
	RT1   Element = iota // u linear; order 2 for u and the flux
	RT0                  // u constant; order 1 for both
	RT2                  // u quadratic; order 3 for both
	BDM1                 // u constant; order 1 for u and up to 2 for the flux
	BDM2                 // u linear; order 2 for u and up to 3 for the flux
	BDFM2                // u linear; order 2 for both
)

var elements = [...]struct {
	fluxOrder int
	reference func() *element.Mixed
}{
	RT0: {1, element.RT0}, RT1: {2, element.RT1}, RT2: {3, element.RT2},
	BDM1: {2, element.BDM1}, BDM2: {3, element.BDM2}, BDFM2: {2, element.BDFM2},
}

func (e Element) validate() error {
	if e < 0 || int(e) >= len(elements) {
		return fmt.Errorf("Method.Element is %d; choose fpk.RT0, RT1, RT2, BDM1, BDM2 or BDFM2", int(e))
	}
	return nil
}

func (e Element) reference() *element.Mixed { return elements[e].reference() }

// String returns the element's name.
func (e Element) String() string {
	if e.validate() != nil {
		return fmt.Sprintf("Element(%d)", int(e))
	}
	return e.reference().Name
}

// Orders returns the powers of h at which the two spaces approximate smooth
// functions in L². With a force, the flux of a solution inherits the error of
// F u, so BDM1 and BDM2 may then reach only the order of u.
func (e Element) Orders() (u, flux int) {
	if e.validate() != nil {
		return 0, 0
	}
	return e.reference().Degree + 1, elements[e].fluxOrder
}

// Basis returns the basis of the flux space on the triangle (0,0), (1,0), (0,1):
// first the fields that cross each of its edges in turn, then those that cross none.
func (e Element) Basis() []Flux {
	if e.validate() != nil {
		return nil
	}
	m := Must(mesh.New([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 0, Y: 1}}, [][3]int{{0, 1, 2}}))
	r := e.reference()
	basis := make([]Flux, r.Flux)
	for i := range basis {
		dofs := make([]float64, r.Flux)
		dofs[i] = 1
		basis[i] = newFlux(space.New(m, r.FluxDegree), space.New(m, r.FluxDegree))
		r.Piola(space.Triangle(m, 0), dofs, math.Sqrt(0.5), basis[i].x().Coefficients, basis[i].y().Coefficients)
	}
	return basis
}
