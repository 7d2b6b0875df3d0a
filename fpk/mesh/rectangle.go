package mesh

import (
	"errors"
	"fmt"
)

// UnitSquare returns Rectangle(0, 0, 1, 1, n, n), and panics where that does.
func UnitSquare(n int) *Mesh {
	m, err := grid(box{Point{0, 0}, Point{1, 1}}, n, n)
	if err != nil {
		panic(fmt.Errorf("mesh.UnitSquare(%d): %w", n, err))
	}
	return m
}

// Rectangle returns a mesh of [x0, x1] × [y0, y1] with nx by ny equal cells,
// each cut into two triangles from its lower left to its upper right corner.
// The boundary parts are "left", "right", "bottom" and "top".
//
// It panics unless x0 < x1, y0 < y1, all four are finite, nx and ny are at
// least 1, and 2·nx·ny is at most [MaxTriangles].
func Rectangle(x0, y0, x1, y1 float64, nx, ny int) *Mesh {
	m, err := grid(box{Point{x0, y0}, Point{x1, y1}}, nx, ny)
	if err != nil {
		panic(fmt.Errorf("mesh.Rectangle(%g, %g, %g, %g, %d, %d): %w", x0, y0, x1, y1, nx, ny, err))
	}
	return m
}

var errCornersOfBox = errors.New("the arguments are x0, y0, x1, y1: the lower left corner and then the upper right, with x0 < x1 and y0 < y1")

func checkGrid(b box, nx, ny int) error {
	switch {
	case nx < 1 || ny < 1:
		return errors.New("there must be at least 1 cell each way")
	case !b.lo.inRange() || !b.hi.inRange():
		return fmt.Errorf("coordinates must be finite and at most %g in size", largest)
	case b.lo.X >= b.hi.X || b.lo.Y >= b.hi.Y:
		return errCornersOfBox
	}
	if err := checkCount(2 * float64(nx) * float64(ny)); err != nil {
		return err
	}
	dx, dy := (b.hi.X-b.lo.X)/float64(nx), (b.hi.Y-b.lo.Y)/float64(ny)
	if min(dx, dy) <= max(4*b.slack(), 2e-13*max(dx, dy), 2*smallest) {
		return fmt.Errorf("cells of %.3g by %.3g would be lost in the rounding of the coordinates; move the domain to the origin, change the unit of length or use fewer cells", dx, dy)
	}
	return nil
}

func grid(b box, nx, ny int) (*Mesh, error) {
	if err := checkGrid(b, nx, ny); err != nil {
		return nil, err
	}
	points := make([]Point, 0, (nx+1)*(ny+1))
	for j := range ny + 1 {
		y := lerp(b.lo.Y, b.hi.Y, float64(j)/float64(ny))
		for i := range nx + 1 {
			points = append(points, Point{lerp(b.lo.X, b.hi.X, float64(i)/float64(nx)), y})
		}
	}
	m, row := assemble(points, gridTriangles(nx, ny)), int32(nx+1)
	m.index.nx, m.index.ny = nx, ny
	m.parts = map[string][]int32{}
	for _, e := range m.boundary {
		name := "top"
		switch from, to := m.edges[e][0], m.edges[e][1]; {
		case to < row:
			name = "bottom"
		case to == from+row && from%row == 0:
			name = "left"
		case to == from+row:
			name = "right"
		}
		m.parts[name] = append(m.parts[name], e)
	}
	return m, nil
}

// gridTriangles cuts nx by ny cells, whose points are numbered row by row.
func gridTriangles(nx, ny int) [][3]int32 {
	row := int32(nx + 1)
	triangles := make([][3]int32, 0, 2*nx*ny)
	for j := range int32(ny) {
		for i := range int32(nx) {
			p := j*row + i
			triangles = append(triangles, [3]int32{p, p + 1, p + row + 1}, [3]int32{p, p + row + 1, p + row})
		}
	}
	return triangles
}
