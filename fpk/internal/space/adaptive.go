package space

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/float"
	"github.com/fpklab/fpklab/internal/parallel"
)

// A cell is sampled at the nodes of element.Degree8, and at six probes of no
// weight just inside its corners and the middles of its edges. The probes see
// a jump that cuts off a sliver, but not one that runs along an edge.
const (
	nodes   = 16
	samples = nodes + 6
	inset   = 1e-7
)

var probed = append(slices.Clone(element.Degree8),
	element.Node{R: inset, S: inset}, element.Node{R: 1 - 2*inset, S: inset}, element.Node{R: inset, S: 1 - 2*inset},
	element.Node{R: 0.5 - inset, S: 0.5 - inset}, element.Node{R: inset, S: 0.5}, element.Node{R: 0.5, S: inset})

// nullRules are orthonormal rows that give zero for the samples of any quartic.
var nullRules = sync.OnceValue(func() []float64 {
	var rows []float64
	add := func(v []float64) {
		for range 2 {
			for row := range slices.Chunk(rows, samples) {
				dense.Axpy(-dense.Dot(row, v), row, v)
			}
		}
		if norm := dense.Norm(v); norm > 1e-6 {
			for _, x := range v {
				rows = append(rows, x/norm)
			}
		}
	}
	for i := range 5 {
		for j := range 5 - i {
			v := make([]float64, samples)
			for q, n := range probed {
				v[q] = math.Pow(3*n.R-1, float64(i)) * math.Pow(3*n.S-1, float64(j))
			}
			add(v)
		}
	}
	quartics := len(rows)
	for q := range samples {
		v := make([]float64, samples)
		v[q] = 1
		add(v)
	}
	return rows[quartics:]
})

// cell is a part of a mesh triangle, in that triangle's reference coordinates.
type cell struct {
	t    int
	part element.Triangle
}

// sampled holds one or two components of a function at a cell's sample points.
type sampled [2][samples]float64

// adaptive integrates over each triangle of a mesh, and halves the cells on
// which the integrand is far from a quartic, as it is across a jump.
type adaptive struct {
	mesh       *mesh.Mesh
	components int
	width      int     // the number of integrals for each triangle
	minCells   int     // a coarse mesh is cut into this many, to find narrow features
	maxCells   int     // the budget for further cells
	tolerance  float64 // on the distance from a quartic, relative to the root mean square
	noise      float64 // a distance that is round-off
	linear     bool    // the integrals are linear in the function, which is scalar
	// The function is one of these two.
	scalar func(x, y float64) float64
	vector func(x, y float64) (a, b float64)
	// integrate writes the cell's integrals to dst. It may change v first, and
	// then the changed values decide whether the cell is halved.
	integrate func(c cell, area float64, v *sampled, dst []float64)
}

// finest is the size of the smallest cells as a fraction of the domain's.
const finest = 1.0 / 2048

// run returns the integrals, and whether the budget sufficed.
func (a adaptive) run(ctx context.Context) (integrals []float64, resolved bool, err error) {
	n := a.mesh.NumTriangles()
	var cells []cell // nil stands for the triangles themselves
	at := func(i int) cell {
		if cells == nil {
			return cell{i, element.Reference}
		}
		return cells[i]
	}
	count := n
	for count < a.minCells {
		var next []cell
		for i := range count {
			next = at(i).split(next)
		}
		cells, count = next, len(next)
	}

	smallest, budget, threshold := finest*Diameter(a.mesh), a.maxCells+4*n, 0.0
	resolved = true
	for level := 0; count > 0; level++ {
		parts, roughness, size, err := a.evaluate(ctx, count, at)
		if err != nil {
			return nil, false, err
		}
		if level == 0 {
			threshold = a.tolerance*size/math.Sqrt(a.mesh.Area()) + a.noise
		}
		var rough, tiny []int
		for i, r := range roughness {
			if r > threshold {
				c := at(i)
				if level < 3 || Triangle(a.mesh, c.t).Diameter()*math.Abs(c.part.Xr) > smallest {
					rough = append(rough, i)
				} else {
					tiny = append(tiny, i)
				}
			}
		}
		if a.linear {
			parallel.Do(len(tiny), grain, func(lo, hi int) {
				v := new(sampled)
				for _, i := range tiny[lo:hi] {
					a.average(at(i), v, parts[i*a.width:][:a.width])
				}
			})
		}
		if budget -= 4 * len(rough); budget < 0 {
			area := 0.0
			for _, i := range rough {
				area += Triangle(a.mesh, at(i).t).Of(at(i).part).Area()
			}
			rough, resolved = nil, area < 0.2*a.mesh.Area()
		}
		next := make([]cell, 0, 4*len(rough))
		for _, i := range rough {
			clear(parts[i*a.width:][:a.width])
			next = at(i).split(next)
		}
		if cells == nil {
			integrals = parts
		} else {
			if integrals == nil {
				integrals = make([]float64, n*a.width)
			}
			for i, c := range cells {
				dense.Axpy(1, parts[i*a.width:][:a.width], integrals[c.t*a.width:][:a.width])
			}
		}
		// The cells along a curve cover half as much with each level.
		cells, count, threshold = next, len(next), 2*threshold
	}
	return integrals, resolved, nil
}

// average integrates again over one of the smallest cells, which a jump still
// crosses. A fixed rule errs the same way in every cell along a straight jump.
// A lattice that is shifted differently in each cell has no such bias, so the
// errors of neighbours cancel. The shift depends on the cell's place alone.
func (a adaptive) average(c cell, v *sampled, dst []float64) {
	const points, stride = 21, 13
	shape := Triangle(a.mesh, c.t)
	placed := shape.Of(c.part)
	lo, _ := a.mesh.Bounds()
	x, y := placed.Map(1.0/3, 1.0/3)
	size := finest * Diameter(a.mesh)
	x, y = (x-lo.X)/size, (y-lo.Y)/size
	mean := 0.0
	for k := range points {
		_, r := math.Modf(0.7548777*x + 0.5698403*y + float64(k)/points)
		_, s := math.Modf(0.4142136*x + 0.7320508*y + float64(k*stride)/points)
		if r+s > 1 {
			r, s = 1-r, 1-s
		}
		mean += a.scalar(placed.Map(inset+(1-3*inset)*r, inset+(1-3*inset)*s)) / points
	}
	if !float.Finite(mean) {
		return // the point of a singularity; the fixed rule missed it
	}
	for q := range v[0] {
		v[0][q] = mean
	}
	clear(dst)
	a.integrate(c, shape.Area(), v, dst)
}

func (c cell) split(into []cell) []cell {
	for _, child := range c.part.Children() {
		into = append(into, cell{c.t, child})
	}
	return into
}

// evaluate returns the integrals and the roughness of each cell, and the L²
// norm of the samples.
func (a adaptive) evaluate(ctx context.Context, count int, at func(int) cell) (parts, roughness []float64, norm float64, err error) {
	parts, roughness = make([]float64, count*a.width), make([]float64, count)
	norms, rules := make([]float64, parallel.Pieces(count, grain)), nullRules()
	err = parallel.For(ctx, count, grain, func(lo, hi int) error {
		v, null := new(sampled), make([]float64, len(rules)/samples)
		var sizes [2 * grain]float64
		for i := lo; i < hi; i++ {
			if i%8 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			c := at(i)
			shape := Triangle(a.mesh, c.t)
			placed := shape.Of(c.part)
			for q, node := range probed {
				x, y := placed.Map(node.R, node.S)
				var p, r float64
				if a.scalar != nil {
					p = a.scalar(x, y)
				} else {
					p, r = a.vector(x, y)
				}
				if !float.Finite(p) || !float.Finite(r) {
					return Finite(p, r, x, y)
				}
				v[0][q], v[1][q] = p, r
			}
			area := shape.Area()
			a.integrate(c, area, v, parts[i*a.width:][:a.width])
			root := math.Sqrt(area * 2 * c.part.Area() / nodes)
			for k := range a.components {
				clear(null)
				dense.MulVecAdd(len(null), samples, 1, rules, samples, v[k][:], null)
				for _, d := range null {
					roughness[i] += math.Abs(d)
				}
				sizes[2*(i-lo)+k] = root * dense.Norm(v[k][:nodes])
			}
		}
		norms[lo/grain] = dense.Norm(sizes[:])
		return nil
	})
	return parts, roughness, dense.Norm(norms), err
}
