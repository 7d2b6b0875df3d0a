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

// shared returns the ordering for a mesh with no periodic sides.
func shared(m *mesh.Mesh) *ordering {
	key := weak.Make(m)
	orderingsMu.Lock()
	defer orderingsMu.Unlock()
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
	return o
}

func (o *Operator) analyze(ctx context.Context) (_ *sparse.Symbolic, err error) {
	o.ordering.mu.Lock()
	defer o.ordering.mu.Unlock()
	if o.ordering.symbolic != nil {
		return o.ordering.symbolic, nil
	}
	n := len(o.links)
	p := sparse.Pattern{Nodes: o.nodeCount, Elements: make([][3]int32, n), Centres: make([][2]float64, n)}
	for t, l := range o.links {
		c := o.Mesh.Corners(t)
		if p.Elements[t], p.Centres[t] = l.node, [2]float64{(c[0].X + c[1].X + c[2].X) / 3, (c[0].Y + c[1].Y + c[2].Y) / 3}; o.Mesh.Dimension() == 1 {
			p.Centres[t] = [2]float64{float64(t ^ 1)}
		}
	}
	o.ordering.symbolic, err = sparse.Analyze(ctx, p)
	return o.ordering.symbolic, err
}

// Bytes estimates the memory that an operator and one resolvent need. The
// factors of nested dissection in the plane hold a multiple of n log n entries;
// the constant is that of a square grid, which has longer separators than most meshes.
func Bytes(m *mesh.Mesh, e *element.Mixed) float64 {
	n := float64(m.NumTriangles())
	local := (e.Scalar+3*e.Edge)*(e.Flux+2) + e.Scalar*e.Scalar + 42
	return 8 * n * (float64(local) + 4.5*float64(e.Edge*e.Edge)*math.Log2(n))
}
