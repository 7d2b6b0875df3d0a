package datafile

import (
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func encoded(e encoding.Encoding, text string) string {
	s, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return s
}

type sampleFile struct{ text, time, value, says string }

// All of these hold the same three rows. What they say is their one warning.
var readable = map[string]sampleFile{
	"plain":                  {text: "t,c\n0.5,0.001\n1.079,0.685\n2,-3e-4\n"},
	"no header":              {text: "0.5,0.001\n1.079,0.685\n2,-3e-4"},
	"old Mac":                {text: "t,c\r0.5,0.001\r1.079,0.685\r2,-3e-4\r"},
	"German":                 {text: "sep=;\r\nZeit;c\r\n0,5;0,001\r\n1,079;0,685\r\n2;-3E-04\r\n;\r\n"},
	"quoted commas":          {text: "t,c\n\"0,5\",\"0,001\"\n\"1,079\",\"0,685\"\n2,\"-0,0003\"\n"},
	"comma and space":        {text: "t, c\n0,5, 0,001\n1,079, 0,685\n2, -0,0003\n"},
	"spaces and commas":      {text: "0,5 0,001\n1,079 0,685\n2,0 -0,0003\n"},
	"Fortran":                {text: "Run 3 of 12\n3\n  time (s)   c (mg/L)\n  .5D+00 1.0D-03\n 1.079  +0.685\n  2.  −3e-4\n", time: "TIME", value: "c"},
	"NumPy":                  {text: "# made today\n# t c\n5e-01 1e-03\n1.079e+00 6.85e-01 # peak\n2e+00 -3e-04\n", time: "t", value: "c"},
	"names with spaces":      {text: "pore volumes relative c\n0.5 0.001\n1.079 0.685\n2 -3e-4\n", time: "Pore Volumes", value: "relative c"},
	"aligned by tabs":        {text: "t\t\tc\n0.5\t\t0.001\n1.079\t0.685\n2\t\t-3e-4\n"},
	"title and units":        {text: "Column 3, loam,\nLength,30\n,\nc,time\nmg/L,s\n0.001,0.5\n0.685,1.079\n-3e-4,2\n"},
	"units above":            {text: "[s],[-]\nx,y\n0.5,0.001\n1.079,0.685\n2,-3e-4\n", time: "X", value: "Y"},
	"wrapped header":         {text: "\"time\n(s)\",\"c, \"\"raw\"\"\"\n0.5,0.001\n1.079,0.685\n2,-3e-4\n", time: "time", value: `c, "raw"`},
	"pandas":                 {text: ",a,b\n0,0.5,0.001\n1,1.079,0.685\n2,2,-3e-4\n"},
	"R":                      {text: "\"a\" \"b\"\n\"1\" 0.5 0.001\n\"2\" 1.079 0.685\n\"3\" 2 -3e-04\n"},
	"margin and remarks":     {text: ",t,c,note\n,0.5,0.001,\n,1.079,0.685,tube 2 of 3\n,2,-3e-4,\n"},
	"unsorted":               {text: "t|c\n2|-3e-4\n\n0.5|0.001\n1.079|0.685\n"},
	"percent":                {text: "t;c\n0,5;0,1%\n1,079;68,5 %\n2;-0,03%\n"},
	"by number":              {text: "7,0.001,0.5\n8,0.685,1.079\n9,-3e-4,2\n", time: "3", value: "2"},
	"numbers for names":      {text: "t,0.3,0.7\n0.5,1,0.001\n1.079,1,0.685\n2,1,-3e-4\n", value: "0.7"},
	"full width":             {text: "t，c\n０．５，0.001\n1.079,0.685\n2,-3e-4\n"},
	"byte-order mark":        {text: "\ufeff0.5,0.001\n1.079,0.685\n2,-3e-4\n"},
	"UTF-16":                 {text: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "τ\tµg\r\n0.5\t0.001\r\n1.079\t0.685\r\n2\t-3e-4\r\n"), time: "Τ", value: "μG"},
	"UTF-16 with no mark":    {text: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "0.5,0.001\n1.079,0.685\n2,-3e-4\n")},
	"Cyrillic":               {text: encoded(charmap.Windows1251, "Время;Доля\n0,5;0,001\n1,079;0,685\n2;-0,0003\n"), time: "время", value: "доля"},
	"gaps":                   {text: "t,c\n0.1,\n0.2,<0.001\n0.5,0.001\n#N/A,3\n1.079,0.685\n1.5,NaN\n2,-3e-4\nmean,0.2\n", says: "Skipped 5 rows. The first is line 2"},
	"a total":                {text: "tube,t,c\nA,0.5,0.001\nB,1.079,0.685\nC,2,-3e-4\nTotal,3.579,0.6857\n", says: "Skipped 1 row: line 5"},
	"labelled settings":      {text: "Flow,1.5,2\nDensity,1.3,0.1\nPorosity,0.4,0.02\nt,c\n0.5,0.001\n1.079,0.685\n2,-3e-4\n"},
	"a footer":               {text: "0.5 0.001\n1.079 0.685\n2 -3e-4\nend of data\n", says: "line 4"},
	"single quotes":          {text: "'t','c'\n'0.5','0.001'\n'1.079','0.685'\n'2','-3e-4'\n", time: "t", value: "c"},
	"quoted lines":           {text: "\"t,c\"\n\"0.5,0.001\"\n\"1.079,0.685\"\n\"2,-3e-4\"\n"},
	"two units of time":      {text: "time (min),time (s),c\n0.5,30,0.001\n1.079,65,0.685\n2,120,-3e-4\n", says: `and not "time (s)"`},
	"an empty column":        {text: "t,a,b\n0.5,,0.001\n1.079,,0.685\n2,,-3e-4\n", says: `and not "a"`},
	"joined files":           {text: "t,c\n1.079,0.685\n2,-3e-4\nt,c\n0.5,0.001\n", says: "Skipped 1 row: line 4"},
	"settings above":         {text: "30,3.1\nt,c\n0.5,0.001\n1.079,0.685\n2,-3e-4\n", says: "line 1, which stands above"},
	"a choice":               {text: "tube,time,c,sd\n1,0.5,0.001,1\n2,1.079,0.685,1\n3,2,-3e-4,1\n", says: `Read the columns "time" and "c", and not "tube" and "sd"`},
	"dates beside the times": {text: "2024-01-02,0.5,0.001\n2024-01-03,1.079,0.685\n2024-01-04,2,-3e-4\n", says: `and not "1"`},
	"empty cells in tabs":    {text: "t\ta\tb\n0.1\t7\n0.5\t\t0.001\n1.079\t\t0.685\n2\t\t-3e-4\n", time: "t", value: "b", says: "Skipped 1 row"},
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for name, f := range readable {
		got, err := Parse([]byte(f.text), []string{f.time, f.value})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if !slices.Equal(got.Columns[0], []float64{0.5, 1.079, 2}) || !slices.Equal(got.Columns[1], []float64{0.001, 0.685, -3e-4}) {
			t.Errorf("%s: read %v", name, got.Columns)
		}
		if said := strings.Join(got.Warnings, "\n"); len(got.Warnings) != min(len(f.says), 1) || !strings.Contains(said, f.says) {
			t.Errorf("%s: the warnings are %q, want %q", name, said, f.says)
		}
	}
}

func TestThousands(t *testing.T) {
	for _, text := range []string{
		"t,c\n500,0.5\n\"1,000\",0.25\n", "t;c\n500;0,5\n1.000;0,25\n", "t;c\n500;0,5\n1\u00a0000;0,25\n", "t;c\n500.0;0.5\n1'000.0;0.25\n", "t\tc\n500.0\t1\n1,000.0\t2\n",
	} {
		if got, err := Parse([]byte(text), []string{"", ""}); err != nil || !slices.Equal(got.Columns[0], []float64{500, 1000}) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

var refused = []sampleFile{
	{text: "", says: "no data"},
	{text: "PK\x03\x04\x14\x00", says: "workbook"},
	{text: "t\n1\n2\n3\n", says: "line 3"},
	{text: "t,c\n0,5,0,001\n1,079,0,685\n", says: "line 2: \"0,5,0,001\" may have decimal commas"},
	{text: "0,5,0,1\n1,7,0,6\n", says: "line 1"},
	{text: "t,c\n0.5,0.1\n1,5,0.2\n2,0.3\n", says: "line 3: it has 3 cells"},
	{text: "t\tc\n1,250\t3\n2,500\t4\n", says: `line 2: "1,250" may be 1.250 or 1250`},
	{text: "t;c\n0.992;1\n1,079;2\n", says: "line 3"},
	{text: "t;c\n500;1\n1.000;2\n", says: "line 3"},
	{text: "t a b\n1 2 3\n2 4\n3 4 5\n", says: "line 3: it has 2 cells"},
	{text: "time,a,b\n10:00,1,2\n10:30,2,3\n11:00,3,4\n", says: `line 2: "10:00" is not a number`},
	{text: "t,a\n1,2\n2,3\n3,4\n\nt,b\n1,5\n2,6\n", says: "line 6"},
	{text: "t,1,2,3,4,5,6\nc,2,3,4,5,6,7\n", says: "line"},
	{text: "1,2,3,4,5,6\n2,3,4,5,6,7\n", says: "along the rows"},
	{text: "0,512\n0,599\n", says: "every time"},
	{text: "t,c\n1,2\n2,1e999\n", says: "line 3"},
	{text: "t,c\n1,2\n", value: "conc", says: `no column is called "conc"; the header has "t" and "c"`},
	{text: "1,2\n", value: "conc", says: "no header"},
	{text: "t,c (a),c (b)\n1,2,3\n", value: "c", says: "columns 2 and 3"},
}

func TestAmbiguousFilesAreRefused(t *testing.T) {
	for _, f := range refused {
		if got, err := Parse([]byte(f.text), []string{f.time, f.value}); err == nil || !strings.Contains(err.Error(), f.says) {
			t.Errorf("%q gives %v and the error %v, want %q", f.text, got, err, f.says)
		}
	}
}

// Run it with a limit: GOMEMLIMIT=500MiB go test -fuzz Parse -fuzztime 30s -fuzzminimizetime 1s
func FuzzParse(f *testing.F) {
	for _, s := range readable {
		f.Add([]byte(s.text), s.time, s.value)
	}
	for _, s := range refused {
		f.Add([]byte(s.text), s.time, s.value)
	}
	f.Fuzz(func(t *testing.T, data []byte, time, value string) {
		got, err := Parse(data, []string{time, value})
		if err != nil {
			return
		}
		times, values := got.Columns[0], got.Columns[1]
		if len(times) == 0 || len(times) != len(values) || !slices.IsSorted(times) || slices.ContainsFunc(slices.Concat(times, values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
			t.Errorf("read %v", got)
		}
	})
}
