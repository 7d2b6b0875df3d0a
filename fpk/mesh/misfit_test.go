package mesh

import (
	"math"
	"strings"
	"testing"
)

type test = func(x, y float64) bool

func door(from, to float64) test {
	return func(x, y float64) bool { return x > 0.999 && y > from && y < to }
}

func either(a, b test) test { return func(x, y float64) bool { return a(x, y) || b(x, y) } }

// wantNote checks for one note with all the words, or for none if there are none.
func wantNote(t *testing.T, m *Mesh, words ...string) {
	t.Helper()
	notes := m.Notes()
	if len(notes) != min(len(words), 1) {
		t.Errorf("the notes are %q, want %q", notes, words)
		return
	}
	for _, w := range words {
		if !strings.Contains(notes[0], w) || !strings.Contains(m.String(), w) {
			t.Errorf("the note %q lacks %q", notes[0], w)
		}
	}
}

func TestPartOfAnotherWidthIsNoted(t *testing.T) {
	named := func(m *Mesh, in test) *Mesh { return must(m.WithPart("door", in)) }
	narrow := named(UnitSquare(14), func(x, y float64) bool { return x == 1 && math.Abs(y-0.5) < 0.1 })
	for _, m := range []*Mesh{narrow, narrow.Refine()} {
		wantNote(t, m, `"door" is 0.143 wide where 0.2 was`, "(1, 0.4) and (1, 0.6)", "Polygon", "15 × 15 cells")
	}
	wantNote(t, named(UnitSquare(15), door(0.4, 0.6)))
	wantNote(t, named(must(Polygon([]Point{{0, 0}, {1, 0}, {1, 0.4}, {1, 0.6}, {1, 1}, {0, 1}}, 0.07)), door(0.4, 0.6)))
	wantNote(t, named(Rectangle(0, 0, 1, 2, 3, 7), door(0.5, 1.1)), "0.571 wide where 0.6 was", "3 × 20 cells")
	wantNote(t, named(UnitSquare(10), door(0.43, 0.63)), "0.2 wide where 0.2 was", "0.03 of it was not asked for")
	wantNote(t, named(UnitSquare(10), door(0.4, 0.605)), "0.2 wide where 0.205 was")
	wantNote(t, named(UnitSquare(4), func(x, _ float64) bool { return x > 0.9 }), "1 wide where 1.2 was")
	wantNote(t, named(UnitSquare(10), either(door(0.1, 0.3), door(0.71, 0.74))), "0.2 wide where 0.23 was", "(1, 0.725) is missed altogether")
	wantNote(t, named(UnitSquare(10), either(door(0.71, 0.72), func(x, _ float64) bool { return x == 0 })), "(1, 0.715) is missed altogether")
	// On 12 sides of length 2 sin 15°, the test holds for 1/4 of the next two.
	wantNote(t, named(must(Disc(0, 0, 1, 1)), func(_, y float64) bool { return y > 0.75*math.Sqrt(0.75)+0.125 }), "1.04 wide where 1.29 was")
}

func TestSlackIsNotNoted(t *testing.T) {
	beyond := func(least float64) test { return func(x, _ float64) bool { return x > least } }
	ell := must(Polygon([]Point{{0, 0}, {1, 0}, {1, 0.5}, {0.5, 0.5}, {0.5, 1}, {0, 1}}, 0.13))
	for _, c := range []struct {
		m  *Mesh
		in test
	}{
		{UnitSquare(1), beyond(0.99)},
		{UnitSquare(14), beyond(0.999)},
		{UnitSquare(20), beyond(0.99)},
		{UnitSquare(64), beyond(0.99)},
		{Rectangle(0, 0, 1, 0.01, 20, 2), beyond(0.99)},
		{Rectangle(0, 0, 10, 0.02, 100, 1), beyond(9.999)},
		{Rectangle(0, 0, 1, 100, 4, 50), beyond(0.99)},
		{UnitSquare(20), func(x, y float64) bool { return x > 0.99 && math.Abs(y-0.5) < 0.05 }},
		{UnitSquare(20), func(x, y float64) bool { return x > 0.99 && y < 0.3 }},
		{UnitSquare(20), func(_, y float64) bool { return y < 0.3 }},
		{UnitSquare(20), door(0.449, 0.551)},
		{ell, func(_, y float64) bool { return math.Abs(y-0.5) < 0.001 }},
		{must(New([]Point{{0, 0}, {0.9, 0.1}, {0.3, 0.7}}, [][3]int{{0, 1, 2}})), func(x, y float64) bool { return x+y == 1 }},
		{must(Disc(0, 0, 1, 0.2)), func(_, y float64) bool { return y > 0 }},
	} {
		wantNote(t, must(c.m.WithPart("exit", c.in)))
	}
}

func TestNotesFollowLaterParts(t *testing.T) {
	first := must(UnitSquare(14).WithPart("door", door(0.4, 0.6)))
	bisected, _, err := first.Bisect(append(make([]int, first.NumTriangles()-1), 3))
	for _, m := range []*Mesh{first, first.Refine().Refine(), must(bisected, err)} {
		wantNote(t, must(m.WithPart("wall", door(0, 1))))
		wantNote(t, must(m.WithPart("door", door(0, 1))))
		wantNote(t, must(m.WithPart("door", door(0.5, 1))), "0.571 wide where 0.6 was", "at (1, 0.4):")
		wantNote(t, must(m.WithPart("wall", door(0.5, 1))), "0.0714 wide where 0.1 was", "at (1, 0.4):")
		wantNote(t, must(m.WithPart("far", func(x, _ float64) bool { return x == 0 })), "0.143 wide where 0.2 was", "(1, 0.4) and (1, 0.6)")
	}
	wantNote(t, first, "0.143 wide")
	lower := must(UnitSquare(10).WithPart("door", door(0.2, 0.47)))
	wantNote(t, lower, "0.3 wide where 0.27 was")
	wantNote(t, must(lower.WithPart("door", door(0.47, 0.8))))
}
