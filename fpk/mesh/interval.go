package mesh

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Interval returns a mesh of the interval [a, b] with n equal cells, for a
// problem in one dimension. The boundary parts are "left" and "right".
// Functions keep the arguments (x, y), and y means nothing.
//
// Inside, it is the strip [a, b] × [0, 1], so that areas are lengths. Cells
// ascend in x, and cell i is the triangles 2i and 2i+1, cut as by [Rectangle].
// The strip's top and bottom are no part of the boundary, not even of [Everywhere].
//
// It panics unless a < b, both are finite, n is at least 1, and 2n is at most
// [MaxTriangles].
func Interval(a, b float64, n int) *Mesh {
	knots, err := equalKnots(a, b, n)
	if err != nil {
		panic(fmt.Errorf("mesh.Interval(%g, %g, %d): %w", a, b, n, err))
	}
	m := strip(knots)
	m.parts.add("left", m.boundary[:1])
	m.parts.add("right", m.boundary[1:])
	return m
}

// Dimension returns 1 for an [Interval] and 2 for any other mesh.
func (m *Mesh) Dimension() int {
	if m.knots != nil {
		return 1
	}
	return 2
}

// shown returns a point as a user's function sees it: on an interval, y is 0.
func (m *Mesh) shown(p Point) Point {
	if m.Dimension() == 1 {
		p.Y = 0
	}
	return p
}

func equalKnots(a, b float64, n int) ([]float64, error) {
	switch {
	case n < 1:
		return nil, errors.New("there must be at least 1 cell")
	case !(Point{a, b}).inRange():
		return nil, fmt.Errorf("the ends must be finite and at most %g in size", largest)
	case a >= b:
		return nil, errors.New("the arguments are the left end, the right end and the number of cells, with a < b")
	}
	if err := checkCount(2 * float64(n)); err != nil {
		return nil, err
	}
	if length := (b - a) / float64(n); tooShort(length, a, b) {
		return nil, fmt.Errorf("cells of length %.3g would be lost in the rounding of the coordinates; move the interval to the origin, change the unit of length or use fewer cells", length)
	}
	knots := make([]float64, n+1)
	for i := range knots {
		knots[i] = lerp(a, b, float64(i)/float64(n))
	}
	return knots, nil
}

// slackIn is the rounding error of a number between a and b.
func slackIn(a, b float64) float64 { return rounding * max(math.Abs(a), math.Abs(b)) }

// tooShort reports whether rounding would lose a cell between a and b.
func tooShort(length, a, b float64) bool { return length <= max(4*slackIn(a, b), 2*smallest) }

// strip returns the interval whose cells end at the knots, with no parts.
func strip(knots []float64) *Mesh {
	row := len(knots)
	points := make([]Point, 2*row)
	for i, x := range knots {
		points[i], points[row+i] = Point{x, 0}, Point{x, 1}
	}
	m := assemble(points, gridTriangles(row-1, 1))
	m.knots, m.area, m.size = knots, knots[row-1]-knots[0], 0
	for i, x := range knots[1:] {
		m.size = max(m.size, x-knots[i])
	}
	m.boundary = slices.Clone(slices.DeleteFunc(m.boundary, func(e int32) bool { return int(m.edges[e][1]-m.edges[e][0]) != row }))
	return m
}

// locateCell is [Mesh.Locate] on an interval.
func (m *Mesh) locateCell(x float64) (t int, ok bool) {
	a, b := m.bounds.lo.X, m.bounds.hi.X
	if slack := slackIn(a, b); !(x >= a-slack && x <= b+slack) {
		return -1, false
	}
	cell, _ := slices.BinarySearch(m.knots[1:len(m.knots)-1], x)
	return 2 * cell, true
}

// gradedHalvings returns how often each cell is halved: as often as either of
// its triangles is to be cut, and until it is about twice a halved neighbour.
func (m *Mesh) gradedHalvings(cuts []int) []int {
	n := len(m.knots) - 1
	halvings := make([]int, n)
	for i := range halvings {
		halvings[i] = max(cuts[2*i], cuts[2*i+1])
	}
	length := func(i int) float64 { return math.Ldexp(m.knots[i+1]-m.knots[i], -halvings[i]) }
	follow := func(i, neighbour int) {
		for halvings[neighbour] > 0 && length(i) > 2.5*length(neighbour) {
			halvings[i]++
		}
	}
	steps := n
	if len(m.twins) > 0 { // twice round the ring
		steps = 2 * n
	}
	for i := 1; i < steps; i++ {
		follow(i%n, (i-1)%n)
	}
	for i := steps - 1; i > 0; i-- {
		follow((i-1)%n, i%n)
	}
	return halvings
}

// halveCells halves each cell of an interval the given number of times.
func (m *Mesh) halveCells(halvings []int) (fine *Mesh, parents []int, err error) {
	total := 0.0
	for _, k := range halvings {
		total += math.Ldexp(2, k)
	}
	if err := checkCount(total); err != nil {
		return nil, nil, err
	}
	knots := append(make([]float64, 0, int(total)/2+1), m.knots[0])
	for i, k := range halvings {
		a, b, pieces := m.knots[i], m.knots[i+1], 1<<k
		if k > 0 && tooShort((b-a)/float64(pieces), a, b) {
			return nil, nil, fmt.Errorf("the cells at x = %.12g would be lost in the rounding of the coordinates", a)
		}
		for j := 1; j <= pieces; j++ {
			knots = append(knots, lerp(a, b, float64(j)/float64(pieces)))
		}
		for j := range 2 * pieces {
			parents = append(parents, 2*i+j/pieces)
		}
	}
	fine = m.withKnots(knots)
	fine.inheritRegions(m, func(t int) int { return parents[t] })
	return fine, parents, nil
}

// withKnots returns the interval m, with its parts and its join, in other cells.
func (m *Mesh) withKnots(knots []float64) *Mesh {
	fine := strip(knots)
	fine.notes = m.notes
	for end, e := range m.boundary {
		for name, edges := range m.parts {
			if has(edges, e) {
				fine.parts.add(name, fine.boundary[end:end+1])
			}
		}
	}
	if len(m.twins) > 0 {
		fine.twins = pairing{}
		fine.twins.add(fine.boundary[0], fine.boundary[1])
	}
	return fine
}
