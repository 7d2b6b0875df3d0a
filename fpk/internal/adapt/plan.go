package adapt

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Margin is the fraction of a goal that a refinement aims at.
const Margin = 0.85

// Plan leads a sequence of meshes to a goal.
type Plan struct {
	Order int // a cut divides the square of the error by two to this power

	rounds []round
	needed float64
}

type round struct {
	triangles int
	error     float64
	aim       float64 // the logarithm of the gain that its cuts were to bring
}

// Next refines a mesh that has the given error.
func (p *Plan) Next(m *mesh.Mesh, e Errors, trouble Trouble, size, goal float64) (*mesh.Mesh, error) {
	size = min(size, 10)
	order, shares, total, roots := float64(p.Order), blame(m, e, trouble), 0.0, 0.0
	for _, share := range shares {
		total, roots = total+share, roots+math.Pow(share, 1/(order+1))
	}
	p.needed = math.Pow(roots, 1+1/order) / math.Pow(goal, 2/order)

	// No round more than halves the triangles' size on the whole. Those that are
	// left gain alike, so that the last is not a small one on a large mesh.
	aim := math.Log2(size / (Margin * goal))
	aim /= math.Ceil(aim / order)
	if n := len(p.rounds); n > 0 { // at a corner or a layer, cuts bring less than the order promises
		last := p.rounds[n-1]
		aim *= min(max(last.aim/max(math.Log2(last.error/size), 1e-9), 1), 2)
	}
	p.rounds = append(p.rounds, round{m.NumTriangles(), size, aim})
	cuts := cutsFor(shares, math.Sqrt(total)/math.Exp2(aim), p.Order)
	if p.gainedLittle(3) && e.Spread > dense.Norm(e.Local) { // the blame must be misplaced
		for t := range cuts {
			cuts[t] = max(cuts[t], 1)
		}
	}
	fine, parents, err := m.Bisect(cuts)
	if err != nil {
		return nil, err
	}
	// What a corner spreads falls only as its triangles' size to twice its exponent. The
	// rest of the gain that their cuts were to bring comes from halving toward it.
	exponents := make(map[mesh.Point]float64)
	for _, c := range trouble.Corners {
		exponents[m.Point(c.Point)] = c.Exponent
	}
	var spots []spot
	for t := 0; len(exponents) > 0 && t < len(parents); t++ {
		for _, at := range fine.Corners(t) {
			if exponent, n := exponents[at], float64(cuts[parents[t]]); exponent > 0 {
				spots = append(spots, spot{t, at, min(int(n*order/(4*exponent)-n/2), mostHalvings/2)})
			}
		}
	}
	fine, _ = halve(fine, 0, 0, spots)
	return fine, nil
}

func (p *Plan) gainedLittle(rounds int) bool {
	n := len(p.rounds) - 1
	return n >= rounds && p.rounds[n].error > 0.8*p.rounds[n-rounds].error
}

// Needed returns the least number of triangles that the goal will take, or 0 while
// the error is too large to tell.
func (p *Plan) Needed() float64 {
	if n := len(p.rounds); n < 3 || p.rounds[n-1].error > 0.1 {
		return 0
	}
	return p.needed
}

// Stalled reports whether refining has stopped lowering the error. A layer keeps
// it up until the triangles are as thin, so that is not concluded soon.
func (p *Plan) Stalled() bool {
	const mostRounds, roundOff, manyTriangles = 60, 1e-8, 300_000
	last := p.rounds[len(p.rounds)-1]
	return len(p.rounds) >= mostRounds || p.gainedLittle(4) && (last.error < roundOff || last.triangles > manyTriangles)
}
