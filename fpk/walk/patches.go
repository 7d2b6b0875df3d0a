package walk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// patch is a triangle of the mesh or a part of one. On an interval it is a segment
// of the x axis, whose last two corners are the same.
type patch [3]vec

// patchOf returns triangle t, or the cell of an interval that holds it.
func patchOf(m *mesh.Mesh, t int) patch {
	c := m.Corners(t)
	if m.Dimension() == 1 {
		a, b := vec{X: min(c[0].X, c[1].X, c[2].X)}, vec{X: max(c[0].X, c[1].X, c[2].X)}
		return patch{a, b, b}
	}
	return patch{vec(c[0]), vec(c[1]), vec(c[2])}
}

func (p patch) isSegment() bool { return p[1] == p[2] }

func (p patch) centre() vec {
	if p.isSegment() {
		return p[0].towards(p[1], 0.5)
	}
	return p[0].towards(p[1], 0.5).towards(p[2], 1.0/3)
}

// area is a segment's length.
func (p patch) area() float64 {
	if p.isSegment() {
		return p[1].X - p[0].X
	}
	return math.Abs(p[1].minus(p[0]).cross(p[2].minus(p[0]))) / 2
}

// split halves each side.
func (p patch) split() []patch {
	a, b, c := p[1].towards(p[2], 0.5), p[2].towards(p[0], 0.5), p[0].towards(p[1], 0.5)
	if p.isSegment() {
		return []patch{{p[0], c, c}, {c, p[1], p[1]}}
	}
	return []patch{{p[0], c, b}, {c, p[1], a}, {b, a, p[2]}, {a, b, c}}
}

// inset is how far from the centre to the corners a patch is probed. The
// corners themselves may lie on a jump of the data, or on the boundary.
const inset = 0.95

func (p patch) probe(k int) vec { return p.centre().towards(p[k], inset) }

// cover cuts the mesh into some thousands of patches or more, or an interval into
// some hundreds, so that the problem's functions are seen in detail on any mesh.
func cover(m *mesh.Mesh) []patch {
	patches := make([]patch, 0, m.NumTriangles())
	largest, each := m.Area()/8000, 1
	if m.Dimension() == 1 {
		largest, each = m.Area()/500, 2
	}
	var add func(patch)
	add = func(p patch) {
		if p.area() <= largest {
			patches = append(patches, p)
			return
		}
		for _, q := range p.split() {
			add(q)
		}
	}
	for t := 0; t < m.NumTriangles(); t += each {
		add(patchOf(m, t))
	}
	return patches
}

// origin draws starting points from the initial data.
type origin struct {
	patches    []patch   // a point mass is a patch with three equal corners
	cumulative []float64 // the mass up to and including each
}

func (o *origin) mass() float64 {
	if len(o.cumulative) == 0 {
		return 0
	}
	return o.cumulative[len(o.cumulative)-1]
}

func (o *origin) add(p patch, mass float64) {
	if mass > 0 {
		o.patches, o.cumulative = append(o.patches, p), append(o.cumulative, o.mass()+mass)
	}
}

func (o *origin) draw(r *rand.Rand) vec {
	p := o.patches[sort.SearchFloat64s(o.cumulative, r.Float64()*o.mass())]
	a, b := r.Float64(), r.Float64()
	if p.isSegment() {
		b = 0
	} else if a+b > 1 {
		a, b = 1-a, 1-b
	}
	return p[0].towards(p[1], a).plus(p[2].minus(p[0]).times(b))
}

func newOrigin(ctx context.Context, p fpk.Problem, m *mesh.Mesh, patches []patch, skin float64) (*origin, error) {
	o := new(origin)
	if p.Initial != nil {
		if err := o.addDensity(ctx, p.Initial, patches); err != nil {
			return nil, err
		}
	}
	for i, point := range p.PointMasses {
		t, inside := m.Locate(point.X, point.Y)
		if !inside {
			return nil, fmt.Errorf("walk: PointMasses[%d] at (%v, %v) is outside the mesh", i, point.X, point.Y)
		}
		if point.Mass < 0 {
			return nil, fmt.Errorf("walk: PointMasses[%d] has the mass %v; walkers need a positive one, fpk.Solve does not", i, point.Mass)
		}
		at := vec(m.Snap(point.X, point.Y))
		if m.Dimension() == 1 {
			at.Y = 0
		}
		if centre := patchOf(m, t).centre(); centre != at { // step off the boundary
			at = at.towards(centre, min(0.5, 10*skin/centre.minus(at).length()))
		}
		o.add(patch{at, at, at}, point.Mass)
	}
	if !(o.mass() > 0 && float.Finite(o.mass())) {
		return nil, errors.New("walk: the initial data have no positive, finite mass on the mesh; for a peak too narrow to find, use PointMasses or a finer mesh")
	}
	return o, nil
}

// weighed is a patch with the mass of u0 on it and the range of its probes.
type weighed struct {
	patch
	mass, least, most float64
	lowest            vec
}

func weigh(u0 func(x, y float64) float64, p patch) (weighed, error) {
	const outer = 1 / (12 * inset * inset) // makes the rule exact for quadratics
	weights := [4]float64{outer, outer, outer, 1 - 3*outer}
	if p.isSegment() {
		weights = [4]float64{2 * outer, outer, outer, 1 - 4*outer}
	}
	w := weighed{patch: p, least: math.Inf(1), most: math.Inf(-1)}
	for k, at := range [4]vec{p.probe(0), p.probe(1), p.probe(2), p.centre()} {
		v := u0(at.X, at.Y)
		if !float.Finite(v) {
			return w, fmt.Errorf("walk: Initial is %v at %v; it must be finite", v, mesh.Point(at))
		}
		if v < w.least {
			w.least, w.lowest = v, at
		}
		w.most = max(w.most, v)
		w.mass += v * p.area() * weights[k]
	}
	return w, nil
}

// addDensity replaces u0 by a constant on each patch, and splits the patches
// on which that would move more than a few millionths of the mass.
func (o *origin) addDensity(ctx context.Context, u0 func(x, y float64) float64, patches []patch) error {
	lowest, highest := weighed{}, 0.0
	for round := 0; len(patches) > 0; round++ {
		open := make([]weighed, len(patches))
		err := parallel.For(ctx, len(patches), 1024, func(lo, hi int) (err error) {
			for i := lo; i < hi && err == nil; i++ {
				open[i], err = weigh(u0, patches[i])
			}
			return err
		})
		if err != nil {
			return err
		}
		total := o.mass()
		for _, w := range open {
			total += math.Abs(w.mass)
			highest = max(highest, w.most)
			if w.least < lowest.least {
				lowest = w
			}
		}
		if lowest.least < -1e-12*highest {
			return fmt.Errorf("walk: Initial is %.3g at %v; walkers need a density that is nowhere negative, fpk.Solve does not", lowest.least, mesh.Point(lowest.lowest))
		}
		patches = nil
		for _, w := range open {
			if (w.most-w.least)*w.area() > 4e-6*total && round < 24 && len(patches) < 1<<18 {
				patches = append(patches, w.split()...)
			} else {
				o.add(w.patch, w.mass)
			}
		}
	}
	return nil
}
