package main

import (
	"fmt"
	"slices"
	"strings"
)

// The programs that are timed.
const (
	ours    = "fpk"
	dolfinx = "DOLFINx"
	ngsolve = "NGSolve"
	command = "fpklab"
	kernel  = "kernel"
)

// The kinds of problem. All are the paper's Example 1 on RT1, with this alpha.
const (
	grid      = "grid"
	bump      = "bump"      // with a moving source
	graded    = "graded"    // on a graded mesh with as many triangles, given as points and triangles
	generated = "generated" // the same, and the time includes generating the mesh
	exit      = "exit"      // not Example 1, but a room with a narrow exit, exact in time
	line      = "interval"  // on the unit interval

	alpha = 0.5
)

// How fpk is run.
const (
	reduced   = "reduced"
	plain     = "plain"
	warned    = "warnings"  // and asked for its warnings, of which there must be none
	estimated = "accuracy"  // and asked for its accuracy
	adapted   = "tolerance" // with a tolerance of 1e-3
)

var variants = map[string]string{
	reduced: "", plain: ", plain stepping", warned: ", with `Warnings`", estimated: ", with `Accuracy`", adapted: ", `Tolerance` 1e-3",
}

var peerSolvers = map[string][]string{dolfinx: {"mumps", "umfpack"}, ngsolve: {"pardiso", "umfpack"}}

type problem struct {
	kind         string
	cells, steps int
}

func (p problem) String() string {
	text := fmt.Sprintf("%d×%[1]d, %s steps", p.cells, thousands(p.steps))
	if p.steps == 1 {
		text = strings.TrimSuffix(text, "s")
	}
	switch p.kind {
	case grid:
		return text
	case bump:
		return text + ", moving source"
	case graded:
		return fmt.Sprintf("graded mesh, %d steps", p.steps)
	case generated:
		return fmt.Sprintf("graded mesh and its generation, %d steps", p.steps)
	case line:
		return fmt.Sprintf("%d cells of an interval, %s steps", p.cells, thousands(p.steps))
	case exit:
		return fmt.Sprintf("narrow exit, %d×%[1]d", p.cells)
	}
	if models[p.kind] != nil {
		return text + ", " + p.kind
	}
	return p.kind
}

// job is one program on one problem.
type job struct {
	problem
	program, variant string
}

func (j job) isPeer() bool { return peerSolvers[j.program] != nil }

// who names the program and its variant.
func (j job) who() string {
	if !j.isPeer() {
		return j.program + variants[j.variant]
	}
	return j.program + ", " + strings.ToUpper(j.variant)
}

func (j job) String() string { return fmt.Sprintf("%v (%s)", j.problem, j.who()) }

// figure is a number in the report: the time of a job divided by that of
// another, or without one its peak memory in MB. A zero bound is no bound.
type figure struct {
	label           string
	of, over        job
	atLeast, atMost float64
	memory          bool // the ratio is that of the peak memories
}

type row struct {
	name    string
	figures []figure
	also    []job // run as well, to check answers against or as another candidate for a peer's best
}

func fpkOn(kind string, cells, steps int) job { return job{problem{kind, cells, steps}, ours, reduced} }

func (j job) by(program, variant string) job { return job{j.problem, program, variant} }

var (
	tourCell   = job{problem: problem{kind: "the tour's first cell"}, program: kernel}
	strictCell = job{problem: problem{kind: "the tour's first cell, unchecked"}, program: kernel}
	lineCell   = job{problem: problem{kind: "a cell that draws a line"}, program: kernel}

	slowestCell  = job{problem: problem{kind: "the slowest ordinary cell"}, program: kernel}
	slowestSweep = job{problem: problem{kind: "the slowest cell that fills a slider or compares fits"}, program: kernel}
	notebookLine = job{problem: problem{kind: "a cell that draws a line, before each notebook"}, program: kernel}
)

// rows lists the comparisons. Each peer has the solver that is faster for that problem.
func rows() []row {
	var (
		first, oneStep, long = fpkOn(grid, 128, 600), fpkOn(grid, 256, 1), fpkOn(grid, 32, 6000)
		source, large        = fpkOn(bump, 128, 600), fpkOn(grid, 512, 600)
		firstDolfinx         = first.by(dolfinx, "umfpack")
		firstNgsolve         = first.by(ngsolve, "pardiso")
		longDolfinx          = long.by(dolfinx, "umfpack")
		paper                = job{problem: problem{kind: "all tables and checks of the paper"}, program: command}
	)
	return []row{
		{name: "main", figures: []figure{
			{label: "128×128, 600 steps: DOLFINx / fpk", of: firstDolfinx, over: first, atLeast: 300},
			{label: "128×128, 600 steps: NGSolve / fpk", of: firstNgsolve, over: first, atLeast: 120},
			{label: "128×128, 600 steps: peak memory", of: first, atMost: 250},
		}},
		{name: "one-step", figures: []figure{
			{label: "256×256, one step: DOLFINx / fpk", of: oneStep.by(dolfinx, "mumps"), over: oneStep, atLeast: 6},
			{label: "256×256, one step: NGSolve / fpk", of: oneStep.by(ngsolve, "pardiso"), over: oneStep, atLeast: 10},
		}},
		{name: "many-steps", figures: []figure{
			{label: "32×32, 6,000 steps: DOLFINx / fpk", of: longDolfinx, over: long, atLeast: 500},
		}},
		{name: "source", also: []job{source.by(ours, plain)}, figures: []figure{
			{label: "128×128, 600 steps: DOLFINx with no source / fpk with a moving one", of: firstDolfinx, over: source, atLeast: 30},
			{label: "128×128, 600 steps, moving source: peak memory", of: source, atMost: 400},
		}},
		{name: "large", figures: []figure{
			{label: "512×512 / 256×256, 600 steps", of: large, over: fpkOn(grid, 256, 600), atMost: 6.5},
			{label: "512×512, 600 steps: peak memory", of: large, atMost: 1600},
		}},
		{name: "million", figures: []figure{
			{label: "1,000,000 / 100,000 steps, 32×32", of: fpkOn(grid, 32, 1e6), over: fpkOn(grid, 32, 1e5), atMost: 13},
		}},
		{name: "graded", figures: []figure{
			{label: "Graded mesh, from its points and triangles / grid", of: fpkOn(graded, 128, 600), over: first, atMost: 1.5},
			{label: "Graded mesh, with its generation / grid", of: fpkOn(generated, 128, 600), over: first, atMost: 1.5},
		}},
		{name: "estimate", figures: []figure{
			{label: "128×128, 600 steps: with `Warnings` / without", of: first.by(ours, warned), over: first, atMost: 2},
			{label: "128×128, 600 steps: with `Accuracy` / without", of: first.by(ours, estimated), over: first, atMost: 6},
			{label: "Narrow exit: `Tolerance` 1e-3 / 128×128 with `Accuracy`", of: fpkOn(exit, 20, 0).by(ours, adapted), over: fpkOn(exit, 128, 0).by(ours, estimated), atMost: 1},
		}},
		{name: "model", figures: modelFigures(first)},
		{name: "driven", figures: []figure{
			{label: "64×64, 300 steps, driven: DOLFINx / fpk", of: fpkOn(driven, 64, 300).by(dolfinx, "umfpack"), over: fpkOn(driven, 64, 300), atLeast: 40},
		}},
		{name: "interval", figures: []figure{
			{label: "DOLFINx on 128×128, 600 steps / fpk on 200 cells, 1,000 steps", of: firstDolfinx, over: fpkOn(line, 200, 1000), atLeast: 1000},
		}},
		{name: "fit", figures: []figure{
			{label: "DOLFINx on 128×128, 600 steps / fitting α, F and κ to the tritium data", of: firstDolfinx, over: fpkOn(tritium, 100, 1000), atLeast: 15},
		}},
		{name: "paper", figures: []figure{
			{label: "`fpklab paper` / DOLFINx on 128×128, 600 steps", of: paper, over: firstDolfinx, atMost: 0.2},
		}},
		{name: "huge", figures: []figure{
			{label: "1024×1024, 600 steps: peak memory", of: fpkOn(grid, 1024, 600)},
		}},
		{name: "plain", figures: []figure{
			{label: "Algorithm, 128×128, 600 steps: plain stepping / fpk", of: first.by(ours, plain), over: first},
			{label: "Implementation, 128×128, 600 steps: DOLFINx / plain stepping", of: firstDolfinx, over: first.by(ours, plain)},
			{label: "Implementation, 128×128, 600 steps: NGSolve / plain stepping", of: firstNgsolve, over: first.by(ours, plain)},
			{label: "Algorithm, 32×32, 6,000 steps: plain stepping / fpk", of: long.by(ours, plain), over: long},
			{label: "Implementation, 32×32, 6,000 steps: DOLFINx / plain stepping", of: longDolfinx, over: long.by(ours, plain)},
		}},
		{name: "cell", figures: []figure{
			{label: "Shift-Enter to picture: the tour's first cell / a line", of: tourCell, over: lineCell, atMost: 1.3},
			{label: "The tour's first cell: with the kernel's checks / without", of: tourCell, over: strictCell, atMost: 1.1},
		}},
		{name: "notebooks", figures: []figure{
			{label: "The notebooks' slowest ordinary cell / a line", of: slowestCell, over: notebookLine, atMost: 6},
			{label: "The slowest cell that fills a slider or compares fits / a line", of: slowestSweep, over: notebookLine, atMost: 20},
		}},
	}
}

func rowNames() []string {
	var names []string
	for _, r := range rows() {
		names = append(names, r.name)
	}
	return names
}

// chooseRows returns the rows named in a list with commas, in their usual order.
func chooseRows(list string) ([]row, error) {
	if list == "all" {
		return rows(), nil
	}
	names := strings.Split(strings.ReplaceAll(list, " ", ""), ",")
	for _, name := range names {
		if !slices.Contains(rowNames(), name) {
			return nil, fmt.Errorf("no row is called %q; the rows are %s", name, strings.Join(rowNames(), ", "))
		}
	}
	return slices.DeleteFunc(rows(), func(r row) bool { return !slices.Contains(names, r.name) }), nil
}

// jobsOf lists once each job that the rows need, with those for one problem together.
func jobsOf(rows []row, peers, everySolver bool) []job {
	var jobs []job
	add := func(j job) {
		if j == (job{}) || slices.Contains(jobs, j) || j.isPeer() && !peers {
			return
		}
		at := len(jobs)
		for i, other := range jobs {
			if other.problem == j.problem {
				at = i + 1
			}
		}
		jobs = slices.Insert(jobs, at, j)
	}
	for _, r := range rows {
		for _, f := range r.figures {
			add(f.over)
			add(f.of)
		}
		for _, j := range r.also {
			add(j)
		}
	}
	if everySolver {
		for _, j := range slices.Clone(jobs) {
			for _, solver := range peerSolvers[j.program] {
				add(j.by(j.program, solver))
			}
		}
	}
	return jobs
}
