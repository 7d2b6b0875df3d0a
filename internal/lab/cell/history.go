package cell

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"slices"
	"strings"
)

// History holds the cells that a kernel was sent, each once, the newest last.
// With Run All, some of them have not had their turn yet.
type History []Cell

// With returns the history with one more cell. A long one forgets its oldest.
func (h History) With(c Cell) History {
	const most = 500
	h = append(slices.DeleteFunc(h, func(old Cell) bool { return old == c }), c)
	return h[max(0, len(h)-most):]
}

// Save replaces a file with the history, in one step.
func (h History) Save(path string) error {
	data, err := json.Marshal(h)
	if err != nil {
		return err
	}
	if err := os.WriteFile(path+".new", data, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// Load returns a saved history, or an empty one.
func Load(path string) (h History) {
	if data, err := os.ReadFile(path); err != nil || json.Unmarshal(data, &h) != nil {
		return nil
	}
	return h
}

// piece is a part of a declaration that GoNB copies unchanged into its program:
// a function after its name, or the value of a constant or variable.
type piece struct {
	name, text string
	line       int // counting from 0
}

func (p piece) same(q piece) bool { return p.name == q.name && p.text == q.text }

func pieces(files *token.FileSet, file *ast.File, src string) (all []piece) {
	add := func(name string, from, to token.Pos) {
		start := files.PositionFor(from, false)
		all = append(all, piece{name, src[start.Offset:files.PositionFor(to, false).Offset], start.Line - 1})
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			name := n.Name.Name
			if strings.HasPrefix(name, "init_") {
				name = "init"
			}
			add(name, n.Name.End(), n.End())
			return false
		case *ast.ValueSpec:
			for i, value := range n.Values[:min(len(n.Values), len(n.Names))] {
				add(n.Names[i].Name, value.Pos(), value.End())
			}
			return false
		}
		return true
	})
	return all
}

// parsed is a cell as the Go file that GoNB makes of it.
type parsed struct {
	typed   []string
	file    *ast.File // nil if it does not parse
	pieces  []piece
	origins []int
}

// Source relates a program that GoNB has composed to the cells of a history.
type Source struct {
	Lines []Line // of the program

	history History // up to the cell that is being built, if that is known
	parsed  map[int]parsed
}

// Line is where a line of the program was typed.
type Line struct {
	Current bool   // in the cell that is being built
	Place   string // such as "line 3: x := 1/2"; "" for a line that nobody typed
}

func (s *Source) parse(i int) parsed {
	p, ok := s.parsed[i]
	if !ok {
		src, origins := compose(s.history[i].Code)
		files := token.NewFileSet()
		if file, err := parser.ParseFile(files, "", src, parser.SkipObjectResolution); err == nil {
			p = parsed{strings.Split(s.history[i].Typed, "\n"), file, pieces(files, file, src), origins}
		}
		s.parsed[i] = p
	}
	return p
}

// Trace finds the cells that a program came from. The one that is being built
// is the newest that has the program's main and nothing that the program lacks.
func (h History) Trace(files *token.FileSet, program *ast.File, src string) *Source {
	lines, all := strings.Split(src, "\n"), pieces(files, program, src)
	s := &Source{Lines: make([]Line, len(lines)), history: h, parsed: map[int]parsed{}}
	current := -1
	for i := len(h) - 1; i >= 0 && current < 0; i-- {
		own := s.parse(i).pieces
		if slices.ContainsFunc(own, func(p piece) bool { return p.name == "main" }) &&
			!slices.ContainsFunc(own, func(p piece) bool { return !slices.ContainsFunc(all, p.same) }) {
			current = i
		}
	}
	for _, p := range all {
		from, at := s.find(p, current)
		for n := range strings.Count(p.text, "\n") + 1 {
			line := &s.Lines[p.line+n]
			line.Current = p.name == "main" || from >= 0 && from == current
			if from < 0 {
				line.Place = fmt.Sprintf("in %s: %s", p.name, excerpt(lines[p.line+n]))
			} else if c := s.parse(from); c.origins[at+n] >= len(c.typed) {
				continue
			} else if typed := c.origins[at+n]; line.Current {
				line.Place = fmt.Sprintf("line %d: %s", typed+1, excerpt(c.typed[typed]))
			} else {
				line.Place = fmt.Sprintf("in %s, line %d of its cell: %s", p.name, typed+1, excerpt(c.typed[typed]))
			}
		}
	}
	if current >= 0 {
		s.history = h[:current]
	}
	return s
}

// find returns the cell that has a piece, or -1, and the line of its file at which that starts.
func (s *Source) find(p piece, current int) (cell, line int) {
	head, _, _ := strings.Cut(p.text, "\n")
	for i := len(s.history); i >= 0; i-- {
		cell = i
		if i == len(s.history) {
			cell = current
		}
		if cell < 0 || p.name != "main" && !strings.Contains(s.history[cell].Code, head) {
			continue
		}
		if at := slices.IndexFunc(s.parse(cell).pieces, p.same); at >= 0 {
			return cell, s.parse(cell).pieces[at].line
		}
	}
	return -1, 0
}

func excerpt(line string) string {
	const most = 100
	if runes := []rune(strings.TrimSpace(line)); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return strings.TrimSpace(line)
}

// Earlier reports how the cells before this one declared a name, if they did:
// among their statements, or where it would have been remembered.
func (s *Source) Earlier(name string) (local, global bool) {
	for i, c := range s.history {
		if !strings.Contains(c.Code, name) || s.parse(i).file == nil {
			continue
		}
		for _, decl := range s.parse(i).file.Decls {
			f, isFunc := decl.(*ast.FuncDecl)
			switch {
			case !isFunc:
				global = global || declares(decl, name)
			case f.Name.Name == "main" && f.Body != nil:
				local = local || slices.ContainsFunc(f.Body.List, func(s ast.Stmt) bool { return declares(s, name) })
			default:
				global = global || f.Recv == nil && f.Name.Name == name
			}
		}
	}
	return local, global
}

// declares reports whether a statement or declaration itself declares a name.
func declares(n ast.Node, name string) bool {
	switch n := n.(type) {
	case *ast.Ident:
		return n.Name == name
	case *ast.AssignStmt:
		return n.Tok == token.DEFINE && slices.ContainsFunc(n.Lhs, func(e ast.Expr) bool { return declares(e, name) })
	case *ast.DeclStmt:
		return declares(n.Decl, name)
	case *ast.GenDecl:
		return slices.ContainsFunc(n.Specs, func(s ast.Spec) bool { return declares(s, name) })
	case *ast.ValueSpec:
		return slices.ContainsFunc(n.Names, func(id *ast.Ident) bool { return id.Name == name })
	case *ast.TypeSpec:
		return n.Name.Name == name
	}
	return false
}
