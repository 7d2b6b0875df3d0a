package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/fpklab/fpklab/internal/lab"
)

// sweeps matches the source of a cell that fills a slider or compares fits.
var sweeps = regexp.MustCompile(`\b(plotting\.Vary2?|fit\.Compare)\(`)

// notebookCell is one code cell of a notebook, with its runs.
type notebookCell struct {
	name, source string
	result
}

// timeNotebooks runs each of our notebooks in a new kernel, whose module is new
// too, so that every cell is compiled and linked. The line is drawn first, as
// the notebook's declarations would be compiled with it afterwards.
func timeNotebooks(ctx context.Context, checkout string, o options, rs results) error {
	const lines = 3 // the first is not counted
	paths, err := filepath.Glob(filepath.Join(checkout, "notebooks", "[0-9][0-9]-*.ipynb"))
	if err != nil {
		return err
	}
	var all []notebookCell
	var line result
	for round, start := 0, time.Now(); round == 0 || round < o.repeats && time.Since(start) < o.patience; round++ {
		at := 0
		for _, path := range paths {
			sources, err := readCode(path)
			if err != nil {
				return err
			}
			var cells []string
			for i := range lines {
				cells = append(cells, edited(lineSource, i))
			}
			times, err := lab.TimeCells(ctx, append(cells, sources...), os.Stderr)
			if err != nil {
				return fmt.Errorf("%s, after %d cells that draw a line: %w", filepath.Base(path), lines, err)
			}
			for _, t := range times[1:lines] {
				line.add(t)
			}
			fmt.Fprintf(os.Stderr, "round %d: %s: the line %s s, the cells", round+1, filepath.Base(path), digits(times[lines-1].Seconds()))
			for i, t := range times[lines:] {
				if round == 0 {
					all = append(all, notebookCell{name: fmt.Sprintf("code cell %d of %s", i+1, filepath.Base(path)), source: sources[i]})
				}
				all[at].add(t)
				at++
				fmt.Fprint(os.Stderr, " ", digits(t.Seconds()))
			}
			fmt.Fprintln(os.Stderr)
		}
	}
	rs[notebookLine], rs[slowestCell], rs[slowestSweep] = line, slowest(all, false), slowest(all, true)
	return nil
}

// slowest returns the runs of the cell with the greatest median, among those that sweep or those that do not.
func slowest(cells []notebookCell, sweep bool) (worst result) {
	longest := 0.0
	for _, c := range cells {
		if _, median, _ := c.seconds(); sweeps.MatchString(c.source) == sweep && median > longest {
			worst, longest = result{samples: c.samples, which: c.name}, median
		}
	}
	return worst
}
