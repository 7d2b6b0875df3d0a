package space

import (
	"math"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// A cell is sampled at Probed: the nodes of element.Degree8, and six probes of no
// weight just inside its corners and the middles of its edges. The probes see
// a jump that cuts off a sliver, but not one that runs along an edge.
const (
	nodes   = 16
	Samples = nodes + 6
	inset   = 1e-7
)

// Probed has the nodes, then the corners, then the middles of the edges opposite them.
var Probed = append(slices.Clone(element.Degree8),
	element.Node{R: inset, S: inset}, element.Node{R: 1 - 2*inset, S: inset}, element.Node{R: inset, S: 1 - 2*inset},
	element.Node{R: 0.5 - inset, S: 0.5 - inset}, element.Node{R: inset, S: 0.5}, element.Node{R: 0.5, S: inset})

// nullRules are orthonormal rows that give zero for the samples of any quartic.
var nullRules = sync.OnceValue(func() []float64 {
	var rows []float64
	add := func(v []float64) {
		for range 2 {
			for row := range slices.Chunk(rows, Samples) {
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
			v := make([]float64, Samples)
			for q, n := range Probed {
				v[q] = math.Pow(3*n.R-1, float64(i)) * math.Pow(3*n.S-1, float64(j))
			}
			add(v)
		}
	}
	quartics := len(rows)
	for q := range Samples {
		v := make([]float64, Samples)
		v[q] = 1
		add(v)
	}
	return rows[quartics:]
})

// Roughness returns how far the samples of a cell are from those of a quartic.
func Roughness(values *[Samples]float64) (sum float64) {
	const quartics = 15
	var null [Samples - quartics]float64
	dense.MulVecAdd(len(null), Samples, 1, nullRules(), Samples, values[:], null[:])
	for _, d := range null {
		sum += math.Abs(d)
	}
	return sum
}

// Cell is a part of a mesh's triangle, in that triangle's reference coordinates.
type Cell struct {
	Triangle int
	Part     element.Triangle

	depth uint8  // the halvings that led to it from the triangle,
	path  uint64 // and two bits for the child that each took
}

// wholeCell returns the cell that is all of triangle t.
func wholeCell(t int) Cell { return Cell{Triangle: t, Part: element.Reference} }

// On returns the cell's place in the plane.
func (c Cell) On(m *mesh.Mesh) element.Triangle { return Triangle(m, c.Triangle).Of(c.Part) }

// Scale returns the cell's size as a fraction of its triangle's.
func (c Cell) Scale() float64 { return math.Abs(c.Part.Xr) }

func (c Cell) split(into []Cell) []Cell {
	for k, child := range c.Part.Children() {
		into = append(into, Cell{c.Triangle, child, c.depth + 1, c.path<<2 | uint64(k)})
	}
	return into
}

// Scatter returns a rule for a cell that a jump crosses. A fixed rule errs the
// same way in every cell along a straight jump. A lattice that is shifted
// differently in each cell has no such bias, so the errors of neighbours cancel.
// The shift depends on the cell's place and on the seed alone.
func (c Cell) Scatter(m *mesh.Mesh, seed int) (rule [21]element.Node) {
	const points, stride = float64(len(rule)), 13
	placed := c.On(m)
	lo, _ := m.Bounds()
	x, y := placed.Centre()
	size := min(finest*Diameter(m), 2*Extent(m, placed))
	if m.Dimension() == 1 {
		y *= Diameter(m)
	}
	x, y = (x-lo.X)/size+float64(seed), (y-lo.Y)/size
	for k := range rule {
		_, r := math.Modf(0.7548777*x + 0.5698403*y + float64(k)/points)
		_, s := math.Modf(0.4142136*x + 0.7320508*y + float64(k*stride)/points)
		if r+s > 1 {
			r, s = 1-r, 1-s
		}
		rule[k] = element.Node{R: inset + (1-3*inset)*r, S: inset + (1-3*inset)*s, W: 1 / points}
	}
	return rule
}
