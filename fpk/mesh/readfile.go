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

	"github.com/fpklab/fpklab/fpk/mesh/internal/gmsh"
)

const maxFileSize = 1 << 30

// ReadFile reads a mesh of triangles in the xy plane from a Gmsh file of at
// most 1 GiB: version 2.2 or 4.1, text or binary.
//
// Each physical curve on the boundary becomes a part, called by its name or, if
// it has none, by its number, as in "7". Nodes that are no triangle's corner
// are left out, so the points do not keep the file's numbers. [Mesh.Notes]
// reports what else was left out or changed, such as curves inside the domain,
// physical surfaces that divide it, periodicity and the curvature of
// second-order elements.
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
		return nil, fmt.Errorf("%s is a folder or a device; give the name of a .msh file", path)
	case info.Size() > maxFileSize:
		return nil, fmt.Errorf("%s has %.2f GiB, and the limit is 1 GiB; use a coarser mesh, or save it as binary with Mesh.ElementOrder = 1",
			path, float64(info.Size())/(1<<30))
	}
	return os.ReadFile(path)
}

func decode(data []byte) (*Mesh, error) {
	f, err := gmsh.Parse(data, MaxTriangles)
	if err != nil {
		return nil, err
	}
	dropRepeats(f)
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
	if errors.As(err, new(unjoined)) {
		err = fmt.Errorf("%w (in Gmsh, let the surfaces share their curves, with Coherence or BooleanFragments)", err)
	}
	if err != nil {
		return nil, err
	}
	m.notes = f.Notes
	m.addGroups(f.Groups, pointOf)
	maps.DeleteFunc(f.Surfaces, func(_ string, triangles int) bool { return triangles >= len(m.triangles) })
	if len(f.Surfaces) > 0 {
		m.notes = append(m.notes, fmt.Sprintf("the physical surfaces that divide the domain (%s) are not kept as regions, though their triangles are read; "+
			"give a coefficient that differs between them as a function of x and y", quoted(slices.Sorted(maps.Keys(f.Surfaces)))))
	}
	return m, nil
}

// dropRepeats keeps the first listing of each triangle. Version 2.2 lists one
// again for each of its groups.
func dropRepeats(f *gmsh.File) {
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
	repeated := make([]bool, len(sorted))
	for i := 1; i < len(sorted); i++ {
		repeated[sorted[i].place] = sorted[i].corners == sorted[i-1].corners
	}
	n := 0
	for t, skip := range repeated {
		if !skip {
			f.Triangles[n], f.TriangleTags[n] = f.Triangles[t], f.TriangleTags[t]
			n++
		}
	}
	f.Triangles, f.TriangleTags = f.Triangles[:n], f.TriangleTags[:n]
}

// addGroups makes parts of the lines that lie on the boundary, and notes the rest.
func (m *Mesh) addGroups(groups map[string][][2]int32, pointOf []int32) {
	var empty, inner, stray []string
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		var edges []int32
		var isInner, isStray bool
		for _, line := range groups[name] {
			switch e, ok := m.findEdge(pointOf[line[0]], pointOf[line[1]]); {
			case !ok:
				isStray = true
			case m.edgeTriangles[e][1] >= 0:
				isInner = true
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
		if name == Everywhere {
			name = "(*)"
			m.notes = append(m.notes, `the physical curve "*" is called "(*)", since "*" means the whole boundary`)
		}
		m.parts.add(name, edges)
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
