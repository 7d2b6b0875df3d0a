package space

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Norm returns the L² norm of a function given by its components.
func Norm(components ...Function) (norm float64) {
	for _, f := range components {
		norm = math.Hypot(norm, dense.Norm(f.Coefficients))
	}
	return norm
}

// Distance returns the L² distance from one or two components to g.
func Distance(ctx context.Context, components []Function, g func(x, y float64) (a, b float64)) (float64, error) {
	m, n := components[0].Mesh, element.Dim(components[0].Degree)
	table := Probed.Table(n, false)
	if plane := g; m.Dimension() == 1 {
		g = func(x, _ float64) (float64, float64) { a, _ := plane(x, 0); return a, 0 }
	}
	squares, _, err := Subdivision{
		Mesh: m, Search: 128, Depth: 3, Finest: finest, Budget: 1 << 17, Width: 1,
		Tolerance: 1e-3, Noise: 1e-12 * Norm(components...) / math.Sqrt(m.Area()),
		Examiner: func() func(Cell, []float64) (float64, float64, error) {
			v := new([2][Samples]float64)
			return func(c Cell, dst []float64) (roughness, size float64, err error) {
				shape := Triangle(m, c.Triangle)
				placed, scale := shape.Of(c.Part), 1/math.Sqrt(shape.Area())
				for q, node := range Probed {
					x, y := placed.Map(node.R, node.S)
					if v[0][q], v[1][q] = g(x, y); !float.Finite(v[0][q]) || !float.Finite(v[1][q]) {
						return 0, 0, Finite(v[0][q], v[1][q], x, y)
					}
				}
				for k, f := range components {
					if c.Part == element.Reference {
						dense.MulVecAdd(Samples, n, -scale, table, n, f.On(c.Triangle), v[k][:])
					} else {
						for q, node := range Probed {
							r, s := c.Part.Map(node.R, node.S)
							v[k][q] -= scale * element.Value(f.On(c.Triangle), r, s)
						}
					}
					for q, node := range element.Degree8 {
						dst[0] += placed.Area() * node.W * v[k][q] * v[k][q]
					}
					roughness, size = roughness+Roughness(&v[k]), math.Hypot(size, dense.Norm(v[k][:nodes]))
				}
				return roughness, size * math.Sqrt(placed.Area()/nodes), nil
			}
		},
	}.Run(ctx)
	sum := 0.0
	for _, s := range squares {
		sum += s
	}
	return math.Sqrt(sum), err
}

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
	if max(fs[0].Degree, gs[0].Degree) <= 2 {
		rule = element.Degree5
	}
	areas := make([]float64, parallel.Pieces(fine.NumTriangles(), grain))
	square := parallel.Sum(fine.NumTriangles(), grain, func(lo, hi int) (sum float64) {
		var met []int
		for t := lo; t < hi; t++ {
			shape := Triangle(fine, t)
			scale := 1 / math.Sqrt(shape.Area())
			met = intersect(shape, coarse, met, func(other int, otherShape, piece element.Triangle) {
				area, otherScale := piece.Area(), 1/math.Sqrt(otherShape.Area())
				areas[lo/grain] += area
				for _, node := range rule {
					x, y := piece.Map(node.R, node.S)
					r, s := shape.Unmap(x, y)
					otherR, otherS := otherShape.Unmap(x, y)
					for k := range fs {
						d := scale*element.Value(fs[k].On(t), r, s) - otherScale*element.Value(gs[k].On(other), otherR, otherS)
						sum += area * node.W * d * d
					}
				}
			})
		}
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

// intersect calls visit on triangles that tile the intersection of shape with
// each triangle of m. It walks from neighbour to neighbour; met is its scratch.
func intersect(shape element.Triangle, m *mesh.Mesh, met []int, visit func(t int, other, piece element.Triangle)) []int {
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
