package forgive

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// Names are what a cell can use with no import line.
type Names struct {
	Packages []string
	Members  func(pkg string) []string // what the package of that name exports
}

// Hints returns advice on the errors that were not forgiven.
func (p *Program) Hints(known Names) (hints []string) {
	const most = 4
	slices.SortStableFunc(p.errors, func(a, b types.Error) int { return cmp.Compare(a.Pos, b.Pos) })
	for _, e := range p.errors {
		hint := cmp.Or(p.powerHint(e), p.nameHint(e, known), typeHint(e.Msg))
		if hint != "" && !slices.Contains(hints, hint) && len(hints) < most {
			hints = append(hints, hint)
		}
	}
	return hints
}

// powerHint explains x**y, which parses as x times what y points to, and x^y for floats.
func (p *Program) powerHint(fault types.Error) string {
	for _, e := range each[*ast.BinaryExpr](p.file) {
		star, ok := e.Y.(*ast.StarExpr)
		switch {
		case fault.Pos < e.Pos() || fault.Pos >= e.End():
		case ok && e.Op == token.MUL && strings.Contains(fault.Msg, "cannot indirect") && fault.Pos >= star.Pos():
			return p.powerAdvice(e.X, "**", star.X)
		case e.Op == token.XOR && (strings.Contains(fault.Msg, "operator ^") || strings.Contains(fault.Msg, " ^ ") || strings.Contains(fault.Msg, "truncated")):
			return p.powerAdvice(e.X, "^", e.Y)
		}
	}
	return ""
}

// typeHint explains the type checker's messages that surprise people in a notebook.
func typeHint(message string) string {
	has := func(parts ...string) bool {
		return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(message, part) })
	}
	switch {
	case has("assignment mismatch: 1 variable but", "returns 2 values"), has("multiple-value", "error)"):
		return "If the second value is an error, fpk.Must(...) around the call keeps the first and stops the cell on an error."
	case has("not enough arguments in call to fpk.Must", "have (error)"):
		return "fpk.Must is for a call that returns a value and an error. This one returns only an error, which is shown without it."
	case has("mismatched types int and float64"), has("mismatched types float64 and int"), has("type int) as float64"), has("type float64) as int"):
		return "Go does not mix whole numbers with floats: convert with float64(n) or int(x). A variable made by x := 1 is whole; x := 1.0 makes a float."
	case has("untyped float constant", "truncated"):
		return "A whole number is needed here. A variable made by x := 1 is whole; x := 1.0 makes a float."
	case has("no new variables on left side of :="):
		return ":= makes a new variable; = changes one that is there."
	case has("declared and not used"):
		return "Go refuses a variable that is never read. Use it, remove it, or write _ in its place."
	case has(") is not used"):
		return "Only a value on the last line is displayed. Elsewhere, write plotting.Show(...) or fmt.Println(...) around it."
	}
	return ""
}

// foreignNames are the Go for names of Python and MATLAB that package math does not have.
var foreignNames = map[string]string{
	"True": "true", "False": "false", "None": "nil", "null": "nil", "float": "float64", "double": "float64", "str": "fmt.Sprint",
	"disp": "fmt.Println", "display": "plotting.Show", "printf": "fmt.Printf", "fprintf": "fmt.Printf", "sprintf": "fmt.Sprintf",
	"length": "len", "numel": "len", "ln": "math.Log", "inf": "math.Inf(1)", "nan": "math.NaN()", "power": "math.Pow", "sum": "floats.Sum",
	"zeros": "make([]float64, n)", "linspace": "floats.Span(make([]float64, n), a, b)",
	"np": "package math or floats", "numpy": "package math or floats", "plt": "package plotting", "end": "braces around a block",
}

// nameHint explains a name that does not exist.
func (p *Program) nameHint(fault types.Error, known Names) string {
	ids := each[*ast.Ident](p.file)
	i := slices.IndexFunc(ids, func(id *ast.Ident) bool { return id.Pos() == fault.Pos })
	if i < 0 || !slices.ContainsFunc([]string{"undefined", "unknown field", "not exported"}, func(s string) bool { return strings.Contains(fault.Msg, s) }) {
		return ""
	}
	id := ids[i]
	switch parent := p.parents[id].(type) {
	case *ast.SelectorExpr:
		if parent.Sel == id {
			hint := didYouMean(id.Name, p.text(parent.X)+".", p.members(parent.X))
			// A lost variable with a package's name, such as chart or fit, has been taken for that package.
			if x, ok := parent.X.(*ast.Ident); ok {
				_, isPackage := p.info.Uses[x].(*types.PkgName)
				if local, _ := p.source.Earlier(x.Name); local && isPackage {
					hint = strings.TrimSpace(hint + " " + p.undefinedHint(x, known))
				}
			}
			return hint
		}
	case *ast.KeyValueExpr:
		if strings.Contains(fault.Msg, "unknown field") {
			return didYouMean(id.Name, "", p.fields(p.info.TypeOf(p.parents[parent].(ast.Expr))))
		}
	}
	return p.undefinedHint(id, known)
}

func (p *Program) undefinedHint(id *ast.Ident, known Names) string {
	const remember = "To share something between cells, declare it with func, var or const above the statements, and run that cell first."
	visible := types.Universe.Names()
	for scope := p.pkg.Scope().Innermost(id.Pos()); scope != nil && scope != types.Universe; scope = scope.Parent() {
		for _, name := range scope.Names() {
			if _, found := scope.LookupParent(name, id.Pos()); found != nil {
				visible = append(visible, name)
			}
		}
	}
	selector, isSelected := p.parents[id].(*ast.SelectorExpr)
	if isSelected {
		visible = append(visible, known.Packages...)
	}
	local, global := p.source.Earlier(id.Name)
	assignment, isAssigned := p.parents[id].(*ast.AssignStmt)
	isAssigned = isAssigned && assignment.Tok == token.ASSIGN && slices.Contains(assignment.Lhs, ast.Expr(id))

	switch {
	case isAssigned && !local:
		return strings.TrimSpace(fmt.Sprintf("A new variable is made with :=, as in %s := ... %s", id.Name, didYouMean(id.Name, "", visible)))
	case p.isDeclaredElsewhere(id):
		return fmt.Sprintf("%s is declared in this cell, but out of reach here: a variable lasts from its := to the end of its block, and a func above the statements cannot see theirs.", id.Name)
	case local:
		return fmt.Sprintf("%s belongs to an earlier cell. Each cell is a new program, and the variables that its statements make end with it. %s", id.Name, remember)
	case global:
		return fmt.Sprintf("The cell that declares %s did not compile, or %[1]s was removed since. Run that cell again.", id.Name)
	case foreignNames[id.Name] != "":
		return fmt.Sprintf("For %s, Go has %s.", id.Name, foreignNames[id.Name])
	}
	if e, ok := p.parents[id].(*ast.BinaryExpr); ok && e.Op == token.REM && e.Y == id && didYouMean(id.Name, "", visible) == "" {
		return "After code, % is the remainder of a division; a comment starts with //."
	}
	sameName := func(name string) bool { return strings.EqualFold(name, id.Name) }
	if !isSelected && !slices.ContainsFunc(visible, sameName) {
		for _, pkg := range []string{"math", "fmt", "fpk", "mesh", "plotting"} {
			members := known.Members(pkg)
			if i := slices.IndexFunc(members, sameName); i >= 0 {
				return fmt.Sprintf("Did you mean %s.%s?", pkg, members[i])
			}
		}
	}
	if isSelected { // of several packages that are as near, prefer one that has the member
		visible = slices.DeleteFunc(visible, func(name string) bool {
			return slices.Contains(known.Packages, name) && isNear(id.Name, name) && !slices.Contains(known.Members(name), selector.Sel.Name)
		})
	}
	return cmp.Or(didYouMean(id.Name, "", visible), fmt.Sprintf("No cell that has run declares %s. If one above does, run that first.", id.Name))
}

// isDeclaredElsewhere reports whether the statements of main have a variable of the name of id.
func (p *Program) isDeclaredElsewhere(id *ast.Ident) bool {
	main, ok := p.pkg.Scope().Lookup("main").(*types.Func)
	for other, object := range p.info.Defs {
		if v, isVar := object.(*types.Var); ok && isVar && other.Name == id.Name && v.Kind() == types.LocalVar && main.Scope().Contains(other.Pos()) {
			return true
		}
	}
	return false
}

// members returns the names that may follow e and a dot.
func (p *Program) members(e ast.Expr) (names []string) {
	if id, ok := e.(*ast.Ident); ok {
		if pkg, ok := p.info.Uses[id].(*types.PkgName); ok {
			return slices.DeleteFunc(pkg.Imported().Scope().Names(), func(name string) bool { return !token.IsExported(name) })
		}
	}
	t := p.info.TypeOf(e)
	if t == nil {
		return nil
	}
	for _, t := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(t).Methods() {
			if method.Obj().Exported() || method.Obj().Pkg() == p.pkg {
				names = append(names, method.Obj().Name())
			}
		}
	}
	return append(names, p.fields(t)...)
}

// fields returns the names of the fields that a cell can use in a struct, or in one that t points to.
func (p *Program) fields(t types.Type) (names []string) {
	if t == nil {
		return nil
	}
	switch t := t.Underlying().(type) {
	case *types.Pointer:
		return p.fields(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() || field.Pkg() == p.pkg {
				names = append(names, field.Name())
			}
		}
	}
	return names
}

// didYouMean offers the name that is nearest to a misspelt one, if any is near.
func didYouMean(typed, prefix string, names []string) string {
	near := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == typed || !isNear(typed, name) })
	if len(near) == 0 {
		return ""
	}
	return "Did you mean " + prefix + slices.MinFunc(near, func(a, b string) int { return distance(typed, a) - distance(typed, b) }) + "?"
}

func isNear(typed, name string) bool { return distance(typed, name) <= min(len([]rune(typed))/3, 2) }

// distance counts the letters to add, drop, change or swap to make one name the other, in either case.
func distance(from, to string) int {
	a, b := []rune(strings.ToLower(from)), []rune(strings.ToLower(to))
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
