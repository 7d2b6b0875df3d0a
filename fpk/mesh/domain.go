package mesh

import (
	"errors"
	"fmt"
	"slices"
)

// Domain describes a domain for the mesher. Only the outline is needed. Shapes
// may touch, overlap and cross each other and the outline: what lies outside the
// domain is ignored. Points closer than 10⁻⁹ of its extent are taken for one.
type Domain struct {
	// Outline bounds the domain. Unless it is [Shape.Named], its parts are those
	// of [Rectangle], [Polygon] or [Disc].
	Outline Shape
	// Holes are cut out. Their rims are the parts "hole 0", "hole 1" and so on,
	// or have their names.
	Holes []Shape
	// Slits are walls of no thickness. Both faces are boundary: the parts
	// "slit 0", "slit 1" and so on, or with their names.
	Slits []Shape
	// Regions get edges along their borders. They are "region 0", "region 1" and
	// so on, or have their names. Where they overlap, the last one holds.
	Regions []Shape
	// Lines get edges along them and no more, for data that jump there.
	Lines []Shape
	// Periodic gives opposite sides of the outline their points at the same
	// places, as [Mesh.Join] needs them.
	Periodic bool
}

// Mesh returns a mesh of the domain in which no edge is longer than size. Its
// triangles are as those of [Polygon].
//
// A circle has at least 32 edges. On the outline or a hole their ends lie on it,
// and [Mesh.Bisect] makes it rounder. Inside the domain it becomes, for good, a
// polygon of the same area, so that one coefficient fits every refinement.
// Where it grazes another curve, it gets more edges, with their ends on it.
//
// It is an error if a polygon crosses itself, or a shape misses the domain.
func (d Domain) Mesh(size float64) (*Mesh, error) {
	m, err := d.mesh(size)
	if err != nil {
		return nil, fmt.Errorf("mesh.Domain: %w", err)
	}
	return m, nil
}

func (d Domain) mesh(size float64) (*Mesh, error) {
	figures, err := d.figures()
	if err != nil {
		return nil, err
	}
	if err := checkSize(size); err != nil {
		return nil, err
	}
	var periods []Point
	if d.Periodic {
		if periods = figures[0].periods(); len(periods) == 0 {
			return nil, errors.New("it is Periodic, but no two sides of the outline are opposite, with the same length and direction")
		}
	}
	a := arrange(figures, periods)
	if err := a.checkUsed(); err != nil {
		return nil, err
	}
	o, banks, err := a.outline(size)
	if err != nil {
		return nil, err
	}
	r, err := o.refine(size)
	if err != nil {
		return nil, err
	}
	m, edges := r.mesh(func(side int32) bool { return banks[side].part == "" })
	parts, regions := map[string][]int32{}, map[*figure][]int32{}
	m.rims, m.links = map[int32]*circle{}, pairing{}
	for p, side := range r.sides {
		if side < 0 || banks[side].part == "" {
			continue
		}
		parts[banks[side].part] = append(parts[banks[side].part], edges[p])
		if c := o.rims[side]; c != nil {
			m.rims[edges[p]] = c
		}
		if mate := r.mates[p]; mate >= 0 {
			m.links.add(edges[p], edges[mate])
		}
	}
	for name, edges := range parts {
		m.parts.add(name, edges)
	}
	for t, side := range r.enclosingSides() {
		regions[banks[side].region] = append(regions[banks[side].region], int32(t))
	}
	for _, f := range figures {
		if f.role != asRegion {
			continue
		}
		if len(regions[f]) == 0 {
			return nil, fmt.Errorf("%s is empty: it lies outside the domain, or later regions cover it; move it, or list it after them", f.label)
		}
		m.regions.add(f.name(0), regions[f])
	}
	m.curves = m.circleCurves()
	return m, nil
}

// figures checks the shapes, and returns them with the outline first.
func (d Domain) figures() (figures []*figure, err error) {
	for _, group := range []struct {
		role   role
		shapes []Shape
	}{{asOutline, []Shape{d.Outline}}, {asHole, d.Holes}, {asSlit, d.Slits}, {asRegion, d.Regions}, {asLine, d.Lines}} {
		for k, s := range group.shapes {
			f, err := newFigure(s, group.role, k)
			if err != nil {
				return nil, err
			}
			figures = append(figures, f)
		}
	}
	return figures, nil
}

// periods returns the translations that take sides of an outline to opposite ones.
func (f *figure) periods() (periods []Point) {
	if f.circle != nil {
		return nil
	}
	var corners []Point
	for i, s := range f.strokes {
		if !inLine(s.a, s.b, f.strokes[(i+1)%len(f.strokes)].b) {
			corners = append(corners, s.b)
		}
	}
	var sides []stretch
	for i, p := range corners {
		sides = append(sides, stretch{from: p, to: corners[(i+1)%len(corners)]})
	}
	for {
		pairs := bestTranslation(sides, f.bounds)
		if len(pairs) == 0 {
			return periods
		}
		periods = append(periods, pairs[0][1].to.sub(pairs[0][0].from))
		sides = slices.DeleteFunc(sides, func(s stretch) bool {
			return slices.ContainsFunc(pairs, func(pair [2]stretch) bool { return s.from == pair[0].from || s.from == pair[1].from })
		})
	}
}
