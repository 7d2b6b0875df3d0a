// Package docs_test checks the manual: its Go code runs and its links lead somewhere.
package docs_test

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/fpklab/fpklab"

// packages are those that a block may use without importing them, as a cell may.
var packages = []string{
	"context", "errors", "fmt", "log", "math", "os", "slices", "strings", "time", "image/color",
	module + "/fpk", module + "/fpk/chart", module + "/fpk/export", module + "/fpk/fit", module + "/fpk/frac", module + "/fpk/mesh", module + "/fpk/paper",
	module + "/fpk/study", module + "/fpk/walk", module + "/plotting",
	"gonum.org/v1/plot", "gonum.org/v1/plot/plotter", "gonum.org/v1/plot/vg",
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func pages() []string { return append(must(filepath.Glob("*.md")), "../README.md") }

// asPackage turns a whole program, or the statements of a cell, into a package
// with a function Main.
func asPackage(code string) (string, error) {
	if strings.Contains(code, "package main") {
		return strings.Replace(code, "package main", "package block", 1) + "\nfunc Main() { main() }\n", nil
	}
	declarations, statements, found := strings.Cut(code, "%%\n")
	if !found {
		declarations, statements = "", code
	}
	body := declarations + "\nfunc Main() {\n" + statements + "}\n"
	file, err := parser.ParseFile(token.NewFileSet(), "", "package block\n"+body, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	used := make(map[string]bool)
	ast.Inspect(file, func(n ast.Node) bool {
		if s, ok := n.(*ast.SelectorExpr); ok {
			used[fmt.Sprint(s.X)] = true
		}
		return true
	})
	header := "package block\n"
	for _, p := range packages {
		if used[path.Base(p)] {
			header += fmt.Sprintf("import %q\n", p)
		}
	}
	return header + body, nil
}

func TestCodeRuns(t *testing.T) {
	// All blocks go into one program, laid over the module without touching it.
	scratch, overlay := t.TempDir(), make(map[string]string)
	add := func(name, source string) {
		file := filepath.Join(scratch, fmt.Sprint(len(overlay), ".go"))
		if err := os.WriteFile(file, []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
		overlay[must(filepath.Abs(filepath.Join("blocks", name)))] = file
	}
	var places []string
	var imports, cases string
	for _, page := range pages() {
		text := string(must(os.ReadFile(page)))
		for _, at := range regexp.MustCompile("(?ms)^ *```go\n(.*?)^ *```").FindAllStringSubmatchIndex(text, -1) {
			place, name := fmt.Sprintf("%s:%d", page, strings.Count(text[:at[2]], "\n")+1), fmt.Sprint("block", len(places))
			source, err := asPackage(text[at[2]:at[3]])
			if err != nil {
				t.Fatalf("%s: %v", place, err)
			}
			add(filepath.Join(name, "block.go"), source)
			imports += fmt.Sprintf("import %s %q\n", name, module+"/docs/blocks/"+name)
			cases += fmt.Sprintf("case %q: %s.Main()\n", place, name)
			places = append(places, place)
		}
	}
	if len(places) == 0 {
		t.Fatal("the manual has no Go code")
	}
	add("main.go", "package main\nimport \"os\"\n"+imports+"func main() {\nswitch os.Args[1] {\n"+cases+"default: os.Exit(2)\n}\n}\n")
	add("overlay", string(must(json.Marshal(map[string]map[string]string{"Replace": overlay}))))
	program := filepath.Join(scratch, "blocks.exe")
	build := exec.Command("go", "build", "-overlay", overlay[must(filepath.Abs("blocks/overlay"))], "-o", program, "./blocks")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s\nthe blocks are, from block0: %v", err, out, places)
	}
	for _, place := range places {
		run := exec.Command(program, place)
		run.Dir = t.TempDir()
		run.Env = append(os.Environ(), "TMPDIR="+run.Dir)
		for _, data := range append(must(filepath.Glob("../notebooks/*.msh")), "../notebooks/tritium.csv") {
			if err := os.WriteFile(filepath.Join(run.Dir, filepath.Base(data)), must(os.ReadFile(data)), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if out, err := run.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", place, err, out)
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([\w./-]+\.\w+)(#[\w-]*)?\)`)
	for _, page := range append(pages(), must(filepath.Glob("../notebooks/*.ipynb"))...) {
		for _, match := range link.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
