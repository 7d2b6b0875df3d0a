package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func took(seconds ...float64) result {
	var r result
	for _, s := range seconds {
		r.samples = append(r.samples, sample{Seconds: s, Norm: 2, Value: 3, peakMB: 100 * s})
	}
	return r
}

func TestChoosingRowsAndJobs(t *testing.T) {
	if _, err := chooseRows("main,nope"); err == nil || !strings.Contains(err.Error(), "one-step") {
		t.Errorf("an unknown row gave %v", err)
	}
	chosen, err := chooseRows("plain, main")
	if err != nil || len(chosen) != 2 || chosen[0].name != "main" {
		t.Fatalf("got %v, %v", chosen, err)
	}
	for _, c := range []struct {
		peers, everySolver bool
		want               int
	}{{false, true, 4}, {true, false, 7}, {true, true, 10}} {
		jobs := jobsOf(chosen, c.peers, c.everySolver)
		problems := slices.CompactFunc(slices.Clone(jobs), func(a, b job) bool { return a.problem == b.problem })
		if len(jobs) != c.want || len(problems) != 2 {
			t.Errorf("%+v: got %v", c, jobs)
		}
	}
}

func TestTakingTurns(t *testing.T) {
	quick, slow, broken := fpkOn(grid, 1, 1), fpkOn(grid, 20, 1), fpkOn(grid, 0, 1)
	var order []job
	rs := results{}
	rs.takeTurns(t.Context(), []job{quick, slow, broken}, 3, 30*time.Second, func(_ context.Context, j job) (sample, error) {
		if order = append(order, j); j == broken {
			return sample{}, io.ErrUnexpectedEOF
		}
		return sample{Seconds: float64(j.cells)}, nil
	}, io.Discard)
	if want := []job{quick, slow, broken, quick, slow, quick}; !slices.Equal(order, want) {
		t.Errorf("ran %v, want %v", order, want)
	}
	if err := rs.faults(order); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("faults: %v", err)
	}
}

func TestReport(t *testing.T) {
	chosen, _ := chooseRows("main")
	first := fpkOn(grid, 128, 600)
	rs := results{
		first:                        took(3, 0.1, 0.125),
		first.by(dolfinx, "mumps"):   took(70),
		first.by(dolfinx, "umfpack"): took(50, 60),
		first.by(ngsolve, "pardiso"): {err: errMissing},
	}
	jobs := jobsOf(chosen, true, true)
	text := report(chosen, jobs, rs)
	for _, want := range []string{
		"DOLFINx / fpk | 440× | ≥ 300× | yes |",
		"NGSolve / fpk | not run | ≥ 120× |  |",
		"peak memory | 300 MB | ≤ 250 MB | **no** |",
		"| 128×128, 600 steps | fpk |  | 3 | 0.125 | 0.100–3.00 | 300 |  |",
		"NGSolve, PARDISO: not available.",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if err := rs.faults(jobs); err != nil {
		t.Errorf("a missed target or a missing peer gave %v", err)
	}
}

func TestTheSlowestCellsAreNamed(t *testing.T) {
	cells := []notebookCell{
		{"a stall", "plotting.Show(a)", took(1, 9, 1)},
		{"a solve", "// plotting.Vary would be slow", took(4)},
		{"a slider", "plotting.Vary2(a, b, view)", took(7)},
		{"two fits", "plotting.Show(fit.Compare(a, b))", took(6)},
	}
	chosen, _ := chooseRows("notebooks")
	rs := results{notebookLine: took(0.5), slowestCell: slowest(cells, false), slowestSweep: slowest(cells, true)}
	text := report(chosen, jobsOf(chosen, false, false), rs)
	for _, want := range []string{"8.00× | ≤ 6× | **no**", "14.0× | ≤ 20× | yes", "ordinary cell is a solve.", "fits is a slider."} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestDisagreementIsAFault(t *testing.T) {
	first := fpkOn(grid, 128, 600)
	peer := first.by(dolfinx, "mumps")
	for s, agrees := range map[sample]bool{
		{Norm: 2 + 1e-8, Value: 3}:   true,
		{Norm: 2 + 3e-8, Value: 3}:   false,
		{Norm: 2, Value: 3 - 4e-8}:   false,
		{Norm: math.NaN(), Value: 3}: false,
	} {
		rs := results{first: took(1), peer: {samples: append(took(1).samples, s)}}
		if err := rs.faults([]job{first, peer}); (err == nil) != agrees {
			t.Errorf("%+v gave %v", s, err)
		}
	}
}

func TestReadingOutputs(t *testing.T) {
	if s, err := parseSample("a banner\n{\"seconds\": 2, \"norm\": 0.5}\n"); err != nil || s.Seconds != 2 || s.Norm != 0.5 {
		t.Errorf("got %+v, %v", s, err)
	}
	for _, bad := range []string{"", "{}", `{"seconds": 1, "norm": NaN}`} {
		if _, err := parseSample(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
	for _, source := range []string{`"a\nb"`, `["a\n", "b"]`} {
		path := filepath.Join(t.TempDir(), "n.ipynb")
		os.WriteFile(path, []byte(`{"cells": [{"cell_type": "markdown", "source": "x"}, {"cell_type": "code", "source": `+source+`}]}`), 0o600)
		if got, err := readCode(path); !slices.Equal(got, []string{"a\nb"}) || err != nil {
			t.Errorf("%s gave %q, %v", source, got, err)
		}
	}
	got := peerEnvironment([]string{"OPENBLAS_CORETYPE=x", "OPENBLAS_NUM_THREADS=2", "OPENBLAS_L2_SIZE=1"})
	if !slices.Equal(got, []string{"OPENBLAS_NUM_THREADS=2"}) {
		t.Errorf("the peers get %v", got)
	}
}

func TestGradedMeshIsGradedAndAsLargeAsTheGrid(t *testing.T) {
	build, err := meshBuilder(problem{generated, 64, 1})
	if err != nil {
		t.Fatal(err)
	}
	m, err := build()
	if err != nil {
		t.Fatal(err)
	}
	smallest := math.Inf(1)
	for e := range m.NumEdges() {
		a, b := m.Point(m.Edge(e)[0]), m.Point(m.Edge(e)[1])
		smallest = min(smallest, math.Hypot(a.X-b.X, a.Y-b.Y))
	}
	if math.Abs(float64(m.NumTriangles())/(2*64*64)-1) > 0.05 || math.Abs(m.Area()-1) > 1e-3 || m.Size() < 50*smallest {
		t.Errorf("%v: area %g, edges from %g to %g", m, m.Area(), smallest, m.Size())
	}
}

// The values are from: peers/dolfinx_cq.py 8 40 0.5 mumps
func TestSolvesThePeersProblem(t *testing.T) {
	var out bytes.Buffer
	if err := solveHere(t.Context(), "grid 8 40 reduced", "", &out); err != nil {
		t.Fatal(err)
	}
	s, err := parseSample(out.String())
	if err != nil || math.Abs(s.Norm/1.284530728559e-03-1) > tolerance || math.Abs(s.Value/1.902149273784e-03-1) > tolerance {
		t.Errorf("got %+v, %v", s, err)
	}
	for _, bad := range []string{"grid 8", "grid 0 1 plain", "grid 8 1 fast", "disc 8 1 plain"} {
		if solveHere(t.Context(), bad, "", io.Discard) == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
