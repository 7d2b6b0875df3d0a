package mesh

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func sample(name string) string { return string(must(os.ReadFile(filepath.Join("testdata", name)))) }

func samples(pattern string) []string {
	paths := must(filepath.Glob(filepath.Join("testdata", pattern)))
	if len(paths) == 0 {
		panic("no files match " + pattern)
	}
	return paths
}

// measured gives the area, and the length of each part.
func measured(m *Mesh) string {
	s := fmt.Sprintf("%d triangles, %d points, area %.9g", m.NumTriangles(), m.NumPoints(), m.Area())
	for _, name := range m.Parts() {
		s += fmt.Sprintf(", %s %.9g", name, partLength(m, name))
	}
	return s
}

const (
	barePlate = "26 triangles, 21 points, area 1.75"
	plate     = barePlate + ", 7 2, entrée d'air 1, outer wall 6"
)

func TestReadFile(t *testing.T) {
	for _, path := range append(samples("lshape-*.msh"), samples("plate-*.msh")...) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			m, err := ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			verify(t, m)
			want, notes := "184 triangles, 111 points, area 3, exit 1, outer wall 7", []string{}
			switch {
			case strings.Contains(path, "no-groups"):
				want = "184 triangles, 111 points, area 3"
			case strings.Contains(path, "plate-all-22"):
				want, notes = barePlate, []string{"save all"}
			case strings.Contains(path, "plate"):
				want, notes = plate, []string{`"seam" inside the domain`}
				if got := regionArea(m, "right half"); !near(got, 1, 1e-12) {
					t.Errorf("the right half of %v has the area %g", m, got)
				}
			}
			if strings.Contains(path, "second-order") || strings.Contains(path, "cubic") {
				notes = append(notes, "only their corners")
			}
			if got := measured(m); got != want || len(m.Notes()) != len(notes) {
				t.Errorf("got %s and notes %q, want %s and %q", got, m.Notes(), want, notes)
			}
			for _, note := range notes {
				if !strings.Contains(m.String(), note) {
					t.Errorf("%v has no note of %q", m, note)
				}
			}
		})
	}
}

func TestTextSavedAgain(t *testing.T) {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	encode := func(e encoding.Encoding) func(string) string {
		return func(s string) string { return must(e.NewEncoder().String(strings.ReplaceAll(s, "\n", "\r\n"))) }
	}
	for name, change := range map[string]func(string) string{
		"CRLF":             replace("\n", "\r\n"),
		"CR":               replace("\n", "\r"),
		"blank lines":      replace("\n", " \t\n\n  "),
		"decomposed":       replace("é", "e\u0301"),
		"Fortran":          replace(" 0.25 ", " +2.5D-01 "),
		"comments":         replace("$Nodes\n", "$Comments\n$Nodes\n$EndComments\na remark\n$Nodes\n", "$MeshFormat", "$Made\nby hand\n$EndMade\n$MeshFormat"),
		"remarks":          replace("$Nodes\n", "$Nodes # where\n# they are\n", "\"\n", "\" # a name\n", " 0\n", " 0#\n"),
		"letter case":      replace("$MeshFormat", "$MESHFORMAT", "$Nodes", "$nodes", "$EndElements", "$endelements"),
		"no last line end": strings.TrimSpace,
		"UTF-8 mark":       encode(unicode.UTF8BOM),
		"UTF-16LE":         encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32LE":         encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Latin-1":          encode(charmap.ISO8859_1),
	} {
		for _, file := range []string{"plate-groups-22.msh", "plate-groups-41.msh"} {
			m, err := decode([]byte(change(sample(file))))
			if err != nil {
				t.Errorf("%s, %s: %v", file, name, err)
			} else if measured(m) != plate || strings.Contains(m.String(), "Windows-1252") != (name == "Latin-1") {
				t.Errorf("%s, %s: got %s, %q", file, name, measured(m), m.Notes())
			}
		}
	}
}

// square has gaps in its numbers, an unused node, a triangle with no tags and
// one that is clockwise.
const square = `$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
5
900000000000 0 0 0
1 1 0 0
7 9 9 9
4 1 1 0
2 0 1 0
$EndNodes
$Elements
3
10 2 0 900000000000 1 4
20 2 2 0 1 900000000000 2 4
30 1 2 5 1 4 1
$EndElements
`

func TestHandWrittenFiles(t *testing.T) {
	var bigEndian bytes.Buffer // with a size_t of 4 bytes, and no $Entities
	for _, v := range []any{
		[]byte("$MeshFormat\n4.1 1 4\n"), int32(1), []byte("\n$EndMeshFormat\n$Nodes\n"),
		[]int32{1, 3, 2, 9, 2, 1, 0, 3, 9, 2, 5}, []float64{0, 0, 3, 2, 0, 3, 0, 3, 3}, []byte("\n$EndNodes\n$Elements\n"),
		[]int32{1, 1, 1, 1, 2, 1, 2, 1, 1, 2, 5, 9}, []byte("\n$EndElements\n"),
	} {
		bigEndian.Write(must(binary.Append(nil, binary.BigEndian, v)))
	}
	for _, c := range []struct{ text, want, note string }{
		{square, "2 triangles, 4 points, area 1, 5 1", ""},
		{strings.Replace(square, "5 1 4 1", "5 1 4 7", 1), "2 triangles, 4 points, area 1", `"5" that are no triangle's edge`},
		{square + "$PhysicalNames\n2\n1 5 \"*\"\n2 5 \"plate\"\n$EndPhysicalNames", "2 triangles, 4 points, area 1, (*) 1", "whole boundary"},
		{square + "$PhysicalNames\n2\n1 5 \"_part{2}_physical{1}_dim{1}\"\n1 1 \"exit\"\n$EndPhysicalNames", "2 triangles, 4 points, area 1, exit 1", ""},
		{bigEndian.String(), "1 triangles, 3 points, area 3", "z = 3"},
	} {
		if m, err := decode([]byte(c.text)); err != nil {
			t.Error(err)
		} else if measured(m) != c.want || !strings.Contains(m.String(), c.note) {
			t.Errorf("got %s and %q, want %s and %q", measured(m), m.Notes(), c.want, c.note)
		}
	}
}

func TestOnePartitionIsNoted(t *testing.T) {
	for _, path := range samples("piece_*.msh") {
		if m := must(ReadFile(path)); !strings.Contains(m.String(), "only 1 of the mesh's 3 partitions") {
			t.Errorf("%s: %v", path, m)
		}
	}
}

func TestWhatIsDroppedIsNoted(t *testing.T) {
	for pattern, words := range map[string][]string{
		"split-22*.msh":  {"one piece", "PartitionSplitMeshFiles"},
		"periodic-*.msh": {"$Periodic"},
		"ring.msh":       nil, // one physical surface
	} {
		for _, path := range samples(pattern) {
			wantNote(t, must(ReadFile(path)), words...)
		}
	}
	wantNote(t, must(decode([]byte(square+"$Periodic\n0\n$EndPeriodic\n"))))
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for file, words := range map[string][]string{
		"fluent.msh": {"Fluent", "mesh.New"},
		"a.node":     {"Triangle", "mesh.New"}, "a.ele": {"Triangle"}, "a.poly": {"Triangle"},
		"a.unv": {"I-DEAS", "gmsh FILE"},
		"a.vtk": {"legacy VTK"}, "a.vtu": {"VTK XML"}, "a.xdmf": {"XDMF file (.xdmf)"}, "a.med": {"HDF5"}, "a.xml": {"DOLFIN"},
		"a.inp": {"Abaqus"}, "a.bdf": {"Nastran"}, "a.su2": {"SU2"}, "a.vol": {"Netgen"},
		"a.stl": {"STL"}, "a.ply": {"PLY"}, "a.off": {"OFF"}, "a.obj": {"OBJ"},
	} {
		text := sample(filepath.Join("other", file))
		for _, text := range []string{text, "\ufeff" + strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\n", "\r\n")} {
			_, err := decode([]byte(text))
			wantError(t, err, words...)
		}
	}
	_, err := decode([]byte("x,y\n1,2\n"))
	wantError(t, err, "no $MeshFormat")
}

func TestRefusedFiles(t *testing.T) {
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(square) }
	for _, c := range [][]string{
		{sample("refuse-quadrilaterals.msh"), "line ", "quadrilaterals", "Recombine"},
		{sample("refuse-no-triangles.msh"), "no triangles", "Physical Surface"},
		{"", "empty"},
		{"Point(1) = {0, 0, 0};", "geometry script"},
		{"$NOD\n0\n$ENDNOD\n", "format 1"},
		{"\x1f\x8b\x08", "compressed"},
		{"(0 \"Fluent\")", "not a Gmsh, FreeFEM or Medit mesh"},
		{edit("2.2 0", "4 0"), "line 2", "format 4", "msh41"},
		{edit("2.2 0", "2.2 1"), "byte order"},
		{edit("30 1 2 5 1 4 1", "30 4 0 1 2 4 7", "10 2 0", "10 3 0 7"), "line 16", "3D"},
		{edit("30 1 2", "30 999 2"), "line 16", "type 999"},
		{edit("4 1 1 0", "4 1 1 0.5"), "xy plane"},
		{edit("4 1 1 0", "4 1 nan 0"), "line 9", "node 4", "NaN"},
		{edit("4 1 1 0", "4 1 0,5 0"), "line 9", "decimal point"},
		{edit("4 1 1 0", "4 1 1", "\n", "\r\n"), "line 9", "the line ends"},
		{edit("4 1 1 0", "4 1 1 0 0"), "line 9", "the end of the line"},
		{edit("7 9 9 9", "1 9 9 9"), "line 8", "node 1 is listed twice"},
		{edit("0 2 4\n", "0 2 3\n"), "line 15", "element 20 uses node 3"},
		{edit("\n5\n", "\n4000000000000000\n"), "line 11", "fewer entries"},
		{edit("\n5\n", "\n-5\n"), "line 5", "is -5"},
		{edit("\n3\n", "\n2\n"), "line 16", "$EndElements"},
		{edit("2 0 1 0", "2 2 2 0"), "element 20 is degenerate"},
		{edit("7 9 9 9", "7 1 1 0", "0 2 4\n", "0 2 7\n"), "node 7 and node 4 coincide", "Coherence"},
		{strings.Replace(sample("lshape-41.msh"), "13 111 1 111", "13 9000000000 1 111", 1), "line 27", "9000000000 nodes"},
	} {
		_, err := decode([]byte(c[0]))
		wantError(t, err, c[1:]...)
	}
	_, err := ReadFile("absent.msh")
	if wantError(t, err, "absent.msh", "working folder"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%v does not match fs.ErrNotExist", err)
	}
	_, err = ReadFile("testdata")
	wantError(t, err, "folder")
}

func TestEveryTruncationIsNamed(t *testing.T) {
	for _, path := range samples("plate-groups-*") {
		data := bytes.TrimSpace(must(os.ReadFile(path)))
		for n := len("$MeshFormat"); n < len(data) && !t.Failed(); n++ {
			_, err := decode(data[:n])
			wantError(t, err, "truncated")
		}
	}
}

func FuzzReadFile(f *testing.F) {
	f.Add([]byte(square))
	for _, path := range slices.Concat(samples("plate-[gp]*.msh"), samples("periodic-*"), samples("layers*")) {
		f.Add(must(os.ReadFile(path)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := decode(data)
		if err != nil {
			return
		}
		verify(t, m)
		if joined, err := m.Join(must(m.PartEdges(Everywhere))); err == nil {
			m = joined
		}
		_, _, _ = m.Bisect(slices.Repeat([]int{1}, m.NumTriangles())) // it may refuse, but not panic
		for _, name := range m.Parts() {
			for _, e := range must(m.PartEdges(name)) {
				if m.EdgeTriangles(e)[1] >= 0 {
					t.Errorf("part %q has an inner edge", name)
				}
			}
		}
	})
}
