package float

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

// selfDifferences returns the places where an expression is subtracted from itself.
func selfDifferences(root ast.Node) (places []token.Pos) {
	text := func(e ast.Expr) string { return types.ExprString(ast.Unparen(e)) }
	for node := range ast.Preorder(root) {
		if e, ok := node.(*ast.BinaryExpr); ok && e.Op == token.SUB && text(e.X) == text(e.Y) && !hasCall(e.X) {
			places = append(places, e.Pos())
		}
	}
	return places
}

// hasCall reports whether e holds a call with no arguments, which may give a new value each time.
func hasCall(e ast.Expr) bool {
	for node := range ast.Preorder(e) {
		if call, ok := node.(*ast.CallExpr); ok && len(call.Args) == 0 {
			return true
		}
	}
	return false
}

func TestSelfDifferencesAreFound(t *testing.T) {
	for source, want := range map[string]int{
		"x-x == 0": 1, "(a.b[i]) - a.b[i] != 0": 1, "x*y - x*y": 1, "f(x-x, y-y)": 2, "x - y": 0, "random() - random()": 0,
	} {
		e, err := parser.ParseExpr(source)
		if err != nil {
			t.Fatal(err)
		}
		if got := len(selfDifferences(e)); got != want {
			t.Errorf("found %d in %s, want %d", got, source, want)
		}
	}
}

func TestNothingIsSubtractedFromItself(t *testing.T) {
	files, read := token.NewFileSet(), 0
	for _, dir := range []string{"fpk", "plotting", "internal"} {
		err := filepath.WalkDir(filepath.Join("..", "..", "..", dir), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") {
				return err
			}
			file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
			if err != nil {
				return err
			}
			read++
			for _, place := range selfDifferences(file) {
				t.Errorf("%v: x-x need not be 0 on arm64; use float.Finite", files.Position(place))
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if read == 0 {
		t.Error("no file was read")
	}
}
