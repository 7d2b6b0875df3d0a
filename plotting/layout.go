package plotting

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/plotting/internal/typeset"
)

// gonum/plot fits the data into whatever its labels leave. True proportions and
// aligned rows need the opposite: the box between the axes is chosen first, and
// the labels are placed round it. So the axes are drawn here, from the plot's
// own settings, and gonum draws the plotters.

const (
	gap     = 3   // points between a tick, its label and the axis's name
	border  = 7   // round each panel
	grain   = 1.5 // boxes lie on this grid, which is whole pixels in a PNG
	mostOut = 12  // the most that a domain's width and height may differ by
)

func snap(v vg.Length) vg.Length { return grain * vg.Length(math.Ceil(float64(v/grain)-1e-6)) }

// sheet is a panel, measured.
type sheet struct {
	*panel
	axes                  plot.Plot // a copy, with usable ranges
	box                   vg.Rectangle
	margins               // what the labels need round the box
	xTicks, yTicks        []plot.Tick
	title, xLabel, yLabel []string
	bar                   *colourBar
	notes                 annotations
}

type margins struct{ left, right, top, bottom vg.Length }

func (m margins) atLeast(n margins) margins {
	return margins{max(m.left, n.left), max(m.right, n.right), max(m.top, n.top), max(m.bottom, n.bottom)}
}

// boxSize returns the size of the box in a figure of so many columns, and
// whether a domain had to be stretched.
func (p *panel) boxSize(axes *plot.Plot, columns int) (size vg.Point, stretched bool) {
	size = [...]vg.Point{{X: 345, Y: 216}, {X: 258, Y: 195}, {X: 162, Y: 138}}[columns-1]
	if p.domain {
		size = [...]vg.Point{{X: 420, Y: 240}, {X: 240, Y: 195}, {X: 138, Y: 138}}[columns-1]
	}
	if p.size.X > 0 {
		size = p.size
	}
	if p.domain {
		ratio := (axes.X.Max - axes.X.Min) / (axes.Y.Max - axes.Y.Min)
		if stretched = ratio > mostOut || ratio < 1./mostOut; stretched {
			ratio = max(0.25, min(4, ratio))
		}
		size = vg.Point{X: min(size.X, size.Y*vg.Length(ratio)), Y: min(size.Y, size.X/vg.Length(ratio))}
	}
	const pixel = grain / 4
	round := func(v vg.Length) vg.Length { return pixel * vg.Length(math.Round(float64(v/pixel))) }
	return vg.Point{X: round(size.X), Y: round(size.Y)}, stretched
}

// ticksOf returns the ticks within the axis's range, and the widest label's width.
func ticksOf(a *plot.Axis, most int) (ticks []plot.Tick, widest vg.Length) {
	marker := a.Tick.Marker
	if _, ours := marker.(ticker); ours || marker == nil {
		marker = ticker{log: isLog(a), most: most}
	}
	for _, t := range marker.Ticks(a.Min, a.Max) {
		if isLog(a) && t.Value <= 0 {
			continue
		}
		if s := a.Norm(t.Value); s >= -1e-3 && s <= 1+1e-3 {
			ticks = append(ticks, t)
			widest = max(widest, typeset.Width(t.Label, a.Tick.Label.Font.Size))
		}
	}
	return ticks, widest
}

// ticksAlong returns as many ticks as have room for their labels side by side.
func ticksAlong(a *plot.Axis, length vg.Length) (ticks []plot.Tick, widest vg.Length) {
	for most := min(9, int(length/34)+2); most >= 2; most-- {
		ticks, widest = ticksOf(a, most)
		closest, last := math.Inf(1), math.Inf(-1)
		for _, t := range ticks {
			if t.Label != "" {
				closest, last = min(closest, math.Abs(a.Norm(t.Value)-last)), a.Norm(t.Value)
			}
		}
		if vg.Length(closest)*length >= widest+8 {
			return ticks, widest
		}
	}
	if _, ours := a.Tick.Marker.(ticker); ours {
		// Even the fewest collide: keep those that clear the one before.
		ticks = slices.Clone(ticks)
		last := vg.Length(math.Inf(-1))
		for i, t := range ticks {
			if x := vg.Length(a.Norm(t.Value)) * length; x-last < widest+8 {
				ticks[i].Label = ""
			} else if t.Label != "" {
				last = x
			}
		}
	}
	return ticks, widest
}

func ticksUp(a *plot.Axis, length vg.Length) ([]plot.Tick, vg.Length) {
	return ticksOf(a, min(8, int(length/30)+2))
}

// measure works out a panel's labels and margins, with the box at the origin.
// If shared is set, the next panel's colour bar serves this one too.
func (p *panel) measure(columns int, shared bool) *sheet {
	s := &sheet{panel: p, axes: *p.plot}
	x, y := &s.axes.X, &s.axes.Y
	for _, a := range []*plot.Axis{x, y} {
		r := interval{a.Min, a.Max}.usable(isLog(a))
		a.Min, a.Max = r.lo, r.hi
	}
	size, stretched := p.boxSize(&s.axes, columns)
	s.box.Max = size
	if stretched {
		x.Label.Text += " (not to scale)"
	}
	var xWidest, yWidest vg.Length
	s.xTicks, xWidest = ticksAlong(x, size.X)
	s.yTicks, yWidest = ticksUp(y, size.Y)
	s.xLabel = typeset.Wrap(x.Label.Text, x.Label.TextStyle.Font.Size, max(size.X, 100), 3)
	s.yLabel = typeset.Wrap(y.Label.Text, y.Label.TextStyle.Font.Size, max(size.Y, 60), 3)
	s.left = max(xWidest/2, y.Tick.Length+2*gap+yWidest+linesHeight(s.yLabel, y.Label.TextStyle.Font.Size))
	s.bottom = s.belowTicks() + linesHeight(s.xLabel, x.Label.TextStyle.Font.Size)
	s.right, s.top = xWidest/2, smallSize/2
	if p.colours != nil {
		s.bar = p.colourBar(size.Y)
		if !shared {
			s.right = max(s.right, s.bar.width())
		}
	}

	titleFont := s.axes.Title.TextStyle.Font.Size
	s.title = typeset.Wrap(s.axes.Title.Text, titleFont, max(size.X+2*min(s.left, max(s.right, 15), 30), 150), 4)
	if s.title != nil || p.captions != nil {
		s.top = s.axes.Title.Padding + 2 + linesHeight(s.title, titleFont) + s.captionHeight()
	}
	if s.bar != nil {
		s.top, s.bottom = max(s.top, barPoint), max(s.bottom, s.bar.height-size.Y+barPoint)
	}

	s.notes = p.annotate(view{Canvas: draw.Canvas{Rectangle: s.box}, x: x, y: y})
	widest := vg.Length(0)
	if s.notes.outside {
		s.notes.legend = newLegend(p.curves, max(size.X+s.right, 150))
		s.bottom += gap + s.notes.legend.size.Y
		widest = s.notes.legend.size.X
	}
	for _, line := range s.title {
		widest = max(widest, typeset.Width(line, titleFont))
	}
	for _, line := range slices.Concat(s.xLabel, p.captions) {
		widest = max(widest, typeset.Width(line, x.Label.TextStyle.Font.Size))
	}
	s.left, s.right = max(s.left, (widest-size.X)/2), max(s.right, (widest-size.X)/2)
	s.margins = s.margins.atLeast(p.least)
	return s
}

func (s *sheet) belowTicks() vg.Length {
	return s.axes.X.Tick.Length + gap/2 + typeset.Leading*s.axes.X.Tick.Label.Font.Size + gap/2
}

func (s *sheet) captionHeight() vg.Length {
	if s.captions == nil {
		return 0
	}
	return typeset.Leading * labelSize
}

// page is a figure, measured.
type page struct {
	size   vg.Point
	title  []string
	sheets []*sheet
	frames int
}

const rowTitleSize = 12.5

func (f *Figure) columns() int {
	if n := len(f.all()); n != 4 {
		return min(n, 3)
	}
	return 2
}

// measure arranges the panels in a grid whose boxes line up.
func (f *Figure) measure() *page {
	panels := f.all()
	columns := f.columns()
	g := &page{frames: f.frames()}
	sharesBar := func(i int) bool { return (i+1)%columns != 0 && i+1 < len(panels) && panels[i].sameBar(panels[i+1]) }
	var left, width, right [3]vg.Length
	for i, p := range panels {
		c := i % columns
		s := p.measure(columns, sharesBar(i))
		if i > 0 && sharesBar(i-1) {
			before := g.sheets[i-1]
			s.bar.below, s.bar.above = s.bar.below || before.bar.below, s.bar.above || before.bar.above
			before.bar = nil
		}
		g.sheets = append(g.sheets, s)
		left[c], width[c], right[c] = max(left[c], s.left), max(width[c], s.box.Max.X), max(right[c], s.right)
	}
	for c := range columns {
		left[c] = snap(g.size.X + border + left[c])
		g.size.X = snap(left[c] + width[c] + right[c] + border)
	}
	rows := slices.Collect(slices.Chunk(g.sheets, columns))
	for _, row := range slices.Backward(rows) {
		var bottom, top vg.Length
		for _, s := range row {
			bottom, top = max(bottom, s.bottom), max(top, s.box.Max.Y+s.top)
		}
		bottom = snap(g.size.Y + border + bottom)
		for c, s := range row {
			s.box = s.box.Add(vg.Point{X: left[c], Y: bottom})
		}
		g.size.Y = snap(bottom + top + border)
	}
	if f != nil && f.title != "" {
		g.title = typeset.Wrap(f.title, rowTitleSize, g.size.X-4*border, 4)
		g.size.Y = snap(g.size.Y + linesHeight(g.title, rowTitleSize) + gap)
	}
	return g
}

// draw draws one frame on a white canvas.
func (g *page) draw(c vg.Canvas, frame int) {
	c.SetColor(ink)
	drawLines(c, g.title, rowTitleSize, vg.Point{X: g.size.X / 2, Y: g.size.Y - border}, 0)
	for _, s := range g.sheets {
		s.frame = frame * len(s.captions) / g.frames
		s.draw(draw.Canvas{Canvas: c, Rectangle: s.box})
	}
}

func (s *sheet) draw(c draw.Canvas) {
	v := view{Canvas: c, x: &s.axes.X, y: &s.axes.Y}
	if background := s.axes.BackgroundColor; background != nil && background != color.Color(color.White) {
		c.SetColor(background)
		c.Fill(c.Rectangle.Path())
	}
	if !s.domain {
		s.drawGrid(v)
	}
	// Just outside the box, so that neither they nor the data hide the other.
	c.StrokeLine2(v.x.LineStyle, c.Min.X-v.y.Width, c.Min.Y-v.x.Width/2, c.Max.X, c.Min.Y-v.x.Width/2)
	c.StrokeLine2(v.y.LineStyle, c.Min.X-v.y.Width/2, c.Min.Y, c.Min.X-v.y.Width/2, c.Max.Y)
	s.drawPlotters(c)
	s.notes.drawSlopes(v)
	s.drawAxes(v)

	middle := c.Center().X
	if s.notes.outside {
		s.notes.legend.draw(c, vg.Point{X: middle - s.notes.legend.size.X/2, Y: c.Min.Y - s.bottom}, false)
	} else {
		s.notes.legend.draw(c, c.Min.Add(s.notes.legendAt), true)
	}
	if s.bar != nil {
		s.bar.draw(c, c.Rectangle)
	}
	style := s.axes.Title.TextStyle
	top := c.Max.Y + s.axes.Title.Padding + s.captionHeight()
	c.SetColor(style.Color)
	drawLines(c, s.title, style.Font.Size, vg.Point{X: middle, Y: top + linesHeight(s.title, style.Font.Size)}, 0)
	if s.captions != nil {
		// Flush left, so that the caption does not jitter as its width changes.
		typeset.Draw(c, s.captions[s.frame], labelSize, vg.Point{X: c.Min.X, Y: top - typeset.Ascent*labelSize}, 0, 0)
	}
}

// drawPlotters has gonum draw the panel's content and the user's additions,
// and nothing else, exactly in the box.
func (s *sheet) drawPlotters(c draw.Canvas) {
	s.laidOut = true
	defer func() { s.laidOut = false }()
	bare := s.axes
	bare.HideAxes()
	bare.Title.Text, bare.X.Label.Text, bare.Y.Label.Text = "", "", ""
	bare.X.Padding, bare.Y.Padding, bare.BackgroundColor, bare.Legend = 0, 0, nil, plot.Legend{TextStyle: bare.Legend.TextStyle}
	outer := c
	for range 3 { // undo the room that gonum makes for glyphs at the edge
		got := bare.DataCanvas(outer)
		outer.Min, outer.Max = outer.Min.Add(c.Min.Sub(got.Min)), outer.Max.Add(c.Max.Sub(got.Max))
	}
	bare.Draw(outer)
	s.axes.Legend.Draw(draw.Crop(c, gap, -gap, gap, -gap))
}

func (s *sheet) drawGrid(v view) {
	style := draw.LineStyle{Color: gridColor, Width: 0.5}
	for _, t := range s.xTicks {
		if x := v.X(v.x.Norm(t.Value)); t.Label != "" {
			v.StrokeLine2(style, x, v.Min.Y, x, v.Max.Y)
		}
	}
	for _, t := range s.yTicks {
		if y := v.Y(v.y.Norm(t.Value)); t.Label != "" {
			v.StrokeLine2(style, v.Min.X, y, v.Max.X, y)
		}
	}
}

func (s *sheet) drawAxes(v view) {
	x, y := v.x, v.y
	for _, t := range s.xTicks {
		at, size := v.X(x.Norm(t.Value)), x.Tick.Label.Font.Size
		v.StrokeLine2(x.Tick.LineStyle, at, v.Min.Y, at, v.Min.Y-tickLength(x, t))
		v.SetColor(x.Tick.Label.Color)
		typeset.Draw(v, t.Label, size, vg.Point{X: at, Y: v.Min.Y - x.Tick.Length - gap/2 - typeset.Ascent*size}, 0.5, 0)
	}
	drawTicksUp(v.Canvas, y, s.yTicks, v.Rectangle, -1)
	v.SetColor(x.Label.TextStyle.Color)
	drawLines(v, s.xLabel, x.Label.TextStyle.Font.Size, vg.Point{X: v.Center().X, Y: v.Min.Y - s.belowTicks()}, 0)
	_, widest := ticksUp(y, v.Size().Y)
	size := y.Label.TextStyle.Font.Size
	v.SetColor(y.Label.TextStyle.Color)
	drawLines(v, s.yLabel, size, vg.Point{X: v.Min.X - y.Tick.Length - 2*gap - widest - linesHeight(s.yLabel, size), Y: v.Center().Y}, math.Pi/2)
}

func tickLength(a *plot.Axis, t plot.Tick) vg.Length {
	if t.IsMinor() {
		return a.Tick.Length / 2
	}
	return a.Tick.Length
}

// drawTicksUp marks the left (side -1) or right (side 1) edge of a box.
func drawTicksUp(c draw.Canvas, a *plot.Axis, ticks []plot.Tick, box vg.Rectangle, side vg.Length) {
	x, align := box.Max.X, 0.0
	if side < 0 {
		x, align = box.Min.X, 1
	}
	for _, t := range ticks {
		y, size := box.Min.Y+box.Size().Y*vg.Length(a.Norm(t.Value)), a.Tick.Label.Font.Size
		c.StrokeLine2(a.Tick.LineStyle, x, y, x+side*tickLength(a, t), y)
		c.SetColor(a.Tick.Label.Color)
		typeset.Draw(c, t.Label, size, vg.Point{X: x + side*(a.Tick.Length+gap), Y: y - typeset.Capital*size/2}, align, 0)
	}
}
