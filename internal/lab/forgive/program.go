// Package forgive checks the types of the program that GoNB composes for a
// cell, and rewrites it: to accept what a notebook should accept, to warn of
// what Go would do in silence, and to report a panic briefly. It never changes
// what a valid program computes.
package forgive

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/internal/lab/cell"
)

const (
	library  = "github.com/fpklab/fpklab"
	plotting = library + "/plotting"

	// Support is the path under which a rewritten program imports package
	// incell. An overlay must put it there, since a cell may import nothing internal.
	Support = library + "/incell"
)

// Program is a cell's program with its types.
type Program struct {
	src     string
	files   *token.FileSet
	file    *ast.File
	pkg     *types.Package
	info    *types.Info
	parents map[ast.Node]ast.Node
	source  *cell.Source
	errors  []types.Error // those that are not forgiven

	edits    []edit
	warnings []warning
	appendix strings.Builder // declarations
	shows    bool            // it needs package plotting
}

type warning struct {
	at   token.Pos
	text string
}

// Check reads the source of main.go. lookup opens the export data of a package.
func Check(src string, history cell.History, lookup importer.Lookup) (*Program, error) {
	p := &Program{src: src, files: token.NewFileSet(), parents: map[ast.Node]ast.Node{}}
	var err error
	if p.file, err = parser.ParseFile(p.files, "main.go", src, parser.SkipObjectResolution); err != nil {
		return nil, err
	}
	p.source = history.Trace(p.files, p.file, src)
	p.info = &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{
		Importer: importer.ForCompiler(p.files, "gc", lookup),
		Error:    func(err error) { p.errors = append(p.errors, err.(types.Error)) },
	}
	p.pkg, _ = config.Check("main", p.files, []*ast.File{p.file}, p.info)
	ast.PreorderStack(p.file, nil, func(n ast.Node, stack []ast.Node) bool {
		if len(stack) > 0 {
			p.parents[n] = stack[len(stack)-1]
		}
		return true
	})

	shown := p.showLastValue()
	p.showAnything()
	p.allowUnusedVariables()
	p.guardAgainstPanics()
	if p.Valid() { // or else the compiler's messages would quote our code
		p.reportDroppedErrors(shown)
		p.printToOutput()
		p.checkArithmetic()
	}
	return p, nil
}

// Valid reports whether the rewritten program should compile.
func (p *Program) Valid() bool { return len(p.errors) == 0 }

// forgive drops the errors at a position whose messages hold that text, and reports whether there were any.
func (p *Program) forgive(at token.Pos, text string) bool {
	before := len(p.errors)
	p.errors = slices.DeleteFunc(p.errors, func(e types.Error) bool { return e.Pos == at && strings.Contains(e.Msg, text) })
	return len(p.errors) < before
}

func (p *Program) position(at token.Pos) token.Position { return p.files.PositionFor(at, false) }

func (p *Program) text(n ast.Node) string {
	return p.src[p.position(n.Pos()).Offset:p.position(n.End()).Offset]
}

func (p *Program) line(at token.Pos) cell.Line { return p.source.Lines[p.position(at).Line-1] }

// at returns code for the incell.At of a position.
func (p *Program) at(at token.Pos) string { return fmt.Sprintf("_incell.At(%q)", p.line(at).Place) }

// warn has the cell start with a warning, unless it is about an earlier cell, which has had it.
func (p *Program) warn(at token.Pos, format string, args ...any) {
	if p.line(at).Current {
		p.warnings = append(p.warnings, warning{at, fmt.Sprintf(format, args...)})
	}
}

// edit replaces a range of the source, which may be empty. Those at one
// position are made in the order of their ranks.
type edit struct {
	from, to token.Pos
	rank     int
	text     string
}

func (p *Program) insert(at token.Pos, text string) { p.edits = append(p.edits, edit{at, at, 0, text}) }

func (p *Program) replace(from, to token.Pos, text string) {
	p.edits = append(p.edits, edit{from, to, len(p.src) + 1, text})
}

// wrap puts text around a range. Of two wrappings of one range, the first is the outer.
func (p *Program) wrap(from, to token.Pos, before, after string) {
	length := int(to - from)
	p.edits = append(p.edits, edit{from, from, len(p.src) - length, before})
	p.edits = slices.Insert(p.edits, 0, edit{to, to, length - len(p.src), after})
}

// Rewritten returns the new source. All of the old keeps its line and column.
func (p *Program) Rewritten() string {
	imports := fmt.Sprintf("; import _incell %q", Support)
	if p.shows {
		imports += fmt.Sprintf("; import _plotting %q", plotting)
	}
	edits := append([]edit{{p.file.Name.End(), p.file.Name.End(), 0, imports}}, p.edits...)
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.rank, b.rank)) })
	var out strings.Builder
	done := 0
	for _, e := range edits {
		resume := p.position(e.to)
		fmt.Fprintf(&out, "%s%s/*line :%d:%d*/", p.src[done:p.position(e.from).Offset], e.text, resume.Line, resume.Column)
		done = resume.Offset
	}
	out.WriteString(p.src[done:] + "\n" + p.appendix.String())

	var places strings.Builder
	for _, line := range p.source.Lines {
		places.WriteString(line.Place + "\n")
	}
	fmt.Fprintf(&out, "const _places = %q\nfunc init() {\n", places.String())
	slices.SortStableFunc(p.warnings, func(a, b warning) int { return cmp.Compare(a.at, b.at) })
	for _, w := range p.warnings {
		fmt.Fprintf(&out, "%s.Warn(%q)\n", p.at(w.at), w.text)
	}
	return out.String() + "}\n"
}

// each returns the nodes of one type, outer ones first.
func each[T ast.Node](root ast.Node) (nodes []T) {
	for n := range ast.Preorder(root) {
		if n, ok := n.(T); ok {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// callee returns what a call calls, if that has a name.
func (p *Program) callee(call *ast.CallExpr) types.Object {
	switch f := ast.Unparen(call.Fun).(type) {
	case *ast.Ident:
		return p.info.Uses[f]
	case *ast.SelectorExpr:
		return p.info.Uses[f.Sel]
	}
	return nil
}

// packageOf returns the path of the package that declares an object, or "".
func packageOf(o types.Object) string {
	if o == nil || o.Pkg() == nil {
		return ""
	}
	return o.Pkg().Path()
}

// values returns the types of an expression's values: none if it has none or is in error.
func (p *Program) values(e ast.Expr) (all []types.Type) {
	tv := p.info.Types[e]
	if tuple, ok := tv.Type.(*types.Tuple); ok {
		for v := range tuple.Variables() {
			all = append(all, v.Type())
		}
	} else if tv.Type != nil && tv.IsValue() && !tv.IsNil() {
		all = append(all, tv.Type)
	}
	return all
}

// is reports whether an expression has a basic type of that kind, and not a named one such as time.Duration.
func (p *Program) is(e ast.Expr, kind types.BasicInfo) bool {
	basic, ok := types.Unalias(p.info.TypeOf(e)).(*types.Basic)
	return ok && basic.Info()&kind != 0
}
