package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// matrix has NaN between its rows and after the last, so a kernel that reads
// outside it spoils the result.
type matrix struct {
	m, n, ld int
	v        []float64
}

func random(r *rand.Rand, m, n int) matrix {
	a := matrix{m: m, n: n, ld: n + r.IntN(3)}
	a.v = slices.Repeat([]float64{math.NaN()}, m*a.ld+8)
	for i := range m {
		for j := range n {
			a.v[i*a.ld+j] = 2*r.Float64() - 1
		}
	}
	return a
}

// result is random with a number between the rows, which a stray write changes.
func result(r *rand.Rand, m, n int) matrix {
	c := random(r, m, n)
	for i, v := range c.v {
		if math.IsNaN(v) {
			c.v[i] = 7
		}
	}
	return c
}

func (a matrix) at(i, j int) float64         { return a.v[i*a.ld+j] }
func (a matrix) transposed(i, j int) float64 { return a.at(j, i) }

// plus returns the entries of C + alpha A B, by the definition.
func (a matrix) plus(alpha float64, k int, left, right func(i, j int) float64) []float64 {
	sum := slices.Clone(a.v)
	for i := range a.m {
		for j := range a.n {
			for l := range k {
				sum[i*a.ld+j] += alpha * left(i, l) * right(l, j)
			}
		}
	}
	return sum
}

// onShapes runs test with each set of kernels, on every small shape and on
// some that cross the sizes of the blocks.
func onShapes(t *testing.T, test func(r *rand.Rand, m, n, k int) (got, want []float64)) {
	shapes := [][3]int{{50, 61, 33}, {197, 53, 200}, {33, 300, 14}, {67, 7, 1030}, {65, 1, 1}, {3, 70, 2}, {8, 72, 2}, {6, 4105, 1}}
	for m := range 10 {
		for n := range 54 {
			for _, k := range []int{0, 1, 2, 3, 4, 7, 13} {
				shapes = append(shapes, [3]int{m, n, k})
			}
		}
	}
	withEachKernel(func(kernel string, r *rand.Rand) {
		for _, s := range shapes {
			got, want := test(r, s[0], s[1], s[2])
			for i := range want {
				if !(math.Abs(got[i]-want[i]) < 1e-12) {
					t.Fatalf("%s, shape %v: entry %d is %g, want %g", kernel, s, i, got[i], want[i])
				}
			}
		}
	})
}

func withEachKernel(test func(kernel string, r *rand.Rand)) {
	defer func(narrow, wide bool) { useAVX2, useAVX512 = narrow, wide }(useAVX2, useAVX512)
	for i, use := range slices.Compact([][2]bool{{}, {useAVX2, false}, {useAVX2, useAVX512}}) {
		useAVX2, useAVX512 = use[0], use[1]
		test([]string{"Go", "AVX2", "AVX-512"}[i], rand.New(rand.NewPCG(1, 2)))
	}
}

func TestAVX512ChangesNoBitOfMulAdd(t *testing.T) {
	if !useAVX512 {
		t.Skip("this processor has no AVX-512")
	}
	var products [][]float64
	withEachKernel(func(_ string, r *rand.Rand) {
		a, b, c := random(r, 53, 450), random(r, 450, 77), result(r, 53, 77)
		MulAdd(53, 77, 450, 0.3, a.v, a.ld, b.v, b.ld, c.v, c.ld)
		products = append(products, c.v)
	})
	if !slices.Equal(products[1], products[2]) {
		t.Error("the products differ")
	}
}

func TestMulAdd(t *testing.T) {
	onShapes(t, func(r *rand.Rand, m, n, k int) (got, want []float64) {
		a, b, c := random(r, m, k), random(r, k, n), result(r, m, n)
		want = c.plus(-0.7, k, a.at, b.at)
		MulAdd(m, n, k, -0.7, a.v, a.ld, b.v, b.ld, c.v, c.ld)
		return c.v, want
	})
}

func TestMulAddT(t *testing.T) {
	onShapes(t, func(r *rand.Rand, m, n, k int) (got, want []float64) {
		a, b, c := random(r, m, k), random(r, n, k), result(r, m, n)
		want = c.plus(1.3, k, a.at, b.transposed)
		MulAddT(m, n, k, 1.3, a.v, a.ld, b.v, b.ld, c.v, c.ld)
		return c.v, want
	})
}

func TestTMulAdd(t *testing.T) {
	onShapes(t, func(r *rand.Rand, m, n, k int) (got, want []float64) {
		a, b, c := random(r, k, m), random(r, k, n), result(r, m, n)
		want = c.plus(0.4, k, a.transposed, b.at)
		TMulAdd(m, n, k, 0.4, a.v, a.ld, b.v, b.ld, c.v, c.ld)
		return c.v, want
	})
}

func TestMulVecAdd(t *testing.T) {
	onShapes(t, func(r *rand.Rand, m, n, _ int) (got, want []float64) {
		a, x, y := random(r, m, n), random(r, 1, n), result(r, 1, m)
		want = y.plus(-2, n, x.at, a.transposed)
		MulVecAdd(m, n, -2, a.v, a.ld, x.v, y.v)
		return y.v, want
	})
}

func TestMulVecAddT(t *testing.T) {
	onShapes(t, func(r *rand.Rand, m, n, _ int) (got, want []float64) {
		a, x, y := random(r, m, n), random(r, 1, m), result(r, 1, n)
		want = y.plus(3, m, x.at, a.at)
		MulVecAddT(m, n, 3, a.v, a.ld, x.v, y.v)
		return y.v, want
	})
}

func TestDotAndAxpy(t *testing.T) {
	onShapes(t, func(r *rand.Rand, _, n, _ int) (got, want []float64) {
		x, y := random(r, 1, n), result(r, 1, n)
		want = y.plus(0.3, 1, func(int, int) float64 { return 1 }, x.at)
		dot := 0.0
		for j := range n {
			dot += x.v[j] * want[j]
		}
		Axpy(0.3, x.v[:n], y.v)
		return append(y.v, Dot(x.v[:n], y.v)), append(want, dot)
	})
}

func TestNormAtAnyScale(t *testing.T) {
	for _, scale := range []float64{0, 1e-300, 1e-150, 1, 1e150, 1e300} {
		if got := Norm([]float64{3 * scale, 0, -4 * scale}); !(math.Abs(got-5*scale) <= 1e-15*scale) {
			t.Errorf("got %g, want %g", got, 5*scale)
		}
	}
	if nan, inf := Norm([]float64{1, math.NaN()}), Norm([]float64{1, math.Inf(-1)}); !math.IsNaN(nan) || !math.IsInf(inf, 1) {
		t.Errorf("got %g and %g, want NaN and +Inf", nan, inf)
	}
}

func TestTranspose(t *testing.T) {
	onShapes(t, func(r *rand.Rand, m, n, _ int) (got, want []float64) {
		a, b := random(r, m, n), result(r, n, m)
		want = slices.Clone(b.v)
		for i := range m * n {
			want[i/m*b.ld+i%m] = a.at(i%m, i/m)
		}
		Transpose(m, n, a.v, a.ld, b.v, b.ld)
		return b.v, want
	})
}

func TestScatterAdd(t *testing.T) {
	onShapes(t, func(r *rand.Rand, m, n, _ int) (got, want []float64) {
		order, count := 1+n%4, m%10
		places := make([]int32, count)
		for i, at := range r.Perm(count + 3)[:count] {
			places[i] = int32(at)
		}
		a, c := random(r, order*count, order*count), result(r, order*(count+3), order*(count+3))
		want = slices.Clone(c.v)
		to := func(i int) int { return int(places[i/order])*order + i%order }
		for i := range a.m {
			for j := range a.n {
				want[to(i)*c.ld+to(j)] += a.at(i, j)
			}
		}
		ScatterAdd(order, places, a.v, a.ld, c.v, c.ld)
		return c.v, want
	})
}

func TestLUUndoesAProduct(t *testing.T) {
	onShapes(t, func(r *rand.Rand, m, n, k int) (got, want []float64) {
		if m > 0 || k > 1 {
			return nil, nil
		}
		lu, x, b := NewLU(n), random(r, 1, n).v[:n], make([]float64, n)
		var weights []float64
		for i, large := range r.Perm(n) {
			for j := range n {
				lu.A[i*n+j] = r.Float64() / float64(n)
			}
			lu.A[i*n+large] = 2
		}
		for j := range k * n { // columns of any scale
			weights = append(weights, math.Pow(10, float64(r.IntN(80)-40)))
			for i := range n {
				lu.A[i*n+j] /= weights[j]
			}
		}
		MulVecAddT(n, n, 1, lu.A, n, x, b)
		if !lu.Factor(weights) {
			t.Errorf("a regular matrix of order %d was refused", n)
		}
		lu.Solve(b)
		return b, x
	})
	if (LU{[]float64{1, 2, 2, 4}, make([]int32, 2)}).Factor(nil) {
		t.Error("a singular matrix was accepted")
	}
}

func TestShortSlicePanics(t *testing.T) {
	whole := make([]float64, 16)
	short := whole[:15]
	for name, call := range map[string]func(){
		"MulAdd A":   func() { MulAdd(4, 4, 4, 1, short, 4, whole, 4, whole, 4) },
		"MulAdd B":   func() { MulAdd(4, 4, 4, 1, whole, 4, short, 4, whole, 4) },
		"TMulAdd C":  func() { TMulAdd(4, 4, 4, 1, whole, 4, whole, 4, short, 4) },
		"MulAddT":    func() { MulAddT(4, 4, 4, 1, whole, 4, short, 4, whole, 4) },
		"MulVecAdd":  func() { MulVecAdd(1, 16, 1, whole, 16, short, whole) },
		"MulVecAddT": func() { MulVecAddT(1, 16, 1, whole, 16, whole, short) },
		"stride":     func() { MulVecAdd(2, 8, 1, whole, -1, whole, whole) },
		"Dot":        func() { Dot(whole, short) },
		"Axpy":       func() { Axpy(1, whole, short) },
		"Transpose":  func() { Transpose(4, 4, whole, 4, short, 4) },
		"ScatterAdd": func() { ScatterAdd(2, []int32{1}, whole, 2, short, 4) },
		"place":      func() { ScatterAdd(1, []int32{-1}, whole, 1, whole, 4) },
		"MulLanes":   func() { MulLanes(Set, 2, 1, 1, InLanes(whole), InLanes(whole), InLanes(short)) },
		"Gather":     func() { Gather(2, []Places{{5: 7}}, short, InLanes(whole)) },
		"Scatter":    func() { Scatter(Add, 2, Width, []Places{{7: 7 | Turned}}, InLanes(whole), short) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func BenchmarkProducts(b *testing.B) {
	for _, s := range [][3]int{{6, 6, 9}, {32, 14, 60}, {32, 60, 14}, {32, 100000, 60}, {16, 60, 100000}, {1024, 1024, 256}} {
		m, n, k := s[0], s[1], s[2]
		x, y, z := slices.Repeat([]float64{1}, m*k), slices.Repeat([]float64{1}, k*n), make([]float64, m*n)
		timed(b, fmt.Sprint("MulAdd", s), m*n*k, func() { MulAdd(m, n, k, 1, x, k, y, n, z, n) })
		timed(b, fmt.Sprint("MulAddT", s), m*n*k, func() { MulAddT(m, n, k, 1, x, k, y, k, z, n) })
		timed(b, fmt.Sprint("TMulAdd", s), m*n*k, func() { TMulAdd(m, n, k, 1, x, m, y, n, z, n) })
	}
	for _, s := range [][2]int{{9, 6}, {24, 14}, {64, 24}, {12, 500000}} {
		m, n := s[0], s[1]
		a, x, y := slices.Repeat([]float64{1}, m*n), make([]float64, n), make([]float64, m)
		timed(b, fmt.Sprint("MulVecAdd", s), m*n, func() { MulVecAdd(m, n, 1, a, n, x, y) })
		timed(b, fmt.Sprint("MulVecAddT", s), m*n, func() { MulVecAddT(m, n, 1, a, n, y, x) })
	}
}

func timed(b *testing.B, name string, products int, f func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			f()
		}
		b.ReportMetric(2e-9*float64(products)*float64(b.N)/b.Elapsed().Seconds(), "Gflop/s")
	})
}

func TestMakeGivesZeros(t *testing.T) {
	for _, n := range []int{0, 5, 1<<19 + 3} {
		if !slices.Equal(Make(n), make([]float64, n)) {
			t.Errorf("Make(%d) is not %[1]d zeros", n)
		}
	}
}

func TestRawGivesMemoryOfItsOwn(t *testing.T) {
	var all [][]float64
	for i, n := range []int{0, 5, huge / 8, huge + 3, huge + 3} {
		all = append(all, Raw(n))
		for j := range n {
			all[i][j] = float64(i)
		}
		runtime.GC()
	}
	for i, x := range all {
		if slices.ContainsFunc(x, func(v float64) bool { return v != float64(i) }) {
			t.Errorf("array %d was overwritten", i)
		}
	}
}

func TestArenaGivesEachVectorItsOwnMemory(t *testing.T) {
	spare := make([]float64, 40_000)
	a, taken := Arena{Free: spare}, [][]float64{}
	for i, n := range []int{30_000, 5, 30_000, 700_000, 700_000, 700_000} {
		taken = append(taken, a.Take(n))
		if cap(taken[i]) != n {
			t.Errorf("asked for %d, got room for %d", n, cap(taken[i]))
		}
		taken[i][0], taken[i][n-1] = float64(i+1), float64(i+1)
	}
	for i, x := range taken {
		if x[0] != float64(i+1) || x[len(x)-1] != x[0] {
			t.Errorf("vector %d was overwritten", i)
		}
	}
	if spare[0] != 1 {
		t.Error("the free memory was not used")
	}
}

func TestTakeManyGivesEachVectorItsOwnMemory(t *testing.T) {
	a := NewArena(2*huge, huge)
	all := append(a.TakeMany(7, huge), a.Take(huge))
	for i, x := range all {
		x[0], x[huge-1] = float64(i), float64(i)
	}
	for i, x := range all {
		if len(x) != huge || x[0] != float64(i) || x[huge-1] != float64(i) {
			t.Errorf("vector %d of %d was overwritten", i, len(all))
		}
	}
}
