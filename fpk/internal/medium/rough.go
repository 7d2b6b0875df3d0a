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
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// samples holds the coefficients at the points of a cell.
type samples struct {
	resistance [3][space.Samples]float64 // the entries of 1/κ
	force      [2][space.Samples]float64 // without the potential's
	probe      [2][space.Samples]float64
	reaction   [space.Samples]float64
	v          [space.Samples]float64 // the potential, less offset
	offset     float64
}

// read evaluates all but the potential and the probe.
func (s *samples) read(p *Medium, placed element.Triangle, points element.Rule) error {
	for q, node := range points {
		x, y := placed.Map(node.R, node.S)
		r, _, err := p.resistance(x, y)
		if err != nil {
			return err
		}
		s.resistance[0][q], s.resistance[1][q], s.resistance[2][q] = r[0], r[1], r[2]
		if s.force[0][q], s.force[1][q], err = p.force(x, y); err != nil {
			return err
		}
		if s.reaction[q], err = p.reaction(x, y); err != nil {
			return err
		}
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
func (s *samples) roughness(p *Medium, weak, weakRate float64, placed element.Triangle) (sum float64) {
	resistance := 1.0
	if p.Varies() {
		resistance = max(slices.Max(s.resistance[0][:nodes]), slices.Max(s.resistance[2][:nodes]))
		for i := range p.entries() {
			sum += space.Roughness(&s.resistance[i]) / resistance
		}
	}
	weak /= resistance
	ofForce := func(f *[2][space.Samples]float64) float64 {
		size := (dense.Norm(f[0][:]) + dense.Norm(f[1][:])) / math.Sqrt(space.Samples)
		return (space.Roughness(&f[0]) + space.Roughness(&f[1])) / (size + weak)
	}
	if p.Force != nil {
		sum += ofForce(&s.force)
	}
	if p.Probe != nil {
		for q, node := range space.Probed {
			s.probe[0][q], s.probe[1][q] = p.Probe(placed.Map(node.R, node.S))
		}
		sum += ofForce(&s.probe)
	}
	if p.Reaction != nil {
		sum += space.Roughness(&s.reaction) / (slices.Max(s.reaction[:]) + weakRate/resistance)
	}
	if p.Potential != nil {
		noise := 16 * epsilon * math.Abs(s.offset)
		sum += max(0, space.Roughness(&s.v)-noise) / (slices.Max(s.v[:]) - slices.Min(s.v[:]) + weak*space.Extent(p.Mesh, placed))
	}
	return sum
}

// leaves cuts the triangles, or all if they are nil, into cells on which the
// coefficients are smooth or that are very small. It keeps those that pass the test.
func (p *Medium) leaves(ctx context.Context, triangles []int, effort space.Effort, keep func(space.Leaf) bool) (leaves []space.Leaf, err error) {
	weak, weakRate := p.weak(1), p.weakRate(1)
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
				return s.roughness(p, weak, weakRate, placed), 0, nil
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
	if p.Uniform() {
		return nil, nil
	}
	return p.leaves(ctx, nil, effort, func(l space.Leaf) bool {
		// The distance from a quartic grows as the fifth power of the size.
		scale := l.Scale() * l.Scale()
		return l.Level > 0 || l.Rough || l.Roughness > max(smooth*scale*scale*l.Scale(), 1e-7)
	})
}

// Rule is a quadrature on the triangles where the nodes will not do.
type Rule struct {
	triangles []int
	leaves    []space.Leaf
	seed      int
}

// Rule adapts one to the coefficients on the triangles.
func (p *Medium) Rule(ctx context.Context, triangles []int, effort space.Effort) (Rule, error) {
	if len(triangles) == 0 {
		return Rule{}, nil
	}
	leaves, err := p.leaves(ctx, triangles, effort, func(space.Leaf) bool { return true })
	return Rule{triangles, leaves, effort.Seed}, err
}

// Sketch returns points at which a function that the rule suits shows all its
// shapes: a few in each triangle, and one in each of a few thousand cells.
func (r Rule) Sketch(m *mesh.Mesh, effort space.Effort) (points []mesh.Point) {
	least := effort.Search / 2
	if m.Dimension() == 1 {
		least /= 16
	}
	add := func(shape element.Triangle, rule element.Rule) {
		for _, node := range rule {
			x, y := shape.Map(node.R, node.S)
			points = append(points, mesh.Point{X: x, Y: y})
		}
	}
	rule := space.SomeNodes(min(max(1, least/m.NumTriangles()), nodes))
	for t := range m.NumTriangles() {
		add(space.Triangle(m, t), rule)
	}
	for i := 0; i < len(r.leaves); i += 1 + len(r.leaves)/effort.Search {
		add(r.leaves[i].On(m), rule[:1])
	}
	return points
}

// Integrate integrates the coefficients by the rule.
func (p *Medium) Integrate(ctx context.Context, rule Rule) ([]hybrid.Integrals, error) {
	triangles, leaves := rule.triangles, rule.leaves
	integrals := make([]hybrid.Integrals, len(triangles))
	return integrals, parallel.For(ctx, len(triangles), 4, func(lo, hi int) error {
		s := new(samples)
		for i := lo; i < hi; i++ {
			sum := &integrals[i]
			sum.Triangle, sum.Tensor = triangles[i], p.Tensor != nil
			k, _ := slices.BinarySearchFunc(leaves, sum.Triangle, func(l space.Leaf, t int) int { return cmp.Compare(l.Triangle, t) })
			for ; k < len(leaves) && leaves[k].Triangle == sum.Triangle; k++ {
				if err := s.add(p, leaves[k], rule.seed, sum); err != nil {
					return err
				}
			}
			// A contrast beyond this would be lost in the rounding of the moments.
			for i := range p.entries() {
				floor := 1e-9 * sum.Resistance[i][0]
				for _, node := range element.Degree8 {
					powers := element.Powers(node.R, node.S)
					dense.Axpy(floor*node.W, powers[:], sum.Resistance[i][:])
				}
				sum.Resistance[i].ToLattice()
			}
			sum.Reaction.ToLattice()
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
		weight, powers := node.W*2*l.Part.Area(), element.Powers(l.Part.Map(node.R, node.S))
		fx, fy, r := s.force[0][q]-(placed.Ys*byR-placed.Yr*byS)/det, s.force[1][q]-(placed.Xr*byS-placed.Xs*byR)/det, &s.resistance
		for i := range p.entries() {
			dense.Axpy(weight*r[i][q], powers[:], sum.Resistance[i][:])
		}
		dense.Axpy(weight*(r[0][q]*fx+r[1][q]*fy), powers[:], sum.DriftX[:])
		dense.Axpy(weight*(r[1][q]*fx+r[2][q]*fy), powers[:], sum.DriftY[:])
		if p.Reaction != nil {
			dense.Axpy(weight*s.reaction[q], powers[:], sum.Reaction[:])
		}
	}
	return nil
}
