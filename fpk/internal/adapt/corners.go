// Package adapt chooses meshes: a finer one against which a solution is checked,
// and the next in a sequence that is to meet a tolerance.
package adapt

import (
	"math"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// Corner is a point of the mesh near which the solution behaves like a power of
// the distance, with an exponent below 1. An error made there spreads everywhere.
type Corner struct {
	Point    int
	Exponent float64
}

const (
	mild = 0.9 // an exponent that does no harm
	// Where materials meet, the exponent depends on all their angles and values.
	junction = 0.25
	contrast = 1.5 // of the diffusivity across an edge, for a jump
)

// Corners finds the corners that point inward, the places where a wall starts to
// reflect, and the bends and ends of the edges across which kappa jumps. That
// function may be nil.
func Corners(m *mesh.Mesh, reflects func(edge int) bool, kappa func(x, y float64) float64) (corners []Corner) {
	type meeting struct {
		walls, reflecting, jumps int
		angle                    float64
		pull                     mesh.Point // the sum of the directions of the jumps
	}
	at := make(map[int]*meeting)
	meet := func(point int) *meeting {
		if at[point] == nil {
			at[point] = new(meeting)
		}
		return at[point]
	}
	special := make([]bool, m.NumPoints())
	for e := range m.NumEdges() {
		wall := m.EdgeTriangles(e)[1] < 0
		if !wall && (kappa == nil || !jumps(m, e, kappa)) {
			continue
		}
		for k, point := range m.Edge(e) {
			here, a, b := meet(point), m.Point(point), m.Point(m.Edge(e)[1-k])
			switch special[point] = true; {
			case !wall:
				length := math.Hypot(b.X-a.X, b.Y-a.Y)
				here.jumps, here.pull = here.jumps+1, mesh.Point{X: here.pull.X + (b.X-a.X)/length, Y: here.pull.Y + (b.Y-a.Y)/length}
			case reflects(e):
				here.walls, here.reflecting = here.walls+1, here.reflecting+1
			default:
				here.walls++
			}
		}
	}
	for t := range m.NumTriangles() {
		for k, point := range m.Triangle(t) {
			if special[point] {
				c := m.Corners(t)
				ax, ay, bx, by := c[(k+1)%3].X-c[k].X, c[(k+1)%3].Y-c[k].Y, c[(k+2)%3].X-c[k].X, c[(k+2)%3].Y-c[k].Y
				at[point].angle += math.Atan2(ax*by-ay*bx, ax*bx+ay*by)
			}
		}
	}
	for point, is := range special {
		if !is {
			continue
		}
		here, exponent := at[point], 1.0
		switch {
		case here.jumps > 0 && (here.walls > 0 || here.jumps != 2 || math.Hypot(here.pull.X, here.pull.Y) > 0.5):
			exponent = junction
		case here.reflecting > 0 && here.reflecting < here.walls:
			exponent = math.Pi / 2 / here.angle
		case here.walls > 0:
			exponent = math.Pi / here.angle
		}
		if exponent < mild {
			corners = append(corners, Corner{point, exponent})
		}
	}
	return corners
}

// jumps reports whether kappa jumps across an inner edge.
func jumps(m *mesh.Mesh, edge int, kappa func(x, y float64) float64) bool {
	const aside = 1e-6 // of the edge's length
	a, b := m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1])
	x, y, dx, dy := (a.X+b.X)/2, (a.Y+b.Y)/2, aside*(b.Y-a.Y), aside*(a.X-b.X)
	left, right := kappa(x-dx, y-dy), kappa(x+dx, y+dy)
	return max(left, right) > contrast*min(left, right)
}

// Junction reports whether materials meet at the corner.
func (c Corner) Junction() bool { return c.Exponent == junction }
