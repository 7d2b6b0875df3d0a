package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fpklab/fpklab/internal/lab"
)

// lineSource is the least that a cell can do to show a picture made by gonum/plot.
const lineSource = `%%
p := plot.New()
line, _ := plotter.NewLine(plotter.XYs{{X: 0, Y: 0}, {X: 1, Y: 1}})
p.Add(line)
picture, _ := p.WriterTo(5*vg.Inch, 4*vg.Inch, "png")
var encoded bytes.Buffer
picture.WriteTo(&encoded)
gonbui.DisplayPNG(encoded.Bytes())`

// timeCells runs in turn, in one real kernel, the tour's first cell, the line,
// and the tour's cell with the kernel's checks turned off.
func timeCells(ctx context.Context, checkout string, repeats int, rs results) {
	fail := func(err error) { rs[tourCell] = result{err: err} }
	notebook, err := os.ReadFile(filepath.Join(checkout, "notebooks", "01-tour.ipynb"))
	if err != nil {
		fail(err)
		return
	}
	tour, err := firstCode(notebook)
	if err != nil {
		fail(err)
		return
	}
	// Cells are quick and their times vary, so they get more rounds than other
	// jobs. The first is not counted. A statement that differs each time, as
	// after an edit, keeps the build cache from answering.
	var cells []string
	for round := range 2*repeats + 2 {
		edit := fmt.Sprintf("\nos.Setenv(\"FPKLAB_BENCH_RUN\", \"%d-%d\")", os.Getpid(), round)
		const strict = "%env FPKLAB_STRICT "
		cells = append(cells, strict+"0\n"+tour+edit, lineSource+edit, strict+"1\n"+tour+edit)
	}
	fmt.Fprintln(os.Stderr, "timing", len(cells), "cells in the kernel")
	times, err := lab.TimeCells(ctx, cells, os.Stderr)
	if err != nil {
		fail(err)
		return
	}
	jobs := []job{tourCell, lineCell, strictCell}
	for i, t := range times[len(jobs):] {
		j := jobs[i%len(jobs)]
		rs[j] = result{samples: append(rs[j].samples, sample{Seconds: t.Seconds()})}
	}
}

// firstCode returns the source of a notebook's first code cell.
func firstCode(notebook []byte) (string, error) {
	var parsed struct {
		Cells []struct {
			Type   string `json:"cell_type"`
			Source json.RawMessage
		}
	}
	if err := json.Unmarshal(notebook, &parsed); err != nil {
		return "", fmt.Errorf("reading the tour: %w", err)
	}
	for _, cell := range parsed.Cells {
		if cell.Type != "code" {
			continue
		}
		// The source is a list of lines or one string.
		var lines []string
		if json.Unmarshal(cell.Source, &lines) == nil {
			return strings.Join(lines, ""), nil
		}
		var text string
		err := json.Unmarshal(cell.Source, &text)
		return text, err
	}
	return "", errors.New("the tour has no code cell")
}
