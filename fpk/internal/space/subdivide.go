package space

import (
	"context"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Effort says how hard to look for what a mesh does not resolve.
type Effort struct {
	// Search is the number of cells into which a coarse mesh is cut, to find
	// narrow features.
	Search int
	// Seed picks the points in the cells that a jump crosses. Two seeds give
	// independent errors.
	Seed int
}

// Usual is the effort of a plain projection, and Thorough that of a check.
var Usual, Thorough = Effort{Search: 2048}, Effort{Search: 16384}

// Subdivision halves the cells on which a function is rough, as it is across a jump.
type Subdivision struct {
	Mesh      *mesh.Mesh
	Triangles []int // nil stands for all
	Search    int   // as in Effort

	// A cell is rough if its roughness exceeds Tolerance times the root mean
	// square of the function, plus Noise.
	Tolerance, Noise float64
	// A rough cell is halved if it is among the first Depth of its line, or larger
	// than Finest of the domain, or one of no more than Few.
	Depth, Few int
	Finest     float64
	Budget     int // of cells, beyond four for each triangle

	// Examiner returns a function, for one goroutine, that samples a cell and writes
	// its Width integrals to dst. The size is the function's L² norm on the cell.
	Examiner func() func(c Cell, dst []float64) (roughness, size float64, err error)
	Width    int
	// Settle, if set, may replace the integrals of a rough cell that is not halved.
	Settle func(c Cell, dst []float64)
	// Leaf, if set, is told of each cell that is not halved, by one goroutine.
	Leaf func(Leaf)
}

// Leaf is a cell that was not halved.
type Leaf struct {
	Cell
	Roughness float64
	Level     int  // the number of rough cells that it lies in
	Rough     bool // it is so itself
}

// finest is the usual size of the smallest cells, as a fraction of the domain's.
const finest = 1.0 / 2048

// Run returns the integrals over each triangle. They are not resolved if the
// budget ran out while much of the domain was rough.
func (s Subdivision) Run(ctx context.Context) (integrals []float64, resolved bool, err error) {
	n, diameter := s.Mesh.NumTriangles(), Diameter(s.Mesh)
	cells, count := s.firstCells()
	at := func(i int) Cell {
		if cells == nil {
			return wholeCell(i)
		}
		return cells[i]
	}
	lo, hi := s.Mesh.Bounds()
	if s.Mesh.Dimension() == 1 {
		hi.Y = 0
	}
	// Below this size, rounding would put the probes on a cell's edges.
	least := max(0x1p-18*diameter, 2e-15/inset*max(-lo.X, -lo.Y, hi.X, hi.Y))
	budget, threshold := s.Budget+4*n, 0.0
	resolved = true
	for level := 0; count > 0; level++ {
		parts, roughness, size, err := s.examine(ctx, count, at)
		if err != nil {
			return nil, false, err
		}
		if level == 0 {
			threshold = s.Tolerance*size/math.Sqrt(s.Mesh.Area()) + s.Noise
		}
		var rough, halved, settled []int
		for i, r := range roughness {
			if r > threshold {
				rough = append(rough, i)
			} else if s.Leaf != nil {
				s.Leaf(Leaf{at(i), r, level, false})
			}
		}
		area := 0.0
		for _, i := range rough {
			placed := at(i).On(s.Mesh)
			if h := Extent(s.Mesh, placed); level < s.Depth || h > s.Finest*diameter || len(rough) <= s.Few && h > least {
				halved, area = append(halved, i), area+placed.Area()
			} else {
				settled = append(settled, i)
			}
		}
		if s.Settle != nil {
			parallel.Do(len(settled), grain, func(lo, hi int) {
				for _, i := range settled[lo:hi] {
					s.Settle(at(i), parts[i*s.Width:][:s.Width])
				}
			})
		}
		if budget -= 4 * len(halved); budget < 0 {
			halved, settled, resolved = nil, rough, area < 0.2*s.Mesh.Area()
		}
		if s.Leaf != nil {
			for _, i := range settled {
				s.Leaf(Leaf{at(i), roughness[i], level, true})
			}
		}
		next := make([]Cell, 0, 4*len(halved))
		for _, i := range halved {
			clear(parts[i*s.Width:][:s.Width])
			next = at(i).split(next)
		}
		if cells == nil {
			integrals = parts
		} else {
			if integrals == nil {
				integrals = make([]float64, n*s.Width)
			}
			for i, c := range cells {
				dense.Axpy(1, parts[i*s.Width:][:s.Width], integrals[c.Triangle*s.Width:][:s.Width])
			}
		}
		// The cells along a curve cover half as much with each level.
		cells, count, threshold = next, len(next), 2*threshold
	}
	return integrals, resolved, nil
}

// firstCells cuts the triangles down to the size of the search. No cells stand
// for all the triangles as they are.
func (s Subdivision) firstCells() (cells []Cell, count int) {
	largest := 1.5 * s.Mesh.Area() / float64(s.Search)
	if s.Triangles == nil && math.Pow(s.Mesh.Size(), float64(s.Mesh.Dimension()))/2.3 <= largest { // no triangle is fatter
		return nil, s.Mesh.NumTriangles()
	}
	if s.Triangles == nil {
		cells = make([]Cell, 0, max(s.Search, s.Mesh.NumTriangles()))
	}
	var add func(c Cell, area float64)
	add = func(c Cell, area float64) {
		if area <= largest {
			cells = append(cells, c)
			return
		}
		for _, child := range c.split(make([]Cell, 0, 4)) {
			add(child, area/4)
		}
	}
	for _, t := range s.Triangles {
		add(wholeCell(t), Triangle(s.Mesh, t).Area())
	}
	if s.Triangles == nil {
		for t := range s.Mesh.NumTriangles() {
			add(wholeCell(t), Triangle(s.Mesh, t).Area())
		}
	}
	return cells, len(cells)
}

// examine returns the integrals and the roughness of each cell, and the L² norm
// of the samples.
func (s Subdivision) examine(ctx context.Context, count int, at func(int) Cell) (parts, roughness []float64, norm float64, err error) {
	parts, roughness = dense.Make(count*s.Width), make([]float64, count)
	norms := make([]float64, parallel.Pieces(count, grain))
	err = parallel.For(ctx, count, grain, func(lo, hi int) (err error) {
		look, sizes := s.Examiner(), make([]float64, hi-lo)
		for i := lo; i < hi && err == nil; i++ {
			if i%8 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			roughness[i], sizes[i-lo], err = look(at(i), parts[i*s.Width:][:s.Width])
		}
		norms[lo/grain] = dense.Norm(sizes)
		return err
	})
	return parts, roughness, dense.Norm(norms), err
}
