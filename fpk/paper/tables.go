package paper

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/paper/internal/exact"
	"github.com/fpklab/fpklab/fpk/study"
)

// Variant departs from the paper's settings for a table. The printed values are
// then left out, and the meshes go up to 64 × 64 cells.
type Variant int

const (
	// ExactInTime removes the error of time stepping from a study in space.
	ExactInTime Variant = iota + 1
	// CutTriangles computes Table 5 for [Example3Cut].
	CutTriangles
)

// Table recomputes one of the paper's tables for α = 0.3 and 0.7, with the
// printed values beside it in columns that are marked as quoted.
//
//	number  example  element  cells a side  backward Euler steps
//	1       1        RT0      4 to 64       100
//	2       1        RT1      4 to 32       100
//	3       2        RT1      4 to 64       600
//	4       2        RT1      128           10 to 160
//	5       3        RT1      4 to 32       800
//
// Example 1 is measured against a solution on 128 × 128 cells with the same
// element and steps; the paper does not state its steps. The others are measured
// against their exact solutions.
func Table(number int, variants ...Variant) (*study.Table, error) {
	if number < 1 || number > 5 {
		return nil, fmt.Errorf("paper: there is no Table %d; the tables are numbered 1 to 5", number)
	}
	return tableSettings[number].compute(context.Background(), variants)
}

// Figure1 returns the numbers of the paper's figure: the errors of Example 2
// with RT0 and RT1, α = 0.5 and 600 steps. Only("RT0").Chart() is its left half
// and Only("RT1").Chart() its right.
func Figure1(variants ...Variant) (*study.Table, error) {
	return tableSettings[0].compute(context.Background(), variants)
}

// A tableSetting says how a table is computed.
type tableSetting struct {
	number   int // 0 is the figure
	example  int
	elements []fpk.Element
	rows     int
	steps    int // of the first row; 0 is exact in time
	cut      bool
}

var tableSettings = [...]tableSetting{
	{number: 0, example: 2, elements: []fpk.Element{fpk.RT0, fpk.RT1}, rows: 5, steps: 600},
	{number: 1, example: 1, elements: []fpk.Element{fpk.RT0}, rows: 5, steps: 100},
	{number: 2, example: 1, elements: []fpk.Element{fpk.RT1}, rows: 4, steps: 100},
	{number: 3, example: 2, elements: []fpk.Element{fpk.RT1}, rows: 5, steps: 600},
	{number: 4, example: 2, elements: []fpk.Element{fpk.RT1}, rows: 5, steps: 10},
	{number: 5, example: 3, elements: []fpk.Element{fpk.RT1}, rows: 4, steps: 800},
}

const (
	tableCoarsest = 4   // the cells a side at the paper's level 1
	tableFinest   = 128 // and at its level 6
)

func (s tableSetting) refinesTime() bool { return s.number == 4 }

func (s tableSetting) name() string {
	if s.number == 0 {
		return "Figure 1"
	}
	return fmt.Sprintf("Table %d", s.number)
}

func (s tableSetting) with(variants []Variant) (tableSetting, error) {
	for _, v := range variants {
		switch {
		case v == ExactInTime && s.refinesTime():
			return s, fmt.Errorf("paper: %s measures the error of time stepping, so it has no ExactInTime variant", s.name())
		case v == ExactInTime:
			s.steps = 0
		case v == CutTriangles && s.example != 3:
			return s, fmt.Errorf("paper: %s has no jump to cut triangles; CutTriangles is for Table 5", s.name())
		case v == CutTriangles:
			s.cut = true
		default:
			return s, fmt.Errorf("paper: unknown variant %d; use ExactInTime or CutTriangles", v)
		}
		s.rows = 5
	}
	return s, nil
}

// problem returns the table's example. A table looks at the final time alone,
// where diffusion has smoothed away all but the outline of the early source, so
// two or three terms give u and the flux to a few parts in a million.
func (s tableSetting) problem(alpha float64) (fpk.Problem, study.Exact) {
	data := exampleHat
	switch {
	case s.example == 1:
		return Example1(alpha), study.Exact{}
	case s.cut:
		data = exampleCutBox
	case s.example == 3:
		data = exampleBox
	}
	tolerance := 3e-3
	if s.steps > 0 && !s.refinesTime() {
		tolerance = 1e-4 // the source's error adds to that of the steps, which is small here
	}
	return exampleWithSource(data, alpha, func(s *exact.Solution) []exact.Term { return s.Terms(exampleT/10, exampleT, tolerance) })
}

func (s tableSetting) compute(ctx context.Context, variants []Variant) (*study.Table, error) {
	s, err := s.with(variants)
	if err != nil {
		return nil, err
	}
	alphas := []float64{0.3, 0.7}
	if s.number == 0 {
		alphas = []float64{0.5}
	}
	options := []study.Option{study.Context(ctx), study.Alphas(alphas...), study.Elements(s.elements...), study.ForAlpha(s.problem)}
	method := fpk.Method{Mesh: mesh.UnitSquare(tableCoarsest), Element: s.elements[0], Time: fpk.ExactInTime()}
	if s.steps > 0 {
		method.Time = fpk.BackwardEuler(s.steps)
	}
	refine := study.Space
	if s.refinesTime() {
		refine, method.Mesh = study.Time, mesh.UnitSquare(tableFinest)
	} else if s.example == 1 {
		reference := method
		reference.Mesh = mesh.UnitSquare(tableFinest)
		options = append(options, study.Reference(reference))
	}
	table, err := refine(fpk.Problem{}, method, s.rows, options...)
	if err != nil {
		return nil, err
	}

	example := fmt.Sprintf("Example %d", s.example)
	if s.cut {
		example += " with a jump that cuts triangles"
	}
	table.Title = fmt.Sprintf("%s, %s. %s", s.name(), example, table.Title)
	if !s.refinesTime() {
		level, cells := study.Key{Name: "level"}, study.Key{Name: "cells"}
		for i := range s.rows {
			level.Values = append(level.Values, float64(i+1))
			cells.Values = append(cells.Values, math.Ldexp(tableCoarsest, i))
		}
		table.Keys = []study.Key{level, cells, table.Keys[len(table.Keys)-1]}
	}
	if s.number > 0 && len(variants) == 0 {
		s.quote(table, alphas)
	}
	return table, nil
}

// quote puts the printed columns for each α after ours.
func (s tableSetting) quote(table *study.Table, alphas []float64) {
	var columns []study.Column
	for i, ours := range slices.Collect(slices.Chunk(table.Columns, len(table.Columns)/len(alphas))) {
		columns = append(columns, ours...)
		for _, c := range ours {
			if printed := printedColumn(s.number, alphas[i], c.Quantity); len(printed.Errors) > 0 {
				printed.Group = c.Group
				columns = append(columns, printed)
			}
		}
	}
	table.Columns = columns
	table.Notes = append(table.Notes, "Quoted columns are copied from the paper, not computed. Their sizes do not reproduce; docs/differences.md has the evidence.")
}
