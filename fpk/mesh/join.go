package mesh

import (
	"fmt"
	"slices"
)

// pairing holds pairs of boundary edges that are translates, each both ways.
type pairing map[int32]int32

func (p pairing) add(e, f int32) { p[e], p[f] = f, e }

// Join returns a mesh in which each of the given boundary edges is paired with
// another of them: its translate, with the opposite outward normal. That makes
// a ring of an interval, and a strip or a torus of a rectangle, a hexagon or any
// other tile. The solver calls it for the parts that are periodic.
//
// A straight side is moved as a whole, unless it consists of several parts.
// Where a Gmsh file has paired two of the edges, that holds. The new mesh has
// the points, triangles, numbers and parts of m, and [Mesh.Bisect] and
// [Mesh.Refine] keep it joined. It has no other pairs: Join(nil) undoes a join.
//
// It is an error if an edge is left without a partner.
func (m *Mesh) Join(edges []int) (*Mesh, error) {
	chosen := make([]int32, len(edges))
	for i, e := range edges {
		if e < 0 || e >= len(m.edges) || !has(m.boundary, int32(e)) {
			return nil, fmt.Errorf("mesh.Join: edge %d is not on the boundary; take the edges from PartEdges", e)
		}
		chosen[i] = int32(e)
	}
	slices.Sort(chosen)
	twins, err := m.pair(slices.Compact(chosen))
	if err != nil {
		return nil, fmt.Errorf("mesh.Join: %w", err)
	}
	joined := *m
	joined.twins = twins
	return &joined, nil
}

// Twin returns the edge that [Mesh.Join] has paired with an edge, or -1. The two
// run opposite ways round their triangles: where one starts, the other ends.
func (m *Mesh) Twin(edge int) int {
	if m.edgeTriangles[edge][1] < 0 {
		if twin, ok := m.twins[int32(edge)]; ok {
			return int(twin)
		}
	}
	return -1
}

// pair finds the partners of boundary edges, which are ascending.
func (m *Mesh) pair(edges []int32) (pairing, error) {
	twins := pairing{}
	if m.Dimension() == 1 {
		switch len(edges) {
		case 1:
			return nil, fmt.Errorf("only the end at x = %.12g%s is periodic; an interval joins its two ends, so make the other periodic too",
				m.along(edges[0], 0).X, m.ofParts(edges))
		case 2:
			twins.add(edges[0], edges[1])
		}
		return twins, nil
	}
	var rest []int32
	for _, e := range edges {
		if f, ok := m.links[e]; ok && has(edges, f) {
			twins.add(e, f)
		} else {
			rest = append(rest, e)
		}
	}
	found, err := m.match(m.stretches(rest, false))
	if err != nil {
		var again error
		if found, again = m.match(m.stretches(rest, true)); again != nil {
			return nil, fmt.Errorf("the periodic sides%s do not match: %w", m.ofParts(edges), err)
		}
	}
	for e, f := range found {
		twins.add(e, f)
	}
	return twins, nil
}

// partsOf returns the names of the parts that have any of the edges.
func (m *Mesh) partsOf(edges []int32) []string {
	return slices.DeleteFunc(m.Parts(), func(name string) bool {
		return !slices.ContainsFunc(edges, func(e int32) bool { return has(m.parts[name], e) })
	})
}

// ofParts names the parts of some edges, in brackets, if they have any.
func (m *Mesh) ofParts(edges []int32) string {
	if names := m.partsOf(edges); len(names) > 0 {
		return " (" + quoted(names) + ")"
	}
	return ""
}

// inheritPairs returns the pairs of m that pairs of the coarse mesh have become.
func (m *Mesh) inheritPairs(coarse *Mesh, pairs pairing, middle func(edge int32) int32) pairing {
	fine := pairing{}
	add := func(a, b, c, d int32) {
		e, _ := m.findEdge(a, b)
		f, _ := m.findEdge(c, d)
		fine.add(e, f)
	}
	for e, f := range pairs {
		a, b := coarse.directed(e)
		d, c := coarse.directed(f)
		if p, q := middle(e), middle(f); p < 0 {
			add(a, b, c, d)
		} else {
			add(a, p, c, q) // the other halves are added for f
		}
	}
	return fine
}
