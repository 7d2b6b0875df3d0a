package clock

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// symbols has each kind of memory, with and without decay, for a run of about unit length.
func symbols() (all []Symbol) {
	for _, decay := range []float64{0, 1e-9, 3} {
		for _, s := range []Symbol{
			Caputo(1e-3), Caputo(0.5), Caputo(0.97), Caputo(1),
			{Powers: []Power{{1, 0.6}}, Cutoff: 1e-6}, {Powers: []Power{{1, 0.3}}, Cutoff: 2}, {Powers: []Power{{1, 0.8}}, Cutoff: 450}, {Powers: []Power{{1, 0.5}}, Cutoff: 1e8},
			{Powers: []Power{{0.5, 0.35}, {1, 1}}}, {Powers: []Power{{1, 0.8}, {0.5, 0.3}, {0, 0.1}}},
		} {
			s.Decay = decay
			all = append(all, s)
		}
	}
	return all
}

// The weights are the Taylor coefficients of (ψ(δ(ξ)/τ) - ψ(0))/(1-ξ), and after one
// unit increment the history returns them.
func TestHistoryHasTheGeneratingFunction(t *testing.T) {
	const steps = 1000
	for _, symbol := range symbols() {
		for _, scheme := range []*Scheme{BackwardEuler, BDF2} {
			c := NewSteps(symbol, scheme, 1, steps)
			for _, kernel := range []*Kernel{c.Kernel, c.Direct()} {
				xi, h := cmplx.Rect(0.965, 0.01), kernel.Start(1)
				sum, power := complex(kernel.First, 0), xi
				for h.Push([]float64{1}); cmplx.Abs(power) > 1e-15; power *= xi {
					b := []float64{0}
					h.AddTo(1, b)
					h.Push([]float64{0})
					sum += complex(b[0], 0) * power
				}
				delta := (1 - xi) * (1 + complex(float64(scheme.Order-1), 0)*(1-xi)/2)
				want := symbol.At(delta * steps)
				if got := complex(kernel.Constant, 0) + (1-xi)*sum; !(cmplx.Abs(got/want-1) < 1e-10) {
					t.Errorf("%+v, %s: got %v, want %v", symbol, scheme.Name, got, want)
				}
			}
		}
	}
}

// The weights of backward Euler are Γ(j+1-α) / (Γ(1-α) j!), however far back.
func TestFastHistoryKeepsTheWeights(t *testing.T) {
	for _, alpha := range []float64{1e-6, 0.05, 0.5, 0.97, 1 - 1e-9, 1} {
		for _, steps := range []int{65, 1000, 100_000} {
			euler := []float64{1}
			for j := 1.0; j <= float64(steps); j++ {
				euler = append(euler, euler[len(euler)-1]*(j-alpha)/j)
			}
			for scheme, want := range map[*Scheme][]float64{BackwardEuler: euler, BDF2: incrementWeights(Caputo(alpha), BDF2, steps)} {
				h := fastKernel(Caputo(alpha), scheme, steps).Start(1)
				h.Push([]float64{1})
				for j := 1; j < steps; j++ {
					got := []float64{0}
					h.AddTo(1, got)
					h.Push([]float64{0})
					if !(math.Abs(got[0]-want[j]) <= 2e-11*math.Abs(want[j])+1e-17) {
						t.Fatalf("α = %v, %s, %d steps: b_%d = %v, want %v", alpha, scheme.Name, steps, j, got[0], want[j])
					}
				}
			}
		}
	}
}

func TestFiltersUndoEachOther(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, symbol := range symbols() {
		for _, scheme := range []*Scheme{BackwardEuler, BDF2} {
			c, rates := NewSteps(symbol, scheme, 1, 200), make([]float64, 2*201)
			for i := 2; i < len(rates); i++ {
				rates[i] = r.NormFloat64()
			}
			back := c.Gains(2).Then(c.CaputoSource(2)).Then(c.Physical(2)).Apply(2, slices.Clone(rates))
			if dense.Axpy(-1, rates, back); !(dense.Norm(back) < 1e-10) {
				t.Errorf("%+v, %s: off by %.1e", symbol, scheme.Name, dense.Norm(back))
			}
		}
	}
}

func TestWhatSurvivesDecaysAtTheSchemesOrder(t *testing.T) {
	for _, scheme := range []*Scheme{BackwardEuler, BDF2} {
		gap := func(steps int) float64 {
			c, gains := NewSteps(Symbol{Powers: []Power{{1, 0.5}}, Decay: 2}, scheme, 1, steps), make([]float64, steps+1)
			for n := 1; n <= steps; n++ {
				gains[n] = c.InitialGain(n)
			}
			return c.Surviving(1).Then(Totals(1)).Apply(1, gains)[steps] - math.Exp(-2)
		}
		if order := math.Log2(gap(200) / gap(400)); !(math.Abs(order-float64(scheme.Order)) < 0.02) {
			t.Errorf("%s has the order %.3f", scheme.Name, order)
		}
	}
}

func TestBDF2WeightsSquareToTheClassicalOnes(t *testing.T) {
	b := incrementWeights(Caputo(0.5), BDF2, 60)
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
				for _, node := range FromZero(end, alpha) {
					got += node.Weight * math.Pow(node.T, power-1)
				}
				if want := math.Pow(end, power) / power; !(math.Abs(got/want-1) < 1e-11) {
					t.Errorf("α = %v: the integral of t^%v up to %v is %v, want %v", alpha, power-1, end, got, want)
				}
			}
		}
	}
}
