package plotting

import (
	"math"
	"slices"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// The cut runs between a side of the mesh and the circle.
func TestACutEndsWithTheTriangles(t *testing.T) {
	at := func(r float64) mesh.Point {
		return mesh.Point{X: r * math.Cos(math.Pi/12), Y: r * math.Sin(math.Pi/12)}
	}
	_, values := section(fpk.Must(mesh.Disc(0, 0, 1, 1)), func(int, float64, float64) float64 { return 1 }, at(0.97), at(1))
	if slices.Contains(values, 1) {
		t.Error("the cut is drawn beyond the triangles")
	}
}
