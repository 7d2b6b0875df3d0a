// Package hybrid discretises L u = div(-κ grad u + F u) by mixed finite
// elements and solves (s + L_h) u = b.
//
// The flux may jump between triangles, and a multiplier λ on the edges, which
// approximates u there, takes the jumps away again. The solution is exactly
// that of the conforming method, but the flux on a triangle is then a linear
// function of u and λ on that triangle alone, and only λ is solved for globally.
//
// A state is one vector: the coefficients of u in a basis that is orthonormal
// in L², then those of λ, then, if a given field drifts in place of u, the part
// of the flux that it causes.
package hybrid

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/parallel"
)

// grain is the number of triangles in one piece of parallel work.
const grain = 512

// Spec describes an operator.
type Spec struct {
	Mesh    *mesh.Mesh
	Element *element.Mixed
	Fixed   []int // the boundary edges on which u is given; the others reflect
	// Coefficients evaluates the problem's functions on one triangle.
	Coefficients func(t element.Triangle, c *Coefficients) error
	// Integrate is given the triangles whose Coefficients were Rough, and returns
	// better integrals for those or for others.
	Integrate func(ctx context.Context, rough []int) ([]Integrals, error)
	// Frozen makes the force act on a given quadratic field in place of u.
	Frozen bool
}

// Coefficients holds κ and F at the nodes of element.Degree8.
type Coefficients struct {
	Kappa, Fx, Fy [nodes]float64
	Rough         bool // those nodes may not do
}

// Integrals holds 1/κ and F/κ on one triangle, as weights for element.Lattice.
type Integrals struct {
	Triangle                   int
	Resistance, DriftX, DriftY element.Moments
}

// Scales are the sizes of κ and F on one triangle.
type Scales struct{ Kappa, Force float64 }

// Operator is L_h. It is immutable, and keeps none of the problem's functions.
type Operator struct {
	Mesh    *mesh.Mesh
	Element *element.Mixed
	Survey  Survey
	Scales  []Scales // for each triangle

	fixed []int
	links []link
	// local holds a matrix for each triangle, whose rows are the fluxes that
	// belong to each unknown of u, then of λ, then of the frozen field.
	local  []float64
	rows   int
	frozen bool
}

// link ties a triangle to its edges.
type link struct {
	edge     [3]int32
	reversed [3]bool // the triangle runs along the edge against its direction
	second   [3]bool // the triangle is the second of the edge's two
	fixed    [3]bool
}

// Survey is what assembly saw of the coefficients.
type Survey struct {
	MinKappa, MaxKappa float64
	Peclet             float64 // the largest |F| h / (2κ)
	X, Y, Size         float64 // the centre and diameter of the triangle that has it
	Aspect             float64 // the largest ratio of a triangle's length to its width
	stiffness          float64 // the sum of κ times that ratio
}

func (s *Survey) merge(t Survey) {
	s.MinKappa, s.MaxKappa = min(s.MinKappa, t.MinKappa), max(s.MaxKappa, t.MaxKappa)
	s.Aspect, s.stiffness = max(s.Aspect, t.Aspect), s.stiffness+t.stiffness
	if t.Peclet > s.Peclet {
		s.Peclet, s.X, s.Y, s.Size = t.Peclet, t.X, t.Y, t.Size
	}
}

// Assemble builds the operator.
func Assemble(ctx context.Context, spec Spec) (*Operator, error) {
	m, e := spec.Mesh, spec.Element
	o := &Operator{Mesh: m, Element: e, fixed: spec.Fixed, frozen: spec.Frozen, rows: e.Scalar + 3*e.Edge}
	if o.frozen {
		o.rows += element.MaxScalar
	}
	n := m.NumTriangles()
	local, err := dense.MakeContext(ctx, n*o.rows*e.Flux)
	if err != nil {
		return nil, err
	}
	o.links, o.local, o.Scales = make([]link, n), local, make([]Scales, n)
	isFixed := make([]bool, m.NumEdges())
	for _, edge := range spec.Fixed {
		isFixed[edge] = true
	}
	tables := newTables(e, o.frozen, element.Degree8)
	o.Survey = Survey{MinKappa: math.Inf(1)}
	surveys := slices.Repeat([]Survey{o.Survey}, parallel.Pieces(n, grain))
	rough := make([][]int, len(surveys))
	err = parallel.For(ctx, n, grain, func(lo, hi int) error {
		var work workspace
		for t := lo; t < hi; t++ {
			if t%32 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			corners := m.Triangle(t)
			for k, edge := range m.TriangleEdges(t) {
				l := &o.links[t]
				l.edge[k], l.fixed[k] = int32(edge), isFixed[edge]
				l.reversed[k] = m.Edge(edge)[0] != corners[(k+1)%3]
				l.second[k] = m.EdgeTriangles(edge)[0] != t
			}
			shape := space.Triangle(m, t)
			if err := spec.Coefficients(shape, &work.Coefficients); err != nil {
				return err
			}
			if work.Rough {
				rough[lo/grain] = append(rough[lo/grain], t)
			}
			var seen Survey
			seen, o.Scales[t] = survey(shape, &work.Coefficients)
			surveys[lo/grain].merge(seen)
			if err := tables.localFluxes(shape, work.sampled(), &work, o.matrix(t)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, s := range surveys {
		o.Survey.merge(s)
	}
	better, err := spec.Integrate(ctx, slices.Concat(rough...))
	if len(better) == 0 || err != nil {
		return o, err
	}
	tables = newTables(e, o.frozen, element.Lattice)
	return o, parallel.For(ctx, len(better), grain, func(lo, hi int) (err error) {
		var work workspace
		for i := lo; i < hi && err == nil; i++ {
			b := &better[i]
			clear(o.matrix(b.Triangle))
			err = tables.localFluxes(space.Triangle(m, b.Triangle), medium{b.Resistance[:], b.DriftX[:], b.DriftY[:]}, &work, o.matrix(b.Triangle))
		}
		return err
	})
}

// Same reports whether two operators of one mesh and element are the same to the bit.
func (o *Operator) Same(p *Operator) bool { return slices.Equal(o.local, p.local) }

func (o *Operator) matrix(t int) []float64 {
	size := o.rows * o.Element.Flux
	return o.local[t*size : (t+1)*size]
}

// Size returns the length of u.
func (o *Operator) Size() int { return len(o.links) * o.Element.Scalar }

// StateSize returns the length of a state.
func (o *Operator) StateSize() int {
	if o.frozen {
		return o.traceEnd() + len(o.links)*o.Element.Flux
	}
	return o.traceEnd()
}

func (o *Operator) traceEnd() int { return o.Size() + o.Mesh.NumEdges()*o.Element.Edge }

// Conserved returns the vector whose dot product with u is the mass, if all
// walls reflect, and otherwise nil.
func (o *Operator) Conserved() []float64 {
	if len(o.fixed) > 0 {
		return nil
	}
	w := make([]float64, o.Size())
	for t := range o.links {
		w[t*o.Element.Scalar] = math.Sqrt(space.Triangle(o.Mesh, t).Area())
	}
	return w
}

// SlowRate returns the least eigenvalue of diffusion, at the least diffusivity,
// on an absorbing square as large as the mesh.
func (o *Operator) SlowRate() float64 {
	d := space.Diameter(o.Mesh)
	return 4 * math.Pi * math.Pi * o.Survey.MinKappa / (d * d)
}

// NoiseRate returns how far round-off may move the small eigenvalues.
func (o *Operator) NoiseRate() float64 { return 4e-16 * o.Survey.stiffness / o.Mesh.Area() }

// SetBoundary writes the Legendre coefficients of u on the given edges, each
// in its own direction, into the state x.
func (o *Operator) SetBoundary(edges []int, values, x []float64) {
	n := o.Element.Edge
	for i, edge := range edges {
		copy(x[o.Size()+edge*n:][:n], values[i*n:])
	}
}

// SetFrozen writes into the state x the flux that the force causes by acting
// on the quadratic field w.
func (o *Operator) SetFrozen(w, x []float64) {
	const n = element.MaxScalar
	nf, flux := o.Element.Flux, x[o.traceEnd():]
	parallel.Do(len(o.links), grain, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			dense.MulVecAddT(n, nf, 1, o.matrix(t)[(o.rows-n)*nf:], nf, w[t*n:][:n], flux[t*nf:][:nf])
		}
	})
}

// gather copies the triangle's part of λ to dst, turned to run its way.
func (l *link) gather(n int, lambda, dst []float64) {
	for k, edge := range l.edge {
		from := lambda[int(edge)*n:][:n]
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
	for k, edge := range l.edge {
		if l.fixed[k] {
			continue
		}
		to := first
		if l.second[k] {
			to = second
		}
		to = to[int(edge)*n:][:n]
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
	if o.frozen {
		copy(dst, x[o.traceEnd()+t*e.Flux:][:e.Flux])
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
	return fx, fy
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

// Through returns the integral of the outward flux over boundary edges.
func (o *Operator) Through(edges []int, x []float64) float64 {
	var unknowns, dofs [element.MaxFlux]float64
	sum := 0.0
	for _, edge := range edges {
		t := o.Mesh.EdgeTriangles(edge)[0]
		if k := slices.Index(o.links[t].edge[:], int32(edge)); o.links[t].fixed[k] {
			o.fluxOn(t, x, unknowns[:], dofs[:])
			sum += dofs[k*o.Element.Edge]
		}
	}
	return sum
}
