package forgive

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// showLastValue displays an expression that ends the cell, unless a semicolon
// follows it. It returns the statement if it does.
func (p *Program) showLastValue() *ast.ExprStmt {
	last := p.lastExpression()
	if last == nil {
		return nil
	}
	values, before, after := p.values(last.X), "", ""
	if p.mayFail(last.X) {
		values, before, after = values[:len(values)-1], p.at(last.Pos())+".Checked(", ")..."
	}
	if len(values) == 0 {
		return nil
	}
	quiet := strings.HasPrefix(strings.TrimLeft(p.src[p.position(last.End()).Offset:], " \t"), ";")
	if p.forgive(last.Pos(), "is not used") {
		if quiet {
			p.wrap(last.Pos(), last.End(), "_ = ", "")
			return last
		}
	} else if quiet || !p.isForItsValue(last.X, values) {
		return nil
	}
	// Linking package plotting takes longer than all else in a cell that only prints.
	if slices.ContainsFunc(values, p.needsPlotting) {
		p.shows = true
		p.wrap(last.Pos(), last.End(), "_plotting.Show(_incell.Items("+before, after+")...)")
	} else {
		p.wrap(last.Pos(), last.End(), "_incell.Print("+before, after+")")
	}
	return last
}

func (p *Program) lastExpression() *ast.ExprStmt {
	for _, decl := range p.file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Recv == nil && f.Name.Name == "main" && f.Body != nil && len(f.Body.List) > 0 {
			last, _ := f.Body.List[len(f.Body.List)-1].(*ast.ExprStmt)
			return last
		}
	}
	return nil
}

// isForItsValue tells, of the expressions that Go allows as statements, the
// likes of math.Sqrt(2) and plotting.Field(u) from fmt.Println(x) and <-done.
func (p *Program) isForItsValue(e ast.Expr, values []types.Type) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	if _, builtin := p.callee(call).(*types.Builtin); builtin {
		return false
	}
	first, _ := values[0].(*types.Basic)
	if isCount := first != nil && first.Info()&types.IsInteger != 0; isCount && p.mayFail(call) {
		return packageOf(p.callee(call)) == "strconv"
	}
	return !slices.ContainsFunc(values, func(t types.Type) bool {
		switch t.Underlying().(type) {
		case *types.Pointer, *types.Signature, *types.Chan, *types.Interface:
			return !hasMethod(t, "String") && !hasMethod(t, "Format")
		}
		return false
	})
}

func hasMethod(t types.Type, name string) bool { return types.NewMethodSet(t).Lookup(nil, name) != nil }

// needsPlotting reports whether plotting.Show may make more of a value than its text.
func (p *Program) needsPlotting(t types.Type) bool {
	if slice, ok := t.Underlying().(*types.Slice); ok && !hasMethod(t, "String") {
		t = slice.Elem()
	}
	if !hasMethod(t, "String") {
		return false
	}
	return types.IsInterface(t) || hasMethod(t, "HTML") || hasMethod(t, "Warnings") || hasMethod(t, "Charts") ||
		strings.Contains(t.String(), plotting+".")
}

// showAnything lets plotting.Show take numbers, text, slices, and a result with its error.
func (p *Program) showAnything() {
	for _, call := range each[*ast.CallExpr](p.file) {
		if f := p.callee(call); packageOf(f) != plotting || f.Name() != "Show" {
			continue
		}
		refused := false
		for _, arg := range call.Args {
			refused = p.forgive(arg.Pos(), "fmt.Stringer") || refused
		}
		if !refused {
			continue
		}
		first, last := call.Args[0], call.Args[len(call.Args)-1]
		switch {
		case call.Ellipsis.IsValid():
			p.wrap(last.Pos(), last.End(), "_incell.Spread(", ")")
		case first == last && p.mayFail(first):
			p.wrap(first.Pos(), last.End(), "_incell.Items("+p.at(call.Pos())+".Checked(", ")...)...")
		default:
			p.wrap(first.Pos(), last.End(), "_incell.Items(", ")...")
		}
	}
}

// printToOutput makes the built-in print and println write a line of ordinary output.
func (p *Program) printToOutput() {
	for _, id := range each[*ast.Ident](p.file) {
		if f, ok := p.info.Uses[id].(*types.Builtin); ok && strings.HasPrefix(f.Name(), "print") {
			p.replace(id.Pos(), id.End(), "_incell.Println")
		}
	}
}
