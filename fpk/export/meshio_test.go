package export

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func run(t *testing.T, name string, args ...string) []byte {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s\nThis test needs Python 3 with venv, and the network once; -short leaves it out.", cmd, err, out, &stderr)
	}
	return out
}

// meshioPython returns a Python that has meshio, in an environment that is made
// on first use under the user's cache folder.
func meshioPython(t *testing.T) string {
	const requirements = "testdata/requirements.txt"
	system, python := "python3", "bin/python"
	if runtime.GOOS == "windows" {
		system, python = "python", "Scripts/python.exe"
	}
	pins := sha256.Sum256(fpk.Must(os.ReadFile(requirements)))
	home := filepath.Join(fpk.Must(os.UserCacheDir()), "fpklab-test", fmt.Sprintf("meshio-%x", pins[:6]))
	if exec.Command(filepath.Join(home, python), "-I", "-c", "import meshio").Run() == nil {
		return filepath.Join(home, python)
	}
	check(t, os.RemoveAll(home))
	check(t, os.MkdirAll(filepath.Dir(home), 0o777))
	fresh := fpk.Must(os.MkdirTemp(filepath.Dir(home), "new-"))
	t.Cleanup(func() { _ = os.RemoveAll(fresh) })
	run(t, system, "-m", "venv", fresh)
	run(t, filepath.Join(fresh, python), "-m", "pip", "install", "--quiet", "--no-compile", "-r", requirements)
	if os.Rename(fresh, home) != nil { // another run was quicker
		home = fresh
	}
	return filepath.Join(home, python)
}

func TestMeshioReadsVTU(t *testing.T) {
	if testing.Short() {
		t.Skip("installs meshio")
	}
	// Polynomials that each element holds exactly, and that jump at x = 1.
	cases := []struct {
		element fpk.Element
		cell    string
		nodes   int
		u       func(x, y float64) float64
	}{
		{fpk.RT0, "triangle", 3, func(_, _ float64) float64 { return 1 }},
		{fpk.RT1, "triangle6", 6, func(x, y float64) float64 { return x - 2*y }},
		{fpk.RT2, "VTK_LAGRANGE_TRIANGLE", 10, func(x, y float64) float64 { return x*y + y*y }},
	}
	m := mesh.Rectangle(0, 0, 2, 1, 32, 64) // with 6 nodes, exactly three full blocks
	args := []string{"-I", "testdata/read_back.py"}
	for _, c := range cases {
		u := fpk.Must(fpk.Project(m, c.element, func(x, y float64) float64 { return math.Floor(x+1) * c.u(x, y) }))
		flux := fpk.Must(fpk.Fortin(m, c.element, func(x, y float64) (float64, float64) { return x * c.u(x, y), y * c.u(x, y) }))
		args = append(args, filepath.Join(t.TempDir(), "state.vtu"))
		check(t, VTU(args[len(args)-1], fpk.State{T: 0.1, U: u, Flux: flux}))
	}
	var grids []struct {
		Time         float64
		Type         string
		Cells        [][]int
		Points, Flux [][3]float64
		U            []float64
		Mean         []float64 `json:"u_mean"`
	}
	check(t, json.Unmarshal(run(t, meshioPython(t), args...), &grids))
	for k, c := range cases {
		g := grids[k]
		if g.Time != 0.1 || g.Type != c.cell || len(g.Cells) != m.NumTriangles() || len(g.Points) != c.nodes*len(g.Cells) {
			t.Fatalf("%v: %d cells of type %s on %d points at time %g", c.element, len(g.Cells), g.Type, len(g.Points), g.Time)
		}
		for i, cell := range g.Cells {
			corners := m.Corners(i)
			step, mean := math.Floor(corners[0].X+1), 0.0
			for k, p := range corners {
				if g.Points[cell[k]] != [3]float64{p.X, p.Y, 0} {
					t.Fatalf("%v: cell %d has the corner %v, want %v", c.element, i, g.Points[cell[k]], p)
				}
				q := corners[(k+1)%3]
				mean += step * c.u((p.X+q.X)/2, (p.Y+q.Y)/2) / 3 // exact for quadratics
			}
			worst := math.Abs(g.Mean[i] - mean)
			for _, n := range cell {
				x, y := g.Points[n][0], g.Points[n][1]
				u := c.u(x, y)
				worst = max(worst, math.Abs(g.U[n]-step*u), math.Abs(g.Flux[n][0]-x*u), math.Abs(g.Flux[n][1]-y*u), math.Abs(g.Flux[n][2]))
			}
			if !(worst < 1e-10) {
				t.Fatalf("%v: cell %d is out by %g", c.element, i, worst)
			}
		}
	}
}
