package cell

import (
	"go/token"
	"slices"
	"strings"
)

// The hints are printed by a shell, between single quotes, so they hold none.
const (
	functionHint = "a function is written func f(x float64) float64 { return x * x }, or among statements f := func(x float64) float64 { return x * x }."
	loopHint     = "a loop is written for i := range 10 { ... }, for _, x := range values { ... } or for x < 1 { ... }."
	blockHint    = "a block stands between braces, as in if x > 0 { ... } else if x < 0 { ... } else { ... }, with each { and else on the line before."
	logicHint    = "Go writes && for and, || for or, ! for not, and != for unequal."
	importHint   = "cells are in Go, and need no imports: math, fmt, fpk, mesh and plotting are there already."
)

// foreignWords are those of Python and MATLAB that Go cannot parse.
var foreignWords = map[string]string{
	"def": functionHint, "lambda": functionHint, "function": functionHint, "@": functionHint,
	"in": loopHint, "while": loopHint,
	"elif": blockHint, "elseif": blockHint,
	"and": logicHint, "or": logicHint, "not": logicHint, "~": logicHint,
}

// syntaxHint returns advice on the line at which the parser gave that message, or "".
func (t text) syntaxHint(line int, message string) string {
	depth := 0 // of parentheses on the line
	hasBrace := slices.ContainsFunc(t.words, func(w word) bool { return w.line == line && w.token == token.LBRACE })
	var later string // a hint that gives way to one for a foreign word
	for i, w := range t.words {
		if w.line != line {
			continue
		}
		previous, next := t.word(i-1), t.word(i+1)
		first := i == 0 || previous.line != line
		switch {
		case foreignWords[w.text] != "" && !slices.Contains([]token.Token{token.DEFINE, token.ASSIGN, token.PERIOD, token.COMMA, token.RPAREN}, next.token):
			return foreignWords[w.text]
		case w.text == "~":
			return logicHint
		case w.token == token.IMPORT && next.token == token.IDENT && t.word(i+2).token != token.STRING, first && w.text == "from" && next.token == token.IDENT:
			return importHint
		case w.token == token.FOR && t.word(i+2).token == token.ASSIGN:
			return loopHint
		case first && w.token == token.FUNC && t.declares(i) && t.isAmongStatements(w), first && w.token == token.IMPORT && t.isAmongStatements(w):
			return "an import, or a func with a name, must stand above the statements and any %% line. Among them, write f := func(x float64) float64 { ... }."
		case w.token == token.CHAR && strings.Contains(message, "rune literal"):
			return `text stands between double quotes, as in "density".`
		case w.token == token.LBRACK && (previous.token.IsOperator() && nesting(previous.token) >= 0 || previous.token == token.RANGE) && (next.token == token.INT || next.token == token.FLOAT || next.token == token.SUB):
			later = "a list of numbers is written []float64{0.25, 0.5, 1}."
		case w.token == token.ASSIGN && depth > 0:
			later = "Go has no named arguments. The fields of a struct have names, as in fpk.Problem{Alpha: 0.5, T: 1}."
		case w.token == token.PERIOD && slices.Contains([]token.Token{token.MUL, token.QUO, token.XOR}, next.token):
			later = "Go has no operations on whole arrays: write a loop, with math.Pow(x, 2) for a power."
		case first && (w.token == token.ELSE || w.token == token.IF && !hasBrace):
			later = blockHint
		case w.token == token.REM && (previous.token == token.SEMICOLON || previous.token == token.LBRACE || strings.Contains(message, "%") || next.token == token.IDENT && t.word(i+2).token == token.IDENT):
			return "after code, % is the remainder of a division; a comment starts with //."
		case w.token == token.LPAREN:
			depth++
		case w.token == token.RPAREN:
			depth--
		}
	}
	if later == "" && strings.HasPrefix(message, "expected declaration") {
		return "only func, type, const and var may stand above the %% line, where x := 1 is written var x = 1. Statements go below it."
	}
	return later
}

// isAmongStatements reports whether a word comes after the start of main.
func (t text) isAmongStatements(w word) bool {
	first, ok := t.firstStatement()
	return ok && first.line < w.line || slices.ContainsFunc(t.lines[:w.line], opensMain)
}
