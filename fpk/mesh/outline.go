package mesh

import (
	"fmt"
	"math"
	"slices"
)

// spacing is the length that edges aim for, as a fraction of the longest
// allowed. The margin leaves room where fronts of triangles meet.
const spacing = 0.8

// outline is what the mesher fills: loops of straight sides, cut into short
// edges, with the domain on their left. A curve inside the domain is there twice,
// once each way, so the mesher knows nothing but boundaries.
type outline struct {
	nodes []Point
	edges [][2]int32 // each side's in a row
	sides []int32    // of each edge
	mates []int32    // for each edge, the one that must be cut wherever it is, or -1

	corners       []Point   // at which each side starts
	rims          []*circle // that each side stands for, or nil
	before, after []int32   // each side's neighbours in its loop; set by newRefiner

	bounds    box
	triangles float64 // an estimate, for a mesh with no grading
}

// expectedTriangles estimates the triangles of a domain, and refuses a size that is too small.
func expectedTriangles(area, length float64, sides int, size float64, bounds box) (float64, error) {
	step := spacing * size
	triangles := area/step/step/(math.Sqrt(3)/4) + length/step + float64(sides)
	if err := checkCount(triangles); err != nil {
		return 0, fmt.Errorf("the size is %g: %w", size, err)
	}
	return triangles, checkResolved(min(step, length), bounds)
}

// piecesOf returns the number of edges that a side starts with.
func piecesOf(length, size float64) int {
	return int(max(1, math.Round(length/(spacing*size)), math.Ceil(length/(0.95*size))))
}

// refine fills the outline with triangles.
func (o *outline) refine(size float64) (*refiner, error) {
	budget := min(2*o.triangles+100*float64(len(o.corners))+200_000, MaxTriangles)
	r := newRefiner(o, size, 100*o.bounds.slack())
	if !r.run(int(budget)) {
		if r = newRefiner(o, size, size/16); !r.run(MaxTriangles) {
			return nil, fmt.Errorf("the size is %g: it would have more than %d triangles, which is the limit; use a larger size", size, MaxTriangles)
		}
	}
	r.smooth()
	for h := int32(0); int(h) < len(r.from); h += 3 {
		if a, b, c := r.ends(h); spoilt(a, b, c) {
			return nil, fmt.Errorf("near %v the polygon is so narrow that a triangle is lost in the rounding of the coordinates; widen it or leave that part out", a)
		}
	}
	return r, nil
}

// mesh returns the triangles, with the sides that are sewn closed up with their
// mates. It also gives the edge that leaves each of the refiner's points along a side.
func (r *refiner) mesh(sewn func(side int32) bool) (m *Mesh, edges []int32) {
	same := make([]int32, len(r.points)) // leads to the first of the points that are one
	for p := range same {
		same[p] = int32(p)
	}
	first := func(p int32) int32 {
		for same[p] != p {
			p = same[p]
		}
		return p
	}
	for h, twin := range r.twin {
		if p := r.from[h]; twin < 0 && sewn(r.sides[p]) {
			a, b := first(r.from[next(int32(h))]), first(r.mates[p])
			same[max(a, b)] = min(a, b)
		}
	}
	points, numbers := make([]Point, 0, len(same)), make([]int32, len(same))
	for p := range int32(len(same)) {
		if numbers[p] = numbers[first(p)]; same[p] == p {
			numbers[p], points = int32(len(points)), append(points, r.points[p])
		}
	}
	triangles := make([][3]int32, len(r.from)/3)
	for h, p := range r.from {
		triangles[h/3][h%3] = numbers[p]
	}
	m, edges = assemble(points, triangles), make([]int32, len(same))
	for h, twin := range r.twin {
		if p := r.from[h]; twin < 0 {
			edges[p], _ = m.findEdge(numbers[p], numbers[r.from[next(int32(h))]])
		}
	}
	if at, angle, found := r.worst(); found {
		m.notes = []string{fmt.Sprintf("the polygon is too narrow near %v for well-shaped triangles; one there has an angle of %.2g°", at, angle)}
	}
	return m, edges
}

// enclosingSides returns for each triangle a side of the piece that it lies in.
func (r *refiner) enclosingSides() []int32 {
	sides := slices.Repeat([]int32{-1}, len(r.from)/3)
	for h, twin := range r.twin {
		if twin >= 0 {
			continue
		}
		for pending := []int32{int32(h)}; len(pending) > 0; {
			g := pending[len(pending)-1]
			if pending = pending[:len(pending)-1]; g >= 0 && sides[g/3] < 0 {
				sides[g/3], pending = r.sides[r.from[h]], append(pending, r.twin[next(g)], r.twin[previous(g)])
			}
		}
	}
	return sides
}
