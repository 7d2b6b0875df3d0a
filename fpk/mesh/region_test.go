package mesh

import (
	"math"
	"testing"
)

func leftOf(x0 float64) test { return func(x, _ float64) bool { return x < x0 } }

func TestWithRegion(t *testing.T) {
	m := must(must(UnitSquare(4).WithRegion("all", leftOf(2))).WithRegion("clay", leftOf(0.25)))
	wantNote(t, m)
	m = must(must(m.WithPart("wall", leftOf(2))).Join(edgesOf(m, Everywhere)))
	if got := sizes(bisected(m, 3).Refine(), 1); got != "1, wall 4; all 0.75; clay 0.25" {
		t.Error(got)
	}
	cut := must(m.WithRegion("sand", leftOf(0.55)))
	wantNote(t, cut.Refine(), `"sand" cuts through 8 triangles`, "10% of its area", "mesh.Domain")
	wantNote(t, must(cut.WithRegion("all", leftOf(2))))
	wantNote(t, must(cut.WithRegion("sand", leftOf(0.75))))
	_, err := m.WithRegion("none", leftOf(0))
	wantError(t, err, "empty")
	_, err = m.RegionTriangles("Clay")
	wantError(t, err, `"all", "clay"`)
}

func TestRegionsOfAnIntervalAreExact(t *testing.T) {
	for _, unit := range []float64{1e-12, 1, 1e12} {
		m := Interval(0, unit, 10)
		for _, layer := range []struct {
			name string
			end  float64
		}{{"a", 0.52}, {"b", 0.51}, {"c", 0.3}, {"d", 0.01}} {
			m = must(m.WithRegion(layer.name, func(x, y float64) bool { return x < layer.end*unit && y == 0 }))
		}
		verifyInterval(t, m, 0, unit)
		fine := bisected(m, 2).Refine()
		for name, want := range map[string]float64{"a": 0.01, "b": 0.21, "c": 0.29, "d": 0.01} {
			if got := regionArea(fine, name); !near(got, want*unit, 1e-13) || m.NumTriangles() != 24 {
				t.Errorf("%q has the length %g in %v", name, got, m)
			}
		}
		if f := must(m.ByRegion(map[string]float64{"a": 1, Everywhere: 2})); f(0.51001*unit, 9) != 1 || f(0.50999*unit, 0) != 2 || f(0.9*unit, 0) != 2 {
			t.Error("ByRegion misses a thin layer")
		}
		if got := m.RegionAt(0.515*unit, 9) + m.RegionAt(0.53*unit, 0) + m.RegionAt(-unit, 0); got != "ad" {
			t.Error(got)
		}
	}
}

func TestByRegionIsExactBesideEveryEdge(t *testing.T) {
	m := must(Domain{Outline: Circle(0, 0, 1), Regions: []Shape{Box(-2, 0.3, 2, 2).Named("cap"), Circle(0, 0, 0.5).Named("core")}}.Mesh(0.4))
	values := map[string]float64{"cap": 2, "core": 3, Everywhere: 0}
	kappa, fine := must(m.ByRegion(values)), bisected(m, 3)
	for i := range int32(fine.NumTriangles()) {
		for _, p := range []Point{fine.within(i, 0.5, 1e-6), fine.within(i, 1e-6, 0.5), fine.within(i, 0.5, 0.5-1e-6)} {
			if got, name := kappa(p.X, p.Y), fine.regionOf(i); got != values[name] || m.RegionAt(p.X, p.Y) != name {
				t.Fatalf("at %v in %q the value is %g", p, name, got)
			}
		}
	}
	if kappa(0, 50) != 2 || !math.IsNaN(kappa(math.NaN(), 0)) {
		t.Errorf("far away the value is %g", kappa(0, 50))
	}
	_, err := m.ByRegion(map[string]float64{"cap": 1, "core": 1})
	wantError(t, err, "no value", "in no region")
	_, err = m.ByRegion(map[string]float64{"circle": 1})
	wantError(t, err, "part of its boundary")
	_, err = m.ByRegion(map[string]float64{Everywhere: math.NaN()})
	wantError(t, err, "finite")
}

func TestOverlappingRegions(t *testing.T) {
	m := Rectangle(0, 0, 2, 1, 2, 1)
	m.regions = sets{"all": {0, 1, 2, 3}, "west": {0, 1}, "middle": {0, 3}}
	if f := must(m.ByRegion(map[string]float64{"all": 1, "west": 2})); f(0.5, 0.1) != 2 || f(1.5, 0.1) != 1 || m.RegionAt(0.1, 0.5) != "west" {
		t.Error("the inner region does not hold")
	}
	_, err := m.ByRegion(map[string]float64{"all": 1, "west": 2, "middle": 3})
	wantError(t, err, `"middle" and "west" overlap`)
}

func BenchmarkByRegion(b *testing.B) {
	m := must(Domain{Outline: Box(0, 0, 1, 1), Regions: []Shape{Circle(0.5, 0.5, 0.3)}}.Mesh(0.01))
	kappa := must(m.ByRegion(map[string]float64{"region 0": 2, Everywhere: 1}))
	for i := 0.0; b.Loop(); i++ {
		kappa(math.Mod(i*1e-5, 1), math.Mod(i*1e-3, 1))
	}
}
