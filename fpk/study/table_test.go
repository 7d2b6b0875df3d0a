package study_test

import (
	"encoding/csv"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/export"
	"github.com/fpklab/fpklab/fpk/study"
)

func sample() *study.Table {
	return &study.Table{
		Title: "Errors in h²",
		Keys:  []study.Key{{Name: "h", Values: []float64{0.25, 0.125}}},
		Columns: []study.Column{
			{Group: "α = 0.3", Quantity: "u", Errors: []float64{0.04, 0.01}, Orders: []float64{math.NaN(), 2}, Expected: 2},
			{Group: "α = 0.3", Quantity: "u", Errors: []float64{0.5}, Quoted: true},
		},
		Notes: []string{"A note."},
	}
}

func TestFormats(t *testing.T) {
	table := sample()
	for got, want := range map[string]string{
		table.String(): `Errors in h²

         --- α = 0.3 ----  α = 0.3, quoted
      h    u error  order          u error
   0.25  4.000e-02               5.000e-01
  0.125  1.000e-02   2.00

A note.
`,
		table.Markdown(): `**Errors in h²**

| h | u error (α = 0.3) | order | u error (α = 0.3, quoted) |
| --: | --: | --: | --: |
| 0.25 | 4.000e-02 |  | 5.000e-01 |
| 0.125 | 1.000e-02 | 2.00 |  |

A note.
`,
		table.CSV(): `h,group,quantity,error,order,origin
0.25,α = 0.3,u,0.04,,computed
0.125,α = 0.3,u,0.01,2,computed
0.25,α = 0.3,u,0.5,,quoted
`,
		table.LaTeX(): `\begin{table}
\centering\footnotesize\setlength{\tabcolsep}{3pt}
\caption{Errors in h\({}^2\)}
\medskip
\begin{tabular}{rrrr}
\hline
\multicolumn{1}{c}{} & \multicolumn{2}{c}{\(\alpha\) = 0.3} & \multicolumn{1}{c}{\(\alpha\) = 0.3, quoted} \\
h & u error & order & u error \\
\hline
0.25 & 4.000e-02 &  & 5.000e-01 \\
0.125 & 1.000e-02 & 2.00 &  \\
\hline
\end{tabular}\par
\medskip\raggedright
A note.\par
\end{table}
`,
	} {
		if got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	if got := table.HTML(); !strings.Contains(got, "<td>0.125</td><td>1.000e-02</td><td>2.00</td><td></td>") || !strings.Contains(got, "quoted</th>") {
		t.Errorf("got\n%s", got)
	}
}

func TestTextStaysText(t *testing.T) {
	const text = "=1+2 <script>$x_1$ | 5% & \\input{a},\n\"b\""
	table := sample()
	table.Title, table.Keys[0].Name, table.Notes[0] = text, text, text
	table.Columns[0].Group, table.Columns[0].Quantity = text, text
	for got, escaped := range map[string]string{
		table.HTML():     "=1+2 &lt;script&gt;$x_1$ | 5% &amp; \\input{a},\n&#34;b&#34;",
		table.Markdown(): `=1+2 \<script\>\$x\_1\$ \| 5% \& \\input{a}, "b"`,
		table.LaTeX():    `=1+2 \(<\)script\(>\)\$x\_1\$ \(|\) 5\% \& \textbackslash{}input\{a\}, "b"`,
	} {
		if strings.Count(got, escaped) != 5 {
			t.Errorf("want %s five times in\n%s", escaped, got)
		}
	}
	rows := fpk.Must(csv.NewReader(strings.NewReader(table.CSV())).ReadAll())
	if rows[0][0] != "'"+text || rows[1][1] != "'"+text || rows[1][2] != "'"+text {
		t.Errorf("got %q", rows)
	}
}

func TestWideTablesWrapBetweenGroups(t *testing.T) {
	table := &study.Table{Keys: sample().Keys}
	for _, group := range []string{"a", "a", "b", "c", "c"} {
		table.Columns = append(table.Columns, study.Column{Group: group, Quantity: "u", Errors: []float64{1, 2}})
	}
	if blocks := strings.Split(table.LaTeX(), `\begin{tabular}`); len(blocks) != 3 || !strings.Contains(blocks[2], `\multicolumn{2}{c}{c}`) {
		t.Errorf("got\n%s", table.LaTeX())
	}
}

func TestChartAndOnly(t *testing.T) {
	chart := sample().Chart()
	if !chart.LogX || !chart.LogY || !slices.Equal(chart.Slopes, []float64{2}) || chart.Curves[0].Dashed ||
		!chart.Curves[1].Dashed || len(chart.Curves[1].X) != 1 || chart.Curves[1].Label != "u, α = 0.3, quoted" {
		t.Errorf("got %+v", chart)
	}
	for name, want := range map[string]int{"u": 2, "flux": 0, "0.3": 2, "quoted": 1} {
		if got := sample().Only(name); len(got.Columns) != want || want == 0 && !noted(got, "No column") {
			t.Errorf("Only(%q) gives\n%v", name, got)
		}
	}
	groups := study.Table{Columns: []study.Column{{Group: "RT0"}, {Group: "RT1"}, {Group: "RT2"}}, Notes: []string{"RT0: a", "RT0; RT1: b", "RT2: c", "Warning: d"}}
	if got := groups.Only("RT1").Notes; !slices.Equal(got, []string{"RT0; RT1: b", "Warning: d"}) {
		t.Errorf("RT1 keeps the notes %q", got)
	}
	var empty study.Table
	if text := empty.String() + empty.HTML() + empty.Markdown() + empty.LaTeX() + empty.CSV(); text == "" || empty.Chart().Curves != nil {
		t.Error("an empty table must still format")
	}
}

func TestSave(t *testing.T) {
	table, folder := sample(), t.TempDir()
	for name, want := range map[string]string{"t.csv": table.CSV(), "t.md": table.Markdown(), "t.TEX": table.LaTeX(), "t.txt": table.String(), "t.html": table.HTML()} {
		path := filepath.Join(folder, name)
		if err := table.Save(path); err != nil || !strings.HasSuffix(string(fpk.Must(os.ReadFile(path))), want) {
			t.Errorf("%s: error %v, or the wrong content", name, err)
		}
	}
	table.Title = "Another"
	if err := table.Save(filepath.Join(folder, "t.md")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("replacing a file unasked gives %v", err)
	}
	if err := table.Save(filepath.Join(folder, "t.md"), export.Overwrite); err != nil {
		t.Error(err)
	}
	if err := table.Save(filepath.Join(folder, "t.xlsx")); err == nil || !strings.Contains(err.Error(), ".csv") {
		t.Errorf("an unknown format gives %v", err)
	}
}
