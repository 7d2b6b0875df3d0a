package hybrid

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/sparse"
)

// ErrSingular says that a system could not be solved to working accuracy.
var ErrSingular = errors.New("the linear system is singular to working accuracy")

// Resolvent solves (s + L_h) u = b. It serves one goroutine at a time.
type Resolvent struct {
	*Operator
	shift float64
	lu    *sparse.LU
	// inner holds for each batch the inverse of the matrix of (s + r) u + div σ for λ = 0.
	inner []dense.Lanes

	memory dense.Arena

	solves  int
	suspect bool // some solve has needed refinement
}

// Factor returns the resolvent for the shift s ≥ 0. For s = +Inf, Solve keeps
// u as it is and finds the λ that belongs to it.
func (o *Operator) Factor(ctx context.Context, s float64) (_ *Resolvent, err error) {
	e := o.Element
	r := &Resolvent{Operator: o, shift: s, memory: dense.NewArena(o.Room(e.Edge), o.StateSize())}
	r.inner = dense.InLanes(dense.Raw(len(o.batches) * dense.Width * e.Scalar * e.Scalar))
	var singular atomic.Bool
	borrowed := make([]*workspace, len(o.Parts))
	r.lu, err = o.Symbolic.Factor(ctx, e.Edge, r.memory.Free, func(part int) func() []float64 {
		w, b, lane, size := newWorkspace(), o.starts[part], 0, 9*e.Edge*e.Edge
		borrowed[part] = w
		return func() []float64 {
			if lane == dense.Width {
				b, lane = b+1, 0
			}
			if lane == 0 && !r.condense(b, w) {
				singular.Store(true)
			}
			lane++
			return w.matrices[(lane-1)*size:]
		}
	})
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil || singular.Load():
		return nil, ErrSingular
	}
	for _, w := range borrowed {
		workspaces.Put(w)
	}
	return r, nil
}

// Memory returns the place for long vectors, which starts with the memory that the
// factorisation worked in. Solve borrows from it.
func (r *Resolvent) Memory() *dense.Arena { return &r.memory }

func (r *Resolvent) innerOn(b int) []dense.Lanes {
	size := r.Element.Scalar * r.Element.Scalar
	return r.inner[b*size:][:size]
}

// condense eliminates u from a batch, and leaves in w.matrices each triangle's part
// of the edge system: the map from λ to the moments of the inward flux.
func (r *Resolvent) condense(b int, w *workspace) (regular bool) {
	e, batch := r.Element, &r.batches[b]
	nu, nl, nf := e.Scalar, 3*e.Edge, e.Flux
	r.fetch(b+1, nf*nu)
	r.invert(b, w)
	for i := range nl {
		copy(w.edges[i*nl:][:nl], w.inverse[i*nf:])
	}
	if regular = true; math.IsInf(r.shift, 1) {
		clear(r.innerOn(b))
	} else {
		r.lift(b, nf, false, w, w.lift[:])
		if copy(w.full[:nf*nu], w.lift[:]); !r.frozen {
			dense.Axpy(1, dense.Flat(r.driftOn(b)), dense.Flat(w.full[:]))
		}
		regular = r.invertInner(b, w)
		dense.MulLanes(dense.Set, nl, nu, nu, w.full[:], r.innerOn(b), w.block[:])
		dense.MulLanes(dense.Subtract|dense.TransposeB, nl, nl, nu, w.lift[:], w.block[:], w.edges[:])
	}
	for k := 0; k < 3 && e.Edge > 1; k++ { // each edge's linear unknown and equation follow its node
		var signs dense.Lanes
		for lane, slot := range &batch.slots[k] {
			signs[lane] = float64(1 - 2*int32(slot/dense.Turned))
		}
		for i, j := k*e.Edge+1, 0; j < nl; j++ {
			scale(&w.edges[i*nl+j], &signs)
			scale(&w.edges[j*nl+i], &signs)
		}
	}
	dense.Transpose(nl*nl, dense.Width, dense.Flat(w.edges[:]), dense.Width, w.matrices[:], nl*nl)
	for lane, flags := range r.flags[b*dense.Width:][:batch.count] {
		if flags != 0 {
			r.addWalls(int(batch.triangles[0][lane]), func(i int) float64 { return math.Abs(w.inverse[i*(nf+1)][lane]) }, w.matrices[lane*nl*nl:])
		}
	}
	return regular
}

func scale(x, by *dense.Lanes) {
	x[0], x[1], x[2], x[3] = x[0]*by[0], x[1]*by[1], x[2]*by[2], x[3]*by[3]
	x[4], x[5], x[6], x[7] = x[4]*by[4], x[5]*by[5], x[6]*by[6], x[7]*by[7]
}

// invertInner finds the inner matrices from the fluxes w.full. A triangle whose
// pivots stray far from its diagonal, as under a strong drift, is done again with exchanges.
func (r *Resolvent) invertInner(b int, w *workspace) bool {
	const growth = 64
	n, inner, matrix := r.Element.Scalar, r.innerOn(b), w.inner[:]
	r.divergence(w.full[:], n, w.block[:])
	dense.MulLanes(dense.Set, n*n, 1, 1, w.block[:], r.shapeOn(b), matrix)
	dense.Axpy(1, dense.Flat(r.reactionOn(b)), dense.Flat(matrix))
	for a := range n {
		for lane := range dense.Width {
			if matrix[a*(n+1)][lane] += r.shift; lane >= r.batches[b].count {
				matrix[a*(n+1)][lane] = 1
			}
		}
	}
	copy(inner, matrix)
	dense.InvertLanes(n, false, inner, w.part[:])
	for lane := range r.batches[b].count {
		moderate := true
		for a := range n {
			pivot, entry := math.Abs(w.part[a][lane]), math.Abs(matrix[a*(n+1)][lane])
			moderate = moderate && pivot < growth*entry && entry < growth*pivot && pivot > 1e-305
		}
		if moderate {
			continue
		}
		var one [element.MaxScalar * element.MaxScalar]float64
		for i := range inner {
			one[i] = matrix[i][lane]
		}
		if !dense.Invert(n, one[:]) {
			return false
		}
		for i := range inner {
			inner[i][lane] = one[i]
		}
	}
	return true
}

// Solve finds the state xs[i] for the load bs[i]. It overwrites xs[i], unless preset
// is true: then that holds boundary values, feeds and a flux, and is otherwise zero.
//
// Poor pivots belong to the matrix and not to the load, so the residual is
// checked for one load of the first call and of every sixteenth after it, and for all once
// one has needed refinement.
func (r *Resolvent) Solve(ctx context.Context, xs, bs [][]float64, preset bool) error {
	if err := r.direct(ctx, xs, bs, preset); err != nil {
		return err
	}
	r.solves++
	for i, x := range xs {
		if r.suspect || r.solves%16 == 1 && i == 0 {
			if err := r.refine(ctx, x, bs[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// direct solves for the states xs, or if correcting for what they lack.
func (r *Resolvent) direct(ctx context.Context, xs, bs [][]float64, correcting bool) error {
	e, lambdas := r.Element, make([][]float64, len(xs))
	nu, nl := e.Scalar, 3*e.Edge
	store := dense.Set
	if correcting {
		lambdas, store = r.scratch(len(xs)), dense.Add
	}
	for i := 0; i < len(xs) && !correcting; i++ {
		lambdas[i] = r.traces(xs[i])
	}
	load := r.overPart(ctx, func(b int, w *workspace) {
		batch := &r.batches[b]
		r.fetch(b+ahead, nl*nu)
		r.lift(b, nl, true, w, w.full[:])
		for i, x := range xs {
			r.fetchU(b+ahead, bs[i])
			r.fetchU(b+ahead, x)
			if r.gatherLoad(b, bs[i], w); correcting {
				r.subtractBalance(b, x, w)
			}
			dense.MulLanes(dense.Set, nu, 1, nu, r.innerOn(b), w.load[:], w.u[:])
			dense.MulLanes(store, nl, 1, nu, w.full[:], w.u[:], w.flux[:])
			dense.Scatter(dense.Add, e.Edge, batch.count, batch.slots[:], w.flux[:], lambdas[i])
			dense.Scatter(store, nu, batch.count, batch.triangles[:], w.u[:], x)
		}
	})
	complete := r.overPart(ctx, func(b int, w *workspace) {
		batch := &r.batches[b]
		r.fetch(b+ahead, 0)
		r.lift(b, nl, false, w, w.lift[:])
		for i, x := range xs {
			r.fetchU(b+ahead, x)
			dense.Gather(e.Edge, batch.slots[:], lambdas[i], w.lambda[:])
			dense.MulLanes(dense.TransposeA, nu, 1, nl, w.lift[:], w.lambda[:], w.load[:])
			dense.MulLanes(dense.Set, nu, 1, nu, r.innerOn(b), w.load[:], w.u[:])
			dense.Scatter(dense.Add, nu, batch.count, batch.triangles[:], w.u[:], x)
		}
	})
	r.lu.Solve(lambdas, func(part int) {
		load(part)
		for i, x := range xs {
			if tail, parts := x[r.traceEnd():], len(r.Parts); !correcting {
				clear(tail[len(tail)*part/parts : len(tail)*(part+1)/parts])
				x = nil
			}
			r.closeWalls(part, x, lambdas[i])
		}
	}, func(part int) {
		complete(part)
		from, to := r.Parts[part].From*e.Edge, r.Parts[part].To*e.Edge
		for i := 0; i < len(xs) && correcting; i++ {
			dense.Axpy(1, lambdas[i][from:to], r.traces(xs[i])[from:])
		}
	})
	return ctx.Err()
}

// ahead is the number of batches that take as long as a read from memory.
const ahead = 4

// fetchU asks for a batch's entries of u from memory.
func (r *Resolvent) fetchU(b int, u []float64) {
	if b < len(r.batches) && u != nil {
		dense.PrefetchGroups(r.Element.Scalar, &r.batches[b].triangles[0], u)
	}
}

// fetch asks for the matrices of a batch, with so many entries of its drift, from memory.
func (r *Resolvent) fetch(b, drift int) {
	if b < len(r.batches) {
		dense.Prefetch(dense.Flat(r.driftOn(b)[:drift]))
		dense.Prefetch(dense.Flat(r.shapeOn(b)))
		dense.Prefetch(dense.Flat(r.innerOn(b)))
	}
}

// overPart returns a function that visits the batches of a part, unless ctx has ended.
func (r *Resolvent) overPart(ctx context.Context, visit func(b int, w *workspace)) func(part int) {
	return func(part int) {
		w := newWorkspace()
		defer workspaces.Put(w)
		for b, end := r.starts[part], r.starts[part+1]; b < end && (b%grain != 0 || ctx.Err() == nil); b++ {
			visit(b, w)
		}
	}
}

// scratch borrows so many vectors like λ.
func (r *Resolvent) scratch(count int) [][]float64 {
	n := r.traceEnd() - r.Size()
	return slices.Collect(slices.Chunk(r.memory.Borrow(count*n), n))
}

// gatherLoad sets w.load.
func (r *Resolvent) gatherLoad(b int, load []float64, w *workspace) {
	if math.IsInf(r.shift, 1) {
		clear(w.load[:])
	} else {
		dense.Gather(r.Element.Scalar, r.batches[b].triangles[:], load, w.load[:])
	}
}

// subtractBalance sets w.flux to that of the state x, and takes (s + L_h) u from w.load.
func (r *Resolvent) subtractBalance(b int, x []float64, w *workspace) {
	n := r.Element.Scalar
	if r.fluxOn(b, x, w); math.IsInf(r.shift, 1) {
		return
	}
	r.divergence(w.flux[:], 1, w.part[:])
	dense.MulLanes(dense.Subtract, n, 1, 1, w.part[:], r.shapeOn(b), w.load[:])
	dense.Axpy(-r.shift, dense.Flat(w.u[:n]), dense.Flat(w.load[:]))
	if r.reaction != nil {
		dense.MulLanes(dense.Subtract, n, 1, n, r.reactionOn(b), w.u[:], w.load[:])
	}
}
