package mesh_test

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// However the L was saved, it gives the solution that DOLFINx found on it.
func TestSolutionOnEveryFile(t *testing.T) {
	rows := fpk.Must(csv.NewReader(bytes.NewReader(fpk.Must(os.ReadFile("testdata/lshape.csv")))).ReadAll())
	paths := fpk.Must(filepath.Glob("testdata/lshape-*.msh"))
	if len(rows) != 3 || len(paths) != 7 {
		t.Fatalf("found %d rows and %d files", len(rows), len(paths))
	}
	number := func(s string) float64 { return fpk.Must(strconv.ParseFloat(s, 64)) }
	for _, path := range paths {
		m := fpk.Must(mesh.ReadFile(path))
		if filepath.Base(path) == "lshape-41-no-groups.msh" {
			m = fpk.Must(m.WithPart("outer wall", func(x, _ float64) bool { return x < 2 }))
			m = fpk.Must(m.WithPart("exit", func(x, _ float64) bool { return x == 2 }))
		}
		for _, row := range rows[1:] {
			s := fpk.Must(fpk.Solve(fpk.Problem{
				Alpha: number(row[2]), T: 1,
				Force:    func(_, y float64) (float64, float64) { return 1, -y },
				Initial:  func(_, y float64) float64 { return y },
				Boundary: fpk.Boundary{"outer wall": fpk.Reflecting, "exit": fpk.Absorbing},
			}, fpk.Method{
				Mesh: m, Element: map[string]fpk.Element{"RT0": fpk.RT0, "RT1": fpk.RT1}[row[1]], Time: fpk.BackwardEuler(int(number(row[3]))),
			})).Final()
			qx, qy := s.Flux.At(0.3, 0.62)
			for i, got := range []float64{s.U.Norm(), s.Flux.Norm(), s.U.Integral(), s.U.At(0.3, 0.62), qx, qy} {
				if want := number(row[4+i]); !(math.Abs(got-want) <= 1e-8*math.Abs(want)) {
					t.Errorf("%s, %s: %s is %.12g, want %.12g", path, row[1], rows[0][4+i], got, want)
				}
			}
		}
	}
}
