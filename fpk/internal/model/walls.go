package model

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// WallKind is a kind of boundary condition.
type WallKind int

const (
	Fixed    WallKind = iota // u is the Data, or 0
	Closed                   // σ·n = 0
	Robin                    // σ·n = Rate u
	Influx                   // the physical current inward is the Data
	Outlet                   // σ·n = F·n u
	Periodic                 // the edge is its translate
)

// Wall is a boundary condition. The zero Wall absorbs.
type Wall struct {
	Kind WallKind
	Rate float64
	Data *Data
}

// Data is a function on a wall, behind a pointer so that walls can be compared.
type Data struct {
	At func(x, y, t float64) float64
}

// Walls is fpk.Boundary.
type Walls map[string]Wall

// Part is the edges on which one key of the Walls holds.
type Part struct {
	Wall
	Name  string
	Edges []int
}

// Parts divides the boundary among the keys and mesh.Everywhere, in the order of
// their names. It leaves out those that get no edge.
func (w Walls) Parts(m *mesh.Mesh) (parts []Part, err error) {
	owner := make(map[int]string)
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(w)), func(name string) bool { return name == mesh.Everywhere })
	for _, name := range append(names, mesh.Everywhere) {
		edges, err := m.PartEdges(name)
		if err != nil {
			return nil, fmt.Errorf("Problem.Boundary: %w", err)
		}
		part := Part{Wall: w[name], Name: name}
		for _, edge := range edges {
			switch other, taken := owner[edge]; {
			case !taken:
				owner[edge], part.Edges = name, append(part.Edges, edge)
			case name != mesh.Everywhere && w[other] != w[name]:
				return nil, fmt.Errorf("Problem.Boundary gives different conditions to %q and %q, which share the edge from %v to %v; name only one of them",
					other, name, m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1]))
			}
		}
		if part.Edges != nil {
			parts = append(parts, part)
		}
	}
	slices.SortFunc(parts, func(a, b Part) int { return cmp.Compare(a.Name, b.Name) })
	return parts, nil
}

// Edges returns those of the parts that are of any of the kinds.
func Edges(parts []Part, kinds ...WallKind) (edges []int) {
	for _, part := range parts {
		if slices.Contains(kinds, part.Kind) {
			edges = append(edges, part.Edges...)
		}
	}
	return edges
}

// Join returns the mesh with its periodic edges paired, which refinement preserves.
func (w Walls) Join(m *mesh.Mesh) (*mesh.Mesh, error) {
	parts, err := w.Parts(m)
	edges := Edges(parts, Periodic)
	if edges == nil {
		return m, err
	}
	if m, err = m.Join(edges); err != nil {
		return nil, fmt.Errorf("Problem.Boundary has Periodic sides that do not match: %w", err)
	}
	return m, nil
}
