package space

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

// Sampler projects a function of space and time at any number of times. Each
// triangle keeps one rule for the whole run: that is far cheaper than adapting
// at each time, and leaves the projection as smooth in time as the function.
type Sampler struct {
	f      func(x, y, t float64) float64
	n      int
	shapes []element.Triangle
	roots  []float64 // of their areas
	usual  tabulated
	own    []*tabulated // the rules of the triangles on which the function is rough

	// Sketch is set if the function is smooth on a fine mesh. See [Sampler.Sketched].
	Sketch *Sampler
	// Rough lists the triangles that have a rule of their own.
	Rough []int
}

type tabulated struct {
	rule  element.Rule
	table []float64
}

const (
	// agreement is the relative difference of the rules of degree 5 and 8 below
	// which a function counts as smooth on the mesh.
	agreement = 1e-7
	// misfit is the error of the usual rule on a triangle, relative to the root mean
	// square of the function, above which the triangle gets its own.
	misfit = 1e-4
	// fineMesh is the least number of triangles on which cheaper rules are tried. A
	// thorough search keeps at least the points that any coarser mesh has.
	fineMesh = 8192
)

// Sampling says how to choose the rules.
type Sampling struct {
	Effort
	// Times are those at which the function shows each of its shapes, and Weights
	// what each counts for.
	Times, Weights []float64
	// Restless says that it has more shapes than those, so that it may be rough
	// anywhere if it is rough at all.
	Restless bool
}

// NewSampler gives a triangle a composite rule if the function is rough on it at
// any of the times. A fine mesh on which it is smooth gets a cheaper rule.
func NewSampler(ctx context.Context, m *mesh.Mesh, degree int, how Sampling, f func(x, y, t float64) float64) (*Sampler, error) {
	count, n := m.NumTriangles(), element.Dim(degree)
	s := &Sampler{n: n, shapes: make([]element.Triangle, count), roots: make([]float64, count), own: make([]*tabulated, count)}
	for t := range count {
		s.shapes[t] = Triangle(m, t)
		s.roots[t] = math.Sqrt(s.shapes[t].Area())
	}
	if s = s.with(element.Degree8, n); len(how.Times) == 0 {
		s.f = f
		return s, nil
	}
	// One mixture of the shapes is rough wherever one of them is.
	mixture := func(x, y float64) (sum float64) {
		for k, t := range how.Times {
			if v := f(x, y, t); float.Finite(v) {
				sum += how.Weights[k] / math.Sqrt(1+0.37*float64(k)) * v
			}
		}
		return sum
	}
	var leaves []Leaf
	cells := projector(m, degree, how.Effort, mixture)
	cells.Tolerance, cells.Depth, cells.Finest, cells.Few, cells.Budget = 1e-3, 2, 1, max(128, how.Search/32), 1<<14
	cells.Leaf = func(l Leaf) {
		if l.Scale() < 1 || l.Rough {
			leaves = append(leaves, l)
		}
	}
	careful, resolved, err := cells.Run(ctx)
	if err != nil {
		return nil, err
	}
	s.f = func(x, y, _ float64) float64 { return mixture(x, y) }
	size, gaps := dense.Norm(careful), make([]float64, len(careful))
	fine := len(leaves) == 0 && count >= max(fineMesh, how.Search*5/4)
	if fine {
		err = s.with(element.Degree5, n).At(ctx, 0, gaps)
	} else {
		err = s.At(ctx, 0, gaps)
	}
	dense.Axpy(-1, careful, gaps)
	s.f = f
	switch {
	case err != nil:
		return nil, err
	case fine && dense.Norm(gaps) < agreement*size:
		s = s.with(element.Degree5, n)
		s.Sketch = s.Sketched(0)
	case resolved:
		s.adopt(m, how.Seed, slices.DeleteFunc(leaves, func(l Leaf) bool {
			return dense.Norm(gaps[l.Triangle*n:][:n]) <= misfit*size*math.Sqrt(s.shapes[l.Triangle].Area()/m.Area())
		}))
	}
	if how.Restless && (len(s.Rough) > 0 || !resolved) {
		levels := 1
		for count<<(2*levels) < how.Search/4 {
			levels++
		}
		s = s.with(element.Degree5.Refined(levels), n)
	}
	return s, nil
}

// adopt gives the triangles of the leaves the rules that those make up.
func (s *Sampler) adopt(m *mesh.Mesh, seed int, leaves []Leaf) {
	for _, l := range leaves {
		if s.own[l.Triangle] == nil {
			s.own[l.Triangle], s.Rough = new(tabulated), append(s.Rough, l.Triangle)
		}
		own, rule := s.own[l.Triangle], element.Degree5
		if l.Rough {
			scattered := l.Scatter(m, seed)
			rule = scattered[:]
		}
		for _, node := range rule {
			r, t := l.Part.Map(node.R, node.S)
			own.rule = append(own.rule, element.Node{R: r, S: t, W: node.W * 2 * l.Part.Area()})
		}
	}
	for _, t := range s.Rough {
		s.own[t].table = s.own[t].rule.Table(s.n, true)
	}
}

// with returns a copy that takes n coefficients by the given rule.
func (s *Sampler) with(rule element.Rule, n int) *Sampler {
	c := *s
	c.usual, c.n = tabulated{rule, rule.Table(n, true)}, n
	return &c
}

// Sketched returns a sampler that gives a rough mean on each triangle. It takes the
// triangle's own rule, or else the centroid and as many more points as make up the
// least number for the mesh. It is nil if that would save little.
func (s *Sampler) Sketched(least int) *Sampler {
	points := max(1, (least+len(s.shapes)-1)/len(s.shapes))
	if 2*points > len(s.usual.rule) {
		return nil
	}
	sketch := s.with(SomeNodes(points), 1)
	sketch.own = slices.Clone(s.own)
	for _, t := range s.Rough {
		sketch.own[t] = &tabulated{s.own[t].rule, s.own[t].rule.Table(1, true)}
	}
	return sketch
}

// SomeNodes returns a rule of equal weights: the centroid, and points spread about it.
func SomeNodes(count int) element.Rule {
	rule := element.Rule{{R: 1.0 / 3, S: 1.0 / 3, W: 1 / float64(count)}}
	for k := 1; k < count; k++ {
		r, s := spreadIn(float64(k))
		rule = append(rule, element.Node{R: r, S: s, W: rule[0].W})
	}
	return rule
}
