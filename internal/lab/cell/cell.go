// Package cell deals with the text of cells: it makes what a newcomer types
// into what GoNB can parse, and finds the line of a cell that a line of GoNB's
// program came from.
package cell

import (
	"fmt"
	"go/parser"
	"go/scanner"
	"go/token"
	"hash/crc32"
	"slices"
	"strings"
)

// Cell is a cell that was sent to be executed. Each line that was typed has
// the same number in Code.
type Cell struct {
	Typed string
	Code  string // what GoNB is given
}

// openMain begins the function main as %% does, but takes no line of its own.
const openMain = "func main() { flag.Parse(); "

// commands are GoNB's names for what may follow a %, with or without a space.
var commands = strings.Fields(`% main args test exec wasm widgets widgets_hb env cd goflags autoget noautoget
	help version reset ls list rm remove with_inputs with_password track untrack goworkfix capture`)

// Prepare turns comments in the style of Python and MATLAB into Go's, and puts
// a cell's statements into a function main if it has no %% line. If the cell
// does not parse for a familiar reason, a command that prints a hint is added.
func Prepare(typed string) Cell {
	c := Cell{typed, typed}
	if !isGo(typed) {
		return c
	}
	t := withGoComments(typed)
	c.Code = strings.Join(t.lines, "\n")
	if at, ok := t.firstStatement(); ok && !t.hasMain() {
		line := t.lines[at.line]
		t.lines[at.line] = line[:at.column] + openMain + line[at.column:]
		c.Code = strings.Join(t.lines, "\n") + "\n}"
	}
	src, origins := compose(c.Code)
	_, err := parser.ParseFile(token.NewFileSet(), "", src, parser.SkipObjectResolution)
	if faults, ok := err.(scanner.ErrorList); ok {
		line := origins[min(faults[0].Pos.Line, len(origins))-1]
		if hint := t.syntaxHint(line, faults[0].Msg); hint != "" {
			c.Code += "\n!echo 'Hint: " + hint + "' >&2"
		}
	} else if !read(c.Code).hasMain() && len(t.words) > 0 {
		// History knows the cell that is being built by its function main.
		c.Code += fmt.Sprintf("\n%s/* %08x */ }", openMain, crc32.ChecksumIEEE([]byte(typed)))
	}
	return c
}

// MainLine returns the offset at which a line "%%" would make a cell's
// statements those of main, if it has statements and no main.
func MainLine(typed string) (offset int, ok bool) {
	t := withGoComments(typed)
	at, ok := t.firstStatement()
	for _, line := range strings.Split(typed, "\n")[:at.line] {
		offset += len(line) + len("\n")
	}
	return offset, ok && isGo(typed) && !t.hasMain()
}

// isGo is false for the likes of %%bash and %%writefile.
func isGo(code string) bool {
	rest, ok := strings.CutPrefix(strings.TrimPrefix(code, commentPrefix), "%%")
	return !ok || rest == "" || rest[0] < 'a' || rest[0] > 'z'
}

// withGoComments rewrites "# text", and lines of the form "% text". A comment
// may seem to open a string, so the cell is read again after each.
func withGoComments(code string) text {
	for {
		t := read(code)
		at, ok := t.foreignComment()
		if !ok {
			return t
		}
		t.lines[at.line] = t.lines[at.line][:at.column] + "//" + t.lines[at.line][at.column+1:]
		code = strings.Join(t.lines, "\n")
	}
}

// foreignComment finds the first # or % that starts a comment.
func (t text) foreignComment() (word, bool) {
	hash := slices.IndexFunc(t.words, func(w word) bool { return w.token == token.ILLEGAL && w.text == "#" })
	for i, line := range t.lines {
		words := strings.Fields(line)
		isPercent := len(words) > 0 && words[0] == "%" && !t.quoted[i]
		if isPercent && (len(words) == 1 || !t.special[i] || !slices.Contains(commands, words[1])) {
			return word{line: i, column: strings.Index(line, "%")}, true
		}
		if hash >= 0 && t.words[hash].line == i {
			return t.words[hash], true
		}
	}
	return word{}, false
}

// hasMain reports whether the cell says what is to be run.
func (t text) hasMain() bool {
	for i, line := range t.lines {
		if t.special[i] && (opensMain(line) || isCommand(line, "%exec") || isCommand(line, "%test")) {
			return true
		}
	}
	for i, w := range t.words {
		if w.token == token.FUNC && t.word(i+1).text == "main" {
			return true
		}
	}
	return false
}

// firstStatement returns the first word at the top level that begins no declaration.
func (t text) firstStatement() (word, bool) {
	depth, atStart := 0, true
	for i, w := range t.words {
		if atStart && w.token != token.SEMICOLON && !t.declares(i) {
			return w, true
		}
		depth += nesting(w.token)
		atStart = depth == 0 && w.token == token.SEMICOLON
	}
	return word{}, false
}

// declares reports whether word i begins a declaration.
func (t text) declares(i int) bool {
	switch t.word(i).token {
	case token.PACKAGE, token.IMPORT, token.CONST, token.VAR, token.TYPE:
		return true
	case token.FUNC:
		if i++; t.word(i).token == token.IDENT {
			return true
		}
		// A method has a name and parameters after its receiver; a function literal has not.
		for depth := 0; i < len(t.words); i++ {
			if depth += nesting(t.words[i].token); depth == 0 {
				break
			}
		}
		return t.word(i+1).token == token.IDENT && t.word(i+2).token == token.LPAREN
	}
	return false
}

func nesting(t token.Token) int {
	switch t {
	case token.LPAREN, token.LBRACK, token.LBRACE:
		return 1
	case token.RPAREN, token.RBRACK, token.RBRACE:
		return -1
	}
	return 0
}
