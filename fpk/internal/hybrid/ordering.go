package hybrid

import (
	"context"
	"math"
	"runtime"
	"sync"
	"weak"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/sparse"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// ordering is the symbolic factorisation of a mesh's edge system. It depends
// on the mesh alone, so all solves on one mesh share it while the mesh lives.
type ordering struct {
	mu       sync.Mutex
	symbolic *sparse.Symbolic
}

var (
	orderingsMu sync.Mutex
	orderings   = map[weak.Pointer[mesh.Mesh]]*ordering{}
)

func analyze(ctx context.Context, m *mesh.Mesh) (*sparse.Symbolic, error) {
	key := weak.Make(m)
	orderingsMu.Lock()
	o := orderings[key]
	if o == nil {
		o = new(ordering)
		orderings[key] = o
		runtime.AddCleanup(m, func(key weak.Pointer[mesh.Mesh]) {
			orderingsMu.Lock()
			defer orderingsMu.Unlock()
			delete(orderings, key)
		}, key)
	}
	orderingsMu.Unlock()

	o.mu.Lock()
	defer o.mu.Unlock()
	if o.symbolic != nil {
		return o.symbolic, nil
	}
	n := m.NumTriangles()
	p := sparse.Pattern{Nodes: m.NumEdges(), Elements: make([][3]int32, n), Centres: make([][2]float64, n)}
	for t := range n {
		edges, c := m.TriangleEdges(t), m.Corners(t)
		p.Elements[t] = [3]int32{int32(edges[0]), int32(edges[1]), int32(edges[2])}
		p.Centres[t] = [2]float64{(c[0].X + c[1].X + c[2].X) / 3, (c[0].Y + c[1].Y + c[2].Y) / 3}
	}
	var err error
	o.symbolic, err = sparse.Analyze(ctx, p)
	return o.symbolic, err
}

// Bytes estimates the memory that an operator and one resolvent need. The
// factors of nested dissection in the plane hold a multiple of n log n entries;
// the constant is that of a square grid, which has longer separators than most meshes.
func Bytes(m *mesh.Mesh, e *element.Mixed) float64 {
	n := float64(m.NumTriangles())
	local := (e.Scalar+3*e.Edge)*(e.Flux+2) + e.Scalar*e.Scalar + 42
	return 8 * n * (float64(local) + 4.5*float64(e.Edge*e.Edge)*math.Log2(n))
}
