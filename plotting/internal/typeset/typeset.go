// Package typeset draws labels as the outlines of their letters, so that they
// look the same in every format and need no font on the reader's machine.
//
// A label is Unicode text. The only markup is ^{...} for an exponent and
// _{...} for an index; everything else, $ and % included, is drawn as it is.
package typeset

import (
	"math"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Heights of a line of text, as fractions of the font's size.
const (
	Ascent  = 0.96 // with room for an exponent
	Descent = 0.26
	Capital = 0.73
	Leading = Ascent + Descent
)

// glyph is the outline of a letter of size 1.
type glyph struct {
	outline vg.Path
	advance vg.Length
}

var (
	mu     sync.Mutex
	face   *sfnt.Font
	buffer sfnt.Buffer
	glyphs map[rune]glyph
)

// glyphOf returns the outline of r, or the font's empty box if it has none.
func glyphOf(r rune) glyph {
	mu.Lock()
	defer mu.Unlock()
	if g, ok := glyphs[r]; ok {
		return g
	}
	if face == nil {
		var err error
		if face, err = sfnt.Parse(dejavusans.TTF); err != nil {
			panic("typeset: the built-in font is damaged: " + err.Error())
		}
		glyphs = map[rune]glyph{}
	}
	// A failed look-up gives index 0, the box, or an empty outline.
	const em = fixed.Int26_6(2048)
	index, _ := face.GlyphIndex(&buffer, r)
	advance, _ := face.GlyphAdvance(&buffer, index, em, 0)
	segments, _ := face.LoadGlyph(&buffer, index, em, nil)
	g := glyph{advance: vg.Length(advance) / vg.Length(em)}
	var pen vg.Point
	for _, s := range segments {
		var p [3]vg.Point
		for i, a := range s.Args {
			p[i] = vg.Point{X: vg.Length(a.X), Y: -vg.Length(a.Y)}.Scale(1 / vg.Length(em))
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			g.outline.Move(p[0])
			pen = p[0]
		case sfnt.SegmentOpLineTo:
			g.outline.Line(p[0])
			pen = p[0]
		case sfnt.SegmentOpQuadTo:
			// Raised to a cubic: gonum's own PDF canvas bends quadratics wrongly.
			g.outline.CubeTo(pen.Add(p[0].Scale(2)).Scale(1./3), p[1].Add(p[0].Scale(2)).Scale(1./3), p[1])
			pen = p[1]
		case sfnt.SegmentOpCubeTo:
			g.outline.CubeTo(p[0], p[1], p[2])
			pen = p[2]
		}
	}
	glyphs[r] = g
	return g
}

// scriptLength returns the length of the ^{...} or _{...} that starts s, or 0.
func scriptLength(s []rune) int {
	if len(s) < 3 || s[0] != '^' && s[0] != '_' || s[1] != '{' {
		return 0
	}
	depth := 0
	for i, r := range s {
		switch r {
		case '{':
			depth++
		case '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}

// set places the letters of s from the point at, and returns where they end.
func set(s []rune, size vg.Length, at vg.Point, place func(g glyph, size vg.Length, at vg.Point)) vg.Length {
	stackAt, script := at.X, rune(0) // an exponent stands above the index before it
	for i := 0; i < len(s); i++ {
		r := s[i]
		if n := scriptLength(s[i:]); n > 0 {
			if script == 0 || script == r {
				stackAt = at.X
			}
			rise := 0.42 * size
			if r == '_' {
				rise = -0.22 * size
			}
			at.X = max(at.X, set(s[i+2:i+n-1], 0.72*size, vg.Point{X: stackAt, Y: at.Y + rise}, place))
			i += n - 1
			script = r
			continue
		}
		script = 0
		if unicode.IsControl(r) {
			r = ' '
		}
		g := glyphOf(r)
		if place != nil {
			place(g, size, at)
		}
		at.X += g.advance * size
	}
	return at.X
}

// Width returns the width of one line.
func Width(s string, size vg.Length) vg.Length { return set([]rune(s), size, vg.Point{}, nil) }

// Draw fills one line in the canvas's colour. The point at lies on its base
// line: at the start for align 0, the middle for 0.5 and the end for 1.
func Draw(c vg.Canvas, s string, size vg.Length, at vg.Point, align, rotation float64) {
	sin, cos := math.Sincos(rotation)
	var path vg.Path
	start := vg.Point{X: -vg.Length(align) * Width(s, size)}
	set([]rune(s), size, start, func(g glyph, size vg.Length, origin vg.Point) {
		move := func(p vg.Point) vg.Point {
			p = origin.Add(p.Scale(size))
			return at.Add(vg.Point{X: p.X*vg.Length(cos) - p.Y*vg.Length(sin), Y: p.X*vg.Length(sin) + p.Y*vg.Length(cos)})
		}
		for _, piece := range g.outline {
			piece.Pos = move(piece.Pos)
			if piece.Control != nil {
				piece.Control = []vg.Point{move(piece.Control[0]), move(piece.Control[1])}
			}
			path = append(path, piece)
		}
	})
	if len(path) > 0 {
		c.Fill(path)
	}
}

// Wrap breaks s into at most most lines of the given width, between words
// where it can. What does not fit gives way to an ellipsis.
func Wrap(s string, size, width vg.Length, most int) []string {
	if strings.TrimSpace(s) == "" {
		return nil
	}
	const longest = 2000 // letters; more than any figure holds
	rest := []rune(strings.TrimRight(s, "\n"))
	rest = rest[:min(len(rest), longest)]
	var lines []string
	for len(rest) > 0 {
		end, space := 0, 0
		for end < len(rest) && rest[end] != '\n' {
			if rest[end] == ' ' {
				space = end
			}
			next := end + max(1, scriptLength(rest[end:]))
			if end > 0 && set(rest[:next], size, vg.Point{}, nil) > width {
				if space > 0 {
					end = space
				}
				break
			}
			end = next
		}
		line := string(rest[:end])
		if rest = rest[end:]; len(rest) > 0 && (rest[0] == ' ' || rest[0] == '\n') {
			rest = rest[1:]
		}
		if len(lines) == most-1 && len(rest) > 0 {
			return append(lines, line+"…")
		}
		lines = append(lines, line)
	}
	return lines
}

// Handler lets gonum/plot draw its own text with this package.
type Handler struct{}

// Cache returns gonum's fonts, which Handler does not use.
func (Handler) Cache() *font.Cache { return font.DefaultCache }

// Extents returns the heights of a line.
func (Handler) Extents(f font.Font) font.Extents {
	return font.Extents{Ascent: Ascent * f.Size, Descent: Descent * f.Size, Height: Leading * f.Size}
}

// Lines splits s into lines.
func (Handler) Lines(s string) []string { return strings.Split(strings.TrimRight(s, "\n"), "\n") }

// Box returns the size of one line.
func (Handler) Box(s string, f font.Font) (width, height, depth vg.Length) {
	return Width(s, f.Size), Ascent * f.Size, Descent * f.Size
}

// Draw draws s where gonum's plain handler would.
func (h Handler) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	c.SetColor(style.Color)
	sin, cos := math.Sincos(style.Rotation)
	lines, size := h.Lines(s), style.Font.Size
	for i, line := range lines {
		up := size * (Leading*(vg.Length(len(lines))*vg.Length(1+style.YAlign)-vg.Length(i+1)) + 1 - Ascent)
		Draw(c, line, size, at.Add(vg.Point{X: -vg.Length(sin), Y: vg.Length(cos)}.Scale(up)), -float64(style.XAlign), style.Rotation)
	}
}
