// Package hybrid discretises L u = div(-κ grad u + F u) + r u by mixed finite
// elements and solves (s + L_h) u = b.
//
// The flux may jump between triangles, and a multiplier λ on the edges, which
// approximates u there, takes the jumps away again. The solution is exactly
// that of the conforming method, but the flux on a triangle is then a linear
// function of u and λ on that triangle alone, and only λ is solved for globally.
//
// A state is one vector: the coefficients of u in a basis that is orthonormal
// in L², then those of λ in the slots of package sparse, then what is fed through open
// edges. If a force acts on something else than u, the flux that it causes comes last.
//
// The triangles' matrices are too small for vector instructions, so all work on them
// is done for a batch of triangles at once, each in a lane of the vectors.
package hybrid

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// grain is the number of batches in one piece of parallel work.
const grain = 64

// Operator is L_h. It is immutable, and keeps none of the problem's functions.
type Operator struct {
	Mesh    *mesh.Mesh
	Element *element.Mixed
	Survey  Survey
	Scales  []Scales // for each triangle

	*layout
	walls
	tables *tables

	// These have the same number of entries for each batch. See builder.
	shapes   []dense.Lanes // root, and the weights of W
	drift    []dense.Lanes // the flux that the force causes by acting on each unknown
	reaction []dense.Lanes // nil, or a matrix on u
	// Where κ is not constant on a triangle, its batch has no weights, but
	// root W Dᵀ and then the lower triangle of W.
	varied [][]dense.Lanes

	frozen  bool // the unknowns of the drift are not those of u
	carries bool // a state ends with a flux
}

// Same reports whether two operators of one mesh and element are the same to the bit.
func (o *Operator) Same(p *Operator) bool {
	return slices.Equal(o.shapes, p.shapes) && slices.Equal(o.drift, p.drift) && slices.Equal(o.reaction, p.reaction) &&
		slices.EqualFunc(o.varied, p.varied, slices.Equal) && slices.Equal(o.open, p.open)
}

func (o *Operator) shapeOn(b int) []dense.Lanes {
	size := 1 + o.tables.weights
	return o.shapes[b*size:][:size]
}

func (o *Operator) driftOn(b int) []dense.Lanes {
	size := o.Element.Flux * o.tables.carried
	return o.drift[b*size:][:size]
}

func (o *Operator) reactionOn(b int) []dense.Lanes {
	if o.reaction == nil {
		return nil
	}
	size := o.Element.Scalar * o.Element.Scalar
	return o.reaction[b*size:][:size]
}

// carriedOn returns the flux that the state x carries.
func (o *Operator) carriedOn(b int, x []float64) []dense.Lanes {
	return dense.InLanes(x[o.feedEnd():])[b*o.Element.Flux:][:o.Element.Flux]
}

// inverseOn writes W to dst.
func (o *Operator) inverseOn(b int, dst []dense.Lanes) {
	n := o.Element.Flux
	if o.varied[b] == nil {
		setProduct(o.tables.inverse, o.shapeOn(b)[1:], dst[:n*n])
		return
	}
	lower := o.varied[b][n*o.Element.Scalar:]
	for i := range n {
		for j := range n {
			dst[i*n+j] = lower[packed(i, j)]
		}
	}
}

// lift writes the first rows of root W Dᵀ to dst: the flux of each unknown of u if
// λ is 0. With drift, that includes what the force adds.
func (o *Operator) lift(b, rows int, drift bool, w *workspace, dst []dense.Lanes) {
	if dst = dst[:rows*o.Element.Scalar]; drift && !o.frozen {
		copy(dst, o.driftOn(b))
	} else {
		clear(dst)
	}
	if o.varied[b] != nil {
		dense.Axpy(1, dense.Flat(o.varied[b][:len(dst)]), dense.Flat(dst))
		return
	}
	shape, weights := o.shapeOn(b), w.scaled[:o.tables.weights]
	dense.MulLanes(dense.Set, len(weights), 1, 1, shape[1:], shape, weights)
	addProduct(o.tables.lift, weights, dst)
}

// divergence writes D times a matrix with so many columns to dst.
func (o *Operator) divergence(fluxes []dense.Lanes, columns int, dst []dense.Lanes) {
	e, width := o.Element, columns*dense.Width
	clear(dst[:e.Scalar*columns])
	dense.MulAdd(e.Scalar, width, e.Flux, 1, e.Divergence, e.Flux, dense.Flat(fluxes), width, dense.Flat(dst), width)
}

// Reacting returns the integral of the reaction's rate times u.
func (o *Operator) Reacting(u []float64) (sum float64) {
	n := o.Element.Scalar
	for b := 0; b < len(o.batches) && o.reaction != nil; b++ {
		root, row := &o.shapeOn(b)[0], o.reactionOn(b)[:n]
		for lane, t := range o.batches[b].triangles[0][:o.batches[b].count] {
			mean := 0.0
			for a, v := range u[int(t)*n:][:n] {
				mean += v * row[a][lane]
			}
			sum += mean / root[lane]
		}
	}
	return sum
}

// Size returns the length of u.
func (o *Operator) Size() int { return len(o.seats) * o.Element.Scalar }

// StateSize returns the length of a state.
func (o *Operator) StateSize() int {
	if o.carries {
		return o.feedEnd() + len(o.batches)*dense.Width*o.Element.Flux
	}
	return o.feedEnd()
}

func (o *Operator) traceEnd() int { return o.Size() + o.Slots*o.Element.Edge }
func (o *Operator) feedEnd() int  { return o.traceEnd() + len(o.open)*o.Element.Edge }

func (o *Operator) traces(x []float64) []float64 { return x[o.Size():o.traceEnd()] }

// Conserved returns the vector whose dot product with u is the mass, if L
// conserves that, and otherwise nil.
func (o *Operator) Conserved() []float64 {
	if o.drained {
		return nil
	}
	w := make([]float64, o.Size())
	for t := range o.seats {
		w[t*o.Element.Scalar] = math.Sqrt(space.Triangle(o.Mesh, t).Area())
	}
	return w
}

// SlowRate returns the least eigenvalue of diffusion, at the least diffusivity,
// on an absorbing square as large as the mesh, plus the least reaction.
func (o *Operator) SlowRate() float64 {
	d := space.Diameter(o.Mesh)
	return 4*math.Pi*math.Pi*o.Survey.MinKappa/(d*d) + o.Survey.minReaction
}

// NoiseRate returns how far round-off may move the small eigenvalues.
func (o *Operator) NoiseRate() float64 { return 4e-16 * o.Survey.stiffness / o.Mesh.Area() }

// SetFrozen adds to the state x the flux that the force causes by acting
// on the quadratic field w.
func (o *Operator) SetFrozen(w, x []float64) { o.push(o.drift, w, x) }

// push adds to the flux that the state x carries that of a drift acting on a field.
func (o *Operator) push(drift []dense.Lanes, field, x []float64) {
	n, nf := o.tables.carried, o.Element.Flux
	o.eachBatch(func(b int, w *workspace) {
		dense.Gather(n, o.batches[b].triangles[:], field, w.u[:])
		dense.MulLanes(dense.Add, nf, 1, n, drift[b*nf*n:], w.u[:], o.carriedOn(b, x))
	})
}
