package mesh

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// New returns the mesh whose triangles join the given points. Triangles may
// run either way round, and points that no triangle uses do no harm. Points
// and triangles keep their numbers, and the slices are copied. The mesh has no
// named parts: add them with [Mesh.WithPart].
//
// The error says which point or triangle is at fault, and where it lies, if a
// coordinate is not finite, a point's number is out of range, a triangle has no
// area or is listed twice, triangles overlap, a point hangs on another
// triangle's edge, or two points of a seam were not merged.
func New(points []Point, triangles [][3]int) (*Mesh, error) {
	m, err := fromLists(points, triangles)
	if err != nil {
		return nil, fmt.Errorf("mesh.New: %w", err)
	}
	return m, nil
}

func fromLists(points []Point, triangles [][3]int) (*Mesh, error) {
	if len(triangles) == 0 {
		return nil, errors.New("there are no triangles")
	}
	if err := checkCount(float64(len(triangles))); err != nil {
		return nil, err
	}
	if len(points) > 3*MaxTriangles {
		return nil, fmt.Errorf("there are %d points, and the limit is %d", len(points), 3*MaxTriangles)
	}
	compact := make([][3]int32, len(triangles))
	for t, v := range triangles {
		for k, i := range v {
			if i < 0 || i >= len(points) {
				return nil, fmt.Errorf("triangle %d, %v, uses point %d, but there are %s, numbered from 0", t, v, i, count(len(points), "point"))
			}
			compact[t][k] = int32(i)
		}
	}
	return checked(slices.Clone(points), compact, labels{})
}

// assemble makes a mesh of triangles that are known to be conforming, and
// keeps the slices.
func assemble(points []Point, triangles [][3]int32) *Mesh {
	m := &Mesh{points: points, triangles: triangles}
	if c := m.connect(); c != nil {
		panic(fmt.Sprintf("mesh: internal error: triangles %v overlap", c.triangles))
	}
	return m
}

// clash is an edge with two triangles on one side of it.
type clash struct {
	edge      [2]int32
	triangles []int32 // all that have the edge
}

// connect derives the rest of a mesh from its points and triangles.
func (m *Mesh) connect() *clash {
	m.orient()
	sides, ends := m.sortSides()
	edges, from := 0, int32(0)
	for _, to := range ends {
		for i := from; i < to; i++ {
			if i == from || sides[i].high() != sides[i-1].high() {
				edges++
			}
		}
		from = to
	}
	m.triangleEdges = make([][3]int32, len(m.triangles))
	m.edges = make([][2]int32, edges)
	m.edgeTriangles = make([][2]int32, edges)
	var e, i int32
	for low, to := range ends {
		for ; i < to; e++ {
			s, n := sides[i], int32(1)
			for i+n < to && sides[i+n].high() == s.high() {
				n++
			}
			m.edges[e] = [2]int32{int32(low), s.high()}
			m.edgeTriangles[e] = [2]int32{s.triangle(), -1}
			m.triangleEdges[s.triangle()][s.corner()] = e
			switch {
			case n == 1:
				m.boundary = append(m.boundary, e)
			case n == 2 && sides[i+1].rising() != s.rising():
				other := sides[i+1]
				m.edgeTriangles[e][1] = other.triangle()
				m.triangleEdges[other.triangle()][other.corner()] = e
			default:
				c := &clash{edge: m.edges[e]}
				for _, s := range sides[i : i+n] {
					c.triangles = append(c.triangles, s.triangle())
				}
				return c
			}
			i += n
		}
	}
	m.bounds = emptyBox
	for _, e := range m.boundary {
		m.bounds.add(m.points[m.edges[e][0]])
		m.bounds.add(m.points[m.edges[e][1]])
	}
	m.index = new(index)
	return nil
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

// sortSides sorts all sides by their lower point, then by their higher one.
// Those of lower point i stop at ends[i].
func (m *Mesh) sortSides() (sides []side, ends []int32) {
	next := make([]int32, len(m.points)+1)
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
	ends = next[:len(m.points)]
	from := int32(0)
	for _, to := range ends {
		slices.Sort(sides[from:to])
		from = to
	}
	return sides, ends
}

// findEdge returns the edge that joins two points.
func (m *Mesh) findEdge(a, b int32) (int32, bool) {
	want := [2]int32{min(a, b), max(a, b)}
	e := sort.Search(len(m.edges), func(e int) bool { return slices.Compare(m.edges[e][:], want[:]) >= 0 })
	return int32(e), e < len(m.edges) && m.edges[e] == want
}
