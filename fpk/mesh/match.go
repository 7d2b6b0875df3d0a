package mesh

import (
	"fmt"
	"math"
	"slices"
)

// stretch is a straight run of boundary edges, with the domain on its left.
type stretch struct {
	edges    []int32
	from, to Point
	parts    string
}

func (s stretch) vector() Point { return s.to.sub(s.from) }

// play is how far a point of an edge of the given length may be from where a
// translation puts it. It covers coordinates that were saved with six digits.
func (b box) play(length float64) float64 { return min(1e-5*b.extent(), 1e-3*length) + b.slack() }

// inLine reports whether the path abc goes straight on at b.
func inLine(a, b, c Point) bool { return math.Abs(turning(a, b, c)) < 1e-3 }

// stretches divides boundary edges at the corners and, with byPart, where one
// part gives way to another.
func (m *Mesh) stretches(edges []int32, byPart bool) (all []stretch) {
	leaving, parts := map[int32]int32{}, map[int32]string{}
	for _, e := range edges {
		from, _ := m.directed(e)
		leaving[from] = e
	}
	for _, name := range m.Parts() {
		for _, e := range m.parts[name] {
			parts[e] += name + "\x00"
		}
	}
	after, continues := map[int32]int32{}, map[int32]bool{}
	for _, e := range edges {
		from, to := m.directed(e)
		f, ok := leaving[to]
		if !ok || continues[f] || byPart && parts[e] != parts[f] {
			continue
		}
		_, end := m.directed(f)
		if inLine(m.points[from], m.points[to], m.points[end]) {
			after[e], continues[f] = f, true
		}
	}
	taken := map[int32]bool{}
	for _, loops := range []bool{false, true} { // a fine circle has no corner to start at
		for _, e := range edges {
			if taken[e] || continues[e] && !loops {
				continue
			}
			from, _ := m.directed(e)
			s := stretch{from: m.points[from], parts: parts[e]}
			for ok := true; ok && !taken[e]; e, ok = after[e] {
				_, to := m.directed(e)
				s.edges, s.to, taken[e] = append(s.edges, e), m.points[to], true
			}
			all = append(all, s)
		}
	}
	return all
}

// match pairs the edges of stretches that are translates. Since a side may have
// several translates, as the teeth of a zigzag do, the translation that pairs
// the greatest length goes first.
func (m *Mesh) match(stretches []stretch) (pairing, error) {
	twins := pairing{}
	var done []stretch
	for len(stretches) > 0 {
		pairs := bestTranslation(stretches, m.bounds)
		if len(pairs) == 0 {
			s := stretches[0]
			return nil, fmt.Errorf("the side from %v to %v%s has no translate across the domain among them; "+
				"make its opposite side periodic too, with the same length and direction, or give it another condition", s.from, s.to, m.ofParts(s.edges))
		}
		earlier := done
		for _, pair := range pairs {
			for _, s := range pair {
				if i := slices.IndexFunc(earlier, func(r stretch) bool { return m.oneSide(r, s) }); i >= 0 {
					return nil, fmt.Errorf("the pieces from %v to %v and from %v to %v of one side%s would be moved by different translations; "+
						"leave the same gaps in the opposite side", earlier[i].from, earlier[i].to, s.from, s.to, m.ofParts(s.edges))
				}
			}
			if err := m.pairEdges(pair[0], pair[1], twins); err != nil {
				return nil, err
			}
			done = append(done, pair[:]...)
		}
		stretches = slices.DeleteFunc(stretches, func(s stretch) bool { _, ok := twins[s.edges[0]]; return ok })
	}
	return twins, nil
}

// oneSide reports whether two stretches of one part lie in line.
func (m *Mesh) oneSide(r, s stretch) bool {
	length := distance(r.from, r.to)
	return r.parts != "" && r.parts == s.parts && r.vector().dot(s.vector()) > 0 &&
		max(math.Abs(cross(r.from, r.to, s.from)), math.Abs(cross(r.from, r.to, s.to))) <= m.bounds.play(length)*length
}

// bestTranslation returns the pairs of the translation that pairs the greatest
// length. It must lead across the domain, and not across a hole or a slit.
func bestTranslation(stretches []stretch, bounds box) (pairs [][2]stretch) {
	around := func(i int32, p Point) box {
		return boxOf(p).grown(bounds.play(distance(stretches[i].from, stretches[i].to)))
	}
	opposite := func(i, j int32) bool {
		b, v := around(i, stretches[i].vector()), stretches[j].from.sub(stretches[j].to)
		return i != j && b.meets(&box{v, v})
	}
	type tally struct {
		shift        Point
		length, area float64 // paired, and swept across the domain
	}
	var tallies []tally
	place, cell := map[[2]float64]int{}, 4*bounds.play(bounds.extent())
	vectors := newTree(len(stretches), func(i int32) box { return around(i, stretches[i].vector()) })
	for i, s := range stretches {
		for j := range vectors.meeting(boxOf(s.from.sub(s.to))) {
			if !opposite(int32(i), j) {
				continue
			}
			shift := stretches[j].to.sub(s.from)
			// The offset keeps round numbers away from the borders of the cells.
			key := [2]float64{math.Floor(shift.X/cell + 0.4142), math.Floor(shift.Y/cell + 0.4142)}
			if _, ok := place[key]; !ok {
				place[key], tallies = len(tallies), append(tallies, tally{shift: shift})
			}
			t := &tallies[place[key]]
			t.length += distance(s.from, s.to)
			t.area += cross(s.from, s.to, stretches[j].to)
		}
	}
	var best tally
	for _, t := range tallies {
		if t.area > t.length*bounds.slack() && t.length > (1+1e-9)*best.length {
			best = t
		}
	}
	if best.length == 0 {
		return nil
	}
	ends, taken := newTree(len(stretches), func(i int32) box { return boxOf(stretches[i].to) }), make([]bool, len(stretches))
	for i, s := range stretches {
		near := around(int32(i), s.from.plus(best.shift))
		for j := range ends.meeting(near) {
			if to := stretches[j].to; !taken[i] && !taken[j] && opposite(int32(i), j) && near.meets(&box{to, to}) {
				pairs, taken[i], taken[j] = append(pairs, [2]stretch{s, stretches[j]}), true, true
			}
		}
	}
	return pairs
}

// pairEdges pairs the edges of a stretch with those of its translate.
func (m *Mesh) pairEdges(s, t stretch, twins pairing) error {
	shift := t.to.sub(s.from)
	for i, e := range s.edges {
		j := len(t.edges) - 1 - i
		if j < 0 || !m.translates(e, t.edges[j], shift) {
			from, to := m.directed(e)
			return fmt.Errorf("the side from %v to %v%s has %s and the one from %v to %v%s has %d, and the edge from %v to %v has no translate; "+
				"they need their points at the same places, as from mesh.Rectangle, a mesh.Domain with Periodic set, or a Periodic Curve in Gmsh",
				s.from, s.to, m.ofParts(s.edges), count(len(s.edges), "edge"), t.to, t.from, m.ofParts(t.edges), len(t.edges), m.points[from], m.points[to])
		}
		twins.add(e, t.edges[j])
	}
	return nil
}

// translates reports whether a shift takes boundary edge e to f, with the domain
// on the other side.
func (m *Mesh) translates(e, f int32, shift Point) bool {
	a, b := m.directed(e)
	d, c := m.directed(f)
	return max(distance(m.points[c].sub(m.points[a]), shift), distance(m.points[d].sub(m.points[b]), shift)) <= 2*m.bounds.play(m.length(e))
}
