package mesh

import (
	"math/bits"
	"slices"
)

// delaunay is a triangulation that can be edited. Triangle t is the half-edges
// 3t, 3t+1 and 3t+2, counter-clockwise. Every edit keeps all triangles
// counter-clockwise by an exact test, so rounding cannot tangle it.
type delaunay struct {
	points  []Point
	from    []int32 // the point at which each half-edge starts
	twin    []int32 // the half-edge that runs the other way, or -1 on the boundary
	leaving []int32 // some half-edge from each point
	changed func(t int32)
	pending []int32 // half-edges that restore has yet to test
}

func next(h int32) int32     { return h - h%3 + (h+1)%3 }
func previous(h int32) int32 { return h - h%3 + (h+2)%3 }

// ends returns the start and end of a half-edge and the corner opposite.
func (d *delaunay) ends(h int32) (a, b, c Point) {
	return d.points[d.from[h]], d.points[d.from[next(h)]], d.points[d.from[previous(h)]]
}

// set writes triangle t, and joins its edges ab, bc and ca to the given twins.
func (d *delaunay) set(t, a, b, c, ab, bc, ca int32) {
	twins := [3]int32{ab, bc, ca}
	for k, p := range [3]int32{a, b, c} {
		h := 3*t + int32(k)
		d.from[h], d.twin[h], d.leaving[p] = p, twins[k], h
		if twins[k] >= 0 {
			d.twin[twins[k]] = h
		}
	}
	if d.changed != nil {
		d.changed(t)
	}
}

func (d *delaunay) newTriangle() int32 {
	d.from, d.twin = append(d.from, 0, 0, 0), append(d.twin, -1, -1, -1)
	return int32(len(d.from)/3 - 1)
}

func (d *delaunay) newPoint(p Point) int32 {
	d.points, d.leaving = append(d.points, p), append(d.leaving, -1)
	return int32(len(d.points) - 1)
}

// flip swaps the diagonal of the two triangles beside h, if they form a convex
// quadrilateral. In each new triangle, half-edge 2 is the diagonal, and the
// corner that faced h is corner 0 of h's triangle and corner 2 of the other.
func (d *delaunay) flip(h int32) bool {
	g := d.twin[h]
	a, b, c, e := d.from[h], d.from[g], d.from[previous(h)], d.from[previous(g)]
	if turn(d.points[c], d.points[a], d.points[e]) <= 0 || turn(d.points[e], d.points[b], d.points[c]) <= 0 {
		return false
	}
	bc, ca, ae, eb := d.twin[next(h)], d.twin[previous(h)], d.twin[next(g)], d.twin[previous(g)]
	d.set(h/3, c, a, e, ca, ae, -1)
	d.set(g/3, e, b, c, eb, bc, h/3*3+2)
	return true
}

// restore flips pending edges, and those that this disturbs, until no triangle's
// circle holds a neighbour's corner. If the edges all face one new point, only
// others that face it can be disturbed.
func (d *delaunay) restore(onePoint bool) {
	for len(d.pending) > 0 {
		h := d.pending[len(d.pending)-1]
		d.pending = d.pending[:len(d.pending)-1]
		g := d.twin[h]
		if g < 0 {
			continue
		}
		if a, b, c := d.ends(h); inCircle(a, b, c, d.points[d.from[previous(g)]]) && d.flip(h) {
			h, g = h/3*3, g/3*3
			d.pending = append(d.pending, h+1, g)
			if !onePoint {
				d.pending = append(d.pending, h, g+1)
			}
		}
	}
}

// rim returns the half-edges round the triangle of h, or, if across is set,
// round the triangles on both sides of h and without h.
func (d *delaunay) rim(h int32, across bool) (edges [4]int32, n int) {
	switch g := d.twin[h]; {
	case !across:
		return [4]int32{h, next(h), previous(h)}, 3
	case g >= 0:
		return [4]int32{next(h), previous(h), next(g), previous(g)}, 4
	}
	return [4]int32{next(h), previous(h)}, 2
}

// fits reports whether insert can put p there without turning a triangle over.
func (d *delaunay) fits(p Point, h int32, onEdge bool) bool {
	edges, n := d.rim(h, onEdge)
	return !slices.ContainsFunc(edges[:n], func(e int32) bool {
		a, b, _ := d.ends(e)
		return turn(a, b, p) <= 0
	})
}

// insert puts point p inside the triangle of h, or on the edge h.
func (d *delaunay) insert(p, h int32, onEdge bool) {
	edges, n := d.rim(h, onEdge)
	var starts, stops, twins, triangles [4]int32
	for i, e := range edges[:n] {
		starts[i], stops[i], twins[i], triangles[i] = d.from[e], d.from[next(e)], d.twin[e], e/3
		if i > 0 && e/3 == edges[i-1]/3 {
			triangles[i] = d.newTriangle()
		}
	}
	for i, t := range triangles[:n] {
		after, before := int32(-1), int32(-1)
		if i > 0 {
			before = 3*triangles[i-1] + 1
		}
		if i == n-1 && n > 2 {
			after = 3*triangles[0] + 2
		}
		d.set(t, starts[i], stops[i], p, twins[i], after, before)
		d.pending = append(d.pending, 3*t)
	}
	d.restore(true)
}

// holds reports whether p lies in the triangle of h. It returns an edge that p
// lies on or beyond, if there is one.
func (d *delaunay) holds(h int32, p Point) (edge int32, onEdge, ok bool) {
	edge = h
	for range 3 {
		a, b, _ := d.ends(h)
		switch turn(a, b, p) {
		case -1:
			return h, false, false
		case 0:
			edge, onEdge = h, true
		}
		h = next(h)
	}
	return edge, onEdge, true
}

// triangulate returns the constrained Delaunay triangulation of an outline, in
// which point i is the start of its edge i. It triangulates the nodes inside a
// large triangle, flips the edges into being and cuts along them.
func triangulate(o *outline) *delaunay {
	nodes, bounds := o.nodes, o.bounds
	n := int32(len(nodes))
	d := &delaunay{points: slices.Clone(nodes), leaving: make([]int32, n)}
	c, r := midpoint(bounds.lo, bounds.hi), 8*bounds.hi.sub(bounds.lo).magnitude()
	d.set(d.newTriangle(), d.newPoint(Point{c.X - r, c.Y - r}), d.newPoint(Point{c.X + r, c.Y - r}), d.newPoint(Point{c.X, c.Y + r}), -1, -1, -1)
	d.insert(0, 0, false)
	// Halving the stride spreads the points evenly, so each walk and each
	// repair is short.
	random := uint32(1)
	for stride := int32(1) << bits.Len32(uint32(n)); stride > 0; stride /= 2 {
		for p := stride; p < n; p += 2 * stride {
			h, onEdge, ok := d.holds(d.leaving[p-stride], nodes[p])
			for !ok {
				random = random*1664525 + 1013904223 // a walk with no choice in it can circle
				h, onEdge, ok = d.holds(d.twin[h]/3*3+int32(random>>16%3), nodes[p])
			}
			d.insert(p, h, onEdge)
		}
	}
	for _, e := range o.edges {
		d.force(e[0], e[1])
	}
	d = d.interior(o.edges)
	for h := range d.from {
		d.pending = append(d.pending, int32(h))
	}
	d.restore(false)
	return d
}

// around returns the first half-edge from the inner point p that is wanted, or -1.
func (d *delaunay) around(p int32, wanted func(h int32) bool) int32 {
	for h := d.leaving[p]; ; {
		if wanted(h) {
			return h
		}
		if h = d.twin[previous(h)]; h == d.leaving[p] {
			return -1
		}
	}
}

// joining returns the half-edge from the inner point p to q, or -1.
func (d *delaunay) joining(p, q int32) int32 {
	return d.around(p, func(h int32) bool { return d.from[next(h)] == q })
}

// force makes pq an edge by flipping those that cross it. No point lies on it.
func (d *delaunay) force(p, q int32) {
	if d.joining(p, q) >= 0 {
		return
	}
	side := func(i int32) int { return turn(d.points[p], d.points[q], d.points[i]) }
	var crossers [][2]int32
	h := next(d.around(p, func(h int32) bool { return side(d.from[next(h)]) < 0 && side(d.from[previous(h)]) > 0 }))
	for {
		crossers = append(crossers, [2]int32{d.from[h], d.from[next(h)]})
		g := d.twin[h]
		apex := d.from[previous(g)]
		if apex == q {
			break
		}
		if h = next(g); side(apex) < 0 {
			h = previous(g)
		}
	}
	for ; len(crossers) > 0; crossers = crossers[1:] {
		e := crossers[0]
		h := d.joining(min(e[0], e[1]), max(e[0], e[1])) // the large triangle's corners come last
		if d.flip(h) {
			e = [2]int32{d.from[h/3*3], d.from[h/3*3+2]}
		}
		if side(e[0])*side(e[1]) < 0 {
			crossers = append(crossers, e)
		}
	}
}

// interior returns the triangles on the left of the edges, cut apart along them.
// Each edge gets its own first point, which the triangles share that fan out
// from it up to the next cut.
func (d *delaunay) interior(edges [][2]int32) *delaunay {
	in := &delaunay{points: make([]Point, len(edges)), leaving: make([]int32, len(edges))}
	isCut := make([]bool, len(d.from))
	for i, e := range edges {
		h := d.joining(e[0], e[1])
		in.points[i], in.leaving[i], isCut[h] = d.points[e[0]], h, true
	}
	from := slices.Repeat([]int32{-1}, len(d.from))
	for i, h := range in.leaving {
		for from[h] = int32(i); !isCut[previous(h)]; from[h] = int32(i) {
			h = d.twin[previous(h)]
		}
	}
	moved := slices.Repeat([]int32{-1}, len(d.from))
	across := func(h int32) int32 {
		if isCut[h] {
			return -1
		}
		return moved[d.twin[h]]
	}
	for h := int32(0); int(h) < len(d.from); h += 3 {
		if from[h] >= 0 {
			t := in.newTriangle()
			moved[h], moved[h+1], moved[h+2] = 3*t, 3*t+1, 3*t+2
			in.set(t, from[h], from[h+1], from[h+2], across(h), across(h+1), across(h+2))
		}
	}
	return in
}

// alongBoundary returns the half-edge on the boundary that leaves point p.
func (d *delaunay) alongBoundary(p int32) int32 {
	h := d.leaving[p]
	for d.twin[h] >= 0 {
		h = next(d.twin[h])
	}
	return h
}
