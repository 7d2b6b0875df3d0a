package mesh

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Everywhere stands for the whole boundary where the name of a part is asked for,
// and for the whole domain where that of a region is.
const Everywhere = "*"

// Parts returns the names of the boundary parts, sorted.
func (m *Mesh) Parts() []string { return slices.Sorted(maps.Keys(m.parts)) }

// PartEdges returns the edges of a boundary part in ascending order, or those
// of the whole boundary for [Everywhere]. Parts from a file may overlap, and
// the parts need not cover the boundary.
func (m *Mesh) PartEdges(name string) ([]int, error) {
	part, ok := m.parts[name]
	switch {
	case name == Everywhere:
		part = m.boundary
	case !ok && len(m.parts) == 0:
		return nil, fmt.Errorf("the mesh has no boundary part %q, nor any other: name one with WithPart, or use mesh.Everywhere%s", name, m.noteLines())
	case !ok:
		return nil, fmt.Errorf("the mesh has no boundary part %q: its parts are %s%s", name, quoted(m.Parts()), m.noteLines())
	}
	return widened(part), nil
}

// WithPart returns a mesh in which the boundary edges whose midpoints satisfy
// in belong to the named part, and to no other. A part that has the name
// already grows, and one that is left with no edges is dropped. The new mesh
// shares its triangles with m, which does not change.
//
// A part consists of whole edges. If over 2% of it differs from where in holds
// along the boundary, [Mesh.Notes] gives both widths. [Mesh.WithDoor] is exact.
//
// It is an error if no edge is chosen.
func (m *Mesh) WithPart(name string, in func(x, y float64) bool) (*Mesh, error) {
	if err := checkPartName(name); err != nil {
		return nil, fmt.Errorf("mesh.WithPart: %w", err)
	}
	if in == nil {
		return nil, errors.New("mesh.WithPart: the function that chooses the edges is nil")
	}
	var chosen []int32
	for _, e := range m.boundary {
		if p := m.shown(midpoint(m.points[m.edges[e][0]], m.points[m.edges[e][1]])); in(p.X, p.Y) {
			chosen = append(chosen, e)
		}
	}
	if len(chosen) == 0 && m.Dimension() == 1 {
		return nil, fmt.Errorf("mesh.WithPart: part %q is empty: the function is false at both ends, x = %.12g and x = %.12g", name, m.bounds.lo.X, m.bounds.hi.X)
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("mesh.WithPart: part %q is empty: the function is false at the midpoints of all %d boundary edges, which lie between %v and %v; "+
			"allow for rounding, as in x > 0.999, or use WithDoor or a finer mesh if the part is shorter than an edge (h = %.3g)",
			name, len(m.boundary), m.bounds.lo, m.bounds.hi, m.size)
	}
	return m.withEdgesIn(name, chosen, func(_ int32, p Point) bool { return in(p.X, p.Y) }), nil
}

func checkPartName(name string) error {
	if name == "" || name == Everywhere {
		return fmt.Errorf("a part cannot be called %q; choose another name", name)
	}
	return nil
}

// withEdgesIn gives a name to the chosen edges, which stand for the points of
// edges at which in holds.
func (m *Mesh) withEdgesIn(name string, chosen []int32, in func(e int32, p Point) bool) *Mesh {
	named := *m
	named.parts = m.parts.given(name, chosen)
	if m.Dimension() == 2 {
		named.measureMisfits(m, name, chosen, in)
	}
	return &named
}

// quoted lists names for a message.
func quoted(names []string) string {
	const most = 24
	var list []string
	for _, name := range names[:min(len(names), most)] {
		list = append(list, strconv.Quote(name))
	}
	if len(names) > most {
		list = append(list, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(list, ", ")
}

// Convex reports whether the domain is convex, to within rounding. One with a
// hole or a slit, or in several pieces is not.
func (m *Mesh) Convex() bool {
	if m.Dimension() == 1 {
		return true
	}
	chains := m.chains()
	if len(chains) != 1 {
		return false
	}
	loop := chains[0][1:]
	for i := range loop {
		a, b, c := m.points[loop[i]], m.points[loop[(i+1)%len(loop)]], m.points[loop[(i+2)%len(loop)]]
		ab, bc := distance(a, b), distance(b, c)
		// The boundary turns back at the tip of a slit.
		if left, slack := cross(a, b, c), 1e-9*ab*bc+m.bounds.slack()*(ab+bc); left < -slack || left <= slack && b.sub(a).dot(c.sub(b)) < 0 && m.isTip(loop[(i+1)%len(loop)]) {
			return false
		}
	}
	return true
}

// isTip reports whether the triangles at a point fill more than half a turn.
func (m *Mesh) isTip(point int32) bool {
	angle := 0.0
	for _, v := range m.triangles {
		if k := slices.Index(v[:], point); k >= 0 {
			angle += math.Pi - turning(m.points[v[(k+2)%3]], m.points[point], m.points[v[(k+1)%3]])
		}
	}
	return angle > math.Pi
}

// directed returns the points of an edge so that its first triangle is on the left.
func (m *Mesh) directed(e int32) (from, to int32) {
	t := m.edgeTriangles[e][0]
	k := slices.Index(m.triangleEdges[t][:], e)
	return m.triangles[t][(k+1)%3], m.triangles[t][(k+2)%3]
}

// chains returns the boundary as runs of points with the domain on their left.
// A run ends where it began, or at a point where the boundary touches itself.
func (m *Mesh) chains() [][]int32 {
	starts := make([]int32, len(m.boundary))
	next := make(map[int32][]int32, len(m.boundary))
	for i, e := range m.boundary {
		from, to := m.directed(e)
		starts[i], next[from] = from, append(next[from], to)
	}
	var chains [][]int32
	for _, branches := range []int{2, 1} { // first the runs between such points, then the loops
		for _, start := range starts {
			if len(next[start]) < branches {
				continue
			}
			seconds := next[start]
			delete(next, start)
			for _, p := range seconds {
				chain := []int32{start, p}
				for len(next[p]) == 1 {
					after := next[p][0]
					delete(next, p)
					chain, p = append(chain, after), after
				}
				chains = append(chains, chain)
			}
		}
	}
	return chains
}
