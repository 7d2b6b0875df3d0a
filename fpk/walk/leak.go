package walk

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// bounce is a reflection of a step that has a constant drift.
type bounce struct {
	wall   *wall
	at     vec
	fall   float64 // the whole step's component towards the wall
	rest   float64 // the part of that which comes after the bounce
	inward vec     // the wall's normal, as it was before any earlier bounce
}

// leaks decides whether a Robin wall or an outlet takes the walker at a bounce.
//
// The chance is the density of the steps that such a wall takes, over that of the
// steps that bounce. Both are known beside a straight wall, for constant κ and
// drift. It stays below 1 because steps are short against κ/h there.
func (w *walker) leaks(b bounce, here *local, duration, t float64) (bool, error) {
	var there local
	if err := w.medium.read(&there, b.at, t); err != nil {
		return false, err
	}
	h := b.wall.leak
	if b.wall.outlet {
		force := there.drift.minus(there.slope)
		if h = -force.dot(b.wall.inward); h < -1e-6*(force.length()+there.kappa/w.domain.diameter) {
			return false, fmt.Errorf("walk: the force points inward at the Outlet at %v, which would have to create walkers; use fpk.Solve", mesh.Point(b.at))
		}
	}
	deviation := math.Sqrt(2 * here.kappa * duration)
	taken := func(rate float64) float64 { // 2k ∫ exp(-kξ) g(fall+ξ)/g(fall) dξ, for the Gaussian g
		k := rate * deviation / there.kappa
		return k * math.Sqrt(2*math.Pi) * scaledErfc((b.fall/deviation+k)/math.Sqrt2)
	}
	away := here.drift.dot(b.inward)
	return w.random.Float64() < math.Exp(away*b.rest/there.kappa)*(taken(away/2+h)-taken(away/2)), nil
}

// scaledErfc returns exp(x²) erfc(x).
func scaledErfc(x float64) float64 {
	if x > 25 {
		return 1 / (math.SqrtPi * (x + 0.5/x))
	}
	return math.Exp(x*x) * math.Erfc(x)
}
