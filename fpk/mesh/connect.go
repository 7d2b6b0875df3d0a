package mesh

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/fpklab/fpklab/internal/util/parallel"
)

// clash is an edge with two triangles on one side of it.
type clash struct {
	edge      [2]int32
	triangles []int32 // all that have the edge
}

// connect derives the rest of a mesh from its points and triangles.
func (m *Mesh) connect() *clash {
	m.orient()
	sides, ends := m.sortSides()
	// Each stretch of points numbers its own edges, from the count of those before it.
	const stretch = 1 << 12
	starts := make([]int32, parallel.Pieces(len(m.points), stretch)+1)
	parallel.Do(len(m.points), stretch, func(lo, hi int) {
		count := int32(0)
		for low := lo; low < hi; low++ {
			own := sides[ends[low]:ends[low+1]]
			slices.Sort(own)
			for i, s := range own {
				if i == 0 || s.high() != own[i-1].high() {
					count++
				}
			}
		}
		starts[lo/stretch+1] = count
	})
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	edges := starts[len(starts)-1]
	m.triangleEdges, m.edges, m.edgeTriangles = make([][3]int32, len(m.triangles)), make([][2]int32, edges), make([][2]int32, edges)
	boundaries, clashes := make([][]int32, len(starts)), make([]*clash, len(starts))
	parallel.Do(len(m.points), stretch, func(lo, hi int) {
		boundaries[lo/stretch], clashes[lo/stretch] = m.numberEdges(sides, ends[lo:hi+1], int32(lo), starts[lo/stretch])
	})
	if c := cmp.Or(clashes...); c != nil {
		return c
	}
	m.boundary = slices.Concat(boundaries...)
	m.bounds = emptyBox
	for _, e := range m.boundary {
		m.bounds.add(m.points[m.edges[e][0]])
		m.bounds.add(m.points[m.edges[e][1]])
	}
	m.index = new(index)
	return nil
}

// numberEdges makes edges of the sorted sides of some points, from the given point and
// edge on. It returns those on the boundary.
func (m *Mesh) numberEdges(sides []side, ends []int32, low, e int32) (boundary []int32, _ *clash) {
	i := ends[0]
	for _, to := range ends[1:] {
		for ; i < to; e++ {
			s, n := sides[i], int32(1)
			for i+n < to && sides[i+n].high() == s.high() {
				n++
			}
			m.edges[e] = [2]int32{low, s.high()}
			m.edgeTriangles[e] = [2]int32{s.triangle(), -1}
			m.triangleEdges[s.triangle()][s.corner()] = e
			switch {
			case n == 1:
				boundary = append(boundary, e)
			case n == 2 && sides[i+1].rising() != s.rising():
				other := sides[i+1]
				m.edgeTriangles[e][1] = other.triangle()
				m.triangleEdges[other.triangle()][other.corner()] = e
			default:
				c := &clash{edge: m.edges[e]}
				for _, s := range sides[i : i+n] {
					c.triangles = append(c.triangles, s.triangle())
				}
				return nil, c
			}
			i += n
		}
		low++
	}
	return boundary, nil
}

// orient puts each triangle's corners in the order of [Mesh.Triangle], and
// measures the area and the mesh size on the way.
func (m *Mesh) orient() {
	var sum, lost, size2 float64
	for t, v := range m.triangles {
		a, b, c := m.points[v[0]], m.points[v[1]], m.points[v[2]]
		if b.less(a) && b.less(c) {
			v, a, b, c = [3]int32{v[1], v[2], v[0]}, b, c, a
		} else if c.less(a) {
			v, a, b, c = [3]int32{v[2], v[0], v[1]}, c, a, b
		}
		twice := cross(a, b, c)
		if twice < 0 {
			v[1], v[2], twice = v[2], v[1], -twice
		}
		m.triangles[t] = v
		next := sum + twice
		lost += twice - (next - sum)
		sum = next
		if l := longest2(a, b, c); l > size2 {
			size2 = l
		}
	}
	m.area, m.size = (sum+lost)/2, math.Sqrt(size2)
}

// side is one edge of one triangle, packed so that sorting brings together the
// sides that end at the same higher point.
type side uint64

func (s side) high() int32     { return int32(s >> 32) }
func (s side) triangle() int32 { return int32(uint32(s) >> 3) }
func (s side) corner() int     { return int(s >> 1 & 3) } // the one opposite
func (s side) rising() bool    { return s&1 == 1 }        // it runs to the higher point

// sortSides sorts all sides by their lower point. Those of point i lie from ends[i] to ends[i+1].
func (m *Mesh) sortSides() (sides []side, ends []int32) {
	ends = make([]int32, len(m.points)+2)
	next := ends[1:]
	for _, v := range m.triangles {
		next[min(v[0], v[1])+1]++
		next[min(v[1], v[2])+1]++
		next[min(v[2], v[0])+1]++
	}
	for i := range m.points {
		next[i+1] += next[i]
	}
	sides = make([]side, 3*len(m.triangles))
	put := func(from, to int32, s side) {
		if from < to {
			from, to, s = to, from, s|1
		}
		sides[next[to]] = s | side(from)<<32
		next[to]++
	}
	for t, v := range m.triangles {
		put(v[1], v[2], side(t)<<3)
		put(v[2], v[0], side(t)<<3|2)
		put(v[0], v[1], side(t)<<3|4)
	}
	return sides, ends[:len(m.points)+1]
}

// findEdge returns the edge that joins two points.
func (m *Mesh) findEdge(a, b int32) (int32, bool) {
	want := [2]int32{min(a, b), max(a, b)}
	e := sort.Search(len(m.edges), func(e int) bool { return slices.Compare(m.edges[e][:], want[:]) >= 0 })
	return int32(e), e < len(m.edges) && m.edges[e] == want
}
