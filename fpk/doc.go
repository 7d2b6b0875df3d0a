// Package fpk solves the time-fractional Fokker-Planck equation
//
//	∂^α u + div σ = f,   σ = -κ grad u + F u,   u(0) = u0,
//
// on an interval or a plane domain, where ∂^α is the Caputo derivative in time of
// order 0 < α ≤ 1. The method is that of Karaa, Mustapha and Ahmed, "A mixed FEM
// for a time-fractional Fokker-Planck model": mixed finite elements for the
// density u and the flux σ, and convolution quadrature in time.
//
// A [Problem] states the equation, a [Method] says how to discretise it, and
// [Solve] returns a [Solution] that holds every time level and knows its
// [Solution.Accuracy]. With a [Method.Tolerance] it refines the mesh to meet it.
// A Problem may also have another [Memory], decay, a reaction, and a force that
// changes with time.
//
// # Your functions
//
// The functions in a Problem are called from several goroutines at once and in
// no fixed order, so they must not change shared variables. One that returns
// NaN or an infinity gives an error that names it and the point. A panic in one
// is raised again in the caller, with the stack on which it happened.
//
// # Limits
//
// A run may have up to [MaxSteps] steps and [mesh.MaxTriangles] triangles. One
// that would need more than three quarters of the machine's memory is refused
// with an estimate; the environment variable FPK_MEMORY_GB sets another limit.
package fpk
