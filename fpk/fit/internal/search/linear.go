package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Linear is a model's derivatives at a point.
type Linear struct {
	columns [][]float64   // of the Jacobian, scaled to length 1 unless they are zero
	norms   []float64     // their lengths before that
	gram    *mat.SymDense // their inner products
}

// singular is the eigenvalue of gram below which difference quotients cannot tell
// a combination of variables from one that has no effect.
const singular = 1e-10

func newLinear(columns [][]float64) Linear {
	l := Linear{columns: columns, gram: mat.NewSymDense(len(columns), nil)}
	for j, column := range columns {
		if l.norms = append(l.norms, floats.Norm(column, 2)); l.norms[j] > 0 {
			floats.Scale(1/l.norms[j], column)
		}
		for i := range j + 1 {
			l.gram.SetSym(i, j, floats.Dot(columns[i], column))
		}
	}
	return l
}

// project returns the inner products of the columns with a vector.
func (l Linear) project(v []float64) (products []float64) {
	for _, column := range l.columns {
		products = append(products, floats.Dot(column, v))
	}
	return products
}

// solve sets the entries of y that are not held to those of the least-squares
// solution, given the projections of the target and what to add to the diagonal.
func (l Linear) solve(y, target, diagonal []float64, held []bool) {
	n := len(y)
	a, b := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		if held[i] {
			a.SetSym(i, i, 1)
			b.SetVec(i, y[i])
			continue
		}
		rest := target[i]
		for j := range n {
			if held[j] {
				rest -= l.gram.At(i, j) * y[j]
			} else {
				a.SetSym(i, j, l.gram.At(i, j))
			}
		}
		a.SetSym(i, i, 1+singular+diagonal[i])
		b.SetVec(i, rest)
	}
	var factors mat.Cholesky
	if factors.Factorize(a) {
		_ = factors.SolveVecTo(mat.NewVecDense(n, y), b) // it only reports a large condition number
	}
}

// step returns the best point of the damped linear model within the bounds, and the
// fall in the cost that it promises.
func (s *search) step(damping float64) (x []float64, gain float64) {
	n := len(s.X)
	target := s.project(floats.SubTo(make([]float64, len(s.Data)), s.Data, s.Outcome.Model))
	y, diagonal, held := make([]float64, n), make([]float64, n), make([]bool, n)
	for j, norm := range s.norms {
		held[j] = norm == 0 || s.X[j] <= s.lo[j] && target[j] <= 0 || s.X[j] >= s.hi[j] && target[j] >= 0
		diagonal[j] = damping * math.Pow(s.weights[j]/norm, 2)
	}
	// Go toward the minimum until a variable meets its bound, hold it there, and repeat.
	// At the minimum, let go of one that would move inward.
	x = slices.Clone(s.X)
	for releases := 0; ; {
		goal := slices.Clone(y)
		s.solve(goal, target, diagonal, held)
		share, first, bound := 1.0, -1, 0.0
		for j := range n {
			to := s.X[j] + goal[j]/s.norms[j]
			if within := max(s.lo[j], min(to, s.hi[j])); !held[j] && within != to && (within-x[j])/(to-x[j]) <= share {
				share, first, bound = (within-x[j])/(to-x[j]), j, within
			}
		}
		for j := range n {
			if !held[j] {
				y[j] += share * (goal[j] - y[j])
				x[j] = max(s.lo[j], min(s.X[j]+y[j]/s.norms[j], s.hi[j]))
			}
		}
		if first >= 0 {
			x[first], held[first] = bound, true
			continue
		}
		var reached mat.VecDense
		reached.MulVec(s.gram, mat.NewVecDense(n, y))
		for j := range n {
			pull := target[j] - reached.AtVec(j) - diagonal[j]*y[j]
			if held[j] && s.norms[j] > 0 && (pull > 0 && x[j] < s.hi[j] || pull < 0 && x[j] > s.lo[j]) {
				first = j
			}
		}
		if first < 0 || releases == 2*n {
			return x, 2*floats.Dot(y, target) - floats.Dot(y, reached.RawVector().Data)
		}
		held[first], releases = false, releases+1
	}
}

func (l Linear) eigen() (values []float64, vectors *mat.Dense) {
	var e mat.EigenSym
	if vectors = new(mat.Dense); !e.Factorize(l.gram, true) {
		return nil, vectors
	}
	e.VectorsTo(vectors)
	return e.Values(nil), vectors
}

// illConditioned reports whether the errors of forward differences could matter.
func (l Linear) illConditioned() bool {
	values, _ := l.eigen()
	idle := floats.Count(func(norm float64) bool { return norm == 0 }, l.norms)
	return floats.Count(func(v float64) bool { return v < 1e-5 }, values) > idle
}

// Covariance returns that of the variables, for data of variance 1. A variable that
// the data do not determine has the variance +Inf.
func (l Linear) Covariance() [][]float64 {
	n := len(l.norms)
	if n == 0 {
		return nil
	}
	values, vectors := l.eigen()
	c := make([][]float64, n)
	for i := range n {
		c[i] = make([]float64, n)
		lost := 0.0
		for k, value := range values {
			if value < singular {
				lost += vectors.At(i, k) * vectors.At(i, k)
				continue
			}
			for j := range n {
				c[i][j] += vectors.At(i, k) * vectors.At(j, k) / value / l.norms[i] / l.norms[j]
			}
		}
		if lost > 1e-4 || values == nil {
			c[i][i] = math.Inf(1)
		}
	}
	return c
}

// Response returns how far the best variables move, within their bounds, when the data
// change by a small amount.
func (o Outcome) Response(change []float64) []float64 {
	if len(o.X) == 0 {
		return nil
	}
	changed := *o.search
	changed.Data = floats.AddTo(make([]float64, len(change)), changed.Data, change)
	before, _ := o.search.step(0)
	after, _ := changed.step(0)
	return floats.SubTo(after, after, before)
}
