// Package gmsh parses Gmsh's MSH files, versions 2.2 and 4.1, as text and as
// binary. It keeps the nodes, the corners of the triangles and the lines of
// physical groups, and knows no geometry.
package gmsh

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strconv"
)

// File is what a mesh file holds. Elements refer to nodes by their place in Nodes.
type File struct {
	Nodes        [][3]float64
	NodeTags     []int64
	Triangles    [][3]int32 // as listed, so perhaps more than once
	TriangleTags []int64
	Groups       map[string][][2]int32 // the lines of each physical curve, which may be none
	Surfaces     map[string]int        // the number of triangles in each physical surface
	Notes        []string
}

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
	owned     map[int64]int        // the number of triangles by owner, as in a lineSet
	periodic  bool
	curved    bool // there are triangles of higher order
	lineCount int

	quadrilaterals error // reported unless the mesh turns out to be 3D
	partitions     int64
	partitionOf    map[int64]int64 // by surface
	partitionsMet  map[int64]bool  // those with triangles in this file
}

// lineSet is a run of lines with one owner: a physical group in version 2, a
// curve in version 4.
type lineSet struct {
	owner int64
	lines [][2]int32
}

// Parse reads a file with at most the given number of triangles and of nodes.
func Parse(data []byte, most int) (*File, error) {
	p := &parser{
		scanner: scanner{data: narrowed(data), sizeBytes: 4}, most: most,
		sparse: map[int64]int32{}, owned: map[int64]int{},
		names: [3]map[int64]string{1: {}, 2: {}}, groups: [3]map[int64][]int64{1: {}, 2: {}},
		partitionOf: map[int64]int64{}, partitionsMet: map[int64]bool{},
	}
	met := p.sections()
	if !met["MeshFormat"] { // a comment in another format may look like a section with no end
		if message, known := otherFormat(p.data); known || p.err == nil {
			return nil, errors.New(message)
		}
	}
	switch {
	case p.quadrilaterals != nil:
		return nil, p.quadrilaterals
	case p.err != nil:
		return nil, p.err
	case !met["Elements"]:
		return nil, errors.New("the file has no $Elements section and so no triangles: it is truncated, or was saved before meshing; mesh in 2D (gmsh -2) and save again")
	case len(p.file.Triangles) == 0:
		return nil, errors.New("the file has no triangles; mesh in 2D (gmsh -2), and put the surface in a Physical Surface, " +
			"since Gmsh saves only the elements of physical groups once there is any")
	}
	if p.curved {
		p.note("the file has curved triangles, of second order or higher; only their corners are used, so all edges are straight")
	}
	const unsplit = "for the whole domain, save with Mesh.PartitionSplitMeshFiles = 0"
	switch n := int64(len(p.partitionsMet)); {
	case n == 0:
	case p.version4 && n < p.partitions:
		p.note("the file holds only %d of the mesh's %d partitions; %s", n, p.partitions, unsplit)
	case !p.version4 && n == 1: // it does not say how many there are
		p.note("all triangles are in one partition, so the file is probably one piece of a mesh that was saved in several; %s", unsplit)
	}
	if p.periodic {
		p.note("the file's $Periodic section is ignored: the solver has no periodic boundaries, so those curves are walls like any other")
	}
	if err := p.collectGroups(); err != nil {
		return nil, err
	}
	return &p.file, nil
}

func (p *parser) note(format string, args ...any) {
	p.file.Notes = append(p.file.Notes, fmt.Sprintf(format, args...))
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
			if !met["MeshFormat"] && !bytes.Contains(p.data[p.pos:min(len(p.data), 4096+p.pos)], []byte("$MeshFormat")) {
				break
			}
			p.line() // Gmsh too passes over text between sections
			continue
		}
		name := string(word[1:])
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
		if word := p.word(); string(bytes.TrimRight(word, "\x00\x1a")) != "$End"+name {
			if p.pos == len(p.data) {
				p.truncated("$End" + name)
			}
			p.fail("found %.40q where $End%s should be, so the section does not have as many entries as its header says"+corrupt, word, name)
		}
	}
	return met
}

// reader returns the function that reads a section, or nil if it is not needed.
func (p *parser) reader(name string) func() {
	switch {
	case name == "MeshFormat":
		return p.format
	case name == "PhysicalNames":
		return p.physicalNames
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
	end := bytes.Index(p.data[p.pos:], []byte("$End"+name))
	if end < 0 {
		p.fail("section %.40q has no end, so the file is truncated or corrupt; copy it again or %s", "$"+name, saveAgain)
		return
	}
	if name == "Periodic" { // unless its count, as text or binary, is 0
		p.periodic = len(bytes.Trim(p.data[p.pos:p.pos+end], "0\x00 \t\r\n")) > 0
	}
	p.pos += end
	p.line()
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
		if guessed && dimension == 1 {
			p.note("the name of physical curve %d is not UTF-8 and was read as Windows-1252: %q; if that is wrong, save the file as UTF-8", tag, name)
		}
	}
}

// collectGroups gives each physical curve its lines, and counts the triangles
// of each physical surface.
func (p *parser) collectGroups() error {
	p.file.Groups, p.file.Surfaces = map[string][][2]int32{}, map[string]int{}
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
	for owner, n := range p.owned {
		for _, name := range p.groupNames(2, owner) {
			p.file.Surfaces[name] += n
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
