package space

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Gap is the difference of two functions on one triangle, by its L² norms.
type Gap struct {
	// Held is the part that the polynomials of the first function could hold, and
	// Beyond the rest.
	Held, Beyond float64
}

// Norm returns the norm of the whole difference.
func (g Gap) Norm() float64 { return math.Hypot(g.Held, g.Beyond) }

// Gaps compares f with g on each triangle of f. The triangles of g lie in the
// given parents, in order; nil says that both have one mesh. Where g's mesh reaches
// further, at a curved boundary, f's polynomials are continued.
func Gaps(f, g Function, parents []int) []Gap {
	if f.Mesh.Dimension() == 1 {
		return lineGaps(f, g, parents)
	}
	gaps, n, m := make([]Gap, f.Mesh.NumTriangles()), element.Dim(f.Degree), element.Dim(g.Degree)
	table := element.Degree8.Table(m, false)
	parallel.Do(len(gaps), grain, func(lo, hi int) {
		var held [element.MaxDim]float64
		var values [nodes]float64
		from, _ := slices.BinarySearch(parents, lo)
		for t := lo; t < hi; t++ {
			to := from + 1
			if parents == nil {
				from, to = t, t+1
			}
			for to < len(parents) && parents[to] == t {
				to++
			}
			clear(held[:])
			if to == from+1 {
				copy(held[:], g.On(from))
				for i, v := range f.On(t) {
					held[i] -= v
				}
				gaps[t], from = Gap{dense.Norm(held[:n]), dense.Norm(held[n:])}, to
				continue
			}
			parent, own, whole := Triangle(f.Mesh, t), cubicOf(f.On(t), 1), 0.0
			var moments cubic
			for ; from < to; from++ {
				child := Triangle(g.Mesh, from)
				part, ratio := partOf(parent, child), math.Sqrt(child.Area()/parent.Area())
				clear(values[:])
				dense.MulVecAdd(nodes, m, 1, table, m, g.On(from), values[:])
				for q, node := range element.Degree8 {
					r, s := part.Map(node.R, node.S)
					d := values[q] - ratio*own.at(r, s)
					moments.addPowers(node.W*ratio*d, r, s)
					values[q] = math.Sqrt(node.W) * d
				}
				whole = math.Hypot(whole, dense.Norm(values[:]))
			}
			dense.MulVecAdd(n, n, 1, basisCubics, len(moments), moments[:], held[:])
			gaps[t] = split(whole, dense.Norm(held[:n]))
		}
	})
	return gaps
}

// split returns the gap with the given norm and held part.
func split(whole, held float64) Gap {
	if whole == 0 {
		return Gap{}
	}
	share := min(held/whole, 1)
	return Gap{share * whole, math.Sqrt(1-share*share) * whole}
}
