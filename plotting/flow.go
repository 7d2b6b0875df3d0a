package plotting

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Flux draws a flux as arrows, over its magnitude in colour. On an interval it
// is a curve, positive where the flux points to the right.
func Flux(q fpk.Flux) *Figure {
	if x, _ := q.Components(); isInterval(q.Mesh()) {
		return single(profilePanel(q.Mesh(), "Flux", "flux", x.InTriangle)).warn(q.Warnings())
	}
	return single(flowOf(q).panel("Flux", flow.arrows)).warn(q.Warnings())
}

// Streamlines draws evenly spaced lines that follow a flux, over its magnitude
// in colour. On an interval it is [Flux].
func Streamlines(q fpk.Flux) *Figure {
	if isInterval(q.Mesh()) {
		return Flux(q)
	}
	return single(flowOf(q).panel("Streamlines of the flux", flow.streamlines)).warn(q.Warnings())
}

func flowOf(q fpk.Flux) flow {
	x, y := q.Components()
	qx, qy := surfaceOf(x), surfaceOf(y)
	return flow{q.Mesh(), func(t int, x, y float64) (float64, float64) { return qx(t, x, y), qy(t, x, y) }}
}

// flow is a vector on each triangle of a mesh.
type flow struct {
	mesh  *mesh.Mesh
	value func(t int, x, y float64) (float64, float64)
}

var arrowColour = rgb(0x1b2a41)

// panel colours the flow by its magnitude, and draws on that.
func (f flow) panel(title string, lines func(flow, view)) *panel {
	magnitude := func(t int, x, y float64) float64 { return math.Hypot(f.value(t, x, y)) }
	p := surfacePanel(f.mesh, title, magnitude, colourData{pale: true})
	p.colourLabel = "magnitude"
	if p.note == "" {
		p.layers = append(p.layers, func(v view) { lines(f, v) })
	}
	return p
}

// at returns the direction on the canvas, of length 1, and the magnitude of the
// flow at a point of the canvas. The magnitude is 0 where there is no direction.
func (f flow) at(v view, p vg.Point) (direction vg.Point, magnitude float64) {
	perX, perY := (v.x.Max-v.x.Min)/float64(v.Size().X), (v.y.Max-v.y.Min)/float64(v.Size().Y)
	x, y := v.x.Min+float64(p.X-v.Min.X)*perX, v.y.Min+float64(p.Y-v.Min.Y)*perY
	t, ok := f.mesh.LocateStrictly(x, y)
	if !ok || !v.holds(p) {
		return vg.Point{}, 0
	}
	qx, qy := f.value(t, x, y)
	if magnitude = math.Hypot(qx, qy); !drawable(magnitude, true) {
		return vg.Point{}, 0
	}
	qx, qy = qx/magnitude, qy/magnitude*(perX/perY)
	length := math.Hypot(qx, qy)
	return vg.Point{X: vg.Length(qx / length), Y: vg.Length(qy / length)}, magnitude
}

// lattice returns the centres of squares of about the given side that tile the box.
func (v view) lattice(side vg.Length) []vg.Point {
	columns, rows := max(1, int(v.Size().X/side)), max(1, int(v.Size().Y/side))
	var points []vg.Point
	for j := range rows {
		for i := range columns {
			points = append(points, vg.Point{X: v.X((float64(i) + 0.5) / float64(columns)), Y: v.Y((float64(j) + 0.5) / float64(rows))})
		}
	}
	return points
}

// arrows draws an arrow at each point of a lattice, as long as the flow is
// strong. The strongest twentieth are all of full length, so that one singular
// corner does not shrink the rest to dots.
func (f flow) arrows(v view) {
	spacing := max(10, min(13.5, max(v.Size().X, v.Size().Y)/16))
	points := v.lattice(spacing)
	var magnitudes []float64
	for _, p := range points {
		if _, magnitude := f.at(v, p); magnitude > 0 {
			magnitudes = append(magnitudes, magnitude)
		}
	}
	if magnitudes == nil {
		return
	}
	slices.Sort(magnitudes)
	full := max(magnitudes[len(magnitudes)*19/20], magnitudes[len(magnitudes)-1]/20)
	v.SetColor(arrowColour)
	for _, p := range points {
		along, magnitude := f.at(v, p)
		length := 0.95 * spacing * vg.Length(min(1, magnitude/full))
		if length < 0.6 {
			continue
		}
		head := min(4.2, 0.6*length)
		across := vg.Point{X: -along.Y, Y: along.X}.Scale(head)
		tail, tip := p.Sub(along.Scale(length/2)), p.Add(along.Scale(length/2))
		neck := tip.Sub(along.Scale(head))
		shaft, barb := across.Scale(0.1), across.Scale(0.42)
		v.Fill(closed(nil, tail.Add(shaft), neck.Add(shaft), neck.Add(barb), tip, neck.Sub(barb), neck.Sub(shaft), tail.Sub(shaft)))
	}
}

func (f flow) streamlines(v view) {
	lines := f.trace(v)
	v.stroke(draw.LineStyle{Color: arrowColour, Width: 0.7}, lines...)
	for _, line := range lines {
		p := line[len(line)/2]
		along, _ := f.at(v, p)
		across := vg.Point{X: -along.Y, Y: along.X}.Scale(2)
		back := p.Sub(along.Scale(2.5))
		v.Fill(closed(nil, back.Add(across), p.Add(along.Scale(2.5)), back.Sub(across)))
	}
}

// trace returns evenly spaced streamlines, after Jobard and Lefer: a line starts
// only far from all others, and ends when it comes close to one.
func (f flow) trace(v view) [][]vg.Point {
	const (
		step    = 0.75
		near    = 4.5  // points between lines, at least
		far     = 11.0 // and from a new line's start to the others
		longest = 6000 // steps each way
	)
	type visit struct {
		at         vg.Point
		line, step int
	}
	visits := map[[2]int][]visit{}
	cell := func(p vg.Point) [2]int { return [2]int{int((p.X - v.Min.X) / far), int((p.Y - v.Min.Y) / far)} }
	// crowded ignores the last few steps of the line itself.
	crowded := func(here visit, reach vg.Length) bool {
		c := cell(here.at)
		for k := range 9 {
			for _, other := range visits[[2]int{c[0] + k%3 - 1, c[1] + k/3 - 1}] {
				d, limit := other.at.Sub(here.at), reach
				if other.line == here.line {
					if behind := other.step - here.step; max(behind, -behind) < 3*near/step {
						continue
					}
					limit = reach / 4 // lets a closed line close
				}
				if d.Dot(d) < limit*limit {
					return true
				}
			}
		}
		return false
	}

	seeds := v.lattice(far / 2)
	strength := make(map[vg.Point]float64, len(seeds))
	for _, p := range seeds {
		_, strength[p] = f.at(v, p)
	}
	slices.SortStableFunc(seeds, func(a, b vg.Point) int { return cmp.Compare(strength[b], strength[a]) })
	noise := 1e-8 * strength[seeds[0]] // a weaker flow has no direction to trust

	var lines [][]vg.Point
	for id, seed := range seeds {
		if strength[seed] <= noise || crowded(visit{seed, id, 0}, far) {
			continue
		}
		line := []vg.Point{seed}
		for _, sign := range []int{-1, 1} {
			h := step * vg.Length(sign)
			for n, p := 1, seed; n < longest; n++ {
				first, _ := f.at(v, p)
				middle, _ := f.at(v, p.Add(first.Scale(h/2)))
				p = p.Add(middle.Scale(h))
				next, magnitude := f.at(v, p)
				here := visit{p, id, sign * n}
				if magnitude <= noise || first.Dot(middle) <= 0 || first.Dot(next) <= 0 || crowded(here, near) {
					break
				}
				line, visits[cell(p)] = append(line, p), append(visits[cell(p)], here)
			}
			if sign < 0 {
				slices.Reverse(line)
			}
		}
		if float64(len(line)) >= far/step {
			lines = append(lines, line)
			continue
		}
		for _, p := range line { // too short to draw, so not in the way either
			visits[cell(p)] = slices.DeleteFunc(visits[cell(p)], func(w visit) bool { return w.line == id })
		}
	}
	return lines
}
