package fpk

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Boundary maps the names of a mesh's boundary parts to their conditions. The
// key [mesh.Everywhere] covers all of the boundary that no other key names;
// without it, that absorbs.
type Boundary map[string]Condition

// Condition is [Absorbing], [Reflecting] or a [Dirichlet] condition.
type Condition interface {
	fmt.Stringer
	condition()
}

type wall int

const (
	// Absorbing is u = 0: whatever reaches the wall is lost.
	Absorbing wall = iota
	// Reflecting is σ·n = 0: nothing crosses the wall.
	Reflecting
)

type dirichlet struct{ g func(x, y, t float64) float64 }

// Dirichlet returns the condition u = g(x, y, t).
func Dirichlet(g func(x, y, t float64) float64) Condition { return &dirichlet{g} }

func (wall) condition()       {}
func (*dirichlet) condition() {}

func (*dirichlet) String() string { return "Dirichlet" }

func (w wall) String() string {
	if w == Reflecting {
		return "Reflecting"
	}
	return "Absorbing"
}

func (b Boundary) names() []string { return slices.Sorted(maps.Keys(b)) }

func (b Boundary) validate() error {
	for _, name := range b.names() {
		if d, ok := b[name].(*dirichlet); b[name] == nil || ok && d.g == nil {
			return fmt.Errorf("Problem.Boundary[%q] is nil; give fpk.Absorbing, fpk.Reflecting or fpk.Dirichlet of a function", name)
		}
		if w, ok := b[name].(wall); ok && w != Absorbing && w != Reflecting {
			return fmt.Errorf("Problem.Boundary[%q] is no condition; give fpk.Absorbing or fpk.Reflecting as it is", name)
		}
	}
	return nil
}

// On returns the condition on each boundary edge of m, by the edge's index.
func (b Boundary) On(m *mesh.Mesh) (map[int]Condition, error) {
	if err := validateSpace(m, RT1); err != nil {
		return nil, prefix(err)
	}
	if err := b.validate(); err != nil {
		return nil, prefix(err)
	}
	edges, err := b.edges(m)
	if err != nil {
		return nil, prefix(err)
	}
	conditions := make(map[int]Condition)
	for name, part := range edges {
		for _, edge := range part {
			conditions[edge] = b.of(name)
		}
	}
	return conditions, nil
}

func (b Boundary) of(name string) Condition {
	if c, ok := b[name]; ok {
		return c
	}
	return Absorbing
}

// edges divides the boundary among the keys and mesh.Everywhere.
func (b Boundary) edges(m *mesh.Mesh) (map[string][]int, error) {
	owner, edges := make(map[int]string), make(map[string][]int)
	names := slices.DeleteFunc(b.names(), func(name string) bool { return name == mesh.Everywhere })
	for _, name := range append(names, mesh.Everywhere) {
		part, err := m.PartEdges(name)
		if err != nil {
			return nil, fmt.Errorf("Problem.Boundary: %w", err)
		}
		for _, edge := range part {
			switch other, taken := owner[edge]; {
			case !taken:
				owner[edge], edges[name] = name, append(edges[name], edge)
			case name != mesh.Everywhere && b[other] != b[name]:
				return nil, fmt.Errorf("Problem.Boundary gives different conditions to %q and %q, which share the edge from %v to %v; name only one of them",
					other, name, m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1]))
			}
		}
	}
	return edges, nil
}

// onEdges reports whether the point lies on one of the edges.
func onEdges(m *mesh.Mesh, edges []int, x, y float64) bool {
	return slices.ContainsFunc(edges, func(edge int) bool {
		a, b := m.Point(m.Edge(edge)[0]), m.Point(m.Edge(edge)[1])
		return math.Hypot(x-a.X, y-a.Y)+math.Hypot(x-b.X, y-b.Y) <= (1+1e-14)*math.Hypot(a.X-b.X, a.Y-b.Y)
	})
}

// boundaryInput returns the Dirichlet data of one part as an input of the time scheme.
func (d *discrete) boundaryInput(name string, edges []int, c *dirichlet) input {
	const perEdge, searched = 10, 256 // samples, and the pieces of a part in a thorough run
	m, n, pieces := d.operator.Mesh, d.operator.Element.Edge, 1
	if d.care.thorough {
		pieces += searched / len(edges)
	}
	name = fmt.Sprintf("Problem.Boundary[%q]", name)
	return input{
		Input: evolve.Input{
			Name: name, Kind: evolve.Constraint, Size: len(edges) * n,
			Sample: func(_ context.Context, t float64, dst []float64) error {
				err := space.ProjectOnEdges(m, edges, n, pieces, func(x, y float64) float64 { return c.g(x, y, t) }, dst)
				if err != nil {
					return fmt.Errorf("%s %w, t = %.6g", name, err, t)
				}
				d.noteSigns(dst, n)
				return nil
			},
			Embed: func(sample, state []float64) { d.operator.SetBoundary(edges, sample, state) },
		},
		points: perEdge * len(edges),
		tracks: tracksAt(c.g, func(count int) []mesh.Point { return space.SpreadAlong(m, edges, min(count, searched*perEdge)) }),
	}
}
