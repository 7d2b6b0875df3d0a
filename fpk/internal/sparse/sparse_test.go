package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// system is a sum of element matrices that a test can multiply by.
type system struct {
	Pattern
	block  int
	values []float64
}

// randomSystem has unsymmetric elements with a positive definite symmetric part.
func randomSystem(r *rand.Rand, p Pattern, block int) system {
	n := 3 * block
	s := system{p, block, make([]float64, n*n*len(p.Elements))}
	for i := range s.values {
		s.values[i] = 2*r.Float64() - 1
		if i%(n*n)%(n+1) == 0 {
			s.values[i] += float64(n)
		}
	}
	return s
}

// each visits every entry of every element, with its equation as the row and its unknown as the column.
func (s system) each(visit func(e, row, column int, v *float64)) {
	n := 3 * s.block
	for e, nodes := range s.Elements {
		global := func(i int) int { return int(nodes[i/s.block])*s.block + i%s.block }
		for i := range n * n {
			visit(e, global(i%n), global(i/n), &s.values[e*n*n+i])
		}
	}
}

type analysis struct {
	*Symbolic
	Layout
}

// sides returns vectors that Solve must clear before it uses them.
func (a analysis) sides(block, count int) (xs [][]float64) {
	for range count {
		xs = append(xs, slices.Repeat([]float64{math.NaN()}, block*a.Symbolic.Slots))
	}
	return xs
}

func (a analysis) work(block int) []float64 {
	return slices.Repeat([]float64{math.NaN()}, a.Room(block))
}

// elements gives Factor the matrices, and tells asked of each.
func (s system) elements(a analysis, asked func(e int)) func(part int) func() []float64 {
	return func(part int) func() []float64 {
		i := a.Parts[part].Lo - 1
		return func() []float64 {
			i++
			asked(int(a.Elements[i]))
			return s.values[int(a.Elements[i])*9*s.block*s.block%len(s.values):]
		}
	}
}

func (s system) factor(t *testing.T) (analysis, *LU, error) {
	a := analyze(t, s.Pattern)
	lu, err := a.Factor(t.Context(), s.block, a.work(s.block), s.elements(a, func(int) {}))
	return a, lu, err
}

// slots visits the slot of each node of each element of a part.
func (s system) slots(a analysis, part int, visit func(e, node, slot int)) {
	for i := a.Parts[part].Lo; i < a.Parts[part].Hi; i++ {
		for k, node := range s.Elements[a.Elements[i]] {
			visit(int(a.Elements[i]), int(node), int(a.Layout.Slots[i][k]))
		}
	}
}

// solve overwrites the sides, each node of which the last of its elements brings and takes.
func (s system) solve(a analysis, lu *LU, xs [][]float64) {
	last, sides, b := make([]int, s.Nodes), a.sides(s.block, len(xs)), s.block
	for e, nodes := range s.Elements {
		for _, node := range nodes {
			last[node] = e
		}
	}
	move := func(back bool) func(int) {
		return func(part int) {
			s.slots(a, part, func(e, node, slot int) {
				for j := 0; j < len(xs) && last[node] == e; j++ {
					if x, side := xs[j][b*node:][:b], sides[j][b*slot:][:b]; back {
						copy(x, side)
					} else {
						copy(side, x)
					}
				}
			})
		}
	}
	lu.Solve(sides, move(false), move(true))
}

func TestAssembleSumsOverTheParts(t *testing.T) {
	s := system{Pattern: rough(rand.New(rand.NewPCG(1, 4)), 50, 50, 0).pattern()}
	a := analyze(t, s.Pattern)
	x := slices.Repeat([]float64{7}, a.Symbolic.Slots)
	a.Assemble(1, [][]float64{x}, func(part int) { s.slots(a, part, func(_, _, slot int) { x[slot]++ }) })
	counts := map[float64]int{}
	for _, v := range x {
		counts[v]++
	}
	if len(a.Parts) < 4 || counts[1] != 200 || counts[2] != s.Nodes-200 || counts[0] != a.Symbolic.Slots-s.Nodes {
		t.Errorf("%d parts: the slots have so many elements so often: %v", len(a.Parts), counts)
	}
}

// check solves for groups of so many right-hand sides, and requires of each
// equation a residual that is at rounding level for the size of its own row.
func (s system) check(t *testing.T, r *rand.Rand, groups ...int) [][]float64 {
	t.Helper()
	a, lu, err := s.factor(t)
	if err != nil {
		t.Fatal(err)
	}
	n := s.Nodes * s.block
	sizes := make([]float64, n)
	s.each(func(_, row, _ int, v *float64) { sizes[row] += math.Abs(*v) })
	var xs, residuals [][]float64
	for _, sides := range groups {
		for range sides {
			b := make([]float64, n)
			for i := range b {
				b[i] = sizes[i] * r.NormFloat64()
			}
			xs, residuals = append(xs, b), append(residuals, slices.Clone(b))
		}
		s.solve(a, lu, xs[len(xs)-sides:])
	}
	for j, x := range xs {
		s.each(func(_, row, column int, v *float64) { residuals[j][row] -= *v * x[column] })
		largest := 0.0
		for _, v := range x {
			largest = max(largest, math.Abs(v))
		}
		for i, v := range residuals[j] {
			if !(math.Abs(v) <= 1e-13*sizes[i]*largest) {
				t.Fatalf("%d elements, block %d, side %d of %d: residual %g in row %d of size %g, solution of size %g",
					len(s.Elements), s.block, j, len(xs), v, i, sizes[i], largest)
			}
		}
	}
	return xs
}

func TestSolvesRandomSystems(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	count := 150
	if testing.Short() {
		count = 42
	}
	for i := range count {
		p := rough(r, 1+r.IntN(1+i/3), 1+r.IntN(1+i/3), []float64{0, 0, 0.1, 0.6}[i%4]).pattern()
		randomSystem(r, p, 1+i%3).check(t, r, []int{1, 1, 2, 5, 1, 13, 1}[i%7])
	}
	randomSystem(r, grid(9, 9, nil).pattern(), 2).check(t, r, 49)
	randomSystem(r, Pattern{}, 2).check(t, r, 1)
}

// Any pairing of nodes is a valid pattern, even one that no mesh has.
func TestSolvesOnRandomGraphs(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for _, n := range []int{2, 10, 100, 100, 100, 700} {
		p := Pattern{Elements: make([][3]int32, n), Centres: make([][2]float64, n)}
		for ends := r.Perm(3 * n); len(ends) > 0; ends = ends[2:] {
			a, b := ends[0], ends[1]
			p.Elements[a/3][a%3] = int32(p.Nodes)
			if a/3 == b/3 {
				p.Nodes++
			}
			p.Elements[b/3][b%3] = int32(p.Nodes)
			p.Nodes++
		}
		randomSystem(r, p, 1).check(t, r, 1)
	}
}

func TestHardValues(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	p := rough(r, 30, 30, 0).pattern()
	// laplacian annihilates constants but for the shift.
	laplacian := func(s system, shift float64) {
		s.each(func(_, row, column int, v *float64) {
			if *v = -1; row == column {
				*v = 5 + shift
			}
		})
	}
	for name, spoil := range map[string]func(s system){
		"zero diagonal": func(s system) { // each node's two equations change places
			for pair := range slices.Chunk(s.values, 2) {
				slices.Reverse(pair)
			}
			s.each(func(_, row, column int, v *float64) {
				if row == column {
					*v = 0
				}
			})
		},
		"rows of any scale": func(s system) {
			s.each(func(_, row, _ int, v *float64) { *v *= math.Pow(10, float64(row*37%201-100)) })
		},
		"tiny": func(s system) { s.each(func(_, _, _ int, v *float64) { *v *= 1e-200 }) },
		"huge": func(s system) { s.each(func(_, _, _ int, v *float64) { *v *= 1e200 }) },
		"jump and identity rows": func(s system) {
			laplacian(s, 0)
			s.each(func(e, row, column int, v *float64) {
				if c := s.Centres[e]; math.Hypot(c[0]-11, c[1]-14) < 6 {
					*v *= 1e6
				}
				if row%97 == 0 {
					*v = float64(bit(row == column))
				}
			})
		},
		"nearly singular": func(s system) { laplacian(s, 1e-12) },
	} {
		t.Run(name, func(t *testing.T) {
			s := randomSystem(r, p, 2)
			spoil(s)
			s.check(t, r, 1, 3, 1)
		})
	}
}

func TestSingularAndNonFiniteAreErrors(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 1))
	p := grid(7, 7, nil).pattern()
	for i := range 200 {
		s := randomSystem(r, p, 1+i%3)
		unknown := r.IntN(s.Nodes * s.block)
		switch i % 4 {
		case 0, 1:
			s.each(func(_, row, column int, v *float64) {
				if [2]int{row, column}[i%4] == unknown {
					*v = 0
				}
			})
		case 2:
			s.values[r.IntN(len(s.values))] = math.NaN()
		case 3:
			s.values[r.IntN(len(s.values))] = math.Inf(1)
		}
		if _, _, err := s.factor(t); !errors.Is(err, ErrSingular) {
			t.Fatalf("case %d: got %v", i, err)
		}
	}
}

func TestBadPatterns(t *testing.T) {
	centres := make([][2]float64, 3)
	for want, p := range map[string]Pattern{
		"0 centres":     {3, [][3]int32{{0, 1, 2}}, nil},
		"cannot have":   {4, [][3]int32{{0, 1, 2}}, centres[:1]},
		"has node 3":    {3, [][3]int32{{0, 1, 3}}, centres[:1]},
		"twice in one":  {2, [][3]int32{{0, 1, 1}}, centres[:1]},
		"more than two": {7, [][3]int32{{0, 1, 2}, {0, 3, 4}, {0, 5, 6}}, centres},
		"in no element": {6, [][3]int32{{0, 1, 2}, {0, 3, 4}}, centres[:2]},
		"has centre":    {3, [][3]int32{{0, 1, 2}}, [][2]float64{{0, math.NaN()}}},
	} {
		if _, _, err := Analyze(t.Context(), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, _, err := (system{Pattern: grid(1, 1, nil).pattern(), block: 4}).factor(t); err == nil {
		t.Error("block size 4 was accepted")
	}
}

func TestSameBitsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first [][]float64
	p := rough(rand.New(rand.NewPCG(5, 2)), 90, 90, 0).pattern()
	s := randomSystem(rand.New(rand.NewPCG(5, 3)), p, 3)
	for _, cores := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(cores)
		r := rand.New(rand.NewPCG(5, 1))
		xs := s.check(t, r, 1, 2)
		if first == nil {
			first = xs
		}
		if !slices.EqualFunc(xs, first, slices.Equal) {
			t.Errorf("%d cores give another solution than 1", cores)
		}
	}
}

func TestCancelling(t *testing.T) {
	s := randomSystem(rand.New(rand.NewPCG(6, 1)), grid(96, 96, nil).pattern(), 2)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	a := analyze(t, s.Pattern)
	var late atomic.Int64
	_, err := a.Factor(ctx, s.block, a.work(s.block), s.elements(a, func(int) {
		cancel()
		late.Add(1)
	}))
	if !errors.Is(err, context.Canceled) || late.Load() > int64(500*runtime.GOMAXPROCS(0)) {
		t.Errorf("Factor returned %v after %d more elements", err, late.Load())
	}
	if _, _, err := Analyze(ctx, s.Pattern); !errors.Is(err, context.Canceled) {
		t.Errorf("Analyze returned %v", err)
	}
}

func TestEachElementIsAskedForOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 1))
	s := randomSystem(r, rough(r, 50, 50, 0.1).pattern(), 1)
	calls := make([]int, len(s.Elements))
	a := analyze(t, s.Pattern)
	_, err := a.Factor(t.Context(), 1, a.work(1), s.elements(a, func(e int) { calls[e]++ }))
	if err != nil || slices.Min(calls) != 1 || slices.Max(calls) != 1 {
		t.Errorf("%d to %d calls, error %v", slices.Min(calls), slices.Max(calls), err)
	}
}

func analyze(t testing.TB, p Pattern) analysis {
	t.Helper()
	s, layout, err := Analyze(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return analysis{s, layout}
}

func BenchmarkGrid(b *testing.B) {
	for _, cells := range []int{32, 128, 256, 512} {
		b.Run(fmt.Sprint(cells), func(b *testing.B) {
			p := grid(cells, cells, nil).pattern()
			symbolic := analyze(b, p)
			one := randomSystem(rand.New(rand.NewPCG(1, 1)), grid(1, 1, nil).pattern(), 2)
			factor := func() *LU {
				lu, err := symbolic.Factor(b.Context(), 2, dense.Raw(symbolic.Room(2)), one.elements(symbolic, func(int) {}))
				if err != nil {
					b.Fatal(err)
				}
				return lu
			}
			b.Run("Analyze", func(b *testing.B) {
				for b.Loop() {
					analyze(b, p)
				}
			})
			b.Run("Factor", func(b *testing.B) {
				for b.Loop() {
					factor()
				}
			})
			for _, sides := range []int{1, 4, 12} {
				b.Run(fmt.Sprint("Solve", sides), func(b *testing.B) {
					lu, xs := factor(), symbolic.sides(2, sides)
					for b.Loop() {
						lu.Solve(xs, func(int) {}, func(int) {})
					}
				})
			}
		})
	}
}
