package cell

import (
	"go/parser"
	"go/token"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestPrepare(t *testing.T) {
	// In want, ⟨ stands for the opening of main, and "" for no change.
	for _, tc := range [][2]string{
		{"x := 1\nx", "⟨x := 1\nx\n}"},
		{"func f() {\n\tg()\n}\n\nvar a = []int{\n1,\n}\n  f() // go", "func f() {\n\tg()\n}\n\nvar a = []int{\n1,\n}\n  ⟨f() // go\n}"},
		{"func (t T) M() {}\nfunc() int { return 1 }()", "func (t T) M() {}\n⟨func() int { return 1 }()\n}"},
		{"%env A b\n!ls \\\n  -l\nf()", "%env A b\n!ls \\\n  -l\n⟨f()\n}"},
		{"# it`s\n% a remark\n%\nf(\"#\") # x", "// it`s\n// a remark\n//\n⟨f(\"#\") // x\n}"},
		{"%%\ns := `\n# a\n  % b\n`\nn := 7 % 2", ""},
		{"% env A b", ""},
		{"%nonsense", ""},
		{"%%bash\n# a comment\nls", ""},
		{"//gonb:%%\nf()", ""},
		{"%% -n 3\nf()", ""},
		{"func main() { f() }", ""},
		{"%test\nfunc TestA(t *testing.T) {}", ""},
		{"%exec f\nfunc f() {}", ""},
		{"// nothing", ""},
		{"", ""},
	} {
		want := strings.Replace(tc[1], "⟨", openMain, 1)
		if want == "" {
			want = tc[0]
		}
		if got := Prepare(tc[0]).Code; got != want {
			t.Errorf("%q became %q, want %q", tc[0], got, want)
		}
	}
}

func TestSyntaxHints(t *testing.T) {
	for typed, want := range map[string]string{
		"def f(x):\n  return x":             "a function is written",
		"f := lambda x: x":                  "a function is written",
		"f = @(x) x":                        "a function is written",
		"for i in range(3):\n  f(i)":        "a loop is written",
		"for i = 1:10\nf(i)\nend":           "a loop is written",
		"while x < 1 {\n}":                  "a loop is written",
		"if x > 0:\n  f()":                  "between braces",
		"if x > 0 and y > 0 {\n}":           "&& for and",
		"if x ~= 0 {\n}":                    "&& for and",
		"import numpy as np":                "need no imports",
		"from math import sin":              "need no imports",
		"a := [1, 2, 3]":                    "[]float64{",
		"for _, a := range [0.5, 1] {\n}":   "[]float64{",
		"fig.Title('density')":              "double quotes",
		"solve(alpha=0.5)":                  "no named arguments",
		"x := 1 % the width in cm":          "a comment starts",
		"x := 1; % width":                   "a comment starts",
		"y := x.^2":                         "whole arrays",
		"x := 1\nfunc f() int { return x }": "must stand above",
		"%%\nfunc f() {}":                   "must stand above",
		"x := 1\n%%\nf(x)":                  "var x = 1",
		"in, or := f(1 2)":                  "",
		"f(a[1] 2)":                         "",
		"%%\nf(":                            "",
	} {
		_, hint, _ := strings.Cut(Prepare(typed).Code, "!echo ")
		if !strings.Contains(hint, want) || (hint == "") != (want == "") || hint != "" && strings.Count(hint, "'") != 2 {
			t.Errorf("the hint for %q is %q, want %q", typed, hint, want)
		}
	}
}

func TestAnyTextKeepsItsLines(t *testing.T) {
	parts := []string{"\n", "\n", "\n", " ", "%", "%%", "!", "#", "`", `"`, "'", `\`, "/*", "*/", "//", "(", ")", "{", "}", "func", "var", "x", "é", ":=", "1", "\r", "\x00", "%exec", "package", "//line a:9"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		var typed string
		for range random.IntN(14) {
			typed += parts[random.IntN(len(parts))]
		}
		MainLine(typed)
		plain := strings.NewReplacer(openMain, "", "//", "", "#", "", "%", "")
		if got := Prepare(typed).Code; !strings.HasPrefix(plain.Replace(strings.ReplaceAll(got, "/", "")), plain.Replace(strings.ReplaceAll(typed, "/", ""))) {
			t.Fatalf("%q became %q", typed, got)
		}
	}
}

func TestTrace(t *testing.T) {
	var h History
	for _, typed := range []string{
		"func f() int {\n\treturn 1\n}",
		"// Again.\n\nfunc f() int {\n\treturn 2\n}\n%%\nold := f()",
		"func f() int {\n\treturn broken\n}",
		"var a, b = 1,\n\t2\n%%\n%env A b\n\nf()",
		"var queued = 1\n%%\n%env A b\n\nf()",
	} {
		h = h.With(Prepare(typed))
	}
	const src = "package main\nvar (\n\ta = 1\n\tb = 2\n)\nfunc f() int {\n\treturn 2\n}\nfunc main() {\n\tflag.Parse()\n\nf()\n\n}\n"
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", src, 0)
	if err != nil {
		t.Fatal(err)
	}
	s := h.Trace(files, file, src)
	got := []Line{s.Lines[0], s.Lines[3], s.Lines[6], s.Lines[11]}
	if want := []Line{{}, {true, "line 2: 2"}, {false, "in f, line 4 of its cell: return 2"}, {true, "line 6: f()"}}; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	for name, want := range map[string][2]bool{"old": {true, false}, "f": {false, true}, "queued": {}, "broken": {}} {
		if local, global := s.Earlier(name); [2]bool{local, global} != want {
			t.Errorf("%s: local is %v and global %v", name, local, global)
		}
	}
}
