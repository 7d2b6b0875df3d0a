package mesh

import (
	"errors"
	"fmt"
	"slices"
)

// New returns the mesh whose triangles join the given points. Triangles may
// run either way round, and points that no triangle uses do no harm. Points
// and triangles keep their numbers, and the slices are copied. The mesh has no
// named parts: add them with [Mesh.WithPart].
//
// The error says which point or triangle is at fault, and where it lies, if a
// coordinate is not finite, a point's number is out of range, a triangle has no
// area or is listed twice, triangles overlap, a point hangs on another
// triangle's edge, or two points of a seam were not merged.
func New(points []Point, triangles [][3]int) (*Mesh, error) {
	m, err := fromLists(points, triangles)
	if err != nil {
		return nil, fmt.Errorf("mesh.New: %w", err)
	}
	return m, nil
}

func fromLists(points []Point, triangles [][3]int) (*Mesh, error) {
	if len(triangles) == 0 {
		return nil, errors.New("there are no triangles")
	}
	if err := checkCount(float64(len(triangles))); err != nil {
		return nil, err
	}
	if len(points) > 3*MaxTriangles {
		return nil, fmt.Errorf("there are %d points, and the limit is %d", len(points), 3*MaxTriangles)
	}
	compact := make([][3]int32, len(triangles))
	for t, v := range triangles {
		for k, i := range v {
			if i < 0 || i >= len(points) {
				return nil, fmt.Errorf("triangle %d, %v, uses point %d, but there are %s, numbered from 0", t, v, i, count(len(points), "point"))
			}
			compact[t][k] = int32(i)
		}
	}
	return checked(slices.Clone(points), compact, labels{})
}

// assemble makes a mesh of triangles that are known to be conforming, and
// keeps the slices.
func assemble(points []Point, triangles [][3]int32) *Mesh {
	m := &Mesh{points: points, triangles: triangles}
	if c := m.connect(); c != nil {
		panic(fmt.Sprintf("mesh: internal error: triangles %v overlap", c.triangles))
	}
	return m
}
