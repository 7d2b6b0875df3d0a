package hybrid

import (
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// RT1 is the usual element, and its matrices are so small that loops and calls
// cost more than the arithmetic. These are the steps of the resolvent written
// out for its sizes: 3 unknowns of u, 6 of λ and 8 of the flux.

// rt1Fluxes is a triangle's matrix: the fluxes for the unknowns of u, then of λ.
type rt1Fluxes = [9 * 8]float64

func (o *Operator) isRT1() bool { return o.Element.Scalar == 3 && o.Element.Flux == 8 }

// times3 returns the product of a 3×3 matrix and a vector.
func times3(a *[9]float64, x0, x1, x2 float64) (y0, y1, y2 float64) {
	return a[0]*x0 + a[1]*x1 + a[2]*x2, a[3]*x0 + a[4]*x1 + a[5]*x2, a[6]*x0 + a[7]*x1 + a[8]*x2
}

// turn returns the sign of the linear unknown on edge k.
func (l *link) turn(k int) float64 {
	var reversed int
	if l.reversed[k] {
		reversed = 1
	}
	return float64(1 - 2*reversed)
}

// fetch asks for some entries of the matrix of a triangle a little after t. The
// processor does not foresee reads that skip the rest of each matrix.
func (r *Resolvent) fetch(t, from, to int) {
	if ahead := t + 12; ahead < len(r.links) {
		dense.Prefetch(r.local[ahead*r.rows*8:][from:to])
	}
}

// loadRT1 stores the moments that b causes on the edges of triangles lo to hi.
func (r *Resolvent) loadRT1(lo, hi int, b, first, second []float64) {
	sides := [2][]float64{first, second}
	for t := lo; t < hi; t++ {
		r.fetch(t, 0, 24)
		g, l, load := (*rt1Fluxes)(r.local[t*r.rows*8:]), &r.links[t], (*[3]float64)(b[3*t:])
		u0, u1, u2 := times3((*[9]float64)(r.inner[10*t+1:]), load[0], load[1], load[2])
		for k := range 3 {
			if l.fixed[k] {
				continue
			}
			var side int
			if l.second[k] {
				side = 1
			}
			to := (*[2]float64)(sides[side][2*int(l.node[k]):])
			to[0] = u0*g[2*k] + u1*g[8+2*k] + u2*g[16+2*k]
			to[1] = (u0*g[2*k+1] + u1*g[9+2*k] + u2*g[17+2*k]) * l.turn(k)
		}
	}
}

// recoverRT1 finds u on triangles lo to hi from b and λ.
func (r *Resolvent) recoverRT1(lo, hi int, b, lambda, u []float64) {
	div := (*[24]float64)(r.Element.Divergence)
	for t := lo; t < hi; t++ {
		r.fetch(t, 24, 72)
		l, inner, load := &r.links[t], (*[10]float64)(r.inner[10*t:]), (*[3]float64)(b[3*t:])
		g := (*rt1Fluxes)(r.local[t*r.rows*8:])
		e0, e1, e2 := lambda[2*int(l.node[0]):][:2], lambda[2*int(l.node[1]):][:2], lambda[2*int(l.node[2]):][:2]
		x0, x1, x2, x3, x4, x5 := e0[0], e0[1]*l.turn(0), e1[0], e1[1]*l.turn(1), e2[0], e2[1]*l.turn(2)
		var d0, d1, d2 float64
		for i := range 8 {
			flux := x0*g[24+i] + x1*g[32+i] + x2*g[40+i] + x3*g[48+i] + x4*g[56+i] + x5*g[64+i]
			d0 += div[i] * flux
			d1 += div[8+i] * flux
			d2 += div[16+i] * flux
		}
		root, to := inner[0], (*[3]float64)(u[3*t:])
		to[0], to[1], to[2] = times3((*[9]float64)(inner[1:]), load[0]-root*d0, load[1]-root*d1, load[2]-root*d2)
	}
}

// divergenceRT1 returns the moments of the divergence of a flux.
func divergenceRT1(div *[24]float64, flux *[8]float64) (d0, d1, d2 float64) {
	for i, v := range flux {
		d0 += div[i] * v
		d1 += div[8+i] * v
		d2 += div[16+i] * v
	}
	return d0, d1, d2
}

// edgeMatrixRT1 is the last step of condense.
func (r *Resolvent) edgeMatrixRT1(t int, sign *[6]float64, dst *[36]float64) {
	g, inner := (*rt1Fluxes)(r.local[t*r.rows*8:]), (*[10]float64)(r.inner[10*t:])
	div, root := (*[24]float64)(r.Element.Divergence), inner[0]
	for j := range 6 {
		flux := (*[8]float64)(g[24+8*j:])
		d0, d1, d2 := divergenceRT1(div, flux)
		u0, u1, u2 := times3((*[9]float64)(inner[1:]), -root*d0, -root*d1, -root*d2)
		for i := range 6 {
			dst[6*i+j] = -(flux[i] + u0*g[i] + u1*g[8+i] + u2*g[16+i]) * sign[i] * sign[j]
		}
		if sign[j] == 0 {
			dst[7*j] = math.Abs(flux[j])
		}
	}
}
