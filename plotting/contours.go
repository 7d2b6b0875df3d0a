package plotting

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Contours draws a field's level lines at round values, with bands of colour
// between them. It first averages the field where triangles meet, so that the
// lines do not break there. On an interval it is [Field].
func Contours(u fpk.Field) *Figure {
	if isInterval(u.Mesh()) {
		return Field(u)
	}
	return single(contourPanel(u.Mesh(), u.InTriangle, u.Degree())).warn(u.Warnings())
}

// contourPanel draws bands of colour and the level lines between them.
func contourPanel(m *mesh.Mesh, value surface, degree int) *panel {
	if m != nil {
		value = tabulate(m, continuous(m, value, degree), 2)
	}
	p := surfacePanel(m, "Contours of u", value, colourData{banded: true})
	if p.note == "" && !p.colours.values.constant() {
		p.layers = append(p.layers, func(v view) {
			v.stroke(draw.LineStyle{Color: color.NRGBA{A: 0x90}, Width: 0.5}, levelLines(v, m, value, v.colours)...)
		})
	}
	return p
}

// continuous closes the jumps of a surface, by averaging its values at the
// points and edges where triangles meet. The result is quadratic on each
// triangle, or linear if the surface has degree 0.
func continuous(m *mesh.Mesh, value surface, degree int) surface {
	atPoint, atEdge := make([]float64, m.NumPoints()), make([]float64, m.NumEdges())
	meeting := make([]float64, m.NumPoints())
	for t := range m.NumTriangles() {
		c := m.Corners(t)
		for k, i := range m.Triangle(t) {
			atPoint[i] += value(t, c[k].X, c[k].Y)
			meeting[i]++
			a, b, e := c[(k+1)%3], c[(k+2)%3], m.TriangleEdges(t)[k]
			share := 0.5
			if m.EdgeTriangles(e)[1] < 0 {
				share = 1
			}
			atEdge[e] += share * value(t, (a.X+b.X)/2, (a.Y+b.Y)/2)
		}
	}
	for i := range atPoint {
		atPoint[i] /= meeting[i]
	}
	return func(t int, x, y float64) (sum float64) {
		l, points, edges := barycentric(m.Corners(t), x, y), m.Triangle(t), m.TriangleEdges(t)
		for k := range 3 {
			if degree == 0 {
				sum += l[k] * atPoint[points[k]]
			} else {
				sum += l[k]*(2*l[k]-1)*atPoint[points[k]] + 4*l[(k+1)%3]*l[(k+2)%3]*atEdge[edges[k]]
			}
		}
		return sum
	}
}

func barycentric(c [3]mesh.Point, x, y float64) [3]float64 {
	ax, ay, bx, by := c[1].X-c[0].X, c[1].Y-c[0].Y, c[2].X-c[0].X, c[2].Y-c[0].Y
	x, y = x-c[0].X, y-c[0].Y
	area := twiceArea(c)
	a, b := (x*by-bx*y)/area, (ax*y-x*ay)/area
	return [3]float64{1 - a - b, a, b}
}

// levelLines returns the lines between the steps of a colour scale. It cuts each
// triangle into pieces a few points wide, and takes the surface to be linear on
// those. It returns none for a surface so rough that they would hide it.
func levelLines(v view, m *mesh.Mesh, value surface, scale colourScale) [][]vg.Point {
	const piece, mostSegments = 3, 150000
	type node struct {
		at    vg.Point
		level float64
	}
	var segments [][2]vg.Point
	cross := func(n [3]node) {
		lo, hi := min(n[0].level, n[1].level, n[2].level), max(n[0].level, n[1].level, n[2].level)
		for level := max(1, math.Ceil(lo)); level <= min(hi, float64(len(scale.steps)-1)); level++ {
			var ends [2]vg.Point
			found := 0
			for k, a := range n {
				if b := n[(k+1)%3]; (a.level < level) != (b.level < level) {
					p := a.at.Add(b.at.Sub(a.at).Scale(vg.Length((level - a.level) / (b.level - a.level))))
					// Rounded, so that neighbours agree on it.
					ends[found] = vg.Point{X: vg.Length(math.Round(float64(p.X)*256) / 256), Y: vg.Length(math.Round(float64(p.Y)*256) / 256)}
					found++
				}
			}
			if found == 2 && ends[0] != ends[1] {
				segments = append(segments, ends)
			}
		}
	}
	largest := 0.0
	var visible []int
	for t := range m.NumTriangles() {
		c := m.Corners(t)
		lo := v.at(min(c[0].X, c[1].X, c[2].X), min(c[0].Y, c[1].Y, c[2].Y))
		hi := v.at(max(c[0].X, c[1].X, c[2].X), max(c[0].Y, c[1].Y, c[2].Y))
		if hi.X > v.Min.X && lo.X < v.Max.X && hi.Y > v.Min.Y && lo.Y < v.Max.Y {
			visible, largest = append(visible, t), max(largest, float64(hi.X-lo.X), float64(hi.Y-lo.Y))
		}
	}
	// All triangles are cut alike, so that the lines meet at their edges.
	n := int(max(1, min(math.Ceil(largest/piece), math.Sqrt(4e5/float64(len(visible)+1)))))
	nodes := make([]node, (n+1)*(n+1))
	for _, t := range visible {
		c := m.Corners(t)
		for i := 0; i <= n; i++ {
			for j := 0; i+j <= n; j++ {
				x, y := within(c, float64(i)/float64(n), float64(j)/float64(n))
				k := i*(n+1) + j
				nodes[k] = node{v.at(x, y), scale.position(value(t, x, y))}
				if i > 0 {
					cross([3]node{nodes[k], nodes[k-n-1], nodes[k-n]})
					if j > 0 {
						cross([3]node{nodes[k], nodes[k-n-1], nodes[k-1]})
					}
				}
			}
		}
		if len(segments) > mostSegments {
			return nil
		}
	}
	return chain(segments)
}
