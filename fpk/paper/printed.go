package paper

import (
	"cmp"
	_ "embed"
	"strconv"
	"strings"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/study"
)

// printedTables quotes the numbers of the paper's five tables. They are shown
// beside ours and enter no computation.
//
//go:embed printed.csv
var printedTables string

// printedColumn returns what the paper prints for one quantity in a table.
func printedColumn(table int, alpha float64, quantity string) study.Column {
	const tableField, alphaField = 0, 3
	errorField := map[string]int{"u": 6, "flux": 8}[quantity]
	column := study.Column{Quantity: quantity, Quoted: true}
	_, rows, _ := strings.Cut(printedTables, "\n")
	for row := range strings.FieldsSeq(rows) {
		fields := strings.Split(row, ",")
		number := func(i int) float64 { return fpk.Must(strconv.ParseFloat(cmp.Or(fields[i], "NaN"), 64)) }
		if number(tableField) == float64(table) && number(alphaField) == alpha && fields[errorField] != "" {
			column.Errors = append(column.Errors, number(errorField))
			column.Orders = append(column.Orders, number(errorField+1))
		}
	}
	return column
}
