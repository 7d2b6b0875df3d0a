package plotting

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/plotting/internal/typeset"
)

// viridis is Smith and van der Walt's colour map (public domain), at 33 even steps.
var viridis = [...]uint32{
	0x440154, 0x470d60, 0x48186a, 0x482374, 0x472d7b, 0x453781, 0x424086, 0x3e4989, 0x3b528b, 0x375b8d, 0x33638d,
	0x2f6b8e, 0x2c728e, 0x297a8e, 0x26828e, 0x23898e, 0x21918c, 0x1f978b, 0x1f9f88, 0x21a685, 0x27ad81, 0x31b57b,
	0x3dbc74, 0x4cc26c, 0x5cc863, 0x6ece58, 0x81d34d, 0x95d840, 0xaadc32, 0xc0df25, 0xd5e21a, 0xeae51a, 0xfde725,
}

func viridisAt(s float64) color.Color {
	s *= float64(len(viridis) - 1)
	i := min(int(s), len(viridis)-2)
	a, b := rgb(viridis[i]), rgb(viridis[i+1])
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (s-float64(i))*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// unit turns one of gonum's colour maps into a function on [0, 1].
func unit(m palette.ColorMap) func(float64) color.Color {
	m.SetMin(0)
	m.SetMax(1)
	return func(s float64) color.Color {
		c, err := m.At(max(1e-9, min(1-1e-9, s)))
		if err != nil {
			return missing
		}
		return c
	}
}

// pale falls evenly in lightness from near white, and stays light enough for
// dark arrows.
func pale() func(float64) color.Color {
	m, err := moreland.NewLuminance([]color.Color{rgb(0x3f8fc5), rgb(0x62bcc4), rgb(0xb5e2b8), rgb(0xfbfbe4)})
	if err != nil {
		panic("plotting: " + err.Error()) // the colours above do not rise in lightness
	}
	rising := unit(m)
	return func(s float64) color.Color { return rising(1 - s) }
}

// missing is the colour of a value that is not finite.
var missing = color.RGBA{0xb0, 0xb0, 0xb0, 255}

// colourData is what a panel knows about the values that it colours.
type colourData struct {
	values interval  // finite, or empty
	shared *interval // if set, the values of all the pictures that have this scale
	signed bool      // both signs matter
	pale   bool      // lines are drawn on top
	banded bool      // one colour between neighbouring contours
}

// colourScale gives each of the equal steps of a range one colour.
type colourScale struct {
	interval
	steps []color.RGBA
}

func (p *panel) colourScale() colourScale {
	data := p.colours
	r := data.values
	if data.shared != nil {
		r = *data.shared
	}
	constant := r.constant()
	// An end that is nearly zero becomes zero. A slight dip past zero does not
	// earn a band of its own, whose edge would trace noise.
	dip := 0.002
	if data.banded {
		dip = 0.03
	}
	if r.lo < 0.02*r.hi && -r.lo < dip*r.hi || data.pale {
		r.lo = 0
	} else if r.hi > 0.02*r.lo && -r.hi > dip*r.lo {
		r.hi = 0
	}
	if data.pale && !(r.hi > 1e-290) {
		r.hi = 1
	}
	r = r.usable(false).limited(p.colourLimits, false)
	diverging := r.lo < 0 && r.hi > 0 && (data.signed || min(-r.lo, r.hi) >= max(-r.lo, r.hi)*0.999)
	if drawable(p.colourLimits.lo, false) && drawable(p.colourLimits.hi, false) {
		// The range alone decides, so that figures with one range share their colours.
		diverging = min(-r.lo, r.hi) >= 0.2*max(-r.lo, r.hi)
	}

	n := 127 // fine enough to look smooth, and leaves a small PNG room for the text
	if p.captions != nil || p.compact || data.pale {
		n = 63
	}
	if data.banded && !constant {
		levels := linearTicks(r, 14)
		step := levels[1].Value - levels[0].Value
		r = interval{step * math.Floor(r.lo/step+1e-6), step * math.Ceil(r.hi/step-1e-6)}
		n = int(math.Round((r.hi - r.lo) / step))
	}
	colourAt, ends := viridisAt, r
	switch {
	case diverging:
		reach := max(-r.lo, r.hi)
		colourAt, ends = unit(moreland.SmoothBlueRed()), interval{-reach, reach}
	case data.pale:
		colourAt = pale()
	}
	s := colourScale{r, make([]color.RGBA, n)}
	for i := range s.steps {
		middle := r.lo + (float64(i)+0.5)/float64(n)*(r.hi-r.lo)
		s.steps[i] = color.RGBAModel.Convert(colourAt((middle - ends.lo) / (ends.hi - ends.lo))).(color.RGBA)
	}
	return s
}

// position returns v in steps from the low end.
func (s *colourScale) position(v float64) float64 {
	// Without the nudge, round-off would speckle a field that is constant on a step's edge.
	return (v-s.lo)/(s.hi-s.lo)*float64(len(s.steps)) + 1e-7
}

func (s *colourScale) of(v float64) color.RGBA {
	if !drawable(v, false) {
		return missing
	}
	switch i := s.position(v); {
	case i >= float64(len(s.steps)):
		return s.steps[len(s.steps)-1]
	case i > 0:
		return s.steps[int(i)]
	}
	return s.steps[0]
}

// colourBar stands to the right of a panel's box.
type colourBar struct {
	scale        colourScale
	axis         plot.Axis
	ticks        []plot.Tick
	widest       vg.Length
	label        []string
	height       vg.Length
	below, above bool // the data go beyond that end
}

const (
	barGap   = 9
	barWidth = 10.5
	barPoint = 7
)

func (p *panel) colourBar(boxHeight vg.Length) *colourBar {
	b := &colourBar{scale: p.colourScale(), axis: p.plot.Y, height: max(boxHeight, 60)}
	b.axis.Min, b.axis.Max = b.scale.lo, b.scale.hi
	b.axis.Scale, b.axis.Tick.Marker = plot.LinearScale{}, ticker{}
	b.ticks, b.widest = ticksUp(&b.axis, b.height)
	b.label = typeset.Wrap(p.colourLabel, labelSize, b.height, 3)
	margin := 0.005 * (b.scale.hi - b.scale.lo)
	b.below, b.above = p.colours.values.lo < b.scale.lo-margin, p.colours.values.hi > b.scale.hi+margin
	return b
}

// sameBar reports whether the user has given two panels one colour scale.
func (p *panel) sameBar(q *panel) bool {
	return p.colours != nil && q.colours != nil && p.colourLimits == q.colourLimits && p.colourLabel == q.colourLabel &&
		slices.Equal(p.colourScale().steps, q.colourScale().steps)
}

func (b *colourBar) width() vg.Length {
	return barGap + barWidth + b.axis.Tick.Length + 2*gap + b.widest + linesHeight(b.label, labelSize)
}

func (b *colourBar) draw(c draw.Canvas, box vg.Rectangle) {
	// A bar that is taller than a flat box hangs down from its top.
	bar := vg.Rectangle{
		Min: vg.Point{X: box.Max.X + barGap, Y: box.Max.Y - b.height},
		Max: vg.Point{X: box.Max.X + barGap + barWidth, Y: box.Max.Y},
	}
	width, height := pixelsIn(c, bar)
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	for j := range height {
		colour := b.scale.steps[(2*(height-j)-1)*len(b.scale.steps)/(2*height)]
		for i := range width {
			img.SetRGBA(i, j, colour)
		}
	}
	c.DrawImage(bar, img)
	point := func(y, by vg.Length, colour color.Color) {
		c.SetColor(colour)
		c.Fill(closed(nil, vg.Point{X: bar.Min.X, Y: y}, vg.Point{X: bar.Max.X, Y: y}, vg.Point{X: bar.Min.X + barWidth/2, Y: y + by}))
	}
	if b.below {
		point(bar.Min.Y, -barPoint, b.scale.steps[0])
	}
	if b.above {
		point(bar.Max.Y, barPoint, b.scale.steps[len(b.scale.steps)-1])
	}
	c.SetLineStyle(draw.LineStyle{Color: softInk, Width: 0.5})
	c.Stroke(bar.Path())
	drawTicksUp(c, &b.axis, b.ticks, bar, 1)
	c.SetColor(ink)
	drawLines(c, b.label, labelSize, vg.Point{X: box.Max.X + b.width() - linesHeight(b.label, labelSize), Y: bar.Min.Y + b.height/2}, math.Pi/2)
}
