package study

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk/internal/forcing"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// breakNotes explains orders in time that a jump or a kink in the data has spoilt.
func breakNotes(ctx context.Context, all []*sequence) []string {
	return remarks(all, func(s *sequence) string {
		if !s.refinesTime || !s.missesItsOrder() {
			return ""
		}
		var found []string
		look := func(name string, data []forcing.Function, points []mesh.Point) {
			if text := describeBreaks(s.harmfulBreaks(ctx, data, points)); text != "" {
				found = append(found, name+" "+text)
			}
		}
		m := s.method.Mesh
		if source, ok := s.problem.Source.(forcing.Holder); ok {
			look("Problem.Source", source.Forcing(), pointsInside(m))
		}
		if driving := s.problem.Driving; driving != nil {
			components := []forcing.Function{
				{At: func(x, y, t float64) float64 { fx, _ := driving(x, y, t); return fx }},
				{At: func(x, y, t float64) float64 { _, fy := driving(x, y, t); return fy }},
			}
			look("Problem.Driving", components[:m.Dimension()], pointsInside(m))
		}
		for _, name := range slices.Sorted(maps.Keys(s.problem.Boundary)) {
			if condition, ok := s.problem.Boundary[name].(forcing.Holder); ok {
				look(fmt.Sprintf("Problem.Boundary[%q]", name), condition.Forcing(), s.pointsOn(name))
			}
		}
		if found == nil {
			return ""
		}
		return strings.Join(found, "; ") + ". The scheme's order needs data that are smooth in time, so the orders are low or erratic. Smooth the data" + s.orExactly(", or solve with ExactInTime") + "."
	})
}

// missesItsOrder reports whether any order is not the expected one.
func (s *sequence) missesItsOrder() bool {
	for q := range quantities {
		if slices.ContainsFunc(s.column(q).Orders, func(order float64) bool { return math.Abs(order-s.expected[q]) > 0.1 }) {
			return true
		}
	}
	return false
}

// harmfulBreaks returns the breaks that the scheme feels. One of power p costs
// an error of order p+1, by a factor that depends on where in a step it falls.
func (s *sequence) harmfulBreaks(ctx context.Context, data []forcing.Function, points []mesh.Point) (breaks []forcing.Break) {
	if len(points) == 0 {
		return nil
	}
	end, scheme := s.problem.T, s.runs[0].method.Time
	intervals := min(max(2*s.runs[len(s.runs)-1].method.Time.Steps(), 256), 4096)
	for _, f := range data {
		from := 0.0
		if f.Rate || scheme.Order() == 1 { // then f need have no value at 0
			from = end / float64(4*intervals)
		}
		for _, b := range f.Breaks(ctx, points, from, end, intervals) {
			order, steps := b.Power+1, b.Time/end*float64(scheme.Steps())
			betweenSteps := math.Abs(steps-math.Round(steps)) < 1e-4 && b.Time < end
			if betweenSteps && f.Rate {
				order++ // its integral over each step is exact
			}
			if spare := order - float64(scheme.Order()); spare < -0.15 || spare < 0.15 && !betweenSteps {
				breaks = append(breaks, b)
			}
		}
	}
	return breaks
}

func describeBreaks(breaks []forcing.Break) string {
	const most = 4
	var list []string
	for _, b := range breaks {
		what := "is not smooth"
		if math.Abs(b.Power) < 0.02 {
			what = "jumps"
		} else if b.Power > 0.85 {
			what = "has a kink"
		}
		if text := fmt.Sprintf("%s at t = %.4g", what, b.Time); !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	if len(list) > most {
		list = append(list[:most], "so on")
	}
	return strings.Join(list, " and ")
}

// pointsInside returns three points in each triangle, or in each of a thousand
// or two that are spread over the mesh.
func pointsInside(m *mesh.Mesh) (points []mesh.Point) {
	for t := 0; t < m.NumTriangles(); t += 1 + m.NumTriangles()/2048 {
		c := m.Corners(t)
		for _, p := range c {
			points = append(points, seenOn(m, mesh.Point{X: (c[0].X+c[1].X+c[2].X)/6 + p.X/2, Y: (c[0].Y+c[1].Y+c[2].Y)/6 + p.Y/2}))
		}
	}
	return points
}

// pointsOn returns points of the edges on which the condition for a part holds.
func (s *sequence) pointsOn(part string) (points []mesh.Point) {
	m := s.method.Mesh
	conditions, _ := s.problem.Boundary.On(m) // the solves have checked both
	edges, _ := m.PartEdges(part)
	for _, e := range edges {
		if conditions[e] != s.problem.Boundary[part] {
			continue
		}
		a, b := m.Point(m.Edge(e)[0]), m.Point(m.Edge(e)[1])
		for _, along := range []float64{0.2, 0.5, 0.8} {
			points = append(points, seenOn(m, mesh.Point{X: a.X + along*(b.X-a.X), Y: a.Y + along*(b.Y-a.Y)}))
		}
	}
	return points
}
