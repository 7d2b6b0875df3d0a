package plotting

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/study"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// picture is a figure as a user gets it, with a way to find its data.
type picture struct {
	image.Image
	sheet *sheet
	dpi   float64
}

func pictureOf(f *Figure) picture {
	data, dpi, err := f.png()
	return picture{must(png.Decode(bytes.NewReader(must(data, err)))), f.measure().sheets[0], float64(dpi)}
}

func (s *sheet) view() view {
	return view{Canvas: draw.Canvas{Rectangle: s.box}, x: &s.axes.X, y: &s.axes.Y}
}

func (p picture) colourAt(x, y float64) color.RGBA {
	at := p.sheet.view().at(x, y)
	return color.RGBAModel.Convert(p.At(int(at.X.Dots(p.dpi)), p.Bounds().Dy()-1-int(at.Y.Dots(p.dpi)))).(color.RGBA)
}

func alike(a, b color.RGBA) bool {
	return math.Abs(float64(a.R)-float64(b.R))+math.Abs(float64(a.G)-float64(b.G))+math.Abs(float64(a.B)-float64(b.B)) < 16
}

func line(x, y []float64) *Figure {
	return Chart(study.Chart{Curves: []study.Curve{{Label: "line", X: x, Y: y}}, Slopes: []float64{0, 2, 1e9, math.NaN()}})
}

// drawsCleanly checks that a figure renders, and that no stray number reaches a file.
func drawsCleanly(t *testing.T, name string, f *Figure) {
	t.Helper()
	if size := pictureOf(f).Bounds().Size(); size.X < 100 || size.Y < 100 || size.X > 4000 || size.Y > 4000 {
		t.Errorf("%s: the picture is %v", name, size)
	}
	var svg bytes.Buffer
	if err := f.writeSVG(&svg); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	for line := range strings.Lines(svg.String()) {
		if !strings.HasPrefix(line, "<image") && (strings.Contains(line, "NaN") || strings.Contains(line, "Inf")) {
			t.Fatalf("%s: the SVG has %.200s", name, line)
		}
	}
}

func TestAwkwardCurves(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, values := range map[string][]float64{
		"nil": nil, "one": {3}, "zero": {0, 0, 0}, "constant": {2, 2, 2}, "NaN": {nan, nan, nan}, "some NaN": {1, nan, 3},
		"infinite": {-inf, 1, inf}, "negative": {-1, -2, -3}, "huge": {-1e308, 1e300, 1e308}, "wide": {1e-300, -1e300, 1e300},
		"tiny": {5e-324, 1e-310, 1e-299}, "round-off": {1, 1 + 1e-15, 1 - 1e-15},
	} {
		ramp := []float64{1, 2, 3}
		drawsCleanly(t, name, Row(line(ramp, values).Markers(), line(ramp, values).LogX().LogY(), line(values, values).LogX().LogY(), line(values, ramp).Dashed()).Size(90, 70))
	}
	for name, f := range map[string]*Figure{
		"nil figure": (*Figure)(nil).Title("a").LogX(), "zero figure": new(Figure).Title("a"), "empty row": Row(), "row of nil": Row(nil, Row(nil)),
		"nil mesh": Mesh(nil), "zero mesh": Mesh(new(mesh.Mesh)), "no paths": Paths(nil), "odd paths": Paths(nil, nil, []mesh.Point{{X: nan}}, []mesh.Point{{X: 1, Y: 1}}),
		"nil function": Function(0, 1, nil), "bad ends": Function(nan, inf, math.Sin), "equal ends": Function(1, 1, math.Sin), "pole": Function(0, 1, math.Log).LogX(),
		"bad ranges": Function(0, 1, math.Exp).XRange(inf, nan).YRange(5, 5).LogY().Size(-1, inf), "reversed range": Function(0, 1, math.Exp).YRange(2, -1).LogY(),
		"long labels": Function(0, 1, math.Sin).Title(strings.Repeat("word ", 5000)).YLabel(strings.Repeat("^{", 3000)).Legend(strings.Repeat("x", 5000)),
		"sliver":      Mesh(mesh.Rectangle(0, 0, 1, 1e-4, 4, 1)), "micrometre": Mesh(mesh.Rectangle(0, 0, 1e-6, 1e-6, 1, 1)).LogX(),
	} {
		drawsCleanly(t, name, f)
	}
}

func TestBlankFiguresSayWhy(t *testing.T) {
	for want, f := range map[string]*Figure{
		"no data": Row(), "no finite values": line([]float64{1}, []float64{math.NaN()}), "logarithmic": line([]float64{1}, []float64{0}).LogY(),
		"at most 60": Row(make([]*Figure, 1000)...), "2 values of x but 1 of y": line([]float64{1, 2}, []float64{1}),
	} {
		if s := f.measure().sheets[0]; !strings.Contains(s.emptyNote(s.view()), want) {
			t.Errorf("the note is %q, want %q", s.emptyNote(s.view()), want)
		}
	}
}

func TestCurvesPassThroughTheirPoints(t *testing.T) {
	p := pictureOf(Function(0.01, 100, math.Sqrt).LogX().LogY())
	for _, x := range []float64{0.02, 0.7, 50} {
		if on, off := p.colourAt(x, math.Sqrt(x)), p.colourAt(x, 1.2*math.Sqrt(x)); !alike(on, rgb(lineColours[0])) || off.R < 200 {
			t.Errorf("at x = %g: %v on the curve and %v beside it", x, on, off)
		}
	}
}

func TestOneSpikeInAMillionPointsSurvives(t *testing.T) {
	x, y := make([]float64, 1e6), make([]float64, 1e6)
	for i := range x {
		x[i], y[i] = float64(i), 0.01*math.Sin(float64(i))
	}
	y[333333] = 1
	if got := pictureOf(line(x, y)).colourAt(333333, 0.7); !alike(got, rgb(lineColours[0])) {
		t.Errorf("the spike has colour %v", got)
	}
}

func TestLegendAndSlopesKeepClearOfCurves(t *testing.T) {
	h := []float64{0.5, 0.25, 0.125, 0.0625}
	chart := study.Chart{LogX: true, LogY: true, Slopes: []float64{1, 3, -2}}
	for _, order := range chart.Slopes {
		c := study.Curve{Label: "a curve", X: h}
		for _, x := range h {
			c.Y = append(c.Y, math.Pow(x, order))
		}
		chart.Curves = append(chart.Curves, c)
	}
	s := Chart(chart).measure().sheets[0]
	s.box = s.box.Add(s.box.Min.Scale(-1)) // where the notes were placed
	v := s.view()
	boxes := []vg.Rectangle{{Min: s.notes.legendAt, Max: s.notes.legendAt.Add(s.notes.legend.size)}}
	for i, triangle := range s.notes.triangles {
		d := triangle.to.Sub(triangle.from)
		got := float64(d.Y/v.Size().Y) * math.Log(v.y.Max/v.y.Min) / (float64(d.X/v.Size().X) * math.Log(v.x.Max/v.x.Min))
		if math.Abs(got-chart.Slopes[i]) > 1e-9 {
			t.Errorf("the triangle %q has slope %g", triangle.label, got)
		}
		boxes = append(boxes, triangle.labelBox)
	}
	if len(boxes) != 4 || s.notes.outside {
		t.Fatalf("%d boxes; legend outside: %v", len(boxes), s.notes.outside)
	}
	for _, box := range boxes {
		for x := 0.0625; x < 0.5; x *= 1.002 {
			for _, order := range chart.Slopes {
				if (view{Canvas: draw.Canvas{Rectangle: box}}).holds(v.at(x, math.Pow(x, order))) {
					t.Fatalf("%v hides the curve of order %g", box, order)
				}
			}
		}
	}
	if !Function(0, 100, math.Sin).Legend("fills the box").measure().sheets[0].notes.outside {
		t.Error("the legend hides a curve that fills the box")
	}
}

func TestDomainsKeepTheirProportions(t *testing.T) {
	for _, ratio := range []float64{0.2, 1, 3, 10} {
		m := mesh.Rectangle(0, 0, ratio, 1, 2, 2)
		for _, f := range []*Figure{Mesh(m), Row(Mesh(m), Mesh(m), Mesh(m)), Mesh(m).Size(300, 100)} {
			if size := f.measure().sheets[0].box.Size(); math.Abs(float64(size.X/size.Y)/ratio-1) > 0.015 {
				t.Errorf("a domain of proportion %g is drawn %v", ratio, size)
			}
		}
	}
	if s := Mesh(mesh.Rectangle(0, 0, 1000, 1, 1000, 1)).measure().sheets[0]; !strings.Contains(s.xLabel[0], "not to scale") {
		t.Errorf("a stretched domain is labelled %q", s.xLabel)
	}
}

func TestPlotGivesAccessToGonum(t *testing.T) {
	f := Function(0, 1, math.Sin)
	dot := must(plotter.NewScatter(plotter.XYs{{X: 2, Y: 0.5}}))
	dot.GlyphStyle = draw.GlyphStyle{Color: rgb(0xff0000), Radius: 6, Shape: draw.CircleGlyph{}}
	f.Plot().Add(dot, must(plotter.NewLabels(plotter.XYLabels{XYs: plotter.XYs{{X: 0.5, Y: 0.2}}, Labels: []string{"α"}})))
	f.Plot().Legend.Add("τ^{2}", dot)
	if p := pictureOf(f); !alike(p.colourAt(1.99, 0.5), rgb(0xff0000)) || !alike(p.colourAt(0.5, math.Sin(0.5)), rgb(lineColours[0])) {
		t.Errorf("the added dot is %v, and the curve %v", p.colourAt(1.99, 0.5), p.colourAt(0.5, math.Sin(0.5)))
	}
	if err := errors.Join(f.writePDF(io.Discard), f.Plot().Save(300, 200, filepath.Join(t.TempDir(), "own.png"))); err != nil {
		t.Error(err)
	}
}

func TestSave(t *testing.T) {
	const title = `<script>alert("α")</script> $h^2$ 100% %s \ (`
	folder := t.TempDir()
	figure := func() *Figure {
		return Row(Mesh(mesh.UnitSquare(70)), Function(0, 1, math.Sin).Legend(title)).Title(title)
	}
	for name, start := range map[string]string{"a.png": "\x89PNG", "a.SVG": "<?xml", "a.pdf": "%PDF", "a.gif": "GIF8"} {
		path := filepath.Join(folder, name)
		if err := errors.Join(figure().Save(path), figure().Save(path)); err != nil {
			t.Errorf("saving the same figure twice: %v", err)
		}
		first := must(os.ReadFile(path))
		if !bytes.HasPrefix(first, []byte(start)) || bytes.Contains(first, []byte("<script")) {
			t.Errorf("%s starts %q, or holds the title as markup", name, first[:8])
		}
		if start == "<?xml" {
			if err := xml.Unmarshal(first, new(struct{})); err != nil {
				t.Errorf("the SVG is not well formed: %v", err)
			}
		}
		other := Function(0, 1, math.Cos)
		if err := other.Save(path); err == nil || !bytes.Equal(first, must(os.ReadFile(path))) {
			t.Errorf("%s was replaced unasked", name)
		}
		if err := other.Save(path, export.Overwrite); err != nil || bytes.Equal(first, must(os.ReadFile(path))) {
			t.Errorf("%s was not replaced: %v", name, err)
		}
	}
	if err := figure().Save(filepath.Join(folder, "a.jpg")); err == nil || !strings.Contains(err.Error(), ".png, .svg, .pdf") {
		t.Errorf("an unknown format gives %v", err)
	}
}
