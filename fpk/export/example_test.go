package export_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func ExamplePVD() {
	folder := fpk.Must(os.MkdirTemp("", "export"))
	defer os.RemoveAll(folder)

	sol := fpk.Must(fpk.Solve(
		fpk.Problem{Alpha: 0.5, T: 1, Initial: func(x, y float64) float64 { return x * y }},
		fpk.Method{Mesh: mesh.UnitSquare(8), Time: fpk.BackwardEuler(10)}))
	if err := export.PVD(filepath.Join(folder, "run.pvd"), sol, []float64{0, 0.5, 1}); err != nil {
		fmt.Println(err)
	}
	fmt.Println(fpk.Must(fs.Glob(os.DirFS(folder), "run_files/*")))
	// Output:
	// [run_files/0000.vtu run_files/0001.vtu run_files/0002.vtu]
}

func ExampleCSV() {
	folder := fpk.Must(os.MkdirTemp("", "export"))
	defer os.RemoveAll(folder)

	path := filepath.Join(folder, "decay.csv")
	err := export.CSV(path, []fpk.Series{
		{Name: "mass", T: []float64{0, 1, 2}, Values: []float64{1, 0.5, 0.25}},
		{Name: "outflow", T: []float64{1, 2}, Values: []float64{0.5, 0.25}},
	})
	if err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%s", fpk.Must(os.ReadFile(path)))
	// Output:
	// t,mass,outflow
	// 0,1,
	// 1,0.5,0.5
	// 2,0.25,0.25
}
