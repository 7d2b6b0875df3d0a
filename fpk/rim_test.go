package fpk_test

import (
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func TestValuesAtTheRimOfADisc(t *testing.T) {
	x, y := math.Cos(1), math.Sin(1)
	disc := fpk.Must(mesh.Disc(0, 0, 1, 0.2))
	u := fpk.Must(fpk.Project(disc, fpk.RT1, func(x, y float64) float64 { return 3 + x - 2*y }))
	qx, qy := fpk.Must(fpk.Fortin(disc, fpk.RT1, func(x, y float64) (float64, float64) { return y, x })).At(x, y)
	if !(math.Abs(u.At(x, y)-(3+x-2*y)) < 1e-12 && math.Hypot(qx-y, qy-x) < 1e-12) {
		t.Errorf("u is %v and the flux (%v, %v)", u.At(x, y), qx, qy)
	}
	problem := fpk.Problem{Alpha: 0.5, T: 1, Initial: u.At, Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting}}
	finer := fpk.Must(mesh.Disc(0, 0, 1, 0.13))
	sol := fpk.Must(fpk.Solve(problem, fpk.Method{Mesh: finer, Element: fpk.RT1, Time: fpk.BackwardEuler(2)}))
	if got := fpk.Must(sol.ValueAt(x, y)).Values[0]; !(math.Abs(got-(3+x-2*y)) < 1e-10) {
		t.Errorf("on the finer disc u0 is %v", got)
	}
}

// The mass moves to the nearest point of the polygon, here the middle of a side.
func TestPointMassAtTheRimOfADisc(t *testing.T) {
	const angle = math.Pi / 12
	x, y := math.Cos(angle), math.Sin(angle)
	disc := fpk.Must(mesh.Disc(0, 0, 1, 1))
	problem := fpk.Problem{Alpha: 0.5, T: 1, PointMasses: []fpk.PointMass{{X: x, Y: y, Mass: 1}}, Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting}}
	for _, m := range []*mesh.Mesh{disc, disc.Refine().Refine()} {
		sol := fpk.Must(fpk.Solve(problem, fpk.Method{Mesh: m, Element: fpk.RT1, Time: fpk.BackwardEuler(2)}))
		radius := fpk.Must(sol.Moment(func(a, b float64) float64 { return a*x + b*y })).Values[0]
		if mass := sol.Mass().Values[0]; !(math.Abs(mass-1) < 1e-12 && math.Abs(radius-math.Cos(angle)) < 1e-12) {
			t.Errorf("the mass is %v, at the radius %v", mass, radius)
		}
	}
}
