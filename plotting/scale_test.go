package plotting

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"
)

func labelsOf(ticks []plot.Tick) (labels []string) {
	for _, t := range ticks {
		if t.Label != "" {
			labels = append(labels, t.Label)
		}
	}
	return labels
}

func TestTickLabels(t *testing.T) {
	for _, c := range []struct {
		lo, hi float64
		log    bool
		want   string
	}{
		{0, 1, false, "0 0.2 0.4 0.6 0.8 1.0"},
		{-1.1, 1.1, false, "−1.0 −0.5 0 0.5 1.0"},
		{0, 3e-6, false, "0 1×10^{−6} 2×10^{−6} 3×10^{−6}"},
		{1e-4, 0.2, true, "10^{−4} 10^{−3} 10^{−2} 10^{−1}"},
		{0.015, 0.3, true, "0.02 0.05 0.1 0.2"},
		{2.1, 2.9, true, "2.2 2.4 2.6 2.8"},
		{1e-16, 1, true, "10^{−15} 10^{−12} 10^{−9} 10^{−6} 10^{−3} 10^{0}"},
	} {
		if got := strings.Join(labelsOf(ticker{c.log, 6}.Ticks(c.lo, c.hi)), " "); got != c.want {
			t.Errorf("%g to %g: got %s, want %s", c.lo, c.hi, got, c.want)
		}
	}
}

// Any range gets at least two labels, and each label reads as its tick's value.
func TestTicksOfAnyRange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	read := strings.NewReplacer("−", "-", "×10^{", "e", "10^{", "1e", "}", "")
	for i := range 5000 {
		log, reach := i%2 == 0, []float64{3, 20, 280}[i%3]
		lo := math.Pow(10, reach*(2*random.Float64()-1))
		hi := lo * (1 + math.Pow(10, 20*random.Float64()-9))
		if i%4 == 1 {
			lo, hi = -hi, []float64{lo, -lo}[i%8/4]
		}
		most := 2 + i%7
		ticks := ticker{log, most}.Ticks(lo, hi)
		if n := len(labelsOf(ticks)); n < 2 || n > most+4 {
			t.Fatalf("%g to %g, log %v, most %d: labels %v", lo, hi, log, most, labelsOf(ticks))
		}
		for _, tick := range ticks {
			v, err := strconv.ParseFloat(read.Replace(tick.Label), 64)
			if tick.Label != "" && (err != nil || math.Abs(v-tick.Value) > 1e-13*math.Abs(v)) {
				t.Fatalf("%g to %g: %g is labelled %s", lo, hi, tick.Value, tick.Label)
			}
		}
	}
}

func TestColourMapsAreEvenInLightness(t *testing.T) {
	for name, data := range map[string]colourData{"viridis": {}, "pale": {pale: true}} {
		p := newPanel()
		data.values = interval{0, 1}
		p.colours = &data
		steps := p.colourScale().steps
		lightness := func(i int) float64 {
			linear := func(c uint8) float64 { return math.Pow((float64(c)/255+0.055)/1.055, 2.4) }
			return 116*math.Cbrt(0.2126*linear(steps[i].R)+0.7152*linear(steps[i].G)+0.0722*linear(steps[i].B)) - 16
		}
		first, last := lightness(0), lightness(len(steps)-1)
		for i := range steps {
			if want := first + (last-first)*float64(i)/float64(len(steps)-1); math.Abs(lightness(i)-want) > 2.5 || math.Abs(last-first) < 35 {
				t.Fatalf("%s: step %d has lightness %.1f, want %.1f", name, i, lightness(i), want)
			}
		}
	}
}
