package mesh

import (
	"fmt"
	"maps"
	"slices"
)

// Bisect refines the mesh locally. Triangle t is halved at least cuts[t] times,
// and its neighbours as often as it takes to keep the mesh conforming. Two cuts
// halve a triangle's size. Each new triangle lies in the triangle of m that
// parents gives, and they are in the order of their parents.
//
// The method is newest vertex bisection, so triangles do not grow thinner
// however often it is repeated. The parts and regions stay as they are. New
// points on the [Mesh.CurvedEdges] are put on their circle, so that it grows rounder.
//
// On an [Interval], cell i is halved as often as the greater of cuts[2i] and
// cuts[2i+1], and its neighbours until they are at most about twice as long. The
// first half of its new triangles have the parent 2i, and the others 2i+1.
func (m *Mesh) Bisect(cuts []int) (fine *Mesh, parents []int, err error) {
	if len(cuts) != len(m.triangles) {
		return nil, nil, fmt.Errorf("mesh.Bisect: there are %d numbers of cuts for %s", len(cuts), count(len(m.triangles), "triangle"))
	}
	least := 0.0
	for t, n := range cuts {
		if n < 0 {
			return nil, nil, fmt.Errorf("mesh.Bisect: triangle %d is to be cut %d times", t, n)
		}
		least += float64(uint64(1) << min(n, 62))
		parents = append(parents, t)
	}
	if err := checkCount(least); err != nil {
		return nil, nil, fmt.Errorf("mesh.Bisect: %w", err)
	}
	if m.Dimension() == 1 {
		if fine, parents, err = m.halveCells(m.gradedHalvings(cuts)); err != nil {
			return nil, nil, fmt.Errorf("mesh.Bisect: %w", err)
		}
		return fine, parents, nil
	}
	for fine = m; slices.ContainsFunc(cuts, func(n int) bool { return n > 0 }); {
		var pieces []piece
		if fine, pieces, err = fine.cut(fine.edgesToCut(cuts)); err != nil {
			return nil, nil, fmt.Errorf("mesh.Bisect: %w", err)
		}
		left, origins := make([]int, len(pieces)), make([]int, len(pieces))
		for t, p := range pieces {
			left[t], origins[t] = cuts[p.parent]-int(p.cuts), parents[p.parent]
		}
		cuts, parents = left, origins
	}
	return fine, parents, nil
}

// Curved reports whether the mesh has any [Mesh.CurvedEdges].
func (m *Mesh) Curved() bool { return len(m.rims) > 0 }

// CurvedEdges returns, in ascending order, the boundary edges that stand for a
// circle, which [Mesh.Bisect] follows: those of a [Disc], and of a [Circle] that
// is the outline or a hole of a [Domain].
func (m *Mesh) CurvedEdges() []int { return widened(slices.Sorted(maps.Keys(m.rims))) }

// onRim returns the point of a boundary edge's circle beside its middle, or the
// middle itself if the pieces of its triangle have no room for that, as in a cusp.
func (m *Mesh) onRim(e int32, middle Point) Point {
	from, to := m.directed(e)
	t := m.edgeTriangles[e][0]
	a, b, c := m.points[from], m.points[to], m.Corners(int(t))[slices.Index(m.triangleEdges[t][:], e)]
	// The ends are off the circle if they once had no room, and then so is this.
	centre := m.rims[e].centre
	p := (&circle{centre, (distance(a, centre) + distance(b, centre)) / 2}).nearest(middle)
	for _, apex := range []Point{c, midpoint(a, c), midpoint(b, c)} {
		if !roomy(a, b, apex, middle, p) {
			return middle
		}
	}
	return p
}

// base returns which edge of triangle t is cut first: at the start, the longest.
func (m *Mesh) base(t int32) int {
	if m.bases != nil {
		return int(m.bases[t])
	}
	c := m.Corners(int(t))
	lengths := []float64{distance2(c[1], c[2]), distance2(c[2], c[0]), distance2(c[0], c[1])}
	// Rounding, which differs between processors, must not choose among equals.
	longest := (1 - 1e-9) * slices.Max(lengths)
	return slices.IndexFunc(lengths, func(l float64) bool { return l >= longest })
}

// edgesToCut marks the edges for up to two cuts of each triangle. A triangle
// with any edge marked must have its base marked too, and so must an edge's twin.
func (m *Mesh) edgesToCut(cuts []int) []bool {
	marked := make([]bool, len(m.edges))
	var pending []int32
	for t, n := range cuts {
		if n > 1 {
			pending = append(pending, m.triangleEdges[t][:]...)
		} else if n == 1 {
			pending = append(pending, m.triangleEdges[t][m.base(int32(t))])
		}
		for len(pending) > 0 {
			e := pending[len(pending)-1]
			if pending = pending[:len(pending)-1]; marked[e] {
				continue
			}
			marked[e] = true
			for _, side := range m.edgeTriangles[e] {
				if side >= 0 {
					pending = append(pending, m.triangleEdges[side][m.base(side)])
					continue
				}
				for _, pairs := range []pairing{m.twins, m.links} {
					if twin, ok := pairs[e]; ok {
						pending = append(pending, twin)
					}
				}
			}
		}
	}
	return marked
}

// piece says where a triangle came from.
type piece struct {
	parent int32
	apex   int32 // its newest point, which is opposite its base
	cuts   uint8
}

// cut halves the marked edges.
func (m *Mesh) cut(marked []bool) (*Mesh, []piece, error) {
	points, middles := slices.Clone(m.points), make([]int32, len(m.edges))
	total := len(m.triangles)
	for e, v := range m.edges {
		if middles[e] = -1; !marked[e] {
			continue
		}
		p := midpoint(m.points[v[0]], m.points[v[1]])
		if total++; m.edgeTriangles[e][1] >= 0 {
			total++
		} else if m.rims[int32(e)] != nil && m.Twin(e) < 0 {
			p = m.onRim(int32(e), p)
		}
		middles[e], points = int32(len(points)), append(points, p)
	}
	if err := checkCount(float64(total)); err != nil {
		return nil, nil, err
	}
	triangles, pieces := make([][3]int32, 0, total), make([]piece, 0, total)
	for t, v := range m.triangles {
		add := func(cuts uint8, apex, b, c int32) {
			triangles, pieces = append(triangles, [3]int32{apex, b, c}), append(pieces, piece{int32(t), apex, cuts})
		}
		addHalf := func(apex, b, c, middle int32) {
			if middle < 0 {
				add(1, apex, b, c)
			} else {
				add(2, middle, apex, b)
				add(2, middle, c, apex)
			}
		}
		i, e := m.base(int32(t)), m.triangleEdges[t]
		j, k := (i+1)%3, (i+2)%3
		if middle := middles[e[i]]; middle < 0 {
			add(0, v[i], v[j], v[k])
		} else {
			addHalf(middle, v[i], v[j], middles[e[k]])
			addHalf(middle, v[k], v[i], middles[e[j]])
		}
	}
	for t, v := range triangles {
		if a, b, c := points[v[0]], points[v[1]], points[v[2]]; pieces[t].cuts > 0 && spoilt(a, b, c) {
			return nil, nil, fmt.Errorf("the triangles at %v would be lost in the rounding of the coordinates", a)
		}
	}
	fine := assemble(points, triangles)
	fine.bases = make([]uint8, total)
	for t, p := range pieces {
		fine.bases[t] = uint8(slices.Index(fine.triangles[t][:], p.apex))
	}
	fine.inherit(m, true, func(e int32) int32 { return middles[e] }, func(t int) int { return int(pieces[t].parent) })
	return fine, pieces, nil
}
