package api

import (
	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/fpk/paper"
	"github.com/fpklab/fpklab/fpk/study"
	"github.com/fpklab/fpklab/plotting"
)

// apidiff takes a type that has moved to another package for a new one, though
// an alias keeps its name. So the compiler holds each declaration that is named
// in a comment below to its released form, in place of apidiff.

func integer[T ~int](T) {}

func _(chart study.Chart, curve study.Curve, option export.Option) {
	integer(option) // ./fpk/export.Option
	_ = []*export.Option{new(export.Overwrite)}
	_ = [1]bool{}[export.Overwrite-1] // ./fpk/export.Overwrite

	var (
		_ = []*string{&chart.Title, &chart.XLabel, &chart.YLabel, &curve.Label} // ./fpk/study.Chart
		_ = []*bool{&chart.LogX, &chart.LogY, &curve.Markers, &curve.Dashed}    // ./fpk/study.Curve
		_ = []*[]float64{&chart.Slopes, &curve.X, &curve.Y}
		_ = []*[]study.Curve{&chart.Curves}
	)
	var (
		_ func(string, []fpk.Series, ...export.Option) error             = export.CSV              // ./fpk/export.CSV
		_ func(string, *fpk.Solution, []float64, ...export.Option) error = export.PVD              // ./fpk/export.PVD
		_ func(string, fpk.State, ...export.Option) error                = export.StateCSV         // ./fpk/export.StateCSV
		_ func(string, fpk.State, ...export.Option) error                = export.VTU              // ./fpk/export.VTU
		_ func(paper.Check) []study.Chart                                = paper.Check.Charts      // ./fpk/paper.Check.Charts
		_ func(*study.Table) study.Chart                                 = (*study.Table).Chart    // ./fpk/study.(*Table).Chart
		_ func(*study.Table, string, ...export.Option) error             = (*study.Table).Save     // ./fpk/study.(*Table).Save
		_ func(*plotting.Figure, string, ...export.Option) error         = (*plotting.Figure).Save // ./plotting.(*Figure).Save
		_ func(study.Chart) *plotting.Figure                             = plotting.Chart          // ./plotting.Chart
	)
}
