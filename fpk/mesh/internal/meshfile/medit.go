package meshfile

import (
	"encoding/binary"
	"strings"
)

// keywords are those of Medit's format that matter here, by their binary codes.
var keywords = map[int64]string{
	3: "dimension", 4: "vertices", 5: "edges", 6: "triangles", 7: "quadrilaterals", 8: "tetrahedra", 9: "prisms", 10: "hexahedra",
	24: "trianglesp2", 25: "edgesp2", 27: "quadrilateralsq2", 30: "tetrahedrap2", 33: "hexahedraq2", 49: "pyramids", 54: "end",
}

// meditText reads Medit's .mesh: keywords, each followed by its data in free layout.
func (p *parser) meditText() {
	p.endText()
	for known := false; p.ok(); {
		if p.skipSpace(); p.pos < len(p.data) && p.data[p.pos] == '"' {
			for p.pos++; p.data[p.pos] != '"' && !isLineEnd(p.data[p.pos]); p.pos++ {
			}
			p.pos++
			continue
		}
		word := p.word()
		switch keyword := strings.ToLower(string(word)); {
		case keyword == "end" || keyword == "":
			p.meditEnd(keyword == "end")
			return
		case keyword[0] >= 'a' && keyword[0] <= 'z':
			known = p.meditSection(keyword)
		case known:
			p.fail("found %.40q where a keyword should be, so the section before has more entries than its header says"+corrupt, word)
		}
	}
}

// meditBinary reads Medit's .meshb, in which each keyword's code is followed by
// the place of the next. The version gives the widths of the numbers.
func (p *parser) meditBinary() {
	p.raw, p.order = true, binary.ByteOrder(binary.LittleEndian)
	if p.data[0] == 0 {
		p.order = binary.BigEndian
	}
	p.int("the mark of the byte order")
	version, placeBytes := p.int("the version"), 4
	if p.single = version == 1; version >= 3 {
		placeBytes = 8
	}
	if version == 4 {
		p.sizeBytes = 8
	}
	for p.ok() {
		keyword := keywords[p.int("a keyword")]
		if keyword == "end" {
			p.meditEnd(true)
			return
		}
		next := p.whole(placeBytes, "the place of the next keyword")
		p.meditSection(keyword)
		switch {
		case next == 0:
			p.meditEnd(true)
			return
		case next > int64(len(p.data)):
			p.truncated("a keyword")
		case next < int64(p.pos):
			p.fail("the next keyword is said to be at byte %d, within this section"+corrupt, next)
		default:
			p.pos = int(next)
		}
	}
}

// meditSection reads the data of a keyword, and reports false if it is not needed.
func (p *parser) meditSection(keyword string) bool {
	rows := func(read func()) {
		for range p.times(p.count("the number of " + keyword)) {
			read()
		}
	}
	kind := func(prefixes ...string) bool {
		for _, prefix := range prefixes {
			if strings.HasPrefix(keyword, prefix) {
				return true
			}
		}
		return false
	}
	switch {
	case keyword == "dimension":
		if p.dimension = p.int("the dimension"); p.dimension != 2 && p.dimension != 3 {
			p.fail("the dimension is %d; only plane meshes of triangles can be used, and mesh.Interval makes one of a line", p.dimension)
		}
	case keyword == "vertices" && p.dimension == 0:
		p.fail("the Vertices come before the Dimension; put \"Dimension 2\" before them")
	case keyword == "vertices":
		rows(func() { p.labelledNode(p.dimension) })
	case keyword == "edges", keyword == "edgesp2":
		rows(func() { p.labelledElement(2, 2+strings.Count(keyword, "p2")) })
	case keyword == "triangles", keyword == "trianglesp2":
		rows(func() { p.labelledElement(3, 3+3*strings.Count(keyword, "p2")) })
	case kind("tetrahedra", "hexahedra", "prisms", "pyramids", "pentahedra"):
		rows(func() {
			p.fail("the mesh is 3D: it has %s; only plane meshes of triangles can be used", keyword)
		})
	case kind("quadrilaterals", "quadrangles"):
		rows(func() {
			p.fail("the mesh has quadrilaterals, and only plane meshes of triangles can be used; mesh it again with triangles")
		})
	default:
		return false
	}
	return true
}

func (p *parser) meditEnd(marked bool) {
	if !marked {
		p.note(`the file does not close with "End", so it may be truncated and lack some of its sections`)
	}
}
