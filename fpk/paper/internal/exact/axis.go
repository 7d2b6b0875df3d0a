package exact

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
)

const (
	order       = 8        // the coefficients of a panel's polynomial
	widestPanel = 1.0 / 32 // away from the ends of the data's pieces
	firstPanel  = 1e-6     // at those ends
	panelGrowth = 0.35     // a panel's width over its distance from the nearest end
	buckets     = 2048
)

// An axis tabulates the solution in one dimension, at all heat times, on
// panels that shrink towards the points where it has thin layers.
type axis struct {
	heat   *heat
	panels []panel
	bucket [buckets + 1]int32 // the panel that holds i/buckets
}

// A panel holds, for each heat time, a polynomial in (x - centre) scale.
type panel struct {
	to, centre, scale float64
	polynomials       func() []float64 // their coefficients, one polynomial after another
}

// A polynomial lists its coefficients from the constant up.
type polynomial [order]float64

func (c *polynomial) at(z float64) float64 {
	z2 := z * z
	return (c[0] + z*c[1]) + z2*(c[2]+z*c[3]) + z2*z2*((c[4]+z*c[5])+z2*(c[6]+z*c[7]))
}

func (c *polynomial) setPowers(z float64) {
	z2 := z * z
	z3, z4 := z*z2, z2*z2
	c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7] = 1, z, z2, z3, z4, z*z4, z2*z4, z3*z4
}

func (c *polynomial) slope(z float64) float64 {
	z2 := z * z
	return (c[1] + 2*z*c[2]) + z2*(3*c[3]+4*z*c[4]) + z2*z2*((5*c[5]+6*z*c[6])+7*z2*c[7])
}

func newAxis(initial profile, force float64) *axis {
	a := &axis{heat: newHeat(initial, force)}
	ends := []float64{0, 1}
	for _, p := range initial {
		ends = append(ends, p.from, p.to)
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)
	var breaks []float64
	for i, to := range ends[1:] {
		from := ends[i]
		breaks = append(breaks, from, (from+to)/2, to)
		for d := firstPanel; d*(1+1e-2) < (to-from)/2; d += min(max(panelGrowth*d, firstPanel), widestPanel) {
			breaks = append(breaks, from+d, to-d)
		}
	}
	slices.Sort(breaks)
	breaks = slices.Compact(breaks)
	for i, to := range breaks[1:] {
		centre, half := (breaks[i]+to)/2, (to-breaks[i])/2
		a.panels = append(a.panels, panel{to, centre, 1 / half,
			sync.OnceValue(func() []float64 { return a.tabulate(centre, half) })})
	}
	for i, p := 0, int32(0); i <= buckets; i++ {
		for a.panels[p].to < float64(i)/buckets {
			p++
		}
		a.bucket[i] = p
	}
	return a
}

// locate returns the panel that holds x, and x in that panel's coordinate. A
// point outside [0, 1] is moved to the nearer end.
func (a *axis) locate(x float64) (int, float64) {
	if !(x > 0) {
		x = 0
	} else if x > 1 {
		x = 1
	}
	i := int(a.bucket[int(x*buckets)])
	for a.panels[i].to < x {
		i++
	}
	return i, (x - a.panels[i].centre) * a.panels[i].scale
}

func chebyshevPoint(i int) float64 { return math.Cos(math.Pi * (float64(i) + 0.5) / order) }

// fromValues takes values at the Chebyshev points to coefficients.
var fromValues = sync.OnceValue(func() *mat.Dense {
	m := mat.NewDense(order, order, nil)
	m.Apply(func(i, k int, _ float64) float64 { return math.Pow(chebyshevPoint(i), float64(k)) }, m)
	if err := m.Inverse(m); err != nil {
		panic(err)
	}
	return m
})

func (a *axis) tabulate(centre, half float64) []float64 {
	table := make([]float64, heatTimes*order)
	inverse := fromValues()
	for j := range heatTimes {
		// Fit the departure from the middle value, or the round-off of a large
		// constant would show in the slope on a narrow panel.
		s := heatTime(j)
		middle := a.heat.at(centre, s)
		for i := range order {
			v := a.heat.at(centre+half*chebyshevPoint(i), s) - middle
			for k := range order {
				table[j*order+k] += inverse.At(k, i) * v
			}
		}
		table[j*order] += middle
	}
	return table
}
