package frac

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestWeights(t *testing.T) {
	const n = 100000
	for _, order := range []float64{-2.5, -1, -0.3, -1e-9, 0, 1e-9, 0.1, 0.7, 1 - 1e-9, 1, 2} {
		exact := big.NewFloat(1).SetPrec(128)
		for j, got := range Weights(order, n) {
			if want, _ := exact.Float64(); !near(got, want, 1e-13) {
				t.Fatalf("order %v: weight %d is %v, want %v", order, j, got, want)
			}
			factor := big.NewFloat(float64(j)).SetPrec(128)
			factor.Sub(factor, big.NewFloat(order))
			exact.Mul(exact, factor).Quo(exact, big.NewFloat(float64(j+1)))
		}
	}
}

// The values grow by 40 decades, which would drown the early results of one long FFT.
func TestConvolveMatchesTheSum(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for _, n := range []int{0, 1, 2, 128, 129, 256, 257, 1000, 2049} {
		x := make([]float64, n)
		for j := range x {
			x[j] = r.NormFloat64() * math.Pow(10, 40*float64(j)/float64(n))
		}
		w := Weights(3*r.Float64()-2, n)
		for i, got := range convolve(w, x) {
			want, size := 0.0, 0.0
			for j := range i + 1 {
				want += w[i-j] * x[j]
				size += math.Abs(w[i-j] * x[j])
			}
			if !(math.Abs(got-want) <= 1e-14*size) {
				t.Fatalf("n = %d: result %d is %v, want %v", n, i, got, want)
			}
		}
	}
}

func TestDiscreteOperatorsAreFirstOrder(t *testing.T) {
	const alpha = 0.4
	f := func(t float64) float64 { return 1 + math.Sqrt(t) }
	root := func(nu float64) float64 { return math.Gamma(1.5) / math.Gamma(1.5+nu) }
	for _, c := range []struct {
		name     string
		operator func(float64, float64, []float64) ([]float64, error)
		want     float64
	}{
		{"integral", DiscreteIntegral, 1/math.Gamma(1+alpha) + root(alpha)},
		{"Riemann-Liouville", DiscreteRiemannLiouville, 1/math.Gamma(1-alpha) + root(-alpha)},
		{"Caputo", DiscreteCaputo, root(-alpha)},
	} {
		errorWith := func(n int) float64 {
			values := make([]float64, n+1)
			for j := range values {
				values[j] = f(float64(j) / float64(n))
			}
			got, err := c.operator(alpha, 1/float64(n), values)
			if err != nil {
				t.Fatal(err)
			}
			return got[n] - c.want
		}
		if order := math.Log2(errorWith(20000) / errorWith(40000)); !(math.Abs(order-1) < 0.05) {
			t.Errorf("%s: order %v, want 1", c.name, order)
		}
	}
}

func TestDerivativeUndoesIntegral(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	x := make([]float64, 5000)
	for j := range x {
		x[j] = r.NormFloat64()
	}
	y, _ := DiscreteIntegral(0.6, 0.01, x)
	back, err := DiscreteRiemannLiouville(0.6, 0.01, y)
	if err != nil {
		t.Fatal(err)
	}
	for j := range x {
		if !(math.Abs(back[j]-x[j]) < 1e-12) {
			t.Fatalf("value %d came back as %v, want %v", j, back[j], x[j])
		}
	}
}

func TestDiscreteErrors(t *testing.T) {
	for _, operator := range []func(float64, float64, []float64) ([]float64, error){DiscreteIntegral, DiscreteRiemannLiouville, DiscreteCaputo} {
		for _, c := range [][3]float64{{-1, 1, 1}, {11, 1, 1}, {0.5, 0, 1}, {0.5, math.NaN(), 1}, {0.5, 1, math.Inf(1)}} {
			if _, err := operator(c[0], c[1], []float64{0, c[2]}); err == nil {
				t.Errorf("order, tau, value = %v: no error", c)
			}
		}
		if got, err := operator(0.5, 1, nil); err != nil || len(got) != 0 {
			t.Errorf("no values: got %v, %v", got, err)
		}
	}
}

func BenchmarkDiscreteCaputo(b *testing.B) {
	for _, n := range []int{1e4, 1e5, 1e6} {
		values := Weights(-0.5, n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if _, err := DiscreteCaputo(0.5, 1, values); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
