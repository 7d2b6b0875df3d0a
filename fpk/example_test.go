package fpk_test

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// The paper's Example 1.
func Example() {
	problem := fpk.Problem{
		Alpha:   0.3,
		T:       0.5,
		Force:   func(x, y float64) (fx, fy float64) { return x, y },
		Initial: func(x, y float64) float64 { return x * (1 - x) * y * (1 - y) },
	}
	method := fpk.Method{Mesh: mesh.UnitSquare(8), Element: fpk.RT1, Time: fpk.BackwardEuler(40)}
	final := fpk.Must(fpk.Solve(problem, method)).Final()
	fmt.Printf("‖u‖ = %.6e, ‖σ‖ = %.6e, u(0.3, 0.62) = %.6e\n", final.U.Norm(), final.Flux.Norm(), final.U.At(0.3, 0.62))
	// Output: ‖u‖ = 1.471402e-03, ‖σ‖ = 6.966029e-03, u(0.3, 0.62) = 2.179177e-03
}

func ExampleSolve_error() {
	_, err := fpk.Solve(fpk.Problem{Alpha: 1.5, T: 1}, fpk.Method{})
	fmt.Println(err)
	// Output: fpk: Problem.Alpha is 1.5; it must be above 0 and at most 1
}

// What has left through the one open wall and what remains add up to the initial mass.
func ExampleSolution_Escaped() {
	problem := fpk.Problem{
		Alpha: 0.6, T: 1,
		PointMasses: []fpk.PointMass{{X: 0.5, Y: 0.5, Mass: 1}},
		Boundary:    fpk.Boundary{"right": fpk.Absorbing, mesh.Everywhere: fpk.Reflecting},
	}
	sol := fpk.Must(fpk.Solve(problem, fpk.Method{Mesh: mesh.UnitSquare(16), Time: fpk.ExactInTime()}))
	fmt.Printf("%.9f\n", sol.Mass().Final()+fpk.Must(sol.Escaped("right")).Final())
	// Output: 1.000000000
}

// Between reflecting walls the density tends to Boltzmann's, a multiple of exp(-V).
func ExampleSteadyState() {
	problem := fpk.Problem{
		Potential: func(x, y float64) float64 { return 2 * x },
		Initial:   func(x, y float64) float64 { return 1 },
		Boundary:  fpk.Boundary{mesh.Everywhere: fpk.Reflecting},
	}
	u := fpk.Must(fpk.SteadyState(problem, fpk.Method{Mesh: mesh.UnitSquare(16), Element: fpk.RT2})).U
	fmt.Printf("%.4f\n", math.Log(u.At(0.2, 0.5)/u.At(0.7, 0.5)))
	// Output: 1.0000
}

func ExampleProject() {
	disc := fpk.Must(fpk.Project(mesh.UnitSquare(16), fpk.RT1, func(x, y float64) float64 {
		if math.Hypot(x-0.5, y-0.5) < 0.25 {
			return 16
		}
		return 0
	}))
	fmt.Printf("%.4f\n", disc.Integral())
	// Output: 3.1416
}
