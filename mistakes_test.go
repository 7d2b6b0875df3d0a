//go:build unix

package main

import (
	"bytes"
	"os"
	"regexp"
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
		{"p.Force = func(x, y float64) (float64, float64) { return 1e4, 0 }", "has no correct digit"},
		{"p.Initial = func(x, y float64) float64 { return 0 }", "The solution is zero"},
		{"p.Initial = func(x, y float64) float64 { var a []float64; return a[int(x)] }", "index out of range"},
		{"m.Mesh = mesh.UnitSquare(1)", "image/png"},
	}
	var cells []string
	for _, m := range mistakes {
		cells = append(cells, sound+m[0]+show)
	}
	for i, seen := range outputsOf(t, true, cells...) {
		t.Logf("%.900s", seen)
		wantAll(t, seen, mistakes[i][1])
		// A panic quotes the cell's line, as plain text.
		if _, html, _ := strings.Cut(seen, "text/html"); strings.Contains(html, "<script") {
			t.Errorf("a title became HTML in\n%.3000s", seen)
		}
	}
}

// outputsOf runs a notebook, and returns for each cell its text and errors, and
// the kinds of what it displays, with any HTML.
func outputsOf(t *testing.T, mayFail bool, cells ...string) (outputs []string) {
	path := notebook(t, cells...)
	if mayFail {
		tagged := bytes.Replace(must(os.ReadFile(path)), []byte(`"metadata": {}`), []byte(`"metadata": {"tags": ["raises-exception"]}`), len(cells))
		if err := os.WriteFile(path, tagged, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	printed(t, path)
	for _, cell := range savedCells(t, path) {
		var seen strings.Builder
		for _, output := range cell.Outputs {
			seen.WriteString(strings.Join(output.Text, "") + strings.Join(output.Traceback, "\n"))
			for kind, data := range output.Data {
				if seen.WriteString(kind); kind == "text/html" {
					seen.Write(data)
				}
			}
		}
		outputs = append(outputs, regexp.MustCompile("\x1b.*?m").ReplaceAllString(seen.String(), ""))
	}
	return outputs
}

// Packages cell and forgive test many more. None of these may fail fpklab run.
func TestTheKernelForgives(t *testing.T) {
	needKernel(t)
	t.Parallel()
	seen := outputsOf(t, false,
		"const third = 1/3\nfunc share(i, n int) float64 {\n\treturn float64(i/n)\n}",
		"# no %%\nunused := 1\nprint(share(4, 2), third)\nshare(1, 4) + share(3, 4)",
		`%%
fig := plotting.Mesh(mesh.UnitSquare(1))
fig.Save("u.png")
fig.Title("Changed").Save("u.png")
plotting.Show(1.5)
fig`)
	wantAll(t, seen[0], "Warning, line 1: const third = 1/3\n1/3 is 0")
	if want := "Warning, line 2: unused := 1\nSet but never used: unused. A variable that a statement makes ends with its block or its cell.\n2 0\n" +
		"Warning, in share, line 3 of its cell: return float64(i/n)\ni/n gave 0 for 1/4: between whole numbers, / drops the remainder. " +
		"Write float64(i)/float64(n), or int(i/n) if you mean that.\n0\n"; seen[1] != want {
		t.Errorf("got\n%s\nwant\n%s", seen[1], want)
	}
	wantAll(t, seen[2], "Warning, line 4: fig.Title(", "u.png", "image/png")
	if n := strings.Count(seen[2], "Warning"); n != 1 {
		t.Errorf("%d warnings in\n%s", n, seen[2])
	}
}

func TestErrorsNameTheLineOfTheCell(t *testing.T) {
	needKernel(t)
	t.Parallel()
	seen := outputsOf(t, true,
		"func read(s string) int {\n\treturn fpk.Must(strconv.Atoi(s))\n}\n\nkept := read(\"1\")\nread(\"one\") + kept",
		"x := 1.0\n\nunused := 0; x**2 + kept",
		"x := 1\nfor i in range(3):",
		"var early = read(\"two\")",
		"%rm early\n%env FPKLAB_STRICT 1\n%%\nunused := 1")
	const want = "Error: strconv.Atoi: parsing \"one\": invalid syntax\n  in read, line 2 of its cell: return fpk.Must(strconv.Atoi(s))\n"
	if !strings.HasPrefix(seen[0], strings.Replace(want, "in read, line 2 of its cell", "line 2", 1)+"  line 6: read(\"one\") + kept\nexit status 2") {
		t.Errorf("got\n%s", seen[0])
	}
	wantAll(t, seen[1], "Cell[2]: Line 3", "x**2 + kept\n                ^", "write x*x or math.Pow(x, 2)", "kept belongs to an earlier cell")
	wantAll(t, seen[2], "Cell[3]: Line 2", "Hint: a loop is written")
	wantAll(t, seen[3], strings.Replace(want, "one", "two", 1)+"  line 1: var early")
	wantAll(t, seen[4], "declared and not used")
}
