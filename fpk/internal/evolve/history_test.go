package evolve

import (
	"math"
	"testing"
)

// After one unit increment, the history returns the weights themselves. Those
// of backward Euler are Γ(j+1-α) / (Γ(1-α) j!), and those of BDF2 follow from them.
func TestFastHistoryKeepsTheWeights(t *testing.T) {
	for _, alpha := range []float64{1e-6, 0.05, 0.5, 0.97, 1 - 1e-9, 1} {
		for _, steps := range []int{65, 1000, 100_000} {
			euler := []float64{1}
			for j := 1.0; j <= float64(steps); j++ {
				euler = append(euler, euler[len(euler)-1]*(j-alpha)/j)
			}
			for order := 1; order <= 2; order++ {
				want := euler
				if order == 2 {
					want = incrementWeights(alpha, 2, steps)
				}
				h := fastKernel(alpha, order, steps).start(1)
				h.push([]float64{1})
				for j := 1; j < steps; j++ {
					got := []float64{0}
					h.addTo(1, got)
					h.push([]float64{0})
					if !(math.Abs(got[0]-want[j]) <= 2e-11*math.Abs(want[j])+1e-17) {
						t.Fatalf("α = %v, order %d, %d steps: b_%d = %v, want %v", alpha, order, steps, j, got[0], want[j])
					}
				}
			}
		}
	}
}

func TestBDF2WeightsSquareToTheClassicalOnes(t *testing.T) {
	b := incrementWeights(0.5, 2, 60)
	for n := range b {
		got := 0.0 // (δ^½/(1-ξ))² = (3/2 - ξ/2)/(1-ξ) = 3/2 + ξ + ξ² + ...
		for j := range n + 1 {
			got += b[j] * b[n-j]
		}
		if want := max(1, 1.5-float64(n)); math.Abs(got-want) > 1e-14 {
			t.Errorf("coefficient %d is %v, want %v", n, got, want)
		}
	}
}

func TestIntegralFromZero(t *testing.T) {
	for _, alpha := range []float64{1e-3, 0.03, 0.5, 1} {
		for _, end := range []float64{1e-9, 2} {
			for _, power := range []float64{alpha, 1, 1 + alpha, 3} {
				got := 0.0
				for _, node := range fromZero(end, alpha) {
					got += node.weight * math.Pow(node.t, power-1)
				}
				if want := math.Pow(end, power) / power; !(math.Abs(got/want-1) < 1e-11) {
					t.Errorf("α = %v: the integral of t^%v up to %v is %v, want %v", alpha, power-1, end, got, want)
				}
			}
		}
	}
}
