package mesh

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestDoorIsExact(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	square := must(UnitSquare(14).WithRegion("low", func(_, y float64) bool { return y < 0.5 }))
	ends := [][2]float64{{0.4, 0.6}, {0.6, 0.4}, {0, 1}, {0.5 + 1e-7, 0.51}, {1.0/14 + 1e-4, 1.0/14 + 2e-4}}
	for range 20 {
		ends = append(ends, [2]float64{r.Float64(), r.Float64()})
	}
	for _, y := range ends {
		m := must(square.WithDoor("door", Point{1, y[0]}, Point{1, y[1]}))
		verify(t, m)
		wantNote(t, m)
		if m = bisected(m, 1); !near(partLength(m, "door"), math.Abs(y[1]-y[0]), 1e-11) || !near(partLength(m, Everywhere), 4, 1e-14) ||
			!near(regionArea(m, "low"), 0.5, 1e-13) || !near(m.Area(), 1, 1e-14) {
			t.Errorf("the door %v gives %s", y, sizes(m, 1))
		}
	}
	two := must(must(UnitSquare(3).WithDoor("a", Point{0.9, 1}, Point{1, 0.7})).WithDoor("b", Point{1, 0.69}, Point{1, 0.1}))
	if got := sizes(two, 1); got != "1, a 0.4, b 0.59, bottom 1, left 1, right 0.11, top 0.9" {
		t.Error(got)
	}
	wantNote(t, must(must(UnitSquare(14).WithPart("door", door(0.4, 0.6))).WithDoor("door", Point{1, 0.4}, Point{1, 0.6})))
}

func TestDoorOnCurvesAndSlits(t *testing.T) {
	disc := must(Disc(0, 0, 1, 0.3))
	for _, angle := range []float64{0.01, 0.2, 0.21, 1, math.Pi / 2} {
		m := bisected(must(disc.WithDoor("door", polar(1, -angle), polar(1, angle))), 4)
		if got := partLength(m, "door"); !near(got, 2*angle, 2e-4) || m.along(m.parts["door"][0], 0.5).X < 0 {
			t.Errorf("the door of %g has the width %g", 2*angle, got)
		}
	}
	ell := must(must(ReadFile("testdata/lshape-41.msh")).WithDoor("door", Point{0, 0.33}, Point{0.21, 0}))
	if verify(t, ell); !near(partLength(ell, "door"), 0.54, 1e-12) {
		t.Error(sizes(ell, 1))
	}
	slit := must(Domain{Outline: Box(0, 0, 1, 1).Named("wall"), Slits: []Shape{Path(Point{0.2, 0.5}, Point{0.8, 0.5}).Named("up", "down")}}.Mesh(0.2))
	if got := sizes(must(slit.WithDoor("door", Point{0.71, 0.5}, Point{0.33, 0.5})), 1); got != "1, door 0.38, down 0.22, up 0.6, wall 4" {
		t.Error(got)
	}
	for want, ends := range map[string][2]Point{
		"nearest point is (1, 0.3)": {{0.9, 0.3}, {1, 0.4}},
		"no width":                  {{1, 0.3}, {1, 0.3}},
		"no piece of the boundary":  {{1, 0.3}, {0.4, 0.5}},
		"finite":                    {{1, 0.3}, {math.NaN(), 0}},
	} {
		_, err := slit.WithDoor("door", ends[0], ends[1])
		wantError(t, err, want)
	}
}
