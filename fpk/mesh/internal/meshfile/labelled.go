package meshfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// What FreeFEM's and Medit's formats share: nodes are numbered from 1 in their
// order, and each node and element ends with a label.

// labelled reads such a file.
func (p *parser) labelled(read func(*parser)) error {
	p.file.Labelled, p.file.Groups, p.file.Surfaces = true, map[string][][2]int32{}, map[string][]int32{}
	if read(p); p.err != nil {
		return p.err
	}
	if len(p.file.Triangles) == 0 {
		return errors.New("the file has no triangles, so it may be a geometry or a solution; mesh in 2D and save the mesh")
	}
	last := int32(len(p.file.Nodes))
	if p.highest > last {
		p.start = p.highestAt
		p.fail("an element uses node %d, but the file has %d nodes"+corrupt, p.highest, last)
		return p.err
	}
	// A label that all have, by default, tells nothing.
	if len(p.file.Surfaces) == 1 {
		clear(p.file.Surfaces)
	}
	if len(p.file.Groups) == 1 {
		delete(p.file.Groups, "0")
	}
	return nil
}

// endText makes the last line of a text end like the others.
func (p *parser) endText() { p.data = slices.Concat(bytes.TrimRight(p.data, "\x00\x1a"), []byte("\n")) }

// labelledNode reads a node with the given number of coordinates.
func (p *parser) labelledNode(dimension int64) {
	p.node(int64(len(p.file.Nodes))+1, dimension)
	p.size("a node's label")
}

// labelledElement reads a line or a triangle, whose corners are its first nodes.
func (p *parser) labelledElement(corners, nodes int) {
	var v [3]int32
	for k := range nodes {
		node := p.size("a node of an element")
		if p.ok() && (node < 1 || node > int64(p.most)) {
			p.fail("an element uses node %d, but nodes are numbered from 1 to at most %d"+corrupt, node, p.most)
		}
		if int32(node) > p.highest {
			p.highest, p.highestAt = int32(node), p.start
		}
		if k < corners {
			v[k] = int32(node - 1)
		}
	}
	f, name := &p.file, strconv.FormatInt(p.size("an element's label"), 10)
	if corners == 2 {
		f.Groups[name] = append(f.Groups[name], [2]int32{v[0], v[1]})
		p.lineCount++
		p.limit(p.lineCount, "lines")
		return
	}
	f.Surfaces[name] = append(f.Surfaces[name], int32(len(f.Triangles)))
	f.Triangles, f.TriangleTags = append(f.Triangles, v), append(f.TriangleTags, int64(len(f.Triangles)+1))
	p.curved = p.curved || nodes > 3
	p.limit(len(f.Triangles), "triangles")
}

// freeFEM reads FreeFEM's .msh: the numbers of nodes, triangles and labelled
// edges, and then a line for each.
func (p *parser) freeFEM() {
	p.endText()
	nodes, triangles, edges := p.count("the number of nodes"), p.count("the number of triangles"), p.count("the number of edges")
	rows := func(n int64, read func()) {
		for range p.times(n) {
			p.beginRecord()
			read()
			p.endRecord()
		}
	}
	rows(nodes, func() { p.labelledNode(2) })
	rows(triangles, func() { p.labelledElement(3, 3) })
	rows(edges, func() { p.labelledElement(2, 2) })
	if word := p.word(); len(word) > 0 {
		p.unexpected(word, fmt.Sprintf("the end of the file, after the %d edges that its first line counts,", edges))
	}
}
