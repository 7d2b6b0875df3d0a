package mesh

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// arrangement is the figures of a domain, cut where they meet into tracks that
// meet only at their ends.
type arrangement struct {
	figures []*figure // the outline first
	periods []Point
	nodes   []Point
	tracks  []*track // those with the domain on a side
	reach   float64  // points this close are one
	cells   map[[2]float64][]int32
	used    map[*figure]bool
}

// track is a segment, or an arc that runs counter-clockwise, between two nodes.
type track struct {
	from, to int32
	circle   *circle
	owners   []owner
	crowded  bool     // an arc that had to get more edges
	banks    [2]*bank // on the left and on the right; nil outside the domain
}

// owner is a stroke that runs along a track.
type owner struct {
	stroke
	left int // which bank of the track is on the stroke's left
}

// bank is the domain on one side of a track.
type bank struct {
	part   string // empty if the domain goes on across the track
	region *figure
}

func arrange(figures []*figure, periods []Point) *arrangement {
	b := figures[0].bounds
	a := &arrangement{
		figures: figures, periods: periods, reach: 1e-9*b.extent() + 8*b.slack(),
		cells: map[[2]float64][]int32{}, used: map[*figure]bool{},
	}
	var strokes []stroke
	for i, f := range figures {
		for _, earlier := range figures[:i] {
			if c, d := f.circle, earlier.circle; c != nil && d != nil && distance(c.centre, d.centre)+math.Abs(c.radius-d.radius) <= 2*a.reach {
				f.circle = d
			}
		}
		strokes = append(strokes, f.strokes...)
	}
	type key struct {
		from, to int32
		circle   *circle
	}
	known := map[key]*track{}
	for i, stops := range a.stops(strokes) {
		s := strokes[i]
		for j := 1; j < len(stops); j++ {
			k, left := key{stops[j-1], stops[j], s.figure.circle}, 0
			if back := (key{k.to, k.from, nil}); k.circle == nil && known[back] != nil {
				k, left = back, 1
			}
			if known[k] == nil {
				known[k] = &track{from: k.from, to: k.to, circle: s.figure.circle}
				a.tracks = append(a.tracks, known[k])
			}
			known[k].owners = append(known[k].owners, owner{s, left})
		}
	}
	a.tracks = slices.DeleteFunc(a.tracks, func(t *track) bool { a.findBanks(t); return t.banks == [2]*bank{} })
	return a
}

// find returns the node at p, or -1.
func (a *arrangement) find(p Point) int32 {
	cell := a.cell(p)
	for k := range 9 {
		for _, i := range a.cells[[2]float64{cell[0] + float64(k%3-1), cell[1] + float64(k/3-1)}] {
			if distance(p, a.nodes[i]) <= a.reach {
				return i
			}
		}
	}
	return -1
}

func (a *arrangement) cell(p Point) [2]float64 {
	return [2]float64{math.Floor(p.X / a.reach), math.Floor(p.Y / a.reach)}
}

// node returns the node at p, which is new if there is none.
func (a *arrangement) node(p Point) int32 {
	i := a.find(p)
	if i < 0 {
		i, a.nodes = int32(len(a.nodes)), append(a.nodes, p)
		a.cells[a.cell(p)] = append(a.cells[a.cell(p)], i)
	}
	return i
}

// stops returns the nodes along each stroke, in order. A circle ends with its first.
func (a *arrangement) stops(strokes []stroke) [][]int32 {
	stops := make([][]int32, len(strokes))
	around := func(i int32) box { return strokes[i].bounds().grown(a.reach) }
	near := newTree(len(strokes), around)
	for i, s := range strokes {
		if s.figure.circle == nil {
			stops[i] = []int32{a.node(s.a), a.node(s.b)}
		}
	}
	for i, s := range strokes {
		for j := range near.meeting(around(int32(i))) {
			if int(j) > i {
				for _, p := range s.meetings(strokes[j], a.reach) {
					stops[i], stops[j] = append(stops[i], a.node(p)), append(stops[j], a.node(p))
				}
			}
		}
	}
	on := func(p Point) (found []int32) {
		for i := range near.meeting(boxOf(p)) {
			if strokes[i].distance(p) <= a.reach {
				found = append(found, i)
			}
		}
		return found
	}
	onOutline := func(p Point) bool {
		return slices.ContainsFunc(on(p), func(i int32) bool { return strokes[i].figure.role == asOutline })
	}
	for _, p := range a.nodes {
		for _, shift := range a.periods {
			for _, q := range []Point{p.plus(shift), p.sub(shift)} {
				if onOutline(p) && onOutline(q) {
					a.node(q)
				}
			}
		}
	}
	for n, p := range a.nodes {
		for _, i := range on(p) {
			stops[i] = append(stops[i], int32(n))
		}
	}
	for i, s := range strokes {
		c := s.figure.circle
		if len(stops[i]) == 0 {
			stops[i] = []int32{a.node(c.at(0, 1))}
		}
		slices.SortFunc(stops[i], func(m, n int32) int { return cmp.Or(s.order(a.nodes[m], a.nodes[n]), int(m-n)) })
		if stops[i] = slices.Compact(stops[i]); c != nil {
			stops[i] = append(stops[i], stops[i][0])
		}
	}
	return stops
}

// angles returns where an arc starts, and how far it turns.
func (a *arrangement) angles(t *track) (start, sweep float64) {
	start = t.circle.angle(a.nodes[t.from])
	if sweep = t.circle.angle(a.nodes[t.to]) - start; sweep <= 0 {
		sweep += 2 * math.Pi
	}
	return start, sweep
}

// findBanks finds what lies on each side of a track. Its owners know by their
// direction, and the other figures keep clear of its middle.
func (a *arrangement) findBanks(t *track) {
	middle := midpoint(a.nodes[t.from], a.nodes[t.to])
	if t.circle != nil {
		start, sweep := a.angles(t)
		middle = t.circle.at(start+sweep/2, 1)
	}
	inside := func(f *figure, side int) bool {
		for _, o := range t.owners {
			if o.figure == f {
				return o.left == side
			}
		}
		return f.holds(middle)
	}
	for side := range t.banks {
		if !inside(a.figures[0], side) {
			continue
		}
		b, open := new(bank), true
		for _, f := range a.figures[1:] {
			switch {
			case !f.closed() || !inside(f, side):
			case f.role == asHole:
				a.used[f], open = true, false
			default:
				b.region = f
			}
		}
		if open {
			t.banks[side] = b
		}
	}
	inner := t.inner()
	for side, b := range t.banks {
		for _, o := range t.owners {
			switch f := o.figure; {
			case b == nil:
			case !f.closed():
				if a.used[f] = a.used[f] || inner; inner && f.role == asSlit && b.part == "" {
					b.part = f.name(side ^ o.left)
				}
			case !inner && b.part == "":
				b.part = f.name(o.number)
			}
		}
	}
}

// checkUsed finds figures that have no effect.
func (a *arrangement) checkUsed() error {
	if len(a.tracks) == 0 {
		return errors.New("nothing is left of it: the holes cover the outline, or it is too narrow for the rounding of the coordinates")
	}
	for _, f := range a.figures[1:] {
		if b := a.figures[0].bounds; f.role != asRegion && !a.used[f] {
			return fmt.Errorf("%s has no piece inside the domain, which lies between %v and %v; move it or leave it out", f.label, b.lo, b.hi)
		}
	}
	return nil
}
