// Package table writes a table of text in the formats that studies and fits export.
package table

import (
	"fmt"
	"html"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fpklab/fpklab/internal/util/safefile"
)

// Table is laid out, and holds plain text.
type Table struct {
	Title    string
	Blocks   []Block
	Notes    []string
	Warnings []string // follow the notes, and stand out
}

// remarks returns the notes and then the warnings.
func (t Table) remarks() []string {
	return slices.Concat(t.Notes, escaped(t.Warnings, func(w string) string { return "Warning: " + w }))
}

// A Block is a part of a table that is narrow enough for a page.
type Block struct {
	Groups []Span     // the headings over the names; nil if all are empty
	Rows   [][]string // the names of the cells first
}

// A Span is a heading over some neighbouring cells.
type Span struct {
	Heading string
	Cells   int
}

// Save writes the table in the format that the name's ending asks for. Its
// numbers in full come from csv, and an error starts with the name of the caller.
func (t Table) Save(caller, path string, overwrite bool, csv func() string) error {
	format, ok := map[string]func() string{
		".csv": csv, ".md": t.Markdown, ".tex": t.LaTeX, ".txt": t.String,
		".html": func() string { return "<!DOCTYPE html>\n<meta charset=\"utf-8\">\n" + t.HTML() },
	}[strings.ToLower(filepath.Ext(path))]
	if !ok {
		return fmt.Errorf("%s: cannot tell the format of %q; end its name with .csv, .md, .tex, .html or .txt", caller, path)
	}
	return safefile.Write(path, overwrite, func(w io.Writer) error {
		_, err := io.WriteString(w, format())
		return err
	})
}

func escaped(cells []string, escape func(string) string) (out []string) {
	for _, cell := range cells {
		out = append(out, escape(cell))
	}
	return out
}

// oneLine turns line breaks and other control characters into spaces.
func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// String returns the table as aligned text.
func (t Table) String() string {
	const gap = 2
	var out strings.Builder
	line := func(s string) { out.WriteString(strings.TrimRight(oneLine(s), " ") + "\n") }
	line(t.Title)
	for _, b := range t.Blocks {
		widths := make([]int, len(b.Rows[0]))
		for _, row := range b.Rows {
			for i, cell := range row {
				widths[i] = max(widths[i], utf8.RuneCountInString(cell)+gap)
			}
		}
		line("")
		if b.Groups != nil {
			headings, first := "", 0
			for _, g := range b.Groups {
				room := -gap - utf8.RuneCountInString(g.Heading)
				for _, w := range widths[first : first+g.Cells] {
					room += w
				}
				widths[first] += max(-room, 0)
				if room = max(room, 0); g.Heading == "" || room < 4 {
					headings += strings.Repeat(" ", gap+room) + g.Heading
				} else {
					headings += strings.Repeat(" ", gap) + strings.Repeat("-", room/2-1) + " " + g.Heading + " " + strings.Repeat("-", room-room/2-1)
				}
				first += g.Cells
			}
			line(headings)
		}
		for _, row := range b.Rows {
			text := ""
			for i, cell := range row {
				text += fmt.Sprintf("%*s", widths[i], cell)
			}
			line(text)
		}
	}
	if len(t.remarks()) > 0 {
		line("")
	}
	for _, note := range t.remarks() {
		text := ""
		for word := range strings.FieldsSeq(note) {
			if utf8.RuneCountInString(text+word) >= 100 {
				line(text)
				text = "  "
			}
			text += word + " "
		}
		line(text)
	}
	return out.String()
}

// HTML returns the table as a fragment of HTML, as a notebook shows it.
func (t Table) HTML() string {
	var out strings.Builder
	fmt.Fprintf(&out, "<div>\n<p><b>%s</b></p>\n", html.EscapeString(t.Title))
	for _, b := range t.Blocks {
		out.WriteString(`<table style="margin:0.5em 0;table-layout:auto;white-space:nowrap;text-align:right;font-variant-numeric:tabular-nums">` + "\n<thead>\n")
		if b.Groups != nil {
			out.WriteString("<tr>")
			for _, g := range b.Groups {
				fmt.Fprintf(&out, `<th colspan="%d" style="text-align:center">%s</th>`, g.Cells, html.EscapeString(g.Heading))
			}
			out.WriteString("</tr>\n")
		}
		row := func(tag string, cells []string) {
			out.WriteString("<tr>")
			for _, cell := range cells {
				fmt.Fprintf(&out, "<%s>%s</%[1]s>", tag, html.EscapeString(cell))
			}
			out.WriteString("</tr>\n")
		}
		row("th", b.Rows[0])
		out.WriteString("</thead>\n<tbody>\n")
		for _, cells := range b.Rows[1:] {
			row("td", cells)
		}
		out.WriteString("</tbody>\n</table>\n")
	}
	for _, note := range t.Notes {
		fmt.Fprintf(&out, "<p style=\"margin:0.3em 0;font-size:90%%\">%s</p>\n", html.EscapeString(note))
	}
	for _, w := range t.Warnings {
		fmt.Fprintf(&out, `<p class="fpk-warning" style="margin:0.4em 0;padding:0.3em 0.7em;border-left:4px solid #e69f00;background:#e69f0022"><b>Warning:</b> %s</p>`+"\n", html.EscapeString(w))
	}
	out.WriteString("</div>\n")
	return out.String()
}

// Markdown returns the table in GitHub's Markdown.
func (t Table) Markdown() string {
	var out strings.Builder
	if title := strings.TrimSpace(markdownText(t.Title)); title != "" {
		fmt.Fprintf(&out, "**%s**\n", title)
	}
	for _, b := range t.Blocks {
		first, names := 0, slices.Clone(b.Rows[0])
		for _, g := range b.Groups { // Markdown has one row of headings
			for i := first; i < first+g.Cells && g.Heading != ""; i++ {
				if names[i] != "order" {
					names[i] += " (" + g.Heading + ")"
				}
			}
			first += g.Cells
		}
		row := func(cells []string) { out.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
		out.WriteString("\n")
		row(escaped(names, markdownText))
		row(slices.Repeat([]string{"--:"}, len(names)))
		for _, cells := range b.Rows[1:] {
			row(escaped(cells, markdownCell))
		}
	}
	for _, note := range t.remarks() {
		out.WriteString("\n" + markdownText(note) + "\n")
	}
	return out.String()
}

// markdownCell leaves a cell of numbers as it is.
func markdownCell(s string) string {
	if strings.Trim(s, "0123456789+-.e ±") == "" {
		return s
	}
	return markdownText(s)
}

func markdownText(s string) string {
	var out strings.Builder
	s = strings.TrimSpace(oneLine(s))
	afterNumber := len(s) - len(strings.TrimLeft(s, "0123456789")) // where a list's marker would end
	for i, r := range s {
		if strings.ContainsRune("\\`*_[]<>|#$&~", r) || i == afterNumber && strings.ContainsRune("+-.)=", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
