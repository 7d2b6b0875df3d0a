package space

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Projection is the L² projection of a function.
type Projection struct {
	Function
	// Resolved is false if the function is rough nearly everywhere, as noise is.
	Resolved bool
	Rough    bool // somewhere
}

// Project returns the L² projection of f.
func Project(ctx context.Context, m *mesh.Mesh, degree int, effort Effort, f func(x, y float64) float64) (Projection, error) {
	s, rough := projector(m, degree, effort, f), false
	s.Leaf = func(l Leaf) { rough = rough || l.Level > 0 }
	integrals, resolved, err := s.Run(ctx)
	if err != nil {
		return Projection{}, err
	}
	return Projection{Function{m, degree, integrals}.Flat(), resolved, rough}, nil
}

// Detail is what a projection leaves out on one triangle.
type Detail struct {
	Norm       float64 // in L²
	Wavenumber float64 // a generous one for it, from the smallest cell that it took
}

// Details returns what the projection p of f leaves out, where that is much.
func Details(ctx context.Context, p Function, effort Effort, f func(x, y float64) float64) ([]Detail, error) {
	const smoothPhase = 0.6 // of a wave over a cell on which it passes for a quartic
	details, scale := make([]Detail, p.Mesh.NumTriangles()), Norm(p)/math.Sqrt(p.Mesh.Area())
	if scale == 0 {
		return details, nil
	}
	s := projector(p.Mesh, 0, effort, func(x, y float64) float64 { v := f(x, y) / scale; return v * v })
	s.Leaf = func(l Leaf) {
		d := &details[l.Triangle]
		d.Wavenumber = max(d.Wavenumber, smoothPhase/Extent(p.Mesh, l.On(p.Mesh)))
	}
	squares, _, err := s.Run(ctx)
	for t := 0; t < len(details) && err == nil; t++ {
		whole, held := Function{p.Mesh, 0, squares}.IntegralOver(t), dense.Norm(p.On(t))/scale
		if p.Mesh.Dimension() == 1 { // a flat function is a projection only on whole cells
			whole, held = (whole+Function{p.Mesh, 0, squares}.IntegralOver(t^1))/2, math.Hypot(held, dense.Norm(p.On(t^1))/scale)/math.Sqrt2
		}
		if rest := whole - held*held; rest > 1e-3*whole {
			details[t].Norm = scale * math.Sqrt(rest)
		}
	}
	return details, err
}

// Integrate returns the integral of f, and a bound on its error that treats the
// errors of the cells as independent.
func Integrate(ctx context.Context, m *mesh.Mesh, effort Effort, f func(x, y float64) float64) (integral, uncertainty float64, err error) {
	s := projector(m, 0, effort, f)
	s.Leaf = func(l Leaf) { uncertainty = math.Hypot(uncertainty, l.Roughness*l.On(m).Area()) }
	means, _, err := s.Run(ctx)
	if err != nil {
		return 0, 0, err
	}
	return Function{m, 0, means}.Integral(), uncertainty, nil
}

// projector returns the subdivision whose integrals are the projection of f.
func projector(m *mesh.Mesh, degree int, effort Effort, f func(x, y float64) float64) Subdivision {
	n, f := element.Dim(degree), seen(m, f)
	table := element.Degree8.Table(n, true)
	integrate := func(c Cell, area float64, values, dst []float64) {
		scale := math.Sqrt(area) * 2 * c.Part.Area()
		if c.Part == element.Reference {
			dense.MulVecAddT(nodes, n, scale, table, n, values, dst)
		} else {
			element.AddMoments(c.Part, scale, values, dst)
		}
	}
	return Subdivision{
		Mesh: m, Search: effort.Search, Tolerance: 1e-5, Depth: 3, Few: 512, Finest: finest, Budget: 1 << 20, Width: n,
		Examiner: func() func(Cell, []float64) (float64, float64, error) {
			var v, xs, ys [Samples]float64
			return func(c Cell, dst []float64) (roughness, size float64, err error) {
				shape := Triangle(m, c.Triangle)
				placed := shape.Of(c.Part)
				placed.Place(Probed, xs[:], ys[:])
				for q := range v {
					v[q] = f(xs[q], ys[q])
				}
				if roughness = Roughness(&v); !float.Finite(roughness) {
					if q := slices.IndexFunc(v[:], func(v float64) bool { return !float.Finite(v) }); q >= 0 {
						return 0, 0, NotFinite{v[q], xs[q], ys[q]}
					}
				}
				integrate(c, shape.Area(), v[:nodes], dst)
				return roughness, math.Sqrt(placed.Area()/nodes) * dense.Norm(v[:nodes]), nil
			}
		},
		Settle: func(c Cell, dst []float64) {
			placed, mean := c.On(m), 0.0
			for _, node := range c.Scatter(m, effort.Seed) {
				mean += node.W * f(placed.Map(node.R, node.S))
			}
			if float.Finite(mean) { // or it met the point of a singularity, which the fixed rule missed
				clear(dst)
				integrate(c, Triangle(m, c.Triangle).Area(), slices.Repeat([]float64{mean}, nodes), dst)
			}
		},
	}
}

// ProjectPolynomial returns the L² projection of a polynomial of degree up to 3.
func ProjectPolynomial(m *mesh.Mesh, degree int, f func(x, y float64) float64) Function {
	p, n, f := New(m, degree), element.Dim(degree), seen(m, f)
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
	return p.Flat()
}

// Share is the part of a sparse vector that lies on one triangle, or on one cell of an interval.
type Share struct {
	Offset  int
	Weights []float64
}

// touching is the fraction of a triangle within which a point is on its edge.
const touching = 1e-9

// PointValue returns the projection of a unit point mass, whose inner product
// with a function is the value at (x, y), or nil outside the mesh. On an edge
// or a corner, the triangles that meet there share the mass by their angles.
// A point between a boundary edge and its curve is taken on the edge.
func PointValue(m *mesh.Mesh, degree int, x, y float64) (shares []Share) {
	if m.Dimension() == 1 {
		return lineValue(m, degree, x)
	}
	at := m.Snap(x, y)
	first, ok := m.LocateStrictly(at.X, at.Y)
	if !ok {
		return nil
	}
	n, total := element.Dim(degree), 0.0
	seen := map[int]bool{first: true, -1: true}
	for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		shape, corners := Triangle(m, t), m.Corners(t)
		r, s := shape.Unmap(at.X, at.Y)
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
	if plane := w; m.Dimension() == 1 {
		w = func(x, _ float64) (float64, float64) { wx, _ := plane(x, 0); return wx, 0 }
	}
	inX, inY := Function{Mesh: m, Degree: 1}, Function{Mesh: m, Degree: 1}
	if inX.Coefficients, _, err = projector(m, 1, Usual, func(x, y float64) float64 { v, _ := w(x, y); return v }).Run(ctx); err != nil {
		return x, y, err
	}
	if inY.Coefficients, _, err = projector(m, 1, Usual, func(x, y float64) float64 { _, v := w(x, y); return v }).Run(ctx); err != nil {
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
	if m.Dimension() == 1 {
		clear(y.Coefficients)
	}
	return x.Flat(), y, err
}
