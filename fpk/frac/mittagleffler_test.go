package frac

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
)

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want)
}

func checkTable(t *testing.T, path string) {
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) < 200 {
		t.Fatalf("%s: %d rows, error %v", path, len(rows), err)
	}
	worst := 0.0
	for _, row := range rows[1:] {
		var v [4]float64
		for i := range v {
			if v[i], err = strconv.ParseFloat(row[i], 64); err != nil {
				t.Fatal(err)
			}
		}
		got := MittagLeffler(v[0], v[1], v[2])
		tolerance := 1e-12
		if v[1] < 0 {
			tolerance = 1e-10 // as documented
		}
		if !near(got, v[3], tolerance) {
			t.Errorf("E(%v, %v, %v) = %v, want %v (off by %.1e)", v[0], v[1], v[2], got, v[3], got/v[3]-1)
		}
		if got != v[3] && v[1] >= 0 {
			worst = max(worst, math.Abs(got/v[3]-1))
		}
	}
	t.Logf("%s: %d values, worst relative error for beta >= 0: %.1e", path, len(rows)-1, worst)
}

func TestMittagLefflerReference(t *testing.T) {
	checkTable(t, "testdata/mittag-leffler.csv")
	checkTable(t, "testdata/dense.csv")
}

func TestMittagLefflerClosedForms(t *testing.T) {
	for z := -25.0; z < 25; z += 0.0371 {
		for _, c := range []struct{ alpha, beta, want float64 }{
			{1, 1, math.Exp(z)},
			{1, 0, z * math.Exp(z)},
			{1, 2, math.Expm1(z) / z},
			{0.5, 1, math.Exp(z*z) * math.Erfc(-z)},
		} {
			if got := MittagLeffler(c.alpha, c.beta, z); !near(got, c.want, 1e-12) {
				t.Fatalf("E(%v, %v, %v) = %v, want %v", c.alpha, c.beta, z, got, c.want)
			}
		}
	}
}

// E_{α,β}(z) = 1/Γ(β) + z E_{α,α+β}(z) ties the branches of the algorithm together.
func TestMittagLefflerRecurrence(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		alpha := float64(1+r.IntN(1024)) / 1024
		beta := float64(r.IntN(1<<14)-1<<12) / 1024
		z := -math.Pow(10, 4*r.Float64()-1)
		if r.IntN(3) == 0 {
			z = math.Pow(600*r.Float64()*r.Float64(), alpha) * r.Float64()
		}
		left, first := MittagLeffler(alpha, beta, z), 1/math.Gamma(beta)
		if math.IsNaN(first) {
			first = 0
		}
		rest := z * MittagLeffler(alpha, alpha+beta, z)
		if !(math.Abs(left-first-rest) <= 1e-12*(math.Abs(first)+math.Abs(rest))) {
			t.Fatalf("alpha %v, beta %v, z %v: %v is not %v + %v", alpha, beta, z, left, first, rest)
		}
	}
}

func TestMittagLefflerExtremes(t *testing.T) {
	sizes := []float64{0, 5e-324, 1e-300, 1e-9, 0.25, 0.3, 1 - 1e-16, 1, 1 + 3e-16, 7, 8, 99, 710, 1e8, 1e155, math.MaxFloat64, math.Inf(1)}
	for _, alpha := range []float64{5e-324, 1e-300, 1e-17, 1e-3, 0.5, 0.95, 1 - 1e-16, 1} {
		for _, beta := range []float64{-100, -99.5, -1, 0, 1e-300, alpha, 1, 2, 171, 199, 1e3, 1e300, math.MaxFloat64} {
			for _, size := range sizes {
				for _, z := range []float64{size, -size} {
					got := MittagLeffler(alpha, beta, z)
					if math.IsNaN(got) || beta >= alpha && (got < -1e-320 || z <= 0 && got > 1.13) {
						t.Errorf("E(%v, %v, %v) = %v", alpha, beta, z, got)
					}
				}
			}
		}
	}
	nan := math.NaN()
	for _, v := range [][3]float64{{0, 1, 1}, {-1, 1, 1}, {1.5, 1, 1}, {nan, 1, 1}, {1, nan, 1}, {1, 1, nan}, {1, -101, 1}, {1, math.Inf(1), 1}} {
		if got := MittagLeffler(v[0], v[1], v[2]); !math.IsNaN(got) {
			t.Errorf("E%v = %v, want NaN", v, got)
		}
	}
}

func BenchmarkMittagLeffler(b *testing.B) {
	for _, c := range []struct {
		name           string
		alpha, beta, z float64
	}{
		{"small", 0.5, 1, -0.2}, {"middle", 0.5, 1, -3}, {"large", 0.5, 1, -1e3},
		{"positive", 0.5, 1, 3}, {"nearly classical", 0.999, 1, -20}, {"beta 5", 0.5, 5, -3},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				MittagLeffler(c.alpha, c.beta, c.z)
			}
		})
	}
}
