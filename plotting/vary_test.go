package plotting

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"image"
	imagedraw "image/draw"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// varied is the output of a Vary in a notebook, read as vary.js reads it.
type varied struct {
	*sweep
	deck
	html, still string // all of it, and what is left without scripts
}

func inNotebook[T any](p Parameter[T], view func(T)) varied {
	v := varied{sweep: &sweep{every: true}}
	v.html = v.run(p.axis, func(i int) { view(p.values[i]) })[0].HTML
	var scripts string
	v.still, scripts, _ = strings.Cut(v.html, `<script type="application/json">`)
	data, _, _ := strings.Cut(scripts, "</script>")
	if err := json.Unmarshal([]byte(data), &v.deck); err != nil {
		panic(err)
	}
	_, page, _ := strings.Cut(v.still, `<div class="fpk-position"><div>`)
	for i, part := range strings.Split(strings.TrimSuffix(page, "</div></div>"), "</div><div>") {
		if i < len(v.Positions[v.Start]) {
			v.Blocks[v.Positions[v.Start][i]].HTML = part
		}
	}
	return v
}

// text returns the words of a position, with a bar between blocks.
func (v varied) text(position int) string {
	var parts []string
	for _, b := range v.Positions[position] {
		parts = append(parts, html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(v.Blocks[b].HTML, "")))
	}
	return strings.Join(parts, "|")
}

// picture puts together the first block of a position.
func (v varied) picture(position int) *image.RGBA {
	c := v.Blocks[v.Positions[position][0]]
	var files [][]byte
	for _, layer := range c.Layers {
		files = append(files, v.Layers[layer])
	}
	if m := regexp.MustCompile(`base64,([^"]*)`).FindStringSubmatch(c.HTML); m != nil {
		files = append(files, fpk.Must(base64.StdEncoding.DecodeString(m[1])))
	}
	var sum *image.RGBA
	for _, file := range files {
		layer := fpk.Must(png.Decode(bytes.NewReader(file)))
		if sum == nil {
			sum = image.NewRGBA(layer.Bounds())
		}
		imagedraw.Draw(sum, sum.Rect, layer, image.Point{}, imagedraw.Over)
	}
	return sum
}

func (v varied) figures() (all []*Figure) {
	v.eachFigure(func(f *Figure, _ slot, _, _ int) { all = append(all, f) })
	return all
}

// unlike counts the pixels that differ by more than a palette explains.
func unlike(a, b *image.RGBA) (n int) {
	if a.Rect != b.Rect {
		return math.MaxInt
	}
	for i := range a.Pix {
		if d := int(a.Pix[i]) - int(b.Pix[i]); d > 48 || d < -48 {
			n++
		}
	}
	return n
}

func panicOf(f func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	f()
	return ""
}

func TestVaryKeepsWhatEachPositionShowsAndPrints(t *testing.T) {
	var calls []string
	stdout := os.Stdout
	v := inNotebook(Choice("element", fpk.RT0, fpk.RT1, fpk.RT2).Start(fpk.RT1), func(e fpk.Element) {
		calls = append(calls, e.String())
		fmt.Print("before ", e)
		Vary(Slider("n", 4, 8).Start(8), func(n int) {
			calls = append(calls, fmt.Sprint(n))
			Show(words("same"), words(fmt.Sprint(e, " ", n)))
			fmt.Println("printed", n)
		})
		Show(words("after"))
	})
	if got := strings.Join(calls, " "); got != "RT0 4 8 RT1 4 8 RT2 4 8" || os.Stdout != stdout || collector.Load() != nil {
		t.Errorf("the calls were %s", got)
	}
	for i := range 6 {
		if want := fmt.Sprintf("before RT%d|same|RT%[1]d %d|printed %[2]d|after", i/2, 4+4*(i%2)); v.text(i) != want {
			t.Errorf("position %d shows %q, want %q", i, v.text(i), want)
		}
	}
	if !strings.Contains(v.still, "element = RT1, n = 8") || !strings.Contains(v.still, "RT1 8") || strings.Contains(v.still, "RT0") || strings.Contains(v.still, "<input") {
		t.Errorf("without scripts it is\n%s", v.still)
	}
	if n := strings.Count(v.html, "same"); n != 1 {
		t.Errorf("a block that all positions have is stored %d times", n)
	}
}

// The figure is changed after it is shown, and its function reads a variable that changes.
func TestEachPositionHasItsOwnPicture(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	m := mesh.UnitSquare(3)
	ground := Field(fpk.Must(fpk.Project(m, fpk.RT1, math.Hypot)))
	var k float64
	figure := func() *Figure {
		u := fpk.Must(fpk.Project(m, fpk.RT1, func(x, y float64) float64 { return math.Sin(k*x) * y }))
		return Row(ground.Title(fmt.Sprintf("%.1f", k)), Contours(u).ColorRange(-1, 1), Function(0, 1, func(x float64) float64 { return math.Sin(k * x) }).YRange(-1, 1)).Size(60, 60)
	}
	var values []float64
	for range 6 {
		values = append(values, 1+8*random.Float64())
	}
	v := inNotebook(Slider("k", values...).Start(values[2]), func(value float64) {
		k = value
		Show(figure())
	})
	for i := range values {
		k = values[i]
		want := figure().snapshot().measure().picture(0, compactDPI)
		if n, other := unlike(v.picture(i), want), unlike(v.picture((i+1)%6), want); n > 0 || other < 100 {
			t.Errorf("position %d differs from its figure in %d values, and the next in %d", i, n, other)
		}
	}
	if len(v.Layers) != 6 { // one ground, and all but the start
		t.Errorf("the deck has %d layers", len(v.Layers))
	}

	v = inNotebook(Slider("k", 1.0, 2), func(value float64) {
		k = value
		f := Function(0, 1, math.Sqrt).Size(60, 60)
		f.Plot().Add(plotter.NewFunction(func(x float64) float64 { return x / k }))
		Show(f)
	})
	if unlike(v.picture(0), v.picture(1)) < 100 {
		t.Error("a plotter was drawn after its variable had changed")
	}
}

func TestPositionsShareScales(t *testing.T) {
	m := mesh.UnitSquare(1)
	show := func(a, b float64) {
		line := func(x float64) float64 { return a * b * x }
		u := fpk.Must(fpk.Project(m, fpk.RT1, func(x, _ float64) float64 { return line(x) }))
		Show(Row(Field(u), Function(0, b, line).Legend("line"), Function(0, 1, line).YRange(-a, math.NaN())).Size(80, 80))
	}
	near := func(got, want float64) bool { return math.Abs(got-want) <= 0.07*math.Abs(want) }
	for _, rescale := range []bool{false, true} {
		inner := Slider("b", 1.0, 10)
		if rescale {
			inner = inner.Rescale()
		}
		v := inNotebook(Slider("a", 0, 1e-3, 2e-3), func(a float64) { Vary(inner, func(b float64) { show(a, b) }) })
		for i, f := range v.figures() {
			a, b := float64(i/2)*1e-3, 10.0
			if rescale && i%2 == 0 {
				b = 1
			}
			field, curve, limited := f.panels[0], f.panels[1], f.panels[2]
			if !near(field.colourScale().hi, 2e-3*b) || curve.plot.X.Max != b || !near(curve.plot.Y.Max, 2e-3*b*b) || limited.plot.Y.Min != -a || !near(limited.plot.Y.Max, 2e-3*b) {
				t.Errorf("rescale %v, position %d: colours to %g, axes to %g and %g, and from %g to %g", rescale, i,
					field.colourScale().hi, curve.plot.X.Max, curve.plot.Y.Max, limited.plot.Y.Min, limited.plot.Y.Max)
			}
			if got, want := f.measure().sheets[2].box, v.figures()[0].measure().sheets[2].box; got != want {
				t.Errorf("the last box moves from %v to %v", want, got)
			}
			if got, want := f.measure().sheets[1].notes.legendPlace, v.figures()[i%2].measure().sheets[1].notes.legendPlace; got != want {
				t.Errorf("the legend moves from %v to %v", want, got)
			}
		}
	}
	v := inNotebook(Choice("quantity", "small", "large"), func(name string) {
		Show(Function(0, 1, func(x float64) float64 { return map[string]float64{"small": 1, "large": 100}[name] * x }).YLabel(name).Size(40, 40))
	})
	if top := v.figures()[0].panels[0].plot.Y.Max; top > 2 {
		t.Errorf("different quantities share an axis, to %g", top)
	}
}

func TestWarningsAndFailuresStayWithTheirPositions(t *testing.T) {
	problem := fpk.Problem{Alpha: 1, T: 0.01, Initial: func(x, y float64) float64 { return math.Sin(math.Pi*x) * math.Sin(math.Pi*y) }}
	v := inNotebook(Slider("cells", 1, 12, -1), func(n int) {
		problem.Alpha = min(1, float64(n))
		sol := fpk.Must(fpk.Solve(problem, fpk.Method{Mesh: mesh.UnitSquare(max(n, 1)), Time: fpk.ExactInTime()}))
		Vary(Slider("t", 0.01, 5), func(t float64) { Show(Field(fpk.Must(sol.At(t)).U).Size(40, 40)) })
	})
	for i, want := range []string{`^\|Warning: u at t = 0.01 `, `^Error: .*5`, `^$`, `^Error: .*5`, `^Error: .*Alpha`, `^Error: .*Alpha`} {
		if !regexp.MustCompile(want).MatchString(v.text(i)) {
			t.Errorf("position %d shows %q, want %s", i, v.text(i), want)
		}
	}
	if !strings.Contains(v.still, "4 of the 6 positions failed, and each shows why: cells = 1, t = 5; cells = 12, t = 5; cells = -1, t = 0.01;") {
		t.Errorf("no notice of the failures in\n%.600s", v.still)
	}
}

func TestVaryRefuses(t *testing.T) {
	two, nothing := Slider("a", 1, 2), func(int) {}
	calls := 0
	for want, f := range map[string]func(){
		`"a" has no values`:                      func() { Slider[int]("a") },
		`"" has no values`:                       func() { Vary(Parameter[int]{}, nothing) },
		"cannot start at 3: its values are 1, 2": func() { two.Start(3) },
		"2 values but 1 names":                   func() { two.Named("one") },
		"needs a function":                       func() { Vary(two, nil) },
		`"n" has 201 positions`:                  func() { Vary(Slider("n", make([]int, 201)...), func(int) { calls++ }) },
		`2 values of "a" and 101 of "n" make 202 positions, and Vary computes at most 200`: func() {
			Vary2(two, Slider("n", make([]int, 101)...), func(_, _ int) { calls++ })
		},
		"shows nothing":        func() { inNotebook(two, nothing) },
		"at most two controls": func() { inNotebook(two, func(int) { Vary2(two, two, func(_, _ int) { calls++ }) }) },
		"would be a third":     func() { inNotebook(two, func(int) { Vary(two, nothing); Vary(two, nothing) }) },
		"keep it the same":     func() { inNotebook(two, func(n int) { Vary(Slider("b", n), nothing) }) },
		"inside Vary":          func() { inNotebook(two, func(int) { Explore(func(*Controls) { calls++ }) }) },
		"always wrong 1":       func() { inNotebook(two, func(n int) { panic(fmt.Sprint("always wrong ", n)) }) },
		"the limit is 10 MB":   func() { inNotebook(two, func(n int) { fmt.Print(n, strings.Repeat("x", 5e6)) }) },
		"the limit is 0.001 MB": func() {
			s := &sweep{every: true, axes: []axis{two.axis}, task: &progress.Task{}}
			s.each(two.axis, &s.outer, func(int) { Show(Function(0, 1, math.Sin).Size(40, 40)) })
			s.drawFigures(nil, 1000)
		},
	} {
		if got := panicOf(f); !strings.Contains(got, want) || calls > 0 || collector.Load() != nil {
			t.Errorf("got %.300q after %d calls, want %q", got, calls, want)
		}
	}
}

func TestVaryKeepsTextAsText(t *testing.T) {
	const text = `</script><b a="'">$x$ & <!--`
	for _, p := range []Parameter[string]{Slider(text, text, "b "+text), Choice(text, text, "b "+text)} {
		v := inNotebook(p, func(s string) {
			fmt.Println(s)
			Show(Function(0, 1, math.Sin).Title(s).Size(40, 40))
			if s != text {
				panic(s)
			}
		})
		all := v.html + v.Controls
		for _, c := range v.Blocks {
			all += c.HTML
		}
		if strings.Contains(all, "<b a=") || strings.Contains(all, "<!--") || strings.Count(all, "</script>") != 2 || !strings.HasPrefix(v.text(1), "b "+text) {
			t.Errorf("the text became markup in\n%.3000s", all)
		}
	}
}

func TestVaryOutsideANotebookComputesOnlyItsStart(t *testing.T) {
	var page collection
	page.gather(func() {
		Vary2(Slider("α", 0.1, 3*math.Nextafter(0.1, 1)).Start(0.3), Choice("n", 1, 2).Named("few", "many").Start(2), func(a float64, n int) { fmt.Printf("%.1f %d", a, n) })
	})
	if b := page.blocks; len(b) != 2 || b[0].Text != "0.3 2" || !strings.HasPrefix(b[1].Text, "α = 0.3, n = many.") {
		t.Errorf("it showed %v", b)
	}
}

func TestNamesTellValuesApart(t *testing.T) {
	for want, values := range map[string][]float64{
		"0.3333 1e-05 12345": {1. / 3, 1e-5, 12345}, "0.9999 0.99999 1": {0.9999, 0.99999, 1}, "2 2 NaN NaN": {2, 2, math.NaN(), math.NaN()},
	} {
		if got := namesOf(values); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}
