package forgive

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// checkArithmetic warns of the operators that mean something else in Python and MATLAB.
func (p *Program) checkArithmetic() {
	for i, e := range each[*ast.BinaryExpr](p.file) {
		switch {
		case !p.is(e.X, types.IsInteger) || !p.is(e.Y, types.IsInteger):
		case e.Op == token.QUO && p.meantExactly(e):
			p.checkDivision(e, fmt.Sprint("_division", i))
		case e.Op == token.XOR && p.meantAsPower(e):
			p.warn(e.OpPos, "%s", p.powerAdvice(e.X, "^", e.Y))
		}
	}
}

// checkDivision warns if a division drops a remainder: at once if it is
// constant, and else when it does, by way of a variable of that name.
func (p *Program) checkDivision(e *ast.BinaryExpr, name string) {
	advice := fmt.Sprintf("between whole numbers, / drops the remainder. Write %s, or int(%s) if you mean that.", p.exactDivision(e), p.text(e))
	a, b := p.info.Types[e.X].Value, p.info.Types[e.Y].Value
	if a == nil || b == nil {
		fmt.Fprintf(&p.appendix, "var %s = _incell.Division{At: %s, Expression: %q, Advice: %q}\n", name, p.at(e.OpPos), p.text(e), advice)
		p.wrap(e.Pos(), e.End(), "_incell.Quo(", ", &"+name+")")
		p.replace(e.OpPos, e.OpPos+1, ",")
	} else if constant.Sign(constant.BinaryOp(constant.ToInt(a), token.REM, constant.ToInt(b))) != 0 {
		p.warn(e.OpPos, "%s is %v: %s", p.text(e), p.info.Types[e].Value, advice)
	}
}

// exactDivision spells a division in floating point.
func (p *Program) exactDivision(e *ast.BinaryExpr) string {
	_, literalX := e.X.(*ast.BasicLit)
	_, literalY := e.Y.(*ast.BasicLit)
	switch x, y := p.asFloat(e.X), p.asFloat(e.Y); {
	case x != p.text(e.X) || y != p.text(e.Y):
		return x + "/" + y
	case literalX:
		return x + ".0/" + y
	case literalY:
		return x + "/" + y + ".0"
	default:
		return x + "/float64(" + p.text(ast.Unparen(e.Y)) + ")"
	}
}

// asFloat spells an expression so that it can stand for a float64.
func (p *Program) asFloat(e ast.Expr) string {
	if p.is(e, types.IsInteger) && !p.isUntyped(e) {
		return "float64(" + p.text(ast.Unparen(e)) + ")"
	}
	return p.text(e)
}

// isUntyped reports whether an expression is a constant that takes its type from where it stands.
func (p *Program) isUntyped(e ast.Expr) bool {
	return !slices.ContainsFunc(each[*ast.Ident](e), func(id *ast.Ident) bool { return !p.isConstant(id, types.IsUntyped) })
}

// isConstant reports whether a name is that of a constant that was declared with that kind of type.
func (p *Program) isConstant(id *ast.Ident, kind types.BasicInfo) bool {
	c, ok := p.info.Uses[id].(*types.Const)
	if !ok {
		return false
	}
	basic, ok := c.Type().(*types.Basic)
	return ok && basic.Info()&kind != 0
}

// looksReal reports whether integer arithmetic has a term such as 1.0, which Go has made whole to match the others.
func (p *Program) looksReal(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BasicLit:
		return e.Kind == token.FLOAT && strings.Contains(e.Value, ".")
	case *ast.Ident:
		return p.isConstant(e, types.IsFloat)
	case *ast.UnaryExpr:
		return p.looksReal(e.X)
	case *ast.BinaryExpr:
		return p.looksReal(e.X) || p.looksReal(e.Y)
	}
	return false
}

// meantExactly tells a division such as 1/2, 1.0/n or float64(i/n) from one that is
// meant to round, such as values[n/2], n/2*2, int(i/n), or k/n beside k%n.
func (p *Program) meantExactly(e *ast.BinaryExpr) bool {
	if p.isConvertedTo(e, types.IsInteger) {
		return false
	}
	if p.looksReal(e) {
		return true
	}
	whole := p.formula(e)
	if isNumber(e) {
		return p.isReal(e) || p.takesAnyType(whole) || constant.Sign(p.info.Types[e].Value) == 0
	}
	var decl ast.Node = e
	for p.parents[decl] != p.file {
		decl = p.parents[decl]
	}
	for _, other := range each[*ast.BinaryExpr](decl) {
		undoes := other.Op == token.MUL && ast.Unparen(other.X) == e || other.Op == token.REM && p.text(other.X) == p.text(e.X)
		if undoes && p.text(other.Y) == p.text(e.Y) {
			return false
		}
	}
	return p.text(e.X) == "1" || p.isReal(e) || p.isKeptForReal(whole)
}

func isArithmetic(op token.Token) bool {
	return op == token.ADD || op == token.SUB || op == token.MUL || op == token.QUO
}

// outer returns the arithmetic or the parentheses directly around an expression, or nil.
func (p *Program) outer(e ast.Expr) ast.Expr {
	switch parent := p.parents[e].(type) {
	case *ast.ParenExpr:
		return parent
	case *ast.UnaryExpr:
		if isArithmetic(parent.Op) {
			return parent
		}
	case *ast.BinaryExpr:
		if isArithmetic(parent.Op) {
			return parent
		}
	}
	return nil
}

// formula returns all of the arithmetic that an expression is part of.
func (p *Program) formula(e ast.Expr) ast.Expr {
	for p.outer(e) != nil {
		e = p.outer(e)
	}
	return e
}

func (p *Program) isConvertedTo(e ast.Expr, kind types.BasicInfo) bool {
	call, ok := p.parents[e].(*ast.CallExpr)
	return ok && p.info.Types[call.Fun].IsType() && p.is(call, kind)
}

// isReal reports whether an expression's formula is, or is made into, a floating-point number.
func (p *Program) isReal(e ast.Expr) bool {
	const real = types.IsFloat | types.IsComplex
	for ; e != nil; e = p.outer(e) {
		if p.is(e, real) || p.isConvertedTo(e, real) {
			return true
		}
	}
	return false
}

// nameFor returns the variable or constant that takes its type from an expression, or nil.
func (p *Program) nameFor(e ast.Expr) *ast.Ident {
	switch parent := p.parents[e].(type) {
	case *ast.AssignStmt:
		if i := slices.Index(parent.Rhs, e); i >= 0 && parent.Tok == token.DEFINE {
			name, _ := parent.Lhs[i].(*ast.Ident)
			return name
		}
	case *ast.ValueSpec:
		if i := slices.Index(parent.Values, e); i >= 0 && parent.Type == nil {
			return parent.Names[i]
		}
	}
	return nil
}

// takesAnyType reports whether a constant stands where a fraction would do as well.
func (p *Program) takesAnyType(e ast.Expr) bool {
	_, alone := p.parents[e].(*ast.ExprStmt)
	call, isArgument := p.parents[e].(*ast.CallExpr)
	if isArgument {
		f, _ := p.info.TypeOf(call.Fun).(*types.Signature)
		_, builtin := p.callee(call).(*types.Builtin)
		isArgument = f != nil && f.Variadic() && !builtin || p.text(call.Fun) == "print" || p.text(call.Fun) == "println"
	}
	return p.info.Types[e].Value != nil && (alone || isArgument || p.nameFor(e) != nil)
}

// isKeptForReal reports whether an expression gets a name that is used, and only as a floating-point number.
func (p *Program) isKeptForReal(e ast.Expr) (used bool) {
	named := p.info.Defs[p.nameFor(e)]
	for id, object := range p.info.Uses {
		if object == named {
			if used = p.isReal(id); !used {
				break
			}
		}
	}
	return used
}

// meantAsPower tells the likes of 3^2, n^2 and 2^k from work on bits, which
// shows in unsigned types, hexadecimal numbers and other bitwise operators.
func (p *Program) meantAsPower(e *ast.BinaryExpr) bool {
	var whole ast.Expr = e
	for isOperation(p.parents[whole]) {
		whole = p.parents[whole].(ast.Expr)
	}
	bitwise := []token.Token{token.AND, token.OR, token.AND_NOT, token.SHL, token.SHR}
	if p.is(e, types.IsUnsigned) ||
		slices.ContainsFunc(each[*ast.BinaryExpr](whole), func(b *ast.BinaryExpr) bool { return slices.Contains(bitwise, b.Op) }) ||
		slices.ContainsFunc(each[*ast.BasicLit](e), func(l *ast.BasicLit) bool { return l.Kind != token.FLOAT && !isNumber(l) }) {
		return false
	}
	base, exponent := operands(e.X, e.Y)
	return isNumber(base) || isNumber(exponent) && p.text(exponent) != "1" || p.isReal(e)
}

func isOperation(n ast.Node) bool {
	switch n.(type) {
	case *ast.BinaryExpr, *ast.ParenExpr:
		return true
	}
	return false
}

// operands returns the base and the exponent that a power between x and y
// would have, since it would bind more tightly than Go's operators.
func operands(x, y ast.Expr) (base, exponent ast.Expr) {
	switch e := x.(type) {
	case *ast.BinaryExpr:
		return operands(e.Y, y)
	case *ast.UnaryExpr:
		return operands(e.X, y)
	}
	if e, ok := y.(*ast.BinaryExpr); ok {
		return operands(x, e.X)
	}
	return x, y
}

// powerAdvice says how to write the power that was typed as x, operator, y.
func (p *Program) powerAdvice(x ast.Expr, operator string, y ast.Expr) string {
	base, exponent := operands(x, y)
	spelling := fmt.Sprintf("math.Pow(%s, %s)", p.asFloat(ast.Unparen(base)), p.asFloat(ast.Unparen(exponent)))
	if p.text(exponent) == "2" {
		spelling = fmt.Sprintf("%[1]s*%[1]s or %s", p.text(base), spelling)
	}
	fact := "Go has no operator for powers"
	if operator == "^" {
		fact = "^ is the exclusive or of bits in Go, not a power"
	}
	return fmt.Sprintf("%s. For %s%s%s, write %s.", fact, p.text(base), operator, p.text(exponent), spelling)
}

// isNumber reports whether an expression is arithmetic on decimal literals alone.
func isNumber(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BasicLit:
		return e.Kind == token.INT && (e.Value == "0" || e.Value[0] != '0')
	case *ast.UnaryExpr:
		return e.Op != token.XOR && isNumber(e.X)
	case *ast.BinaryExpr:
		return isArithmetic(e.Op) && isNumber(e.X) && isNumber(e.Y)
	}
	return false
}
