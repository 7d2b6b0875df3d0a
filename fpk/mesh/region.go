package mesh

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Regions returns the names of the regions, sorted. A region is a set of
// triangles. Those from a file may overlap, and they need not cover the domain.
func (m *Mesh) Regions() []string { return slices.Sorted(maps.Keys(m.regions)) }

// RegionTriangles returns the triangles of a region in ascending order, or all
// of them for [Everywhere].
func (m *Mesh) RegionTriangles(name string) ([]int, error) {
	region, ok := m.regions[name]
	switch {
	case name == Everywhere:
		all := make([]int, len(m.triangles))
		for t := range all {
			all[t] = t
		}
		return all, nil
	case !ok && m.parts[name] != nil:
		return nil, fmt.Errorf("the mesh has no region %q: that is a part of its boundary; name a region with WithRegion", name)
	case !ok && len(m.regions) == 0:
		return nil, fmt.Errorf("the mesh has no region %q, nor any other: name one with WithRegion, in a mesh.Domain, or as a Physical Surface in Gmsh%s", name, m.noteLines())
	case !ok:
		return nil, fmt.Errorf("the mesh has no region %q: its regions are %s%s", name, quoted(m.Regions()), m.noteLines())
	}
	return widened(region), nil
}

// WithRegion returns a mesh in which the triangles whose centroids satisfy in
// belong to the named region, and to no other. A region that has the name
// already grows, and one that is left with no triangles is dropped.
//
// A region consists of whole triangles. If the border of where in holds cuts
// through them, by over 0.1% of the area, [Mesh.Notes] says so; a [Domain] gives
// edges that follow it. On an [Interval] the region is exact: the nearest end of
// a cell moves to its border, or, if that end is taken, the cell is cut there.
//
// It is an error if no triangle is chosen.
func (m *Mesh) WithRegion(name string, in func(x, y float64) bool) (*Mesh, error) {
	if name == "" || name == Everywhere {
		return nil, fmt.Errorf("mesh.WithRegion: a region cannot be called %q; choose another name", name)
	}
	if in == nil {
		return nil, errors.New("mesh.WithRegion: the function that chooses the triangles is nil")
	}
	if m.Dimension() == 1 {
		m = m.withKnotsAt(m.borders(in))
	}
	var chosen []int32
	for t := range int32(len(m.triangles)) {
		if p := m.middle(t); in(p.X, p.Y) {
			chosen = append(chosen, t)
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("mesh.WithRegion: region %q is empty: the function is false at the centroids of all %d triangles, which lie between %v and %v; "+
			"if the region is smaller than a triangle (h = %.3g), use a finer mesh or a mesh.Domain", name, len(m.triangles), m.bounds.lo, m.shown(m.bounds.hi), m.size)
	}
	named := *m
	named.regions = m.regions.given(name, chosen)
	if m.Dimension() == 2 {
		named.regionNotes = map[string]string{}
		maps.Copy(named.regionNotes, m.regionNotes)
		if !slices.ContainsFunc(m.regions[name], func(t int32) bool { return !has(chosen, t) }) { // it is defined anew
			delete(named.regionNotes, name)
		}
		if note := m.regionMisfit(name, chosen, in); note != "" {
			named.regionNotes[name] = note
		}
	}
	return &named, nil
}

// within returns the point of triangle t that has the shares r and s of its
// second and third corners.
func (m *Mesh) within(t int32, r, s float64) Point {
	c := m.Corners(int(t))
	u, v := c[1].sub(c[0]), c[2].sub(c[0])
	return Point{c[0].X + float64(r*u.X) + float64(s*v.X), c[0].Y + float64(r*u.Y) + float64(s*v.Y)}
}

// middle returns the centroid of triangle t, as a user's function sees it.
func (m *Mesh) middle(t int32) Point { return m.shown(m.within(t, 1.0/3, 1.0/3)) }

// regionMisfit words the note for triangles that differ from where in holds.
func (m *Mesh) regionMisfit(name string, chosen []int32, in func(x, y float64) bool) string {
	const share, inset, rows = 1e-3, 1e-3, 16
	probes := [][2]float64{{inset, inset}, {1 - 2*inset, inset}, {inset, 1 - 2*inset}, {0.5, inset}, {inset, 0.5}, {0.5 - inset, 0.5 - inset}}
	var area, wrong float64
	var cut []int32
	for t := range int32(len(m.triangles)) {
		c, member := m.Corners(int(t)), has(chosen, t)
		own := cross(c[0], c[1], c[2]) / 2
		if member {
			area += own
		}
		differs := func(at [2]float64) bool { p := m.within(t, at[0], at[1]); return in(p.X, p.Y) != member }
		if !slices.ContainsFunc(probes, differs) {
			continue
		}
		cut = append(cut, t)
		for i := range rows * rows { // a lattice on the square, folded into the triangle
			r, s := (float64(i)+0.5)/(rows*rows), math.Mod(float64(i)*math.Phi, 1)
			if r+s > 1 {
				r, s = 1-r, 1-s
			}
			if differs([2]float64{r, s}) {
				wrong += own / (rows * rows)
			}
		}
	}
	if wrong <= share*area {
		return ""
	}
	return fmt.Sprintf("the border of the region %q cuts through %s, as at %s, and it consists of whole ones, so about %.2g%% of its area is out of place; "+
		"to get it exactly, give it to the mesher among the Regions of a mesh.Domain",
		name, count(len(cut), "triangle"), m.listed([]Point{m.middle(cut[0])}), 100*wrong/area)
}

// inheritRegions gives a mesh that is still being built the regions of a coarse
// one. The parents of its triangles ascend, and each coarse triangle has a child.
func (m *Mesh) inheritRegions(coarse *Mesh, parent func(t int) int) {
	if len(coarse.regions) == 0 {
		return
	}
	ends := make([]int32, len(coarse.triangles)+1)
	for t := range m.triangles {
		ends[parent(t)+1] = int32(t + 1)
	}
	m.regions, m.regionNotes = sets{}, coarse.regionNotes
	for name, triangles := range coarse.regions {
		var children []int32
		for _, t := range triangles {
			for child := ends[t]; child < ends[t+1]; child++ {
				children = append(children, child)
			}
		}
		m.regions[name] = children
	}
}
