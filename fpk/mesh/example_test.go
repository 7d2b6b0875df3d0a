package mesh_test

import (
	"fmt"
	"log"

	"github.com/fpklab/fpklab/fpk/mesh"
)

func ExampleUnitSquare() {
	fmt.Println(mesh.UnitSquare(4).Refine())
	// Output:
	// mesh of 128 triangles and 81 points in [0, 1] × [0, 1], h = 0.177, boundary parts "bottom", "left", "right", "top"
}

func ExamplePolygon() {
	m, err := mesh.Polygon([]mesh.Point{{X: 0, Y: 0}, {X: 4, Y: 0}, {X: 0, Y: 3}}, 0.25)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("area %.6g, parts %q\n", m.Area(), m.Parts())
	// Output:
	// area 6, parts ["side 0" "side 1" "side 2"]
}

func ExampleMesh_WithPart() {
	disc, err := mesh.Disc(0, 0, 1, 0.1)
	if err != nil {
		log.Fatal(err)
	}
	m, err := disc.WithPart("exit", func(x, _ float64) bool { return x > 0.99 })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Parts())
	// Output:
	// [circle exit]
}

func ExampleReadFile() {
	m, err := mesh.ReadFile("testdata/lshape-41-second-order.msh")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d triangles, parts %q\n", m.NumTriangles(), m.Parts())
	fmt.Println(m.Notes()[0])
	// Output:
	// 184 triangles, parts ["exit" "outer wall"]
	// the file has curved triangles, of second order or higher; only their corners are used, so all edges are straight
}

func ExampleNew() {
	points := []mesh.Point{{X: 0, Y: 0}, {X: 2, Y: 0}, {X: 2, Y: 2}, {X: 0, Y: 2}, {X: 1, Y: 1}}
	_, err := mesh.New(points, [][3]int{{0, 1, 2}, {0, 4, 3}, {4, 2, 3}})
	fmt.Println(err)
	// Output:
	// mesh.New: the mesh is not conforming: point 4 at (1, 1) is a hanging node on the edge of triangle 0 from (0, 0) to (2, 2); split that triangle there
}

// A layer may reach beyond the outline, and a hole may cut through it.
func ExampleDomain() {
	m, err := mesh.Domain{
		Outline: mesh.Box(0, 0, 2, 1),
		Holes:   []mesh.Shape{mesh.Circle(1, 0.5, 0.2).Named("well")},
		Regions: []mesh.Shape{mesh.Box(-1, 0.4, 3, 0.6).Named("clay")},
	}.Mesh(0.1)
	if err != nil {
		panic(err)
	}
	kappa, err := m.ByRegion(map[string]float64{"clay": 0.01, mesh.Everywhere: 1})
	if err != nil {
		panic(err)
	}
	fmt.Println(m.Parts(), m.Regions(), kappa(0.2, 0.399), kappa(0.2, 0.401))
	// Output: [bottom left right top well] [clay] 1 0.01
}
