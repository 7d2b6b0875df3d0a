package mesh

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, w := range words {
		if err == nil || !strings.Contains(err.Error(), w) {
			t.Errorf("got error %v, want one with %q", err, w)
		}
	}
}

func panicOf(f func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	f()
	return nil
}

func lists(m *Mesh) ([]Point, [][3]int) {
	triangles := make([][3]int, m.NumTriangles())
	for t := range triangles {
		triangles[t] = m.Triangle(t)
	}
	return slices.Clone(m.points), triangles
}

func partLength(m *Mesh, name string) (length float64) {
	for _, e := range must(m.PartEdges(name)) {
		length += distance(m.Point(m.Edge(e)[0]), m.Point(m.Edge(e)[1]))
	}
	return length
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*math.Abs(b) }

// verify checks what the accessors promise, and that New accepts the mesh.
func verify(t *testing.T, m *Mesh) {
	t.Helper()
	for i := range m.NumTriangles() {
		v, c := m.Triangle(i), m.Corners(i)
		if cross(c[0], c[1], c[2]) <= 0 || c[1].less(c[0]) || c[2].less(c[0]) {
			t.Fatalf("triangle %d has corners %v", i, c)
		}
		for k, e := range m.TriangleEdges(i) {
			a, b, beside := v[(k+1)%3], v[(k+2)%3], m.EdgeTriangles(e)
			if m.Edge(e) != [2]int{min(a, b), max(a, b)} || !slices.Contains(beside[:], i) {
				t.Fatalf("edge %d of triangle %d, %v, is %v beside %v", k, i, v, m.Edge(e), beside)
			}
		}
	}
	if boundary := len(must(m.PartEdges(Everywhere))); 3*m.NumTriangles() != 2*m.NumEdges()-boundary {
		t.Fatalf("%d triangles, %d edges, %d on the boundary", m.NumTriangles(), m.NumEdges(), boundary)
	}
	if _, err := New(lists(m)); err != nil {
		t.Fatal(err)
	}
}

// shuffled numbers a mesh anew and turns some of its triangles over.
func shuffled(m *Mesh, r *rand.Rand) *Mesh {
	points, triangles := lists(m)
	to := r.Perm(len(points))
	for i, j := range to {
		points[j] = m.Point(i)
	}
	for t, v := range triangles {
		k := r.Perm(3)
		triangles[t] = [3]int{to[v[k[0]]], to[v[k[1]]], to[v[k[2]]]}
	}
	r.Shuffle(len(triangles), func(i, j int) { triangles[i], triangles[j] = triangles[j], triangles[i] })
	return must(New(points, triangles))
}

func mapped(m *Mesh, f func(Point) Point) *Mesh {
	points, triangles := lists(m)
	for i, p := range points {
		points[i] = f(p)
	}
	return must(New(points, triangles))
}

// placements move a test to other units and far from the origin.
var placements = map[string]func(Point) Point{
	"as given":   func(p Point) Point { return p },
	"micrometre": func(p Point) Point { return Point{p.X * 1e-6, p.Y * 1e-6} },
	"huge":       func(p Point) Point { return Point{p.X * 1e20, p.Y * 1e20} },
	"far turned": func(p Point) Point { return Point{5e5 + 0.6*p.X - 0.8*p.Y, -4e6 + 0.8*p.X + 0.6*p.Y} },
}

func TestRectangle(t *testing.T) {
	for _, n := range [][2]int{{1, 1}, {1, 4}, {7, 1}, {5, 3}} {
		m := Rectangle(-1, 0.1, 2, 0.3, n[0], n[1])
		for range 3 {
			verify(t, m)
			if lo, hi := m.Bounds(); lo != (Point{-1, 0.1}) || hi != (Point{2, 0.3}) || !near(m.Area(), 0.6, 1e-14) || !m.Convex() {
				t.Errorf("%v has area %g", m, m.Area())
			}
			if m.NumTriangles() != 2*n[0]*n[1] || !near(m.Size(), math.Hypot(3/float64(n[0]), 0.2/float64(n[1])), 1e-14) {
				t.Errorf("%v from %v cells", m, n)
			}
			for name, ends := range map[string]box{
				"left": {Point{-1, 0.1}, Point{-1, 0.3}}, "right": {Point{2, 0.1}, Point{2, 0.3}},
				"bottom": {Point{-1, 0.1}, Point{2, 0.1}}, "top": {Point{-1, 0.3}, Point{2, 0.3}},
			} {
				got := emptyBox
				for _, e := range must(m.PartEdges(name)) {
					got.add(m.Point(m.Edge(e)[0]))
					got.add(m.Point(m.Edge(e)[1]))
				}
				if got != ends || !near(partLength(m, name), distance(ends.lo, ends.hi), 1e-14) {
					t.Errorf("%v: part %s spans %v", m, name, got)
				}
			}
			m, n = m.Refine(), [2]int{2 * n[0], 2 * n[1]}
		}
	}
}

func TestBadGrids(t *testing.T) {
	for want, f := range map[string]func(){
		"at least 1 cell":    func() { UnitSquare(0) },
		"2e+12 triangles":    func() { UnitSquare(1_000_000) },
		"1.7e+38 triangles":  func() { UnitSquare(math.MaxInt64) },
		"x0 < x1":            func() { Rectangle(0, 1, 0, 1, 4, 4) },
		"finite":             func() { Rectangle(0, 0, math.NaN(), 1, 4, 4) },
		"move the domain to": func() { Rectangle(1e15, 0, 1e15+1, 1, 4, 4) },
		"mesh.Refine":        func() { Rectangle(1e13, 0, 1e13+1, 1, 1, 1).Refine().Refine().Refine() },
	} {
		wantError(t, panicOf(f), want)
	}
	if err := checkGrid(box{Point{0, 0}, Point{1, 1}}, 2048, 2048); err != nil {
		t.Error(err)
	}
}

func TestNewRefuses(t *testing.T) {
	square := []Point{{0, 0}, {1, 0}, {1, 1}, {0, 1}}
	with := func(more ...Point) []Point { return slices.Concat(square, more) }
	for _, c := range []struct {
		want      string
		points    []Point
		triangles [][3]int
	}{
		{"no triangles", square, nil},
		{"point 4 is at (", with(Point{math.NaN(), 0}), [][3]int{{0, 1, 4}}},
		{"point 4 is at (", with(Point{0, math.Inf(1)}), [][3]int{{0, 1, 4}}},
		{"uses point 4", square, [][3]int{{1, 2, 4}}},
		{"uses point -1", square, [][3]int{{1, 2, -1}}},
		{"triangle 1 is degenerate", square, [][3]int{{0, 1, 2}, {0, 2, 2}}},
		{"triangle 0 is degenerate", with(Point{0.3, 0.3}), [][3]int{{0, 4, 2}}},
		{"triangle 2 is a duplicate of triangle 0", square, [][3]int{{0, 1, 2}, {0, 2, 3}, {2, 1, 0}}},
		{"belongs to 3 triangles", with(Point{2, 0}), [][3]int{{0, 1, 2}, {0, 2, 3}, {0, 2, 4}}},
		{"folded", square, [][3]int{{0, 1, 2}, {0, 1, 3}}},
		{"hanging node on the edge of triangle 0", with(Point{0.3, 0.3}), [][3]int{{0, 1, 2}, {0, 4, 3}, {4, 2, 3}}},
		{"hanging node", with(Point{0.333333, 0.333334}), [][3]int{{0, 1, 2}, {0, 4, 3}, {4, 2, 3}}},
		{"hanging node", with(Point{0.333334, 0.333333}), [][3]int{{0, 1, 2}, {0, 4, 3}, {4, 2, 3}}},
		{"point 0 and point 4 coincide", with(Point{0, 0}, Point{1, 1}), [][3]int{{0, 1, 2}, {4, 5, 3}}},
		{"point 2 and point 4 coincide", with(Point{1, 1 + 1e-7}), [][3]int{{0, 1, 2}, {0, 4, 3}}},
		{"edges cross", with(Point{0.8, 0.2}, Point{2, 0.5}), [][3]int{{0, 1, 2}, {3, 4, 5}}},
		{"overlap at", with(Point{0.5, 0.1}, Point{0.9, 0.1}, Point{0.9, 0.5}), [][3]int{{0, 1, 2}, {4, 5, 6}}},
		{"overlap at", with(Point{0.9, 0.1}, Point{0.9, 0.5}), [][3]int{{0, 1, 2}, {0, 4, 5}}},
		{"overlap at", with(Point{0.5, -1}, Point{2, 0.5}, Point{-1, 1}), [][3]int{{0, 4, 1}, {1, 5, 2}, {2, 6, 0}, {4, 5, 6}}},
	} {
		for name, place := range placements {
			t.Run(c.want+"/"+name, func(t *testing.T) {
				points := slices.Clone(c.points)
				for i, p := range points {
					points[i] = place(p)
				}
				_, err := New(points, c.triangles)
				wantError(t, err, strings.TrimSuffix(c.want, " at"))
			})
		}
	}
}

func TestNewAcceptsHolesPiecesAndThinCells(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	points, all := lists(UnitSquare(8))
	for range 30 {
		kept := slices.DeleteFunc(slices.Clone(all), func([3]int) bool { return r.IntN(3) == 0 })
		m := must(New(points, kept))
		if !near(m.Area(), float64(len(kept))/128, 1e-14) || m.Convex() {
			t.Fatalf("%v: area %g, convex %v", m, m.Area(), m.Convex())
		}
		for _, place := range placements {
			verify(t, shuffled(mapped(m, place), r))
		}
	}
	verify(t, Rectangle(0, 0, 1, 1e-9, 4, 4))
	for name, place := range placements {
		if !mapped(UnitSquare(9), place).Convex() {
			t.Errorf("the square is not convex when %s", name)
		}
	}
}

func graded(n int) *Mesh {
	return mapped(UnitSquare(n), func(p Point) Point {
		s := math.Pow(max(p.X, p.Y), 4)
		return Point{s * p.X, s * p.Y}
	})
}

func TestLocate(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	meshes := []*Mesh{UnitSquare(1), Rectangle(-0.3, 1e6, 0.4, 1e6+1, 7, 11), graded(20)}
	for _, place := range placements {
		meshes = append(meshes, mapped(UnitSquare(6), place))
	}
	for _, m := range meshes {
		other := shuffled(m, r)
		for i := range m.NumTriangles() {
			c := m.Corners(i)
			onSide := between(c[1], c[2], 0.1+0.8*r.Float64())
			p := between(c[0], onSide, 0.1+0.8*r.Float64())
			if got, _ := m.Locate(p.X, p.Y); got != i {
				t.Fatalf("%v: %v is in triangle %d, not %d", m, p, i, got)
			}
			for _, p := range []Point{c[0], c[1], c[2], onSide, midpoint(c[0], c[1]), midpoint(c[0], c[2])} {
				a, okA := m.Locate(p.X, p.Y)
				b, okB := other.Locate(p.X, p.Y)
				if !okA || !okB || m.Corners(a) != other.Corners(b) {
					t.Fatalf("%v: %v is in triangle %d, but in %d when numbered anew", m, p, a, b)
				}
			}
		}
		lo, hi := m.Bounds()
		for _, p := range []Point{between(lo, hi, -1e-6), between(lo, hi, 1+1e-6), {math.NaN(), lo.Y}, {lo.X, math.Inf(1)}} {
			if got, ok := m.Locate(p.X, p.Y); ok || got != -1 {
				t.Errorf("%v holds %v", m, p)
			}
		}
	}
}

func TestWithPart(t *testing.T) {
	m := UnitSquare(4)
	door := must(m.WithPart("door", func(x, y float64) bool { return x == 1 && y < 0.5 || y == 1 }))
	door = must(door.WithPart("door", func(x, y float64) bool { return x == 0 && y < 0.25 })).Refine()
	if got := fmt.Sprint(door.Parts(), partLength(door, "door"), partLength(door, "right"), partLength(m, "right")); got != "[bottom door left right] 1.75 0.5 1" {
		t.Error(got)
	}
	_, err := door.PartEdges("top")
	wantError(t, err, `"top"`, `"bottom", "door", "left", "right"`)
	_, err = m.WithPart("none", func(x, _ float64) bool { return x > 2 })
	wantError(t, err, "is empty")
	_, err = m.WithPart(Everywhere, func(_, _ float64) bool { return true })
	wantError(t, err, "another name")
	_, err = m.WithPart("nil", nil)
	wantError(t, err, "is nil")
}

func BenchmarkUnitSquare512(b *testing.B) {
	for b.Loop() {
		UnitSquare(512)
	}
}

func BenchmarkLocate(b *testing.B) {
	for name, m := range map[string]*Mesh{"grid": UnitSquare(256), "graded": graded(256)} {
		b.Run(name, func(b *testing.B) {
			m.Locate(0, 0)
			for i := 0; b.Loop(); i++ {
				p := m.centroid(int32(i * 7919 % m.NumTriangles()))
				m.Locate(p.X/3, p.Y/3)
			}
		})
	}
}
