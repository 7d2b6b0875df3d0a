package fit_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/fpk/fit"
)

func TestExportedSeriesReadBack(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.csv")
	series := []fpk.Series{noisy(times(8, 9), math.Sin, 1e-9, 1), noisy(times(3, 9), math.Exp, 1, 2), noisy(times(8, 9), math.Floor, 0, 3)}
	series[0].Name, series[1].Name, series[2].Name = `u(0.5, 1) "raw"`, "=flux; #2", "0.7"
	if err := export.CSV(path, series); err != nil {
		t.Fatal(err)
	}
	for _, want := range series {
		if got := fpk.Must(fit.ReadSeries(path, "T", strings.ToUpper(want.Name))); got.Name != want.Name || !slices.Equal(got.T, want.T) || !slices.Equal(got.Values, want.Values) {
			t.Errorf("read %v, want %v", got, want)
		}
	}
	c := fpk.Must(fit.ReadCurve(path, "t", "0.7", "3"))
	if !slices.Equal(c.Data.Values, []float64{9}) || !slices.Equal(c.StdErr, series[1].Values[2:]) || len(c.Data.Warnings) != 1 || !strings.Contains(c.Data.Warnings[0], "Skipped 9 rows") {
		t.Errorf("read %+v", c)
	}
	if err := os.Truncate(path, fit.MaxFileSize+1); err != nil {
		t.Fatal(err)
	}
	if _, err := fit.ReadSeries(path); err == nil || !strings.Contains(err.Error(), "32 MB") {
		t.Errorf("a large file gives %v", err)
	}
}

func TestComparisonsExport(t *testing.T) {
	data := noisy(times(12, 6), func(t float64) float64 { return 3e-12 - 5e-13*t }, 1e-13, 1)
	sloped := fpk.Must(fit.LeastSquares(data, formula(data, line), fit.Parameter{Name: "a"}, fit.Parameter{Name: "b"}))
	flat := fpk.Must(fit.LeastSquares(data, formula(data, line), fit.Parameter{Name: "a"}, fit.Parameter{Name: "b", Fixed: true}))
	c, dir := fit.Compare(sloped.Named("=<b>_1|$"), flat), t.TempDir()
	for ending, want := range map[string]string{
		".txt": "e-12 ± ", ".csv": "\n'=<b>_1|$,a,", ".md": `\=\<b\>\_1\|\$`, ".html": "=&lt;b&gt;_1|$", ".tex": `=\(<\)b\(>\)\_1\(|\)\$`,
	} {
		path := filepath.Join(dir, "fits"+ending)
		if err := c.Save(path); err != nil {
			t.Fatal(err)
		}
		if text := string(fpk.Must(os.ReadFile(path))); !strings.Contains(text, want) || !strings.Contains(text, "fit 2") {
			t.Errorf("%s lacks %q:\n%s", ending, want, text)
		}
		if flat.Save(path) == nil || flat.Save(path, export.Overwrite) != nil {
			t.Errorf("%s: only Overwrite may replace a file", ending)
		}
	}
	fewer := fpk.Series{T: data.T[1:], Values: data.Values[1:]}
	other := fpk.Must(fit.LeastSquares(fewer, formula(fewer, line), fit.Parameter{Name: "a"}, fit.Parameter{Name: "b"}))
	wantWarnings(t, fit.Compare(sloped, other), "AIC cannot be compared")
	data.Warnings = []string{"Skipped a row."}
	warned := fpk.Must(fit.LeastSquares(data, formula(data, line), fit.Parameter{Name: "a"}, fit.Parameter{Name: "b"}))
	wantWarnings(t, fit.Compare(warned, warned), "Skipped")
	wantWarnings(t, fit.Compare(sloped, warned), "(fit 2) Skipped")
}
