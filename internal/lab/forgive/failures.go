package forgive

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// guardAgainstPanics defers incell.Recover wherever a stack begins: in main,
// in init, in the initial value of a variable, and in a goroutine.
func (p *Program) guardAgainstPanics() {
	const guard = "defer _incell.Recover(_places);"
	for _, decl := range p.file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Recv == nil && f.Body != nil && (f.Name.Name == "main" || f.Name.Name == "init") {
			p.insert(f.Body.Lbrace+1, guard)
		}
	}
	for _, s := range each[*ast.GoStmt](p.file) {
		if f, ok := s.Call.Fun.(*ast.FuncLit); ok {
			p.insert(f.Body.Lbrace+1, guard)
		}
	}
	for _, init := range p.info.InitOrder {
		// A variable of a declared type may take an untyped value, and two variables a map's "v, ok".
		results, ok := p.spell(p.values(init.Rhs))
		if ok && p.Valid() && p.info.Types[init.Rhs].Value == nil && len(each[*ast.CallExpr](init.Rhs)) > 0 {
			if _, isCall := init.Rhs.(*ast.CallExpr); isCall || len(init.Lhs) == 1 {
				p.wrap(init.Rhs.Pos(), init.Rhs.End(), "func() ("+results+") { "+guard+" return ", " }()")
			}
		}
	}
}

// spell writes types as a list in the program's source, if it can name them all.
func (p *Program) spell(list []types.Type) (string, bool) {
	var names []string
	for _, t := range list {
		name := types.TypeString(t, func(pkg *types.Package) string {
			if pkg == p.pkg {
				return ""
			}
			return pkg.Name()
		})
		if again, err := types.Eval(p.files, p.pkg, p.file.Name.End(), name); err != nil || !types.Identical(again.Type, t) {
			return "", false
		}
		names = append(names, name)
	}
	return strings.Join(names, ", "), len(names) > 0
}

func isError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

// mayFail reports whether an expression is a call whose last result is an error.
func (p *Program) mayFail(e ast.Expr) bool {
	_, isCall := ast.Unparen(e).(*ast.CallExpr)
	values := p.values(e)
	return isCall && len(values) > 0 && isError(values[len(values)-1])
}

// reportDroppedErrors shows the error of each call that stands as a statement,
// but for one that is seen to already. Assigning an error to _ is deliberate.
func (p *Program) reportDroppedErrors(except *ast.ExprStmt) {
	for _, s := range each[*ast.ExprStmt](p.file) {
		if s == except || !p.mayFail(s.X) {
			continue
		}
		if f := p.callee(ast.Unparen(s.X).(*ast.CallExpr)); packageOf(f) != "fmt" || !strings.HasPrefix(f.Name(), "Print") {
			p.wrap(s.Pos(), s.End(), p.at(s.Pos())+".Checked(", ")")
		}
	}
}

// allowUnusedVariables turns the error for a variable that is never read into a
// warning. If the variable is an error, the warning comes when it holds one.
func (p *Program) allowUnusedVariables() {
	var names []string
	var first token.Pos
	for _, id := range each[*ast.Ident](p.file) {
		v, ok := p.info.Defs[id].(*types.Var)
		if !ok || !slices.ContainsFunc(p.errors, func(e types.Error) bool { return e.Pos == id.Pos() }) {
			continue
		}
		at, separator := p.after(id)
		if !at.IsValid() || !p.forgive(id.Pos(), "declared and not used") {
			continue
		}
		p.insert(at, separator+"_ = "+id.Name+";")
		if isError(v.Type()) && p.checkAssignments(v) || !p.line(id.Pos()).Current {
			continue
		}
		if len(names) == 0 {
			first = id.Pos()
		}
		names = append(names, id.Name)
	}
	if len(names) > 0 {
		p.warn(first, "Set but never used: %s. A variable that a statement makes ends with its block or its cell.", strings.Join(names, ", "))
	}
}

// checkAssignments reports the error in v after each statement that sets it, if there is any.
func (p *Program) checkAssignments(v *types.Var) (found bool) {
	for _, id := range each[*ast.Ident](p.file) {
		if spec, ok := p.parents[id].(*ast.ValueSpec); p.info.ObjectOf(id) != v || ok && len(spec.Values) == 0 {
			continue
		}
		if at, separator := p.after(id); at.IsValid() {
			p.insert(at, fmt.Sprintf("%s%s.Checked(%s);", separator, p.at(id.Pos()), id.Name))
			found = true
		}
	}
	return found
}

// after returns where a statement can follow the one that sets id, and what must separate the two.
func (p *Program) after(id *ast.Ident) (at token.Pos, separator string) {
	var s ast.Node = id
	for ok := false; !ok && s != nil; _, ok = s.(ast.Stmt) {
		s = p.parents[s]
	}
	if loop, ok := s.(*ast.RangeStmt); ok {
		return loop.Body.Lbrace + 1, ""
	}
	switch parent := p.parents[s].(type) {
	case *ast.BlockStmt, *ast.CaseClause:
		return s.End(), ";"
	case *ast.IfStmt:
		return parent.Body.Lbrace + 1, ""
	case *ast.ForStmt:
		return parent.Body.Lbrace + 1, ""
	}
	return token.NoPos, ""
}
