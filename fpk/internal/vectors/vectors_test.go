package vectors

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

const length = Stretch + tile + 3 // which ends within a tile

func random(r *rand.Rand, count int) (all [][]float64) {
	for range count {
		v := make([]float64, length)
		for i := range v {
			v[i] = r.NormFloat64()
		}
		all = append(all, v)
	}
	return all
}

func TestExtendKeepsWhatIsNewAndMakesItOrthonormal(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	basis := Extend(nil, random(r, 3))
	fresh := random(r, 5)
	copy(fresh[1], basis[2])            // nothing new
	dense.Axpy(1e4, fresh[0], fresh[2]) // hardly new
	Divide(fresh[3], 1e200)             // tiny
	copy(fresh[4], fresh[2])            // new only once
	given := [][]float64{slices.Clone(fresh[0]), slices.Clone(fresh[2]), slices.Clone(fresh[3])}
	if basis = Extend(basis, fresh); len(basis) != 6 {
		t.Fatalf("the basis has %d vectors, want 6", len(basis))
	}
	for i, v := range basis {
		for j, w := range basis[:i+1] {
			if got := dense.Dot(v, w); !(math.Abs(got-float64(j+1)/float64(i+1)) < 1e-13 && i == j || math.Abs(got) < 1e-11 && i != j) {
				t.Errorf("vectors %d and %d have the product %v", i, j, got)
			}
		}
	}
	for i, v := range given {
		if before := dense.Norm(v); !(Remove(basis, v, 0).Norm < 1e-11*before) {
			t.Errorf("vector %d is not in the span", i)
		}
	}
}

func TestCombinationsUndoRemoveInPlace(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	basis, x := Extend(nil, random(r, 4)), random(r, 1)[0]
	x[length-2] = 1e-30
	want := slices.Clone(x)
	rest := Remove(basis, x, 0)
	Combinations(append(rest.Along, 1), append(basis, x), [][]float64{x})
	for _, e := range rest.Swamped {
		x[e.Index] = e.Value
	}
	for i, v := range want {
		if !(math.Abs(x[i]-v) < 1e-11*math.Abs(v)) {
			t.Fatalf("entry %d is %v, and was %v", i, x[i], v)
		}
	}
}
