package mesh

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// verifyInterval checks the layout that the solver relies on.
func verifyInterval(t *testing.T, m *Mesh, a, b float64) {
	t.Helper()
	x, longest := a, 0.0
	for i := 0; i < m.NumTriangles(); i += 2 {
		next := m.Corners(i)[1].X
		if m.Corners(i) != [3]Point{{x, 0}, {next, 0}, {next, 1}} || m.Corners(i+1) != [3]Point{{x, 0}, {next, 1}, {x, 1}} || next <= x {
			t.Fatalf("cell %d is %v and %v", i/2, m.Corners(i), m.Corners(i+1))
		}
		if found, _ := m.Locate((x+next)/2, math.NaN()); found != i {
			t.Fatalf("the middle of cell %d is in triangle %d", i/2, found)
		}
		x, longest = next, max(longest, next-x)
	}
	left, right := must(m.PartEdges("left")), must(m.PartEdges("right"))
	if x != b || m.Area() != b-a || m.Size() != longest || m.Dimension() != 1 || !m.Convex() || !slices.Equal(must(m.PartEdges(Everywhere)), slices.Concat(left, right)) ||
		m.along(int32(left[0]), 0.5) != (Point{a, 0.5}) || m.along(int32(right[0]), 0.5) != (Point{b, 0.5}) {
		t.Errorf("%v has the ends %v and %v", m, left, right)
	}
	for x, want := range map[float64]bool{a: true, b: true, a - 1e-9*(b-a): false, b + 1e-9*(b-a): false} {
		if _, ok := m.Locate(x, 7); ok != want {
			t.Errorf("%v: Locate(%g) is %v", m, x, ok)
		}
	}
}

func TestIntervalOfAnyLength(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, unit := range []float64{1e-15, 1, 1e15} {
		for _, n := range []int{1, 7} {
			m := Interval(-unit, 2*unit, n)
			verifyInterval(t, m, -unit, 2*unit)
			if m = must(m.Refine().Join(must(m.Refine().PartEdges(Everywhere)))); m.NumTriangles() != 4*n {
				t.Errorf("Refine gave %v", m)
			}
			for range 4 {
				cuts := make([]int, m.NumTriangles())
				chosen := r.IntN(len(cuts))
				cuts[chosen] = 3
				fine, parents, err := m.Bisect(cuts)
				if err != nil {
					t.Fatal(err)
				}
				verifyInterval(t, fine, -unit, 2*unit)
				cells := len(fine.knots) - 1
				for i := range cells {
					j := (i + 1) % cells
					old, _ := m.Locate((fine.knots[i]+fine.knots[i+1])/2, 0)
					if ratio := (fine.knots[i+1] - fine.knots[i]) / (fine.knots[j+1] - fine.knots[j]); max(ratio, 1/ratio) > 2.01 || parents[2*i]/2 != old/2 {
						t.Fatalf("cell %d is %g times the next and has the parent %d in cell %d", i, ratio, parents[2*i], old/2)
					}
				}
				if pieces := slices.Index(parents, chosen|1) - slices.Index(parents, chosen&^1); pieces < 8 || !slices.IsSorted(parents) || fine.Twin(int(fine.boundary[0])) != int(fine.boundary[1]) {
					t.Fatalf("triangle %d has %d pieces in %v", chosen, pieces, parents)
				}
				m = fine
			}
		}
	}
}

func TestIntervalSpeaksOfOneDimension(t *testing.T) {
	m := must(Interval(0, 2, 4).WithPart("outlet", func(x, y float64) bool { return x > 1 && y == 0 }))
	if got := m.String(); got != `mesh of 4 cells in [0, 2], h = 0.5, boundary parts "left", "outlet"` || m.Snap(1, 9) != (Point{1, 0.5}) || UnitSquare(1).Dimension() != 2 {
		t.Error(got)
	}
	_, err := m.WithPart("middle", func(x, y float64) bool { return x == 1 })
	wantError(t, err, "both ends")
	_, err = m.Join(must(m.PartEdges("outlet")))
	wantError(t, err, `"outlet"`, "the other")
	wantError(t, panicOf(func() { Interval(1, 0, 3) }), "a < b")
	wantError(t, panicOf(func() { Interval(0, 1, 0) }), "at least 1")
	wantError(t, panicOf(func() { Interval(0, math.NaN(), 1) }), "finite")
	wantError(t, panicOf(func() { Interval(1, 1+1e-13, 100) }), "rounding")
	_, _, err = Interval(1, 1+1e-12, 1).Bisect([]int{0, 10})
	wantError(t, err, "rounding")
	_, _, err = m.Bisect([]int{math.MaxInt, 0, 0, 0, 0, 0, 0, 0})
	wantError(t, err, "limit")
}
