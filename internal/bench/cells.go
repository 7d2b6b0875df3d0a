package main

import (
	"context"
	"encoding/json"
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

// edited adds to a cell a statement that differs with n, which keeps the build cache from answering.
func edited(source string, n int) string {
	return fmt.Sprintf("%s\nos.Setenv(\"FPKLAB_BENCH_RUN\", \"%d-%d\")", source, os.Getpid(), n)
}

// timeCells runs in turn, in one real kernel, the tour's first cell, the line,
// and the tour's cell with the kernel's checks turned off.
func timeCells(ctx context.Context, checkout string, o options, rs results) error {
	tour, err := readCode(filepath.Join(checkout, "notebooks", "01-tour.ipynb"))
	if err != nil {
		return err
	}
	// Cells are quick and their times vary, so they get more rounds than other
	// jobs. The first is not counted.
	var cells []string
	for round := range 2*o.repeats + 2 {
		const strict = "%env FPKLAB_STRICT "
		cells = append(cells, strict+"0\n"+edited(tour[0], round), edited(lineSource, round), strict+"1\n"+edited(tour[0], round))
	}
	fmt.Fprintln(os.Stderr, "timing", len(cells), "cells in the kernel")
	times, err := lab.TimeCells(ctx, cells, os.Stderr)
	if err != nil {
		return err
	}
	jobs := []job{tourCell, lineCell, strictCell}
	for i, t := range times[len(jobs):] {
		r := rs[jobs[i%len(jobs)]]
		r.add(t)
		rs[jobs[i%len(jobs)]] = r
	}
	return nil
}

// readCode returns the sources of a notebook's code cells, of which there is at least one.
func readCode(path string) (sources []string, err error) {
	notebook, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var parsed struct {
		Cells []struct {
			Type   string `json:"cell_type"`
			Source json.RawMessage
		}
	}
	if err := json.Unmarshal(notebook, &parsed); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, cell := range parsed.Cells {
		if cell.Type != "code" {
			continue
		}
		// The source is one string or a list of lines.
		lines := make([]string, 1)
		if json.Unmarshal(cell.Source, &lines[0]) != nil {
			if err := json.Unmarshal(cell.Source, &lines); err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
		}
		sources = append(sources, strings.Join(lines, ""))
	}
	if sources == nil {
		return nil, fmt.Errorf("%s has no code cell", path)
	}
	return sources, nil
}
