package mesh

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// misfit is how a part, which has whole edges, differs from what WithPart was
// asked for.
type misfit struct {
	// spans are, on an edge of the part, what was not asked for, and on any other
	// edge what was.
	spans map[int32][]span
	note  string // empty if the difference is small
}

// span is a piece of an edge, in fractions of the way from its first point.
type span struct{ from, to float64 }

const (
	// misfitShare of a part's length may be wrong with no note. It is just over
	// 2%, which is what a slack of 0.001 makes of a door 0.1 wide.
	misfitShare = 0.0205
	// A test such as x > 0.99 holds round the corners of the side that it means,
	// for up to cornerSlack of the domain's extent.
	cornerSlack = 0.0205
	// A test such as |y - 0.5| < 0.001 also holds where that line meets other
	// walls. A separate piece longer than lostShare of the extent was meant.
	lostShare = 0.005
)

func (m *Mesh) along(e int32, s float64) Point {
	return between(m.points[m.edges[e][0]], m.points[m.edges[e][1]], s)
}

func (m *Mesh) length(e int32) float64 { return distance(m.along(e, 0), m.along(e, 1)) }
func (m *Mesh) extent() float64        { return m.bounds.extent() }

// asked reports whether a point of an edge was asked for as part of name.
func (m *Mesh) asked(name string, e int32, s float64) bool {
	return has(m.parts[name], e) != slices.ContainsFunc(m.misfits[name].spans[e], func(p span) bool { return p.from <= s && s <= p.to })
}

// measureMisfits completes a mesh that is being made from old by giving name to
// the chosen edges, those at whose midpoints in holds.
func (m *Mesh) measureMisfits(old *Mesh, name string, chosen []int32, in func(e int32, p Point) bool) {
	samples := max(16, 1<<16/len(m.boundary))
	m.misfits = map[string]misfit{}
	for other, before := range old.misfits {
		if other == name || m.parts[other] == nil {
			continue
		}
		spans := map[int32][]span{}
		for e := range before.spans {
			if has(chosen, e) {
				continue
			}
			member := has(m.parts[other], e)
			spans[e] = spansWhere(samples, func(s float64) bool {
				return old.asked(other, e, s) != member && (member || !in(e, m.along(e, s)))
			})
		}
		m.setMisfit(other, spans)
	}
	spans, corners := map[int32][]span{}, m.cornersBeside(chosen)
	for _, e := range m.boundary {
		member := has(m.parts[name], e)
		found := spansWhere(samples, func(s float64) bool {
			p := m.along(e, s)
			return (in(e, p) || old.asked(name, e, s) || member && holdsNear(in, e, p)) != member
		})
		spans[e] = slices.DeleteFunc(found, func(s span) bool {
			return !member && (s.to-s.from)*m.length(e) <= cornerSlack*m.extent() &&
				(s.from == 0 && corners[m.edges[e][0]] || s.to == 1 && corners[m.edges[e][1]])
		})
	}
	m.setMisfit(name, spans)
}

// holdsNear forgives a test such as x+y == 1 the rounding of a point on an edge.
func holdsNear(in func(e int32, p Point) bool, e int32, p Point) bool {
	for _, by := range []float64{-1, -0.5, 0.5, 1} {
		if d := by * epsilon * p.magnitude(); in(e, Point{p.X + d, p.Y}) || in(e, Point{p.X, p.Y + d}) {
			return true
		}
	}
	return false
}

// cornersBeside returns the points at which the boundary leaves the edges round
// a corner.
func (m *Mesh) cornersBeside(edges []int32) map[int32]bool {
	least := gentle
	if m.curves == nil {
		least = 15 * math.Pi / 180
	}
	before, corners := map[int32]Point{}, map[int32]bool{}
	for _, e := range edges {
		before[m.edges[e][0]], before[m.edges[e][1]] = m.along(e, 1), m.along(e, 0)
	}
	for _, e := range m.boundary {
		for k, v := range m.edges[e] {
			if a, ok := before[v]; ok && !has(edges, e) && math.Abs(turning(a, m.points[v], m.along(e, float64(1-k)))) > least {
				corners[v] = true
			}
		}
	}
	return corners
}

// spansWhere finds where in [0, 1] a test holds, from samples and by bisection.
func spansWhere(samples int, holds func(s float64) bool) (spans []span) {
	from, inside := 0.0, holds(0)
	for i := 1; i <= samples; i++ {
		lo, hi := float64(i-1)/float64(samples), float64(i)/float64(samples)
		if holds(hi) == inside {
			continue
		}
		for range 40 {
			if middle := (lo + hi) / 2; holds(middle) == inside {
				lo = middle
			} else {
				hi = middle
			}
		}
		if inside {
			spans = append(spans, span{from, hi})
		}
		from, inside = lo, !inside
	}
	if inside {
		spans = append(spans, span{from, 1})
	}
	return slices.DeleteFunc(spans, func(s span) bool { return s.to-s.from < 1e-6 })
}

// setMisfit records a part's spans, and words its note if they call for one.
func (m *Mesh) setMisfit(name string, spans map[int32][]span) {
	maps.DeleteFunc(spans, func(_ int32, s []span) bool { return len(s) == 0 })
	if len(spans) == 0 {
		return
	}
	var length, extra, missing, lost float64
	var ends []Point
	var lostAt Point
	joined := m.pointsJoinedTo(m.parts[name], spans)
	for _, e := range m.parts[name] {
		length += m.length(e)
	}
	for _, e := range slices.Sorted(maps.Keys(spans)) {
		for _, s := range spans[e] {
			size := (s.to - s.from) * m.length(e)
			if has(m.parts[name], e) {
				extra += size
			} else if missing += size; !(s.from == 0 && joined[m.edges[e][0]] || s.to == 1 && joined[m.edges[e][1]]) {
				lost, lostAt = lost+size, m.along(e, (s.from+s.to)/2)
			}
			for _, end := range []float64{s.from, s.to} {
				if end > 1e-6 && end < 1-1e-6 {
					ends = append(ends, m.along(e, end))
				}
			}
		}
	}
	note, isLost := "", lost > min(lostShare*m.extent(), misfitShare*length)
	if extra+missing > misfitShare*length || isLost {
		note = fmt.Sprintf("the boundary part %q is %.3g wide where %.3g was asked for, since it consists of whole edges", name, length, length-extra+missing)
		if min(extra, missing) > misfitShare*length/2 {
			note += fmt.Sprintf(", and it is out of place: %.3g of it was not asked for", extra)
		}
		if isLost {
			note += ", and the piece at " + m.listed([]Point{lostAt}) + " is missed altogether"
		}
		note += "; to get it exactly, " + m.remedy(ends)
	}
	m.misfits[name] = misfit{spans, note}
}

// pointsJoinedTo returns the points of a part, and those that spans join to it.
func (m *Mesh) pointsJoinedTo(part []int32, spans map[int32][]span) map[int32]bool {
	joined := map[int32]bool{}
	for _, e := range part {
		joined[m.edges[e][0]], joined[m.edges[e][1]] = true, true
	}
	for grew := true; grew; {
		grew = false
		for e, s := range spans {
			if v := m.edges[e]; s[0] == (span{0, 1}) && joined[v[0]] != joined[v[1]] {
				joined[v[0]], joined[v[1]], grew = true, true, true
			}
		}
	}
	return joined
}

// remedy says how to get mesh points at the ends of a part.
func (m *Mesh) remedy(ends []Point) string {
	if len(ends) == 0 {
		return "name the parts after the mesh is refined"
	}
	text := "name it with WithDoor in place of WithPart, or put mesh points at " + m.listed(ends) + ": use a mesh.Polygon with corners there"
	if m.index.nx == 0 {
		return text + ", or points in a Gmsh geometry"
	}
	size := m.bounds.hi.sub(m.bounds.lo)
	fitting := func(least int, inX, inY bool) int {
		off := func(cells float64) bool { return math.Abs(cells-math.Round(cells)) > 1e-6 }
		for n := least; n <= 2*least+100; n++ {
			if !slices.ContainsFunc(ends, func(p Point) bool {
				p = p.sub(m.bounds.lo)
				return inX && off(float64(n)*p.X/size.X) || inY && off(float64(n)*p.Y/size.Y)
			}) {
				return n
			}
		}
		return 0
	}
	same := m.index.nx == m.index.ny // as in a UnitSquare, which must stay so
	if nx, ny := fitting(m.index.nx, true, same), fitting(m.index.ny, same, true); nx > 0 && ny > 0 {
		text += fmt.Sprintf(", or %d × %d cells", nx, ny)
	}
	return text
}

// listed writes a few points, to a millionth of the domain.
func (m *Mesh) listed(points []Point) string {
	const most = 4
	unit := math.Pow(10, math.Floor(math.Log10(m.extent()))-6)
	var list []string
	for _, p := range points[:min(len(points), most)] {
		list = append(list, Point{math.Round(p.X/unit)*unit + 0, math.Round(p.Y/unit)*unit + 0}.String()) // adding 0 unsigns a zero
	}
	if len(points) > most {
		list = append(list, fmt.Sprintf("%d more", len(points)-most))
	}
	return strings.Join(list, " and ")
}

// inheritMisfits is the share of [Mesh.inherit] that concerns misfits. The point
// that cuts an edge is new, and so the second point of both its pieces.
func (m *Mesh) inheritMisfits(coarse *Mesh, middle func(edge int32) int32) {
	m.misfits = map[string]misfit{}
	for name, before := range coarse.misfits {
		spans := map[int32][]span{}
		add := func(a, b int32, from, to float64) {
			if e, _ := m.findEdge(a, b); from < 1 {
				spans[e] = append(spans[e], span{from, min(to, 1)})
			}
		}
		for e, list := range before.spans {
			for _, s := range list {
				if ends, p := coarse.edges[e], middle(e); p < 0 {
					add(ends[0], ends[1], s.from, s.to)
				} else {
					first := coarse.foot(e, m.points[p])
					add(ends[0], p, s.from/first, s.to/first)
					add(ends[1], p, (1-s.to)/(1-first), (1-s.from)/(1-first))
				}
			}
		}
		m.misfits[name] = misfit{spans, before.note}
	}
}
