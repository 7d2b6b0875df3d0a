package sparse

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
)

func (s *Symbolic) entries() float64 { return float64(s.squares + 2*s.panels) }

// A cut along the diagonals, across a corner, can be shorter still.
func TestFirstCutOfAGridIsAsShortAsAGridLine(t *testing.T) {
	for _, cells := range [][2]int{{16, 16}, {33, 33}, {100, 37}, {5, 2000}, {5000, 1}} {
		root := analyze(t, grid(cells[0], cells[1], nil).pattern()).root
		if got, want := len(root.pivots), min(cells[0], cells[1]); got > want {
			t.Errorf("%v cells: %d nodes in the first separator, want at most %d", cells, got, want)
		}
	}
}

// halvedGrid counts the entries of the factors when a grid of nx×ny cells is
// halved along grid lines down to 2×2 cells. The flags say which sides are shared.
func halvedGrid(nx, ny int, left, right, bottom, top uint8) int {
	q := ny*int(left+right) + nx*int(bottom+top)
	if nx < ny {
		return halvedGrid(ny, nx, bottom, top, left, right)
	}
	if nx == 2 {
		return 16*16 - q*q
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
	if got := len(analyze(t, p).root.pivots); got != 1 {
		t.Errorf("%d nodes in the first separator, want 1", got)
	}
}

func TestBytesIsWhatFactorAllocates(t *testing.T) {
	s := randomSystem(rand.New(rand.NewPCG(9, 1)), grid(128, 128, nil).pattern(), 2)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	symbolic := analyze(t, s.Pattern)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if _, err := symbolic.Factor(t.Context(), 2, s.element); err != nil {
		t.Fatal(err)
	}
	runtime.ReadMemStats(&after)
	if ratio := float64(after.TotalAlloc-before.TotalAlloc) / float64(symbolic.Bytes(2)); ratio < 0.9 || ratio > 1.1 {
		t.Errorf("Factor allocated %.2f times the estimate", ratio)
	}
}
