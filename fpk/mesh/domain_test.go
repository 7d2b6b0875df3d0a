package mesh

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func regionArea(m *Mesh, name string) (area float64) {
	for _, t := range must(m.RegionTriangles(name)) {
		c := m.Corners(t)
		area += cross(c[0], c[1], c[2]) / 2
	}
	return area
}

// sizes lists the area, the parts' lengths and the regions' areas.
func sizes(m *Mesh, unit float64) string {
	s := fmt.Sprintf("%.6g", m.Area()/unit/unit)
	for _, name := range m.Parts() {
		s += fmt.Sprintf(", %s %.6g", name, partLength(m, name)/unit)
	}
	for _, name := range m.Regions() {
		s += fmt.Sprintf("; %s %.6g", name, regionArea(m, name)/unit/unit)
	}
	return s
}

func bisected(m *Mesh, cuts int) *Mesh {
	fine, _, err := m.Bisect(slices.Repeat([]int{cuts}, m.NumTriangles()))
	return must(fine, err)
}

func TestDomain(t *testing.T) {
	for where, place := range placements {
		path := func(xy ...float64) (s Shape) {
			for i := 0; i < len(xy); i += 2 {
				s.corners = append(s.corners, place(Point{xy[i], xy[i+1]}))
			}
			return s
		}
		box := func(x0, y0, x1, y1 float64) Shape { return path(x0, y0, x1, y0, x1, y1, x0, y1) }
		unit, o := distance(place(Point{}), place(Point{1, 0})), place(Point{1, 0.5})
		wall := box(0, 0, 2, 1).Named("wall")
		for want, d := range map[string]Domain{
			"1.875, hole 0 1.5, side 0 2, side 1 1, side 2 2, side 3 1": {Outline: box(0, 0, 2, 1), Holes: []Shape{box(0.5, 0.25, 1, 0.5)}},
			"1.68, in 1.6, out 0.8, wall 5.2": {Outline: wall, Holes: []Shape{
				box(0.2, 0.2, 0.6, 0.4).Named("in"), box(0.2, 0.3, 0.6, 0.6).Named("in"), box(1.6, -1, 3, 0.4).Named("out")}},
			"2, a 0.5, b 0.5, slit 1 2, wall 6": {Outline: wall, Slits: []Shape{path(1, -1, 1, 0.5).Named("a", "b"), path(0.5, 0.25, 1.5, 0.25)}},
			"2, wall 6; clay 0.5; sand 1.5": {Outline: wall, Lines: []Shape{path(0, 0, 2, 1)}, Regions: []Shape{
				wall.Named("sand"), box(-9, 0.1+0.2, 9, 0.4).Named("clay"), box(0, 0.15, 2, 0.3).Named("clay")}},
			"2, wall 6; region 0 0.141372; region 1 1": {Outline: wall, Regions: []Shape{Circle(o.X, o.Y, 0.3*unit), box(1, 0, 2, 1)}},
		} {
			m, err := d.Mesh(0.2 * unit)
			if err != nil {
				t.Fatal(where, ": ", want, ": ", err)
			}
			if len(d.Slits) == 0 {
				verify(t, m)
			}
			for _, m := range []*Mesh{m, bisected(m.Refine(), 1)} {
				if got := sizes(m, unit); got != want || m.Size() > 0.2*unit || len(m.Notes()) > 0 || m.Convex() != (d.Regions != nil) {
					t.Errorf("%s: %v has %s, want %s", where, m, got, want)
				}
			}
			for i := 0; d.Lines == nil && i < m.NumTriangles(); i++ {
				if angle := leastAngle(m.Corners(i)); angle < 27.9 {
					t.Fatalf("%s: %s: there is an angle of %g°", where, want, angle)
				}
			}
		}
	}
}

func TestSlitHasTwoFaces(t *testing.T) {
	m := must(Domain{Outline: Box(0, 0, 1, 1), Slits: []Shape{Path(Point{0.5, 0}, Point{0.5, 0.6}).Named("west", "east")}}.Mesh(0.2))
	for name, side := range map[string]float64{"west": -1, "east": 1} {
		for _, e := range must(m.PartEdges(name)) {
			if beside := m.EdgeTriangles(e); beside[1] >= 0 || (m.middle(int32(beside[0])).X-0.5)*side <= 0 {
				t.Errorf("an edge of %q has the triangles %v", name, beside)
			}
		}
	}
	if euler := m.NumPoints() - m.NumEdges() + m.NumTriangles(); euler != 1 || m.Convex() {
		t.Errorf("%v has the Euler characteristic %d", m, euler)
	}
	_, err := m.Join(edgesOf(m, "west", "east"))
	wantError(t, err, "across the domain")
}

func TestCirclesGrowRounder(t *testing.T) {
	m := must(Domain{Outline: Circle(0, 0, 2), Holes: []Shape{Circle(0.5, 0, 0.5)}, Regions: []Shape{Box(-3, 0, 3, 3).Named("upper")}}.Mesh(1))
	want := math.Pi * (4 - 0.25)
	for range 2 {
		fine := bisected(m, 2)
		if ratio := (m.Area() - want) / (fine.Area() - want); math.Abs(ratio-4) > 0.05 || !near(regionArea(fine, "upper"), want/2, 2e-3) {
			t.Errorf("the error in the area of %v falls %g times", m, ratio)
		}
		m = fine
	}
	verify(t, m)
	wantFound(t, m, polar(2, 1), 1e-3)
	wantOutside(t, m, Point{0.5, 0.49})
	if !slices.Equal(m.CurvedEdges(), must(m.PartEdges(Everywhere))) || m.Refine().Curved() {
		t.Errorf("%v has %d curved edges", m, len(m.CurvedEdges()))
	}
}

func TestCirclesMayTouch(t *testing.T) {
	for _, r := range []float64{0.2, 0.5, 0.9} {
		inner := []Shape{Circle(1-r, 0, r)}
		for _, d := range []Domain{{Outline: Circle(0, 0, 1), Holes: inner}, {Outline: Circle(0, 0, 1), Regions: inner}, {Outline: Box(-1, -1, 1, 1), Holes: inner, Periodic: true}} {
			if m, err := d.Mesh(0.3); err != nil {
				t.Error(err)
			} else if bisected(m, 2); m.NumTriangles() > 6000 || len(m.Notes()) > 0 {
				t.Error(m)
			}
		}
	}
}

func TestPeriodicDomain(t *testing.T) {
	cell := Domain{Outline: Box(0, 0, 1, 1), Holes: []Shape{Circle(0.08, 0.4, 0.06)}, Regions: []Shape{Box(0.5, 0.33, 2, 0.77)}}
	for _, corner := range shapes["square"] {
		cell.Holes = append(cell.Holes, Circle(corner.X, corner.Y, 0.2))
	}
	sides, m := []string{"left", "right", "bottom", "top"}, must(cell.Mesh(0.2))
	_, err := m.Join(edgesOf(m, sides...))
	wantError(t, err, `"left"`, "Periodic set")
	cell.Periodic = true
	staysJoined(t, bisected(must(cell.Mesh(0.2)), 1), sides, Point{1, 0}, Point{0, 1})
	sheared := Domain{Outline: Path(Point{0, 0}, Point{0.3, 0}, Point{1, 0}, Point{3, 1}, Point{2, 1}), Periodic: true}
	staysJoined(t, must(sheared.Mesh(0.3)), []string{Everywhere}, Point{1, 0}, Point{2, 1})
}

// randomDomain has shapes that cross anyhow. On a grid they also touch and overlap.
func randomDomain(r *rand.Rand, onGrid bool) Domain {
	number := func() float64 {
		if onGrid {
			return float64(r.IntN(11)) / 10
		}
		return r.Float64()
	}
	point := func() Point { return Point{number(), number()} }
	closed := func(most float64) Shape {
		switch p, size := point(), 0.1+number()*most; r.IntN(3) {
		case 0:
			return Circle(p.X, p.Y, size)
		case 1:
			return Box(p.X-size, p.Y-0.1, p.X+0.1, p.Y+size)
		default:
			return Path(p, Point{p.X + size, p.Y - number()}, Point{p.X + number(), p.Y + size})
		}
	}
	d := Domain{Outline: Box(0, 0, 1, 1), Periodic: r.IntN(2) == 0, Holes: []Shape{closed(0), closed(0.1)}, Regions: []Shape{closed(1), closed(0)}}
	if !d.Periodic && r.IntN(2) == 0 {
		d.Outline = Circle(0.5, 0.5, 0.5)
	}
	if r.IntN(2) == 0 {
		d.Slits = []Shape{Path(point(), point(), point())}
	}
	d.Lines = []Shape{Path(point(), point().plus(Point{0, 1.1}))}
	return d
}

func TestRandomDomains(t *testing.T) {
	const tries = 100
	made := 0
	for seed := range uint64(tries) {
		r := rand.New(rand.NewPCG(seed, 9))
		d := randomDomain(r, seed%2 == 0)
		size := 0.08 + r.Float64()/3
		m, err := d.Mesh(size)
		if err != nil {
			wantError(t, err, "move it") // a shape has missed the domain
			continue
		}
		if made++; m.Size() > size || m.NumTriangles() > 50_000 || len(m.Notes()) > 0 {
			t.Errorf("seed %d: %v", seed, m)
		}
		figures := must(d.figures())
		for range 200 {
			p, region := Point{r.Float64(), r.Float64()}, ""
			inside := figures[0].holds(p)
			if slices.ContainsFunc(figures, func(f *figure) bool { return f.circle != nil && f.strokes[0].distance(p) < 0.006*f.circle.radius }) {
				continue
			}
			for _, f := range figures {
				if inside = inside && !(f.role == asHole && f.holds(p)); f.role == asRegion && f.holds(p) {
					region = f.name(0)
				}
			}
			if _, found := m.Locate(p.X, p.Y); found != inside || inside && m.RegionAt(p.X, p.Y) != region {
				t.Fatalf("seed %d: %v is found: %v, in %q", seed, p, found, m.RegionAt(p.X, p.Y))
			}
		}
		if sides := []string{"left", "right"}; d.Periodic && partLength(m, "left")+partLength(m, "right") > 2-1e-9 {
			wantJoined(t, must(m.Join(edgesOf(m, sides...))), sides, Point{1, 0})
		}
		if _, _, err := m.Bisect(slices.Repeat([]int{2}, m.NumTriangles())); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
	if made < tries/2 {
		t.Errorf("only %d domains were meshed", made)
	}
}

func TestDomainRefuses(t *testing.T) {
	square, line := Box(0, 0, 1, 1), Path(Point{0, 0.5}, Point{1, 0.5})
	for want, d := range map[string]Domain{
		"the outline: it is empty":           {},
		"x0 < x1":                            {Outline: Box(0, 1, 0, 1)},
		"one for each of its 4 sides":        {Outline: square.Named("a", "b")},
		`cannot be called "*"`:               {Outline: square.Named(Everywhere)},
		"no two sides":                       {Outline: Circle(0, 0, 1), Periodic: true},
		"hole 0: the radius is NaN":          {Outline: square, Holes: []Shape{Circle(0, 0, math.NaN())}},
		`hole 0 ("far") has no piece inside`: {Outline: square, Holes: []Shape{Box(1, 0, 2, 1).Named("far")}},
		"hole 0 is too small":                {Outline: square, Holes: []Shape{Circle(0.5, 0.5, 1e-12)}},
		"nothing is left":                    {Outline: square, Holes: []Shape{square}},
		"slit 0 has no piece inside":         {Outline: square, Slits: []Shape{Path(Point{0, 0}, Point{1, 0})}},
		"slit 0: it needs at least 2":        {Outline: square, Slits: []Shape{Path(Point{0, 0})}},
		"region 0: a polygon needs":          {Outline: square, Regions: []Shape{line}},
		"region 0: sides 1 and 3 cross":      {Outline: square, Regions: []Shape{Path(Point{0, 0}, Point{1, 0}, Point{0, 1}, Point{1, 1})}},
		"region 0 is empty":                  {Outline: square, Regions: []Shape{Circle(0.5, 0.5, 0.1), square}},
		"a line has no name":                 {Outline: square, Lines: []Shape{line.Named("fault")}},
	} {
		_, err := d.Mesh(0.5)
		wantError(t, err, want)
	}
	_, err := Domain{Outline: square}.Mesh(1e-6)
	wantError(t, err, "limit")
}
