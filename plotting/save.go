package plotting

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/fpklab/fpklab/internal/util/safefile"
	"github.com/fpklab/fpklab/plotting/internal/bitmap"
	"github.com/fpklab/fpklab/plotting/internal/pdf"
)

// Save writes the figure in the format that the path's extension names: .png,
// .svg, .pdf or .gif. An animation is saved as .png or .gif.
//
// In SVG and PDF, lines and letters are outlines and a field is an image at 300
// pixels to the inch, so the file is small on any mesh.
//
// The write is atomic. Save refuses to replace a file that holds something else
// unless it is given export.Overwrite.
func (f *Figure) Save(path string, options ...safefile.Option) error {
	var write func(io.Writer) error
	format := strings.ToLower(filepath.Ext(path))
	switch format {
	case ".png":
		write = f.writePNG
	case ".gif":
		write = f.writeGIF
	case ".svg":
		write = f.writeSVG
	case ".pdf":
		write = f.writePDF
	default:
		return fmt.Errorf("plotting: cannot tell the format of %q: end the name with .png, .svg, .pdf or .gif", path)
	}
	if f.frames() > 1 && (format == ".svg" || format == ".pdf") {
		return fmt.Errorf("plotting: %q cannot hold an animation: save it as .png or .gif, or draw one time with Field", path)
	}
	return safefile.Write(path, slices.Contains(options, safefile.Overwrite), write)
}

func (f *Figure) writePNG(w io.Writer) error {
	data, _, err := f.png()
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

func (f *Figure) writeGIF(w io.Writer) error {
	frames, _ := f.rasterise()
	var movie gif.GIF
	for i, frame := range frames {
		img := frame.Image
		if i > 0 {
			img = img.SubImage(bitmap.Changed(frames[i-1].Image, img)).(*image.Paletted)
		}
		movie.Image = append(movie.Image, img)
		movie.Delay = append(movie.Delay, int(frame.Delay/(10*time.Millisecond)))
	}
	return gif.EncodeAll(w, &movie)
}

// vector returns the file that one of gonum's canvases makes of a page.
func (g *page) vector(c vg.CanvasWriterTo) ([]byte, error) {
	c.SetColor(color.White)
	c.Fill(vg.Rectangle{Max: g.size}.Path())
	g.draw(c, 0)
	var file bytes.Buffer
	_, err := c.WriteTo(&file)
	return file.Bytes(), err
}

func (f *Figure) writeSVG(w io.Writer) error {
	g := f.measure()
	file, err := g.vector(vgsvg.New(g.size.X, g.size.Y))
	if err != nil {
		return err
	}
	// gonum calls its PNG images JPEG, which only browsers forgive.
	file = bytes.ReplaceAll(file, []byte("data:image/jpg;"), []byte("data:image/png;"))
	file = bytes.Replace(file, []byte("<svg "), []byte(`<svg stroke-linejoin="round" `), 1)
	_, err = w.Write(file)
	return err
}

func (f *Figure) writePDF(w io.Writer) error {
	g := f.measure()
	file, err := g.vector(pdf.New(g.size))
	if err == nil {
		_, err = w.Write(file)
	}
	return err
}
