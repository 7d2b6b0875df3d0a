// Package hybrid discretises L u = div(-κ grad u + F u) + r u by mixed finite
// elements and solves (s + L_h) u = b.
//
// The flux may jump between triangles, and a multiplier λ on the edges, which
// approximates u there, takes the jumps away again. The solution is exactly
// that of the conforming method, but the flux on a triangle is then a linear
// function of u and λ on that triangle alone, and only λ is solved for globally.
//
// A state is one vector: the coefficients of u in a basis that is orthonormal
// in L², then those of λ, then what is fed through open edges. If a force acts on
// something else than u, the part of the flux that it causes comes last.
package hybrid

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// grain is the number of triangles in one piece of parallel work.
const grain = 512

// Operator is L_h. It is immutable, and keeps none of the problem's functions.
type Operator struct {
	Mesh    *mesh.Mesh
	Element *element.Mixed
	Survey  Survey
	Scales  []Scales // for each triangle

	// local holds a matrix for each triangle, whose rows are the fluxes that
	// belong to each unknown of u, then of λ, then of a frozen field.
	local      []float64
	rows       int
	reaction   []float64 // nil, or a matrix on u for each triangle
	carries    bool      // a state ends with a flux
	sampled    *tables
	integrated func() *tables

	links     []link
	nodes     []int32 // of each edge; nil if they are the edges
	nodeCount int
	ordering  *ordering
	periodic  map[int]bool
	open      []OpenEdge
	slots     map[int]int // the places of edges among those,
	outlets   []int       // and of the ones that drift
	drained   bool        // mass can leave
}

// Same reports whether two operators of one mesh and element are the same to the bit.
func (o *Operator) Same(p *Operator) bool {
	return slices.Equal(o.local, p.local) && slices.Equal(o.reaction, p.reaction) && slices.Equal(o.open, p.open)
}

func (o *Operator) reactionOn(t int) []float64 {
	size := o.Element.Scalar * o.Element.Scalar
	return o.reaction[t*size:][:size]
}

// Reacting returns the integral of the reaction's rate times u.
func (o *Operator) Reacting(u []float64) (sum float64) {
	n := o.Element.Scalar
	for t := 0; t < len(o.links) && o.reaction != nil; t++ {
		sum += math.Sqrt(space.Triangle(o.Mesh, t).Area()) * dense.Dot(u[t*n:][:n], o.reactionOn(t))
	}
	return sum
}

func (o *Operator) matrix(t int) []float64 {
	size := o.rows * o.Element.Flux
	return o.local[t*size : (t+1)*size]
}

// Size returns the length of u.
func (o *Operator) Size() int { return len(o.links) * o.Element.Scalar }

// StateSize returns the length of a state.
func (o *Operator) StateSize() int {
	if o.carries {
		return o.feedEnd() + len(o.links)*o.Element.Flux
	}
	return o.feedEnd()
}

func (o *Operator) traceEnd() int { return o.Size() + o.nodeCount*o.Element.Edge }
func (o *Operator) feedEnd() int  { return o.traceEnd() + len(o.open)*o.Element.Edge }

// Conserved returns the vector whose dot product with u is the mass, if L
// conserves that, and otherwise nil.
func (o *Operator) Conserved() []float64 {
	if o.drained {
		return nil
	}
	w := make([]float64, o.Size())
	for t := range o.links {
		w[t*o.Element.Scalar] = math.Sqrt(space.Triangle(o.Mesh, t).Area())
	}
	return w
}

// SlowRate returns the least eigenvalue of diffusion, at the least diffusivity,
// on an absorbing square as large as the mesh, plus the least reaction.
func (o *Operator) SlowRate() float64 {
	d := space.Diameter(o.Mesh)
	return 4*math.Pi*math.Pi*o.Survey.MinKappa/(d*d) + o.Survey.minReaction
}

// NoiseRate returns how far round-off may move the small eigenvalues.
func (o *Operator) NoiseRate() float64 { return 4e-16 * o.Survey.stiffness / o.Mesh.Area() }

// SetFrozen writes into the state x the flux that the force causes by acting
// on the quadratic field w.
func (o *Operator) SetFrozen(w, x []float64) {
	const n = element.MaxScalar
	nf, flux := o.Element.Flux, x[o.feedEnd():]
	parallel.Do(len(o.links), grain, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			dense.MulVecAddT(n, nf, 1, o.matrix(t)[(o.rows-n)*nf:], nf, w[t*n:][:n], flux[t*nf:][:nf])
		}
	})
}

// gather copies the triangle's part of λ to dst, turned to run its way.
func (l *link) gather(n int, lambda, dst []float64) {
	for k, node := range l.node {
		from := lambda[int(node)*n:][:n]
		for j, v := range from {
			dst[k*n+j] = v
		}
		if n > 1 && l.reversed[k] {
			dst[k*n+1] = -from[1]
		}
	}
}

// scatter stores the triangle's moments on its side of each edge that is not fixed.
func (l *link) scatter(n int, moments, first, second []float64) {
	for k, node := range l.node {
		if l.fixed[k] {
			continue
		}
		to := first
		if l.second[k] {
			to = second
		}
		to = to[int(node)*n:][:n]
		for j := range to {
			to[j] = moments[k*n+j]
		}
		if n > 1 && l.reversed[k] {
			to[1] = -to[1]
		}
	}
}

// fluxOn writes the degrees of freedom of the state's flux on triangle t to
// dst, and the local unknowns that they come from to unknowns.
func (o *Operator) fluxOn(t int, x, unknowns, dst []float64) {
	e := o.Element
	copy(unknowns, x[t*e.Scalar:][:e.Scalar])
	o.links[t].gather(e.Edge, x[o.Size():], unknowns[e.Scalar:])
	clear(dst)
	if o.carries {
		copy(dst, x[o.feedEnd()+t*e.Flux:][:e.Flux])
	}
	n := e.Scalar + 3*e.Edge
	dense.MulVecAddT(n, e.Flux, 1, o.matrix(t), e.Flux, unknowns[:n], dst[:e.Flux])
}

// Flux returns the components of the flux of the state x.
func (o *Operator) Flux(x []float64) (fx, fy space.Function) {
	e := o.Element
	fx, fy = space.New(o.Mesh, e.FluxDegree), space.New(o.Mesh, e.FluxDegree)
	parallel.Do(len(o.links), grain, func(lo, hi int) {
		var unknowns, dofs [element.MaxFlux]float64
		for t := lo; t < hi; t++ {
			o.fluxOn(t, x, unknowns[:], dofs[:])
			shape := space.Triangle(o.Mesh, t)
			e.Piola(shape, dofs[:], math.Sqrt(shape.Area()), fx.On(t), fy.On(t))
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
	var lambda [3 * element.MaxEdge]float64
	o.links[t].gather(e.Edge, x[o.Size():], lambda[:])
	u, root, traces := x[t*e.Scalar:][:e.Scalar], math.Sqrt(space.Triangle(o.Mesh, t).Area()), element.Traces()
	for k := range jumps {
		for j := range e.Edge {
			jumps[k][j] = lambda[k*e.Edge+j]
			for a, v := range u {
				jumps[k][j] -= traces[k][j][a] * v / root
			}
		}
	}
	return jumps
}
