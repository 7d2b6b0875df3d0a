package paper

import (
	"context"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/study"
)

// Thorough is exported for the tests of package paper_test.
var Thorough = flag.Bool("thorough", false, "run the finest meshes and every variant")

func skipUnlessThorough(t *testing.T) {
	if !*Thorough {
		t.Skip("needs -thorough")
	}
}

// tableRecomputed returns the independent solver's errors of u and the flux, by
// example, element, α, cells and steps.
var tableRecomputed = sync.OnceValue(func() map[string][2]float64 {
	text := string(fpk.Must(os.ReadFile("testdata/tables-recomputed.csv")))
	errors := map[string][2]float64{}
	for _, r := range fpk.Must(csv.NewReader(strings.NewReader(text)).ReadAll())[1:] {
		errors[strings.Join(r[:5], " ")] = [2]float64{fpk.Must(strconv.ParseFloat(r[5], 64)), fpk.Must(strconv.ParseFloat(r[6], 64))}
	}
	return errors
})

func TestTablesMatchAnIndependentSolver(t *testing.T) {
	for _, c := range []struct {
		number   int
		variants []Variant
		example  int
		element  string
		rows     int
		steps    int
	}{
		{1, nil, 1, "RT0", 5, 100},
		{2, nil, 1, "RT1", 4, 100},
		{3, nil, 2, "RT1", 5, 600},
		{3, []Variant{ExactInTime}, 2, "RT1", 5, 0},
		{4, nil, 2, "RT1", 5, 10},
		{5, nil, 3, "RT1", 4, 800},
		{5, []Variant{ExactInTime}, 3, "RT1", 5, 0},
	} {
		t.Run(fmt.Sprintf("Table %d with %d steps", c.number, c.steps), func(t *testing.T) {
			if testing.Short() && c.number != 1 {
				t.Skip("the larger tables are left out with -short")
			}
			if c.number == 4 || c.variants != nil { // 128 cells a side, or a table for the second time
				skipUnlessThorough(t)
			}
			table := fpk.Must(Table(c.number, c.variants...))
			ours := slices.DeleteFunc(slices.Clone(table.Columns), func(c study.Column) bool { return c.Quoted })
			if len(ours) != 4 {
				t.Fatalf("got %d computed columns, want 4", len(ours))
			}
			worst := 0.0
			for i, column := range ours {
				if len(column.Errors) != c.rows {
					t.Fatalf("got %d rows, want %d", len(column.Errors), c.rows)
				}
				for row, got := range column.Errors {
					cells, steps := 4<<row, c.steps
					if c.number == 4 {
						cells, steps = 128, c.steps<<row
					}
					key := fmt.Sprintf("%d %s %s %d %d", c.example, c.element, strings.TrimPrefix(column.Group, "α = "), cells, steps)
					want := tableRecomputed()[key][i%2]
					if worst = max(worst, math.Abs(got/want-1)); !(math.Abs(got/want-1) <= 0.01) {
						t.Errorf("%s, %s: got %.4e, want %.4e", key, column.Quantity, got, want)
					}
				}
				// The paper's steps limit the finest meshes of Examples 2 and 3.
				limited := c.steps == 600 || c.steps == 800 && i >= 2
				if c.steps != 800 && (column.Floor > 0) != limited || limited && column.Floor == 0 {
					t.Errorf("%s, %s: the floor is %g", column.Group, column.Quantity, column.Floor)
				}
			}
			t.Logf("largest relative difference %.2g", worst)
			if quoted := len(table.Columns) > len(ours); quoted != (c.variants == nil) || quoted != strings.Contains(table.String(), "quoted") {
				t.Errorf("the printed values must be there, and marked, for the paper's settings alone:\n%v", table)
			}
			if item := reportTable(table, c.number, false); !item.asExpected {
				t.Error(item.text)
			}
		})
	}
}

func TestFigure1HasThePredictedOrders(t *testing.T) {
	if testing.Short() {
		t.Skip("left out with -short")
	}
	figure := fpk.Must(Figure1())
	if item := reportTable(figure, 0, false); !item.asExpected {
		t.Error(item.text)
	}
	for element, slope := range map[string]float64{"RT0": 1, "RT1": 2} {
		if chart := figure.Only(element).Chart(); len(chart.Curves) != 2 || !slices.Equal(chart.Slopes, []float64{slope}) {
			t.Errorf("%s: got %d curves and the slopes %v", element, len(chart.Curves), chart.Slopes)
		}
	}
}

func TestTheCutJumpHasThePredictedOrders(t *testing.T) {
	skipUnlessThorough(t)
	cut := fpk.Must(Table(5, ExactInTime, CutTriangles))
	for _, c := range cut.Columns {
		if want := map[string]float64{"u": 2, "flux": 1.5}[c.Quantity]; !(math.Abs(c.Orders[4]-want) <= 0.1) {
			t.Errorf("%s, %s: order %.2f, want %g", c.Group, c.Quantity, c.Orders[4], want)
		}
	}
}

func TestPrintedValuesAreQuotedInPlace(t *testing.T) {
	if c := printedColumn(5, 0.7, "flux"); len(c.Errors) != 4 || c.Errors[3] != 5.356e-4 || c.Orders[3] != 1.603 || !math.IsNaN(c.Orders[0]) {
		t.Errorf("got %+v", c)
	}
	if c := printedColumn(4, 0.3, "flux"); len(c.Errors) != 0 {
		t.Errorf("Table 4 prints no flux, but got %+v", c)
	}
}

func TestTableRefusesWhatDoesNotExist(t *testing.T) {
	for _, c := range []struct {
		number   int
		variants []Variant
		want     string
	}{
		{0, nil, "1 to 5"}, {6, nil, "1 to 5"}, {4, []Variant{ExactInTime}, "time stepping"},
		{3, []Variant{CutTriangles}, "Table 5"}, {5, []Variant{7}, "unknown variant"},
	} {
		if _, err := Table(c.number, c.variants...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("Table(%d, %v): got error %v, want one with %q", c.number, c.variants, err, c.want)
		}
	}
}

func TestReportFailsOnAWrongOrderAndStillPrintsTheRest(t *testing.T) {
	part := func(title string, order float64) reportPart {
		table := &study.Table{Title: title, Columns: []study.Column{
			{Quantity: "u", Errors: []float64{1, math.Exp2(-order)}, Orders: []float64{math.NaN(), order}, Expected: 2},
		}}
		return func(context.Context) ([]reportItem, error) { return []reportItem{reportTable(table, 3, false)}, nil }
	}
	for _, wrong := range []float64{1.7, 2.3, math.NaN()} {
		var out strings.Builder
		err := report(t.Context(), &out, []reportPart{part("Wrong", wrong), part("Right", 1.98)})
		if err == nil || !strings.Contains(err.Error(), "1 of 2") || !strings.Contains(err.Error(), "Wrong") || !strings.HasPrefix(out.String(), "Wrong") || !strings.Contains(out.String(), "Right") {
			t.Errorf("order %g: got error %v and\n%s", wrong, err, &out)
		}
	}
	if err := report(t.Context(), io.Discard, []reportPart{part("Right", 1.98)}); err != nil {
		t.Error(err)
	}
}

func TestReportCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Report(ctx, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
