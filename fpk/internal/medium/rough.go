package medium

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/internal/float"
	"github.com/fpklab/fpklab/internal/parallel"
)

// samples holds the coefficients at the points of a cell.
type samples struct {
	resistance, fx, fy [space.Samples]float64 // 1/κ, and the force without the potential's
	v                  [space.Samples]float64 // the potential, less offset
	offset             float64
}

// read evaluates all but the potential.
func (s *samples) read(p *Medium, placed element.Triangle, points element.Rule) error {
	for q, node := range points {
		x, y := placed.Map(node.R, node.S)
		kappa, err := p.kappa(x, y)
		if err != nil {
			return err
		}
		if s.fx[q], s.fy[q], err = p.force(x, y); err != nil {
			return err
		}
		s.resistance[q] = 1 / kappa
	}
	return nil
}

func (s *samples) readPotential(p *Medium, placed element.Triangle) error {
	if p.Potential == nil {
		return nil
	}
	for q, node := range space.Probed {
		x, y := placed.Map(node.R, node.S)
		v := p.Potential(x, y)
		if !float.Finite(v) {
			return badPotential(x, y)
		}
		if q == 0 {
			s.offset = v
		}
		s.v[q] = v - s.offset
	}
	return nil
}

// roughness adds up how far each coefficient is from a quartic, relative to its size.
func (s *samples) roughness(p *Medium, weak, diameter float64) (sum float64) {
	resistance := s.resistance[0]
	if p.Diffusivity != nil {
		resistance = slices.Max(s.resistance[:nodes])
		sum += space.Roughness(&s.resistance) / resistance
	}
	weak /= resistance
	if p.Force != nil {
		size := (dense.Norm(s.fx[:]) + dense.Norm(s.fy[:])) / math.Sqrt(space.Samples)
		sum += (space.Roughness(&s.fx) + space.Roughness(&s.fy)) / (size + weak)
	}
	if p.Potential != nil {
		noise := 16 * epsilon * math.Abs(s.offset)
		sum += max(0, space.Roughness(&s.v)-noise) / (slices.Max(s.v[:]) - slices.Min(s.v[:]) + weak*diameter)
	}
	return sum
}

// leaves cuts the triangles, or all if they are nil, into cells on which the
// coefficients are smooth or that are very small. It keeps those that pass the test.
func (p *Medium) leaves(ctx context.Context, triangles []int, effort space.Effort, keep func(space.Leaf) bool) (leaves []space.Leaf, err error) {
	weak := p.weak(1)
	_, _, err = space.Subdivision{
		Mesh: p.Mesh, Triangles: triangles, Search: effort.Search, Noise: smooth / 3,
		Depth: 3, Few: 512, Finest: 1 / math.Sqrt(128*float64(effort.Search)), Budget: 16 * max(effort.Search, 4096),
		Examiner: func() func(space.Cell, []float64) (float64, float64, error) {
			s := new(samples)
			return func(c space.Cell, _ []float64) (float64, float64, error) {
				placed := c.On(p.Mesh)
				if err := cmp.Or(s.read(p, placed, space.Probed), s.readPotential(p, placed)); err != nil {
					return 0, 0, err
				}
				return s.roughness(p, weak, placed.Diameter()), 0, nil
			}
		},
		Leaf: func(l space.Leaf) {
			if keep(l) {
				leaves = append(leaves, l)
			}
		},
	}.Run(ctx)
	slices.SortStableFunc(leaves, func(a, b space.Leaf) int { return cmp.Compare(a.Triangle, b.Triangle) })
	return leaves, err
}

// Find searches the whole mesh, and returns the cells that show the coefficients
// to be rough on their triangle, in the order of the triangles.
func (p *Medium) Find(ctx context.Context, effort space.Effort) ([]space.Leaf, error) {
	if p.Diffusivity == nil && p.Force == nil && p.Potential == nil {
		return nil, nil
	}
	return p.leaves(ctx, nil, effort, func(l space.Leaf) bool {
		// The distance from a quartic grows as the fifth power of the size.
		scale := l.Scale() * l.Scale()
		return l.Level > 0 || l.Rough || l.Roughness > max(smooth*scale*scale*l.Scale(), 1e-7)
	})
}

// Integrate integrates the coefficients adaptively over the triangles.
func (p *Medium) Integrate(ctx context.Context, triangles []int, effort space.Effort) ([]hybrid.Integrals, error) {
	if len(triangles) == 0 {
		return nil, nil
	}
	leaves, err := p.leaves(ctx, triangles, effort, func(space.Leaf) bool { return true })
	if err != nil {
		return nil, err
	}
	integrals := make([]hybrid.Integrals, len(triangles))
	return integrals, parallel.For(ctx, len(triangles), 4, func(lo, hi int) error {
		s := new(samples)
		for i := lo; i < hi; i++ {
			sum := &integrals[i]
			sum.Triangle = triangles[i]
			k, _ := slices.BinarySearchFunc(leaves, sum.Triangle, func(l space.Leaf, t int) int { return cmp.Compare(l.Triangle, t) })
			for ; k < len(leaves) && leaves[k].Triangle == sum.Triangle; k++ {
				if err := s.add(p, leaves[k], effort.Seed, sum); err != nil {
					return err
				}
			}
			// A contrast beyond this would be lost in the rounding of the moments.
			floor := 1e-9 * sum.Resistance[0]
			for _, node := range element.Degree8 {
				powers := element.Powers(node.R, node.S)
				dense.Axpy(floor*node.W, powers[:], sum.Resistance[:])
			}
			sum.Resistance.ToLattice()
			sum.DriftX.ToLattice()
			sum.DriftY.ToLattice()
		}
		return nil
	})
}

// add adds one cell to the moments. The potential is differentiated through the
// quartic that fits it, which rounding harms less than it does differences.
func (s *samples) add(p *Medium, l space.Leaf, seed int, sum *hybrid.Integrals) error {
	placed, rule := l.On(p.Mesh), element.Degree8
	if l.Rough {
		scattered := l.Scatter(p.Mesh, seed)
		rule = scattered[:]
	}
	if err := cmp.Or(s.read(p, placed, rule), s.readPotential(p, placed)); err != nil {
		return err
	}
	// On a rough cell the mean gradient comes from the edges, so that a step is
	// counted in full however steep it is.
	edge := func(k int) float64 { return (s.v[nodes+(k+1)%3] + 4*s.v[nodes+3+k] + s.v[nodes+(k+2)%3]) / 3 }
	byR, byS, det := edge(0)-edge(1), edge(0)-edge(2), 2*placed.Area()
	for q, node := range rule {
		if p.Potential != nil && !l.Rough {
			weights := &slopes()[q]
			byR, byS = dense.Dot(weights[0][:], s.v[:]), dense.Dot(weights[1][:], s.v[:])
		}
		weight, powers := node.W*2*l.Part.Area()*s.resistance[q], element.Powers(l.Part.Map(node.R, node.S))
		dense.Axpy(weight, powers[:], sum.Resistance[:])
		dense.Axpy(weight*(s.fx[q]-(placed.Ys*byR-placed.Yr*byS)/det), powers[:], sum.DriftX[:])
		dense.Axpy(weight*(s.fy[q]-(placed.Xr*byS-placed.Xs*byR)/det), powers[:], sum.DriftY[:])
	}
	return nil
}

// Channel returns about the width of the conducting material at a rough cell, or
// +Inf if that is at least the given reach. Triangles that are wider than such a
// channel let almost nothing through it, however well they are integrated.
func (p *Medium) Channel(l space.Leaf, reach float64) float64 {
	const spokes, enough = 12, 3
	if p.Diffusivity == nil || !l.Rough {
		return math.Inf(1)
	}
	placed, highest := l.On(p.Mesh), 0.0
	for _, node := range element.Degree5 {
		highest = max(highest, p.Diffusivity(placed.Map(node.R, node.S)))
	}
	x0, y0 := placed.Map(1.0/3, 1.0/3)
	width := math.Inf(1)
	for radius := reach; radius > placed.Diameter(); radius, width = radius/2, radius/2 {
		conducting := 0
		for k := range spokes {
			sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.4) / spokes)
			x, y := x0+radius*cos, y0+radius*sin
			if _, inside := p.Mesh.LocateStrictly(x, y); inside && p.Diffusivity(x, y) > highest/2 {
				conducting++
			}
		}
		if conducting >= enough {
			break
		}
	}
	return width
}
