package mesh

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const layers = "2, 1 4, 2 1, 4 1; 10 0.5; 20 1.5"

func TestFreeFEMAndMedit(t *testing.T) {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	for _, file := range []string{"layers.msh", "layers.mesh", "layers.meshb"} {
		for name, change := range map[string]func(string) string{
			"as written": replace(),
			"CRLF":       replace("\n", "\r\n"),
			"CR":         replace("\n", "\r"),
			"tabs":       replace(" ", "\t", "\n", " \n\n"),
			"comments":   func(s string) string { return "# Point(1), Vertices\n" + replace("\n", "# End 1\n #\n")(s) },
			"upper case": strings.ToUpper,
			"lower case": strings.ToLower,
			"no end":     strings.TrimSpace,
			"UTF-8 mark": func(s string) string { return "\ufeff" + s },
			"UTF-16": func(s string) string {
				return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s))
			},
			"string": replace("Identifier\n", "Identifier \"the End of 2 Vertices\"\n"),
		} {
			if file == "layers.meshb" && name != "as written" {
				continue
			}
			if m, err := decode([]byte(change(sample(file)))); err != nil {
				t.Errorf("%s, %s: %v", file, name, err)
			} else if got := sizes(m, 1); got != layers || len(m.Notes()) > 0 || m.RegionAt(0.4, 0.5) != "10" {
				t.Errorf("%s, %s: got %s, %q", file, name, got, m.Notes())
			}
		}
	}
	m := must(ReadFile("testdata/square-second-order.mesh"))
	if wantNote(t, m, "only their corners"); sizes(m, 1) != "1, 2 1" {
		t.Error(sizes(m, 1))
	}
}

const (
	freeFEMSquare = "4 2 1\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n1 2 3 0\n1 3 4 0\n2 3 -7\n"
	meditSquare   = "MeshVersionFormatted 2 Dimension 2\nTriangles 2 1 2 3 0 1 3 4 0\nCorners 1 1 Tetrahedra 0\nVertices 4 0 0 0 1 0 0 1 1 0 0 1 0\nEdges 1 2 3 -7\nEnd\n"
)

func TestHandWrittenLabels(t *testing.T) {
	var single bytes.Buffer // version 1, big-endian, with a section to skip
	for _, v := range []any{
		[]int32{1, 1, 3, 20, 2, 13, 36, 1, 1, 4, 84, 3}, []float32{0, 0, 0, 2, 0, 0, 0, 3, 0}, []int32{6, 112, 1, 1, 2, 3, 5, 54, 0},
	} {
		single.Write(must(binary.Append(nil, binary.BigEndian, v)))
	}
	for _, c := range []struct{ text, want, note string }{
		{freeFEMSquare, "1, -7 1", ""},
		{meditSquare, "1, -7 1", ""},
		{single.String(), "3", ""},
		{strings.Replace(freeFEMSquare, "-7", "0", 1), "1", ""},
		{strings.Replace(freeFEMSquare, "2 3 -7", "1 3 5", 1), "1", `"5" inside the domain`},
		{strings.Replace(meditSquare, "End", "", 1), "1, -7 1", "truncated"},
	} {
		if m, err := decode([]byte(c.text)); err != nil {
			t.Error(err)
		} else if sizes(m, 1) != c.want || !strings.Contains(m.String(), c.note) || (c.note == "") != (len(m.Notes()) == 0) {
			t.Errorf("got %s and %q, want %s and %q", sizes(m, 1), m.Notes(), c.want, c.note)
		}
	}
}

func TestRefusedLabelledFiles(t *testing.T) {
	for _, c := range [][]string{
		{freeFEMSquare, "4 2 1", "4 2 2", "truncated"},
		{freeFEMSquare, "4 2 1", "4 2 0", "line 8", "after the 0 edges"},
		{freeFEMSquare, "4 2 1", "5 2 1", "line 6", "the end of the line"},
		{freeFEMSquare, "1 3 4", "1 3 5", "line 7", "node 5", "4 nodes"},
		{freeFEMSquare, "1 3 4", "0 2 3", "line 7", "numbered from 1"},
		{freeFEMSquare, "0 0 0", "0 0 0 0", "3D"},
		{freeFEMSquare, "0 0 0", "0,0 0 0", "decimal point"},
		{freeFEMSquare, "0 1 0", "2 2 0", "element 2 is degenerate"},
		{meditSquare, "Tetrahedra 0", "Tetrahedra 1 1 2 3 4 0", "line 3", "3D"},
		{meditSquare, "Tetrahedra 0", "Quadrilaterals 1 1 2 3 4 0", "quadrilaterals"},
		{meditSquare, "Triangles 2", "Triangles 1", "line 2", "more entries"},
		{meditSquare, "Triangles 2", "Triangles 3", "line 3", `"Corners"`},
		{meditSquare, "Triangles", "Ridges", "no triangles"},
		{meditSquare, "Dimension 2", "", "Dimension"},
		{"mesh Th = buildmesh(a(9));", "", "", "FreeFEM script"},
	} {
		_, err := decode([]byte(strings.Replace(c[0], c[1], c[2], 1)))
		wantError(t, err, c[3:]...)
	}
	for _, file := range []string{"layers.msh", "layers.mesh", "layers.meshb"} {
		data := bytes.TrimSpace([]byte(sample(file)))
		for n := 0; n < len(data)-12; n += 3 {
			if m, err := decode(data[:n]); err == nil && !strings.Contains(m.String(), "truncated") {
				t.Fatalf("%d bytes of %s give %v", n, file, m)
			}
		}
	}
}

func TestGmshPeriodic(t *testing.T) {
	noEnds := strings.Replace(sample("periodic-22.msh"), "3\n2 1\n3 4\n6 8", "1\n6 8", 1)
	for _, text := range []string{sample("periodic-22.msh"), sample("periodic-41-binary.msh"), noEnds} {
		m := must(decode([]byte(text)))
		wantNote(t, m, `"curve 2", "curve 4"`, "fpk.Periodic")
		wantNote(t, must(m.Join(edgesOf(m, m.Parts()...))))
		staysJoined(t, bisected(m, 1), m.Parts(), Point{1, 0})
	}
	for path, want := range map[string]string{
		"testdata/torus-41.msh":        "1, curve 1 1, curve 3 1, curve 4 1, exit 1; domain 1",
		"testdata/torus-22-binary.msh": "1, curve 1 1, curve 2 1, curve 3 1, curve 4 1",
	} {
		m := must(ReadFile(path))
		if got := sizes(m, 1); got != want || len(m.links) != len(m.boundary) {
			t.Errorf("%s: %s, with %d links", path, got, len(m.links))
		}
		staysJoined(t, m, []string{Everywhere}, Point{1, 0}, Point{0, 1})
	}
	wantNote(t, must(ReadFile("testdata/turned-22.msh")), "4 to 1", "only a translation")

	// A twisted strip: Join alone would pair the sides straight across.
	twisted := regexp.MustCompile(`(?s)\$Periodic.*`).ReplaceAllLiteralString(sample("periodic-22.msh"), "$Periodic\n2\n1 2 4\n2\n2 8\n6 4\n1 5 6\n2\n6 1\n3 8\n$EndPeriodic\n")
	m := must(decode([]byte(twisted)))
	staysJoined(t, m, m.Parts(), Point{1, 0.5}, Point{1, -0.5})
}
