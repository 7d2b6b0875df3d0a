package export

import (
	"cmp"
	"slices"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// regionNumbers returns for each triangle the place of its region in m.Regions(),
// or -1. Of regions that overlap it takes the smallest. It returns nil if they do
// not tell any triangles apart.
func regionNumbers(m *mesh.Mesh) []int {
	var regions [][]int
	var order []int
	for k, name := range m.Regions() {
		triangles, _ := m.RegionTriangles(name) // a name that the mesh has
		regions, order = append(regions, triangles), append(order, k)
	}
	if !slices.ContainsFunc(regions, func(triangles []int) bool { return len(triangles) < m.NumTriangles() }) {
		return nil
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(len(regions[b])-len(regions[a]), b-a) })
	numbers := slices.Repeat([]int{-1}, m.NumTriangles())
	for _, k := range order {
		for _, t := range regions[k] {
			numbers[t] = k
		}
	}
	return numbers
}
