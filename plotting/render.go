package plotting

import (
	"image"
	imagedraw "image/draw"
	"math"
	"time"

	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/fpklab/fpklab/internal/util/progress"
	"github.com/fpklab/fpklab/plotting/internal/bitmap"
)

// Resolutions, in pixels to the inch. A web page has 96.
const (
	pageDPI    = 96
	stillDPI   = 2 * pageDPI
	compactDPI = 1.5 * pageDPI // of animations and sliders
	vectorDPI  = 300           // of the fields in an SVG or a PDF
)

// pixelCanvas is gonum's raster canvas, except that it copies an image made for
// its own pixels instead of resampling it.
type pixelCanvas struct {
	*vgimg.Canvas
	context *gg.Context
	img     *image.RGBA
}

func newPixelCanvas(size vg.Point, dpi int) pixelCanvas {
	pixels := func(v vg.Length) int { return int(math.Round(v.Dots(float64(dpi)))) }
	img := image.NewRGBA(image.Rect(0, 0, pixels(size.X), pixels(size.Y)))
	context := gg.NewContextForRGBA(img)
	context.SetLineCapButt()
	context.InvertY()
	return pixelCanvas{vgimg.NewWith(vgimg.UseImageWithContext(img, context), vgimg.UseDPI(dpi)), context, img}
}

func (c pixelCanvas) DrawImage(r vg.Rectangle, img image.Image) {
	x, y := c.context.TransformPoint(r.Min.X.Dots(c.DPI()), r.Max.Y.Dots(c.DPI()))
	if width, height := pixelsIn(c, r); img.Bounds() != image.Rect(0, 0, width, height) {
		c.Canvas.DrawImage(r, img)
		return
	}
	at := image.Pt(int(math.Round(x)), int(math.Round(y)))
	imagedraw.Draw(c.img, img.Bounds().Add(at), img, image.Point{}, imagedraw.Over)
}

// pixelsIn returns the size of an image that is to fill r.
func pixelsIn(c vg.Canvas, r vg.Rectangle) (width, height int) {
	dpi := float64(vectorDPI)
	for {
		inner, ok := c.(draw.Canvas)
		if !ok {
			break
		}
		c = inner.Canvas
	}
	if raster, ok := c.(pixelCanvas); ok {
		dpi = raster.DPI()
	}
	pixels := func(v vg.Length) int { return int(max(1, min(5000, math.Round(v.Dots(dpi)+1e-4)))) }
	return pixels(r.Size().X), pixels(r.Size().Y)
}

// picture draws one frame in pixels.
func (g *page) picture(frame, dpi int) *image.RGBA {
	c := newPixelCanvas(g.size, dpi)
	g.draw(c, frame)
	return c.img
}

// rasterise draws every frame of the figure, in one palette.
func (f *Figure) rasterise() (frames []bitmap.Frame, dpi int) {
	g := f.measure()
	dpi = stillDPI
	if g.frames > 1 {
		dpi = compactDPI
	}
	task := progress.Start("Drawing")
	defer task.Done()
	// The colour bar puts nearly all of an animation's colours in each frame.
	var colours bitmap.Palette
	first := g.picture(0, dpi)
	colours.Count(first)
	frames = append(frames, bitmap.Frame{Image: colours.Reduce(first), Delay: 600 * time.Millisecond})
	for i := 1; i < g.frames; i++ {
		task.Set(float64(i) / float64(g.frames))
		frames = append(frames, bitmap.Frame{Image: colours.Reduce(g.picture(i, dpi)), Delay: 120 * time.Millisecond})
	}
	frames[len(frames)-1].Delay = 1200 * time.Millisecond
	return frames, dpi
}

// png returns the figure as a PNG file, and its resolution.
func (f *Figure) png() (data []byte, dpi int, err error) {
	frames, dpi := f.rasterise()
	data, err = bitmap.PNG(frames, float64(dpi))
	return data, dpi, err
}
