package hybrid

import (
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// residual leaves the defect of the balance equation in r.defect and the jumps
// of the flux in r.jumps. It returns their size relative to the
// terms that make them up.
func (r *Resolvent) residual(x, b []float64) float64 {
	e := r.Element
	nu, nf := e.Scalar, e.Flux
	if r.defect == nil {
		r.defect, r.update = make([]float64, r.Size()), make([]float64, r.traceEnd())
		r.jumps = make([]float64, r.traceEnd()-r.Size())
	}
	r.reserve(1)
	jumps := r.jumps
	type sums struct{ defect, balance, flux float64 }
	pieces := make([]sums, parallel.Pieces(len(r.links), grain))
	parallel.Do(len(r.links), grain, func(lo, hi int) {
		var unknowns, flux [element.MaxFlux]float64
		var sum sums
		for t := lo; t < hi; t++ {
			r.fluxOn(t, x, unknowns[:], flux[:])
			r.links[t].scatter(e.Edge, flux[:], jumps, r.sides[0])
			g, terms := r.matrix(t), 0.0
			for i, v := range unknowns[:nu+3*e.Edge] {
				terms += math.Abs(v*g[i*nf]) + math.Abs(v*g[i*nf+e.Edge]) + math.Abs(v*g[i*nf+2*e.Edge])
			}
			sum.flux += terms
			if math.IsInf(r.shift, 1) {
				continue
			}
			root, _ := r.innerOn(t)
			defect := r.defect[t*nu:][:nu]
			multiply(-root, e.Divergence, flux[:nf], defect)
			sum.balance += root * terms
			if r.reaction != nil {
				dense.MulVecAdd(nu, nu, -1, r.reactionOn(t), nu, unknowns[:nu], defect)
			}
			for a, v := range b[t*nu:][:nu] {
				defect[a] += v - r.shift*unknowns[a]
				sum.defect += math.Abs(defect[a])
				sum.balance += math.Abs(v)
			}
		}
		pieces[lo/grain] = sum
	})
	r.subtractLeaks(x, jumps)
	jump := parallel.Sum(len(jumps), 1<<15, func(lo, hi int) (sum float64) {
		for i := lo; i < hi; i++ {
			jumps[i] += r.sides[0][i]
			sum += math.Abs(jumps[i])
		}
		return sum
	})
	total := sums{balance: 1e-290, flux: 1e-290}
	for _, p := range pieces {
		total = sums{total.defect + p.defect, total.balance + p.balance, total.flux + p.flux}
	}
	return max(total.defect/total.balance, jump/total.flux)
}

// correct adds to x the solution for the last residual.
func (r *Resolvent) correct(ctx context.Context, x []float64) error {
	clear(r.update)
	if err := r.direct(ctx, [][]float64{r.update}, [][]float64{r.defect}, r.jumps); err != nil {
		return err
	}
	dense.Axpy(1, r.update, x[:len(r.update)])
	return nil
}

func (r *Resolvent) refine(ctx context.Context, x, b []float64) error {
	const good, usable = 1e-14, 1e-11
	for previous := math.Inf(1); ; {
		residual := r.residual(x, b)
		switch stalled := !(residual < previous/2); {
		case residual <= good, stalled && residual <= usable:
			return nil
		case stalled:
			return fmt.Errorf("%w (relative residual %.1e)", ErrSingular, residual)
		}
		r.suspect, previous = true, residual
		if err := r.correct(ctx, x); err != nil {
			return err
		}
	}
}
