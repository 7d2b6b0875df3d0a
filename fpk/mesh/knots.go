package mesh

import "slices"

// borders returns where a test changes along an interval, ascending.
func (m *Mesh) borders(in func(x, y float64) bool) (places []float64) {
	samples := max(4, 1<<16/len(m.knots))
	x, holds := m.knots[0], in(m.knots[0], 0)
	for i, end := range m.knots[1:] {
		for j := 1; j <= samples; j++ {
			next := lerp(m.knots[i], end, float64(j)/float64(samples))
			if in(next, 0) != holds {
				lo, hi := x, next
				for range 64 {
					if middle := (lo + hi) / 2; in(middle, 0) == holds {
						lo = middle
					} else {
						hi = middle
					}
				}
				places, holds = append(places, hi), !holds
			}
			x = next
		}
	}
	return places
}

// withKnotsAt returns an interval in which cells end at the places. The nearest
// knot moves there, unless it is an end or the border of a region.
func (m *Mesh) withKnotsAt(places []float64) *Mesh {
	type knot struct {
		x     float64
		cell  int32 // of m, whose regions hold on the right
		fixed bool
	}
	knots := make([]knot, len(m.knots))
	for i, x := range m.knots {
		cell := int32(i)
		knots[i] = knot{x, cell, i == 0 || i == len(knots)-1 || !m.regions.same(2*cell-1, 2*cell)}
	}
	i := 0
	for _, x := range places {
		for i < len(knots)-2 && knots[i+1].x < x {
			i++
		}
		a, b, near := knots[i].x, knots[i+1].x, &knots[i]
		if b-x < x-a {
			near = &knots[i+1]
		}
		switch gap := min(x-a, b-x); {
		case gap <= 1e-9*(b-a) || tooShort(gap, a, b):
			near.fixed = true
		case near.fixed:
			knots = slices.Insert(knots, i+1, knot{x, knots[i].cell, true})
		default:
			near.x, near.fixed = x, true
		}
	}
	xs := make([]float64, len(knots))
	for i, k := range knots {
		xs[i] = k.x
	}
	cut := m.withKnots(xs)
	for name, region := range m.regions {
		var triangles []int32
		for t := range int32(len(cut.triangles)) {
			if has(region, 2*knots[t/2].cell) {
				triangles = append(triangles, t)
			}
		}
		cut.regions.add(name, triangles)
	}
	return cut
}
