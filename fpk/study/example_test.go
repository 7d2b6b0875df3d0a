package study_test

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/study"
)

func bump(x, y float64) float64 { return math.Sin(math.Pi*x) * math.Sin(math.Pi*y) }

func ExampleSpace() {
	problem := fpk.Problem{Alpha: 0.5, T: 0.5, Initial: bump}
	method := fpk.Method{Mesh: mesh.UnitSquare(4), Element: fpk.RT1, Time: fpk.ExactInTime()}
	fmt.Print(fpk.Must(study.Space(problem, method, 3)))
	// Output:
	// Convergence in space at T = 0.5, α = 0.5, RT1, ExactInTime
	//
	//   triangles        h    u error  order  flux error  order
	//          32   0.3536  7.865e-04          2.245e-03
	//         128   0.1768  1.996e-04   1.98   5.643e-04   1.99
	//         512  0.08839  5.010e-05   1.99   1.416e-04   1.99
	//
	// L² errors against RT2 on 2048 triangles with ExactInTime.
}

func ExampleTime() {
	problem := fpk.Problem{Alpha: 0.5, T: 0.5, Initial: bump}
	method := fpk.Method{Mesh: mesh.UnitSquare(8)}
	table := fpk.Must(study.Time(problem, method, 4, study.Schemes(fpk.BackwardEuler(20), fpk.BDF2(20))))
	for _, column := range table.Only("u").Columns {
		fmt.Printf("%s: order %.1f\n", column.Group, column.Orders[3])
	}
	// Output:
	// BackwardEuler: order 1.0
	// BDF2: order 2.0
}

func ExampleAlpha() {
	problem := fpk.Problem{T: 0.1, Initial: bump}
	method := fpk.Method{Mesh: mesh.UnitSquare(8), Time: fpk.BackwardEuler(100)}
	table := fpk.Must(study.Alpha(problem, method, []float64{0.5, 0.9, 0.999}))
	for _, column := range table.Only("u").Columns {
		fmt.Printf("orders %s: %.1f\n", column.Group, column.Orders)
	}
	// Output:
	// orders in space: [2.0 2.0 2.0]
	// orders in time: [1.0 1.0 1.0]
}

func ExampleExact() {
	problem := fpk.Problem{Alpha: 0.5, T: 0.5, Initial: bump}
	exact := study.Exact{U: func(x, y, t float64) float64 {
		return frac.MittagLeffler(0.5, 1, -2*math.Pi*math.Pi*math.Sqrt(t)) * bump(x, y)
	}}
	method := fpk.Method{Mesh: mesh.UnitSquare(4), Time: fpk.BackwardEuler(20)}
	fmt.Print(fpk.Must(study.Space(problem, method, 4, exact)))
	// Output:
	// Convergence in space at T = 0.5, α = 0.5, RT1, BackwardEuler(20)
	//
	//   triangles        h    u error  order
	//          32   0.3536  8.670e-04
	//         128   0.1768  4.316e-04   1.01
	//         512  0.08839  3.871e-04   0.16
	//        2048  0.04419  3.841e-04   0.01
	//
	// L² errors against the exact solution.
	// The error of time stepping, about 3.9e-04 in u, has become the floor of the last rows. Take more
	//   steps, or use ExactInTime.
}
