package plotting

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/plotting/internal/typeset"
)

// annotations are a panel's legend and reference slopes, placed clear of its
// curves.
type annotations struct {
	origin    vg.Point // the box's corner when they were placed
	triangles []slopeTriangle
	legend    legend
	legendAt  vg.Point
	legendPlace
}

// legendPlace says where in a box its legend stands.
type legendPlace struct {
	corner  vg.Point // from (0, 0) at the lower left to (1, 1) at the upper right
	outside bool     // no place in the box is clear, so the legend belongs below it
}

func (p *panel) annotate(v view) annotations {
	a := annotations{origin: v.Min, legend: newLegend(p.curves, 0)}
	slopes := p.slopes
	if !isLog(v.x) || !isLog(v.y) {
		slopes = nil
	}
	if len(a.legend.entries) == 0 && len(slopes) == 0 {
		return a
	}
	used := occupancy{v, map[[2]int]bool{}}
	var lines [][]vg.Point
	for _, c := range p.curves {
		for _, piece := range c.pieces(v) {
			piece = thin(piece)
			used.line(piece)
			lines = append(lines, piece)
		}
	}
	if at := p.legendPlace; at != nil && !at.outside { // keep the slopes clear of it
		used.fill(a.legend.box(v, at.corner))
	}
	for i, slope := range slopes {
		if drawable(slope, false) && !slices.Contains(slopes[:i], slope) {
			a.triangles = append(a.triangles, placeSlope(slope, lines, used))
		}
	}
	if len(a.legend.entries) == 0 {
		return a
	}
	room := a.legend.room(v)
	least := math.MaxInt
	places := []vg.Point{{X: 1, Y: 1}, {Y: 1}, {X: 1}, {}, {X: 1, Y: 0.5}, {Y: 0.5}, {X: 0.5, Y: 1}, {X: 0.5}}
	if p.legendPlace != nil {
		places = []vg.Point{p.legendPlace.corner}
	}
	for _, place := range places {
		box := a.legend.box(v, place)
		if n := used.count(box); n < least {
			least, a.legendAt, a.corner = n, box.Min, place
		}
	}
	a.outside = least > 0 || room.X < 0 || room.Y < 0 || p.domain
	if p.legendPlace != nil {
		a.outside = p.legendPlace.outside
	}
	return a
}

// occupancy records which small squares of the box are drawn on.
type occupancy struct {
	view
	cells map[[2]int]bool
}

const cellSize = 3

func (o occupancy) cell(p vg.Point) [2]int {
	p = p.Sub(o.Min)
	return [2]int{int(p.X / cellSize), int(p.Y / cellSize)}
}

// trace visits points along the part of a line that lies in the box.
func (o occupancy) trace(line []vg.Point, visit func(vg.Point)) {
	for i := range line {
		a, b, ok := o.clip(line[max(0, i-1)], line[i])
		if !ok {
			continue
		}
		n := int(math.Hypot(float64(b.X-a.X), float64(b.Y-a.Y))/cellSize) + 1
		for k := range n + 1 {
			visit(a.Add(b.Sub(a).Scale(vg.Length(k) / vg.Length(n))))
		}
	}
}

func (o occupancy) line(line []vg.Point) {
	o.trace(line, func(p vg.Point) { o.cells[o.cell(p)] = true })
}

func (o occupancy) fill(r vg.Rectangle) {
	for y := r.Min.Y; y < r.Max.Y+1; y += cellSize {
		o.line([]vg.Point{{X: r.Min.X, Y: y}, {X: r.Max.X, Y: y}})
	}
}

// count returns the number of used squares in and next to r.
func (o occupancy) count(r vg.Rectangle) (n int) {
	lo, hi := o.cell(r.Min), o.cell(r.Max)
	for i := lo[0] - 1; i <= hi[0]+1; i++ {
		for j := lo[1] - 1; j <= hi[1]+1; j++ {
			if o.cells[[2]int{i, j}] {
				n++
			}
		}
	}
	return n
}

// slopeTriangle is a right triangle whose long side has a reference slope.
type slopeTriangle struct {
	from, to, corner vg.Point
	label            string
	labelBox         vg.Rectangle
}

// newSlopeTriangle lays the triangle below (side -1) or above (side 1) its long side.
func newSlopeTriangle(slope float64, middle, half vg.Point, side vg.Length) slopeTriangle {
	t := slopeTriangle{from: middle.Sub(half), to: middle.Add(half), label: "slope " + number(slope)}
	upright, level := t.to, t.from
	if half.Y*side > 0 {
		upright, level = t.from, t.to
	}
	t.corner = vg.Point{X: upright.X, Y: level.Y}
	size := vg.Point{X: typeset.Width(t.label, smallSize), Y: smallSize}
	at := vg.Point{X: middle.X - size.X/2, Y: level.Y + side*(2+size.Y/2) - size.Y/2}
	t.labelBox = vg.Rectangle{Min: at, Max: at.Add(size)}
	return t
}

// placeSlope puts a triangle where it is clear of all else, next to a stretch of
// curve that has nearly its slope.
func placeSlope(slope float64, lines [][]vg.Point, used occupancy) slopeTriangle {
	size := used.Size()
	span := func(lo, hi float64) float64 { return math.Log(hi) - math.Log(lo) }
	rise := vg.Length(slope*span(used.x.Min, used.x.Max)/span(used.y.Min, used.y.Max)) * size.Y / size.X
	half := vg.Point{X: min(0.09*size.X, 0.11*size.Y/max(rise, -rise))}
	half.Y = rise * half.X

	best, least := newSlopeTriangle(slope, used.Center(), half, -1), math.Inf(1)
	try := func(middle vg.Point, side vg.Length, cost float64) {
		if cost >= least {
			return
		}
		t := newSlopeTriangle(slope, middle, half, side)
		if !used.holds(t.from) || !used.holds(t.to) || !used.holds(t.labelBox.Min) || !used.holds(t.labelBox.Max) {
			return
		}
		cost += 20 * float64(used.count(t.labelBox))
		used.trace([]vg.Point{t.from, t.to, t.corner, t.from}, func(p vg.Point) {
			cost += 5 * float64(used.count(vg.Rectangle{Min: p, Max: p}))
		})
		if cost < least {
			best, least = t, cost
		}
	}
	for _, line := range lines[:min(len(lines), 40)] {
		for across := vg.Length(0.12); across < 0.9; across += 0.04 {
			x := used.Min.X + across*size.X
			left, right := heightAt(line, x-half.X), heightAt(line, x+half.X)
			misfit := math.Abs(math.Atan(float64((right-left)/(2*half.X))) - math.Atan(float64(rise)))
			if math.IsNaN(misfit) {
				continue
			}
			for distance := vg.Length(9); distance < 60; distance += 4 {
				cost := 300*misfit + float64(distance) + 10*math.Abs(float64(across)-0.4)
				try(vg.Point{X: x, Y: (left+right)/2 - distance}, -1, cost)
				try(vg.Point{X: x, Y: (left+right)/2 + distance}, 1, cost+3)
			}
		}
	}
	for i := range 81 { // anywhere, if no curve has room beside it
		try(vg.Point{X: used.X(float64(i%9+1) / 10), Y: used.Y(float64(i/9+1) / 10)}, -1, 400)
	}
	used.line([]vg.Point{best.from, best.to, best.corner, best.from})
	used.fill(best.labelBox)
	return best
}

// heightAt returns where a line first crosses x, or NaN.
func heightAt(line []vg.Point, x vg.Length) vg.Length {
	for i := 1; i < len(line); i++ {
		if a, b := line[i-1], line[i]; (a.X < x) != (b.X < x) {
			return a.Y + (b.Y-a.Y)*(x-a.X)/(b.X-a.X)
		}
	}
	return vg.Length(math.NaN())
}

func (a annotations) drawSlopes(v view) {
	shift := v.Min.Sub(a.origin)
	for _, t := range a.triangles {
		v.SetLineStyle(draw.LineStyle{Color: softInk, Width: 0.75})
		v.Stroke(closed(nil, t.from.Add(shift), t.to.Add(shift), t.corner.Add(shift)))
		typeset.Draw(v, t.label, smallSize, t.labelBox.Min.Add(shift).Add(vg.Point{Y: 1.5}), 0, 0)
	}
}

// legend is a table of the labelled curves.
type legend struct {
	entries []legendEntry
	columns int
	cell    vg.Point
	size    vg.Point
}

type legendEntry struct {
	curve *curve // nil for the last line of a legend that is cut short
	label string
}

const (
	sampleWidth   = 20
	legendPadding = 4
	legendInset   = 5
	mostEntries   = 24
)

// newLegend uses as many columns as fit in the width, and at least one.
func newLegend(curves []*curve, width vg.Length) legend {
	var l legend
	for _, c := range curves {
		if lines := typeset.Wrap(c.label, smallSize, 300, 1); lines != nil {
			l.entries = append(l.entries, legendEntry{c, lines[0]})
		}
	}
	if n := len(l.entries); n > mostEntries {
		l.entries = append(l.entries[:mostEntries-1], legendEntry{label: "and " + number(float64(n-mostEntries+1)) + " more"})
	}
	l.cell.Y = 1.45 * smallSize
	for _, e := range l.entries {
		l.cell.X = max(l.cell.X, sampleWidth+3*legendPadding+typeset.Width(e.label, smallSize))
	}
	if n := len(l.entries); n > 0 {
		fit := max(1, int(width/l.cell.X))
		rows := (n + fit - 1) / fit
		l.columns = (n + rows - 1) / rows
		l.size = vg.Point{X: vg.Length(l.columns) * l.cell.X, Y: vg.Length(rows)*l.cell.Y + legendPadding}
	}
	return l
}

// room returns how far the legend can move within the box.
func (l legend) room(v view) vg.Point {
	return v.Size().Sub(l.size).Sub(vg.Point{X: 2 * legendInset, Y: 2 * legendInset})
}

// box returns what the legend covers in a corner of the box.
func (l legend) box(v view, corner vg.Point) vg.Rectangle {
	room := l.room(v)
	at := v.Min.Add(vg.Point{X: legendInset + corner.X*room.X, Y: legendInset + corner.Y*room.Y})
	return vg.Rectangle{Min: at, Max: at.Add(l.size)}
}

// draw draws the legend with its lower left corner at the given point.
func (l legend) draw(c draw.Canvas, at vg.Point, boxed bool) {
	if boxed && l.entries != nil {
		box := vg.Rectangle{Min: at, Max: at.Add(l.size)}.Path()
		c.SetColor(color.White)
		c.Fill(box)
		c.SetLineStyle(draw.LineStyle{Color: color.Gray{0xcc}, Width: 0.5})
		c.Stroke(box)
	}
	for i, e := range l.entries {
		x := at.X + legendPadding + vg.Length(i%l.columns)*l.cell.X
		y := at.Y + l.size.Y - legendPadding/2 - (vg.Length(i/l.columns)+0.5)*l.cell.Y
		if e.curve != nil {
			if !e.curve.scatter {
				c.StrokeLine2(e.curve.style(), x, y, x+sampleWidth, y)
			}
			if e.curve.markers {
				e.curve.mark(c, vg.Point{X: x + sampleWidth/2, Y: y})
			}
		}
		c.SetColor(ink)
		typeset.Draw(c, e.label, smallSize, vg.Point{X: x + sampleWidth + legendPadding, Y: y - typeset.Capital*smallSize/2}, 0, 0)
	}
}
