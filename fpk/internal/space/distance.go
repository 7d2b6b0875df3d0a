package space

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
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
	return NewTarget(nil, g).Distance(ctx, components)
}

// Target is a function to which distances are measured from many on one mesh. It
// keeps its samples, and is safe for concurrent use.
type Target struct {
	g     func(x, y float64) (a, b float64)
	roots []keptCell // one for each triangle; nil if nothing is kept
}

// NewTarget returns the target g for functions on m. With no mesh it serves for
// any, and keeps nothing.
func NewTarget(m *mesh.Mesh, g func(x, y float64) (a, b float64)) Target {
	if m == nil {
		return Target{g: g}
	}
	return Target{g, make([]keptCell, m.NumTriangles())}
}

type keptCell struct {
	once sync.Once
	reading
	children atomic.Pointer[[4]keptCell]
}

// A reading is what a target shows on one cell. The null rules give zero for the
// polynomials of a Function, so the difference from one has the same roughness.
type reading struct {
	values    [2][nodes]float64
	roughness [2]float64
	err       error
}

// read samples the target on a cell, which lies at placed. The scratch is for the caller's goroutine.
func (t Target) read(m *mesh.Mesh, placed element.Triangle, scratch *[2][Samples]float64, r *reading) {
	a, b := &scratch[0], &scratch[1]
	if m.Dimension() == 1 {
		placed.Y, placed.Yr, placed.Ys = 0, 0, 0
	}
	for q, node := range Probed[:Samples] {
		a[q], b[q] = t.g(placed.X+(node.R*placed.Xr+node.S*placed.Xs), placed.Y+(node.R*placed.Yr+node.S*placed.Ys))
	}
	if m.Dimension() == 1 {
		clear(b[:])
	}
	r.values, r.roughness = [2][nodes]float64{[nodes]float64(a[:]), [nodes]float64(b[:])}, [2]float64{Roughness(a), Roughness(b)}
	for q := 0; !float.Finite(r.roughness[0]+r.roughness[1]) && q < Samples && r.err == nil; q++ {
		x, y := placed.Map(Probed[q].R, Probed[q].S)
		r.err = Finite(a[q], b[q], x, y)
	}
}

// kept returns the place for a cell's reading.
func (t Target) kept(c Cell) *keptCell {
	k := &t.roots[c.Triangle]
	for level := int(c.depth) - 1; level >= 0; level-- {
		if k.children.Load() == nil {
			k.children.CompareAndSwap(nil, new([4]keptCell))
		}
		k = &k.children.Load()[c.path>>(2*level)&3]
	}
	return k
}

// Distance returns the L² distance from one or two components to the target.
func (t Target) Distance(ctx context.Context, components []Function) (float64, error) {
	m, n := components[0].Mesh, element.Dim(components[0].Degree)
	table := make([]float64, n*nodes)
	dense.Transpose(nodes, n, element.Degree8.Table(n, false), n, table, nodes)
	squares, _, err := Subdivision{
		Mesh: m, Search: 128, Depth: 3, Finest: finest, Budget: 1 << 17, Width: 1,
		Tolerance: 1e-3, Noise: 1e-12 * Norm(components...) / math.Sqrt(m.Area()),
		Examiner: func() func(Cell, []float64) (float64, float64, error) {
			scratch, own := new([2][Samples]float64), new(reading)
			return func(c Cell, dst []float64) (roughness, size float64, err error) {
				shape, r := Triangle(m, c.Triangle), own
				placed, scale := shape.Of(c.Part), 1/math.Sqrt(shape.Area())
				if t.roots == nil {
					t.read(m, placed, scratch, r)
				} else {
					k := t.kept(c)
					r = &k.reading
					k.once.Do(func() { t.read(m, placed, scratch, r) })
				}
				gaps, square := r.values, 0.0
				for k, f := range components {
					gap := &gaps[k]
					if c.depth == 0 {
						dense.MulVecAddT(n, nodes, -scale, table, nodes, f.On(c.Triangle), gap[:])
					} else {
						p := cubicOf(f.On(c.Triangle), scale)
						for q, node := range element.Degree8[:nodes] {
							gap[q] -= p.at(c.Part.Map(node.R, node.S))
						}
					}
					for q, node := range element.Degree8[:nodes] {
						square += node.W * gap[q] * gap[q]
					}
					roughness, size = roughness+r.roughness[k], math.Hypot(size, dense.Norm(gap[:]))
				}
				dst[0] = placed.Area() * square
				return roughness, size * math.Sqrt(placed.Area()/nodes), r.err
			}
		},
	}.Run(ctx)
	sum := 0.0
	for _, s := range squares {
		sum += s
	}
	return math.Sqrt(sum), err
}
