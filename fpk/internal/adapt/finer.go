package adapt

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Trouble lists the places where a higher degree gains little, so that a better
// solution needs smaller triangles.
type Trouble struct {
	Corners []Corner
	Masses  []mesh.Point
	Rough   []space.Leaf // of the coefficients
	// Channel returns the width of a thin conductor at one of those, if it is below reach.
	Channel func(l space.Leaf, reach float64) float64
}

// spot is a point toward which the triangles are halved in size a number of times.
type spot struct {
	triangle int
	at       mesh.Point
	halvings int
}

const (
	// Halvings toward a point mass, a rough cell and a curved rim.
	forMass, forRough, forRim = 3, 3, 2
	roomForSpots              = 12_000 // the triangles past which spots get no more
	// The error that a corner spreads is to fall by two to this power.
	cornerGain, mostHalvings = 6, 14
)

// Finer returns the mesh with all triangles halved in size the given number of
// times, and more often at the trouble and along a curved rim. The parents are nil
// if that leaves it as it is.
func Finer(m *mesh.Mesh, everywhere int, trouble Trouble) (fine *mesh.Mesh, parents []int) {
	rim := 0
	if m.Curved() {
		rim = max(forRim, everywhere+1)
	}
	return halve(m, everywhere, rim, trouble.spots(m))
}

// halve is Finer with the halvings for the rim and the spots given.
func halve(m *mesh.Mesh, everywhere, rim int, spots []spot) (fine *mesh.Mesh, parents []int) {
	halving := m.Dimension() // the cuts that halve a triangle's size
	most := m.NumTriangles()<<(halving*everywhere)*3/2 + roomForSpots
	fine = m
	for round := 0; ; round++ {
		spots = slices.DeleteFunc(spots, func(s spot) bool { return s.halvings <= round })
		if round >= max(everywhere, rim) && (len(spots) == 0 || fine.NumTriangles() > most) {
			return fine, parents
		}
		cuts := make([]int, fine.NumTriangles())
		if round < everywhere {
			cuts = slices.Repeat([]int{halving}, len(cuts))
		}
		for _, s := range spots {
			cuts[s.triangle] = halving
		}
		if round < rim {
			for _, t := range rimTriangles(fine) {
				cuts[t] = halving
			}
		}
		next, origins, err := fine.Bisect(cuts)
		if err != nil { // as fine as rounding allows
			return fine, parents
		}
		var inside []spot
		for _, s := range spots {
			if m.Dimension() == 1 {
				t, _ := next.Locate(s.at.X, 0)
				inside = append(inside, spot{t, s.at, s.halvings})
				continue
			}
			for t, _ := slices.BinarySearch(origins, s.triangle); t < len(origins) && origins[t] == s.triangle; t++ {
				if holds(next, t, s.at) {
					inside = append(inside, spot{t, s.at, s.halvings})
				}
			}
		}
		for t := 0; parents != nil && t < len(origins); t++ {
			origins[t] = parents[origins[t]]
		}
		fine, parents, spots = next, origins, inside
	}
}

func (trouble Trouble) spots(m *mesh.Mesh) (spots []spot) {
	halvings := make(map[int]int)
	for _, c := range trouble.Corners {
		halvings[c.Point] = min(int(math.Ceil(cornerGain/(2*c.Exponent))), mostHalvings)
	}
	for t := 0; len(halvings) > 0 && t < m.NumTriangles(); t++ {
		for _, point := range m.Triangle(t) {
			if n := halvings[point]; n > 0 {
				spots = append(spots, spot{t, m.Point(point), n})
			}
		}
	}
	for _, p := range trouble.Masses {
		for _, share := range space.PointValue(m, 0, p.X, p.Y) {
			spots = append(spots, spot{share.Offset, p, forMass})
		}
	}
	for _, l := range trouble.Rough {
		if l.Level > 0 || l.Rough {
			placed := l.On(m)
			x, y := placed.Map(0.31, 0.37)
			n, h := min(int(-math.Log2(l.Scale())+0.5)-1, forRough), space.Extent(m, space.Triangle(m, l.Triangle))
			if width := trouble.Channel(l, h/2); width < h {
				n = max(n, int(math.Ceil(math.Log2(2*h/width))))
			}
			spots = append(spots, spot{l.Triangle, mesh.Point{X: x, Y: y}, n})
		}
	}
	return spots
}

func holds(m *mesh.Mesh, t int, p mesh.Point) bool {
	r, s := space.Triangle(m, t).Unmap(p.X, p.Y)
	return min(r, s, 1-r-s) > -1e-6
}

func rimTriangles(m *mesh.Mesh) []int {
	triangles := m.CurvedEdges()
	for i, e := range triangles {
		triangles[i] = m.EdgeTriangles(e)[0]
	}
	return triangles
}

// RoughTriangles returns those with rough coefficients, of a finer mesh with the
// given parents or, if they are nil, of the mesh itself.
func (trouble Trouble) RoughTriangles(parents []int) (triangles []int) {
	for _, l := range trouble.Rough {
		triangles = append(triangles, l.Triangle)
	}
	if triangles = slices.Compact(triangles); parents == nil {
		return triangles
	}
	var children []int
	for t, parent := range parents {
		if _, rough := slices.BinarySearch(triangles, parent); rough {
			children = append(children, t)
		}
	}
	return children
}
