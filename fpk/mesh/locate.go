package mesh

import (
	"math"
	"sync"
)

// index is what Locate searches. Meshes that differ only in their parts share it.
type index struct {
	nx, ny int // the cells of a mesh from Rectangle, which needs no tree
	once   sync.Once
	tree   *tree
}

func (m *Mesh) tree() *tree {
	m.index.once.Do(func() {
		m.index.tree = newTree(len(m.triangles), func(t int32) box {
			c := m.Corners(int(t))
			return boxOf(c[:]...)
		})
	})
	return m.index.tree
}

// Locate returns a triangle that holds the point (x, y), or -1 and false if the
// point is outside the domain. The boundary counts as inside, to within the
// rounding of the coordinates.
//
// Where the boundary stands for a curve, a point between an edge and the curve
// belongs to that edge's triangle. The curve of a [Disc] is its circle. A mesh
// from [ReadFile] or [New] is taken to be curved where its boundary turns by up
// to 40° at two or more points in a row. A [Rectangle] or [Polygon] never is.
//
// On an edge or at a corner the choice depends on geometry and not on
// numbering: it is the triangle whose centroid has the least X, then the least
// Y. The first call builds a search tree, and later calls take logarithmic time.
//
// On an [Interval] y is ignored, and the triangle is the first of its cell.
func (m *Mesh) Locate(x, y float64) (t int, ok bool) {
	if t, ok = m.LocateStrictly(x, y); !ok {
		if p, found := m.curves.foot(Point{x, y}, m.bounds.slack()); found {
			return m.LocateStrictly(p.X, p.Y)
		}
	}
	return t, ok
}

// Snap moves a point that lies between a boundary edge and its curve, as
// [Mesh.Locate] describes, onto the edge. It returns any other point as it is.
// On an [Interval] it returns (x, 0.5), in the middle of the strip.
func (m *Mesh) Snap(x, y float64) Point {
	if m.Dimension() == 1 {
		return Point{x, 0.5}
	}
	p := Point{x, y}
	if _, ok := m.LocateStrictly(x, y); !ok {
		p, _ = m.curves.foot(p, m.bounds.slack())
	}
	return p
}

// LocateStrictly is [Mesh.Locate] for the triangles alone: a point between a
// boundary edge and its curve is outside.
func (m *Mesh) LocateStrictly(x, y float64) (t int, ok bool) {
	if m.Dimension() == 1 {
		return m.locateCell(x)
	}
	p, slack := Point{x, y}, m.bounds.slack()
	near := box{p, p}.grown(slack)
	if !m.bounds.meets(&near) || m.index == nil {
		return -1, false
	}
	best := int32(-1)
	settles := func(t int32) bool {
		at := m.place(t, p, slack)
		if at == inside || at == onEdge && (best < 0 || m.centroid(t).less(m.centroid(best))) {
			best = t
		}
		return at == inside
	}
	if nx, ny := m.index.nx, m.index.ny; nx > 0 {
		lo, hi := m.Bounds()
		i0, i1 := cellsNear(x, lo.X, hi.X, 2*slack, nx)
		j0, j1 := cellsNear(y, lo.Y, hi.Y, 2*slack, ny)
		for j := j0; j <= j1; j++ {
			for t := 2 * (j*nx + i0); t < 2*(j*nx+i1+1); t++ {
				if settles(int32(t)) {
					return t, true
				}
			}
		}
	} else {
		for t := range m.tree().meeting(near) {
			if settles(t) {
				break
			}
		}
	}
	return int(best), best >= 0
}

// cellsNear returns the first and last of n equal cells of [lo, hi] that come
// within slack of x.
func cellsNear(x, lo, hi, slack float64, n int) (first, last int) {
	scale := float64(n) / (hi - lo)
	return min(max(int((x-lo-slack)*scale), 0), n-1), min(max(int((x-lo+slack)*scale), 0), n-1)
}

// centroid returns three times the centroid of triangle t.
func (m *Mesh) centroid(t int32) Point {
	c := m.Corners(int(t))
	return Point{c[0].X + c[1].X + c[2].X, c[0].Y + c[1].Y + c[2].Y}
}

// placement is where a point lies in relation to a triangle.
type placement int

const (
	outside placement = iota
	onEdge
	inside
)

// place finds where p lies in triangle t, whose edges are slack thick.
func (m *Mesh) place(t int32, p Point, slack float64) placement {
	c := m.Corners(int(t))
	at, a := inside, c[2]
	for _, b := range c {
		d, thickness := cross(a, b, p), slack*(math.Abs(b.X-a.X)+math.Abs(b.Y-a.Y))
		if d < -thickness {
			return outside
		}
		if d <= thickness {
			at = onEdge
		}
		a = b
	}
	if at == onEdge { // the thick edges of a sharp corner reach far beyond it
		if b := boxOf(c[:]...).grown(slack); !b.meets(&box{p, p}) {
			return outside
		}
	}
	return at
}
