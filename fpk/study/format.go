package study

import (
	"encoding/csv"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/internal/safefile"
	"github.com/fpklab/fpklab/internal/safetext"
)

// Save writes the table to a file in the format that the name's ending asks
// for: .csv, .md, .tex, .html or .txt. It leaves a different file of that name
// alone, with an error, unless given [export.Overwrite].
func (t *Table) Save(path string, options ...export.Option) error {
	format, ok := map[string]func() string{
		".csv": t.CSV, ".md": t.Markdown, ".tex": t.LaTeX, ".txt": t.String,
		".html": func() string { return "<!DOCTYPE html>\n<meta charset=\"utf-8\">\n" + t.HTML() },
	}[strings.ToLower(filepath.Ext(path))]
	if !ok {
		return fmt.Errorf("study: cannot tell the format of %q; end its name with .csv, .md, .tex, .html or .txt", path)
	}
	return safefile.Write(path, slices.Contains(options, export.Overwrite), func(w io.Writer) error {
		_, err := io.WriteString(w, format())
		return err
	})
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
func (t *Table) String() string {
	const gap = 2
	var out strings.Builder
	line := func(s string) { out.WriteString(strings.TrimRight(oneLine(s), " ") + "\n") }
	line(t.Title)
	for _, b := range t.blocks() {
		widths := make([]int, len(b.rows[0]))
		for _, row := range b.rows {
			for i, cell := range row {
				widths[i] = max(widths[i], utf8.RuneCountInString(cell)+gap)
			}
		}
		line("")
		if b.groups != nil {
			headings, first := "", 0
			for _, g := range b.groups {
				room := -gap - utf8.RuneCountInString(g.heading)
				for _, w := range widths[first : first+g.cells] {
					room += w
				}
				widths[first] += max(-room, 0)
				if room = max(room, 0); g.heading == "" || room < 4 {
					headings += strings.Repeat(" ", gap+room) + g.heading
				} else {
					headings += strings.Repeat(" ", gap) + strings.Repeat("-", room/2-1) + " " + g.heading + " " + strings.Repeat("-", room-room/2-1)
				}
				first += g.cells
			}
			line(headings)
		}
		for _, row := range b.rows {
			text := ""
			for i, cell := range row {
				text += fmt.Sprintf("%*s", widths[i], cell)
			}
			line(text)
		}
	}
	if len(t.Notes) > 0 {
		line("")
	}
	for _, note := range t.Notes {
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
func (t *Table) HTML() string {
	var out strings.Builder
	fmt.Fprintf(&out, "<div>\n<p><b>%s</b></p>\n", html.EscapeString(t.Title))
	for _, b := range t.blocks() {
		out.WriteString(`<table style="margin:0.5em 0;table-layout:auto;white-space:nowrap;text-align:right;font-variant-numeric:tabular-nums">` + "\n<thead>\n")
		if b.groups != nil {
			out.WriteString("<tr>")
			for _, g := range b.groups {
				fmt.Fprintf(&out, `<th colspan="%d" style="text-align:center">%s</th>`, g.cells, html.EscapeString(g.heading))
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
		row("th", b.rows[0])
		out.WriteString("</thead>\n<tbody>\n")
		for _, cells := range b.rows[1:] {
			row("td", cells)
		}
		out.WriteString("</tbody>\n</table>\n")
	}
	for _, note := range t.Notes {
		fmt.Fprintf(&out, "<p style=\"margin:0.3em 0;font-size:90%%\">%s</p>\n", html.EscapeString(note))
	}
	out.WriteString("</div>\n")
	return out.String()
}

// Markdown returns the table in GitHub's Markdown.
func (t *Table) Markdown() string {
	var out strings.Builder
	if title := strings.TrimSpace(markdownText(t.Title)); title != "" {
		fmt.Fprintf(&out, "**%s**\n", title)
	}
	for _, b := range t.blocks() {
		first := 0
		for _, g := range b.groups { // Markdown has one row of headings
			for i := first; i < first+g.cells && g.heading != ""; i++ {
				if b.rows[0][i] != "order" {
					b.rows[0][i] += " (" + g.heading + ")"
				}
			}
			first += g.cells
		}
		for i, name := range b.rows[0] {
			b.rows[0][i] = markdownText(name)
		}
		out.WriteString("\n")
		for _, row := range slices.Insert(b.rows, 1, slices.Repeat([]string{"--:"}, len(b.rows[0]))) {
			out.WriteString("| " + strings.Join(row, " | ") + " |\n")
		}
	}
	for _, note := range t.Notes {
		out.WriteString("\n" + markdownText(note) + "\n")
	}
	return out.String()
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

// CSV returns the numbers in full, with a line for each error: the keys, then
// group, quantity, error, order, and whether it is computed or quoted. The title
// and the notes are left out.
func (t *Table) CSV() string {
	var out strings.Builder
	w := csv.NewWriter(&out) // it cannot fail on a Builder
	full := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	var names []string
	for _, k := range t.Keys {
		names = append(names, safetext.CSVCell(k.Name))
	}
	_ = w.Write(append(names, "group", "quantity", "error", "order", "origin"))
	for _, c := range t.Columns {
		origin := "computed"
		if c.Quoted {
			origin = "quoted"
		}
		for i := range c.Errors {
			var keys []string
			for _, k := range t.Keys {
				keys = append(keys, number(k.Values, i, full))
			}
			_ = w.Write(append(keys, safetext.CSVCell(c.Group), safetext.CSVCell(c.Quantity), number(c.Errors, i, full), number(c.Orders, i, full), origin))
		}
	}
	w.Flush()
	return out.String()
}
