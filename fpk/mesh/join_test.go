package mesh

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func edgesOf(m *Mesh, parts ...string) (edges []int) {
	for _, name := range parts {
		edges = append(edges, must(m.PartEdges(name))...)
	}
	return edges
}

// wantJoined checks that the parts, and only they, are paired by the shifts.
func wantJoined(t *testing.T, m *Mesh, parts []string, shifts ...Point) {
	t.Helper()
	edges := edgesOf(m, parts...)
	for e := range m.NumEdges() {
		f := m.Twin(e)
		if (f >= 0) != slices.Contains(edges, e) || f >= 0 && m.Twin(f) != e {
			t.Fatalf("edge %d has the twin %d", e, f)
		}
		if f < 0 {
			continue
		}
		a, b := m.directed(int32(e))
		d, c := m.directed(int32(f))
		u, v := m.points[c].sub(m.points[a]), m.points[d].sub(m.points[b])
		if !slices.ContainsFunc(shifts, func(s Point) bool {
			return distance(u, v)+min(distance(u, s), distance(Point{}.sub(u), s)) < 1e-9*m.extent()
		}) {
			t.Fatalf("the edge at %v is moved by %v and %v", m.points[a], u, v)
		}
	}
}

// staysJoined joins the parts, and checks the pairs through random refinement.
func staysJoined(t *testing.T, m *Mesh, parts []string, shifts ...Point) {
	t.Helper()
	m, err := m.Join(edgesOf(m, parts...))
	if err != nil {
		t.Fatal(err)
	}
	r := rand.New(rand.NewPCG(3, 4))
	for range 3 {
		wantJoined(t, m, parts, shifts...)
		cuts := make([]int, m.NumTriangles())
		cuts[m.edgeTriangles[m.boundary[r.IntN(len(m.boundary))]][0]] = 3
		if m, _, err = m.Bisect(cuts); err != nil {
			t.Fatal(err)
		}
	}
	verify(t, m)
	wantJoined(t, m.Refine(), parts, shifts...)
}

func TestJoinPairsTiles(t *testing.T) {
	all, r := []string{Everywhere}, rand.New(rand.NewPCG(5, 6))
	staysJoined(t, UnitSquare(1), all, Point{1, 0}, Point{0, 1})
	staysJoined(t, Rectangle(0, 0, 3e-9, 1e-9, 1, 4), []string{"left", "right"}, Point{3e-9, 0})
	staysJoined(t, shuffled(mapped(UnitSquare(4), func(p Point) Point { return Point{p.X + 2*p.Y, p.Y} }), r), all, Point{1, 0}, Point{2, 1})
	zigzag := mapped(UnitSquare(8), func(p Point) Point { return Point{p.X + math.Mod(8*p.Y, 2)/5, p.Y} })
	staysJoined(t, shuffled(zigzag, r), all, Point{1, 0}, Point{0, 1})
	wavy := mapped(UnitSquare(12), func(p Point) Point { return Point{p.X, p.Y + math.Sin(4*math.Pi*p.X)/8} })
	staysJoined(t, wavy, all, Point{1, 0}, Point{0, 1})
	root := math.Sqrt(3)
	staysJoined(t, must(Polygon(star(6, func(int) float64 { return 1 }), 0.4)), all, Point{0, root}, Point{1.5, root / 2}, Point{1.5, -root / 2})
	doored := must(UnitSquare(5).WithPart("door", door(0.4, 0.6)))
	staysJoined(t, doored, []string{"left", "right", "door"}, Point{1, 0})
	if m := must(must(doored.Join(edgesOf(doored, Everywhere))).Join(nil)); m.Twin(0) >= 0 {
		t.Error("Join(nil) leaves pairs")
	}
}

func TestJoinRefusesSidesThatDoNotMatch(t *testing.T) {
	refuses := func(m *Mesh, parts []string, words ...string) {
		t.Helper()
		_, err := m.Join(edgesOf(m, parts...))
		wantError(t, err, words...)
	}
	refuses(UnitSquare(3), []string{"left"}, `"left"`, "(0, 1) to (0, 0)", "opposite side")
	refuses(UnitSquare(3), []string{"left", "top"}, `"left", "top"`)
	refuses(must(Disc(0, 0, 1, 0.5)).Refine().halved(t, 0), []string{Everywhere}, "do not match")
	// The sides have the same edges in the opposite order.
	refuses(mapped(UnitSquare(2), func(p Point) Point { return Point{p.X, p.Y + p.Y*(1-p.Y)*(p.X-0.5)} }), []string{Everywhere}, "same places")
	offset := must(UnitSquare(5).WithPart("doors", func(x, y float64) bool { return x == 0 && math.Abs(y-0.3) < 0.1 || x == 1 && math.Abs(y-0.7) < 0.1 }))
	refuses(offset, []string{"left", "right"}, "same gaps")
	points, triangles := lists(UnitSquare(3))
	refuses(must(New(points, slices.Delete(triangles, 8, 10))), []string{Everywhere}, "across the domain")
	_, err := UnitSquare(1).Join([]int{2})
	wantError(t, err, "edge 2 is not on the boundary")
}

// halved returns m with one of its boundary edges halved.
func (m *Mesh) halved(t *testing.T, i int) *Mesh {
	cuts := make([]int, m.NumTriangles())
	cuts[m.edgeTriangles[m.boundary[i]][0]] = 2
	fine, _, err := m.Bisect(cuts)
	if err != nil {
		t.Fatal(err)
	}
	return fine
}
