//go:build unix

package main

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/internal/lab"
)

func needKernel(t *testing.T) {
	if testing.Short() {
		t.Skip("needs the kernel and JupyterLab")
	}
}

func ourNotebooks(t *testing.T) []string {
	paths, err := fs.Glob(source, "notebooks/*.ipynb")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no notebooks: %v", err)
	}
	return paths
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in\n%.3000s", part, text)
		}
	}
}

// notebook writes a notebook of code cells in a new folder.
func notebook(t *testing.T, cells ...string) string {
	path := filepath.Join(t.TempDir(), "my tëst.ipynb")
	if err := lab.WriteNotebook(path, cells...); err != nil {
		t.Fatal(err)
	}
	return path
}

// savedCell is a cell as a notebook's file holds it.
type savedCell struct {
	Type    string `json:"cell_type"`
	Count   int    `json:"execution_count"`
	Source  []string
	Outputs []struct {
		Type      string `json:"output_type"`
		Text      []string
		Traceback []string
		Data      map[string]json.RawMessage
	}
}

func savedCells(t *testing.T, path string) []savedCell {
	var nb struct{ Cells []savedCell }
	if err := json.Unmarshal(must(os.ReadFile(path)), &nb); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return nb.Cells
}

// printed refreshes a notebook and returns what its cells print.
func printed(t *testing.T, path string, flags ...string) string {
	t.Helper()
	if status, out := fpklab(t, append(append([]string{"run", "--refresh"}, flags...), path)...); status != 0 {
		t.Fatalf("status %d\n%s", status, out)
	}
	var text strings.Builder
	for _, cell := range savedCells(t, path) {
		for _, output := range cell.Outputs {
			text.WriteString(strings.Join(output.Text, ""))
		}
	}
	return text.String()
}

// eachNotebook runs a subtest, named after its file, for each of our notebooks.
func eachNotebook(t *testing.T, test func(t *testing.T, path string)) {
	for _, path := range ourNotebooks(t) {
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, path) })
	}
}

func TestNotebooksReadWellUnexecuted(t *testing.T) {
	eachNotebook(t, func(t *testing.T, path string) {
		data := must(os.ReadFile(path))
		if len(data) >= 3e6 {
			t.Errorf("%s has %d bytes; the limit is 3 MB", path, len(data))
		}
		if trace := regexp.MustCompile(`[" ]/(tmp|home|root|Users)/|gonb_[0-9a-f]{8}|fpk-progress`).Find(data); trace != nil {
			t.Errorf("%s holds %q", path, trace)
		}
		pictures, count, explores := 0, 0, false
		for _, cell := range savedCells(t, path) {
			if cell.Type == "code" {
				if count++; cell.Count != count {
					t.Errorf("%s: code cell %d was not executed in its turn; use fpklab run --refresh", path, count)
				}
				if explores {
					t.Errorf("%s: Run All would wait at an Explore before code cell %d", path, count)
				}
				explores = strings.Contains(strings.Join(cell.Source, ""), "plotting.Explore(")
			}
			for _, output := range cell.Outputs {
				if output.Data["image/png"] != nil || bytes.Contains(output.Data["text/html"], []byte("<img")) {
					pictures++
				}
			}
		}
		if pictures == 0 {
			t.Errorf("%s shows no picture", path)
		}
	})
}

// TestNotebooks runs each notebook and then its answers, in a copy of its
// folder, which they must leave as it was.
//
// If FPKLAB_ANSWERS names a folder, only the declarations and the answers run.
// What they print is logged, and a page with all that they show goes there.
func TestNotebooks(t *testing.T) {
	needKernel(t)
	eachNotebook(t, func(t *testing.T, path string) {
		t.Parallel()
		dir := t.TempDir()
		if err := os.CopyFS(dir, must(fs.Sub(source, "notebooks"))); err != nil {
			t.Fatal(err)
		}
		pages, flags := os.Getenv("FPKLAB_ANSWERS"), []string{"--timeout", "5m"}
		if pages != "" {
			flags = append(flags, "--html", pages)
		}
		copied := filepath.Join(dir, filepath.Base(path))
		appendAnswers(t, copied, pages != "")
		others := func() string {
			data := must(os.ReadFile(copied))
			os.Remove(copied)
			defer os.WriteFile(copied, data, 0o666)
			return must(lab.Fingerprint(os.DirFS(dir)))
		}
		before := others()
		text := printed(t, copied, flags...)
		if pages != "" {
			t.Log(text)
		}
		if warning := kernelWarning.FindString(text); warning != "" {
			t.Errorf("the kernel says: %s", warning)
		}
		if bytes.Contains(must(os.ReadFile(copied)), []byte("fpk-error")) {
			t.Error("an output shows an error, as a position of a slider does when it fails")
		}
		if others() != before {
			t.Error("it changed or added files in its folder")
		}
	})
}

// kernelWarning matches what the kernel says of a cell that runs all the same.
var kernelWarning = regexp.MustCompile(`Warning, (line \d+|in \S+).*\n.*`)

func TestBrokenNotebooksFail(t *testing.T) {
	needKernel(t)
	t.Parallel()
	broken := map[string]string{
		"%%\nfmt.Println(sol)":       "No cell that has run declares sol",
		"%%\npanic(\"ou\" + \"ch\")": "panic: ouch",
		"%%\nos.Exit(3)":             "exit status 3",
		"!exit 4":                    "exit status 4",
		"%nonsense":                  "unknown or not implemented",
	}
	args, before := []string{"run", "--refresh"}, map[string][]byte{}
	for cell := range broken {
		path := notebook(t, "!true", cell, "!touch reached")
		args, before[path] = append(args, path), must(os.ReadFile(path))
	}
	status, out := fpklab(t, append(args, notebook(t, "!true"))...)
	if status != 1 {
		t.Errorf("status %d, want 1", status)
	}
	wantAll(t, out, "5 of 6 notebooks failed", "code cell 2", "ok    my tëst.ipynb")
	for cell, message := range broken {
		wantAll(t, out, strings.TrimPrefix(cell, "%%\n"), message)
	}
	for path, data := range before {
		if !bytes.Equal(must(os.ReadFile(path)), data) || len(must(os.ReadDir(filepath.Dir(path)))) != 1 {
			t.Errorf("a notebook was refreshed or went on after it failed:\n%s", data)
		}
	}

	if status, out = fpklab(t, "run", "--timeout", "1s", notebook(t, "!sleep 600")); status != 1 {
		t.Errorf("status %d, want 1", status)
	}
	wantAll(t, out, "still running after 1 s")
	wantAll(t, printed(t, notebook(t, "!echo warning >&2"), "--allow-stderr"), "warning")

	tagged := notebook(t, "%%\npanic(0)", "!echo went on")
	data := bytes.Replace(must(os.ReadFile(tagged)), []byte(`"metadata": {}`), []byte(`"metadata": {"tags": ["raises-exception"]}`), 1)
	if err := os.WriteFile(tagged, data, 0o666); err != nil {
		t.Fatal(err)
	}
	wantAll(t, printed(t, tagged), "panic: 0", "went on")
}

func TestRefreshAndHTML(t *testing.T) {
	needKernel(t)
	t.Parallel()
	path, pages := notebook(t, `%%
bar := gonbui.UniqueId()
gonbui.UpdateHTML(bar, "half way")
gonbui.UpdateHTML(bar, "")
plotting.Show(plotting.Mesh(mesh.UnitSquare(2)))
fmt.Println(fpk.Must(filepath.Abs("data.csv")), "<script>alert(1)</script>")`), t.TempDir()
	if text := printed(t, path, "--html", pages); !strings.HasPrefix(text, "./data.csv <script>") {
		t.Errorf("the cell printed %q", text)
	}
	if outputs := savedCells(t, path)[0].Outputs; len(outputs) != 2 || outputs[0].Data["image/png"] == nil {
		t.Errorf("got %d outputs, want a picture and a line of text", len(outputs))
	}
	page := string(must(os.ReadFile(filepath.Join(pages, "my tëst.html"))))
	wantAll(t, page, "data:image/png;base64,", "./data.csv &lt;script&gt;")

	first := must(os.ReadFile(path))
	if printed(t, path, "--html", pages); !bytes.Equal(must(os.ReadFile(path)), first) {
		t.Error("refreshing again changed the notebook")
	}
}

func TestCellsNeedNoImportsAndNoNetwork(t *testing.T) {
	needKernel(t)
	if status, out := fpklab(t, "setup"); status != 0 {
		t.Fatal(out)
	}
	t.Setenv("GOPROXY", "off")
	t.Setenv("PIP_NO_INDEX", "1")
	text := printed(t, notebook(t, `%%
for _, f := range []any{fpk.Solve, mesh.UnitSquare, frac.MittagLeffler, export.VTU, plotting.Show, paper.Report, fit.LeastSquares,
	plot.New, plotter.NewLine, plotutil.Color, draw.NewCanvas, mat.NewDense, stat.Mean, rand.IntN, cmplx.Abs} {
	fmt.Println(runtime.FuncForPC(reflect.ValueOf(f).Pointer()).Name())
}
fmt.Println(reflect.TypeFor[study.Table]().PkgPath(), reflect.TypeFor[walk.Result]().PkgPath())`))
	for _, name := range []string{"fpk.Solve", "fpk/mesh.", "fpk/frac.", "fpk/export.", "plotting.", "fpk/paper.", "fpk/fit.", "fpk/study ", "fpk/walk\n"} {
		wantAll(t, text, "github.com/fpklab/fpklab/"+name)
	}
	wantAll(t, text, "gonum.org/v1/plot.New", "gonum.org/v1/plot/vg/draw.", "gonum.org/v1/gonum/mat.", "math/rand/v2.IntN", "math/cmplx.Abs")
}

// TestImportingOtherModules follows the three ways of docs/cells.md. The
// module comes from a proxy in a folder, and has a package named like ours.
func TestImportingOtherModules(t *testing.T) {
	needKernel(t)
	if status, out := fpklab(t, "setup"); status != 0 {
		t.Fatal(out)
	}
	const module = "fpklab.test/other"
	files := func(version string) map[string]string {
		return map[string]string{
			"go.mod":       "module " + module + "\n",
			"other.go":     "package other\nconst Version = \"other " + version + "\"\n",
			"mesh/mesh.go": "package mesh\nfunc UnitSquare(int) string { return \"not ours\" }\n",
		}
	}
	proxy, local := t.TempDir(), t.TempDir()
	write := func(path, text string) {
		os.MkdirAll(filepath.Dir(path), 0o777)
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	at := filepath.Join(proxy, module, "@v")
	write(filepath.Join(at, "list"), "v1.0.0\nv1.1.0\n")
	for _, version := range []string{"v1.0.0", "v1.1.0"} {
		var archive strings.Builder
		z := zip.NewWriter(&archive)
		for name, text := range files(version) {
			must(must(z.Create(module + "@" + version + "/" + name)).Write([]byte(text)))
		}
		z.Close()
		write(filepath.Join(at, version+".zip"), archive.String())
		write(filepath.Join(at, version+".mod"), files(version)["go.mod"])
		write(filepath.Join(at, version+".info"), `{"Version": "`+version+`"}`)
	}
	for name, text := range files("on disk") {
		write(filepath.Join(local, name), text)
	}
	t.Setenv("GOPROXY", "file://"+proxy)
	t.Setenv("GONOSUMDB", module)

	const use = "%%\nfmt.Println(other.Version)"
	text := printed(t, notebook(t,
		"import \""+module+"\"\n"+use,
		"!*go get "+module+"@v1.0.0 2>&1", use,
		"!*go mod edit -replace "+module+"="+local, use,
		"%%\nfmt.Println(mesh.UnitSquare(1).NumTriangles(), \"triangles\")"))
	if !regexp.MustCompile(`(?s)other v1\.1\.0\n.*other v1\.0\.0\nother on disk\n2 triangles`).MatchString(text) {
		t.Errorf("the cells printed\n%s", text)
	}
}
