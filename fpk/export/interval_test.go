package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

const oddName = `=<"sand" & clay>`

// layered returns u = 3x and the flux x on [0, 2], with a region below 0.5.
func layered(e fpk.Element) fpk.State {
	m := fpk.Must(mesh.Interval(0, 2, 4).WithRegion(oddName, func(x, _ float64) bool { return x < 0.5 }))
	return fpk.State{
		U:    fpk.Must(fpk.Project(m, e, func(x, _ float64) float64 { return 3 * x })),
		Flux: fpk.Must(fpk.Fortin(m, e, func(x, _ float64) (float64, float64) { return x, 0 })),
	}
}

func TestStateCSVOnAnInterval(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state.csv")
	check(t, StateCSV(path, layered(fpk.RT1)))
	rows := fpk.Must(csv.NewReader(bytes.NewReader(content(path))).ReadAll())
	if fmt.Sprint(rows[0]) != "[t cell x u flux]" || len(rows) != 13 {
		t.Fatal(rows)
	}
	for i, row := range rows[1:] {
		x := float64(i-i/3) / 4
		for k, want := range []float64{0, float64(i / 3), x, 3 * x, x} {
			if got := fpk.Must(strconv.ParseFloat(row[k], 64)); math.Abs(got-want) > 1e-12 {
				t.Fatalf("row %d is %q", i, row)
			}
		}
	}
}

func TestMeshioReadsIntervalsAndRegions(t *testing.T) {
	if testing.Short() {
		t.Skip("installs meshio")
	}
	args := []string{"-I", "testdata/read_back.py"}
	for _, e := range []fpk.Element{fpk.RT1, fpk.RT2} {
		args = append(args, filepath.Join(t.TempDir(), "state.vtu"))
		check(t, VTU(args[len(args)-1], layered(e)))
	}
	var grids []struct {
		Type         string
		Fields       map[string]float64
		Cells        [][]int
		Points, Flux [][3]float64
		U            []float64
		Region       []int
		Mean         []float64 `json:"u_mean"`
	}
	check(t, json.Unmarshal(run(t, meshioPython(t), args...), &grids))
	for k, kind := range []string{"line3", "VTK_LAGRANGE_CURVE"} {
		g := grids[k]
		if number, named := g.Fields["region "+oddName]; g.Type != kind || !named || number != 0 || !slices.Equal(g.Region, []int{0, -1, -1, -1}) {
			t.Fatalf("got %+v", g)
		}
		for i, cell := range g.Cells {
			worst := math.Abs(g.Mean[i] - 0.75 - 1.5*float64(i))
			for j, share := range [][]float64{{0, 1, 0.5}, {0, 1, 1.0 / 3, 2.0 / 3}}[k] {
				n, x := cell[j], (float64(i)+share)/2
				worst = max(worst, math.Abs(g.Points[n][0]-x), math.Abs(g.Points[n][1]), math.Abs(g.U[n]-3*x), math.Abs(g.Flux[n][0]-x), math.Abs(g.Flux[n][1]))
			}
			if !(worst < 1e-12) {
				t.Errorf("%s: cell %d is out by %g", kind, i, worst)
			}
		}
	}
}
