package hybrid

import (
	"context"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// residual returns the size of the defect of the balance equation and of the jumps of
// the flux, relative to the terms that make them up.
func (r *Resolvent) residual(ctx context.Context, x, load []float64) float64 {
	e, jumps := r.Element, r.scratch(1)
	type sums struct{ defect, balance, flux float64 }
	parts := make([]sums, len(r.Parts))
	r.Assemble(e.Edge, jumps, func(part int) {
		var sum sums
		r.overPart(ctx, func(b int, w *workspace) {
			batch, root := &r.batches[b], &r.shapeOn(b)[0]
			r.fetch(b+ahead, e.Flux*e.Scalar)
			r.fetchU(b+ahead, load)
			r.fetchU(b+ahead, x)
			r.gatherLoad(b, load, w)
			for a := range e.Scalar {
				sum.balance += sumAbs(w.load[a][:batch.count])
			}
			r.subtractBalance(b, x, w)
			dense.Scatter(dense.Add, e.Edge, batch.count, batch.slots[:], w.flux[:], jumps[0])
			for a := range e.Scalar {
				sum.defect += sumAbs(w.load[a][:batch.count])
			}
			// The flux is W times differences of u and λ, which may cancel, plus a drift.
			var terms dense.Lanes
			r.invert(b, w)
			for i := range 3 * e.Edge {
				diagonal, lambda, push, flux := &w.inverse[i*(e.Flux+1)], &w.lambda[i], &w.push[i], &w.flux[i]
				for lane := range dense.Width {
					terms[lane] += diagonal[lane]*(2*math.Abs(lambda[lane])+math.Abs(push[lane])) + math.Abs(flux[lane])
				}
			}
			for lane, v := range terms[:batch.count] {
				sum.flux, sum.balance = sum.flux+v, sum.balance+root[lane]*v
			}
		})(part)
		r.closeWalls(part, x, jumps[0])
		parts[part] = sum
	})
	jump := parallel.Sum(len(jumps[0]), 1<<15, func(lo, hi int) float64 { return sumAbs(jumps[0][lo:hi]) })
	total := sums{balance: 1e-290, flux: 1e-290}
	for _, p := range parts {
		total = sums{total.defect + p.defect, total.balance + p.balance, total.flux + p.flux}
	}
	return max(total.defect/total.balance, jump/total.flux)
}

func (r *Resolvent) refine(ctx context.Context, x, load []float64) error {
	const good, usable = 1e-14, 1e-11
	for previous := math.Inf(1); ; {
		residual := r.residual(ctx, x, load)
		switch stalled := !(residual < previous/2); {
		case ctx.Err() != nil:
			return ctx.Err()
		case residual <= good, stalled && residual <= usable:
			return nil
		case stalled:
			return fmt.Errorf("%w (relative residual %.1e)", ErrSingular, residual)
		}
		r.suspect, previous = true, residual
		if err := r.direct(ctx, [][]float64{x}, [][]float64{load}, true); err != nil {
			return err
		}
	}
}

func sumAbs(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}
