package mesh

import (
	"fmt"
	"hash/crc32"
	"slices"
	"testing"
)

// A mesher chooses between lengths that differ only by rounding. If processors
// round differently, their solutions differ by the discretisation error.
func TestEveryProcessorMakesTheSameMesh(t *testing.T) {
	check := func(name string, m *Mesh, err error, want uint32) {
		if err != nil {
			t.Fatal(err)
		}
		if got := crc32.ChecksumIEEE(fmt.Append(nil, m.triangles)); got != want {
			t.Errorf("%s: the %d triangles have the checksum %#x, want %#x", name, m.NumTriangles(), got, want)
		}
	}
	for name, want := range map[string]uint32{
		"square": 0x556bc579, "L": 0x25e59235, "collinear": 0xe4cf8314, "tiny edge": 0x1b18ce24, "wedge": 0xc2f8fc40,
		"needle": 0x26448c6d, "flat": 0x4797a1eb, "notch": 0xa4786b7b, "dumbbell": 0xdc543721,
	} {
		m, err := Polygon(shapes[name], 0.07)
		check(name, m, err, want)
	}
	disc, err := Disc(0.1, 0.2, 0.7, 0.1)
	check("disc", disc, err, 0xa27d27de)
	fine, _, err := disc.Bisect(slices.Repeat([]int{3}, disc.NumTriangles()))
	check("bisected disc", fine, err, 0x84d7f42b)
}
