// Package bitmap turns triangles into pixels, and pixels into small files.
package bitmap

import (
	"encoding/binary"
	"image"
	"image/color"
	"math"
)

// Palette reduces pictures to 256 colours, which makes a plot's file several
// times smaller. Each pixel must be opaque or wholly clear. Count every picture
// first, and then Reduce each.
type Palette struct {
	index   map[uint32]int // into seen
	recent  [4096]int32    // by hash, a guess at the index that spares most look-ups
	seen    []tally
	colours color.Palette
}

type tally struct {
	colour  uint32
	r, g, b int32
	count   int
	nearest uint8
}

func unpack(colour uint32) color.RGBA {
	return color.RGBA{uint8(colour), uint8(colour >> 8), uint8(colour >> 16), uint8(colour >> 24)}
}

// runs calls visit for each run of equal pixels, counted from the first pixel.
func runs(img *image.RGBA, visit func(colour uint32, from, to int)) {
	pix, n := img.Pix, len(img.Pix)/4
	for from := 0; from < n; {
		colour, to := binary.LittleEndian.Uint32(pix[4*from:]), from+1
		for pair := uint64(colour) * (1<<32 + 1); to+2 <= n && binary.LittleEndian.Uint64(pix[4*to:]) == pair; {
			to += 2
		}
		if to < n && binary.LittleEndian.Uint32(pix[4*to:]) == colour {
			to++
		}
		visit(colour, from, to)
		from = to
	}
}

// Count notes the colours of img.
func (p *Palette) Count(img *image.RGBA) {
	runs(img, func(colour uint32, from, to int) { p.tallyOf(colour).count += to - from })
}

// tallyOf finds or adds a colour. Once the palette is chosen, a new colour is
// matched to it.
func (p *Palette) tallyOf(colour uint32) *tally {
	guess := &p.recent[colour*2654435761>>20]
	if int(*guess) < len(p.seen) && p.seen[*guess].colour == colour {
		return &p.seen[*guess]
	}
	i, ok := p.index[colour]
	if !ok {
		if p.index == nil {
			p.index = map[uint32]int{}
		}
		i = len(p.seen)
		p.index[colour] = i
		c := unpack(colour)
		t := tally{colour: colour, r: int32(c.R), g: int32(c.G), b: int32(c.B), nearest: uint8(p.colours.Index(c))}
		if c.A == 0 {
			t.g = -10000 // so far from every colour that none stands in for it
		}
		p.seen = append(p.seen, t)
	}
	*guess = int32(i)
	return &p.seen[i]
}

// choose takes, again and again, the colour that the palette so far serves
// worst. Colours of large areas are so kept exactly.
func (p *Palette) choose() {
	distance := make([]float32, len(p.seen))
	weight := make([]float32, len(p.seen))
	worst := 0
	for i, t := range p.seen {
		distance[i], weight[i] = math.MaxFloat32, float32(math.Pow(float64(t.count), 0.75))
		if t.count > p.seen[worst].count {
			worst = i
		}
	}
	for len(p.colours) < 256 && worst >= 0 {
		c, harm := p.seen[worst], float32(0)
		worst = -1
		for i := range p.seen {
			t := &p.seen[i]
			r, g, b := t.r-c.r, t.g-c.g, t.b-c.b
			if d := float32(2*r*r + 4*g*g + b*b); d < distance[i] {
				distance[i], t.nearest = d, uint8(len(p.colours))
			}
			if h := distance[i] * weight[i]; h > harm {
				worst, harm = i, h
			}
		}
		p.colours = append(p.colours, unpack(c.colour))
	}
}

// Reduce returns img in the palette's colours.
func (p *Palette) Reduce(img *image.RGBA) *image.Paletted {
	if p.colours == nil {
		p.choose()
	}
	out := image.NewPaletted(img.Rect, p.colours)
	runs(img, func(colour uint32, from, to int) {
		if nearest := p.tallyOf(colour).nearest; nearest != 0 { // the commonest colour is 0
			run := out.Pix[from:to]
			for i := range run {
				run[i] = nearest
			}
		}
	})
	return out
}
