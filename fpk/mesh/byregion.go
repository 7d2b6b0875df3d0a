package mesh

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/fpklab/fpklab/internal/util/float"
)

// ByRegion returns the function that has the given value in each region, for a
// coefficient that jumps along edges:
//
//	kappa, err := m.ByRegion(map[string]float64{"clay": 0.01, mesh.Everywhere: 1})
//
// The value for [Everywhere] holds in the triangles that get no other, and a
// region that lies within another overrides it. The function is exact on each
// side of an edge, also for any refinement of m, and is safe for concurrent use.
// Outside the mesh it has the value of a triangle nearby.
//
// It is an error if a name is no region's, or a triangle gets no value or two.
func (m *Mesh) ByRegion(values map[string]float64) (func(x, y float64) float64, error) {
	names := slices.Sorted(maps.Keys(values))
	for _, name := range names {
		if name != Everywhere && m.regions[name] == nil {
			_, err := m.RegionTriangles(name)
			return nil, fmt.Errorf("mesh.ByRegion: %w", err)
		}
		if !float.Finite(values[name]) {
			return nil, fmt.Errorf("mesh.ByRegion: the value for %q is %g; it must be finite", name, values[name])
		}
	}
	rest, ok := values[Everywhere]
	if !ok {
		rest = math.NaN()
	}
	table, owners := slices.Repeat([]float64{rest}, len(m.triangles)), make([]string, len(m.triangles))
	slices.SortStableFunc(names, func(a, b string) int { return len(m.regions[b]) - len(m.regions[a]) })
	for _, name := range names {
		region, within := m.regions[name], map[string]bool{"": true}
		for _, t := range region {
			if other := owners[t]; table[t] != values[name] && !within[other] {
				if outer := m.regions[other]; len(outer) == len(region) || slices.ContainsFunc(region, func(t int32) bool { return !has(outer, t) }) {
					return nil, fmt.Errorf("mesh.ByRegion: the regions %q and %q overlap at %v and have different values; leave one out, or name the overlap with WithRegion",
						other, name, m.middle(t))
				}
				within[other] = true
			}
			table[t], owners[t] = values[name], name
		}
	}
	if t := int32(slices.IndexFunc(table, math.IsNaN)); t >= 0 {
		place := "in no region"
		if name := m.regionOf(t); name != "" {
			place = fmt.Sprintf("in the region %q", name)
		}
		return nil, fmt.Errorf("mesh.ByRegion: there is no value at %v, which is %s; give one for each region, or for mesh.Everywhere", m.middle(t), place)
	}
	quick := m.rasterOf(table)
	return func(x, y float64) float64 {
		if value, ok := quick.at(m.shown(Point{x, y})); ok {
			return value
		}
		if t := m.nearestTriangle(Point{x, y}); t >= 0 {
			return table[t]
		}
		return math.NaN()
	}, nil
}

// RegionAt returns the name of the region at (x, y), or "" if there is none. Of
// several it gives the one with the fewest triangles. Outside the mesh it
// goes by the nearest triangle, so it serves for any coefficient that jumps.
func (m *Mesh) RegionAt(x, y float64) string { return m.regionOf(m.nearestTriangle(Point{x, y})) }

func (m *Mesh) regionOf(t int32) (found string) {
	for name, region := range m.regions {
		if has(region, t) && (found == "" || cmp.Or(len(region)-len(m.regions[found]), cmp.Compare(name, found)) < 0) {
			found = name
		}
	}
	return found
}

// nearestTriangle returns the triangle that holds p or is nearest to it, or -1
// if p is no point of the plane.
func (m *Mesh) nearestTriangle(p Point) int32 {
	if p = m.shown(p); !p.inRange() {
		return -1
	}
	if m.Dimension() == 1 {
		p.X = min(max(p.X, m.bounds.lo.X), m.bounds.hi.X)
	}
	if t, ok := m.LocateStrictly(p.X, p.Y); ok || m.index == nil {
		return int32(t)
	}
	best, least := int32(-1), math.Inf(1)
	for reach := m.size / 256; least > reach/4; reach *= 4 {
		for t := range m.tree().meeting(boxOf(p).grown(reach)) {
			c := m.Corners(int(t))
			if d := min(segmentDistance(p, c[0], c[1]), segmentDistance(p, c[1], c[2]), segmentDistance(p, c[2], c[0])); d < least {
				best, least = t, d
			}
		}
	}
	return best
}
