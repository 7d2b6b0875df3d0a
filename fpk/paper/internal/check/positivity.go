package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/study"
)

// vectorSequence is a sequence of vectors, one for each time level from t = 0.
type vectorSequence [][]float64

// quadrature returns ∂_τ^order of the sequence: an integral if order < 0.
func (q vectorSequence) quadrature(order, tau float64) vectorSequence {
	weights, out := frac.Weights(order, len(q)), make(vectorSequence, len(q))
	floats.Scale(math.Pow(tau, -order), weights)
	for n := range q {
		out[n] = make([]float64, len(q[n]))
		for j := range n + 1 {
			floats.AddScaled(out[n], weights[n-j], q[j])
		}
	}
	return out
}

// square returns the sequence of squared norms.
func (q vectorSequence) square() vectorSequence {
	out := make(vectorSequence, len(q))
	for n, v := range q {
		out[n] = []float64{floats.Dot(v, v)}
	}
	return out
}

// timesT returns the sequence t_n q_n.
func (q vectorSequence) timesT(tau float64) vectorSequence {
	out := make(vectorSequence, len(q))
	for n, v := range q {
		out[n] = floats.ScaleTo(make([]float64, len(v)), float64(n)*tau, v)
	}
	return out
}

// leastSymmetricEigenvalue returns that of the symmetric part of the n×n matrix a.
func leastSymmetricEigenvalue(n int, a func(i, j int) float64) (float64, error) {
	m := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			m.SetSym(i, j, (a(i, j)+a(j, i))/2)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(m, false) {
		return 0, errors.New("paper: an eigenvalue computation did not converge")
	}
	return eigen.Values(nil)[0], nil
}

func (c *Checker) Positivity() (Check, error) {
	half := 0.5 * (1 + c.wrong.constant)
	lengths := []float64{2, 4, 8, 16, 32, 64, 128}
	var sums, products []float64
	for _, length := range lengths {
		n := int(length)
		integral, derivative := frac.Weights(-c.alpha, n), frac.Weights(c.alpha, n)
		sum, err := leastSymmetricEigenvalue(n, func(i, j int) float64 {
			if j > i {
				return 0
			}
			return integral[i-j]
		})
		if err != nil {
			return Check{}, err
		}
		product, err := leastSymmetricEigenvalue(n, func(i, j int) (entry float64) { // index 0 is the latest level
			if i == 0 {
				entry = derivative[j]
			}
			if i == j {
				entry -= half * derivative[j]
			}
			return entry
		})
		if err != nil {
			return Check{}, err
		}
		sums, products = append(sums, sum), append(products, product)
	}
	check := Check{
		Name:    "Discrete positivity",
		Claim:   "(a) Σ_j (∂_τ^-α φ^j, φ^j) ≥ ½ τ^α Σ_j ‖φ^j‖²;  (b) (∂_τ^α φ^n, φ^n) ≥ ½ ∂_τ^α ‖φ^n‖².",
		Setting: fmt.Sprintf("α = %g; every sequence of 2, 4, …, 128 terms, through the least eigenvalue; τ scales out.", c.alpha),
		Findings: []Finding{
			atLeast("(a): best constant in place of ½", slices.Min(sums), half, 1e-12, fmt.Sprintf("tends to 2^-α = %.4f", math.Exp2(-c.alpha))),
			atLeast("(b): least τ^α (left side - right side) / Σ‖φ^j‖²", slices.Min(products), 0, 1e-12, "tends to 0: ½ is the best constant"),
		},
	}
	check.drawPair(study.Chart{Title: "(a)", XLabel: "terms in the sequence", YLabel: "constant", LogX: true},
		"the best that holds", "the claimed ½", lengths, sums, slices.Repeat([]float64{half}, len(lengths)))
	check.drawPair(study.Chart{Title: "(b)", XLabel: "terms in the sequence", YLabel: "left side − right side, scaled", LogX: true},
		"the worst sequence", "the claimed 0", slices.Clone(lengths), products, make([]float64, len(lengths)))
	return check, nil
}
