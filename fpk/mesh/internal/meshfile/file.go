// Package meshfile parses mesh files: Gmsh's MSH 2.2 and 4.1 and Medit's, as text
// and as binary, and FreeFEM's. It keeps the nodes, the corners of the triangles
// and their groups, and knows no geometry.
package meshfile

import (
	"errors"
	"fmt"

	"github.com/fpklab/fpklab/internal/util/textfile"
)

// File is what a mesh file holds. Elements refer to nodes by their place in Nodes.
type File struct {
	Nodes        [][3]float64
	NodeTags     []int64
	Triangles    [][3]int32 // as listed, so perhaps more than once
	TriangleTags []int64
	Groups       map[string][][2]int32 // the lines of each physical curve or label, which may be none
	Surfaces     map[string][]int32    // the triangles of each physical surface or label
	Links        []Link
	Labelled     bool // the groups are numbers that every element must have, not a user's choice
	Notes        []string
}

// Parse reads a file with at most the given number of triangles and of nodes.
func Parse(data []byte, most int) (*File, error) {
	p := &parser{
		scanner: scanner{data: textfile.Narrowed(data), sizeBytes: 4}, most: most,
		sparse: map[int64]int32{}, owned: map[int64][]int32{},
		names: [3]map[int64]string{1: {}, 2: {}}, groups: [3]map[int64][]int64{1: {}, 2: {}},
		partitionOf: map[int64]int64{}, partitionsMet: map[int64]bool{},
	}
	err := p.gmsh()
	if errors.Is(err, errNotGmsh) {
		kind, damage := identify(p.data), p.err
		p.scanner = scanner{data: p.data, sizeBytes: 4}
		switch {
		case kind.read != nil:
			err = p.labelled(kind.read)
		case kind.message != "":
			err = errors.New(kind.message)
		case damage != nil:
			err = damage
		}
	}
	if err != nil {
		return nil, err
	}
	if p.curved {
		p.note("the file has curved triangles, of second order or higher; only their corners are used, so all edges are straight")
	}
	return &p.file, nil
}

func (p *parser) note(format string, args ...any) {
	p.file.Notes = append(p.file.Notes, fmt.Sprintf(format, args...))
}
