package plotting

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/plotting/internal/typeset"
)

// Sizes of text, in points.
const (
	titleSize = 11
	labelSize = 10
	smallSize = 8.5
)

var (
	ink       = color.Gray{0x22}
	softInk   = color.Gray{0x66}
	gridColor = color.Gray{0xe8}
)

// panel is one pair of axes and what stands between them.
type panel struct {
	plot *plot.Plot

	layers   []func(view) // drawn in order, under the curves
	curves   []*curve
	slopes   []float64
	widens   bool     // a curve that another would hide is drawn wider
	note     string   // why there is nothing to see
	warnings []string // of the solutions that the data come from

	domain           bool     // the axes are x and y, in true proportion
	xData, yData     interval // what the layers cover
	xLimits, yLimits interval // set by the user
	size             vg.Point // set by the user

	colours      *colourData // nil: no colour bar
	colourLimits interval
	colourLabel  string

	captions []string // one for each frame of an animation
	frame    int

	legendPlace *legendPlace // if set, the legend stands there whatever it hides
	least       margins      // round the box, whatever the labels need
	compact     bool         // the picture is one of many, so it has fewer colours
	opened      bool         // the user has had the gonum plot, and may have added to it

	laidOut bool // the panel is being drawn by a Figure, and not by gonum alone
}

func newPanel() *panel {
	none := noInterval()
	p := &panel{plot: plot.New(), xData: none, yData: none, xLimits: none, yLimits: none, colourLimits: none}
	style := func(s *text.Style, size vg.Length) { s.Handler, s.Font.Size, s.Color = typeset.Handler{}, size, ink }
	p.plot.TextHandler = typeset.Handler{}
	style(&p.plot.Title.TextStyle, titleSize)
	style(&p.plot.Legend.TextStyle, smallSize)
	p.plot.Title.Padding = 4
	for _, a := range []*plot.Axis{&p.plot.X, &p.plot.Y} {
		style(&a.Label.TextStyle, labelSize)
		style(&a.Tick.Label, smallSize)
		a.LineStyle = draw.LineStyle{Color: softInk, Width: 0.75}
		a.Tick.LineStyle, a.Tick.Length, a.Tick.Marker = a.LineStyle, 3.5, ticker{most: 6}
	}
	p.plot.Add(content{p})
	p.fit()
	return p
}

func (p *panel) label(title, x, y string) {
	p.plot.Title.Text, p.plot.X.Label.Text, p.plot.Y.Label.Text = title, x, y
}

func (p *panel) logarithmic(a *plot.Axis) {
	if !p.domain {
		a.Scale, a.Tick.Marker = logScale{}, ticker{log: true, most: 6}
		p.fit()
	}
}

// extent returns the ranges that the data cover.
func (p *panel) extent() (x, y interval) {
	logX, logY := isLog(&p.plot.X), isLog(&p.plot.Y)
	x, y = p.xData, p.yData
	for _, c := range p.curves {
		for i := range c.x {
			if drawable(c.x[i], logX) && drawable(c.y[i], logY) && !(c.x[i] < p.xLimits.lo || c.x[i] > p.xLimits.hi) {
				x.include(c.x[i])
				lo, hi := c.bar(i, logY)
				y.include(lo)
				y.include(hi)
			}
		}
	}
	return x, y
}

// fit sets the ranges of the axes from the data and the user's limits.
func (p *panel) fit() {
	logX, logY := isLog(&p.plot.X), isLog(&p.plot.Y)
	marked := false
	for _, c := range p.curves {
		if c.sample != nil {
			c.x, c.y = c.sample(logX, p.xLimits)
		}
		marked = marked || c.markers
	}
	x, y := p.extent()
	if !p.domain {
		if marked {
			x = x.padded(0.05, logX)
		}
		below := y
		if y = y.padded(0.06, logY); len(p.slopes) > 0 && logX && logY {
			y.lo = below.padded(0.16, logY).lo // room for a triangle under the lowest curve
		}
	}
	x, y = x.usable(logX).limited(p.xLimits, logX), y.usable(logY).limited(p.yLimits, logY)
	p.plot.X.Min, p.plot.X.Max, p.plot.Y.Min, p.plot.Y.Max = x.lo, x.hi, y.lo, y.hi
	p.widenHidden()
}

// view is the box between the axes, on a canvas.
type view struct {
	draw.Canvas
	x, y    *plot.Axis
	colours colourScale // while the layers of a coloured panel are drawn
}

// at returns the position of a point of the data.
func (v view) at(x, y float64) vg.Point {
	const far = 1e9 // boxes; keeps clipping finite
	return vg.Point{X: v.X(max(-far, min(far, v.x.Norm(x)))), Y: v.Y(max(-far, min(far, v.y.Norm(y))))}
}

// content is the plot.Plotter of a panel's own data.
type content struct{ *panel }

func (p content) Plot(c draw.Canvas, axes *plot.Plot) {
	v := view{Canvas: c, x: &axes.X, y: &axes.Y}
	if p.colours != nil {
		v.colours = p.colourScale()
	}
	for _, layer := range p.layers {
		layer(v)
	}
	for _, curve := range p.curves {
		curve.draw(v)
	}
	for _, curve := range p.curves {
		if curve.ends {
			curve.drawEnds(v)
		}
	}
	if note := p.emptyNote(v); note != "" {
		lines := typeset.Wrap(note, smallSize, c.Size().X-8, 6)
		half := vg.Point{X: c.Size().X/2 - 2, Y: linesHeight(lines, smallSize) / 2}
		c.SetColor(color.White)
		c.Fill(vg.Rectangle{Min: c.Center().Sub(half), Max: c.Center().Add(half)}.Path())
		c.SetColor(ink)
		drawLines(c, lines, smallSize, c.Center().Add(vg.Point{Y: half.Y}), 0)
	}
	if p.laidOut {
		return
	}
	notes := p.annotate(v)
	notes.drawSlopes(v)
	notes.legend.draw(c, notes.legendAt, true)
	if p.colours != nil {
		p.colourBar(c.Size().Y).draw(c, c.Rectangle)
	}
}

// GlyphBoxes has gonum leave room for the colour bar.
func (p content) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	if p.laidOut || p.colours == nil {
		return nil
	}
	return []plot.GlyphBox{{X: 1, Y: 0.5, Rectangle: vg.Rectangle{Max: vg.Point{X: p.colourBar(200).width() + 6}}}}
}

// emptyNote says why the panel is blank, if it is.
func (p *panel) emptyNote(v view) string {
	if p.note != "" || len(p.layers) > 0 {
		return p.note
	}
	points := false
	for _, c := range p.curves {
		for i := range c.x {
			if drawable(c.x[i], isLog(v.x)) && drawable(c.y[i], isLog(v.y)) {
				return ""
			}
			points = true
		}
	}
	switch {
	case !points:
		return "no data"
	case isLog(v.x) || isLog(v.y):
		return "no positive, finite values for a logarithmic axis"
	}
	return "no finite values"
}

func linesHeight(lines []string, size vg.Length) vg.Length {
	return vg.Length(len(lines)) * typeset.Leading * size
}

// drawLines draws centred lines that hang from the point top.
func drawLines(c vg.Canvas, lines []string, size vg.Length, top vg.Point, rotation float64) {
	sin, cos := math.Sincos(rotation)
	down := vg.Point{X: vg.Length(sin), Y: -vg.Length(cos)}
	for i, line := range lines {
		typeset.Draw(c, line, size, top.Add(down.Scale(size*(typeset.Ascent+vg.Length(i)*typeset.Leading))), 0.5, rotation)
	}
}
