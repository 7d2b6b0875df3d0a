package fit

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/fit/internal/datafile"
)

// MaxFileSize is the most bytes that a file of data may have.
const MaxFileSize = 32 << 20

// ReadSeries reads times and values from a text file, as a spreadsheet, an instrument
// or export.CSV saves it. It finds the separator, the decimal mark, the encoding and
// the header by itself, and fails with the line and the cause where that is ambiguous.
//
// The columns are those of the times and of the values, or only that of the values,
// by their names in any case or by their numbers from 1. With none, they are the
// first two that hold numbers, unless another is called "t" or "time".
//
// The rows come in order of time, and repeated times are kept. The Warnings count
// the rows that were skipped, and say which columns were taken if there was a choice.
func ReadSeries(path string, columns ...string) (fpk.Series, error) {
	switch len(columns) {
	case 0:
		columns = []string{"", ""}
	case 1:
		columns = []string{"", columns[0]}
	case 2:
	default:
		return fpk.Series{}, fmt.Errorf("fit: ReadSeries takes the columns of times and values, not %d columns; ReadCurve reads error bars too", len(columns))
	}
	c, err := read(path, columns)
	return c.Data, err
}

// ReadCurve is [ReadSeries] for data with a column of error bars. Set the curve's
// Model, and give it to [Jointly].
func ReadCurve(path, time, value, stdErr string) (Curve, error) {
	return read(path, []string{time, value, stdErr})
}

func read(path string, columns []string) (Curve, error) {
	data, err := readFile(path)
	if err != nil {
		return Curve{}, prefix(err)
	}
	t, err := datafile.Parse(data, columns)
	if err != nil {
		return Curve{}, prefix(fmt.Errorf("%s: %w", path, err))
	}
	c := Curve{Data: fpk.Series{Name: t.Names[1], T: t.Columns[0], Values: t.Columns[1]}}
	for _, w := range t.Warnings {
		c.Data.Warnings = append(c.Data.Warnings, path+": "+w)
	}
	if len(columns) > 2 {
		c.StdErr = t.Columns[2]
	}
	return c, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if folder, unknown := os.Getwd(); errors.Is(err, fs.ErrNotExist) && unknown == nil {
		return nil, fmt.Errorf("%w; the current folder is %s", err, folder)
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxFileSize+1))
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("%s is larger than the limit of %d MB; keep fewer rows or columns", path, MaxFileSize>>20)
	}
	return data, err
}
