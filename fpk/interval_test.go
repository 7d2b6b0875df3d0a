package fpk_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func TestOnAnIntervalYMeansNothing(t *testing.T) {
	run := func(y0 float64) *fpk.Solution {
		return solve(t, fpk.Problem{
			Alpha: 0.7, T: 0.1, PointMasses: []fpk.PointMass{{X: 0.3, Y: y0, Mass: 1}}, Boundary: closed,
			Initial: func(x, y float64) float64 { return x + y0*y },
			Force:   func(x, y float64) (float64, float64) { return x + y0*y, y0 },
		}, fpk.Method{Mesh: line(10), Time: exactly, SkipEstimate: true})
	}
	a, b := run(0), run(50)
	for _, y := range []float64{-3, 0, 0.9, 1e6} {
		near(t, "u", b.Final().U.At(0.42, y), a.Final().U.At(0.42, 0), 1e-13)
		near(t, "its series", fpk.Must(b.ValueAt(0.42, y)).Final(), a.Final().U.At(0.42, 0), 1e-12)
	}
	u := b.Final().U
	near(t, "u in the cell's other triangle", u.InTriangle(9, 0.42, 0), u.InTriangle(8, 0.42, 0), 1e-13)
	x, y := b.Mean()
	near(t, "mass", b.Mass().Final(), 1.5, 1e-12)
	near(t, "first mean", x.Values[0], (0.3+1.0/3)/1.5, 1e-12)
	near(t, "displacement", b.MeanSquaredDisplacement(0, 9).Final(), b.Variance().Final()+x.Final()*x.Final(), 1e-12)
	if _, fy := b.Final().Flux.At(0.42, 0); fy != 0 || y.Final() != 0 {
		t.Errorf("along y, the flux is %v and the mean %v", fy, y.Final())
	}
	says(t, "the summary", b.String(), "on 10 cells")
}

func TestOrdersOnAnIntervalDoNotDependOnItsUnit(t *testing.T) {
	long(t)
	for _, e := range allElements {
		off := func(length float64, cells int) float64 {
			k := eigenfunction(0.5, 1, math.Pi*math.Pi+1, func(x, _ float64) float64 { return math.Exp(x/length) * math.Sin(math.Pi*x/length) }, nil)
			k.problem.Diffusivity, k.problem.Potential = constant(length*length), func(x, _ float64) float64 { return -2 * length * x }
			return k.errorOf(solve(t, k.problem, fpk.Method{Mesh: mesh.Interval(0, length, cells), Element: e, Time: exactly}).Final().U)
		}
		order, _ := e.Orders()
		near(t, e.String()+": order", math.Log2(off(1, 16)/off(1, 32)), float64(order), 0.03)
		for _, length := range []float64{1e-12, 1e9} {
			near(t, fmt.Sprint(e, ": error at the length ", length), off(length, 16), off(1, 16), 1e-5)
		}
	}
}

// Two layers in series, with the exact current 1/(0.3/2 + 0.7/5).
func TestACoefficientJumpsBetweenRegions(t *testing.T) {
	m := fpk.Must(fpk.Must(line(7).WithRegion("clay", func(x, _ float64) bool { return x < 0.3 })).WithRegion("sand", func(x, _ float64) bool { return x > 0.3 }))
	p := fpk.Problem{Alpha: 1, T: 50, Initial: constant(0), Diffusivity: fpk.Must(m.ByRegion(map[string]float64{"clay": 2, "sand": 5})), Boundary: fpk.Boundary{"right": dirichlet(constant(1))}}
	s, current := solve(t, p, fpk.Method{Mesh: m, Time: exactly}), 1/(0.3/2+0.7/5)
	near(t, "outflow", fpk.Must(s.Outflow("left")).Final(), current, 1e-9)
	near(t, "mass in the clay", fpk.Must(s.MassIn("clay")).Final(), current/2*0.3*0.3/2, 1e-9)
	_, err := s.MassIn("silt")
	says(t, "a wrong name", fmt.Sprint(err), `"silt"|"clay"`)
}
