package element

import "math"

// Triangle is the affine map from the reference triangle onto the triangle
// with corners (X, Y), (X+Xr, Y+Yr) and (X+Xs, Y+Ys).
type Triangle struct{ X, Y, Xr, Yr, Xs, Ys float64 }

// Reference is the reference triangle itself.
var Reference = Triangle{Xr: 1, Ys: 1}

// Through returns the triangle with the given corners.
func Through(x0, y0, x1, y1, x2, y2 float64) Triangle {
	return Triangle{x0, y0, x1 - x0, y1 - y0, x2 - x0, y2 - y0}
}

// Map returns the image of the reference point (r, s).
func (t *Triangle) Map(r, s float64) (x, y float64) {
	return t.X + (r*t.Xr + s*t.Xs), t.Y + (r*t.Yr + s*t.Ys)
}

// Centre returns the centroid.
func (t Triangle) Centre() (x, y float64) { return t.Map(1.0/3, 1.0/3) }

// Place writes the images of a rule's nodes.
func (t *Triangle) Place(rule Rule, xs, ys []float64) {
	x, y, xr, yr, xS, yS := t.X, t.Y, t.Xr, t.Yr, t.Xs, t.Ys
	xs, ys = xs[:len(rule)], ys[:len(rule)]
	for q := range rule {
		r, s := rule[q].R, rule[q].S
		xs[q], ys[q] = x+(r*xr+s*xS), y+(r*yr+s*yS)
	}
}

// Of returns the image of a part of the reference triangle.
func (t Triangle) Of(part Triangle) Triangle {
	x, y := t.Map(part.X, part.Y)
	return Triangle{x, y, part.Xr*t.Xr + part.Yr*t.Xs, part.Xr*t.Yr + part.Yr*t.Ys, part.Xs*t.Xr + part.Ys*t.Xs, part.Xs*t.Yr + part.Ys*t.Ys}
}

// Unmap is the inverse of Map.
func (t Triangle) Unmap(x, y float64) (r, s float64) {
	x, y = x-t.X, y-t.Y
	det := 2 * t.Area()
	return (x*t.Ys - y*t.Xs) / det, (y*t.Xr - x*t.Yr) / det
}

// Area is positive if the corners run counter-clockwise.
func (t Triangle) Area() float64 { return (t.Xr*t.Ys - t.Xs*t.Yr) / 2 }

// Diameter returns the length of the longest edge.
func (t Triangle) Diameter() float64 {
	dx, dy := t.Xs-t.Xr, t.Ys-t.Yr
	return math.Sqrt(max(t.Xr*t.Xr+t.Yr*t.Yr, t.Xs*t.Xs+t.Ys*t.Ys, dx*dx+dy*dy))
}

// Children returns the four triangles of a red refinement.
func (t Triangle) Children() [4]Triangle {
	xr, yr, xs, ys := t.Xr/2, t.Yr/2, t.Xs/2, t.Ys/2
	return [4]Triangle{
		{t.X, t.Y, xr, yr, xs, ys},
		{t.X + xr, t.Y + yr, xr, yr, xs, ys},
		{t.X + xs, t.Y + ys, xr, yr, xs, ys},
		{t.X + xr + xs, t.Y + yr + ys, -xr, -yr, -xs, -ys},
	}
}

// OnEdge returns the reference point at the fraction a along edge k, which
// runs from corner k+1 to corner k+2, and the edge's outward normal times its
// length.
func OnEdge(k int, a float64) (r, s, nr, ns float64) {
	switch k {
	case 0:
		return 1 - a, a, 1, 1
	case 1:
		return 0, 1 - a, -1, 0
	}
	return a, 0, 0, -1
}
