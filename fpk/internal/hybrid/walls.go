package hybrid

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Leak takes the Legendre coefficients of u on an edge to the moments of the outward flux.
type Leak [element.MaxEdge][element.MaxEdge]float64

// OpenEdge is a boundary edge on which σ·n is the Leak times u, less a feed that is
// part of the state.
type OpenEdge struct {
	Edge   int
	Leak   Leak
	Drifts bool // a drift adds to the leak
}

// link ties a triangle to the nodes of its edges. Two periodic twins share a node,
// and any other edge has its own.
type link struct {
	node     [3]int32
	reversed [3]bool // the triangle runs along the edge against the node's direction
	second   [3]bool // the triangle is the second of the node's two
	fixed    [3]bool
	open     bool // on some edge
}

// connect numbers the nodes and links the triangles to them.
func (o *Operator) connect(spec Spec) {
	m := o.Mesh
	o.nodeCount, o.links, o.slots = m.NumEdges(), make([]link, m.NumTriangles()), make(map[int]int)
	o.periodic = make(map[int]bool)
	twins := make(map[int]int) // of the edges that have no node of their own
	for _, edge := range spec.Periodic {
		o.periodic[edge] = true
		if twin := spec.Twin(edge); twin < edge {
			twins[edge] = twin
		}
	}
	if o.ordering = shared(m); len(twins) > 0 {
		o.ordering = new(ordering)
		o.nodes, o.nodeCount = make([]int32, m.NumEdges()), 0
		for edge := range o.nodes {
			if twin, shares := twins[edge]; shares {
				o.nodes[edge] = o.nodes[twin]
			} else {
				o.nodes[edge], o.nodeCount = int32(o.nodeCount), o.nodeCount+1
			}
		}
	}
	parallel.Do(len(o.links), 4*grain, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			corners, l := m.Triangle(t), &o.links[t]
			for k, edge := range m.TriangleEdges(t) {
				l.node[k], l.reversed[k], l.second[k] = int32(o.node(edge)), m.Edge(edge)[0] != corners[(k+1)%3], m.EdgeTriangles(edge)[0] != t
			}
		}
	})
	for edge, twin := range twins { // two triangles run along the edge between them in opposite ways
		l, k := o.side(edge)
		other, j := o.side(twin)
		l.second[k], l.reversed[k] = true, !other.reversed[j]
	}
	for _, edge := range spec.Fixed {
		l, k := o.side(edge)
		l.fixed[k], o.drained = true, true
	}
	for i, open := range spec.Open {
		l, _ := o.side(open.Edge)
		l.open, o.slots[open.Edge] = true, i
		if o.drained = o.drained || open.Drifts || open.Leak != (Leak{}); open.Drifts {
			o.outlets = append(o.outlets, i)
		}
	}
}

func (o *Operator) node(edge int) int {
	if o.nodes == nil {
		return edge
	}
	return int(o.nodes[edge])
}

// side returns the link of a boundary edge's triangle, and the edge's place in it.
func (o *Operator) side(edge int) (l *link, k int) {
	t := o.Mesh.EdgeTriangles(edge)[0]
	edges := o.Mesh.TriangleEdges(t)
	return &o.links[t], slices.Index(edges[:], edge)
}

// trace returns λ on an edge, and feed the moments of what is fed into open edge i.
func (o *Operator) trace(x []float64, edge int) []float64 {
	return x[o.Size()+o.node(edge)*o.Element.Edge:][:o.Element.Edge]
}

func (o *Operator) feed(x []float64, i int) []float64 {
	return x[o.traceEnd()+i*o.Element.Edge:][:o.Element.Edge]
}

// SetBoundary writes the Legendre coefficients of u on the given edges, each
// in its own direction, into the state x.
func (o *Operator) SetBoundary(edges []int, values, x []float64) {
	for i, edge := range edges {
		copy(o.trace(x, edge), values[i*o.Element.Edge:])
	}
}

// SetInflux is SetBoundary for the inward flux through open edges.
func (o *Operator) SetInflux(edges []int, values, x []float64) {
	n := o.Element.Edge
	for i, edge := range edges {
		dense.Axpy(space.EdgeLength(o.Mesh, edge), values[i*n:][:n], o.feed(x, o.slots[edge]))
	}
}

// Inflow returns the integral of what the state x feeds into the open edges.
func (o *Operator) Inflow(x []float64) (sum float64) {
	for i := range o.open {
		sum += o.feed(x, i)[0]
	}
	return sum
}

// Through returns the integral of the outward flux over boundary edges.
func (o *Operator) Through(edges []int, x []float64) float64 {
	var unknowns, dofs [element.MaxFlux]float64
	sum, n := 0.0, o.Element.Edge
	for _, edge := range edges {
		// Where it is known to be zero, round-off must not stand for it.
		i, open := o.slots[edge]
		if l, k := o.side(edge); open && o.open[i].Leak == (Leak{}) && !o.open[i].Drifts {
			sum -= o.feed(x, i)[0]
		} else if open || l.fixed[k] || o.periodic[edge] {
			o.fluxOn(o.Mesh.EdgeTriangles(edge)[0], x, unknowns[:], dofs[:])
			sum += dofs[k*n]
		}
	}
	return sum
}

// addLeaks adds those of triangle t to its part of the edge system.
func (o *Operator) addLeaks(t int, dst []float64) {
	n := o.Element.Edge
	for k, edge := range o.Mesh.TriangleEdges(t) {
		if i, open := o.slots[edge]; open {
			for j := range n {
				dense.Axpy(1, o.open[i].Leak[j][:n], dst[(k*n+j)*3*n+k*n:])
			}
		}
	}
}

// subtractLeaks turns the outward flux through the open edges into its excess.
func (o *Operator) subtractLeaks(x, jumps []float64) {
	n := o.Element.Edge
	for i, open := range o.open {
		jump := jumps[o.node(open.Edge)*n:][:n]
		for j, fed := range o.feed(x, i) {
			jump[j] += fed - dense.Dot(o.trace(x, open.Edge), open.Leak[j][:])
		}
	}
}
