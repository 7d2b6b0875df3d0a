package walk

import (
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

const maxWalls = 50_000

// wall is a straight run of boundary edges that belong to the same parts. The
// domain lies on its left.
type wall struct {
	start, along, inward vec // along and inward have length 1
	length               float64
	absorbs, outlet      bool
	leak                 float64 // the h of a Robin wall
	twin                 *wall   // one edge of what a periodic wall is joined to
	shift                vec     // the way there
	edge                 int     // one of its edges in the mesh
	group                int     // equal for walls in the same parts
	previous, next       int

	gap     float64 // the distance from start to a wall on the other side of the domain
	gapStep float64 // the longest step that this gap allows along the wall, at start
	corner  float64 // the longest step at start
}

func (w *wall) at(s float64) vec { return w.start.plus(w.along.times(s)) }

// foot returns how far along the wall its closest point to p lies.
func (w *wall) foot(p vec) float64 { return w.clamp(p.minus(w.start).dot(w.along)) }

func (w *wall) clamp(s float64) float64 {
	if s < 0 {
		return 0
	}
	if s > w.length {
		return w.length
	}
	return s
}

func (w *wall) distance(p vec) float64 { return p.minus(w.at(w.foot(p))).length() }

// height is the distance from the wall's line, positive on the domain's side.
func (w *wall) height(p vec) float64 { return p.minus(w.start).dot(w.inward) }

// findWalls returns the boundary of m as walls, loop by loop.
func findWalls(m *mesh.Mesh, boundary fpk.Boundary) ([]wall, error) {
	conditions, err := boundary.On(m)
	if err != nil {
		return nil, err
	}
	groups, err := groupEdges(m)
	if err != nil {
		return nil, err
	}
	if m, err = joined(m, conditions); err != nil {
		return nil, err
	}
	loops := boundaryLoops(m)
	sew(m, loops)
	var walls []wall
	for _, loop := range loops {
		for i := range loop {
			w := &loop[i]
			w.group = groups[w.edge]
			if err := w.obey(conditions[w.edge]); err != nil {
				return nil, err
			}
		}
		first := len(walls)
		walls = appendMerged(walls, loop)
		for i := first; i < len(walls); i++ {
			walls[i].previous, walls[i].next = i-1, i+1
		}
		walls[first].previous, walls[len(walls)-1].next = len(walls)-1, first
	}
	if len(walls) > maxWalls {
		return nil, fmt.Errorf("walk: the boundary has %d straight pieces and the limit is %d; use a coarser mesh, since the walk needs only its outline", len(walls), maxWalls)
	}
	return walls, nil
}

// groupEdges gives two boundary edges the same number if they are in the same parts.
func groupEdges(m *mesh.Mesh) (map[int]int, error) {
	groups, count := map[int]int{}, 0
	for _, name := range m.Parts() {
		edges, err := m.PartEdges(name)
		if err != nil {
			return nil, err
		}
		split := map[int]int{}
		for _, e := range edges {
			if split[groups[e]] == 0 {
				count++
				split[groups[e]] = count
			}
			groups[e] = split[groups[e]]
		}
	}
	return groups, nil
}

// boundaryLoops returns one wall for each boundary edge. Each end of an interval
// is a loop by itself, and stands across the x axis.
func boundaryLoops(m *mesh.Mesh) (loops [][]wall) {
	edges, _ := m.PartEdges(mesh.Everywhere) // a name that every mesh has
	seen := make(map[int]bool, len(edges))
	for _, e := range edges {
		if m.Dimension() == 1 {
			lo, hi := extent(m)
			x := m.Point(m.Edge(e)[0]).X
			if x == lo.X {
				lo, hi = hi, lo
			}
			w := wall{start: vec{x, lo.Y}, edge: e}
			w.extendTo(vec{x, hi.Y})
			loops = append(loops, []wall{w})
		} else if !seen[e] {
			loops = append(loops, boundaryLoop(m, e))
			for _, w := range loops[len(loops)-1] {
				seen[w.edge] = true
			}
		}
	}
	return loops
}

// boundaryLoop returns one wall for each edge of the loop through edge first.
// It turns through the triangles at each point, which finds the right edge also
// where two loops touch.
func boundaryLoop(m *mesh.Mesh, first int) []wall {
	var loop []wall
	t, e := m.EdgeTriangles(first)[0], first
	for len(loop) == 0 || e != first {
		k := 0
		for m.TriangleEdges(t)[k] != e {
			k++
		}
		if m.EdgeTriangles(e)[1] < 0 {
			corners := m.Corners(t)
			w := wall{start: vec(corners[(k+1)%3]), edge: e}
			w.extendTo(vec(corners[(k+2)%3]))
			loop = append(loop, w)
		}
		e = m.TriangleEdges(t)[(k+1)%3]
		if pair := m.EdgeTriangles(e); pair[1] >= 0 {
			t = pair[0] + pair[1] - t
		}
	}
	return loop
}

func (w *wall) extendTo(end vec) {
	w.length = end.minus(w.start).length()
	w.along = end.minus(w.start).times(1 / w.length)
	w.inward = vec{-w.along.Y, w.along.X}
}

// appendMerged joins the edges of a loop that continue one another.
func appendMerged(walls, loop []wall) []wall {
	continues := func(a, b *wall) bool {
		return a.group == b.group && a.along.dot(b.along) > 0 && math.Abs(a.along.cross(b.along)) < 1e-11 &&
			a.shift.minus(b.shift).length() <= 1e-9*a.shift.length()
	}
	n, first := len(loop), 0
	for first < n-1 && continues(&loop[(first+n-1)%n], &loop[first]) {
		first++
	}
	for i := range n {
		w := &loop[(first+i)%n]
		if i > 0 && continues(&walls[len(walls)-1], w) {
			walls[len(walls)-1].extendTo(loop[(first+i+1)%n].start)
		} else {
			walls = append(walls, *w)
		}
	}
	return walls
}

// rateCorners sets the longest step at each corner and across each narrow gap.
// Beside one straight wall a step of any length is exact, so only these places
// need short ones.
func rateCorners(ctx context.Context, walls []wall) error {
	err := parallel.For(ctx, len(walls), 64, func(lo, hi int) error {
		for i := lo; i < hi; i++ {
			measureGap(walls, i)
		}
		return nil
	})
	for i := range walls {
		w, before := &walls[i], &walls[walls[i].previous]
		size := min(w.length, before.length, w.gap)
		turn := math.Atan2(before.along.cross(w.along), before.along.dot(w.along))
		if turn > math.Pi-1e-9 {
			turn = -math.Pi // the tip of a slit
		}
		// size/turn is the radius of curvature where the walls follow a curve.
		w.corner = 0.06 * size / math.Abs(turn)
		if turn < 0 {
			w.corner /= 1 - 2*turn // the density is singular at a re-entrant corner
		}
		if math.Abs(turn) > 1e-6 {
			w.corner = min(w.corner, w.gap/3)
		}
		switch {
		case w.absorbs != before.absorbs && turn < 1.5:
			w.corner = min(w.corner, 0.004*size) // and at the end of an exit
		case w.absorbs && w.group != before.group:
			w.corner = min(w.corner, 0.04*size)
		}
	}
	rateSeamEnds(walls)
	return err
}

func measureGap(walls []wall, i int) {
	w, before := &walls[i], &walls[walls[i].previous]
	w.gap, w.gapStep = math.Inf(1), math.Inf(1)
	for j := range walls {
		other := &walls[j]
		opposite := other.inward.dot(w.inward) < -0.2 || other.inward.dot(before.inward) < -0.2
		if !opposite || other == w || other == before || other.height(w.start) <= 1e-9*other.length {
			continue
		}
		d := other.distance(w.start)
		w.gap = min(w.gap, d)
		// Between two mirrors a long step is still right.
		if other.absorbs || w.absorbs || before.absorbs {
			w.gapStep = min(w.gapStep, d/5)
		}
	}
}
