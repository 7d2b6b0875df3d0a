package mesh_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk/mesh"
)

func triangleArea(c [3]mesh.Point) float64 {
	return ((c[1].X-c[0].X)*(c[2].Y-c[0].Y) - (c[1].Y-c[0].Y)*(c[2].X-c[0].X)) / 2
}

// thinnest returns the least ratio of a triangle's area to its longest edge squared.
func thinnest(m *mesh.Mesh) float64 {
	least := 1.0
	for t := range m.NumTriangles() {
		c := m.Corners(t)
		for k, p := range c {
			least = min(least, triangleArea(c)/math.Pow(math.Hypot(p.X-c[(k+1)%3].X, p.Y-c[(k+1)%3].Y), 2))
		}
	}
	return least
}

func lengthOfPart(m *mesh.Mesh, name string) (length float64) {
	edges, _ := m.PartEdges(name)
	for _, e := range edges {
		a, b := m.Point(m.Edge(e)[0]), m.Point(m.Edge(e)[1])
		length += math.Hypot(a.X-b.X, a.Y-b.Y)
	}
	return length
}

func TestBisectKeepsTheDomainItsPartsAndTheShapes(t *testing.T) {
	corner, err := mesh.Polygon([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: 0.5, Y: 0.6}, {X: 0, Y: 1}}, 0.4)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, start := range []*mesh.Mesh{corner, mesh.Rectangle(0, 0, 1, 20, 4, 1)} {
		m := start
		for range 8 {
			cuts := make([]int, m.NumTriangles())
			for range 5 {
				cuts[random.IntN(len(cuts))] = random.IntN(6)
			}
			fine, parents, err := m.Bisect(cuts)
			if err != nil || !slices.IsSorted(parents) {
				t.Fatal(err, parents)
			}
			var points []mesh.Point
			var triangles [][3]int
			for i := range fine.NumPoints() {
				points = append(points, fine.Point(i))
			}
			for k, parent := range parents {
				c := fine.Corners(k)
				if at, _ := m.Locate((c[0].X+c[1].X+c[2].X)/3, (c[0].Y+c[1].Y+c[2].Y)/3); at != parent {
					t.Fatalf("triangle %d lies in %d, not in its parent %d", k, at, parent)
				}
				if most := math.Ldexp(triangleArea(m.Corners(parent)), -cuts[parent]); triangleArea(c) > most*(1+1e-9) {
					t.Fatalf("triangle %d was not cut %d times", parent, cuts[parent])
				}
				triangles = append(triangles, fine.Triangle(k))
			}
			if _, err := mesh.New(points, triangles); err != nil {
				t.Fatal(err)
			}
			m = fine
		}
		for _, name := range append(start.Parts(), mesh.Everywhere) {
			if got, want := lengthOfPart(m, name), lengthOfPart(start, name); math.Abs(got-want) > 1e-12 {
				t.Errorf("%q is %v long, and was %v", name, got, want)
			}
		}
		if math.Abs(m.Area()/start.Area()-1) > 1e-13 || thinnest(m) < thinnest(start)/4.01 {
			t.Errorf("the area went from %v to %v, and the thinnest shape from %v to %v", start.Area(), m.Area(), thinnest(start), thinnest(m))
		}
	}
}

func TestBisectMakesADiscRounder(t *testing.T) {
	disc, err := mesh.Disc(3, -1, 2, 2)
	if err != nil {
		t.Fatal(err)
	}
	fine, _, err := disc.Bisect(slices.Repeat([]int{6}, disc.NumTriangles()))
	if err != nil {
		t.Fatal(err)
	}
	edges, _ := fine.PartEdges("circle")
	n := float64(len(edges))
	if want := 2 * n * math.Sin(2*math.Pi/n); n != 96 || math.Abs(fine.Area()-want) > 1e-12 || !fine.Curved() || disc.Refine().Curved() {
		t.Errorf("%v sides enclose %v, and a regular polygon %v", n, fine.Area(), want)
	}
}

func TestBisectRefusesBadCuts(t *testing.T) {
	for want, cuts := range map[string][]int{"1 numbers of cuts for 2": {1}, "cut -1 times": {0, -1}, "the limit is": {0, 99}} {
		if _, _, err := mesh.UnitSquare(1).Bisect(cuts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", cuts, err, want)
		}
	}
	if _, _, err := mesh.Rectangle(1e13, 0, 1e13+1, 1, 1, 1).Bisect([]int{12, 12}); err == nil || !strings.Contains(err.Error(), "rounding") {
		t.Errorf("got %v, want an error about rounding", err)
	}
}
