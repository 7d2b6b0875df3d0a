//go:build unix

package main

import (
	"bytes"
	"os"
	"strings"
	"testing"
)

// The library's tests hold many more mistakes. These follow one of each kind to
// what a notebook's reader sees.
func TestMistakesInCells(t *testing.T) {
	needKernel(t)
	t.Parallel()
	const sound = "%%\np, m := paper.Example1(0.5), fpk.Method{Mesh: mesh.UnitSquare(8), Time: fpk.BackwardEuler(50)}\n"
	const show = "\nplotting.Show(plotting.Field(fpk.Must(fpk.Solve(p, m)).Final().U).Title(\"<script>$ 5%\"))"
	mistakes := [][2]string{
		{"p.Alpha = 1.5", "Problem.Alpha is 1.5"},
		{"m.Mesh = mesh.UnitSquare(1_000_000)", "the limit is"},
		{"p.Force = func(x, y float64) (float64, float64) { return 1e4, 0 }", "The force is too strong"},
		{"p.Initial = func(x, y float64) float64 { return 0 }", "The solution is zero"},
		{"p.Initial = func(x, y float64) float64 { var a []float64; return a[int(x)] }", "index out of range"},
		{"m.Mesh = mesh.UnitSquare(1)", "image/png"},
	}
	var cells []string
	for _, m := range mistakes {
		cells = append(cells, sound+m[0]+show)
	}
	path := notebook(t, cells...)
	mayFail := bytes.Replace(must(os.ReadFile(path)), []byte(`"metadata": {}`), []byte(`"metadata": {"tags": ["raises-exception"]}`), len(cells))
	if err := os.WriteFile(path, mayFail, 0o666); err != nil {
		t.Fatal(err)
	}
	printed(t, path)
	for i, cell := range savedCells(t, path) {
		var seen strings.Builder
		for _, output := range cell.Outputs {
			seen.WriteString(strings.Join(output.Text, ""))
			for kind, data := range output.Data {
				if seen.WriteString(kind); kind == "text/html" {
					seen.Write(data)
				}
			}
		}
		t.Logf("%.900s", seen.String())
		wantAll(t, seen.String(), mistakes[i][1])
		if strings.Contains(seen.String(), "<script") {
			t.Errorf("a title became HTML in\n%.3000s", seen.String())
		}
	}
}
