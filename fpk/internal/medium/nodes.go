package medium

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/polynomial"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/util/float"
)

// Values evaluates all coefficients but the potential at the nodes of a triangle.
func (p *Medium) Values(t element.Triangle, c *hybrid.Coefficients) (err error) {
	c.Tensor = p.Tensor != nil
	var xs, ys [nodes]float64
	t.Place(element.Degree8, xs[:], ys[:])
	c.Kappa = ones
	for q := 0; q < nodes && p.Varies(); q++ {
		var r [3]float64
		if r, c.Kappa[q], err = p.resistance(xs[q], ys[q]); err != nil {
			return err
		}
		c.Inverse[0][q], c.Inverse[1][q], c.Inverse[2][q] = r[0], r[1], r[2]
	}
	if force := p.Force; force == nil {
		c.Fx, c.Fy = [nodes]float64{}, [nodes]float64{}
	} else {
		for q := range nodes {
			c.Fx[q], c.Fy[q] = force(xs[q], ys[q])
		}
	}
	for q, suspect := 0, !float.Finite(dense.Dot(c.Fx[:], c.Fy[:])); q < nodes && suspect; q++ {
		if err := p.checkForce(c.Fx[q], c.Fy[q], xs[q], ys[q]); err != nil {
			return err
		}
	}
	for q := 0; q < nodes && p.Reaction != nil; q++ {
		if c.Reaction[q], err = p.reaction(xs[q], ys[q]); err != nil {
			return err
		}
	}
	return nil
}

var ones = [nodes]float64(slices.Repeat([]float64{1}, nodes))

// Sampler returns the function that evaluates the coefficients on one triangle. It
// calls them rough if they do not predict what is found in the triangle's corners.
func (p *Medium) Sampler() func(t element.Triangle, c *hybrid.Coefficients) error {
	weak, weakRate, fit := p.weak(1), p.weakRate(1), predictions()
	return func(t element.Triangle, c *hybrid.Coefficients) error {
		if err := p.Values(t, c); err != nil {
			return err
		}
		var px, py [nodes]float64
		if p.Probe != nil {
			for q, node := range element.Degree8 {
				px[q], py[q] = p.Probe(t.Map(node.R, node.S))
			}
			c.Driving = math.Hypot(px[0], py[0])
		}
		c.Rough = false
		least := weak * c.Kappa[0]
		for k, corner := range fit.points[nodes:] {
			x, y := t.Map(corner.R, corner.S)
			row := &fit.corner[k]
			misses := func(f func(x, y float64) (float64, float64), xs, ys *[nodes]float64) bool {
				fx, fy := f(x, y)
				return math.Abs(dot(row, xs)-fx)+math.Abs(dot(row, ys)-fy) > smooth*(math.Abs(fx)+math.Abs(fy)+least)
			}
			if p.Varies() {
				r, gap := p.Resistance(x, y), 0.0
				for i := range p.entries() {
					gap = max(gap, math.Abs(dot(row, &c.Inverse[i])-r[i]))
				}
				c.Rough = c.Rough || gap > smooth*max(r[0], r[2])
			}
			if p.Reaction != nil {
				rate := p.Reaction(x, y)
				c.Rough = c.Rough || math.Abs(dot(row, &c.Reaction)-rate) > smooth*(rate+weakRate*c.Kappa[0])
			}
			c.Rough = c.Rough || p.Force != nil && misses(p.Force, &c.Fx, &c.Fy) || p.Probe != nil && misses(p.Probe, &px, &py)
		}
		if p.Potential == nil {
			return nil
		}
		return p.addPotential(t, least, c)
	}
}

// entries returns the number of those of 1/κ that differ.
func (p *Medium) entries() int {
	if p.Tensor != nil {
		return 3
	}
	return 1
}

// inside returns a step that keeps differences inside the triangle.
func (p *Medium) inside(t element.Triangle) float64 {
	const fraction = 0.004 // of its height
	if p.Mesh.Dimension() == 1 {
		return fraction * space.Extent(p.Mesh, t)
	}
	return fraction * 2 * t.Area() / t.Diameter()
}

// addPotential adds the potential's force. Along each edge its gradient must add up to
// the potential's difference, to within a force of the least size.
func (p *Medium) addPotential(t element.Triangle, least float64, c *hybrid.Coefficients) error {
	fit, step := predictions(), p.inside(t)
	var gx, gy [nodes]float64
	for q, node := range element.Degree8 {
		x, y := t.Map(node.R, node.S)
		if gx[q], gy[q] = p.gradient(x, y, step); !float.Finite(gx[q]) || !float.Finite(gy[q]) {
			return badPotential(x, y)
		}
		c.Fx[q], c.Fy[q] = c.Fx[q]-gx[q], c.Fy[q]-gy[q]
	}
	var xs, ys, v [3]float64
	for k, corner := range fit.points[nodes:] {
		xs[k], ys[k] = t.Map(corner.R, corner.S)
		v[k] = p.Potential(xs[k], ys[k])
	}
	scale := max(v[0], v[1], v[2]) - min(v[0], v[1], v[2]) + least*space.Extent(p.Mesh, t)
	for k := range 3 {
		i, j := (k+1)%3, (k+2)%3
		rise := dot(&fit.edge[k], &gx)*(xs[j]-xs[i]) + dot(&fit.edge[k], &gy)*(ys[j]-ys[i])
		c.Rough = c.Rough || math.Abs(rise-(v[j]-v[i])) > smooth/10*scale
	}
	return nil
}

// Outflow returns the leak of a boundary edge through which the force carries mass.
// The force is taken just inside, since it may jump at the wall.
func (p *Medium) Outflow(edge int) (leak hybrid.Leak, err error) {
	m := p.Mesh
	t, length := space.Triangle(m, m.EdgeTriangles(edge)[0]), space.EdgeLength(m, edge)
	a, b := m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1])
	nx, ny := (b.Y-a.Y)/length, (a.X-b.X)/length
	if x, y := t.Centre(); nx*(x-a.X)+ny*(y-a.Y) > 0 {
		nx, ny = -nx, -ny
	}
	step := p.inside(t)
	for q, along := range element.EdgeNodes {
		inward := func(steps float64) (x, y float64) {
			return a.X + along*(b.X-a.X) - steps*step*nx, a.Y + along*(b.Y-a.Y) - steps*step*ny
		}
		fx, fy, err := p.force(inward(1e-7))
		if err != nil {
			return leak, err
		}
		speed := fx*nx + fy*ny
		for k := 1; k < 5 && p.Potential != nil; k++ { // a one-sided difference of fourth order
			rise := p.Potential(inward(float64(k))) - p.Potential(inward(0))
			if speed += [...]float64{1: 4, -3, 4.0 / 3, -0.25}[k] * rise / step; !float.Finite(speed) {
				return leak, badPotential(inward(0))
			}
		}
		var legendre [element.MaxEdge]float64
		polynomial.Orthonormal(along, legendre[:])
		for j, v := range legendre {
			dense.Axpy(element.EdgeWeights[q]*length*speed*v, legendre[:], leak[j][:])
		}
	}
	return leak, nil
}

func dot(a, b *[nodes]float64) float64 { return dense.Dot(a[:], b[:]) }

// Stabilizing returns how often to bisect each triangle so that drift dominates
// diffusion less within it.
func (p *Medium) Stabilizing() []int {
	cuts, sample := make([]int, p.Mesh.NumTriangles()), p.Sampler()
	var c hybrid.Coefficients
	peclets := make([]float64, len(cuts))
	for t := range cuts {
		shape := space.Triangle(p.Mesh, t)
		if sample(shape, &c) == nil {
			for q, kappa := range c.Kappa {
				peclets[t] = max(peclets[t], (math.Hypot(c.Fx[q], c.Fy[q])+c.Driving)*space.Extent(p.Mesh, shape)/(2*kappa))
			}
		}
	}
	worst := slices.Max(peclets)
	for t, peclet := range peclets {
		if peclet >= worst/2 {
			cuts[t] = p.Mesh.Dimension()
		}
	}
	return cuts
}
