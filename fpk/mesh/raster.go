package mesh

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/internal/util/float"
)

// raster gives a value that is constant on triangles without a search, except in
// the cells of a grid that meet several values or none.
type raster struct {
	bounds box
	nx, ny int
	cells  []float64 // NaN for none, infinite for several
}

// rasterOf returns the raster of a finite value for each triangle.
func (m *Mesh) rasterOf(values []float64) *raster {
	n := min(64+int(math.Sqrt(float64(len(values)))), 512)
	r := &raster{bounds: m.bounds, nx: n, ny: n}
	if m.Dimension() == 1 {
		r.ny = 1
	}
	r.cells = slices.Repeat([]float64{math.NaN()}, r.nx*r.ny)
	for t, value := range values {
		c := m.Corners(t)
		b := boxOf(c[:]...)
		if m.curves != nil { // a finer mesh reaches beyond this one
			b = b.grown(b.extent() / 8)
		}
		i0, j0 := r.cell(b.lo)
		i1, j1 := r.cell(b.hi)
		for j := j0; j <= j1; j++ {
			for k := j*r.nx + i0; k <= j*r.nx+i1; k++ {
				if math.IsNaN(r.cells[k]) {
					r.cells[k] = value
				} else if r.cells[k] != value {
					r.cells[k] = math.Inf(1)
				}
			}
		}
	}
	return r
}

// cell returns the cell that is nearest to p. It rises with p however that is rounded.
func (r *raster) cell(p Point) (i, j int) {
	p, size := p.sub(r.bounds.lo), r.bounds.hi.sub(r.bounds.lo)
	return min(max(int(p.X/size.X*float64(r.nx)), 0), r.nx-1), min(max(int(p.Y/size.Y*float64(r.ny)), 0), r.ny-1)
}

func (r *raster) at(p Point) (value float64, ok bool) {
	if !r.bounds.meets(&box{p, p}) {
		return 0, false
	}
	i, j := r.cell(p)
	value = r.cells[j*r.nx+i]
	return value, float.Finite(value)
}
