package mesh

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/fpklab/fpklab/fpk/mesh/internal/meshfile"
)

const maxFileSize = 1 << 30

// ReadFile reads a mesh of triangles in the xy plane from a file of at most
// 1 GiB, whose content shows its format: Gmsh's, version 2.2 or 4.1, FreeFEM's
// .msh, or Medit's .mesh or .meshb.
//
// Each physical curve or label on the boundary becomes a part, and each physical
// surface or label of triangles a region, called by its name or, if it has none,
// by its number, as in "7". Curves that Gmsh has made periodic are paired for
// [Mesh.Join], and one with no name is called as in "curve 2". Nodes that are no
// triangle's corner are left out, so the points do not keep the file's numbers.
// [Mesh.Notes] reports what else was left out or changed, such as curves inside
// the domain and the curvature of second-order elements.
//
// Quadrilaterals, 3D meshes, damaged files and the faults listed at [New] get
// an error with the line, or with the file's own node and element numbers. A
// file in another common format is named, with a way to convert it.
func ReadFile(path string) (*Mesh, error) {
	data, err := load(path)
	if err != nil {
		return nil, fmt.Errorf("mesh.ReadFile: %w", err)
	}
	m, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("mesh.ReadFile: %s: %w", path, err)
	}
	return m, nil
}

func load(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path):
		folder, _ := os.Getwd()
		return nil, fmt.Errorf("%q: %w in the working folder, %s", path, fs.ErrNotExist, folder)
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is a folder or a device; give the name of a .msh or .mesh file", path)
	case info.Size() > maxFileSize:
		return nil, fmt.Errorf("%s has %.2f GiB, and the limit is 1 GiB; use a coarser mesh, or save it as binary with Mesh.ElementOrder = 1",
			path, float64(info.Size())/(1<<30))
	}
	return os.ReadFile(path)
}

func decode(data []byte) (*Mesh, error) {
	f, err := meshfile.Parse(data, MaxTriangles)
	if err != nil {
		return nil, err
	}
	triangleOf := dropRepeats(f)
	pointOf := make([]int32, len(f.Nodes)) // -1 for a node that is left out
	for i := range pointOf {
		pointOf[i] = -1
	}
	for _, v := range f.Triangles {
		pointOf[v[0]], pointOf[v[1]], pointOf[v[2]] = 0, 0, 0
	}
	var points []Point
	l := labels{elements: f.TriangleTags}
	low, high := math.Inf(1), math.Inf(-1)
	for i, node := range f.Nodes {
		if pointOf[i] == 0 {
			pointOf[i] = int32(len(points))
			points, l.nodes = append(points, Point{node[0], node[1]}), append(l.nodes, f.NodeTags[i])
			low, high = min(low, node[2]), max(high, node[2])
		}
	}
	b := boxOf(points...)
	flat := 1e-6 * b.hi.sub(b.lo).magnitude()
	if high-low > flat+rounding*math.Abs(high) {
		return nil, fmt.Errorf("the triangles do not lie in the xy plane: z runs from %g to %g; a 3D surface cannot be used, so draw the domain at z = 0", low, high)
	}
	if math.Abs(high) > flat {
		f.Notes = append(f.Notes, fmt.Sprintf("the mesh lies in the plane z = %g, and z is ignored", high))
	}
	for t, v := range f.Triangles {
		f.Triangles[t] = [3]int32{pointOf[v[0]], pointOf[v[1]], pointOf[v[2]]}
	}
	m, err := checked(points, f.Triangles, l)
	if errors.As(err, new(unjoined)) && !f.Labelled {
		err = fmt.Errorf("%w (in Gmsh, let the surfaces share their curves, with Coherence or BooleanFragments)", err)
	}
	if err != nil {
		return nil, err
	}
	m.notes = f.Notes
	for _, name := range slices.Sorted(maps.Keys(f.Surfaces)) {
		triangles := f.Surfaces[name]
		for i, t := range triangles {
			triangles[i] = triangleOf[t]
		}
		m.regions.add(m.groupName(name), triangles)
	}
	m.addGroups(f, pointOf)
	m.addLinks(f.Links, pointOf)
	return m, nil
}

// groupName returns what a file's group is called in the mesh.
func (m *Mesh) groupName(name string) string {
	if name != Everywhere {
		return name
	}
	m.notes = append(m.notes, `the physical group "*" is called "(*)", since "*" means the whole boundary or domain`)
	return "(*)"
}

// dropRepeats keeps the first listing of each triangle, and returns the triangle
// that each listing has become. Version 2.2 lists one again for each of its groups.
func dropRepeats(f *meshfile.File) (triangleOf []int32) {
	type listing struct {
		corners [3]int32
		place   int32
	}
	sorted := make([]listing, len(f.Triangles))
	for t, v := range f.Triangles {
		slices.Sort(v[:])
		sorted[t] = listing{v, int32(t)}
	}
	slices.SortFunc(sorted, func(a, b listing) int {
		if a.corners == b.corners {
			return int(a.place - b.place)
		}
		return slices.Compare(a.corners[:], b.corners[:])
	})
	triangleOf = make([]int32, len(sorted)) // to begin with, the first listing
	for i, l := range sorted {
		if triangleOf[l.place] = l.place; i > 0 && l.corners == sorted[i-1].corners {
			triangleOf[l.place] = triangleOf[sorted[i-1].place]
		}
	}
	n := int32(0)
	for t, first := range triangleOf {
		if int(first) < t {
			triangleOf[t] = triangleOf[first]
			continue
		}
		f.Triangles[n], f.TriangleTags[n], triangleOf[t] = f.Triangles[t], f.TriangleTags[t], n
		n++
	}
	f.Triangles, f.TriangleTags = f.Triangles[:n], f.TriangleTags[:n]
	return triangleOf
}

// addGroups makes parts of the lines that lie on the boundary, and notes the rest.
func (m *Mesh) addGroups(f *meshfile.File, pointOf []int32) {
	groups := f.Groups
	var empty, inner, stray []string
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		var edges []int32
		var isInner, isStray bool
		for _, line := range groups[name] {
			switch e, ok := m.findEdge(pointOf[line[0]], pointOf[line[1]]); {
			case !ok:
				isStray = true
			case m.edgeTriangles[e][1] >= 0:
				// Labelled files list the borders of their regions as a matter of course.
				isInner = isInner || !f.Labelled || name != "0" && m.regions.same(m.edgeTriangles[e][0], m.edgeTriangles[e][1])
			default:
				edges = append(edges, e)
			}
		}
		if len(groups[name]) == 0 {
			empty = append(empty, name)
		}
		if isInner {
			inner = append(inner, name)
		}
		if isStray {
			stray = append(stray, name)
		}
		m.parts.add(m.groupName(name), edges)
	}
	note := func(names []string, format string) {
		if len(names) > 0 {
			m.notes = append(m.notes, fmt.Sprintf(format, quoted(names)))
		}
	}
	note(empty, `the file names %s but puts no lines there; version 2.2 loses its groups with "save all", so turn that off or save as version 4.1`)
	note(inner, "the lines of %s inside the domain are left out, since only the boundary has parts")
	note(stray, "the lines of %s that are no triangle's edge are left out; if a surface is missing, put it in a Physical Surface")
}
