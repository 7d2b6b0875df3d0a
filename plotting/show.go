package plotting

import (
	"errors"
	"fmt"
	"html"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk/chart"
	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/plotting/internal/notebook"
)

// Show displays figures, solutions, tables and checks, in order.
//
// In a notebook, a Figure is a picture, and a solution is a summary with its
// warnings. Any other item is shown by its HTML method if it has one, and as
// text if not. If it has a Charts method, those are drawn after it, but
// above a check's folded table. Warnings that put the data of a picture in doubt
// follow at the end.
//
// Outside a notebook, Show prints each item's text. It saves each picture as a
// new PNG file in the temporary folder, and prints the file's name.
func Show(items ...fmt.Stringer) {
	var blocks []block
	for _, item := range items {
		blocks = append(blocks, blocksOf(item)...)
	}
	for _, w := range figureWarnings(items) {
		blocks = append(blocks, block{Output: notebook.Output{Text: "Warning: " + w, HTML: warningHTML(w)}})
	}
	emit(blocks...)
}

// block is an output, or a figure that is yet to be drawn.
type block struct {
	notebook.Output
	figure *Figure
}

// drawn returns the output, with its picture if it is a figure.
func (b block) drawn() notebook.Output {
	if b.figure == nil {
		return b.Output
	}
	data, dpi, err := b.figure.png()
	if err != nil {
		return errorOutput(err.Error())
	}
	return notebook.Output{Text: b.Text, PNG: data, Scale: float64(dpi) / pageDPI}
}

// drawAll draws the figures side by side, unless two have a panel in common or
// one may call a function of the user's.
func drawAll(blocks []block) []notebook.Output {
	together, seen := 1, map[*panel]bool{}
	for _, b := range blocks {
		if b.figure == nil {
			continue
		}
		for _, p := range b.figure.all() {
			if seen[p] || !b.figure.canWait() {
				together = len(blocks)
			}
			seen[p] = true
		}
	}
	outputs := make([]notebook.Output, len(blocks))
	parallel.Do(len(blocks), together, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			outputs[i] = blocks[i].drawn()
		}
	})
	return outputs
}

// emit gives the blocks to the Vary or Explore whose function is running, or
// else displays them.
func emit(blocks ...block) {
	if c := collector.Load(); c != nil {
		c.add(blocks)
		return
	}
	deliver(drawAll(blocks))
}

// figureWarnings returns the warnings of the figures' data, each once, without
// those that another item shows.
func figureWarnings(items []fmt.Stringer) (warnings []string) {
	var shown []string
	for _, item := range items {
		if f, ok := item.(*Figure); ok {
			for _, p := range f.all() {
				warnings = append(warnings, p.warnings...)
			}
		} else if w, ok := item.(interface{ Warnings() []string }); ok && !isNil(item) {
			shown = append(shown, w.Warnings()...)
		}
	}
	return slices.DeleteFunc(warnings, func(w string) bool {
		shown = append(shown, w)
		return slices.Index(shown, w) < len(shown)-1
	})
}

func isNil(item fmt.Stringer) bool {
	v := reflect.ValueOf(item)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}

func warningHTML(w string) string { return notebook.Notice("fpk-warning", "#e69f00", "Warning", w) }

// cell is the way to a notebook's output, which tests replace.
type cell struct {
	display     func(id string, o notebook.Output)
	onInterrupt func(tidy func()) (cancel func())
}

func thisCell() cell { return cell{notebook.Display, notebook.OnInterrupt} }

func deliver(outputs []notebook.Output) {
	for _, o := range outputs {
		if notebook.Active() {
			notebook.Display("", o)
		} else if err := printOutput(os.Stdout, o); err != nil {
			fmt.Fprintf(os.Stderr, "plotting: cannot show %q: %v\n", o.Text, err)
		}
	}
}

func printOutput(w io.Writer, o notebook.Output) error {
	if o.PNG == nil {
		if o.Text == "" && o.HTML != "" {
			return nil
		}
		_, err := fmt.Fprintln(w, strings.TrimRight(o.Text, "\n"))
		return err
	}
	file, err := os.CreateTemp("", "fpklab-*.png")
	if err != nil {
		return err
	}
	_, err = file.Write(o.PNG)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	_, err = fmt.Fprintf(w, "%s (not in a notebook, so saved as %s)\n", o.Text, file.Name())
	return err
}

func blocksOf(item fmt.Stringer) []block {
	if isNil(item) {
		return []block{{Output: notebook.Output{Text: "nothing to show: the value is nil (did the call that made it return an error?)"}}}
	}
	o := notebook.Output{Text: item.String()}
	switch item := item.(type) {
	case *Figure:
		return []block{{o, item}}
	case interface{ Warnings() []string }:
		o.HTML = summaryHTML(o.Text, item.Warnings())
	}
	if item, ok := item.(interface{ HTML() string }); ok {
		o.HTML = item.HTML()
	}
	blocks := []block{{Output: o}}
	if item, ok := item.(interface{ Charts() []chart.Chart }); ok {
		var figures []*Figure
		for _, c := range item.Charts() {
			figures = append(figures, Chart(c))
		}
		for pair := range slices.Chunk(figures, 2) {
			blocks = append(blocks, blocksOf(Row(pair...))...)
		}
		if lead, rest, ok := strings.Cut(o.HTML, foldTag); ok {
			blocks[0].HTML = lead
			blocks = append(blocks, block{Output: notebook.Output{HTML: foldTag + rest}})
		}
	}
	return blocks
}

// foldTag starts the last part of an item's HTML, which belongs under its charts.
const foldTag = `<details class="fpk-fold">`

// summaryHTML shows a summary, with its warnings moved into boxes of their own.
func summaryHTML(summary string, warnings []string) string {
	var lines []string
	for line := range strings.Lines(summary) {
		if !slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(line, w) }) {
			lines = append(lines, line)
		}
	}
	s := preformatted(strings.Join(lines, ""))
	for _, w := range warnings {
		s += warningHTML(w)
	}
	return s
}

func preformatted(text string) string {
	return `<pre style="margin:0;white-space:pre-wrap">` + html.EscapeString(strings.TrimRight(text, "\n")) + `</pre>`
}

func errorOutput(message string) notebook.Output {
	return notebook.Output{Text: "Error: " + message, HTML: notebook.Notice("fpk-error", "#d55e00", "Error", message)}
}
