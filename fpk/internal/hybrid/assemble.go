package hybrid

import (
	"context"
	"math"
	"slices"
	"sync"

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
	m := medium{xx: b.Resistance[0][:], driftX: b.DriftX[:], driftY: b.DriftY[:], reaction: b.Reaction[:]}
	if b.Tensor {
		m.xy, m.yy = b.Resistance[1][:], b.Resistance[2][:]
	}
	return m
}

// Scales are the sizes of κ, F and the reaction's rate on one triangle.
type Scales struct{ Kappa, Force, Reaction float64 }

// Survey is what assembly saw of the coefficients.
type Survey struct {
	MinKappa   float64
	Peclet     float64 // the largest |F| h / (2κ)
	X, Y, Size float64 // the centre and diameter of the triangle that has it
	Aspect     float64 // the largest ratio of a triangle's length to its width

	stiffness   float64 // the sum of the areas times the fastest rates
	minReaction float64
}

func (s *Survey) merge(t Survey) {
	s.MinKappa, s.minReaction = min(s.MinKappa, t.MinKappa), min(s.minReaction, t.minReaction)
	s.Aspect, s.stiffness = max(s.Aspect, t.Aspect), s.stiffness+t.stiffness
	if t.Peclet > s.Peclet {
		s.Peclet, s.X, s.Y, s.Size = t.Peclet, t.X, t.Y, t.Size
	}
}

func survey(shape element.Triangle, line bool, c *Coefficients) (Survey, Scales) {
	square := shape
	if line {
		square = squared(shape)
	}
	s := Survey{MinKappa: c.Kappa[0], Size: square.Diameter(), minReaction: c.Reaction[0]}
	s.Aspect = s.Size * s.Size / (2 * square.Area())
	if line {
		s.Size /= math.Sqrt2
	}
	greatest, worst := c.Kappa[0], 0.0
	for q, kappa := range c.Kappa {
		if kappa < s.MinKappa {
			s.MinKappa = kappa
		} else if kappa > greatest {
			greatest = kappa
		}
		if f := c.Fx[q]*c.Fx[q] + c.Fy[q]*c.Fy[q]; f > worst*kappa*kappa {
			worst = f / (kappa * kappa)
		}
	}
	if r := &c.Inverse; c.Tensor { // the trace
		greatest = (r[0][0] + r[2][0]) / (r[0][0]*r[2][0] - r[1][0]*r[1][0])
	}
	drift := math.Sqrt(worst) + c.Driving/s.MinKappa
	s.stiffness, s.Peclet = greatest*s.Aspect*shape.Area()/square.Area(), drift*s.Size/2
	s.X, s.Y = shape.Map(1.0/3, 1.0/3)
	return s, Scales{c.Kappa[0], drift * s.MinKappa, c.Reaction[0]}
}

// Assemble builds the operator.
func Assemble(ctx context.Context, spec Spec) (o *Operator, err error) {
	m, e := spec.Mesh, spec.Element
	n, line := m.NumTriangles(), m.Dimension() == 1
	o = &Operator{
		Mesh: m, Element: e, Scales: make([]Scales, n), Survey: Survey{MinKappa: math.Inf(1), minReaction: math.Inf(1)},
		rows: e.Scalar + 3*e.Edge, carries: spec.Frozen || spec.Driven, open: spec.Open,
		sampled:    newTables(e, spec.Frozen, line, element.Degree8),
		integrated: sync.OnceValue(func() *tables { return newTables(e, spec.Frozen, line, element.Lattice) }),
	}
	if spec.Frozen {
		o.rows += element.MaxScalar
	}
	if spec.Reacts {
		o.reaction = dense.Make(n * e.Scalar * e.Scalar)
	}
	if o.local, err = dense.MakeContext(ctx, n*o.rows*e.Flux); err != nil {
		return nil, err
	}
	o.connect(spec)
	surveys := slices.Repeat([]Survey{o.Survey}, parallel.Pieces(n, grain))
	rough := make([][]int, len(surveys))
	err = parallel.For(ctx, n, grain, func(lo, hi int) error {
		var work workspace
		for t := lo; t < hi; t++ {
			if t%32 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			shape := space.Triangle(m, t)
			if err := spec.Coefficients(shape, &work.Coefficients); err != nil {
				return err
			}
			if work.Rough {
				rough[lo/grain] = append(rough[lo/grain], t)
			}
			var seen Survey
			seen, o.Scales[t] = survey(shape, line, &work.Coefficients)
			surveys[lo/grain].merge(seen)
			if err := o.setLocal(o.sampled, t, shape, work.sampled(), &work); err != nil {
				return err
			}
		}
		return nil
	})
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
	err = parallel.For(ctx, len(better), grain, func(lo, hi int) (err error) {
		var work workspace
		for i := lo; i < hi && err == nil; i++ {
			t := better[i].Triangle
			clear(o.matrix(t))
			err = o.setLocal(o.integrated(), t, space.Triangle(m, t), better[i].medium(), &work)
		}
		return err
	})
	o.drained = o.drained || dense.Norm(o.reaction) > 0
	return o, err
}

func (o *Operator) setLocal(tables *tables, t int, shape element.Triangle, m medium, work *workspace) error {
	if o.reaction != nil {
		to := o.reactionOn(t)
		clear(to)
		dense.MulVecAddT(len(m.reaction), len(to), 1, tables.products, len(to), m.reaction, to)
	}
	return tables.localFluxes(shape, m, work, o.matrix(t))
}
