package walk

import (
	"math"
	"sort"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// curve interpolates a series linearly.
func curve(s fpk.Series) func(float64) float64 {
	return func(t float64) float64 {
		k := min(max(sort.SearchFloat64s(s.T, t), 1), len(s.T)-1)
		return s.Values[k-1] + (s.Values[k]-s.Values[k-1])*(t-s.T[k-1])/(s.T[k]-s.T[k-1])
	}
}

// compare holds the walk against finite elements on bins refined several times.
func compare(t *testing.T, p fpk.Problem, bins *mesh.Mesh, refinements int, exit string) {
	fine := bins
	for range refinements {
		fine = fine.Refine()
	}
	sol := fpk.Must(fpk.Solve(p, fpk.Method{Mesh: fine, Element: fpk.RT1, Time: fpk.BDF2(400), SkipEstimate: true}))
	r := simulate(t, p, bins)
	x, y := r.Mean()
	wantX, wantY := sol.Mean()
	agree(t, x, curve(wantX))
	agree(t, y, curve(wantY))
	agree(t, r.Variance(), curve(sol.Variance()))
	agree(t, r.Mass(), curve(sol.Mass()))
	agree(t, fpk.Must(r.Escaped(exit)), curve(fpk.Must(sol.Escaped(exit))))

	u, masses := sol.Final().U, make([]float64, bins.NumTriangles())
	for k := range fine.NumTriangles() {
		c := patchOf(fine, k).centre()
		bin, _ := bins.Locate(c.X, c.Y)
		masses[bin] += u.IntegralOver(k)
	}
	agreeInBins(t, fpk.Must(r.Histogram(p.T, nil)), func(bin int) float64 { return masses[bin] / patchOf(bins, bin).area() })
}

func TestSolverAgreesOnEveryCoefficient(t *testing.T) {
	p := swirl()
	p.Initial = func(x, y float64) float64 { return x * y }
	p.Diffusivity = func(x, y float64) float64 { return 1 / (1 + x*y) }
	p.Potential = func(x, y float64) float64 { return math.Cos(3 * y) }
	compare(t, p, mesh.UnitSquare(4), 2, "right")
}

func TestSolverAgreesOnAnLShape(t *testing.T) {
	skipIfShort(t)
	m := fpk.Must(mesh.Polygon([]mesh.Point{{X: 0, Y: 0}, {X: 2, Y: 0}, {X: 2, Y: 1}, {X: 1, Y: 1}, {X: 1, Y: 2}, {X: 0, Y: 2}}, 0.6))
	m = fpk.Must(m.WithPart("exit", func(x, y float64) bool { return x > 2-1e-9 }))
	p := fpk.Problem{
		Alpha: 0.5, T: 1, PointMasses: pointAt(0.51, 1.43),
		Force:    func(x, y float64) (float64, float64) { return 1, -y },
		Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting, "exit": fpk.Absorbing},
	}
	compare(t, p, m, 3, "exit")
}

func TestSolverAgreesAroundAHole(t *testing.T) {
	skipIfShort(t)
	p := fpk.Problem{
		Alpha: 0.9, T: 0.3, Initial: func(x, y float64) float64 { return 1 + x },
		Force:    func(x, y float64) (float64, float64) { return -3 * y, 3 * x },
		Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting, "hole": fpk.Absorbing},
	}
	compare(t, p, ring(0.3, 1, 12), 4, "hole")
}

// Two rooms are joined by a neck much narrower than a free step.
func TestSolverAgreesThroughANeck(t *testing.T) {
	skipIfShort(t)
	var corners []mesh.Point
	for _, c := range [][2]float64{{0, 0}, {1, 0}, {1, 0.48}, {1.02, 0.48}, {1.02, 0}, {2, 0}, {2, 1}, {1.02, 1}, {1.02, 0.52}, {1, 0.52}, {1, 1}, {0, 1}} {
		corners = append(corners, mesh.Point{X: c[0], Y: c[1]})
	}
	m := fpk.Must(mesh.Polygon(corners, 0.3))
	p := fpk.Problem{Alpha: 0.8, T: 0.3, PointMasses: pointAt(0.81, 0.43), Boundary: closed}
	want, _ := fpk.Must(fpk.Solve(p, fpk.Method{Mesh: m.Refine().Refine(), Element: fpk.RT2, Time: fpk.BDF2(400), SkipEstimate: true})).Mean()
	x, _ := simulate(t, p, m).Mean()
	agree(t, x, curve(want))
}
