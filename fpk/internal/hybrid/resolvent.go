package hybrid

import (
	"context"
	"errors"
	"math"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/internal/sparse"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// ErrSingular says that a system could not be solved to working accuracy.
var ErrSingular = errors.New("the linear system is singular to working accuracy")

// Resolvent solves (s + L_h) u = b. It serves one goroutine at a time.
type Resolvent struct {
	*Operator
	shift float64
	lu    *sparse.LU
	// inner holds, for each triangle, 1/sqrt(area) and then the inverse of the
	// matrix of (s + r) u + div σ for λ = 0.
	inner []float64
	sides [][]float64 // scratch: moments from the second side of each edge

	solves  int
	suspect bool // some solve has needed refinement

	defect, jumps, update []float64 // scratch for refinement
}

// Factor returns the resolvent for the shift s ≥ 0. For s = +Inf, Solve keeps
// u as it is and finds the λ that belongs to it.
func (o *Operator) Factor(ctx context.Context, s float64) (*Resolvent, error) {
	symbolic, err := o.analyze(ctx)
	if err != nil {
		return nil, err
	}
	e := o.Element
	r := &Resolvent{Operator: o, shift: s, inner: dense.Make(len(o.links) * (1 + e.Scalar*e.Scalar))}
	var singular atomic.Bool
	r.lu, err = symbolic.Factor(ctx, e.Edge, func(t int, dst []float64) {
		if !r.condense(t, dst) {
			singular.Store(true)
		} else if o.links[t].open {
			o.addLeaks(t, dst)
		}
	})
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil || singular.Load():
		return nil, ErrSingular
	}
	return r, nil
}

func (r *Resolvent) innerOn(t int) (root float64, inverse []float64) {
	size := 1 + r.Element.Scalar*r.Element.Scalar
	return r.inner[t*size], r.inner[t*size+1 : (t+1)*size]
}

// multiply sets y to alpha A x for a row-major matrix of len(y) rows.
func multiply(alpha float64, a, x, y []float64) {
	for i := range y {
		row, sum := a[i*len(x):][:len(x)], 0.0
		for j, v := range x {
			sum += row[j] * v
		}
		y[i] = alpha * sum
	}
}

// condense eliminates u from triangle t and writes its part of the edge
// system, the map from λ to the moments of the inward flux, to dst.
func (r *Resolvent) condense(t int, dst []float64) bool {
	e, g := r.Element, r.matrix(t)
	nu, nl, nf := e.Scalar, 3*e.Edge, e.Flux
	r.inner[t*(1+nu*nu)] = 1 / math.Sqrt(space.Triangle(r.Mesh, t).Area())
	root, inverse := r.innerOn(t)
	var div, u [element.MaxScalar]float64
	if !math.IsInf(r.shift, 1) {
		for b := range nu {
			multiply(root, e.Divergence, g[b*nf:][:nf], div[:nu])
			div[b] += r.shift
			for a := range nu {
				inverse[a*nu+b] = div[a]
			}
		}
		if r.reaction != nil {
			dense.Axpy(1, r.reactionOn(t), inverse)
		}
		if !dense.Invert(nu, inverse) {
			clear(dst)
			return false
		}
	}
	l := &r.links[t]
	var sign [3 * element.MaxEdge]float64
	for k := range 3 {
		for j := range e.Edge {
			switch {
			case l.fixed[k]:
			case j == 1 && l.reversed[k]:
				sign[k*e.Edge+j] = -1
			default:
				sign[k*e.Edge+j] = 1
			}
		}
	}
	if r.isRT1() {
		r.edgeMatrixRT1(t, (*[6]float64)(sign[:]), (*[36]float64)(dst))
		return true
	}
	for j := range nl {
		flux := g[(nu+j)*nf:][:nf]
		multiply(-root, e.Divergence, flux, div[:nu])
		multiply(1, inverse, div[:nu], u[:nu])
		for i := range nl {
			moment := flux[i]
			for a, v := range u[:nu] {
				moment += v * g[a*nf+i]
			}
			dst[i*nl+j] = -moment * sign[i] * sign[j]
		}
		if sign[j] == 0 {
			dst[j*nl+j] = math.Abs(flux[j])
		}
	}
	return true
}

// Solve finds the state xs[i] for the load bs[i]. On entry xs[i] is zero,
// unless preset is true: then it may hold boundary values, feeds and a flux.
//
// Poor pivots belong to the matrix and not to the load, so the residual is
// checked on the first calls and on every eighth, and on all once one of them
// has needed refinement.
func (r *Resolvent) Solve(ctx context.Context, xs, bs [][]float64, preset bool) error {
	if !preset {
		if err := r.direct(ctx, xs, bs, nil); err != nil {
			return err
		}
	}
	r.solves++
	check := r.suspect || r.solves <= 2 || r.solves%8 == 0
	for i, x := range xs {
		if preset {
			r.residual(x, bs[i])
			if err := r.correct(ctx, x); err != nil {
				return err
			}
		}
		if check {
			if err := r.refine(ctx, x, bs[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// direct solves for the states xs. Their fluxes cancel jumps, which may be nil.
func (r *Resolvent) direct(ctx context.Context, xs, bs [][]float64, jumps []float64) error {
	e, size, end := r.Element, r.Size(), r.traceEnd()
	nu, nl, nf := e.Scalar, 3*e.Edge, e.Flux
	lambdas := make([][]float64, len(xs))
	for i, x := range xs {
		lambdas[i] = x[size:end]
	}
	r.reserve(len(xs))
	parallel.Do(len(r.links), grain, func(lo, hi int) {
		var u [element.MaxScalar]float64
		var flux [element.MaxFlux]float64
		for i, b := range bs {
			if r.isRT1() {
				r.loadRT1(lo, hi, b, lambdas[i], r.sides[i])
				continue
			}
			for t := lo; t < hi; t++ {
				_, inverse := r.innerOn(t)
				multiply(1, inverse, b[t*nu:][:nu], u[:nu])
				flux = [element.MaxFlux]float64{}
				dense.MulVecAddT(nu, nf, 1, r.matrix(t), nf, u[:nu], flux[:nf])
				r.links[t].scatter(e.Edge, flux[:], lambdas[i], r.sides[i])
			}
		}
	})
	parallel.Do(end-size, 1<<15, func(lo, hi int) {
		for i, lambda := range lambdas {
			dense.Axpy(1, r.sides[i][lo:hi], lambda[lo:hi])
			if jumps != nil {
				dense.Axpy(1, jumps[lo:hi], lambda[lo:hi])
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	r.lu.Solve(lambdas...)
	return parallel.For(ctx, len(r.links), grain, func(lo, hi int) error {
		var load [element.MaxScalar]float64
		var trace, flux [element.MaxFlux]float64
		for i, b := range bs {
			if r.isRT1() {
				r.recoverRT1(lo, hi, b, lambdas[i], xs[i])
				continue
			}
			for t := lo; t < hi; t++ {
				root, inverse := r.innerOn(t)
				r.links[t].gather(e.Edge, lambdas[i], trace[:])
				flux = [element.MaxFlux]float64{}
				dense.MulVecAddT(nl, nf, 1, r.matrix(t)[nu*nf:], nf, trace[:nl], flux[:nf])
				multiply(-root, e.Divergence, flux[:nf], load[:nu])
				for a, v := range b[t*nu:][:nu] {
					load[a] += v
				}
				multiply(1, inverse, load[:nu], xs[i][t*nu:][:nu])
			}
		}
		return nil
	})
}

func (r *Resolvent) reserve(sides int) {
	for len(r.sides) < sides {
		r.sides = append(r.sides, make([]float64, r.traceEnd()-r.Size()))
	}
}
