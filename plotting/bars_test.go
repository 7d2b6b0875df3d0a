package plotting

import (
	"bytes"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/study"
)

func TestScatterAndBars(t *testing.T) {
	picture := func(c study.Curve) []byte {
		c.X, c.Y = []float64{1, 2, 3}, []float64{1, 3, 2}
		data, _, err := Chart(study.Chart{Curves: []study.Curve{c}}).YRange(-2, 6).png()
		return fpk.Must(data, err)
	}
	points := picture(study.Curve{Scatter: true})
	if bytes.Equal(points, picture(study.Curve{Markers: true})) {
		t.Error("a line joins scattered points")
	}
	if bytes.Equal(points, picture(study.Curve{Scatter: true, Bars: []float64{1}})) {
		t.Error("the bar is not drawn")
	}
	f := Chart(study.Chart{Curves: []study.Curve{{X: []float64{1, 2}, Y: []float64{1, 3}, Bars: []float64{2, 4, 100}}}})
	if y := f.Plot().Y; y.Min > -1 || y.Max < 7 || y.Max > 9 {
		t.Errorf("the axis runs from %v to %v", y.Min, y.Max)
	}
}
