package mesh

import (
	"fmt"
	"math"
	"slices"
)

// widestChord is the greatest angle between the ends of an edge on a circle.
const widestChord = math.Pi / 16

// outline cuts the tracks into short edges, and returns the bank of each side.
// An arc gets more edges until they pass everything on the same side as it does.
func (a *arrangement) outline(size float64) (*outline, []*bank, error) {
	bounds := emptyBox
	var area, length float64
	lengths := make([]float64, len(a.tracks))
	for i, t := range a.tracks {
		from, to := a.nodes[t.from], a.nodes[t.to]
		swept := cross(a.nodes[a.tracks[0].from], from, to) / 2
		if lengths[i] = distance(from, to); t.circle != nil {
			_, sweep := a.angles(t)
			lengths[i], swept = sweep*t.circle.radius, swept+(sweep-math.Sin(sweep))*t.circle.radius*t.circle.radius/2
		}
		for side, b := range t.banks {
			if b != nil {
				area, length = area+float64(1-2*side)*swept, length+lengths[i]
			}
		}
	}
	triangles, err := expectedTriangles(area, length, len(a.tracks), size, a.figures[0].bounds)
	if err != nil {
		return nil, nil, err
	}
	mates, counts := a.mates(), make([]int, len(a.tracks))
	for i, t := range a.tracks {
		if counts[i] = piecesOf(lengths[i], size); t.circle != nil {
			_, sweep := a.angles(t)
			counts[i] = max(counts[i], 2, int(math.Ceil(sweep/widestChord-1e-9)))
			if lengths[i]/float64(counts[i]) < a.reach/4 {
				return nil, nil, fmt.Errorf("%s is too small beside the domain; enlarge it or leave it out", t.owners[0].figure.label)
			}
		} else if j := mates[i]; j >= 0 && j < i {
			counts[i] = counts[j]
		}
	}
	for {
		nodes, paths := a.divide(counts)
		crowded, at := a.crowded(nodes, paths)
		if len(crowded) == 0 {
			for _, p := range nodes {
				bounds.add(p)
			}
			o := &outline{nodes: nodes, bounds: bounds, triangles: triangles}
			return o, a.trace(o, paths, mates), nil
		}
		for _, i := range crowded {
			a.tracks[i].crowded = true
			if counts[i] *= 2; a.tracks[i].circle == nil || counts[i] > 1<<16 {
				return nil, nil, fmt.Errorf("%s comes so close to another curve near %v that rounding cannot tell them apart; let them meet, or move them apart",
					a.tracks[i].owners[0].figure.label, at)
			}
		}
	}
}

// directed returns the ends of a track on the boundary, with the domain on its left.
func (t *track) directed() (from, to int32) {
	if t.banks[0] == nil {
		return t.to, t.from
	}
	return t.from, t.to
}

func (t *track) inner() bool { return t.banks[0] != nil && t.banks[1] != nil }

// mates returns for each track of the outline the one that a period takes it to, or -1.
func (a *arrangement) mates() []int {
	mates, sides := slices.Repeat([]int{-1}, len(a.tracks)), map[[2]int32]int{}
	for i, t := range a.tracks {
		if from, to := t.directed(); !t.inner() && t.owners[0].figure.role == asOutline {
			sides[[2]int32{from, to}] = i
		}
	}
	for _, shift := range a.periods {
		for ends, i := range sides {
			if j, ok := sides[[2]int32{a.find(a.nodes[ends[1]].plus(shift)), a.find(a.nodes[ends[0]].plus(shift))}]; ok && mates[i] < 0 && mates[j] < 0 {
				mates[i], mates[j] = j, i
			}
		}
	}
	return mates
}

// divide returns the points along each track, when it has the given number of edges.
func (a *arrangement) divide(counts []int) (nodes []Point, paths [][]int32) {
	numbers := map[int32]int32{}
	end := func(node int32) int32 {
		if _, ok := numbers[node]; !ok {
			numbers[node], nodes = int32(len(nodes)), append(nodes, a.nodes[node])
		}
		return numbers[node]
	}
	for i, t := range a.tracks {
		n := float64(counts[i])
		at := func(s float64) Point { return between(a.nodes[t.from], a.nodes[t.to], s) }
		if t.circle != nil {
			start, sweep := a.angles(t)
			scale := 1.0
			if t.inner() && !t.crowded { // the fan has the sector's area if 2·scale + (n-2)·scale² is this
				want := sweep / math.Sin(sweep/n)
				scale = want / (1 + math.Sqrt(1+float64((n-2)*want)))
			}
			at = func(s float64) Point { return t.circle.at(start+float64(s*sweep), scale) }
		}
		path := []int32{end(t.from)}
		for k := 1.0; k < n; k++ {
			path, nodes = append(path, int32(len(nodes))), append(nodes, at(k/n))
		}
		paths = append(paths, append(path, end(t.to)))
	}
	return nodes, paths
}

// crowded returns the tracks whose edges cross or touch others, or leave a point
// on the wrong side, and one such place. Of two that meet, it is the one whose
// curve the other keeps clear of, or else both.
func (a *arrangement) crowded(nodes []Point, paths [][]int32) (tracks []int, at Point) {
	type edge struct {
		from, to int32
		track    int
	}
	var edges []edge
	for i, path := range paths {
		for k := 1; k < len(path); k++ {
			edges = append(edges, edge{path[k-1], path[k], i})
		}
	}
	slack := 2 * a.figures[0].bounds.slack()
	around := func(i int32) box {
		p, q := nodes[edges[i].from], nodes[edges[i].to]
		if c := a.tracks[edges[i].track].circle; c != nil {
			return boxOf(p, q).grown(slack + distance2(p, q)/(4*c.radius))
		}
		return boxOf(p, q).grown(slack)
	}
	near := newTree(len(edges), around)
	for i, e := range edges {
		p, q, c, room := nodes[e.from], nodes[e.to], a.tracks[e.track].circle, around(int32(i))
		for j := range near.meeting(room) {
			f := edges[j]
			if f.track == e.track {
				continue
			}
			place, met := crossing(p, q, nodes[f.from], nodes[f.to], 0)
			for _, k := range []int32{f.from, f.to} {
				r := nodes[k]
				if k == e.from || k == e.to || !room.meets(&box{r, r}) {
					continue
				}
				misplaced := c != nil && cross(c.centre, p, r) > 0 && cross(c.centre, r, q) > 0 && (cross(p, q, r) > 0) != (distance(r, c.centre) < c.radius)
				if misplaced || segmentDistance(r, p, q) <= slack {
					place, met = r, true
				}
			}
			if !met {
				continue
			}
			d := a.tracks[f.track].circle
			blamed := [2]bool{c != nil && !c.cuts(nodes[f.from], nodes[f.to], a.reach), d != nil && !d.cuts(p, q, a.reach)}
			if blamed == [2]bool{} {
				blamed = [2]bool{c != nil || d == nil, d != nil}
			}
			for k, track := range [2]int{e.track, f.track} {
				if blamed[k] {
					tracks, at = append(tracks, track), place
				}
			}
		}
	}
	slices.Sort(tracks)
	return slices.Compact(tracks), at
}

// trace gives an outline the edges along each bank, and returns the bank of each
// side. Every edge of an arc is a side of its own.
func (a *arrangement) trace(o *outline, paths [][]int32, mates []int) (banks []*bank) {
	firsts := make([][2]int32, len(paths))
	for i, t := range a.tracks {
		path := slices.Clone(paths[i])
		for side, b := range t.banks {
			firsts[i][side] = int32(len(o.edges))
			for k := 1; b != nil && k < len(path); k++ {
				if k == 1 || t.circle != nil {
					rim := t.circle
					if t.inner() {
						rim = nil
					}
					o.corners, o.rims, banks = append(o.corners, o.nodes[path[k-1]]), append(o.rims, rim), append(banks, b)
				}
				o.edges, o.sides = append(o.edges, [2]int32{path[k-1], path[k]}), append(o.sides, int32(len(banks)-1))
			}
			slices.Reverse(path)
		}
	}
	o.mates = slices.Repeat([]int32{-1}, len(o.edges))
	for i, t := range a.tracks {
		other := firsts[i][1]
		if mates[i] >= 0 {
			other = firsts[mates[i]][0]
		} else if !t.inner() || t.banks[0].part != "" {
			continue
		}
		n := int32(len(paths[i]) - 1)
		for k := range n {
			e, f := firsts[i][0]+k, other+n-1-k
			o.mates[e], o.mates[f] = f, e
		}
	}
	return banks
}
