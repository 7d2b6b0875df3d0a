package forgive

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/fpklab/fpklab/internal/lab/cell"
)

const incell = library + "/internal/lab/incell"

var packages = []string{"flag", "fmt", "math", "os", "strconv", "time", library + "/fpk", plotting}

var exports = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", append([]string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}", incell}, packages...)...).Output()
})

func lookup(path string) (io.ReadCloser, error) {
	list, err := exports()
	if err != nil {
		return nil, err
	}
	_, rest, _ := strings.Cut("\n"+string(list), "\n"+strings.Replace(path, Support, incell, 1)+" ")
	file, _, _ := strings.Cut(rest, "\n")
	return os.Open(file)
}

const declarations = `
const N, M = 10, 4
var (
	i, k, n int
	x float64
	bits uint
	list []float64
	done chan bool
)
func steps(int) {}
func save() error { return nil }
`

// check checks a cell of statements that follows the declarations and some
// earlier cells. If it is valid, so must its rewriting be.
func check(t *testing.T, statements string, earlier ...string) *Program {
	t.Helper()
	if testing.Short() {
		t.Skip("compiles the library")
	}
	var history cell.History
	for _, typed := range append(earlier, declarations, statements) {
		history = history.With(cell.Prepare(typed))
	}
	code := history[len(history)-1].Code
	src := "package main\n"
	for _, p := range packages {
		if strings.Contains(code, path.Base(p)+".") {
			src += "import \"" + p + "\"\n"
		}
	}
	p, err := Check(src+declarations+code+"\n", history, lookup)
	if err != nil {
		t.Fatalf("%s: %v", statements, err)
	}
	if p.Valid() {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", p.Rewritten(), 0)
		if err == nil {
			_, err = (&types.Config{Importer: importer.ForCompiler(files, "gc", lookup)}).Check("main", files, []*ast.File{file}, nil)
		}
		if err != nil {
			t.Errorf("%v in\n%s", err, p.Rewritten())
		}
	}
	return p
}

// wantInRewriting checks that each cell's rewriting has its text, or else, for "", that it lacks mark.
func wantInRewriting(t *testing.T, mark string, cells map[string]string) {
	t.Helper()
	for statements, want := range cells {
		p := check(t, statements)
		got := regexp.MustCompile(`/\*line.*?\*/|const _places.*|_incell\.At\(".*?[^\\]"\)`).ReplaceAllString(p.Rewritten(), "")
		if !p.Valid() || !strings.Contains(got, want) || want == "" && regexp.MustCompile(mark).MatchString(got) {
			t.Errorf("%s: want %q, got %v and\n%s", statements, want, p.errors, got[strings.Index(got, "save()"):])
		}
	}
}

func TestDivision(t *testing.T) {
	wantInRewriting(t, "remainder", map[string]string{
		"1/2":                              "1/2 is 0: between whole numbers, / drops the remainder. Write 1.0/2,",
		"_ = fpk.Problem{Alpha: 1/3}":      "Write 1.0/3,",
		"x = x*(1/2)":                      "1/2 is 0",
		"x = -3/2*x + 1":                   "-3/2 is -1",
		"x = math.Pow(x, (1+2)/2)":         "Write (1+2)/2.0,",
		"x = 1/2*3.0":                      "1/2 is 0",
		"a := 7/2; steps(a)":               "7/2 is 3",
		"fmt.Println(7/2)":                 "7/2 is 3",
		"steps(3/4*n)":                     "3/4 is 0",
		"time.Sleep(1/2*time.Second)":      "1/2 is 0",
		"x = N/M":                          "Write N/float64(M),",
		"const r = N/M; x = r*x":           "N/M is 2",
		"h := 1/N; steps(h)":               "Write 1.0/N,",
		"x = float64(i/n)":                 "Write float64(i)/float64(n),",
		"x = float64(2*(i+1)/n + 1)":       "_incell.Quo(2*(i+1),n, &",
		"x = float64(i/n/k)":               "_incell.Quo(_incell.Quo(i,n, &",
		"h := 1/n; steps(h)":               "Write 1/float64(n),",
		"s := i/n; x = float64(s)":         "Write float64(i)/float64(n),",
		"h := 2.0/n; steps(h)":             "Write 2.0/float64(n),",
		"fmt.Println(i*1.0/n)":             "Write float64(i*1.0)/float64(n),",
		"const T = 3.0; fmt.Println(T/n)":  "Write T/float64(n),",
		"steps(1e6/n)":                     "",
		"x = 1.0/2 + x/2 + 1/x + 4/2":      "",
		"x = list[len(list)/2]":            "",
		"steps(n/2); steps(N/3)":           "",
		"steps(7/2); steps(min(n, 7/2))":   "",
		"fmt.Println(n/2, 100/n)":          "",
		"x = float64(k/n) + float64(k%n)":  "",
		"x = float64(n/2*2)":               "",
		"x = float64(int(i/n) + int(1/2))": "",
		"m := n/2; x = list[m]/float64(m)": "",
		"x = float64(time.Second/7)":       "",
		"n /= 2":                           "",
	})
}

func TestPowers(t *testing.T) {
	wantInRewriting(t, "not a power", map[string]string{
		"3^2":                   "For 3^2, write 3*3 or math.Pow(3, 2).",
		"x = 10^-3":             "math.Pow(10, -3)",
		"steps(2^k)":            "math.Pow(2, float64(k))",
		"steps(1 + 2*n^3)":      "For n^3,",
		"steps((n+1)^2)":        "(n+1)*(n+1) or math.Pow(float64(n+1), 2)",
		"x = float64(n^k)":      "For n^k,",
		"n = i ^ k; n ^= 2":     "",
		"n = i ^ 1":             "",
		"n = i ^ 0x55":          "",
		"n = (i ^ 3) & 7":       "",
		"n = i ^ i>>2":          "",
		"bits = bits ^ 5":       "",
		"n = ^n; n = i ^ 0b101": "",
	})
}

func TestDroppedErrors(t *testing.T) {
	wantInRewriting(t, "Checked", map[string]string{
		"save()":                             ".Checked(save())",
		"if n > 0 {os.Create(\"a\")}":        `.Checked(os.Create("a"))`,
		"f, err := os.Open(\"a\"); _ = f":    ".Checked(err)",
		"n = 1; var err error\nerr = save()": "err = save();.Checked(err)",
		"if err := save(); n > 0 {}":         ".Checked(err)",
		"_ = save(); defer save()":           "",
		"fmt.Println(1)":                     "",
	})
}

func TestWhatIsDisplayed(t *testing.T) {
	wantInRewriting(t, `_incell.Print\(|Items`, map[string]string{
		"x":                                      "_incell.Print(x)",
		"math.Sqrt(2)":                           "_incell.Print(math.Sqrt(2))",
		"len(list)":                              "_incell.Print(len(list))",
		"strconv.Atoi(\"1\")":                    "_incell.Print(.Checked(",
		"plotting.Row()":                         "_plotting.Show(_incell.Items(plotting.Row())...)",
		"fpk.Solve(fpk.Problem{}, fpk.Method{})": "_plotting.Show(_incell.Items(.Checked(",
		"plotting.Show(1.5, plotting.Row(), \"a\",)": `_incell.Items(1.5, plotting.Row(), "a")...,`,
		"plotting.Show(list...)":                     "_incell.Spread(list)...",
		"plotting.Show(strconv.Atoi(\"1\"))":         "_incell.Items(.Checked(",
		"print(x)":                                   "_incell.Println(x)",
		"plotting.Row();":                            "",
		"x;":                                         "",
		"plotting.Show(plotting.Row())":              "",
		"fmt.Println(x)":                             "",
		"os.Stdout.Write(nil)":                       "",
		"os.Create(\"a\")":                           "",
		"copy(list, list)":                           "",
		"<-done":                                     "",
		"math.Sqrt(2)\nsteps(1)":                     "",
	})
}

func TestUnusedVariablesAndGuards(t *testing.T) {
	wantInRewriting(t, "", map[string]string{
		"a, b := 1, 2 // both\nvar c int":             "never used: a, b, c.",
		"for j, v := range list {steps(1)}":           "never used: j, v.",
		"switch {\ncase n > 0: a := 1\n}":             "never used: a.",
		"go func() {}()":                              "go func() {defer _incell.Recover",
		"var f, err = os.Open(\"a\")":                 "= func() (*os.File, error) { defer _incell.Recover",
		"var v, ok = map[int]int{}[int(math.Abs(x))]": "= map[int]int",
	})
}

func TestHints(t *testing.T) {
	known := Names{[]string{"math", "plotting"}, func(pkg string) []string {
		return map[string][]string{"math": {"Pi", "Sin"}, "plotting": {"Show"}}[pkg]
	}}
	for statements, want := range map[string]string{
		"x = 1 + 2*x**2":                 "For x**2, write x*x or math.Pow(x, 2).",
		"x = 2**x*3":                     "write math.Pow(2, x).",
		"x = x**-0.5":                    "write math.Pow(x, -0.5).",
		"x = 3*x^2 + 1":                  "For x^2,",
		"x = x^n":                        "math.Pow(x, float64(n))",
		"x = 2^0.5":                      "math.Pow(2, 0.5)",
		"flag.Final()":                   "flag belongs to an earlier cell",
		"sol.Final()":                    "sol belongs to an earlier cell",
		"steps(inner)":                   "No cell that has run declares inner",
		"failed()":                       "The cell that declares failed did not compile",
		"if n > 0 { a := 1 }\nsteps(a)":  "a is declared in this cell",
		"y = 3":                          "as in y := ...",
		"alpha := 1; steps(alpah)":       "Did you mean alpha?",
		"stpes(1)":                       "Did you mean steps?",
		"ploting.Show()":                 "Did you mean plotting?",
		"fpk.Slove()":                    "Did you mean fpk.Solve?",
		"fpk.solve()":                    "Did you mean fpk.Solve?",
		"new(fpk.Solution).Fianl()":      ".Final?",
		"_ = fpk.Problem{Intial: nil}":   "Did you mean Initial?",
		"x = sin(1)":                     "Did you mean math.Sin?",
		"x = pi":                         "Did you mean math.Pi?",
		"n = 1 % width":                  "a comment starts",
		"_ = True":                       "Go has true",
		"x = x * n":                      "convert with float64(n)",
		"f := os.Open(\"a\"); f.Close()": "fpk.Must",
		"fpk.Must(save())":               "returns only an error",
		"x\nsteps(1)":                    "Only a value on the last line",
		"fpk.Nonsense()":                 "",
		"steps(\"a\")":                   "",
	} {
		p := check(t, statements, "flag := 1\nsol := 1\nfor inner := range 2 {}", "func failed() { oops }")
		if hints := p.Hints(known); p.Valid() || len(hints) != min(len(want), 1) || want != "" && !strings.Contains(hints[0], want) {
			t.Errorf("%s: the hints are %q, want %q; the errors are %v", statements, hints, want, p.errors)
		}
	}
}
