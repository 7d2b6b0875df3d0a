package plotting

import (
	"bytes"
	"image/color"
	"image/gif"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/study"
)

var white = color.RGBA{255, 255, 255, 255}

func fieldOf(m *mesh.Mesh, f func(x, y float64) float64) fpk.Field {
	return must(fpk.Project(m, fpk.RT2, f))
}

func ell() *mesh.Mesh {
	return must(mesh.Polygon([]mesh.Point{{}, {X: 2}, {X: 2, Y: 1}, {X: 1, Y: 1}, {X: 1, Y: 2}, {Y: 2}}, 0.3))
}

func TestFieldPutsEachColourInItsPlace(t *testing.T) {
	p := pictureOf(Field(fieldOf(ell(), func(x, y float64) float64 { return x + 3*y })).ColorRange(0, 8))
	for _, at := range []mesh.Point{{X: 0.125, Y: 0.125}, {X: 1.75, Y: 0.25}, {X: 0.25, Y: 1.75}, {X: 1.75, Y: 0.75}} {
		if got, want := p.colourAt(at.X, at.Y), rgb(viridis[int(4*(at.X+3*at.Y))]); !alike(got, want) {
			t.Errorf("at %v: %v, want %v", at, got, want)
		}
	}
	if got := p.colourAt(1.5, 1.5); got != white {
		t.Errorf("outside the domain: %v", got)
	}
}

func TestTabulatedFieldIsTheField(t *testing.T) {
	m := ell()
	u := fieldOf(m, func(x, y float64) float64 { return math.Sin(9 * x * y) })
	quick := surfaceOf(u)
	for k := range m.NumTriangles() {
		if x, y := within(m.Corners(k), 0.21, 0.47); math.Abs(quick(k, x, y)-u.At(x, y)) > 1e-13 {
			t.Fatalf("at (%g, %g): %g, want %g", x, y, quick(k, x, y), u.At(x, y))
		}
	}
}

func TestFieldKeepsItsJumps(t *testing.T) {
	p := pictureOf(Field(must(fpk.PiecewiseConstant(mesh.UnitSquare(1), []float64{0, 1}))))
	a, b, low, high := p.colourAt(0.5, 0.495), p.colourAt(0.5, 0.505), rgb(viridis[0]), rgb(viridis[32])
	if !(alike(a, low) && alike(b, high) || alike(a, high) && alike(b, low)) {
		t.Errorf("either side of the diagonal: %v and %v", a, b)
	}
}

func TestSignedDataDivergesAboutZero(t *testing.T) {
	m := mesh.UnitSquare(8)
	p := pictureOf(Field(fieldOf(m, func(x, _ float64) float64 { return x - 0.3 })))
	if blue, grey, red := p.colourAt(0.02, 0.5), p.colourAt(0.3, 0.5), p.colourAt(0.98, 0.5); blue.B < blue.R+50 || !alike(grey, color.RGBA{221, 221, 221, 255}) || red.R < red.B+50 {
		t.Errorf("negative, zero and positive are %v, %v and %v", blue, grey, red)
	}
	disc := Field(must(fpk.Project(m, fpk.RT1, func(x, y float64) float64 { return max(0, math.Copysign(1, 0.3-math.Hypot(x-0.5, y-0.5))) })))
	if c := disc.panels[0].colours; c.signed || c.values.lo > -0.2 {
		t.Errorf("a projected indicator, with range %v, is taken as signed: %v", c.values, c.signed)
	}
}

func TestRowSharesAColourBar(t *testing.T) {
	level := func(v float64) *Figure {
		return Field(fieldOf(mesh.UnitSquare(1), func(x, _ float64) float64 { return v * x }))
	}
	if s := Row(level(5), level(1)).ColorRange(0, 2).measure().sheets; s[0].bar != nil || !s[1].bar.above || s[1].bar.below {
		t.Errorf("bars %v and %v", s[0].bar, s[1].bar)
	}
	if s := Row(level(5), level(1)).measure().sheets; s[0].bar == nil {
		t.Error("two scales share a bar")
	}
}

// onPlane undoes view.at.
func onPlane(v view, x, y float64) (float64, float64) {
	return v.x.Min + (x-float64(v.Min.X))/float64(v.Size().X)*(v.x.Max-v.x.Min), v.y.Min + (y-float64(v.Min.Y))/float64(v.Size().Y)*(v.y.Max-v.y.Min)
}

func TestContoursOfAParaboloidAreCircles(t *testing.T) {
	m := mesh.Rectangle(-1, -1, 1, 1, 5, 5)
	u := fieldOf(m, func(x, y float64) float64 { return x*x + y*y })
	v := Contours(u).measure().sheets[0].view()
	lines := levelLines(v, m, continuous(m, u.InTriangle, 2), colourScale{interval{0, 1}, make([]color.RGBA, 4)})
	if len(lines) != 3 {
		t.Fatalf("%d lines, want 3 circles", len(lines))
	}
	for _, line := range lines {
		for _, p := range line {
			x, y := onPlane(v, float64(p.X), float64(p.Y))
			if level := 4 * (x*x + y*y); math.Abs(level-math.Round(level)) > 2e-3 || line[0] != line[len(line)-1] {
				t.Fatalf("a line passes through level %g, or is open", level/4)
			}
		}
	}
}

func TestStreamlinesFollowTheFlux(t *testing.T) {
	m := mesh.Rectangle(-2, -1, 2, 1, 4, 4)
	q := must(fpk.Fortin(m, fpk.RT1, func(x, y float64) (float64, float64) { return -y, x }))
	v := Streamlines(q).measure().sheets[0].view()
	lines := flowOf(q).trace(v)
	if len(lines) < 15 {
		t.Errorf("only %d lines", len(lines))
	}
	for _, line := range lines {
		x0, y0 := onPlane(v, float64(line[0].X), float64(line[0].Y))
		for _, p := range line[1:] {
			x, y := onPlane(v, float64(p.X), float64(p.Y))
			if math.Abs(math.Hypot(x, y)-math.Hypot(x0, y0)) > 1e-5 || x0*y-y0*x <= 0 {
				t.Fatalf("a step from (%g, %g) to (%g, %g) is not anticlockwise round the origin", x0, y0, x, y)
			}
			x0, y0 = x, y
		}
	}
}

func TestCut(t *testing.T) {
	exact := func(x, y float64) float64 { return x*x - y }
	along := Cut(0, 0.5, 1, 0.5, fieldOf(mesh.UnitSquare(4), exact)).panels[0].curves[0] // on the edges
	for i, x := range along.x {
		if !(math.Abs(along.y[i]-exact(x, 0.5)) < 1e-12) || i > 0 && x < along.x[i-1]-1e-12 {
			t.Fatalf("at x = %g: %g", x, along.y[i])
		}
	}
	if along.x[0] != 0 || along.x[len(along.x)-1] != 1 {
		t.Errorf("the cut runs from %g to %g", along.x[0], along.x[len(along.x)-1])
	}
	across := Cut(0.5, 2, 2, 0.5, fieldOf(ell(), exact)).panels[0].curves[0] // leaves the domain and comes back
	gaps := 0
	for i, d := range across.x {
		x := 0.5 + d/math.Sqrt2
		if math.IsNaN(across.y[i]) {
			gaps++
		} else if math.Abs(across.y[i]-exact(x, 2.5-x)) > 1e-12 || x > 1+1e-9 && x < 1.5-1e-9 {
			t.Fatalf("at x = %g: %g", x, across.y[i])
		}
	}
	if gaps != 1 {
		t.Errorf("%d gaps, want 1", gaps)
	}
}

func TestAwkwardFields(t *testing.T) {
	m := mesh.UnitSquare(2)
	one := fieldOf(m, func(x, y float64) float64 { return 1 })
	ramp := fieldOf(m, func(x, y float64) float64 { return x - y })
	for name, u := range map[string]fpk.Field{
		"empty": {}, "zero": one.Scale(0), "constant": one, "negative": one.Scale(-3), "NaN": one.Scale(math.NaN()),
		"infinite": ramp.Scale(math.Inf(1)), "huge": ramp.Scale(1e305), "tiny": ramp.Scale(1e-310),
	} {
		q := fpk.Flux{}
		if u.Mesh() != nil {
			q = u.Gradient()
		}
		drawsCleanly(t, name, Row(Field(u), Contours(u), Flux(q), Streamlines(q), Cut(0, 0, 1, 0.3, u), Contours(u).ColorRange(1, 1).XRange(5, 6)).Size(70, 70))
	}
	drawsCleanly(t, "other", Row(Cut(0, 0, 0, 0, one), Cut(5, 5, 6, 6, one), Cut(math.NaN(), 0, 1, 1), Curves(), Curves(fpk.Series{}), Animate(nil), Field(ramp).ColorRange(math.Inf(1), -1)).Size(70, 70))
}

func decaying(m *mesh.Mesh) *fpk.Solution {
	problem := fpk.Problem{Alpha: 1, T: 0.1, Initial: func(x, y float64) float64 { return math.Sin(math.Pi*x) * math.Sin(math.Pi*y) }}
	return must(fpk.Solve(problem, fpk.Method{Mesh: m, Element: fpk.RT2, Time: fpk.ExactInTime()}))
}

func TestAnimationKeepsOneScale(t *testing.T) {
	sol := decaying(mesh.UnitSquare(8))
	halfLife := math.Ln2 / (2 * math.Pi * math.Pi)
	f := Animate(sol, 0, halfLife, 2*halfLife).Size(100, 100)
	frames, dpi := f.rasterise()
	for i, want := range []int{32, 16, 8} {
		if got := (picture{frames[i].Image, f.measure().sheets[0], float64(dpi)}).colourAt(0.5, 0.5); !alike(got, rgb(viridis[want])) {
			t.Errorf("frame %d has %v in the middle, want %v", i, got, rgb(viridis[want]))
		}
	}
	path := filepath.Join(t.TempDir(), "a")
	if err := f.Save(path + ".gif"); err != nil || len(must(gif.DecodeAll(bytes.NewReader(must(os.ReadFile(path+".gif"))))).Image) != 3 {
		t.Errorf("the GIF does not have three frames: %v", err)
	}
	if err := f.Save(path + ".pdf"); err == nil {
		t.Error("a PDF took an animation")
	}
	if n := Animate(sol).frames(); n != 31 {
		t.Errorf("%d frames by default", n)
	}
	if late := Animate(sol, 7); late.panels[0].note == "" || late.frames() != 1 {
		t.Error("a time past the end is drawn")
	}
}

func fineField() fpk.Field {
	m := mesh.UnitSquare(500)
	values := make([]float64, m.NumTriangles())
	for t := range values {
		p := m.Corners(t)[0]
		values[t] = math.Sin(5*p.X) * math.Cos(4*p.Y)
	}
	return must(fpk.PiecewiseConstant(m, values))
}

func TestHalfAMillionTrianglesStaySmall(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a large mesh")
	}
	f := Field(fineField())
	for name, write := range map[string]func(io.Writer) error{"PNG": f.writePNG, "SVG": f.writeSVG, "PDF": f.writePDF} {
		var file bytes.Buffer
		if err := write(&file); err != nil || file.Len() > 300e3 {
			t.Errorf("%s: %d bytes, error %v", name, file.Len(), err)
		}
		t.Logf("%s: %d kB", name, file.Len()/1000)
	}
}

func BenchmarkHalfAMillionTriangles(b *testing.B) {
	u := fineField()
	for b.Loop() {
		if err := Field(u).writePNG(io.Discard); err != nil {
			b.Fatal(err)
		}
	}
}

type check struct{ words }

func (check) HTML() string          { return "<i>held</i>" }
func (check) Charts() []study.Chart { return []study.Chart{{Title: "a"}, {Title: "b"}, {Title: "c"}} }

func TestWhatShowSends(t *testing.T) {
	sol := fpk.Must(fpk.Solve(fpk.Problem{Alpha: 1, T: 1, Initial: math.Hypot}, fpk.Method{Mesh: ell(), Element: fpk.RT2, Time: fpk.BackwardEuler(3)}))
	o := outputsOf(sol)[0]
	if n := len(sol.Warnings()); n == 0 || strings.Count(o.HTML, "fpk-warning") != n || strings.Count(o.HTML, "more steps") != 1 || strings.Count(o.HTML, "estimated error of u at T") != 1 || !strings.Contains(o.HTML, "RT2") {
		t.Errorf("a solution with %d warnings shows as %s", n, o.HTML)
	}
	if got := summaryHTML("<script>", []string{"<b>"}); strings.Contains(got, "<script>") || !strings.Contains(got, "&lt;b&gt;") {
		t.Errorf("text became markup: %s", got)
	}
	if o := outputsOf(check{"held"}); len(o) != 3 || o[0].HTML != "<i>held</i>" || o[1].Text != "Figure: a | b" || o[2].PNG == nil {
		t.Errorf("a check shows as %d outputs", len(o))
	}
	if o := outputsOf(words("<b>$x$")); o[0].HTML != "" || o[0].Text != "<b>$x$" {
		t.Errorf("text shows as %v", o)
	}
	for _, o := range append(outputsOf(nil), outputsOf((*fpk.Solution)(nil))...) {
		if !strings.Contains(o.Text, "nil") {
			t.Errorf("nil shows as %v", o)
		}
	}
}

// Under the race detector this also shows that no panel is drawn twice at once.
func TestFiguresShownTogetherLookAsTheyDoAlone(t *testing.T) {
	a, b := Function(0, 3, math.Sin).Size(40, 40), Function(0, 3, math.Cos).Size(40, 40)
	for _, figures := range [][2]*Figure{{a, b}, {a, Row(b, a)}} {
		for i, o := range drawAll([]block{{figure: figures[0]}, {figure: figures[1]}}) {
			if o.PNG == nil || !bytes.Equal(o.PNG, outputsOf(figures[i])[0].PNG) {
				t.Errorf("figure %d differs", i)
			}
		}
	}
}

func TestShowOutsideANotebookSavesAFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
	var said strings.Builder
	o := outputsOf(Function(0, 1, math.Sin).Title("100%s"))[0]
	if err := printOutput(&said, o); err != nil {
		t.Fatal(err)
	}
	files := must(filepath.Glob(filepath.Join(folder, "*.png")))
	if len(files) != 1 || !strings.Contains(said.String(), files[0]) || !strings.Contains(said.String(), "100%s") || !bytes.Equal(must(os.ReadFile(files[0])), o.PNG) {
		t.Errorf("said %q and wrote %v", said.String(), files)
	}
}
