package fpk_test

import (
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// A jump parallel to mesh edges cuts all the cells along it alike, so the errors
// of a fixed rule would add up.
func TestProjectionOfAStraightJumpHasNoBias(t *testing.T) {
	for _, half := range []float64{0.05, 0.1, 1.0 / 6, 0.2, 0.29} {
		box := fpk.Must(fpk.Project(mesh.UnitSquare(16), fpk.RT1, func(x, y float64) float64 {
			if math.Abs(x-0.5) < half && math.Abs(y-0.5) < half {
				return 1
			}
			return 0
		}))
		if e := box.Integral()/(4*half*half) - 1; !(math.Abs(e) <= 1e-5) {
			t.Errorf("a box of side %g has a relative error of %.1e in its mass", 2*half, e)
		}
	}
}
