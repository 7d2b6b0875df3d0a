package sparse

import (
	"math"
	"math/rand/v2"
)

type triangulation struct {
	points    [][2]float64
	triangles [][3]int
}

// grid has nx×ny unit cells, each cut from lower left to upper right unless flip says otherwise.
func grid(nx, ny int, flip func() bool) triangulation {
	var t triangulation
	for j := range ny + 1 {
		for i := range nx + 1 {
			t.points = append(t.points, [2]float64{float64(i), float64(j)})
			if i == nx || j == ny {
				continue
			}
			a := j*(nx+1) + i
			b, c, d := a+1, a+nx+2, a+nx+1
			if flip != nil && flip() {
				a, b, c, d = b, c, d, a
			}
			t.triangles = append(t.triangles, [3]int{a, b, c}, [3]int{a, c, d})
		}
	}
	return t
}

func (t triangulation) mapped(f func(x, y float64) (float64, float64)) triangulation {
	points := make([][2]float64, len(t.points))
	for i, p := range t.points {
		points[i][0], points[i][1] = f(p[0], p[1])
	}
	return triangulation{points, t.triangles}
}

func (t triangulation) keep(in func(x, y float64) bool) triangulation {
	kept := triangulation{points: t.points}
	for _, corners := range t.triangles {
		if c := t.centre(corners); in(c[0], c[1]) {
			kept.triangles = append(kept.triangles, corners)
		}
	}
	return kept
}

func (t triangulation) centre(corners [3]int) (c [2]float64) {
	for _, i := range corners {
		c[0] += t.points[i][0] / 3
		c[1] += t.points[i][1] / 3
	}
	return c
}

func (t triangulation) pattern() Pattern {
	var p Pattern
	edges := map[[2]int]int32{}
	for _, corners := range t.triangles {
		var nodes [3]int32
		for k := range nodes {
			a, b := corners[(k+1)%3], corners[(k+2)%3]
			key := [2]int{min(a, b), max(a, b)}
			if _, ok := edges[key]; !ok {
				edges[key] = int32(len(edges))
			}
			nodes[k] = edges[key]
		}
		p.Elements = append(p.Elements, nodes)
		p.Centres = append(p.Centres, t.centre(corners))
	}
	p.Nodes = len(edges)
	return p
}

// rough is a grid with random diagonals, shaken points and random holes, in random order.
func rough(r *rand.Rand, nx, ny int, holes float64) triangulation {
	t := grid(nx, ny, func() bool { return r.IntN(2) == 0 }).
		mapped(func(x, y float64) (float64, float64) { return x + 0.6*r.Float64(), y + 0.6*r.Float64() }).
		keep(func(_, _ float64) bool { return r.Float64() >= holes })
	r.Shuffle(len(t.triangles), func(i, j int) { t.triangles[i], t.triangles[j] = t.triangles[j], t.triangles[i] })
	return t
}

// disguises move the points of a grid so that straight cuts no longer suit it.
// Its graph stays the same, and so should the cost of factorising it.
var disguises = map[string]struct {
	nx, ny int
	move   func(x, y float64) (float64, float64)
}{
	"rotated":   {96, 96, func(x, y float64) (float64, float64) { return 0.92*x - 0.39*y, 0.39*x + 0.92*y }},
	"flattened": {96, 96, func(x, y float64) (float64, float64) { return x, 1e-5 * y }},
	"collapsed": {96, 96, func(x, y float64) (float64, float64) { return 0, 0 }},
	"graded": {300, 32, func(x, y float64) (float64, float64) {
		r := math.Exp(-0.15 * x)
		return r * math.Cos(0.15*y), r * math.Sin(0.15*y)
	}},
	"spiral": {1000, 10, func(x, y float64) (float64, float64) {
		r := 50 + 0.1*x + y
		return r * math.Cos(0.05*x), r * math.Sin(0.05*x)
	}},
}
