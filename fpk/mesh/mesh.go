// Package mesh builds triangulations of plane domains, and names the parts of
// their boundaries and the regions inside.
//
// A mesh comes from [UnitSquare], [Rectangle], [Polygon], [Disc], a [Domain] with
// holes, slits and regions, a file ([ReadFile]) or lists of points and triangles
// ([New]). [Interval] is for one dimension. A mesh is always conforming: two
// triangles share a whole edge, a corner or nothing, unless a slit parts them.
//
// Every tolerance is relative, so the unit of length does not matter. A mesh
// has at most [MaxTriangles] triangles.
package mesh

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// MaxTriangles is the size of the largest mesh: twice that of a grid of
// 2048 by 2048 cells.
const MaxTriangles = 1 << 24

// bytesPerTriangle is the peak memory that building a mesh takes.
const bytesPerTriangle = 80

// Mesh is a conforming triangulation with named boundary parts. It never
// changes and is safe for concurrent use. Points, triangles and edges are
// numbered from 0, and a method that is given a number out of range panics.
type Mesh struct {
	points        []Point
	triangles     [][3]int32
	triangleEdges [][3]int32
	edges         [][2]int32 // sorted by first point, then by second
	edgeTriangles [][2]int32
	boundary      []int32           // the edges with one triangle, ascending; on an interval, its ends
	parts         sets              // of boundary edges
	misfits       map[string]misfit // of the parts from WithPart
	regions       sets              // of triangles
	regionNotes   map[string]string // of the regions from WithRegion
	notes         []string
	rims          map[int32]*circle // the curves that boundary edges stand for, if they are known
	curves        *curves           // what Locate allows for beyond the boundary; nil if that is straight
	bases         []uint8           // after Bisect: for each triangle, the edge that is cut next
	knots         []float64         // on an interval: the ends of the cells, ascending
	twins         pairing           // from Join
	links         pairing           // what a file or the mesher has prepared for Join
	linkNote      string            // until they are joined

	bounds     box
	area, size float64
	index      *index
}

// NumPoints returns the number of points, those that no triangle uses included.
func (m *Mesh) NumPoints() int { return len(m.points) }

// NumTriangles returns the number of triangles.
func (m *Mesh) NumTriangles() int { return len(m.triangles) }

// NumEdges returns the number of edges, inside and on the boundary.
func (m *Mesh) NumEdges() int { return len(m.edges) }

// Point returns point i.
func (m *Mesh) Point(i int) Point { return m.points[i] }

// Triangle returns the points of triangle t, counter-clockwise from the corner
// with the least X (of two such, the one with the least Y).
func (m *Mesh) Triangle(t int) [3]int {
	v := &m.triangles[t]
	return [3]int{int(v[0]), int(v[1]), int(v[2])}
}

// Corners returns the corners of triangle t in the order of [Mesh.Triangle].
func (m *Mesh) Corners(t int) [3]Point {
	v := &m.triangles[t]
	return [3]Point{m.points[v[0]], m.points[v[1]], m.points[v[2]]}
}

// TriangleEdges returns the edges of triangle t. Edge k is opposite corner k:
// it joins corners k+1 and k+2, modulo 3.
func (m *Mesh) TriangleEdges(t int) [3]int {
	e := &m.triangleEdges[t]
	return [3]int{int(e[0]), int(e[1]), int(e[2])}
}

// Edge returns the points of edge e, the lower number first.
func (m *Mesh) Edge(e int) [2]int {
	v := &m.edges[e]
	return [2]int{int(v[0]), int(v[1])}
}

// EdgeTriangles returns the triangles beside edge e, the lower number first.
// On the boundary there is only one, and the second is -1.
func (m *Mesh) EdgeTriangles(e int) [2]int {
	t := &m.edgeTriangles[e]
	return [2]int{int(t[0]), int(t[1])}
}

// Bounds returns the lower left and upper right corners of the smallest
// rectangle that holds every triangle.
func (m *Mesh) Bounds() (lo, hi Point) { return m.bounds.lo, m.bounds.hi }

// Area returns the area of the domain, or the length of an [Interval].
func (m *Mesh) Area() float64 { return m.area }

// Size returns the mesh size h, the length of the longest edge, or of the
// longest cell of an [Interval].
func (m *Mesh) Size() float64 { return m.size }

// Notes returns remarks on how the mesh was made, such as what [ReadFile] left
// out of a file, or a part that is not as wide as [Mesh.WithPart] was asked for.
func (m *Mesh) Notes() []string {
	notes := slices.Clone(m.notes)
	for _, name := range m.Parts() {
		if note := m.misfits[name].note; note != "" {
			notes = append(notes, note)
		}
	}
	for _, name := range m.Regions() {
		if note := m.regionNotes[name]; note != "" {
			notes = append(notes, note)
		}
	}
	if m.linkNote != "" && len(m.twins) == 0 {
		notes = append(notes, m.linkNote)
	}
	return notes
}

// String returns a line that describes the mesh, and a line for each note.
func (m *Mesh) String() string {
	if m == nil || len(m.triangles) == 0 {
		return "empty mesh"
	}
	var s strings.Builder
	lo, hi := m.Bounds()
	if m.Dimension() == 1 {
		fmt.Fprintf(&s, "mesh of %s in [%.9g, %.9g], h = %.3g", count(len(m.knots)-1, "cell"), lo.X, hi.X, m.size)
	} else {
		fmt.Fprintf(&s, "mesh of %s and %s in [%.9g, %.9g] × [%.9g, %.9g], h = %.3g",
			count(len(m.triangles), "triangle"), count(len(m.points), "point"), lo.X, hi.X, lo.Y, hi.Y, m.size)
	}
	if len(m.parts) > 0 {
		s.WriteString(", boundary parts " + quoted(m.Parts()))
	}
	if len(m.regions) > 0 {
		s.WriteString(", regions " + quoted(m.Regions()))
	}
	return s.String() + m.noteLines()
}

func (m *Mesh) noteLines() string {
	var s strings.Builder
	for _, note := range m.Notes() {
		s.WriteString("\nnote: " + note)
	}
	return s.String()
}

// count writes a number with its noun.
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// checkCount refuses a mesh past the limit. The count is a float64 so that the
// product that gave it cannot have overflowed.
func checkCount(triangles float64) error {
	if triangles <= MaxTriangles {
		return nil
	}
	triangles = math.Min(triangles, math.MaxFloat64/bytesPerTriangle)
	return fmt.Errorf("it would have %.3g triangles and take %.3g GB before any solve, and the limit is %d triangles; use a coarser mesh",
		triangles, triangles*bytesPerTriangle/1e9, MaxTriangles)
}
