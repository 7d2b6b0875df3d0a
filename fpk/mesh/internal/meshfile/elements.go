package meshfile

import "github.com/fpklab/fpklab/internal/util/float"

// What both versions do with a node and with an element.

// shape describes one of Gmsh's types of element. Its corners come first among
// its nodes.
type shape struct{ corners, dimension, nodes int64 }

// shapeOf returns the shape of a type, with no nodes if the type is unknown.
func shapeOf(kind int64) shape {
	if kind == 2 {
		return shape{3, 2, 3}
	}
	for _, family := range families {
		if nodes, ok := family.nodes[kind]; ok {
			return shape{family.corners, family.dimension, nodes}
		}
	}
	return shape{}
}

// families gives the number of nodes by type, for points, lines, triangles,
// quadrilaterals, and solids of every form.
var families = []struct {
	corners, dimension int64
	nodes              map[int64]int64
}{
	{1, 0, map[int64]int64{15: 1}},
	{2, 1, map[int64]int64{1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11}},
	{3, 2, map[int64]int64{9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21, 42: 28, 43: 36, 44: 45, 45: 55, 46: 66, 52: 18, 53: 21, 54: 24, 55: 27, 56: 30}},
	{4, 2, map[int64]int64{3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36, 39: 12, 40: 16, 41: 20}},
	{4, 3, map[int64]int64{4: 4, 5: 8, 6: 6, 7: 5, 11: 10, 12: 27, 13: 18, 14: 14, 17: 20, 18: 15, 19: 13, 29: 20, 30: 35, 31: 56, 90: 40, 92: 64, 93: 125}},
}

// accept returns the shape of a type that has just been read, and refuses one
// that cannot be used. Reading goes on after a quadrilateral, since it may be
// the face of a solid, and then that is the thing to report.
func (p *parser) accept(kind int64) shape {
	s := shapeOf(kind)
	switch {
	case !p.ok():
	case s.nodes == 0:
		p.fail("elements of type %d are not triangles, lines or points, or the file is corrupt; save a 2D mesh of triangles", kind)
	case s.dimension == 3:
		p.fail("the mesh is 3D: it has solid elements (type %d); only plane meshes of triangles can be used, so mesh a surface with gmsh -2", kind)
		p.quadrilaterals = nil
	case s.corners == 4 && p.quadrilaterals == nil:
		p.fail("the mesh has quadrilaterals (type %d), and only triangles can be used; remove Recombine from the script, set Mesh.RecombineAll = 0 and mesh again", kind)
		p.quadrilaterals, p.err = p.err, nil
	}
	return s
}

// element reads the nodes of an element and keeps it if it is a triangle or a line.
func (p *parser) element(tag int64, s shape, owner int64) {
	var corners [3]int32
	for k := range s.nodes {
		node := p.size("a node of an element")
		if k >= min(s.corners, 3) || s.dimension == 0 || !p.ok() {
			continue
		}
		var known bool
		if corners[k], known = p.place(node); !known {
			p.fail("element %d uses node %d, which no $Nodes section before it has"+corrupt, tag, node)
		}
	}
	switch s.corners {
	case 2:
		if len(p.lines) == 0 || p.lines[len(p.lines)-1].owner != owner {
			p.lines = append(p.lines, lineSet{owner: owner})
		}
		set := &p.lines[len(p.lines)-1]
		set.lines = append(set.lines, [2]int32{corners[0], corners[1]})
		p.lineCount++
		p.limit(p.lineCount, "lines")
	case 3:
		p.owned[owner] = append(p.owned[owner], int32(len(p.file.Triangles)))
		p.file.Triangles = append(p.file.Triangles, corners)
		p.file.TriangleTags = append(p.file.TriangleTags, tag)
		p.curved = p.curved || s.nodes > 3
		p.limit(len(p.file.Triangles), "triangles")
	}
}

func (p *parser) limit(n int, things string) {
	if n > p.most {
		p.fail("the file lists more than %d %s, which is the limit; use a coarser mesh", p.most, things)
	}
}

// place finds a node by its tag.
func (p *parser) place(tag int64) (int32, bool) {
	if tags := p.file.NodeTags; tag >= 1 && tag <= int64(len(tags)) && tags[tag-1] == tag {
		return int32(tag - 1), true
	}
	i, ok := p.sparse[tag]
	return i, ok
}

// node reads the coordinates of a node. A node may be listed again, as it is
// by each partition, but not in another place.
func (p *parser) node(tag, dimension int64) {
	var at [3]float64
	for k := range dimension {
		if at[k] = p.float("a coordinate"); !float.Finite(at[k]) {
			p.fail("node %d has the coordinate %g"+corrupt, tag, at[k])
		}
	}
	if i, known := p.place(tag); known {
		if p.file.Nodes[i] != at {
			p.fail("node %d is listed twice, at %v and at %v"+corrupt, tag, p.file.Nodes[i], at)
		}
		return
	}
	if n := len(p.file.Nodes); tag != int64(n)+1 {
		p.sparse[tag] = int32(n)
	}
	p.file.Nodes, p.file.NodeTags = append(p.file.Nodes, at), append(p.file.NodeTags, tag)
	p.limit(len(p.file.Nodes), "nodes")
}
