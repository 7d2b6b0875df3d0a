package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomLanes(r *rand.Rand, n int) []Lanes { return InLanes(random(r, 1, n*Width).v[:n*Width]) }

func TestMulLanes(t *testing.T) {
	withEachKernel(func(kernel string, r *rand.Rand) {
		for range 400 {
			m, n, k := 1+r.IntN(9), 1+r.IntN(9), 1+r.IntN(9)
			op := Op(r.IntN(3) | r.IntN(4)<<2)
			a, b, c := randomLanes(r, m*k), randomLanes(r, k*n), randomLanes(r, m*n+1)
			want := slices.Clone(c)
			if op&3 == Set {
				clear(want[:m*n])
			}
			for x := range m * n * k {
				i, j, l := x%m, x/m%n, x/m/n
				left, right := [2]int{i*k + l, l*m + i}[op>>2&1], [2]int{l*n + j, j*k + l}[op>>3]
				for lane := range Width {
					want[i*n+j][lane] += [3]float64{1, 1, -1}[op&3] * a[left][lane] * b[right][lane]
				}
			}
			MulLanes(op, m, n, k, a, b, c)
			if !slices.EqualFunc(Flat(c), Flat(want), func(x, y float64) bool { return math.Abs(x-y) < 1e-13 }) {
				t.Fatalf("%s: op %d on %d×%d×%d is wrong", kernel, op, m, n, k)
			}
		}
	})
}

func TestInvertLanes(t *testing.T) {
	withEachKernel(func(kernel string, r *rand.Rand) {
		for i := range 2 * MaxOrder {
			n, symmetric := 1+i/2, i%2 == 1
			a, pivots, product := randomLanes(r, n*n), make([]Lanes, n), make([]Lanes, n*n)
			for j := range n {
				addScaled(float64(n+1), &Lanes{1, 2, 3, 4, 5, 6, 7, 8}, &a[j*n+j])
			}
			inverse := slices.Clone(a)
			for j := 0; j < n*n && symmetric; j++ {
				a[j] = a[max(j, j%n*n+j/n)]
			}
			InvertLanes(n, symmetric, inverse, pivots)
			MulLanes(Set, n, n, n, a, inverse, product)
			for j, v := range Flat(product) {
				if j /= Width; j/n == j%n {
					v--
				}
				if !(math.Abs(v) < 1e-14) || symmetric && inverse[j] != inverse[j%n*n+j/n] {
					t.Fatalf("%s: order %d, symmetric %v: entry %d is wrong", kernel, n, symmetric, j)
				}
			}
			if last := times(&pivots[n-1], &inverse[n*n-1]); pivots[0] != a[0] || math.Abs(last[5]-1) > 1e-14 {
				t.Fatalf("%s: order %d: wrong pivots", kernel, n)
			}
		}
	})
}

func TestGatherAndScatter(t *testing.T) {
	withEachKernel(func(kernel string, r *rand.Rand) {
		for i := range 200 {
			n, places, lanes := 1+r.IntN(6), make([]Places, 1+r.IntN(3)), min(1+r.IntN(16), Width)
			x := random(r, 1, 30*n).v[:30*n]
			sum, set, got := slices.Clone(x), make([]float64, len(x)), make([]Lanes, n*len(places))
			for g := range places {
				for l := range Width {
					places[g][l] = r.Uint32N(30) | r.Uint32N(2)*Turned
				}
			}
			Gather(n, places, x, got)
			for e, row := range got {
				for l, at := range places[e/n] {
					from := int(at%Turned)*n + e%n
					want := x[from]
					if e%n == 1 && at >= Turned {
						want = -want
					}
					if row[l] != want {
						t.Fatalf("%s, case %d: entry %d of lane %d is wrong", kernel, i, e, l)
					}
					if l < lanes {
						sum[from], set[from] = sum[from]+x[from], x[from]
					}
				}
			}
			zero := make([]float64, len(x))
			Scatter(Set, n, lanes, places, got, zero)
			Scatter(Add, n, lanes, places, got, x)
			if !slices.Equal(x, sum) || !slices.Equal(zero, set) {
				t.Fatalf("%s, case %d: Scatter does not undo Gather", kernel, i)
			}
		}
	})
}
