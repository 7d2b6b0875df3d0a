package spectral

import "math"

// Field is the solution at one time. Its methods take points of the unit square.
type Field struct {
	problem Problem
	c       [Modes]line
}

// U returns the density.
func (f *Field) U(x, y float64) (u float64) {
	var inX, inY, slopes line
	basis(x, &inX, &slopes)
	basis(y, &inY, &slopes)
	for i := range f.c {
		u += inX[i] * f.c[i].dot(&inY)
	}
	return u
}

// Flux returns -κ ∇u + F u.
func (f *Field) Flux(x, y float64) (qx, qy float64) {
	var inX, slopeX, inY, slopeY line
	basis(x, &inX, &slopeX)
	basis(y, &inY, &slopeY)
	var u, ux, uy float64
	for i := range f.c {
		along := f.c[i].dot(&inY)
		u, ux, uy = u+inX[i]*along, ux+slopeX[i]*along, uy+inX[i]*f.c[i].dot(&slopeY)
	}
	kappa := f.problem.Diffusivity(x, y)
	fx, fy := f.problem.Force(x, y)
	return fx*u - kappa*ux, fy*u - kappa*uy
}

// Tail returns the L² norms of u and of the flux for the four highest degrees
// alone. Where the series converges fast, these exceed its errors.
func (f *Field) Tail() (u, flux float64) {
	tail, r := *f, newRule()
	for i := range Modes - 4 {
		clear(tail.c[i][:Modes-4])
	}
	for p, x := range r.x {
		for q, y := range r.x {
			v := tail.U(x, y)
			qx, qy := tail.Flux(x, y)
			u, flux = u+r.w[p]*r.w[q]*v*v, flux+r.w[p]*r.w[q]*(qx*qx+qy*qy)
		}
	}
	return math.Sqrt(u), math.Sqrt(flux)
}
