package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Between returns the L² distance between two functions, given by their
// components, over the part of the plane that both meshes cover. It integrates
// exactly, on the intersections of their triangles.
func Between(fs, gs []Function) (float64, error) {
	if fs[0].Mesh == gs[0].Mesh {
		norm := 0.0
		for k := range fs {
			norm = math.Hypot(norm, Norm(Combine(1, fs[k], -1, gs[k])))
		}
		return norm, nil
	}
	if fs[0].Mesh.Dimension() != gs[0].Mesh.Dimension() {
		return 0, errors.New("one mesh is an interval and the other is plane")
	}
	if fs[0].Mesh.NumTriangles() < gs[0].Mesh.NumTriangles() {
		fs, gs = gs, fs
	}
	fine, coarse := fs[0].Mesh, gs[0].Mesh
	rule := element.Degree8
	switch max(fs[0].Degree, gs[0].Degree) {
	case 0, 1:
		rule = midpoints
	case 2:
		rule = element.Degree5
	}
	areas := make([]float64, parallel.Pieces(fine.NumTriangles(), grain))
	square := parallel.Sum(fine.NumTriangles(), grain, func(lo, hi int) (sum float64) {
		var met []int
		var area float64
		var own, others [2]cubic
		last := -1 // the triangle that others belong to
		for t := lo; t < hi; t++ {
			shape := Triangle(fine, t)
			for k, f := range fs {
				own[k] = cubicOf(f.On(t), 1/math.Sqrt(shape.Area()))
			}
			met = intersect(shape, coarse, met, func(other int, otherShape, piece element.Triangle) {
				for k := 0; other != last && k < len(gs); k++ {
					others[k] = cubicOf(gs[k].On(other), 1/math.Sqrt(otherShape.Area()))
				}
				here, there, mean := partOf(shape, piece), partOf(otherShape, piece), 0.0
				for _, node := range rule {
					r, s := here.Map(node.R, node.S)
					otherR, otherS := there.Map(node.R, node.S)
					for k := range fs {
						d := own[k].at(r, s) - others[k].at(otherR, otherS)
						mean += node.W * d * d
					}
				}
				area += piece.Area()
				sum, last = sum+piece.Area()*mean, other
			})
		}
		areas[lo/grain] = area
		return sum
	})
	common := 0.0
	for _, a := range areas {
		common += a
	}
	// Two polygons inscribed in one curve differ by the square of their sides.
	size := max(fine.Size(), coarse.Size()) / Diameter(coarse)
	if common < (1-min(3*size*size+1e-9, 0.2))*max(fine.Area(), coarse.Area()) {
		return 0, fmt.Errorf("the two meshes cover different domains: their areas are %.4g and %.4g, and they share %.4g", fine.Area(), coarse.Area(), common)
	}
	return math.Sqrt(max(square, 0)), nil
}

// midpoints is exact for quadratics.
var midpoints = element.Rule{{R: 0.5, W: 1.0 / 3}, {S: 0.5, W: 1.0 / 3}, {R: 0.5, S: 0.5, W: 1.0 / 3}}

// partOf returns a triangle in the reference coordinates of whole.
func partOf(whole, t element.Triangle) element.Triangle {
	inverse := 1 / (2 * whole.Area())
	rx, ry, sx, sy := whole.Ys*inverse, -whole.Xs*inverse, -whole.Yr*inverse, whole.Xr*inverse
	x, y := t.X-whole.X, t.Y-whole.Y
	return element.Triangle{
		X: rx*x + ry*y, Xr: rx*t.Xr + ry*t.Yr, Xs: rx*t.Xs + ry*t.Ys,
		Y: sx*x + sy*y, Yr: sx*t.Xr + sy*t.Yr, Ys: sx*t.Xs + sy*t.Ys,
	}
}

// holds reports whether t lies in whole, but for rounding.
func holds(whole, t element.Triangle) bool {
	const slack = 1e-13
	p := partOf(whole, t)
	inside := func(r, s float64) bool { return r > -slack && s > -slack && r+s < 1+slack }
	return inside(p.X, p.Y) && inside(p.X+p.Xr, p.Y+p.Yr) && inside(p.X+p.Xs, p.Y+p.Ys)
}

// intersect calls visit on triangles that tile the intersection of shape with
// each triangle of m. It walks from neighbour to neighbour, and returns the
// triangles that it met. Those of the call before are its scratch and its first guess.
func intersect(shape element.Triangle, m *mesh.Mesh, met []int, visit func(t int, other, piece element.Triangle)) []int {
	whole := func() bool { // the usual case, where one mesh is far the finer
		if len(met) == 0 {
			return false
		}
		other := Triangle(m, met[0])
		if !holds(other, shape) {
			return false
		}
		visit(met[0], other, shape)
		return true
	}
	if whole() {
		return met
	}
	corners := []mesh.Point{{X: shape.X, Y: shape.Y}, {X: shape.X + shape.Xr, Y: shape.Y + shape.Yr}, {X: shape.X + shape.Xs, Y: shape.Y + shape.Ys}}
	met = met[:0]
	for _, node := range element.Degree5 {
		if t, ok := m.LocateStrictly(shape.Map(node.R, node.S)); ok {
			if met = append(met, t); m.Dimension() == 1 {
				met = append(met, t+1)
			}
			break
		}
	}
	if whole() {
		return met
	}
	var buffers [2][8]mesh.Point
	for i := 0; i < len(met); i++ {
		t := met[i]
		other, polygon := Triangle(m, t), corners
		for k := range 3 {
			polygon = clip(polygon, buffers[k%2][:0], func(p mesh.Point) float64 {
				r, s := other.Unmap(p.X, p.Y)
				return [3]float64{1 - r - s, r, s}[k]
			})
		}
		area := 0.0
		for j := 2; j < len(polygon); j++ {
			piece := element.Through(polygon[0].X, polygon[0].Y, polygon[j-1].X, polygon[j-1].Y, polygon[j].X, polygon[j].Y)
			if piece.Area() > 1e-14*min(shape.Area(), other.Area()) {
				visit(t, other, piece)
				area += piece.Area()
			}
		}
		if area > (1-1e-12)*shape.Area() {
			break
		}
		if area == 0 {
			continue
		}
		for _, edge := range m.TriangleEdges(t) {
			for _, next := range m.EdgeTriangles(edge) {
				if next >= 0 && !slices.Contains(met, next) {
					met = append(met, next)
				}
			}
		}
	}
	return met
}

// clip appends to dst the part of a convex polygon where the affine function
// height is not negative.
func clip(polygon, dst []mesh.Point, height func(mesh.Point) float64) []mesh.Point {
	for i, p := range polygon {
		q := polygon[(i+1)%len(polygon)]
		a, b := height(p), height(q)
		if a >= 0 {
			dst = append(dst, p)
		}
		if a*b < 0 {
			f := a / (a - b)
			dst = append(dst, mesh.Point{X: p.X + f*(q.X-p.X), Y: p.Y + f*(q.Y-p.Y)})
		}
	}
	return dst
}
