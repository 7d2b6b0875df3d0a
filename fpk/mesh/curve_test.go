package mesh

import (
	"math"
	"math/rand/v2"
	"testing"
)

func polar(r, angle float64) Point { return Point{r * math.Cos(angle), r * math.Sin(angle)} }

// wantFound checks that p belongs to a triangle that is no further than reach.
func wantFound(t *testing.T, m *Mesh, p Point, reach float64) {
	t.Helper()
	at, ok := m.Locate(p.X, p.Y)
	foot := m.Snap(p.X, p.Y)
	if strict, _ := m.LocateStrictly(foot.X, foot.Y); !ok || strict != at || distance(p, foot) > reach {
		t.Fatalf("%v: %v is in triangle %d, and its foot %v in %d", m, p, at, foot, strict)
	}
	if foot != p && m.place(int32(at), foot, m.bounds.slack()) != onEdge {
		t.Fatalf("%v: the foot of %v is not on an edge", m, p)
	}
}

func wantOutside(t *testing.T, m *Mesh, p Point) {
	t.Helper()
	if at, ok := m.Locate(p.X, p.Y); ok || at != -1 || m.Snap(p.X, p.Y) != p {
		t.Fatalf("%v holds %v", m, p)
	}
}

func TestLocateOnACircle(t *testing.T) {
	for _, c := range []circle{{Point{}, 1}, {Point{5e5, 4e6}, 30}, {Point{}, 1e-6}} {
		for _, size := range []float64{5, 0.2} {
			disc := must(Disc(c.centre.X, c.centre.Y, c.radius, size*c.radius))
			bisected := func(m *Mesh) *Mesh {
				cuts := make([]int, m.NumTriangles())
				cuts[len(cuts)-1] = 7
				fine, _, err := m.Bisect(cuts)
				return must(fine, err)
			}
			named := must(disc.WithPart("all", func(_, _ float64) bool { return true }))
			for _, m := range []*Mesh{disc, named, disc.Refine().Refine(), bisected(disc), bisected(disc).Refine(), bisected(disc.Refine())} {
				for i := range 720 {
					at := func(r float64) Point {
						p := polar(r*c.radius, float64(i)*math.Pi/360)
						return Point{c.centre.X + p.X, c.centre.Y + p.Y}
					}
					wantFound(t, m, at(1), 1.001*c.radius*(1-math.Cos(math.Pi/float64(len(disc.boundary)))))
					wantOutside(t, m, at(1+1e-7))
				}
			}
		}
	}
	if _, ok := must(Disc(0, 0, 1, 0.2)).LocateStrictly(math.Cos(1), math.Sin(1)); ok {
		t.Error("no triangle holds that point of the circle")
	}
}

// unlabelled meshes a polygon and forgets that it is one, as a file does.
func unlabelled(corners []Point, size float64) *Mesh {
	return must(New(lists(must(Polygon(corners, size)))))
}

func TestLocateOnAnInferredCurve(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		n     int
		curve func(angle float64) Point
	}{
		"circle":  {12, func(a float64) Point { return polar(1, a) }},
		"ellipse": {40, func(a float64) Point { return Point{2 * math.Cos(a), math.Sin(a)} }},
		"flower":  {90, func(a float64) Point { return polar(1+0.25*math.Cos(3*a), a) }},
	} {
		t.Run(name, func(t *testing.T) {
			var corners []Point
			for i := range c.n {
				corners = append(corners, c.curve(2*math.Pi*(float64(i)+0.2*r.Float64())/float64(c.n)))
			}
			exact := must(Polygon(corners, 10))
			var fan [][3]int
			for i := range c.n {
				fan = append(fan, [3]int{c.n, i, (i + 1) % c.n})
			}
			m := must(New(append(corners, Point{}), fan))
			for _, m := range []*Mesh{m, m.Refine()} {
				for i := range 2000 {
					p := c.curve(float64(i) * math.Pi / 1000)
					wantFound(t, m, p, 0.06)
					wantOutside(t, m, between(Point{}, p, 1+0.5/float64(c.n)))
					if _, ok := exact.LocateStrictly(p.X, p.Y); !ok {
						wantOutside(t, exact, p)
					}
				}
			}
		})
	}
}

func TestStraightSidesGainNothing(t *testing.T) {
	var stadium, half []Point
	for i := range 13 {
		p := polar(1, math.Pi*float64(i)/12)
		stadium, half = append(stadium, Point{p.X, p.Y + 2}), append(half, p)
	}
	for _, p := range stadium[:13] {
		stadium = append(stadium, Point{-p.X, -p.Y})
	}
	var fan [][3]int // each straight side is one edge
	for i := range stadium {
		fan = append(fan, [3]int{len(stadium), i, (i + 1) % len(stadium)})
	}
	wantOutside(t, must(New(append(stadium, Point{}), fan)), Point{1 + 1e-9, 0})
	roof := []Point{{0, 0}, {2, 0}, {2, 1}, {1, 1.1}, {0, 1}}
	for s := 0.001; s < 1; s += 0.01 {
		const out = 1e-9
		wantOutside(t, UnitSquare(2), Point{1 + out, s})
		wantOutside(t, must(New(lists(UnitSquare(1)))), Point{1 + out, s})
		for _, size := range []float64{0.4, 10} {
			wantOutside(t, unlabelled(roof, size), Point{s, 1 + 0.1*s + out})
			wantOutside(t, unlabelled(half, size), Point{s, -out})
			wantOutside(t, unlabelled(stadium, size), Point{1 + out, 2 * s})
		}
		wantFound(t, unlabelled(half, 0.4), polar(1, math.Pi*s), 0.01)
		p := polar(1, math.Pi*s)
		wantFound(t, unlabelled(stadium, 0.4), Point{p.X, p.Y + 2}, 0.01)
	}
}

// The file has an ellipse with half-axes 2 and 1, less a disc of radius 0.4.
func TestLocateOnCurvesFromGmsh(t *testing.T) {
	m := must(ReadFile("testdata/ring.msh"))
	for i := range 2000 {
		p := polar(1, float64(i)*math.Pi/1000)
		wantFound(t, m, Point{2 * p.X, p.Y}, 0.03)
		wantOutside(t, m, Point{2.04 * p.X, 1.02 * p.Y})
		wantFound(t, m, Point{0.395 * p.X, 0.395 * p.Y}, 0.005) // where a finer mesh has its edges
		wantOutside(t, m, Point{0.34 * p.X, 0.34 * p.Y})
	}
}
