package space

import (
	"context"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/parallel"
)

// Project returns the L² projection of f. It is not resolved if f is rough
// nearly everywhere, as noise is.
func Project(ctx context.Context, m *mesh.Mesh, degree int, f func(x, y float64) float64) (p Function, resolved bool, err error) {
	n := element.Dim(degree)
	table := element.Degree8.Table(n, true)
	integrals, resolved, err := adaptive{
		mesh: m, components: 1, width: n, minCells: 2048, maxCells: 1 << 20, tolerance: 1e-5,
		scalar: f, linear: true,
		integrate: func(c cell, area float64, v *sampled, dst []float64) {
			scale := math.Sqrt(area) * 2 * c.part.Area()
			if c.part == element.Reference {
				dense.MulVecAddT(nodes, n, scale, table, n, v[0][:nodes], dst)
				return
			}
			element.AddMoments(c.part, scale, v[0][:nodes], dst)
		},
	}.run(ctx)
	return Function{m, degree, integrals}, resolved, err
}

// ProjectPolynomial returns the L² projection of a polynomial of degree up to 3.
func ProjectPolynomial(m *mesh.Mesh, degree int, f func(x, y float64) float64) Function {
	p, n := New(m, degree), element.Dim(degree)
	table := element.Degree5.Table(n, true)
	parallel.Do(m.NumTriangles(), grain, func(lo, hi int) {
		values := make([]float64, len(element.Degree5))
		for t := lo; t < hi; t++ {
			shape := Triangle(m, t)
			for q, node := range element.Degree5 {
				values[q] = f(shape.Map(node.R, node.S))
			}
			dense.MulVecAddT(len(values), n, math.Sqrt(shape.Area()), table, n, values, p.On(t))
		}
	})
	return p
}

// Share is the part of a sparse vector that lies on one triangle.
type Share struct {
	Offset  int
	Weights []float64
}

// PointValue returns the projection of a unit point mass, whose inner product
// with a function is the value at (x, y), or nil outside the mesh. On an edge
// or a corner, the triangles that meet there share the mass by their angles.
func PointValue(m *mesh.Mesh, degree int, x, y float64) (shares []Share) {
	first, ok := m.Locate(x, y)
	if !ok {
		return nil
	}
	const touching = 1e-9
	n, total := element.Dim(degree), 0.0
	seen := map[int]bool{first: true, -1: true}
	for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		shape, corners := Triangle(m, t), m.Corners(t)
		r, s := shape.Unmap(x, y)
		angle := 2 * math.Pi
		barycentric := [3]float64{1 - r - s, r, s}
		for k, b := range barycentric {
			if b > touching {
				continue
			}
			angle = math.Pi
			for _, other := range m.EdgeTriangles(m.TriangleEdges(t)[k]) {
				if !seen[other] {
					seen[other], queue = true, append(queue, other)
				}
			}
		}
		for k, p := range corners {
			if i, j := (k+1)%3, (k+2)%3; barycentric[i] <= touching && barycentric[j] <= touching {
				a, b := corners[i], corners[j]
				angle = math.Atan2(2*shape.Area(), (a.X-p.X)*(b.X-p.X)+(a.Y-p.Y)*(b.Y-p.Y))
			}
		}
		weights := make([]float64, n)
		element.Scalars(r, s, weights)
		for a := range weights {
			weights[a] *= angle / math.Sqrt(shape.Area())
		}
		shares, total = append(shares, Share{t * n, weights}), total+angle
	}
	for _, share := range shares {
		for a := range share.Weights {
			share.Weights[a] /= total
		}
	}
	return shares
}

// Fortin returns the flux in the element's space that has the same degrees of
// freedom as w.
func Fortin(ctx context.Context, m *mesh.Mesh, e *element.Mixed, w func(x, y float64) (wx, wy float64)) (x, y Function, err error) {
	inX, _, err := Project(ctx, m, 1, func(x, y float64) float64 { v, _ := w(x, y); return v })
	if err != nil {
		return x, y, err
	}
	inY, _, err := Project(ctx, m, 1, func(x, y float64) float64 { _, v := w(x, y); return v })
	if err != nil {
		return x, y, err
	}
	x, y = New(m, e.FluxDegree), New(m, e.FluxDegree)
	err = parallel.For(ctx, m.NumTriangles(), grain, func(lo, hi int) (err error) {
		dofs, inside := make([]float64, e.Flux), element.Vector{make([]float64, 3), make([]float64, 3)}
		for t := lo; t < hi && err == nil; t++ {
			shape := Triangle(m, t)
			pullBack := func(wx, wy float64) (float64, float64) {
				return shape.Ys*wx - shape.Xs*wy, shape.Xr*wy - shape.Yr*wx
			}
			e.EdgeMoments(func(r, s float64) (float64, float64) {
				px, py := shape.Map(r, s)
				wx, wy := w(px, py)
				if err == nil {
					err = Finite(wx, wy, px, py)
				}
				return pullBack(wx, wy)
			}, dofs)
			root := math.Sqrt(shape.Area())
			for a := range 3 {
				inside[0][a], inside[1][a] = pullBack(inX.On(t)[a]/root, inY.On(t)[a]/root)
			}
			e.InteriorMoments(inside, dofs[3*e.Edge:])
			e.Piola(shape, dofs, root, x.On(t), y.On(t))
		}
		return err
	})
	return x, y, err
}
