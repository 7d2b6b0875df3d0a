package hybrid

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"weak"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/sparse"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// layout is the order of elimination of a mesh's edge system, and its triangles in
// that order. Two periodic twins are one node, and any other edge is its own.
type layout struct {
	*sparse.Symbolic
	batches []batch
	starts  []int   // the first batch of each part, and the end of the last
	seats   []int32 // of each triangle: its batch times dense.Width, plus its lane
}

// batch is as many triangles as are worked on side by side. Lanes past the count repeat the last.
type batch struct {
	triangles [1]dense.Places
	slots     [3]dense.Places // Turned if the triangle runs along the edge against the node's direction
	count     int
}

// seat returns the batch and the lane of a triangle.
func (l *layout) seat(t int) (b, lane int) {
	return int(l.seats[t] / dense.Width), int(l.seats[t] % dense.Width)
}

// side returns the triangle at a boundary edge, and the edge's place in it.
func side(m *mesh.Mesh, edge int) (t, k int) {
	t = m.EdgeTriangles(edge)[0]
	edges := m.TriangleEdges(t)
	return t, slices.Index(edges[:], edge)
}

// against reports whether a triangle runs along its edge k against the edge's direction.
func against(m *mesh.Mesh, t, k int) bool {
	corners := m.Triangle(t)
	return corners[(k+1)%3] > corners[(k+2)%3]
}

// newLayout takes the twins of the edges that have no node of their own.
func newLayout(ctx context.Context, m *mesh.Mesh, twins map[int]int) (*layout, error) {
	symbolic, order, err := sparse.Analyze(ctx, pattern(m, twins))
	if err != nil {
		return nil, err
	}
	l := &layout{Symbolic: symbolic, starts: []int{0}, seats: make([]int32, m.NumTriangles())}
	for i, p := range l.Parts {
		l.starts = append(l.starts, l.starts[i]+parallel.Pieces(p.Hi-p.Lo, dense.Width))
	}
	l.batches = make([]batch, l.starts[len(l.Parts)])
	parallel.Do(len(l.Parts), 1, func(part, _ int) {
		p := l.Parts[part]
		for b, first := l.starts[part], p.Lo; first < p.Hi; b, first = b+1, first+dense.Width {
			batch := &l.batches[b]
			batch.count = min(dense.Width, p.Hi-first)
			for lane := range dense.Width {
				real := min(lane, batch.count-1)
				t := int(order.Elements[first+real])
				batch.triangles[0][lane], l.seats[t] = uint32(t), int32(b*dense.Width+real)
				for k, slot := range order.Slots[first+real] {
					if batch.slots[k][lane] = uint32(slot); against(m, t, k) {
						batch.slots[k][lane] |= dense.Turned
					}
				}
			}
		}
	})
	for edge, twin := range twins { // two triangles run along the edge between them in opposite ways
		t, k := side(m, edge)
		b, lane := l.seat(t)
		if other, j := side(m, twin); against(m, t, k) == against(m, other, j) {
			l.batches[b].slots[k][lane] ^= dense.Turned
		}
	}
	return l, nil
}

func pattern(m *mesh.Mesh, twins map[int]int) sparse.Pattern {
	n := m.NumTriangles()
	p := sparse.Pattern{Nodes: m.NumEdges() - len(twins), Elements: make([][3]int32, n), Centres: make([][2]float64, n)}
	var nodes []int32 // of each edge, unless they are the edges
	if len(twins) > 0 {
		nodes = make([]int32, m.NumEdges())
		for edge := range twins {
			nodes[edge] = -1
		}
		next := int32(0)
		for edge, mark := range nodes {
			if mark < 0 {
				nodes[edge] = nodes[twins[edge]]
			} else {
				nodes[edge], next = next, next+1
			}
		}
	}
	parallel.Do(n, 4096, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			for k, edge := range m.TriangleEdges(t) {
				if p.Elements[t][k] = int32(edge); nodes != nil {
					p.Elements[t][k] = nodes[edge]
				}
			}
			c := m.Corners(t)
			if p.Centres[t] = [2]float64{(c[0].X + c[1].X + c[2].X) / 3, (c[0].Y + c[1].Y + c[2].Y) / 3}; m.Dimension() == 1 {
				p.Centres[t] = [2]float64{float64(t ^ 1)}
			}
		}
	})
	return p
}

// sharedLayout serves all solves on one mesh with no periodic sides, while the mesh lives.
type sharedLayout struct {
	mu sync.Mutex
	*layout
}

var (
	layoutsMu sync.Mutex
	layouts   = map[weak.Pointer[mesh.Mesh]]*sharedLayout{}
)

func layoutFor(ctx context.Context, spec Spec) (_ *layout, err error) {
	twins := make(map[int]int)
	for _, edge := range spec.Periodic {
		if twin := spec.Twin(edge); twin < edge {
			twins[edge] = twin
		}
	}
	if len(twins) > 0 {
		return newLayout(ctx, spec.Mesh, twins)
	}
	s := shared(spec.Mesh)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.layout == nil {
		s.layout, err = newLayout(ctx, spec.Mesh, nil)
	}
	return s.layout, err
}

func shared(m *mesh.Mesh) *sharedLayout {
	key := weak.Make(m)
	layoutsMu.Lock()
	defer layoutsMu.Unlock()
	if layouts[key] == nil {
		layouts[key] = new(sharedLayout)
		runtime.AddCleanup(m, func(key weak.Pointer[mesh.Mesh]) {
			layoutsMu.Lock()
			defer layoutsMu.Unlock()
			delete(layouts, key)
		}, key)
	}
	return layouts[key]
}

// Bytes estimates the memory that an operator, with a varying κ, and one resolvent
// need. The factors of nested dissection in the plane hold a multiple of n log n
// entries; the constant is that of a square grid, which has longer separators than most meshes.
func Bytes(m *mesh.Mesh, e *element.Mixed) float64 {
	n := float64(m.NumTriangles())
	local := e.Flux*(e.Flux+1)/2 + e.Scalar*(2*e.Flux+e.Scalar) + 42
	return 8 * n * (float64(local) + 3.75*float64(e.Edge*e.Edge)*(math.Log2(n)+1))
}
