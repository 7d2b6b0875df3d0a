package plotting

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Figure is a picture: one panel, or several side by side.
//
// The methods that adjust a Figure change it and return it, so that they can be
// chained. On a [Row], all but Title act on every panel. A Figure is not safe
// for concurrent use.
type Figure struct {
	panels []*panel
	row    bool
	title  string // of a row
}

func single(p *panel) *Figure { return &Figure{panels: []*panel{p}} }

// Row puts figures side by side. Four make two rows of two, and more make rows
// of three, up to 60. Animations in a row play together. The row holds the figures
// themselves, not copies: adjusting one adjusts the other.
func Row(figures ...*Figure) *Figure {
	row := &Figure{row: true}
	for _, f := range figures {
		row.panels = append(row.panels, f.all()...)
	}
	if n := len(row.panels); n > mostPanels {
		p := newPanel()
		p.note = fmt.Sprintf("a row has at most %d panels, not %d: show them in several rows", mostPanels, n)
		row.panels = []*panel{p}
	}
	return row
}

const mostPanels = 60 // keeps a picture's memory within bounds

// all returns the panels, of which there is always one.
func (f *Figure) all() []*panel {
	if f == nil {
		return []*panel{newPanel()}
	}
	if len(f.panels) == 0 {
		f.panels = []*panel{newPanel()}
	}
	return f.panels
}

func (f *Figure) each(change func(*panel)) *Figure {
	for _, p := range f.all() {
		change(p)
	}
	return f
}

// warn attaches warnings, which Show displays under the picture.
func (f *Figure) warn(warnings []string) *Figure {
	return f.each(func(p *panel) { p.warnings = append(p.warnings, warnings...) })
}

// Title sets the title. That of a Row stands above its panels' own.
func (f *Figure) Title(s string) *Figure {
	if f != nil && f.row {
		f.title = s
		return f
	}
	return f.each(func(p *panel) { p.plot.Title.Text = s })
}

// XLabel names the horizontal axis.
func (f *Figure) XLabel(s string) *Figure { return f.each(func(p *panel) { p.plot.X.Label.Text = s }) }

// YLabel names the vertical axis.
func (f *Figure) YLabel(s string) *Figure { return f.each(func(p *panel) { p.plot.Y.Label.Text = s }) }

// ColorLabel names the colour bar.
func (f *Figure) ColorLabel(s string) *Figure { return f.each(func(p *panel) { p.colourLabel = s }) }

// Legend names the curves, in order. A curve with an empty name, or beyond the
// last name, has no entry: Legend() removes the legend.
func (f *Figure) Legend(names ...string) *Figure {
	return f.each(func(p *panel) {
		for i, c := range p.curves {
			c.label = ""
			if i < len(names) {
				c.label = names[i]
			}
		}
	})
}

// Dashed dashes the curves with these numbers, counted from 0, or all of them.
func (f *Figure) Dashed(curves ...int) *Figure {
	return f.eachCurve(curves, func(c *curve) { c.dashed = true }).each((*panel).widenHidden)
}

// Reference draws the curves with these numbers, counted from 0, or all of them,
// in thin black dashes. That suits a theory: it shows on a curve of any colour,
// and leaves that colour to be seen.
func (f *Figure) Reference(curves ...int) *Figure {
	return f.eachCurve(curves, func(c *curve) { c.black, c.width = true, 0.9 }).Dashed(curves...)
}

// Markers marks the points of the curves with these numbers, counted from 0, or
// of all of them.
func (f *Figure) Markers(curves ...int) *Figure {
	return f.eachCurve(curves, func(c *curve) { c.markers = true }).each((*panel).fit)
}

func (f *Figure) eachCurve(chosen []int, change func(*curve)) *Figure {
	return f.each(func(p *panel) {
		for i, c := range p.curves {
			if len(chosen) == 0 || slices.Contains(chosen, i) {
				change(c)
			}
		}
	})
}

// LogX makes the horizontal axis logarithmic, leaving out points with x <= 0.
// It does nothing to a picture of a domain.
func (f *Figure) LogX() *Figure { return f.each(func(p *panel) { p.logarithmic(&p.plot.X) }) }

// LogY makes the vertical axis logarithmic, leaving out points with y <= 0.
// It does nothing to a picture of a domain.
func (f *Figure) LogY() *Figure { return f.each(func(p *panel) { p.logarithmic(&p.plot.Y) }) }

// XRange fixes the ends of the horizontal axis. An end given as NaN follows the data.
func (f *Figure) XRange(lo, hi float64) *Figure {
	return f.each(func(p *panel) { p.xLimits = interval{lo, hi}; p.fit() })
}

// YRange fixes the ends of the vertical axis. An end given as NaN follows the data.
func (f *Figure) YRange(lo, hi float64) *Figure {
	return f.each(func(p *panel) { p.yLimits = interval{lo, hi}; p.fit() })
}

// ColorRange fixes the ends of the colour bar. An end given as NaN follows the
// data. Values beyond an end take its colour, and the bar is pointed there. The
// colours diverge about zero if the range reaches well to both sides of it.
// Neighbours in a Row that are given one range share one bar.
func (f *Figure) ColorRange(lo, hi float64) *Figure {
	return f.each(func(p *panel) { p.colourLimits = interval{lo, hi} })
}

// Size sets the size of the box between the axes, in points (1/72 inch), from
// 40 to 1000. A domain keeps its proportions and fits inside. Text keeps its size.
func (f *Figure) Size(width, height float64) *Figure {
	if math.IsNaN(width + height) {
		return f
	}
	side := func(v float64) vg.Length { return vg.Length(max(40, min(1000, v))) }
	return f.each(func(p *panel) { p.size = vg.Point{X: side(width), Y: side(height)} })
}

// Plot returns the gonum plot behind the figure, or behind a Row's first panel.
// Plotters added to it, and changes to its ranges, ticks, fonts and legend,
// appear when the figure is shown or saved. Drawn by gonum's own methods, it
// takes the proportions of the canvas that it is given. LogX, LogY, XRange,
// YRange and Markers set its ranges anew, so call those first.
func (f *Figure) Plot() *plot.Plot {
	p := f.all()[0]
	p.opened = true
	return p.plot
}

// String describes the figure by its titles.
func (f *Figure) String() string {
	var titles []string
	for _, p := range f.all() {
		if t := p.plot.Title.Text; t != "" {
			titles = append(titles, t)
		}
	}
	if f != nil && f.title != "" {
		titles = []string{f.title}
	}
	kind := "Figure"
	if f.frames() > 1 {
		kind = "Animation"
	}
	return fmt.Sprintf("%s: %s", kind, cmp.Or(strings.Join(titles, " | "), "untitled"))
}

// frames returns the number of pictures: 1 unless the figure is animated.
func (f *Figure) frames() int {
	n := 1
	for _, p := range f.all() {
		n = max(n, len(p.captions))
	}
	return n
}
