package hybrid

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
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

// walls is what an operator knows of the boundary.
type walls struct {
	flags    []uint8 // of each seat: bit k is set if edge k is fixed, and isOpen
	periodic map[int]bool
	open     []OpenEdge
	places   map[int]int // of edges among those,
	outlets  []int       // and of the ones that drift
	drained  bool        // mass can leave

	// For each part: the slots of its fixed edges, and the places of its open ones.
	fixedIn, openIn [][]int
}

const isOpen = 1 << 3

func (o *Operator) findWalls(spec Spec) {
	o.walls = walls{
		flags: make([]uint8, len(o.batches)*dense.Width), periodic: make(map[int]bool), open: spec.Open, places: make(map[int]int),
		fixedIn: make([][]int, len(o.Parts)), openIn: make([][]int, len(o.Parts)), drained: len(spec.Fixed) > 0,
	}
	partOf := func(t int) int {
		b, _ := o.seat(t)
		next, _ := slices.BinarySearch(o.starts, b+1)
		return next - 1
	}
	for _, edge := range spec.Periodic {
		o.periodic[edge] = true
	}
	for _, edge := range spec.Fixed {
		t, k := side(o.Mesh, edge)
		o.flags[o.seats[t]] |= 1 << k
		o.fixedIn[partOf(t)] = append(o.fixedIn[partOf(t)], o.slot(edge))
	}
	for i, open := range spec.Open {
		t, _ := side(o.Mesh, open.Edge)
		o.flags[o.seats[t]] |= isOpen
		o.places[open.Edge], o.openIn[partOf(t)] = i, append(o.openIn[partOf(t)], i)
		if o.drained = o.drained || open.Drifts || open.Leak != (Leak{}); open.Drifts {
			o.outlets = append(o.outlets, i)
		}
	}
}

// slot returns that of a boundary edge.
func (o *Operator) slot(edge int) int {
	t, k := side(o.Mesh, edge)
	b, lane := o.seat(t)
	return int(o.batches[b].slots[k][lane] &^ dense.Turned)
}

// trace returns λ on a boundary edge, and feed the moments of what is fed into open edge i.
func (o *Operator) trace(x []float64, edge int) []float64 {
	return o.traces(x)[o.slot(edge)*o.Element.Edge:][:o.Element.Edge]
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
		dense.Axpy(space.EdgeLength(o.Mesh, edge), values[i*n:][:n], o.feed(x, o.places[edge]))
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
	w := newWorkspace()
	defer workspaces.Put(w)
	sum, known := 0.0, -1
	for _, edge := range edges {
		// Where it is known to be zero, round-off must not stand for it.
		i, open := o.places[edge]
		if t, k := side(o.Mesh, edge); open && o.open[i].Leak == (Leak{}) && !o.open[i].Drifts {
			sum -= o.feed(x, i)[0]
		} else if open || o.flags[o.seats[t]]>>k&1 == 1 || o.periodic[edge] {
			b, lane := o.seat(t)
			if b != known {
				o.fluxOn(b, x, w)
			}
			sum, known = sum+w.flux[k*o.Element.Edge][lane], b
		}
	}
	return sum
}

// addWalls adds the leaks of triangle t to its part of the edge system, and gives each
// unknown of a fixed edge an equation of its own, with the given entries.
func (o *Operator) addWalls(t int, diagonal func(i int) float64, matrix []float64) {
	n := o.Element.Edge
	for k, edge := range o.Mesh.TriangleEdges(t) {
		place, open := o.places[edge]
		for i := k * n; i < (k+1)*n; i++ {
			for j := 0; open && j < n; j++ {
				matrix[(k*n+j)*3*n+i] += o.open[place].Leak[i%n][j]
			}
			if o.flags[o.seats[t]]>>k&1 == 1 {
				for j := range 3 * n {
					matrix[i*3*n+j], matrix[j*3*n+i] = 0, 0
				}
				matrix[i*(3*n+1)] = diagonal(i)
			}
		}
	}
}

// closeWalls clears the jumps of the flux on a part's fixed edges. With a state x, it
// also turns the outward flux through the open edges into its excess.
func (o *Operator) closeWalls(part int, x, jumps []float64) {
	n := o.Element.Edge
	for _, slot := range o.fixedIn[part] {
		clear(jumps[slot*n:][:n])
	}
	for k := 0; x != nil && k < len(o.openIn[part]); k++ {
		i := o.openIn[part][k]
		open := &o.open[i]
		jump := jumps[o.slot(open.Edge)*n:][:n]
		for j, fed := range o.feed(x, i) {
			jump[j] += fed - dense.Dot(o.trace(x, open.Edge), open.Leak[j][:])
		}
	}
}
