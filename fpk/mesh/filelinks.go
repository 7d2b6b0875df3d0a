package mesh

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk/mesh/internal/meshfile"
)

// addLinks pairs the curves that a file calls periodic, and names those that have no part.
func (m *Mesh) addLinks(links []meshfile.Link, pointOf []int32) {
	ends, leaving := map[int32][]int32{}, map[int32][]int32{}
	for _, l := range links {
		for _, pair := range l.Pairs {
			if p, q := pointOf[pair[0]], pointOf[pair[1]]; !l.IsCurve && min(p, q) >= 0 {
				ends[p] = append(ends[p], q)
			}
		}
	}
	for _, e := range m.boundary {
		for _, p := range m.edges[e] {
			leaving[p] = append(leaving[p], e)
		}
	}
	m.links = pairing{}
	var linked []int32
	var unused []string
	for _, l := range links {
		if !l.IsCurve {
			continue
		}
		masters := map[int32]int32{}
		for _, pair := range l.Pairs {
			if p, q := pointOf[pair[0]], pointOf[pair[1]]; min(p, q) >= 0 {
				masters[p] = q
			}
		}
		pairs := m.linkedEdges(masters, ends, leaving)
		if len(pairs) == 0 {
			unused = append(unused, fmt.Sprintf("%d to %d", l.Entity, l.Master))
			continue
		}
		var own, other []int32
		for _, pair := range pairs {
			if _, taken := m.links[pair[0]]; !taken {
				if _, taken = m.links[pair[1]]; !taken {
					m.links.add(pair[0], pair[1])
					own, other = append(own, pair[0]), append(other, pair[1])
				}
			}
		}
		m.nameUnnamed(fmt.Sprint("curve ", l.Entity), own)
		m.nameUnnamed(fmt.Sprint("curve ", l.Master), other)
		linked = slices.Concat(linked, own, other)
	}
	if len(unused) > 0 {
		m.notes = append(m.notes, fmt.Sprintf("the file's $Periodic links of curves %s are ignored: only a translation from one side of the domain to the opposite one can be periodic, "+
			"and no rotation or reflection", strings.Join(unused[:min(len(unused), 12)], ", ")))
	}
	if len(linked) > 0 {
		m.linkNote = fmt.Sprintf("the file's $Periodic section pairs edges of %s; give those parts the condition fpk.Periodic, or they are walls like any other", quoted(m.partsOf(linked)))
	}
}

// linkedEdges returns the boundary edges of a curve, each with its master, or nil
// if no one translation relates them. Some files leave the curve's ends to the
// links between points.
func (m *Mesh) linkedEdges(masters map[int32]int32, ends, leaving map[int32][]int32) (pairs [][2]int32) {
	var edges []int32
	for p := range masters {
		edges = append(edges, leaving[p]...)
	}
	slices.Sort(edges)
	var shift Point
	for _, e := range slices.Compact(edges) {
		p, q := m.edges[e][0], m.edges[e][1]
		if _, ok := masters[p]; !ok {
			p, q = q, p
		}
		images := ends[q]
		master, listed := masters[q]
		if listed {
			images = []int32{master}
		} else if ends[p] != nil { // the edge leaves the curve at its end
			continue
		}
		if len(pairs) == 0 {
			shift = m.points[masters[p]].sub(m.points[p])
		}
		found := slices.ContainsFunc(images, func(image int32) bool {
			f, ok := m.findEdge(masters[p], image)
			if ok = ok && has(m.boundary, f) && m.translates(e, f, shift); ok {
				pairs = append(pairs, [2]int32{e, f})
			}
			return ok
		})
		if listed && !found {
			return nil
		}
	}
	return pairs
}

// nameUnnamed makes a part of those edges that are in none.
func (m *Mesh) nameUnnamed(name string, edges []int32) {
	m.parts.add(name, slices.DeleteFunc(slices.Clone(edges), func(e int32) bool { return !m.parts.same(e, -1) }))
}
