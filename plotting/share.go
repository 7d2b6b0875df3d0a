package plotting

import (
	"slices"

	"gonum.org/v1/plot"
)

// canWait reports whether a snapshot holds all of the figure. What a user adds
// to a gonum plot cannot be copied, and an animation reads its solution as it plays.
func (f *Figure) canWait() bool {
	return !slices.ContainsFunc(f.all(), func(p *panel) bool { return p.opened || p.captions != nil })
}

// snapshot returns a copy that later changes leave alone, and that can be drawn
// from any goroutine without calling a function of the user's.
func (f *Figure) snapshot() *Figure {
	g := &Figure{row: f.row, title: f.title}
	for _, p := range f.all() {
		g.panels = append(g.panels, p.snapshot())
	}
	return g
}

func (p *panel) snapshot() *panel {
	q := *p
	q.plot, q.curves, q.compact = plot.New(), nil, true
	q.plot.Title, q.plot.X, q.plot.Y, q.plot.Legend, q.plot.TextHandler = p.plot.Title, p.plot.X, p.plot.Y, p.plot.Legend, p.plot.TextHandler
	q.plot.Add(content{&q})
	for _, c := range p.curves {
		d := *c
		d.sample = nil
		q.curves = append(q.curves, &d)
	}
	if p.colours != nil {
		colours := *p.colours
		q.colours = &colours
	}
	return &q
}

// shareScales gives one scale to the panels that take each other's place, as far
// as they show the same kind of thing.
func (s *sweep) shareScales() {
	type kind struct {
		slot
		panel, columns, i, j        int
		xLabel, yLabel, colourLabel string
		domain, logX, logY          bool
		coloured, pale, banded      bool
	}
	groups := map[kind][]*panel{}
	s.eachFigure(func(f *Figure, in slot, i, j int) {
		for n, p := range f.panels {
			k := kind{
				slot: in, panel: n, columns: f.columns(), xLabel: p.plot.X.Label.Text, yLabel: p.plot.Y.Label.Text, colourLabel: p.colourLabel,
				domain: p.domain, logX: isLog(&p.plot.X), logY: isLog(&p.plot.Y),
			}
			if p.colours != nil {
				k.coloured, k.pale, k.banded = true, p.colours.pale, p.colours.banded
			}
			if s.axes[0].rescale {
				k.i = i
			}
			if in.inner && s.axes[1].rescale {
				k.j = j
			}
			groups[k] = append(groups[k], p)
		}
	})
	for k, panels := range groups {
		shareAxes(panels)
		shareLegendPlace(panels, k.columns)
		if k.coloured {
			shareColours(panels)
		}
	}
}

// shareMargins keeps each box in its place, though its labels change.
func (s *sweep) shareMargins() {
	type place struct {
		slot
		panel int
	}
	widest := map[place]margins{}
	s.eachFigure(func(f *Figure, in slot, _, _ int) {
		for n, sheet := range f.measure().sheets {
			widest[place{in, n}] = widest[place{in, n}].atLeast(sheet.margins)
		}
	})
	s.eachFigure(func(f *Figure, in slot, _, _ int) {
		for n, p := range f.panels {
			p.least = widest[place{in, n}]
		}
	})
}

func shareAxes(panels []*panel) {
	x, y := noInterval(), noInterval()
	for _, p := range panels {
		px, py := p.extent()
		x.cover(px)
		y.cover(py)
	}
	for _, p := range panels {
		p.xData, p.yData = x, y
		p.fit()
	}
}

func shareColours(panels []*panel) {
	values, signed := noInterval(), false
	for _, p := range panels {
		values.cover(p.colours.values)
		signed = signed || p.colours.signed
	}
	for _, p := range panels {
		p.colours.shared, p.colours.signed = &values, signed
	}
}

// shareLegendPlace finds a place where the largest legend hides no curve of any
// of the panels, so that it does not jump about.
func shareLegendPlace(panels []*panel, columns int) {
	var largest *panel
	var size legend
	for _, p := range panels {
		if p.plot.X.Min != panels[0].plot.X.Min || p.plot.X.Max != panels[0].plot.X.Max ||
			p.plot.Y.Min != panels[0].plot.Y.Min || p.plot.Y.Max != panels[0].plot.Y.Max {
			return // the user's limits differ, so the curves do not lie in one box
		}
		if l := newLegend(p.curves, 0); l.size.X*l.size.Y > size.size.X*size.size.Y {
			largest, size = p, l
		}
	}
	if largest == nil || len(panels) == 1 {
		return
	}
	all := largest.snapshot()
	all.slopes = nil
	for _, p := range panels {
		for _, c := range p.curves {
			all.curves = append(all.curves, &curve{x: c.x, y: c.y})
		}
	}
	place := all.measure(columns, false).notes.legendPlace
	for _, p := range panels {
		p.legendPlace = &place
	}
}
