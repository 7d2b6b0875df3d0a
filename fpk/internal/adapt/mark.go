package adapt

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Errors says where the relative error of a solution comes from.
type Errors struct {
	// Local is, for each triangle, the part that its polynomials cannot hold.
	Local []float64
	// Spread is the rest, over the whole mesh. It was made elsewhere, or earlier,
	// on the triangles where Flux, the error of the flux over the run, is large.
	Spread float64
	Flux   []float64
}

// blame divides the square of the error among the triangles that cause it.
func blame(m *mesh.Mesh, e Errors, trouble Trouble) []float64 {
	shares, sum := influence(m, trouble), 0.0
	for t := range shares {
		shares[t] *= e.Flux[t]
		sum += shares[t]
	}
	for t, local := range e.Local {
		part := 1 / float64(len(shares))
		if sum > 0 {
			part = shares[t] / sum
		}
		shares[t] = local*local + part*e.Spread*e.Spread
	}
	return shares
}

// influence returns how much an error of the flux on each triangle changes u
// elsewhere. By duality that is how badly the triangle approximates the flux of a
// solution with smooth data, which has the problem's corners and rough coefficients.
func influence(m *mesh.Mesh, trouble Trouble) []float64 {
	length, weights := space.Side(m, m.Area()), make([]float64, m.NumTriangles())
	parallel.Do(len(weights), 256, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			shape := space.Triangle(m, t)
			x, y := shape.Centre()
			nearest, exponent := math.Inf(1), 0.0
			for _, c := range trouble.Corners {
				p := m.Point(c.Point)
				if d := (p.X-x)*(p.X-x) + (p.Y-y)*(p.Y-y); d < nearest {
					nearest, exponent = d, c.Exponent
				}
			}
			h, r := space.Side(m, 2*shape.Area())/length, math.Sqrt(nearest)/length
			weights[t] = h * h * (1 + math.Pow(r, exponent-2)*min(1, h/r))
		}
	})
	rough := func(t int) { weights[t] = max(weights[t], space.Side(m, 2*space.Triangle(m, t).Area())/length) }
	for _, l := range trouble.Rough {
		if l.Level > 0 {
			rough(l.Triangle)
		}
	}
	if m.Curved() {
		for _, t := range rimTriangles(m) {
			rough(t)
		}
	}
	return weights
}

// mostCuts bounds the cuts of a triangle in one round, beyond which the error of
// its pieces is too uneven to predict.
const mostCuts = 5

// cutsFor returns how often to bisect each triangle so that the error falls to the
// target with the fewest triangles, which then have equal shares. It supposes
// that the error is of the given Plan.Order.
func cutsFor(shares []float64, target float64, order int) []int {
	cuts, logs := make([]int, len(shares)), make([]float64, len(shares))
	lo, hi := math.Inf(1), math.Inf(-1)
	for t, share := range shares {
		logs[t] = math.Log2(max(share, 1e-300)) / float64(order+1) // a cut lowers this by 1 for each piece
		lo, hi = min(lo, logs[t]-mostCuts), max(hi, logs[t])
	}
	predict := func(level float64) (square float64) {
		for t, share := range shares {
			wanted := max(0, int(math.Ceil(logs[t]-level)))
			cuts[t], square = min(wanted, mostCuts), square+math.Ldexp(share, -wanted*order)
		}
		return square
	}
	for hi-lo > 1e-3 {
		if middle := (lo + hi) / 2; predict(middle) > target*target {
			hi = middle
		} else {
			lo = middle
		}
	}
	predict(lo)
	return cuts
}
