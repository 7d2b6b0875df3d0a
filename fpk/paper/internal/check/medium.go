package check

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/paper/internal/rough"
)

// medium is a force and a diffusivity, and what sampling tells about them.
type medium struct {
	force       func(x, y float64) (fx, fy float64)
	diffusivity func(x, y float64) float64 // nil: 1
	words       string                     // for the setting

	constant bool    // F is constant, and κ is 1
	fx, fy   float64 // F, if so
	rate     float64 // the reciprocal of the shortest length that they give the solution

	// Each of these is a sentence on a flaw that was found, or empty.
	broken string // no error bound applies
	notH3  string // the flux bound of second order does not apply
	kink   string // that bound applies, and cannot hold
}

func (m *medium) kappa(x, y float64) float64 {
	if m.diffusivity == nil {
		return 1
	}
	return m.diffusivity(x, y)
}

// varyingMedium has no symmetry that could hide a mistake: neither coefficient
// survives swapping x and y, F has a divergence and a curl, and 1/κ is not κ.
func varyingMedium() *medium {
	return &medium{
		force:       func(x, y float64) (fx, fy float64) { return 2*y - x*x, 1 + x*y },
		diffusivity: func(x, y float64) float64 { return math.Exp(x - y/2) },
		words:       "κ = exp(x - y/2), F = (2y - x², 1 + xy)",
	}
}

const surveyPoints = 256 // on each side

// newMedium surveys the user's coefficients. It divides both by the geometric mean
// of κ. That only changes the unit of time, to one in which the checks' times suit
// their meshes.
func newMedium(o Options) (*medium, error) {
	m := &medium{force: o.Force, diffusivity: o.Diffusivity}
	if m.force == nil {
		m.force = func(x, y float64) (fx, fy float64) { return 2, 1 }
	}
	const n = surveyPoints
	var pull, bend, steep, logMean float64 // the greatest |F|/κ, |∇F|/κ and |∇κ|/κ
	var previous [n][3]float64
	least := math.Inf(1)
	for i := range n {
		for j := range n {
			x, y := (float64(i)+0.5)/n, (float64(j)+0.5)/n
			fx, fy := m.force(x, y)
			kappa := m.kappa(x, y)
			switch size := math.Hypot(fx, fy); {
			case !(size <= math.MaxFloat64):
				return nil, fmt.Errorf("paper: Force is (%v, %v) at (%.4g, %.4g); it must be finite", fx, fy, x, y)
			case !(0 < kappa && kappa <= math.MaxFloat64):
				return nil, fmt.Errorf("paper: Diffusivity is %v at (%.4g, %.4g); it must be positive and finite", kappa, x, y)
			default:
				pull, least, logMean = max(pull, size/kappa), min(least, kappa), logMean+math.Log(kappa)/(n*n)
			}
			compare := func(other [3]float64) {
				bend = max(bend, n*math.Hypot(fx-other[0], fy-other[1])/kappa)
				steep = max(steep, n*math.Abs(kappa-other[2])/kappa)
			}
			if i > 0 {
				compare(previous[j])
			}
			if j > 0 {
				compare(previous[j-1])
			}
			previous[j] = [3]float64{fx, fy, kappa}
		}
	}
	unit, force := math.Exp(logMean), m.force
	m.words = "your κ, "
	if steep == 0 {
		unit, m.diffusivity, m.words = least, nil, fmt.Sprintf("κ = %g, ", least)
	} else {
		m.diffusivity = func(x, y float64) float64 { return o.Diffusivity(x, y) / unit }
	}
	if bend == 0 {
		m.words += fmt.Sprintf("F = (%g, %g)", previous[0][0], previous[0][1])
	} else {
		m.words += "your force"
	}
	if unit != 1 {
		m.force = func(x, y float64) (fx, fy float64) {
			fx, fy = force(x, y)
			return fx / unit, fy / unit
		}
		m.words += fmt.Sprintf(", both divided by %.4g, the geometric mean of κ, which changes only the unit of time", unit)
	}
	m.constant, m.fx, m.fy = bend == 0 && steep == 0, previous[0][0]/unit, previous[0][1]/unit
	m.rate = max(pull, bend/max(pull, 1), steep, 2*math.Sqrt(unit/least))
	if !m.constant {
		m.findFlaws()
	}
	return m, nil
}

// findFlaws looks for the gravest jump or kink.
func (m *medium) findFlaws() {
	near := func(p rough.Place) string { return fmt.Sprintf("near (%.2f, %.2f)", p.X, p.Y) }
	fx := func(x, y float64) float64 { f, _ := m.force(x, y); return f }
	fy := func(x, y float64) float64 { _, f := m.force(x, y); return f }
	divergence := func(x, y float64) float64 {
		const step = 1e-7 // the 1 below keeps round-off from looking like a jump
		return 1 + (fx(x+step, y)-fx(x-step, y)+fy(x, y+step)-fy(x, y-step))/(2*step)
	}
	const notH3 = " %s, which keeps u out of H³. The paper's flux bound of order h² assumes that u is in H³."
	if at, found := rough.Jump(m.kappa); found {
		m.broken = "The diffusivity jumps " + near(at) + ", which keeps u out of H². The paper's error bounds assume that u is in H²."
	} else if at, found := rough.Divergence(m.force); found {
		m.broken = "The divergence of the force is unbounded " + near(at) + ". The paper assumes that it is bounded."
	} else if at, found := rough.Kink(m.kappa); found {
		m.notH3 = fmt.Sprintf("The diffusivity has a kink"+notH3, near(at))
	} else if at, found := rough.Jump(divergence); found {
		m.notH3 = fmt.Sprintf("The divergence of the force jumps"+notH3, near(at))
	}
	for _, component := range []func(x, y float64) float64{fx, fy} {
		if at, found := rough.Kink(component); found {
			m.kink = "The force has a kink or a jump " + near(at) + ", and so has the flux -κ∇u + F u. The paper allows such a force, " +
				"but where a kink cuts triangles no flux converges faster than h^{3/2}, nor faster than h^{1/2} for a jump. See docs/differences.md."
		}
	}
}

// smooth reports whether no flaw was found.
func (m *medium) smooth() bool { return m.broken+m.notH3+m.kink == "" }
