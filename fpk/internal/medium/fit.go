package medium

import (
	"math"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

const quartics = 15

// monomials returns the derivatives, dr times by r and ds times by s, at most once
// each, of the monomials up to degree 4.
func monomials(r, s float64, dr, ds int) (row []float64) {
	power := func(x float64, n, derivative int) float64 {
		if derivative == 0 {
			return math.Pow(3*x-1.2, float64(n))
		}
		return 3 * float64(n) * math.Pow(3*x-1.2, float64(max(n-1, 0)))
	}
	for i := range 5 {
		for j := range 5 - i {
			row = append(row, power(r, i, dr)*power(s, j, ds))
		}
	}
	return row
}

// leastSquares returns a function that turns a linear functional, given on the
// monomials, into weights for the values at the points: they give the functional
// of the quartic that fits those best.
func leastSquares(points element.Rule) func(functional, weights []float64) {
	var values []float64
	for _, p := range points {
		values = append(values, monomials(p.R, p.S, 0, 0)...)
	}
	gram := make([]float64, quartics*quartics)
	dense.TMulAdd(quartics, quartics, len(points), 1, values, quartics, values, quartics, gram, quartics)
	if !dense.Invert(quartics, gram) {
		panic("medium: the points do not determine a quartic")
	}
	return func(functional, weights []float64) {
		dual := make([]float64, quartics)
		dense.MulVecAdd(quartics, quartics, 1, gram, quartics, functional, dual)
		dense.MulVecAdd(len(points), quartics, 1, values, quartics, dual, weights)
	}
}

// prediction holds weights for the values at the nodes.
type prediction struct {
	points element.Rule      // the nodes, and then a point just inside each corner
	corner [3][nodes]float64 // for the value at that point
	edge   [3][nodes]float64 // for the mean between the two other points
}

var predictions = sync.OnceValue(func() *prediction {
	const inset = 1e-5
	corners := element.Rule{{R: inset, S: inset}, {R: 1 - 2*inset, S: inset}, {R: inset, S: 1 - 2*inset}}
	p, add := &prediction{points: slices.Concat(element.Degree8, corners)}, leastSquares(element.Degree8)
	for k, c := range corners {
		add(monomials(c.R, c.S, 0, 0), p.corner[k][:])
		a, b, mean := corners[(k+1)%3], corners[(k+2)%3], make([]float64, quartics)
		for q, along := range element.EdgeNodes {
			dense.Axpy(element.EdgeWeights[q], monomials(a.R+along*(b.R-a.R), a.S+along*(b.S-a.S), 0, 0), mean)
		}
		add(mean, p.edge[k][:])
	}
	return p
})

// slopes holds, for each node of a cell, weights for its samples that give the
// derivatives by r and by s.
var slopes = sync.OnceValue(func() *[nodes][2][space.Samples]float64 {
	weights, add := new([nodes][2][space.Samples]float64), leastSquares(space.Probed)
	for q, node := range element.Degree8 {
		add(monomials(node.R, node.S, 1, 0), weights[q][0][:])
		add(monomials(node.R, node.S, 0, 1), weights[q][1][:])
	}
	return weights
})
