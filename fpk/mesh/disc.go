package mesh

import (
	"fmt"
	"math"
)

// Disc returns a mesh of the disc with centre (x, y) in which no edge is longer
// than size. Its points lie on concentric circles, and its one boundary part is
// "circle".
//
// The boundary points lie on the circle and the edges between them are
// straight. The domain is thus a polygon, of 12 sides or more, whose area falls
// short of the disc's by at most a tenth of (size/radius)², relatively.
func Disc(x, y, radius, size float64) (*Mesh, error) {
	centre := Point{x, y}
	rings, err := discRings(centre, radius, size)
	if err != nil {
		return nil, fmt.Errorf("mesh.Disc: %w", err)
	}
	points := append(make([]Point, 0, 1+3*rings*(rings+1)), centre)
	triangles := make([][3]int32, 0, 6*rings*rings)
	point := func(ring, i int) int32 { // ring k has 6k points
		if ring == 0 {
			return 0
		}
		return int32(1 + 3*ring*(ring-1) + i%(6*ring))
	}
	for k := 1; k <= rings; k++ {
		r := radius * (float64(k) / float64(rings))
		for i := range 6 * k {
			sin, cos := math.Sincos(math.Pi * float64(i) / float64(3*k))
			points = append(points, Point{x + r*cos, y + r*sin})
			below := i - i/k
			triangles = append(triangles, [3]int32{point(k, i), point(k, i+1), point(k-1, below)})
			if i%k != k-1 {
				triangles = append(triangles, [3]int32{point(k, i+1), point(k-1, below+1), point(k-1, below)})
			}
		}
	}
	m := assemble(points, triangles)
	m.parts.add("circle", m.boundary)
	m.rims = map[int32]*circle{}
	rim := &circle{centre, radius}
	for _, e := range m.boundary {
		m.rims[e] = rim
	}
	m.curves = m.circleCurves()
	return m, nil
}

// discRings returns the number of circles of points that a size calls for.
func discRings(centre Point, radius, size float64) (int, error) {
	if err := (&circle{centre, radius}).check(); err != nil {
		return 0, err
	}
	if err := checkSize(size); err != nil {
		return 0, err
	}
	// The longest edges go one step outward and π/3 steps along.
	rings := max(2, math.Ceil(1.45*radius/size))
	if err := checkCount(6 * rings * rings); err != nil {
		return 0, fmt.Errorf("the size is %g: %w", size, err)
	}
	return int(rings), checkResolved(radius/rings, boxOf(centre).grown(radius))
}
