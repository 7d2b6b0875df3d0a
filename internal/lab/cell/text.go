package cell

import (
	"go/scanner"
	"go/token"
	"strings"
)

// commentPrefix may stand before any of GoNB's commands.
const commentPrefix = "//gonb:"

// text is a cell as lines and as Go's tokens.
type text struct {
	lines   []string
	special []bool // for each line: GoNB takes it for a command, not for Go
	quoted  []bool // for each line: it starts within a string or a comment
	words   []word
}

// word is a token, at a line and a byte that count from 0.
type word struct {
	token        token.Token
	text         string
	line, column int
}

// word returns word i, or a blank one past either end.
func (t text) word(i int) word {
	if i < 0 || i >= len(t.words) {
		return word{}
	}
	return t.words[i]
}

func read(code string) text {
	t := text{lines: strings.Split(code, "\n")}
	t.special, t.quoted = specialLines(t.lines), make([]bool, len(t.lines))
	var src []byte
	for i, line := range t.lines {
		if !t.special[i] {
			src = append(src, line...)
		}
		src = append(src, '\n')
	}
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(src))
	s.Init(file, src, nil, scanner.ScanComments)
	for {
		pos, tok, literal := s.Scan()
		if tok == token.EOF {
			return t
		}
		at := file.PositionFor(pos, false)
		if tok == token.STRING || tok == token.COMMENT {
			for i := at.Line; i < min(at.Line+strings.Count(literal, "\n"), len(t.lines)); i++ {
				t.quoted[i] = true
			}
		}
		if literal == "" {
			literal = tok.String()
		}
		if tok != token.COMMENT {
			t.words = append(t.words, word{tok, literal, at.Line - 1, at.Column - 1})
		}
	}
}

// specialLines marks the lines that start with % or !, and those that continue them.
func specialLines(lines []string) []bool {
	special, continued := make([]bool, len(lines)), false
	for i, line := range lines {
		line = strings.TrimPrefix(line, commentPrefix)
		special[i] = continued || len(line) > 1 && (line[0] == '%' || line[0] == '!')
		continued = special[i] && strings.HasSuffix(line, `\`)
	}
	return special
}

func isCommand(line, command string) bool {
	words := strings.Fields(strings.TrimPrefix(line, commentPrefix))
	return len(words) > 0 && words[0] == command
}

func opensMain(line string) bool { return isCommand(line, "%%") || isCommand(line, "%main") }

// compose returns the Go file that GoNB makes of a cell, and for each of its
// lines the line of the cell, counting from 0.
func compose(code string) (src string, origins []int) {
	var file strings.Builder
	write := func(origin int, text string) {
		file.WriteString(text + "\n")
		for range strings.Count(text, "\n") + 1 {
			origins = append(origins, origin)
		}
	}
	lines, open := strings.Split(code, "\n"), false
	write(0, "package main")
	for i, special := range specialLines(lines) {
		switch words := strings.Fields(lines[i]); {
		case special && opensMain(lines[i]):
			write(i, "func main() {\n\tflag.Parse()")
			open = true
		case special && isCommand(lines[i], "%exec") && len(words) > 1:
			write(i, "func main() {\n\tflag.Parse()\n\t"+words[1]+"()\n}")
		case !special && !strings.HasPrefix(lines[i], "package"):
			write(i, lines[i])
		}
	}
	if open {
		write(len(lines)-1, "\n}")
	}
	return file.String(), origins
}
