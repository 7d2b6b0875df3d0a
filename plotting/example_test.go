package plotting_test

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/plotting"
)

func Example() {
	problem := fpk.Problem{Alpha: 0.5, T: 0.5, Initial: func(x, y float64) float64 { return x * (1 - x) * y * (1 - y) }}
	sol := fpk.Must(fpk.Solve(problem, fpk.Method{Mesh: mesh.UnitSquare(16), Time: fpk.BackwardEuler(100)}))
	figure := plotting.Row(plotting.Field(sol.Final().U).Title("u at t = 0.5"), plotting.Curves(sol.Mass()).LogY())

	folder := fpk.Must(os.MkdirTemp("", "figures"))
	defer os.RemoveAll(folder)
	if err := figure.Save(filepath.Join(folder, "decay.pdf")); err != nil { // in a notebook: plotting.Show(figure)
		log.Print(err)
	}
	fmt.Println(figure)
	// Output: Figure: u at t = 0.5 | Mass against time
}

func ExampleFigure_Plot() {
	figure := plotting.Function(0, 2, math.Sqrt).Title("t^{1/2}")
	fmt.Println(figure.Plot().X.Min, figure.Plot().X.Max)
	// Output: 0 2
}

// With no browser, Explore shows the first view and returns.
func ExampleExplore() {
	plotting.Explore(func(c *plotting.Controls) {
		n := c.IntSlider("cells", 1, 64, 8)
		element := plotting.Menu(c, "element", fpk.RT1, fpk.RT0)
		u := fpk.Must(fpk.Project(mesh.UnitSquare(n), element, math.Hypot))
		fmt.Println("degree", u.Degree(), "on", u.Mesh().NumTriangles(), "triangles") // or plotting.Show(plotting.Field(u))
	})
	// Output:
	// degree 1 on 128 triangles
	// cells = 8, element = RT1. Run this cell in JupyterLab to move the controls.
}
