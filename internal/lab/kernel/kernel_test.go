package kernel

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/build"
	"go/parser"
	"go/token"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func testConfig(t *testing.T) *Config {
	c := &Config{Packages: []Package{{Name: "mesh", ImportPath: Module + "/fpk/mesh"}}}
	for _, p := range []string{"fmt", "os", "math/rand/v2", "math/rand", "crypto/rand"} {
		found, err := build.Import(p, "", 0)
		if err != nil {
			t.Fatal(err)
		}
		c.Packages = append(c.Packages, Package{found.Name, p, found.Dir})
	}
	return c
}

func TestFixImports(t *testing.T) {
	c := testConfig(t)
	for _, tc := range []struct {
		name, imports, body, want string
		foreign                   bool
	}{
		{"adds", "", "fmt.Println(mesh.UnitSquare(1))", "fmt " + Module + "/fpk/mesh", false},
		{"removes", `import ("fmt"; "os")`, "fmt.Println()", "fmt", false},
		{"a variable is no package", "", "mesh := 1; mesh.F()", "", false},
		{"a package before a variable of its name", "", "mesh := mesh.New(); mesh.F()", Module + "/fpk/mesh", false},
		{"an unknown name is left to the compiler", "", "sol.Final()", "", false},
		{"first of a name", "", "rand.Float64()", "math/rand/v2", false},
		{"by its symbols", "", "rand.New(rand.NewSource(1))", "math/rand", false},
		{"by its symbols, third", "", "rand.Text()", "crypto/rand", false},
		{"misspelt symbol", "", "rand.Flaot64()", "math/rand/v2", false},
		{"the user's choice stands", `import "math/rand"`, "rand.Float64()", "math/rand", false},
		{"renamed", `import (f "fmt"; o "os")`, "f.Println()", "fmt", false},
		{"blank and dot", "import _ \"os\"\nimport . \"fmt\"", "", "os fmt", false},
		{"another module's mesh", `import "example.com/go-mesh/v2"`, "mesh.F(fmt.Sprint())", "example.com/go-mesh/v2 fmt", true},
	} {
		src := fmt.Sprintf("package main\n\n%s\n\nfunc main() { %s }\n", tc.imports, tc.body)
		fixed, foreign, err := c.fixImports([]byte(src))
		if err != nil {
			t.Fatalf("%s: %v", tc.name, err)
		}
		file, err := parser.ParseFile(token.NewFileSet(), "", fixed, 0)
		if err != nil {
			t.Fatalf("%s: %v in\n%s", tc.name, err, fixed)
		}
		var got []string
		for _, spec := range file.Imports {
			got = append(got, strings.Trim(spec.Path.Value, `"`))
		}
		if !slices.Equal(got, strings.Fields(tc.want)) || foreign != tc.foreign || !bytes.Contains(fixed, []byte(tc.body)) {
			t.Errorf("%s: foreign = %v and\n%s\nwant %v and imports %s", tc.name, foreign, fixed, tc.foreign, tc.want)
		}
	}
}

func TestRelayAddsImportsAndMovesNothing(t *testing.T) {
	const cell = "package main\n\nfunc main() {\nm := mesh.UnitSquare(2) // α\nm.\n}\n"
	text, _ := json.Marshal(cell)
	other := `{"id":7,"method":"textDocument/completion","params":{}}`
	var in, out bytes.Buffer
	for _, body := range []string{
		`{"method":"textDocument/didOpen","params":{"textDocument":{"text":` + string(text) + `}}}`,
		`{"method":"textDocument/didChange","params":{"contentChanges":[{"text":` + string(text) + `}]}}`,
		other,
	} {
		fmt.Fprintf(&in, "Content-Length: %d\r\n\r\n%s", len(body), body)
	}
	if err := testConfig(t).relay(&out, &in); err != io.EOF {
		t.Fatal(err)
	}
	want, _ := json.Marshal(strings.Replace(cell, "main\n", `main; import ("`+path.Join(Module, "fpk/mesh")+"\")\n", 1))
	messages := strings.Split(out.String(), "Content-Length: ")[1:]
	if len(messages) != 3 {
		t.Fatalf("got %q", messages)
	}
	for i, message := range messages {
		length, body, _ := strings.Cut(message, "\r\n\r\n")
		if length != fmt.Sprint(len(body)) || i < 2 && !strings.Contains(body, string(want)) || i == 2 && body != other {
			t.Errorf("message %d is %s", i, message)
		}
	}
}

func TestModuleFindsALibraryInAnOddFolder(t *testing.T) {
	library, dir := filepath.Join(t.TempDir(), "my é, 库 $x"), t.TempDir()
	if err := os.Mkdir(library, 0o777); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{"go.mod": "module " + Module + "\n\ngo 1.22\n", "go.sum": "", "a.go": "package a\n"} {
		if err := os.WriteFile(filepath.Join(library, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if err := (&Config{Library: library}).writeModule(dir, "cell"); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("go", "list", "-C", dir, "-f", "{{.Dir}}", Module).CombinedOutput()
	if err != nil || strings.TrimSpace(string(out)) != library {
		t.Errorf("go list: %v: %s", err, out)
	}
}
