package mesh

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// WithDoor returns a mesh in which exactly the boundary between two points
// belongs to the named part, and to no other. Unlike [Mesh.WithPart] it puts
// mesh points at the door's ends: it cuts a triangle in two or, if a point is
// within a tenth of an edge and is no corner, moves that along the boundary. So
// points, triangles and edges may get new numbers, and the mesh is not joined.
//
// The door goes the shorter way round. If both ways are as long, or on a slit,
// it has the domain on its left as it goes from the first point to the second.
// On a circle its ends lie on the circle.
//
// It is an error if an end is not on the boundary, to a quarter of an edge.
func (m *Mesh) WithDoor(name string, from, to Point) (*Mesh, error) {
	door, err := m.withDoor(name, from, to)
	if err != nil {
		return nil, fmt.Errorf("mesh.WithDoor: %w", err)
	}
	return door, nil
}

func (m *Mesh) withDoor(name string, from, to Point) (*Mesh, error) {
	if err := checkPartName(name); err != nil {
		return nil, err
	}
	if len(m.boundary) == 0 {
		return nil, errors.New("the mesh is empty")
	}
	if m.Dimension() == 1 {
		return nil, fmt.Errorf("the boundary of an interval is its two ends, so it has no room for the door %q; name an end with WithPart", name)
	}
	ends := [2]Point{from, to}
	cut := *m
	cut.twins = nil
	m = &cut
	for k, p := range ends {
		var err error
		if m, ends[k], err = m.withPointAt(p, ends[:k]); err != nil {
			return nil, fmt.Errorf("the door %q: %w", name, err)
		}
	}
	if distance(ends[0], ends[1]) <= m.bounds.slack() {
		return nil, fmt.Errorf("the door %q has no width: both its ends are at %v", name, ends[0])
	}
	chosen, length := m.shortestRun(ends[0], ends[1])
	if back, other := m.shortestRun(ends[1], ends[0]); other < (1-1e-9)*length {
		chosen = back
	}
	if chosen == nil {
		return nil, fmt.Errorf("the door %q: no piece of the boundary leads from %v to %v; put both ends on the outline, or on the same hole", name, ends[0], ends[1])
	}
	slices.Sort(chosen)
	return m.withEdgesIn(name, chosen, func(e int32, _ Point) bool { return has(chosen, e) }), nil
}

// withPointAt returns a mesh with a point at the place on its boundary that is
// nearest to p, on both faces of a slit, and that place. The kept do not move.
func (m *Mesh) withPointAt(p Point, kept []Point) (*Mesh, Point, error) {
	if !p.inRange() {
		return nil, p, fmt.Errorf("an end is at %v; coordinates must be finite and at most %g in size", p, largest)
	}
	edge, least := int32(-1), math.Inf(1)
	for _, e := range m.boundary {
		if d := segmentDistance(p, m.along(e, 0), m.along(e, 1)); d < least {
			edge, least = e, d
		}
	}
	at := m.along(edge, m.foot(edge, p))
	if _, onCurve := m.curves.foot(p, m.bounds.slack()); least > m.length(edge)/4 && !onCurve {
		return nil, p, fmt.Errorf("%v is not on the boundary, whose nearest point is %s", p, m.listed([]Point{at}))
	}
	if c := m.rims[edge]; c != nil && at != m.along(edge, 0) && at != m.along(edge, 1) {
		at = c.nearest(p)
	} else if least <= m.bounds.slack() {
		at = p
	}
	for _, end := range m.edges[edge] {
		if distance(at, m.points[end]) <= 1e-9*m.length(edge)+4*m.bounds.slack() {
			at, edge = m.points[end], -1
			break
		}
	}
	for {
		if edge >= 0 {
			var err error
			if m, err = m.withPointOn(edge, at, kept); err != nil {
				return nil, p, err
			}
		}
		i := slices.IndexFunc(m.boundary, func(e int32) bool { // the other face
			a, b, slack := m.along(e, 0), m.along(e, 1), m.bounds.slack()
			return segmentDistance(at, a, b) <= slack && min(distance(at, a), distance(at, b)) > 4*slack
		})
		if i < 0 {
			return m, at, nil
		}
		edge = m.boundary[i]
	}
}

// foot returns how far along an edge, from 0 to 1, it is nearest to p.
func (m *Mesh) foot(e int32, p Point) float64 {
	a, b := m.along(e, 0), m.along(e, 1)
	return min(max(p.sub(a).dot(b.sub(a))/distance2(a, b), 0), 1)
}

// withPointOn returns a mesh with a point at p, which is on a boundary edge or its curve.
func (m *Mesh) withPointOn(edge int32, p Point, kept []Point) (*Mesh, error) {
	points, triangles := slices.Clone(m.points), slices.Clone(m.triangles)
	s := m.foot(edge, p)
	point, cut, changed := m.edges[edge][int(math.Round(s))], int32(-1), []int32{edge}
	if other, free := m.slides(point, edge); free && min(s, 1-s) < 0.1 && !slices.Contains(kept, m.points[point]) && m.roomFor(point, p) {
		points[point], changed = p, append(changed, other)
	} else {
		from, to := m.directed(edge)
		point, cut, points = int32(len(points)), m.edgeTriangles[edge][0], append(points, p)
		apex := m.triangles[cut][slices.Index(m.triangleEdges[cut][:], edge)]
		triangles = slices.Replace(triangles, int(cut), int(cut)+1, [3]int32{from, point, apex}, [3]int32{point, to, apex})
		if spoilt(points[from], p, points[apex]) || spoilt(p, points[to], points[apex]) {
			return nil, fmt.Errorf("the triangle at %v is too thin to be cut there; use a finer mesh, or move that end", p)
		}
	}
	coarse := *m
	coarse.links = maps.Clone(m.links)
	maps.DeleteFunc(coarse.links, func(e, f int32) bool { return slices.Contains(changed, e) || slices.Contains(changed, f) })
	fine := assemble(points, triangles)
	fine.inherit(&coarse, true, func(e int32) int32 {
		if cut >= 0 && e == edge {
			return point
		}
		return -1
	}, func(t int) int {
		if cut >= 0 && t > int(cut) {
			return t - 1
		}
		return t
	})
	return fine, nil
}

// slides reports whether an end of a boundary edge marks nothing: no corner, and
// no border of a part or a region. It also returns the other boundary edge there.
func (m *Mesh) slides(point, edge int32) (other int32, free bool) {
	others := slices.DeleteFunc(slices.Clone(m.boundary), func(e int32) bool { return e == edge || !slices.Contains(m.edges[e][:], point) })
	if other = others[0]; len(others) > 1 || !m.parts.same(edge, other) || m.rims[edge] != m.rims[other] {
		return other, false
	}
	for t, v := range m.triangles {
		if slices.Contains(v[:], point) && !m.regions.same(int32(t), m.edgeTriangles[edge][0]) {
			return other, false
		}
	}
	far := func(e int32) Point { return m.points[m.edges[e][0]+m.edges[e][1]-point] }
	return other, m.rims[edge] != nil || math.Abs(turning(far(edge), m.points[point], far(other))) < 1e-9
}

// roomFor reports whether the triangles at a point keep half their area if it moves to p.
func (m *Mesh) roomFor(point int32, p Point) bool {
	return !slices.ContainsFunc(m.triangles, func(v [3]int32) bool {
		k := slices.Index(v[:], point)
		if k < 0 {
			return false
		}
		b, c := m.points[v[(k+1)%3]], m.points[v[(k+2)%3]]
		return cross(p, b, c) < cross(m.points[point], b, c)/2
	})
}

// shortestRun returns the edges and the length of the shortest way along the
// boundary, with the domain on its left, between the points at two places.
func (m *Mesh) shortestRun(from, to Point) (best []int32, least float64) {
	least = math.Inf(1)
	isAt := func(point int32, p Point) bool { return distance(m.points[point], p) <= 4*m.bounds.slack() }
	for _, first := range m.boundary {
		if start, _ := m.directed(first); !isAt(start, from) {
			continue
		}
		var run []int32
		length := 0.0
		for e := first; run == nil || e != first; e = m.following(e) {
			run, length = append(run, e), length+m.length(e)
			if _, end := m.directed(e); isAt(end, to) {
				if length < least {
					best, least = run, length
				}
				break
			}
		}
	}
	return best, least
}

// following returns the boundary edge that comes after e, round the triangles at its end.
func (m *Mesh) following(e int32) int32 {
	for t := m.edgeTriangles[e][0]; ; t = m.edgeTriangles[e][0] + m.edgeTriangles[e][1] - t {
		if e = m.triangleEdges[t][(slices.Index(m.triangleEdges[t][:], e)+1)%3]; m.edgeTriangles[e][1] < 0 {
			return e
		}
	}
}
