package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fpklab/fpklab/fpk"
)

// driftField gives, for t^α = s, the field in an intermediate solution's drift term.
type driftField func(s float64) (fpk.Field, error)

// drift returns that field for the intermediate run r. With steps, it is the
// semidiscrete solution. Without, it is the exact solution, of which only the
// quadratic part on each triangle acts, so RT2 on the same mesh stands for it.
func (d *dataCase) drift(r runKey) (drift driftField, err error) {
	if r.steps > 0 {
		sol, err := d.solve(semidiscreteRun(r.cells, r.element))
		return func(s float64) (fpk.Field, error) {
			state, err := sol.At(d.time(min(s, latest)))
			return state.U, err
		}, err
	}
	if d.drifts[r.cells] == nil {
		d.drifts[r.cells], err = d.condense(r.cells)
	}
	return d.drifts[r.cells], err
}

// condense returns the RT2 solution as a short sum of fixed fields, with weights
// that are polynomials in log s. The cost of an intermediate solve grows with the
// number of such fields; the sum is right to 2% of RT1's error.
func (d *dataCase) condense(cells int) (driftField, error) {
	const degree = 40
	// Time is shifted by far less than the mesh's own time scale, to keep log s finite.
	shift := settled(cells) / 16
	nodes, allowed, rest := make([]float64, degree+1), make([]float64, degree+1), make([]fpk.Field, degree+1)
	for j := range nodes { // Chebyshev points, from the latest time back
		nodes[j] = math.Log(shift/latest) * (1 - math.Cos(math.Pi*float64(j)/degree)) / 2
		s := latest * math.Exp(nodes[j])
		fine, err := d.state(semidiscreteRun(cells, fpk.RT2), s)
		if err != nil {
			return nil, err
		}
		rest[j] = fine.U
		if s < settled(cells) { // nothing is measured so early
			allowed[j] = allowed[j-1]
			continue
		}
		coarse, err := d.state(semidiscreteRun(cells, fpk.RT1), s)
		if err != nil {
			return nil, err
		}
		allowed[j] = 0.02 * coarse.U.Sub(fine.U).Norm()
	}

	var basis []fpk.Field // by Gram-Schmidt with pivoting
	var weights [][]float64
	for len(basis) < len(nodes) {
		excess := mapped(rest, fpk.Field.Norm)
		floats.Div(excess, allowed)
		worst := floats.MaxIdx(excess)
		if len(basis) > 0 && excess[worst] <= 1 {
			break
		}
		next := rest[worst].Scale(1 / rest[worst].Norm())
		direction := next.Coefficients()
		along := mapped(rest, func(f fpk.Field) float64 { return floats.Dot(direction, f.Coefficients()) })
		for j := range rest {
			rest[j] = fpk.Combination([]float64{1, -along[j]}, []fpk.Field{rest[j], next})
		}
		basis, weights = append(basis, next), append(weights, along)
	}

	return func(s float64) (fpk.Field, error) {
		lagrange := chebyshevLagrange(nodes, math.Log((s+shift*(1-s/latest))/latest))
		return fpk.Combination(mapped(weights, func(w []float64) float64 { return floats.Dot(lagrange, w) }), basis), nil
	}, nil
}

// chebyshevLagrange returns the values at x of the Lagrange polynomials on Chebyshev
// points of the second kind, by the barycentric formula.
func chebyshevLagrange(nodes []float64, x float64) []float64 {
	values := make([]float64, len(nodes))
	if j := slices.Index(nodes, x); j >= 0 {
		values[j] = 1
		return values
	}
	for j, node := range nodes {
		values[j] = float64(1-2*(j%2)) / (x - node)
	}
	values[0] /= 2
	values[len(nodes)-1] /= 2
	floats.Scale(1/floats.Sum(values), values)
	return values
}
