package sparse

import (
	"math"
	"math/rand/v2"
	"testing"
)

func (s *Symbolic) entries() float64 { return float64(s.Entries()) }

func (s *Symbolic) firstSeparator() int {
	fronts := s.stages[len(s.stages)-1][0].fronts
	return int(fronts[len(fronts)-1].pivots)
}

// A cut along the diagonals, across a corner, can be shorter still.
func TestFirstCutOfAGridIsAsShortAsAGridLine(t *testing.T) {
	for _, cells := range [][2]int{{16, 16}, {33, 33}, {100, 37}, {5, 2000}, {5000, 1}} {
		if got, want := analyze(t, grid(cells[0], cells[1], nil).pattern()).firstSeparator(), min(cells[0], cells[1]); got > want {
			t.Errorf("%v cells: %d nodes in the first separator, want at most %d", cells, got, want)
		}
	}
}

// halvedGrid counts the entries of the factors when a grid of nx×ny cells is
// halved along grid lines down to single cells. The flags say which sides are shared.
func halvedGrid(nx, ny int, left, right, bottom, top uint8) int {
	q := ny*int(left+right) + nx*int(bottom+top)
	if nx < ny {
		return halvedGrid(ny, nx, bottom, top, left, right)
	}
	if nx == 1 {
		return 5*5 - q*q
	}
	return ny*(ny+2*q) + halvedGrid(nx/2, ny, left, 1, bottom, top) + halvedGrid(nx/2, ny, 1, right, bottom, top)
}

func TestGridFillsNoMoreThanWithGridLines(t *testing.T) {
	if got, want := analyze(t, grid(128, 128, nil).pattern()).entries(), halvedGrid(128, 128, 0, 0, 0, 0); got > float64(want) {
		t.Errorf("%.0f entries, want at most %d", got, want)
	}
}

func TestGeometryHardlyChangesTheFill(t *testing.T) {
	for name, d := range disguises {
		plain := grid(d.nx, d.ny, nil)
		moved := analyze(t, plain.mapped(d.move).pattern())
		if ratio := moved.entries() / analyze(t, plain.pattern()).entries(); ratio > 1.5 {
			t.Errorf("%s: %.2f times the entries of the plain grid", name, ratio)
		}
	}
}

// Two squares are joined by a bridge one cell wide, and the centres lie about
// its place: every straight cut is long, but refining finds the bridge.
func TestRefiningFindsANeck(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 1))
	p := grid(21, 10, nil).keep(func(x, y float64) bool { return math.Floor(x) != 10 || math.Floor(y) == 4 }).pattern()
	for e := range p.Centres {
		p.Centres[e][0] += 3 * r.Float64()
	}
	if got := analyze(t, p).firstSeparator(); got != 1 {
		t.Errorf("%d nodes in the first separator, want 1", got)
	}
}
