package clock

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// Continuum is a discontinuous Galerkin method of high degree, on spans that
// shrink geometrically toward 0. Unlike a contour integral it needs no knowledge of
// the spectrum, and takes any signal. Inside it, time runs from 0 to 1.
//
// It takes φ(z) as slope·z + Σ weight·z/(z + y), to round-off over the run. With the
// rates x = y + Decay, that makes
//
//	ψ(s) = constant + slope·s + Σ pull·s/(s + x),   ψ(s)/(s + Decay) = slope + Σ weight/(s + x),
//
// so that the past of any function is held by its average under each exp(-x t).
type Continuum struct {
	*tables
	Earliest float64 // the time from which the solution is right
}

// tables is the part of a Continuum that depends on the symbol and the end alone.
type tables struct {
	Symbol Symbol
	End    float64

	constant, slope       float64
	rates, weights, pulls []float64
	lattice               int // the number of rates, from the first, that are on it
	levels                [MaxLevel + 1]func() *Local
}

// Window is the usual earliest time, as a fraction of T, for which a run is right.
const Window = 1.0 / 1024

// recentTables serve the next runs too if they can, as in a study or an estimate.
var recentTables struct {
	sync.Mutex
	all []*tables // the latest first
}

// NewContinuum returns the method for a run up to end.
func NewContinuum(symbol Symbol, end, earliest float64) *Continuum {
	const kept = 8 // of a few megabytes each
	r := &recentTables
	r.Lock()
	defer r.Unlock()
	i := slices.IndexFunc(r.all, func(t *tables) bool {
		return t.End == end && t.Symbol.Cutoff == symbol.Cutoff && t.Symbol.Decay == symbol.Decay && slices.Equal(t.Symbol.Powers, symbol.Powers)
	})
	if i < 0 {
		r.all = append(r.all[:min(len(r.all), kept-1)], newTables(symbol, end))
		i = len(r.all) - 1
	}
	t := r.all[i]
	r.all = slices.Insert(slices.Delete(r.all, i, i+1), 0, t)
	return &Continuum{t, earliest}
}

// Before the cutoff and the decay shift them, the rates are powers of 2^(1/perOctave).
// All above 2^fastest act as a derivative does on the shortest span that matters.
const perOctave, fastest = 3, 80

// onLattice holds the moments of those powers, from 2^-MaxLevel up.
var onLattice = sync.OnceValue(func() (table [][products]float64) {
	for k := -perOctave * MaxLevel; k <= perOctave*fastest; k++ {
		table = append(table, moments(math.Exp2(float64(k)/perOctave)))
	}
	return table
})

func newTables(symbol Symbol, end float64) *tables {
	const spacing = math.Ln2 / perOctave
	scaled := symbol.in(end)
	c := &tables{Symbol: symbol, End: end, slope: scaled.Classical()}
	modes := spectrum{
		top: (1 << fastest) * max(1, (scaled.Cutoff+scaled.Decay)/0x1p30), spacing: spacing, duration: 1, knee: scaled.Cutoff,
		density: func(order, x float64) float64 { return math.Pow(x, order) / (x + scaled.Cutoff) },
	}
	for _, p := range scaled.fractional() {
		c.slope += modes.weight(p, modes.top) / modes.top / math.Expm1(spacing*(1-p.Order))
	}
	c.rates, c.weights = modes.rule(scaled.fractional())
	c.constant = c.slope * scaled.Decay
	for i, weight := range c.weights {
		y := max(c.rates[i]+scaled.Cutoff, unit*unit)
		c.rates[i] = y + scaled.Decay
		if math.Abs(c.rates[i]/math.Exp2(fastest-float64(i)/perOctave)-1) < 1e-13 && c.lattice == i {
			c.lattice++
		}
		c.pulls, c.constant = append(c.pulls, weight*y/c.rates[i]), c.constant+weight*scaled.Decay/c.rates[i]
	}
	for level := range c.levels {
		c.levels[level] = sync.OnceValue(func() *Local { return c.newLocal(level) })
	}
	return c
}

// Slack is the factor by which a short span may be less accurate: it weighs
// little in the memory of later times.
func (c *Continuum) Slack(start, length float64) float64 {
	return max(1, 0.01*max(start, c.Earliest)/length)
}

// Frequencies returns values of ψ that matter at each scale of time: about where
// a contour for the inverse Laplace transform would pass.
func (c *Continuum) Frequencies() (points []complex128) {
	const ratio, radius, angle = 4, 3, 1.7
	for t := 1.0; t >= c.Earliest; t /= ratio {
		points = append(points, c.Symbol.At(cmplx.Rect(radius/(t*c.End), angle)))
	}
	return points
}

// Local is the method on the spans of one level. Its tables have a row for each
// rate, and a last one for an infinite rate, whose average is the latest value.
type Local struct {
	// Derivative is the matrix of ψ(∂t), and Scale times Schur is that too.
	Derivative matrix
	Schur      *Schur
	Scale      float64

	supply  matrix    // of ψ(∂t)/(∂t + Decay)
	moments []float64 // of each rate times the length
	recall  []float64 // what a unit average takes from ψ(∂t)
	fading  []float64 // of an average over the span
	faded   int       // the rates, from the first, for which that is 0

	links [MaxLevel + 1]atomic.Pointer[matrix] // see after
}

// Local returns the method on a span.
func (c *Continuum) Local(s Span) *Local { return c.levels[s.Level]() }

func (c *tables) newLocal(level int) *Local {
	const size = Degree * Degree
	length, n := math.Ldexp(1, -level), len(c.rates)
	l := &Local{Scale: 1, moments: make([]float64, 0, (n+1)*Degree), recall: dense.Make((n + 1) * Degree), fading: make([]float64, n+1)}
	var pulled, supplied [products]float64 // the Legendre coefficients of the two kernels
	var own [products]float64
	for i, rate := range c.rates {
		x := rate * length
		m := &own
		if i < c.lattice {
			m = &onLattice()[perOctave*(fastest+MaxLevel-level)-i]
		} else {
			own = moments(x)
		}
		dense.Axpy(c.pulls[i]/x, m[:], pulled[:])
		dense.Axpy(c.weights[i]/rate, m[:], supplied[:])
		dense.Axpy(c.pulls[i]/x, m[:Degree], l.recall[i*Degree:])
		l.moments, l.fading[i] = append(l.moments, m[:Degree]...), fade(x)
	}
	for l.faded < n && l.fading[l.faded] == 0 {
		l.faded++
	}
	l.moments = append(l.moments, roots[:Degree]...)
	dense.Axpy(c.slope/length, roots[:Degree], l.recall[n*Degree:])

	plain, derived := convolutions()
	dense.MulVecAddT(products, size, 1, plain, size, supplied[:], l.supply[:])
	dense.MulVecAddT(products, size, 1, derived, size, pulled[:], l.Derivative[:])
	dense.Axpy(c.slope/length, upwind()[:], l.Derivative[:])
	for k := range Degree {
		l.supply[k*Degree+k] += c.slope
		l.Derivative[k*Degree+k] += c.constant
	}
	if s := c.Symbol; level > 0 && len(s.Powers) == 1 && s.Cutoff+s.Decay == 0 { // one form serves all levels
		l.Schur, l.Scale = c.levels[0]().Schur, math.Pow(length, -s.Alpha())
	} else {
		l.Schur = newSchur(&l.Derivative)
	}
	return l
}

// fade is exp(-x), or 0 where that is too small to matter.
func fade(x float64) float64 {
	if x > 300 {
		return 0
	}
	return math.Exp(-x)
}
