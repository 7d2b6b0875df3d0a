package plotting

import (
	"math"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func TestPicturesOnAnIntervalAreCurves(t *testing.T) {
	square := func(x, _ float64) float64 { return x * x }
	m := mesh.Interval(-1, 2, 3)
	u, q := fieldOf(m, square), fieldOf(m, func(x, _ float64) float64 { return x * x / 2 }).Gradient()
	for i, f := range []*Figure{Field(u), Contours(u), Cut(-1, 7, 2, 9, u), Flux(q), Streamlines(q)} {
		p := f.panels[0]
		c := p.curves[0]
		if p.domain || p.colours != nil || p.plot.X.Min != -1 || p.plot.X.Max != 2 || len(c.x) < 200 {
			t.Fatalf("%v is no curve over the interval", f)
		}
		for k, x := range c.x {
			if want := math.Pow(x, float64(2-i/3)); !(math.Abs(c.y[k]-want) < 1e-12) {
				t.Fatalf("%v has %g at %g", f, c.y[k], x)
			}
		}
	}
	if c := Paths(m, []mesh.Point{{X: 1, Y: 5}, {X: 2}}).panels[0].curves[0]; !slices.Equal(c.x, []float64{0, 1}) || !slices.Equal(c.y, []float64{1, 2}) {
		t.Errorf("the path is %v, %v", c.x, c.y)
	}
}

func TestAnimationOnAnIntervalShowsOneFrameAtATime(t *testing.T) {
	m := mesh.Interval(0, 1, 2)
	p := profileFrames(m, []string{"a", "b", "c"}, func(i int) surface { return func(int, float64, float64) float64 { return float64(i) } })
	for frame := range 3 {
		g := single(p).measure()
		img, c := g.picture(frame, pageDPI), p.curves[0]
		inked := 0
		for y := range img.Bounds().Dy() {
			if r, _, b, _ := img.At(img.Bounds().Dx()*6/10, y).RGBA(); b > r+0x3000 {
				inked++
			}
		}
		for i, y := range c.y {
			if !math.IsNaN(y) && c.shown(i) != (y == float64(frame)) || inked == 0 || inked > 3 {
				t.Fatalf("frame %d shows %g: %v, and has %d blue pixels in a column", frame, y, c.shown(i), inked)
			}
		}
	}
}

func TestMeshShowsRegions(t *testing.T) {
	clay := func(x, _ float64) bool { return x < 0.5 }
	for _, m := range []*mesh.Mesh{mesh.UnitSquare(2), mesh.UnitSquare(54), mesh.Interval(0, 1, 2)} {
		f := Mesh(fpk.Must(m.WithRegion("clay", clay)))
		curves := f.panels[0].curves
		p, entry := pictureOf(f), curves[len(curves)-1]
		in, out := p.colourAt(0.3, 0.1), p.colourAt(0.8, 0.1)
		if entry.label != "clay" || int(in.R)+int(in.G)+int(in.B) > int(out.R)+int(out.G)+int(out.B)-30 || m.NumTriangles() < 100 && (in != entry.style().Color || out != white) {
			t.Errorf("%v has %v in the region and %v outside", m, in, out)
		}
	}
}
