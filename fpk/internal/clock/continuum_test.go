package clock

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/polynomial"
)

// The integrals of L_i times the derivative of order α of L_k have a closed form, from
// Parseval's identity and the Weber-Schafheitlin integral.
func TestDerivativeMatrixOfAPower(t *testing.T) {
	for _, alpha := range []float64{0.01, 0.5, 0.999, 1} {
		ratio := func(x float64) float64 { return math.Gamma((x+alpha)/2) / math.Gamma((x+2-alpha)/2) }
		for _, level := range []int{0, 7, 30} {
			got, unit := NewContinuum(Caputo(alpha), 3, Window).Local(Span{0, level}).Derivative, math.Pow(math.Ldexp(3, -level), alpha)
			for i := range Degree {
				for k := range Degree {
					want := math.Pow(4, alpha-1) / math.Gamma(alpha) * math.Sqrt(float64((2*i+1)*(2*k+1))) * ratio(math.Abs(float64(i-k))) * ratio(float64(i+k+1))
					if i > k && (i-k)%2 == 1 {
						want = -want
					}
					if !(math.Abs(got[i*Degree+k]*unit-want) < 2e-11) {
						t.Fatalf("α = %v, level %d: entry %d, %d is %v, want %v", alpha, level, i, k, got[i*Degree+k]*unit, want)
					}
				}
			}
		}
	}
}

func TestMomentsAreTheirIntegrals(t *testing.T) {
	for _, x := range []float64{1e-9, 0.3, 17, 999, 1001, 5000} {
		var want, values [products]float64
		for piece := range 200 {
			for _, node := range gauss(32, float64(piece)/200, float64(piece+1)/200) {
				polynomial.Orthonormal(node.T, values[:])
				dense.Axpy(node.Weight*x*math.Exp(-x*node.T), values[:], want[:])
			}
		}
		for k, got := range moments(x) {
			if !(math.Abs(got-want[k]) < 1e-12*min(x, 1)) {
				t.Errorf("x = %v: moment %d is %v, want %v", x, k, got, want[k])
			}
		}
	}
}

// The source that stands for a unit rate must stand for that rate again.
func TestPhysicalUndoesCaputoSource(t *testing.T) {
	spans := []Span{{0, 44}}
	for level := 44; level > 0; level-- {
		spans = append(spans, Span{math.Ldexp(1, -level), level})
	}
	for _, symbol := range symbols() {
		c, times := NewContinuum(symbol, 0.7, Window), []float64{0, 0.01, 0.6, 1}
		past, f := c.NewPast(1), Piecewise{1, spans, make([]float64, len(spans)*Degree)}
		for i, s := range spans {
			one := [Degree]float64{1}
			past.CaputoSource(s, one[:], f.Coefficients[i*Degree:][:Degree])
			past.Push(s, one[:])
		}
		total, rate := make([]float64, len(times)), make([]float64, len(times))
		c.Physical(f, times, total, rate)
		for n := 1; n < len(times); n++ {
			if !(math.Abs(rate[n]-1) < 1e-8 && math.Abs(total[n]/(0.7*times[n])-1) < 1e-10) {
				t.Errorf("%+v: at %v the rate is %v and the total %v", symbol, times[n], rate[n], total[n])
			}
		}
	}
}

func TestSymbolKeepsItsDigitsFarBelowTheCutoff(t *testing.T) {
	s := Symbol{Powers: []Power{{1, 0.4}}, Cutoff: 1e12}
	if got, want := s.At(1+2i), complex(s.Late().Weight, 0)*(1+2i); !(cmplx.Abs(got/want-1) < 1e-11) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// A past of one entry keeps every average, and a wide one does without those that have faded.
func TestAWidePastRecallsTheSame(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	c := NewContinuum(Caputo(0.6), 2, Window)
	narrow, wide := c.NewPast(1), c.NewPast(2)
	for range 40 {
		s := Span{Level: 3 + r.IntN(30)}
		want, got := make([]float64, Degree), make([]float64, 2*Degree)
		narrow.AddTo(s, want)
		wide.AddTo(s, got)
		one, two := make([]float64, Degree), make([]float64, 2*Degree)
		for k, v := range want {
			if !(math.Abs(got[2*k+1]-v) <= 1e-13*dense.Norm(want)) {
				t.Fatalf("level %d: coefficient %d is %v, want %v", s.Level, k, got[2*k+1], v)
			}
			one[k], two[2*k] = r.NormFloat64(), r.NormFloat64()
			two[2*k+1] = one[k]
		}
		narrow.Push(s, one)
		wide.Push(s, two)
	}
}
