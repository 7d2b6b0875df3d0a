package plotting

import (
	"slices"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk/study"
)

func TestCurvesOfAGroupShareAColour(t *testing.T) {
	var chart study.Chart
	for _, group := range []string{"a", "", "b", "a", "", "b"} {
		chart.Curves = append(chart.Curves, study.Curve{Group: group})
	}
	var colours []int
	for _, c := range Chart(chart).panels[0].curves {
		colours = append(colours, c.number)
	}
	if want := []int{0, 1, 2, 0, 3, 2}; !slices.Equal(colours, want) {
		t.Errorf("got the colours %v, want %v", colours, want)
	}
}

func TestAHiddenCurveIsWider(t *testing.T) {
	x := []float64{1, 2, 4}
	curves := Chart(study.Chart{LogY: true, Curves: []study.Curve{
		{X: x, Y: []float64{1, 10, 100}}, {X: x, Y: []float64{1, 10, 50}}, {X: x, Y: []float64{1, 10, 101}},
		{X: x, Y: []float64{1, 10, 100}}, {X: x, Y: []float64{1, 10, 100}, Dashed: true},
	}}).panels[0].curves
	for i, layers := range []float64{2, 0, 1, 0, 0} {
		if got := float64(curves[i].extra); got != layers*extraWidth {
			t.Errorf("curve %d is wider by %v, want %v", i, got, layers*extraWidth)
		}
	}
}

func TestWidthsFollowLaterDashesAndAxes(t *testing.T) {
	pair := func() *Figure {
		x := []float64{1, 2}
		return Chart(study.Chart{Curves: []study.Curve{{X: x, Y: []float64{1, 1e-3}}, {X: x, Y: []float64{1, 1e-6}}}})
	}
	for name, c := range map[string]struct {
		figure *Figure
		wider  bool
	}{
		"both solid": {pair(), true}, "both dashed": {pair().Dashed(), true},
		"dashed": {pair().Dashed(1), false}, "reference": {pair().Reference(1), false}, "log": {pair().LogY(), false},
	} {
		if got := c.figure.panels[0].curves[0].extra > 0; got != c.wider {
			t.Errorf("%s: the lower curve is wider: %v, want %v", name, got, c.wider)
		}
	}
}

func TestAReferenceLeavesTheCurveUnderItVisible(t *testing.T) {
	curves := Chart(study.Chart{Curves: make([]study.Curve, 2)}).Reference(1).panels[0].curves
	under, over := curves[0].style(), curves[1].style()
	if under.Color != rgb(lineColours[0]) || over.Color != rgb(0) || over.Dashes == nil || over.Width >= under.Width {
		t.Errorf("got %+v on %+v", over, under)
	}
}

type foldedItem struct{}

func (foldedItem) String() string        { return "text" }
func (foldedItem) HTML() string          { return "<p>verdict</p>" + foldTag + "table</details>" }
func (foldedItem) Charts() []study.Chart { return []study.Chart{{Title: "picture"}} }

func TestAFoldedTableFollowsItsCharts(t *testing.T) {
	o := outputsOf(foldedItem{})
	if len(o) != 3 || o[0].HTML != "<p>verdict</p>" || o[1].PNG == nil || o[2].HTML != foldTag+"table</details>" {
		t.Fatalf("got %d outputs, the first with %q", len(o), o[0].HTML)
	}
	var text strings.Builder
	if err := printOutput(&text, o[2]); err != nil || text.Len() > 0 {
		t.Errorf("the fold printed %q, %v", &text, err)
	}
}

func TestAChartFromZeroHidesNothing(t *testing.T) {
	for _, first := range []float64{0.96, -1} {
		y := Chart(study.Chart{FromZero: true, Curves: []study.Curve{{X: []float64{1, 2}, Y: []float64{first, 1.07}}}}).Plot().Y
		if first > 0 && y.Min != 0 || y.Min > first || y.Max < 1.1 {
			t.Errorf("from %v to 1.07, the axis runs from %v to %v", first, y.Min, y.Max)
		}
	}
}
