package export

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func content(path string) []byte { return fpk.Must(os.ReadFile(path)) }

func solve(alpha float64, steps int) *fpk.Solution {
	return fpk.Must(fpk.Solve(
		fpk.Problem{Alpha: alpha, T: 1, Initial: func(x, y float64) float64 { return x * y }},
		fpk.Method{Mesh: mesh.UnitSquare(2), Time: fpk.BackwardEuler(steps)}))
}

// The order is that of VTK's classes for these cells.
func TestNodeOrder(t *testing.T) {
	for degree, want := range map[int]string{
		1: "[[1 0 0] [0 1 0] [0 0 1]]",
		2: "[[2 0 0] [0 2 0] [0 0 2] [1 1 0] [0 1 1] [1 0 1]]",
		3: "[[3 0 0] [0 3 0] [0 0 3] [2 1 0] [1 2 0] [0 2 1] [0 1 2] [1 0 2] [2 0 1] [1 1 1]]",
	} {
		if got := fmt.Sprint(lagrangeNodes(degree)); got != want {
			t.Errorf("degree %d: %s", degree, got)
		}
	}
}

func TestPVD(t *testing.T) {
	t.Chdir(t.TempDir())
	for steps, frames := range map[int]int{3: 4, 100: 21} {
		sol, name := solve(0.5, steps), fmt.Sprintf("R&D é '%d'.pvd", steps)
		check(t, PVD("out/"+name, sol, nil))
		check(t, PVD("out/"+name, sol, nil))
		var index collection
		check(t, xml.Unmarshal(content("out/"+name), &index))
		if len(index.Frames) != frames || index.Frames[0].Time != 0 || index.Frames[frames-1].Time != 1 {
			t.Fatalf("got %v", index)
		}
		for _, f := range index.Frames {
			check(t, VTU("one.vtu", fpk.Must(sol.At(f.Time)), Overwrite))
			if !bytes.Equal(content("one.vtu"), content("out/"+f.File)) {
				t.Errorf("%s is not the state at %g", f.File, f.Time)
			}
		}
	}
}

func TestRefusedSeriesLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	sol := solve(0.5, 4)
	check(t, os.WriteFile("mine.pvd", []byte("mine"), 0o666))
	if err := PVD("mine.pvd", sol, nil); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	for _, times := range [][]float64{{0.5, 1, 2}, {0.5, 0.5}, {math.NaN()}, make([]float64, maxFrames+1)} {
		if PVD("mine.pvd", sol, times, Overwrite) == nil {
			t.Errorf("accepted the times %.2v", times)
		}
	}
	if left := fpk.Must(os.ReadDir(".")); len(left) != 1 || string(content("mine.pvd")) != "mine" {
		t.Fatalf("left %v", left)
	}
	check(t, PVD("mine.pvd", sol, []float64{0.5, 1}, Overwrite))
	before := content("mine_files/0001.vtu")
	if err := PVD("mine.pvd", sol, []float64{0.5, 0.75, 1}); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	if left := fpk.Must(os.ReadDir("mine_files")); len(left) != 2 || !bytes.Equal(before, content("mine_files/0001.vtu")) {
		t.Errorf("left %v", left)
	}
}

func TestShorterSeriesRemovesOnlyOldFrames(t *testing.T) {
	t.Chdir(t.TempDir())
	sol := solve(0.5, 4)
	check(t, PVD("run.pvd", sol, nil))
	for _, name := range []string{"run_files/0005.vtu", "run_files/mine.vtu", "mine.vtu"} {
		check(t, VTU(name, sol.Final()))
	}
	added := `<DataSet file="run_files/mine.vtu"/><DataSet file="run_files/../mine.vtu"/></Collection>`
	check(t, os.WriteFile("run.pvd", bytes.Replace(content("run.pvd"), []byte("</Collection>"), []byte(added), 1), 0o666))
	check(t, PVD("run.pvd", sol, []float64{0.5, 1}, Overwrite))
	const want = "[mine.vtu run.pvd run_files run_files/0000.vtu run_files/0001.vtu run_files/0005.vtu run_files/mine.vtu]"
	if got := fmt.Sprint(append(fpk.Must(fs.Glob(os.DirFS("."), "*")), fpk.Must(fs.Glob(os.DirFS("."), "*/*"))...)); got != want {
		t.Errorf("left %s", got)
	}
}

func TestCSV(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, CSV("a.csv", []fpk.Series{
		{Name: "=A1", T: []float64{0, 1}, Values: []float64{1.0 / 3, -2e-300}},
		{Name: `out, "α"`, T: []float64{0.5, 1}, Values: []float64{3, math.NaN()}},
		{Name: "t"},
		{},
	}))
	want := `t,'=A1,"out, ""α""",t (2),value
0,0.3333333333333333,,,
0.5,,3,,
1,-2e-300,NaN,,
`
	if got := string(content("a.csv")); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestStateCSV(t *testing.T) {
	t.Chdir(t.TempDir())
	m := mesh.UnitSquare(1)
	u := fpk.Must(fpk.Project(m, fpk.RT0, func(x, _ float64) float64 { return 3 * x })) // 2 below the diagonal, 1 above
	flux := fpk.Must(fpk.Fortin(m, fpk.RT0, func(x, y float64) (float64, float64) { return x + 1, y }))
	check(t, StateCSV("s.csv", fpk.State{T: 0.5, U: u, Flux: flux}))
	rows := fpk.Must(csv.NewReader(bytes.NewReader(content("s.csv"))).ReadAll())
	if len(rows) != 7 || strings.Join(rows[0], " ") != "t triangle x y u flux_x flux_y" {
		t.Fatalf("got %v", rows)
	}
	for i, row := range rows[1:] {
		p := m.Corners(i / 3)[i%3]
		want := []float64{0.5, float64(i / 3), p.X, p.Y, float64(2 - i/3), p.X + 1, p.Y}
		if !slices.EqualFunc(row, want, func(cell string, v float64) bool { return math.Abs(fpk.Must(strconv.ParseFloat(cell, 64))-v) < 1e-13 }) {
			t.Errorf("got %v, want %v", row, want)
		}
	}
	for heading, s := range map[string]fpk.State{"t,triangle,x,y,u\n": {U: u}, "t,triangle,x,y,flux_x,flux_y\n": {Flux: flux}} {
		check(t, VTU("s.vtu", s, Overwrite))
		check(t, StateCSV("s.csv", s, Overwrite))
		if got := string(content("s.csv")); !strings.HasPrefix(got, heading) {
			t.Errorf("got\n%s", got)
		}
	}
}

func TestBadInput(t *testing.T) {
	t.Chdir(t.TempDir())
	mixed := solve(1, 1).Final()
	mixed.U = fpk.Must(fpk.Project(mesh.Rectangle(0, 0, 2, 1, 2, 2), fpk.RT1, func(x, _ float64) float64 { return x }))
	for want, err := range map[string]error{
		"VTU: the state is empty":      VTU("a", fpk.State{}),
		"StateCSV: the state is empty": StateCSV("a", fpk.State{}),
		"different meshes":             VTU("a", mixed),
		"solution is nil":              PVD("a", nil, nil),
		"no series":                    CSV("a", nil),
		"1 times and 0 values":         CSV("a", []fpk.Series{{T: []float64{1}}}),
		"T[1] is 1 after 2":            CSV("a", []fpk.Series{{T: []float64{2, 1}, Values: []float64{0, 0}}}),
		"the time NaN":                 CSV("a", []fpk.Series{{T: []float64{math.NaN()}, Values: []float64{0}}}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if left := fpk.Must(os.ReadDir(".")); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
