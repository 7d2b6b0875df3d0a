// Package pdf is a one-page PDF canvas for gonum/plot.
//
// gonum's own writes the time and orders its images by chance, so saving the
// same figure twice would look like an attempt to replace it with another. This
// one gives the same bytes for the same drawing, and handles any Unicode text.
package pdf

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"image"
	"image/color"
	"io"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/fpklab/fpklab/plotting/internal/typeset"
)

// Canvas implements vg.CanvasWriterTo; see there for its methods.
type Canvas struct {
	size      vg.Point
	content   bytes.Buffer
	images    []string // each image is followed by its transparency
	opacities map[uint8]bool
	widths    []vg.Length // a stack
}

// New returns a blank page of the given size.
func New(size vg.Point) *Canvas {
	c := &Canvas{size: size, opacities: map[uint8]bool{}, widths: []vg.Length{1}}
	c.op("1 j") // round joins
	return c
}

func (c *Canvas) op(name string, arguments ...vg.Length) {
	for _, a := range arguments {
		fmt.Fprintf(&c.content, "%.3f ", a)
	}
	c.content.WriteString(name + "\n")
}

func (c *Canvas) Size() (x, y vg.Length) { return c.size.X, c.size.Y }

func (c *Canvas) SetLineWidth(w vg.Length) {
	c.widths[len(c.widths)-1] = w
	c.op("w", max(w, 0))
}

func (c *Canvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.content.WriteByte('[')
	c.op("]", pattern...)
	c.op("d", offset)
}

func (c *Canvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	n := color.NRGBAModel.Convert(colour).(color.NRGBA)
	r, g, b := vg.Length(n.R)/255, vg.Length(n.G)/255, vg.Length(n.B)/255
	c.op("rg", r, g, b)
	c.op("RG", r, g, b)
	c.opacities[n.A] = true
	c.op(fmt.Sprintf("/A%d gs", n.A))
}

func (c *Canvas) transform(a, b, d, e float64, by vg.Point) {
	fmt.Fprintf(&c.content, "%.6f %.6f %.6f %.6f ", a, b, d, e)
	c.op("cm", by.X, by.Y)
}

func (c *Canvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.transform(cos, sin, -sin, cos, vg.Point{})
}

func (c *Canvas) Translate(by vg.Point) { c.transform(1, 0, 0, 1, by) }

func (c *Canvas) Scale(x, y float64) { c.transform(x, 0, 0, y, vg.Point{}) }

func (c *Canvas) Push() {
	c.widths = append(c.widths, c.widths[len(c.widths)-1])
	c.op("q")
}

func (c *Canvas) Pop() {
	c.widths = c.widths[:len(c.widths)-1]
	c.op("Q")
}

func (c *Canvas) Stroke(path vg.Path) {
	if c.widths[len(c.widths)-1] > 0 {
		c.paint(path, "S")
	}
}

func (c *Canvas) Fill(path vg.Path) { c.paint(path, "f") }

func (c *Canvas) paint(path vg.Path, how string) {
	var pen vg.Point
	started := false
	to := func(p vg.Point, name string) {
		if !started {
			name = "m"
		}
		c.op(name, p.X, p.Y)
		pen, started = p, true
	}
	for _, piece := range path {
		switch piece.Type {
		case vg.MoveComp:
			to(piece.Pos, "m")
		case vg.LineComp:
			to(piece.Pos, "l")
		case vg.ArcComp:
			const sides = 48
			for i := range sides + 1 {
				sin, cos := math.Sincos(piece.Start + piece.Angle*float64(i)/sides)
				to(piece.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(piece.Radius)), "l")
			}
		case vg.CurveComp:
			a, b := piece.Control[0], piece.Control[len(piece.Control)-1]
			if len(piece.Control) == 1 {
				a, b = pen.Add(a.Scale(2)).Scale(1./3), piece.Pos.Add(a.Scale(2)).Scale(1./3)
			}
			c.op("c", a.X, a.Y, b.X, b.Y, piece.Pos.X, piece.Pos.Y)
			pen = piece.Pos
		case vg.CloseComp:
			c.op("h")
		}
	}
	if started {
		c.op(how)
	}
}

// FillString draws text in the font of package typeset.
func (c *Canvas) FillString(face font.Face, at vg.Point, s string) {
	typeset.Draw(c, s, face.Font.Size, at, 0, 0)
}

const firstImage = 5 // the number of its object

func (c *Canvas) DrawImage(r vg.Rectangle, img image.Image) {
	bounds := img.Bounds()
	var colours, opacity []byte
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			n := color.NRGBAModel.Convert(img.At(x, y)).(color.NRGBA)
			colours, opacity = append(colours, n.R, n.G, n.B), append(opacity, n.A)
		}
	}
	object := firstImage + len(c.images)
	common := fmt.Sprintf("/Type /XObject /Subtype /Image /Width %d /Height %d /BitsPerComponent 8 /ColorSpace ", bounds.Dx(), bounds.Dy())
	mask := ""
	if slices.ContainsFunc(opacity, func(a byte) bool { return a < 255 }) {
		mask = fmt.Sprintf(" /SMask %d 0 R", object+1)
	}
	c.images = append(c.images, stream(common+"/DeviceRGB"+mask, colours), stream(common+"/DeviceGray", opacity))
	c.Push()
	c.SetColor(color.Black) // opaque
	c.transform(r.Size().X.Points(), 0, 0, r.Size().Y.Points(), r.Min)
	c.op(fmt.Sprintf("/I%d Do", object))
	c.Pop()
}

func stream(entries string, data []byte) string {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(data) // writing to memory does not fail
	_ = w.Close()
	return fmt.Sprintf("<< %s /Filter /FlateDecode /Length %d >>\nstream\n%s\nendstream", entries, packed.Len(), packed.Bytes())
}

func (c *Canvas) WriteTo(w io.Writer) (int64, error) {
	var images, opacities string
	for i := 0; i < len(c.images); i += 2 {
		images += fmt.Sprintf("/I%d %[1]d 0 R ", firstImage+i)
	}
	for _, a := range slices.Sorted(maps.Keys(c.opacities)) {
		opacities += fmt.Sprintf("/A%d << /ca %.3f /CA %.3[2]f >> ", a, float64(a)/255)
	}
	objects := append([]string{
		"<< /Type /Catalog /Pages 2 0 R >>",
		"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
		fmt.Sprintf("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 %.3f %.3f] /Contents 4 0 R /Resources << /XObject << %s>> /ExtGState << %s>> >> >>",
			c.size.X, c.size.Y, images, opacities),
		stream("", c.content.Bytes()),
	}, c.images...)

	file := bytes.NewBufferString("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
	table := fmt.Sprintf("xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, object := range objects {
		table += fmt.Sprintf("%010d 00000 n \n", file.Len())
		fmt.Fprintf(file, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	fmt.Fprintf(file, "%strailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n", table, len(objects)+1, file.Len())
	return file.WriteTo(w)
}
