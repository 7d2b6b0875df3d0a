package mesh

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func leastAngle(c [3]Point) float64 {
	least := 180.0
	for k, p := range c {
		u, v := c[(k+1)%3].sub(p), c[(k+2)%3].sub(p)
		least = min(least, math.Atan2(math.Abs(u.X*v.Y-u.Y*v.X), u.dot(v))*180/math.Pi)
	}
	return least
}

func star(n int, radius func(k int) float64) (corners []Point) {
	for k := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(n))
		r := radius(k)
		corners = append(corners, Point{r * cos, r * sin})
	}
	return corners
}

func spiral() (corners []Point) {
	for _, way := range []float64{1, -1} {
		for k := range 60 {
			angle := 10 + way*(float64(k)-29.5)/4
			r := angle/20 + way*0.1
			corners = append(corners, Point{r * math.Cos(angle), r * math.Sin(angle)})
		}
	}
	return corners
}

var shapes = map[string][]Point{
	"square":     {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
	"L":          {{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}},
	"collinear":  {{0, 0}, {0.1, 0.1}, {0.3, 0.3}, {0.7, 0.7}, {1, 1}, {0, 1}, {0, 0.5}},
	"tiny edge":  {{0, 0}, {1, 0}, {1, 1 - 1e-5}, {1 - 1e-5, 1}, {0, 1}},
	"wedge":      {{0, 0}, {1, 0}, {0.9, 0.1}},
	"needle":     {{0, 0}, {1, 0}, {1, 1}, {0.501, 1}, {0.5, 2}, {0.5, 1}, {0, 1}},
	"flat":       {{0, 0}, {2, 0}, {0.7, 0.02}},
	"notch":      {{0, 0}, {1, 0}, {1, 1}, {0.51, 1}, {0.5, 0.001}, {0.49, 1}, {0, 1}},
	"dumbbell":   {{0, 0}, {1, 0}, {1, 0.49}, {1.5, 0.49}, {1.5, 0}, {2, 0}, {2, 1}, {1.5, 1}, {1.5, 0.5}, {1, 0.5}, {1, 1}, {0, 1}},
	"star":       star(14, func(k int) float64 { return 1 - 0.7*float64(k%2) }),
	"cocircular": star(200, func(int) float64 { return 1 }),
	"spiral":     spiral(),
}

// verifyPolygon checks all that Polygon promises.
func verifyPolygon(t *testing.T, corners []Point, size float64) *Mesh {
	t.Helper()
	m, err := Polygon(corners, size)
	if err != nil {
		t.Fatal(err)
	}
	verify(t, m)
	n, area, length := len(corners), 0.0, 0.0
	for k, a := range corners {
		b, name := corners[(k+1)%n], fmt.Sprint("side ", k)
		area, length = area+cross(corners[0], a, b)/2, length+distance(a, b)
		for _, e := range must(m.PartEdges(name)) {
			if p := m.Point(m.Edge(e)[0]); segmentDistance(p, a, b) > m.bounds.slack() {
				t.Fatalf("%v is not on %s", p, name)
			}
		}
		if !near(partLength(m, name), distance(a, b), 1e-8) {
			t.Fatalf("%s has length %g, want %g", name, partLength(m, name), distance(a, b))
		}
	}
	if math.Abs(m.Area()-math.Abs(area)) > length*m.bounds.slack() || m.Size() > size {
		t.Errorf("%v with size %g has area %g, want %g", m, size, m.Area(), area)
	}
	sharpest := 180.0
	for k, b := range corners {
		a, c := corners[(k+n-1)%n], corners[(k+1)%n]
		if angle := math.Atan2(math.Copysign(1, area)*cross(a, b, c), a.sub(b).dot(c.sub(b))); angle > 0 {
			sharpest = min(sharpest, angle*180/math.Pi)
		}
	}
	want := 28 - 1e-6
	if sharpest < 60 {
		want = min(want, sharpest/3)
	}
	for i := range m.NumTriangles() {
		if got := leastAngle(m.Corners(i)); got < want && len(m.Notes()) == 0 {
			t.Fatalf("%v has an angle of %g° at %v; the sharpest corner has %g°", m, got, m.Corners(i), sharpest)
		}
	}
	return m
}

func TestPolygon(t *testing.T) {
	for name, shape := range shapes {
		for where, place := range placements {
			t.Run(name+"/"+where, func(t *testing.T) {
				var corners []Point
				for _, p := range shape {
					corners = append(corners, place(p))
				}
				unit := distance(place(Point{0, 0}), place(Point{1, 0}))
				for _, size := range []float64{10, 0.3, 0.1} {
					slices.Reverse(corners)
					m := verifyPolygon(t, corners, size*unit)
					if m.NumTriangles() > 8000 || len(m.Notes()) > 0 && where != "far turned" {
						t.Error(m)
					}
				}
			})
		}
	}
}

// tangleFree makes a simple polygon of random points by undoing its crossings.
func tangleFree(r *rand.Rand, n int) []Point {
	p := make([]Point, n)
	for i := range p {
		p[i] = Point{r.Float64(), r.Float64()}
	}
	for again := true; again; {
		again = false
		for i := range n {
			for j := i + 2; j < n; j++ {
				if _, ok := crossing(p[i], p[i+1], p[j], p[(j+1)%n], 0); ok {
					slices.Reverse(p[i+1 : j+1])
					again = true
				}
			}
		}
	}
	return p
}

func TestRandomPolygons(t *testing.T) {
	for seed := range uint64(150) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 5))
			if m := verifyPolygon(t, tangleFree(r, 3+r.IntN(30)), 0.05/(0.05+r.Float64())); len(m.Notes()) > 0 {
				t.Error(m)
			}
		})
	}
}

func TestPolygonIsNearlyEquilateral(t *testing.T) {
	m := verifyPolygon(t, shapes["L"], 0.04)
	mean := 0.0
	for i := range m.NumTriangles() {
		mean += leastAngle(m.Corners(i)) / float64(m.NumTriangles())
	}
	if fewest := m.Area() / (math.Sqrt(3) / 4 * 0.04 * 0.04); mean < 50 || float64(m.NumTriangles()) > 2*fewest || m.Convex() {
		t.Errorf("%v: the mean least angle is %g°", m, mean)
	}
}

func TestNarrowPolygonGetsThinTriangles(t *testing.T) {
	m := verifyPolygon(t, []Point{{0, 0}, {1, 0}, {1, 1e-8}, {0.1, 1e-8}}, 0.1)
	if len(m.Notes()) != 1 || m.NumTriangles() > 2000 {
		t.Error(m)
	}
}

func TestRepeatedCorners(t *testing.T) {
	m := must(Polygon([]Point{{0, 0}, {0, 1}, {0, 1}, {2, 0}, {1e-17, 0}}, 0.5))
	if got := fmt.Sprint(m.Parts(), partLength(m, "side 0"), partLength(m, "side 3")); got != "[side 0 side 2 side 3] 1 2" {
		t.Error(got)
	}
}

func TestPolygonRefuses(t *testing.T) {
	for want, corners := range map[string][]Point{
		"and there are 0":                   nil,
		"and there are 2":                   {{0, 0}, {1, 0}, {0, 0}},
		"corner 1 is at (NaN, 0)":           {{0, 0}, {math.NaN(), 0}, {0, 1}},
		"sides 1 and 3 cross at (0.5, 0.5)": {{0, 0}, {1, 0}, {0, 1}, {1, 1}},
		"sides 1 and 2 touch":               {{0, 0}, {1, 1}, {2, 2}},
		"touch at (1, 0)":                   {{0, 0}, {2, 0}, {2, 1}, {1, 0}, {0, 1}},
		"touch at (1, 1)":                   {{0, 0}, {2, 0}, {1, 1}, {2, 2}, {0, 2}, {1, 1}},
	} {
		_, err := Polygon(corners, 5)
		wantError(t, err, want)
	}
	for size, want := range map[float64]string{0: "positive", -1: "positive", math.NaN(): "positive", 1e-6: "e+12 triangles", 1e-300: "limit"} {
		_, err := Polygon(shapes["square"], size)
		wantError(t, err, want)
		_, err = Disc(0, 0, 0.5, size)
		wantError(t, err, want)
	}
	_, err := Disc(0, 0, -1, 1)
	wantError(t, err, "radius is -1")
	_, err = Disc(1e15, 0, 1, 0.1)
	wantError(t, err, "move the domain")
}

func TestDisc(t *testing.T) {
	for _, radius := range []float64{1e-6, 3} {
		for _, ratio := range []float64{5, 0.7, 0.3, 0.029} {
			centre := Point{100 * radius, -radius}
			m := must(Disc(centre.X, centre.Y, radius, ratio*radius))
			verify(t, m)
			if short := 1 - m.Area()/(math.Pi*radius*radius); short < 0 || short > ratio*ratio/10 || m.Size() > ratio*radius || !m.Convex() {
				t.Errorf("%v lacks %g of the area", m, short)
			}
			for _, e := range must(m.PartEdges("circle")) {
				if r := distance(m.Point(m.Edge(e)[1]), centre); !near(r, radius, 1e-13) {
					t.Fatalf("a boundary point has radius %g", r)
				}
			}
			for i := range m.NumTriangles() {
				if angle := leastAngle(m.Corners(i)); angle < 40 {
					t.Fatalf("%v has an angle of %g°", m, angle)
				}
			}
		}
	}
}

func BenchmarkPolygon(b *testing.B) {
	for b.Loop() {
		b.ReportMetric(float64(must(Polygon(shapes["L"], 0.01)).NumTriangles()), "triangles")
	}
}
