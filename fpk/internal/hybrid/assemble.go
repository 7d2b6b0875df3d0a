package hybrid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Spec describes an operator.
type Spec struct {
	Mesh    *mesh.Mesh
	Element *element.Mixed

	// The boundary edges that are in none of these lists reflect.
	Fixed    []int // u is given
	Open     []OpenEdge
	Periodic []int
	Twin     func(edge int) int // of a periodic edge

	// Coefficients evaluates the problem's functions on one triangle.
	Coefficients func(t element.Triangle, c *Coefficients) error
	// Integrate is given the triangles whose Coefficients were Rough, and returns
	// better integrals for those or for others.
	Integrate func(ctx context.Context, rough []int) ([]Integrals, error)

	Reacts bool
	Frozen bool // the force acts on a given quadratic field in place of u
	Driven bool // drifts will act
}

// Coefficients holds κ, F and the reaction's rate at the nodes of element.Degree8.
type Coefficients struct {
	Kappa, Fx, Fy, Reaction [nodes]float64
	// For a Tensor, Kappa is its least eigenvalue, and Inverse has the entries xx, xy
	// and yy of its inverse.
	Tensor  bool
	Inverse [3][nodes]float64

	Driving float64 // about the greatest size of a further force
	Rough   bool    // those nodes may not do
}

// Integrals holds 1/κ, F/κ and the reaction's rate on one triangle, as weights for
// element.Lattice. Only a Tensor has the resistances xy and yy.
type Integrals struct {
	Triangle                 int
	Tensor                   bool
	Resistance               [3]element.Moments
	DriftX, DriftY, Reaction element.Moments
}

func (b *Integrals) medium() medium {
	m := medium{xx: b.Resistance[0][:], driftX: b.DriftX[:], driftY: b.DriftY[:], reaction: b.Reaction[:], scale: 1}
	if b.Tensor {
		m.xy, m.yy = b.Resistance[1][:], b.Resistance[2][:]
	}
	return m
}

// Assemble builds the operator.
func Assemble(ctx context.Context, spec Spec) (o *Operator, err error) {
	m, e := spec.Mesh, spec.Element
	o = &Operator{
		Mesh: m, Element: e, Scales: make([]Scales, m.NumTriangles()), Survey: Survey{MinKappa: math.Inf(1), minReaction: math.Inf(1)},
		frozen: spec.Frozen, carries: spec.Frozen || spec.Driven, tables: tablesFor(tablesKey{e, spec.Frozen, false}),
	}
	if o.layout, err = layoutFor(ctx, spec); err != nil {
		return nil, err
	}
	o.allocate(spec.Reacts)
	o.findWalls(spec)
	surveys := slices.Repeat([]Survey{o.Survey}, parallel.Pieces(len(o.batches), grain))
	rough := make([][]int, len(surveys))
	err = o.build(ctx, func(b, t int, shape element.Triangle, c *Coefficients) error {
		if err := spec.Coefficients(shape, c); err != nil {
			return err
		}
		if c.Rough {
			rough[b/grain] = append(rough[b/grain], t)
		}
		var seen Survey
		seen, o.Scales[t] = survey(shape, m.Dimension() == 1, c)
		surveys[b/grain].merge(seen)
		return nil
	}, o.keep)
	if err != nil {
		return nil, err
	}
	for _, s := range surveys {
		o.Survey.merge(s)
	}
	better, err := spec.Integrate(ctx, slices.Concat(rough...))
	if err != nil {
		return nil, err
	}
	err = o.improve(ctx, better)
	o.drained = o.drained || dense.Norm(dense.Flat(o.reaction)) > 0
	return o, err
}

func (o *Operator) allocate(reacts bool) {
	e, n := o.Element, len(o.batches)
	shapes, drift, reaction := n*(1+o.tables.weights), n*e.Flux*o.tables.carried, 0
	if reacts {
		reaction = n * e.Scalar * e.Scalar
	}
	all := dense.InLanes(dense.Raw(dense.Width * (shapes + drift + reaction)))
	o.shapes, o.drift, o.varied = all[:shapes], all[shapes:][:drift], make([][]dense.Lanes, n)
	if reacts {
		o.reaction = all[shapes+drift:]
	}
}

// build samples the triangles of each batch, and hands their local matrices to keep.
func (o *Operator) build(ctx context.Context, sample func(b, t int, shape element.Triangle, c *Coefficients) error, keep func(b int, w *builder)) error {
	return parallel.For(ctx, len(o.batches), grain, func(lo, hi int) error {
		w := o.newBuilder(o.tables)
		defer builders.Put(w)
		for b := lo; b < hi; b++ {
			for _, t := range o.batches[b].triangles[0][:o.batches[b].count] {
				shape := space.Triangle(o.Mesh, int(t))
				if err := sample(b, int(t), shape, &w.Coefficients); err != nil {
					return err
				}
				m := w.sampled()
				w.add(shape, &m)
			}
			if err := cmp.Or(w.finish(), ctx.Err()); err != nil {
				return err
			}
			keep(b, w)
		}
		return nil
	})
}

// rebuild hands keep the local matrices of each triangle that has better integrals:
// its seat, and its lane in the builder.
func (o *Operator) rebuild(ctx context.Context, better []Integrals, keep func(b, lane int, w *builder, from int)) error {
	return parallel.For(ctx, len(better), grain*dense.Width, func(lo, hi int) error {
		w := o.newBuilder(tablesFor(tablesKey{o.Element, o.frozen, true}))
		defer builders.Put(w)
		for group := range slices.Chunk(better[lo:hi], dense.Width) {
			for i := range group {
				m := group[i].medium()
				w.add(space.Triangle(o.Mesh, group[i].Triangle), &m)
			}
			if err := w.finish(); err != nil {
				return err
			}
			for i := range group {
				b, lane := o.seat(group[i].Triangle)
				keep(b, lane, w, i)
			}
		}
		return nil
	})
}

func (o *Operator) keep(b int, w *builder) {
	shape := o.shapeOn(b)
	shape[0] = w.root[0]
	if clear(shape[1:]); w.varied {
		o.varied[b] = o.compact(w, nil)
	} else {
		copy(shape[1:], w.weights[:])
	}
	copy(o.driftOn(b), w.drift[:])
	copy(o.reactionOn(b), w.reaction[:])
}

// compact returns what an operator keeps of the builder's W where κ varies, in dst if that is not nil.
func (o *Operator) compact(w *builder, dst []dense.Lanes) []dense.Lanes {
	n, nu := o.Element.Flux, o.Element.Scalar
	if dst == nil {
		dst = make([]dense.Lanes, n*nu+packed(n, 0))
	}
	for i := range n {
		o.divergence(w.inverse[i*n:], 1, w.block[i*nu:])
	}
	dense.MulLanes(dense.Set, n*nu, 1, 1, w.block[:], w.root[:], dst)
	pack(n, w.inverse[:], dst[n*nu:])
	return dst
}

// improve replaces the matrices of the triangles that have better integrals.
func (o *Operator) improve(ctx context.Context, better []Integrals) error {
	w := o.newBuilder(o.tables)
	defer builders.Put(w)
	for i := range better {
		if b, _ := o.seat(better[i].Triangle); o.varied[b] == nil {
			w.root[0] = o.shapeOn(b)[0]
			o.inverseOn(b, w.inverse[:])
			o.varied[b] = o.compact(w, nil)
		}
	}
	return o.rebuild(ctx, better, func(b, lane int, w *builder, from int) {
		if from == 0 {
			o.compact(w, w.kept[:])
		}
		copyLane(o.varied[b], lane, w.kept[:], from)
		copyLane(o.driftOn(b), lane, w.drift[:], from)
		copyLane(o.reactionOn(b), lane, w.reaction[:], from)
	})
}

func copyLane(dst []dense.Lanes, lane int, src []dense.Lanes, from int) {
	for i := range dst {
		dst[i][lane] = src[i][from]
	}
}
