package fpk

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Boundary maps the names of a mesh's boundary parts to their conditions. The
// key [mesh.Everywhere] covers all of the boundary that no other key names;
// without it, that absorbs.
type Boundary map[string]Condition

// Condition is [Absorbing], [Reflecting], [Outlet] or [Periodic], or comes from
// [Dirichlet], [Robin] or [Influx].
type Condition interface {
	fmt.Stringer
	condition() model.Wall
}

type wall int

const (
	// Absorbing is u = 0: whatever reaches the wall is lost.
	Absorbing wall = iota
	// Reflecting is σ·n = 0: nothing crosses the wall.
	Reflecting
	// Outlet is σ·n = F·n u: nothing diffuses through the wall, and the drift
	// carries mass out. Where the force points inward, it carries mass in.
	Outlet
	// Periodic joins the parts that have it to their translates, so that what leaves
	// through one comes in through the other. Their edges must match.
	Periodic
)

var walls = [...]struct {
	name string
	kind model.WallKind
}{Absorbing: {"Absorbing", model.Fixed}, Reflecting: {"Reflecting", model.Closed}, Outlet: {"Outlet", model.Outlet}, Periodic: {"Periodic", model.Periodic}}

func (w wall) known() bool           { return w >= 0 && int(w) < len(walls) }
func (w wall) condition() model.Wall { return model.Wall{Kind: walls[w].kind} }

func (w wall) String() string {
	if !w.known() {
		return fmt.Sprintf("Condition(%d)", int(w))
	}
	return walls[w].name
}

// Dirichlet returns the condition u = g(x, y, t).
func Dirichlet(g func(x, y, t float64) float64) Condition {
	return madeWall{Kind: model.Fixed, Data: &model.Data{At: g}}
}

// Robin returns the condition σ·n = h u, of a wall that absorbs in part. It
// reflects for h = 0, and absorbs as h grows without bound.
func Robin(h float64) Condition { return madeWall{Kind: model.Robin, Rate: h} }

// Influx returns the condition that mass enters at the rate j(x, y, t) for each
// unit of length. That is the physical current, which [Solution.Outflow] counts.
// It is integrated over each step, on both sides of a jump, and never evaluated at 0.
func Influx(j func(x, y, t float64) float64) Condition {
	return madeWall{Kind: model.Influx, Data: &model.Data{At: j}}
}

// madeWall is a condition that a function has made.
type madeWall model.Wall

func (w madeWall) condition() model.Wall { return model.Wall(w) }
func (w madeWall) Wall() model.Wall      { return model.Wall(w) }

func (w madeWall) String() string {
	switch w.Kind {
	case model.Robin:
		return fmt.Sprintf("Robin(%v)", w.Rate)
	case model.Influx:
		return "Influx"
	}
	return "Dirichlet"
}

func (b Boundary) validate() error {
	for _, name := range slices.Sorted(maps.Keys(b)) {
		field := fmt.Sprintf("Problem.Boundary[%q]", name)
		if w, ok := b[name].(wall); ok && !w.known() {
			return fmt.Errorf("%s is no condition; give a constant such as fpk.Absorbing as it is", field)
		}
		if b[name] == nil || b[name].condition().Data != nil && b[name].condition().Data.At == nil {
			return fmt.Errorf("%s is nil; give a condition such as fpk.Absorbing, fpk.Reflecting or fpk.Dirichlet of a function", field)
		}
		if err := notNegative(field+" is Robin with h =", b[name].condition().Rate); err != nil {
			return err
		}
	}
	return nil
}

func (b Boundary) model() model.Walls {
	walls := make(model.Walls, len(b))
	for name, c := range b {
		walls[name] = c.condition()
	}
	return walls
}

// On returns the condition on each boundary edge of m, by the edge's index.
func (b Boundary) On(m *mesh.Mesh) (map[int]Condition, error) {
	if err := cmp.Or(validateSpace(m, RT1), b.validate()); err != nil {
		return nil, prefix(err)
	}
	parts, err := b.model().Parts(m)
	if err != nil {
		return nil, prefix(err)
	}
	conditions := make(map[int]Condition)
	for _, part := range parts {
		for _, edge := range part.Edges {
			conditions[edge] = cmp.Or(b[part.Name], Condition(Absorbing))
		}
	}
	return conditions, nil
}
