package powersum

import (
	"math"
	"testing"
)

func TestClosedForms(t *testing.T) {
	f := Sum{{3, 0}, {1, 1}} // 3 + t
	v := Vector{f, {{2, 0.5}}}
	root := math.Sqrt(math.Pi)
	for name, c := range map[string]struct{ got, want float64 }{
		"value":          {f.At(4), 7},
		"half integral":  {f.Integral(0.5).At(4), 3*2*2/root + 4*8/(3*root)},
		"two halves":     {f.Integral(0.5).Integral(0.5).At(4), 12 + 8},
		"half Caputo":    {f.Caputo(0.5).At(4), 2 * 2 / root},
		"whole Caputo":   {f.Caputo(1).At(4), 1},
		"square":         {v.Square().At(4), 49 + 16},
		"whole integral": {v.Integral(1).Square().At(1), 3.5*3.5 + 16.0/9},
	} {
		if !(math.Abs(c.got-c.want) <= 1e-13*c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}
