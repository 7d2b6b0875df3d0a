package meshfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const convert = "convert it with: gmsh FILE -save -format msh41 -o NEW.msh"

type parser struct {
	scanner
	file     File
	version4 bool
	most     int // triangles as listed, and nodes

	sparse    map[int64]int32     // a node's place by its tag, for tags out of step with places
	names     [3]map[int64]string // of the physical groups, by dimension
	lines     []lineSet
	groups    [3]map[int64][]int64 // the physical groups of each curve and surface, by dimension
	owned     map[int64][]int32    // the triangles by owner, as in a lineSet
	links     []link
	curved    bool // there are triangles of higher order
	lineCount int

	quadrilaterals error // reported unless the mesh turns out to be 3D
	partitions     int64
	partitionOf    map[int64]int64 // by surface
	partitionsMet  map[int64]bool  // those with triangles in this file

	dimension int64 // of the nodes of a Medit file
	highest   int32 // the greatest node that a labelled element uses,
	highestAt int   // and where
}

// lineSet is a run of lines with one owner: a physical group in version 2, a
// curve in version 4.
type lineSet struct {
	owner int64
	lines [][2]int32
}

var errNotGmsh = errors.New("this is no mesh from Gmsh, FreeFEM or Medit: it has no $MeshFormat, row of counts or MeshVersionFormatted at its start; " +
	"save the mesh in Gmsh's MSH format, version 4.1 or 2.2")

// gmsh reads an MSH file.
func (p *parser) gmsh() error {
	met := p.sections()
	if !met["MeshFormat"] { // a comment in another format may look like a section with no end
		return errNotGmsh
	}
	switch {
	case p.quadrilaterals != nil:
		return p.quadrilaterals
	case p.err != nil:
		return p.err
	case !met["Elements"]:
		return errors.New("the file has no $Elements section and so no triangles: it is truncated, or was saved before meshing; mesh in 2D (gmsh -2) and save again")
	case len(p.file.Triangles) == 0:
		return errors.New("the file has no triangles; mesh in 2D (gmsh -2), and put the surface in a Physical Surface, " +
			"since Gmsh saves only the elements of physical groups once there is any")
	}
	const unsplit = "for the whole domain, save with Mesh.PartitionSplitMeshFiles = 0"
	switch n := int64(len(p.partitionsMet)); {
	case n == 0:
	case p.version4 && n < p.partitions:
		p.note("the file holds only %d of the mesh's %d partitions; %s", n, p.partitions, unsplit)
	case !p.version4 && n == 1: // it does not say how many there are
		p.note("all triangles are in one partition, so the file is probably one piece of a mesh that was saved in several; %s", unsplit)
	}
	p.collectLinks()
	return p.collectGroups()
}

// sections reads the whole file and returns the names of its sections.
func (p *parser) sections() map[string]bool {
	met := map[string]bool{}
	for p.ok() {
		p.section = ""
		word := p.word()
		if len(word) == 0 {
			break
		}
		if word[0] != '$' {
			if !met["MeshFormat"] && !bytes.Contains(bytes.ToLower(p.data[p.pos:min(len(p.data), 4096+p.pos)]), []byte("$meshformat")) {
				break
			}
			p.line() // Gmsh too passes over text between sections
			continue
		}
		name := spelled(string(word[1:]))
		read := p.reader(name)
		if !met["MeshFormat"] && name != "MeshFormat" && (read != nil || name == "NOD") {
			break
		}
		p.line()
		if read == nil {
			p.skipSection(name)
			continue
		}
		p.section, met[name] = name, true
		read()
		p.raw = false
		if !p.ok() {
			break
		}
		if word := p.word(); !strings.EqualFold(string(bytes.TrimRight(word, "\x00\x1a")), "$End"+name) {
			if p.pos == len(p.data) {
				p.truncated("$End" + name)
			}
			p.fail("found %.40q where $End%s should be, so the section does not have as many entries as its header says"+corrupt, word, name)
		}
	}
	return met
}

// spelled returns the name of a section in the format's own letter case.
func spelled(name string) string {
	for _, known := range []string{"MeshFormat", "PhysicalNames", "Entities", "PartitionedEntities", "Nodes", "ParametricNodes", "Elements", "Periodic"} {
		if strings.EqualFold(name, known) {
			return known
		}
	}
	return name
}

// reader returns the function that reads a section, or nil if it is not needed.
func (p *parser) reader(name string) func() {
	switch {
	case name == "MeshFormat":
		return p.format
	case name == "PhysicalNames":
		return p.physicalNames
	case name == "Periodic":
		return p.periodic
	case p.version4 && (name == "Entities" || name == "PartitionedEntities"):
		return p.entities
	case p.version4 && name == "Nodes":
		return p.nodes4
	case p.version4 && name == "Elements":
		return p.elements4
	case name == "Nodes" || name == "ParametricNodes":
		return p.nodes2
	case name == "Elements":
		return p.elements2
	}
	return nil
}

func (p *parser) skipSection(name string) {
	for end := []byte("$End" + name); len(p.data)-p.pos >= len(end); p.pos++ {
		if p.data[p.pos] == '$' && bytes.EqualFold(p.data[p.pos:p.pos+len(end)], end) {
			p.line()
			return
		}
	}
	p.fail("section %.40q has no end, so the file is truncated or corrupt; copy it again or %s", "$"+name, saveAgain)
}

func (p *parser) format() {
	p.beginRecord()
	version := p.float("the version")
	isBinary := p.upTo(1, "the file type") == 1
	size := p.int("the data size")
	p.endRecord()
	p.version4 = version == 4.1
	switch {
	case !p.version4 && !(version >= 2 && version <= 2.2):
		p.fail("the file is in Gmsh's format %g, and only 2.2 and 4.1 can be read; %s", version, convert)
	case isBinary && size != 8 && !(p.version4 && size == 4):
		p.fail("the data size is %d, and only 8 can be read; save the mesh as text", size)
	}
	if !isBinary || !p.ok() {
		return
	}
	if p.version4 {
		p.sizeBytes = int(size)
	}
	p.line()
	p.order = binary.LittleEndian
	switch p.bits(4, "the mark of the byte order") {
	case 1:
	case 1 << 24:
		p.order = binary.BigEndian
	default:
		p.fail("the file says that it is binary, but has no mark of its byte order" + corrupt)
	}
}

func (p *parser) physicalNames() {
	for range p.times(p.count("the number of names")) {
		p.beginRecord()
		dimension := p.upTo(3, "a group's dimension")
		tag := p.int("a group's tag")
		p.oneLine = false
		name, guessed := decodeName(p.line())
		if p.names[dimension%3] == nil || name == "" {
			continue
		}
		p.names[dimension][tag] = name
		if guessed {
			p.note("the name of physical group %d is not UTF-8 and was read as Windows-1252: %q; if that is wrong, save the file as UTF-8", tag, name)
		}
	}
}

// collectGroups gives each physical curve its lines, and each physical surface
// its triangles.
func (p *parser) collectGroups() error {
	p.file.Groups, p.file.Surfaces = map[string][][2]int32{}, map[string][]int32{}
	for _, name := range p.names[1] {
		if !share.MatchString(name) {
			p.file.Groups[name] = nil
		}
	}
	total := 0
	for _, set := range p.lines {
		for _, name := range p.groupNames(1, set.owner) {
			p.file.Groups[name] = append(p.file.Groups[name], set.lines...)
			if total += len(set.lines); total > p.most {
				return fmt.Errorf("the physical curves have more than %d lines in all, which is the limit; use fewer groups", p.most)
			}
		}
	}
	total = 0
	for owner, triangles := range p.owned {
		for _, name := range p.groupNames(2, owner) {
			p.file.Surfaces[name] = append(p.file.Surfaces[name], triangles...)
			if total += len(triangles); total > 8*p.most {
				return fmt.Errorf("the physical surfaces have more than %d triangles in all, which is the limit; use fewer groups", 8*p.most)
			}
		}
	}
	return nil
}

// Some releases of Gmsh make a group of each partition's share of a group.
var share = regexp.MustCompile(`^_part\{[\d,]*\}_physical\{(-?\d*)\}_dim\{\d\}$`)

// groupNames returns the physical groups of an owner's elements. One with no
// name is called by its number.
func (p *parser) groupNames(dimension int, owner int64) (names []string) {
	tags := []int64{owner}
	if p.version4 {
		tags = p.groups[dimension][owner]
	}
	for _, tag := range tags {
		if match := share.FindStringSubmatch(p.names[dimension][tag]); match != nil {
			tag, _ = strconv.ParseInt(match[1], 10, 64)
		}
		if tag = max(tag, -tag); tag != 0 { // the sign is the direction
			names = append(names, cmp.Or(p.names[dimension][tag], strconv.FormatInt(tag, 10)))
		}
	}
	return names
}
