package export

import (
	"errors"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// sampler gives a state's values at the Lagrange nodes of each cell, which is a
// triangle or a piece of an interval: just enough to determine its polynomials.
type sampler struct {
	fpk.State
	mesh          *mesh.Mesh
	hasU, hasFlux bool
	degree        int
	nodes         [][3]int // barycentric coordinates times the degree
	regions       []int    // from regionNumbers
}

func newSampler(s fpk.State) (*sampler, error) {
	v := &sampler{State: s, hasU: s.U.Mesh() != nil, hasFlux: s.Flux.Mesh() != nil, degree: 1}
	switch {
	case !v.hasU && !v.hasFlux:
		return nil, errors.New("the state is empty; take one from a solution with Final or At")
	case v.hasU && v.hasFlux && s.U.Mesh().NumTriangles() != s.Flux.Mesh().NumTriangles():
		return nil, errDifferentMeshes
	}
	if v.hasU {
		v.mesh, v.degree = s.U.Mesh(), max(v.degree, s.U.Degree())
	}
	if v.hasFlux {
		for t := 0; v.hasU && v.mesh != s.Flux.Mesh() && t < v.mesh.NumTriangles(); t++ {
			if v.mesh.Corners(t) != s.Flux.Mesh().Corners(t) {
				return nil, errDifferentMeshes
			}
		}
		x, y := s.Flux.Components()
		v.mesh, v.degree = s.Flux.Mesh(), max(v.degree, x.Degree(), y.Degree())
	}
	v.nodes, v.regions = lagrangeNodes(v.degree), regionNumbers(v.mesh)
	if v.onLine() { // the first side of a cell's first triangle
		v.nodes = slices.DeleteFunc(v.nodes, func(node [3]int) bool { return node[2] > 0 })
	}
	return v, nil
}

var errDifferentMeshes = errors.New("the state's U and Flux lie on different meshes; write them to separate files")

// lagrangeNodes lists the nodes of a degree in VTK's order: the corners, those
// along each edge in turn, then those inside, in the same way.
func lagrangeNodes(degree int) (nodes [][3]int) {
	for inset := 0; 3*inset <= degree; inset++ {
		n := degree - 3*inset
		add := func(corner, along int) {
			node := [3]int{inset, inset, inset}
			node[corner] += n - along
			node[(corner+1)%3] += along
			nodes = append(nodes, node)
		}
		for corner := 0; corner < 3 && (n > 0 || corner == 0); corner++ {
			add(corner, 0)
		}
		for corner := range 3 {
			for along := 1; along < n; along++ {
				add(corner, along)
			}
		}
	}
	return nodes
}

func (v *sampler) onLine() bool { return v.mesh.Dimension() == 1 }

// perCell is the number of triangles in a cell.
func (v *sampler) perCell() int { return 3 - v.mesh.Dimension() }

func (v *sampler) numCells() int { return v.mesh.NumTriangles() / v.perCell() }
func (v *sampler) numNodes() int { return v.numCells() * len(v.nodes) }

// flux returns the flux at node i. On an interval it has no second component.
func (v *sampler) flux(i int) (x, y float64) {
	if x, y = v.Flux.InTriangle(v.node(i)); v.onLine() {
		y = 0
	}
	return x, y
}

// mean returns the mean of u over a cell.
func (v *sampler) mean(cell int) float64 {
	var integral, area float64
	for t := cell * v.perCell(); t < (cell+1)*v.perCell(); t++ {
		c := v.mesh.Corners(t)
		integral += v.U.IntegralOver(t)
		area += ((c[1].X-c[0].X)*(c[2].Y-c[0].Y) - (c[1].Y-c[0].Y)*(c[2].X-c[0].X)) / 2
	}
	return integral / area
}

// node returns the triangle and the place of node i. Corners are exact, and
// two triangles agree on the nodes of the edge between them.
func (v *sampler) node(i int) (t int, x, y float64) {
	t = i / len(v.nodes) * v.perCell()
	for k, corner := range v.mesh.Corners(t) {
		weight := float64(v.nodes[i%len(v.nodes)][k]) / float64(v.degree)
		x, y = x+float64(weight*corner.X), y+float64(weight*corner.Y)
	}
	return t, x, y
}
