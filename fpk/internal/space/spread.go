package space

import (
	"math"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// Spread returns count points that cover the mesh evenly, by area.
func Spread(m *mesh.Mesh, count int) []mesh.Point {
	points, covered := make([]mesh.Point, 0, count), 0.0
	for t := range m.NumTriangles() {
		shape := Triangle(m, t)
		covered += shape.Area() / m.Area() * float64(count)
		for k := float64(len(points)); k+wobble(k) < covered && len(points) < count; k++ {
			x, y := shape.Map(spreadIn(k))
			points = append(points, mesh.Point{X: x, Y: y})
		}
	}
	return points
}

// spreadIn returns point k of a sequence that covers the reference triangle evenly.
func spreadIn(k float64) (r, s float64) {
	_, r = math.Modf(0.31 + 0.7548776662466927*k)
	_, s = math.Modf(0.43 + 0.5698402909980532*k)
	if r+s > 1 {
		r, s = 1-r, 1-s
	}
	return r, s
}

// SpreadAlong returns count points that cover the edges evenly, by their number.
func SpreadAlong(m *mesh.Mesh, edges []int, count int) []mesh.Point {
	points := make([]mesh.Point, count)
	for k := range points {
		i, along := math.Modf((float64(k) + wobble(float64(k))) * float64(len(edges)) / float64(count))
		a, b := m.Point(m.Edge(edges[int(i)])[0]), m.Point(m.Edge(edges[int(i)])[1])
		points[k] = mesh.Point{X: a.X + along*(b.X-a.X), Y: a.Y + along*(b.Y-a.Y)}
	}
	return points
}

// wobble is a number between 0 and 1 that keeps a few points on a grid from
// falling in one column.
func wobble(k float64) float64 {
	_, fraction := math.Modf(0.37 + 0.6180339887498949*k)
	return 0.001 + 0.998*fraction
}
