package mesh

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// Shape is a polygon, a line or a circle in a [Domain], from [Path], [Box] or
// [Circle]. Its faults are reported when the domain is meshed.
type Shape struct {
	corners []Point
	circle  *circle
	isBox   bool
	names   []string
}

// Path returns the shape through the points. As an outline, a hole or a region
// it is closed, and must be a simple polygon, either way round. As a slit or a
// line it is open, unless the last point repeats the first.
func Path(points ...Point) Shape { return Shape{corners: slices.Clone(points)} }

// Box returns the rectangle [x0, x1] × [y0, y1]. Its sides are the bottom, the
// right, the top and the left, in that order.
func Box(x0, y0, x1, y1 float64) Shape {
	return Shape{corners: []Point{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}, {x0, y0}}, isBox: true}
}

// Circle returns the circle with centre (x, y).
func Circle(x, y, radius float64) Shape { return Shape{circle: &circle{Point{x, y}, radius}} }

// Named returns the shape with a name for its boundary part or its region. An
// outline or a hole may instead take one name for each side, and a slit one for
// its left face and one for its right. Names may repeat, also between shapes.
func (s Shape) Named(names ...string) Shape {
	s.names = slices.Clone(names)
	return s
}

// role is what a shape is for.
type role string

const (
	asOutline role = "outline"
	asHole    role = "hole"
	asSlit    role = "slit"
	asRegion  role = "region"
	asLine    role = "line"
)

// figure is a shape that has been checked for its role.
type figure struct {
	role    role
	label   string   // for messages
	names   []string // one, or one for each side as the user counts them, or for each face
	circle  *circle
	polygon *polygon // of a closed figure that is no circle
	strokes []stroke
	bounds  box
}

func (f *figure) closed() bool { return f.role != asSlit && f.role != asLine }

// name returns the name of a side or a face.
func (f *figure) name(k int) string { return f.names[min(k, len(f.names)-1)] }

// holds reports whether a closed figure has p inside.
func (f *figure) holds(p Point) (inside bool) {
	if !f.bounds.meets(&box{p, p}) {
		return false
	}
	if f.circle != nil {
		return distance(p, f.circle.centre) < f.circle.radius
	}
	for _, s := range f.strokes {
		if (s.a.Y > p.Y) != (s.b.Y > p.Y) && (turn(s.a, s.b, p) > 0) == (s.b.Y > p.Y) {
			inside = !inside
		}
	}
	return inside
}

// newFigure checks the shape that is number k in its role.
func newFigure(s Shape, r role, k int) (*figure, error) {
	f := &figure{role: r, label: fmt.Sprintf("%s %d", r, k), names: s.names, circle: s.circle}
	if len(s.names) == 0 {
		f.names = s.defaultNames(r, f.label)
	}
	if r == asOutline {
		f.label = "the outline"
	} else if len(s.names) == 1 {
		f.label += fmt.Sprintf(" (%q)", s.names[0])
	}
	err := f.trace(s)
	if err == nil {
		err = f.checkNames(s)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.label, err)
	}
	return f, nil
}

func (s Shape) defaultNames(r role, label string) (names []string) {
	switch {
	case r != asOutline:
		return []string{label}
	case s.circle != nil:
		return []string{"circle"}
	case s.isBox:
		return []string{"bottom", "right", "top", "left"}
	}
	for k := range s.corners {
		names = append(names, "side "+strconv.Itoa(k))
	}
	return names
}

// trace finds the strokes.
func (f *figure) trace(s Shape) (err error) {
	c := s.corners
	switch f.bounds = boxOf(c...); {
	case s.circle != nil:
		f.strokes, f.bounds = []stroke{{figure: f}}, boxOf(s.circle.centre).grown(s.circle.radius)
		return s.circle.check()
	case len(c) == 0:
		return errors.New("it is empty; make it with mesh.Path, mesh.Box or mesh.Circle")
	case s.isBox && (c[0].X >= c[2].X || c[0].Y >= c[2].Y):
		return errCornersOfBox
	case f.closed():
		if f.polygon, err = newPolygon(c); err != nil {
			return err
		}
		c = f.polygon.corners
		for i, number := range f.polygon.numbers {
			f.strokes = append(f.strokes, stroke{f, number, c[i], c[(i+1)%len(c)]})
		}
		return checkSimple(c, func(i int32) int { return f.polygon.numbers[i] })
	}
	for i := range len(c) - 1 {
		if c[i] != c[i+1] {
			f.strokes = append(f.strokes, stroke{f, i, c[i], c[i+1]})
		}
	}
	if err = checkCorners(c); err == nil && len(f.strokes) == 0 {
		err = errors.New("it needs at least 2 distinct points")
	}
	return err
}

func (f *figure) checkNames(s Shape) error {
	n := len(s.names)
	switch {
	case n > 0 && f.role == asLine:
		return errors.New("a line has no name, since it is neither boundary nor region; make it a slit, or name what lies beside it with WithRegion")
	case n > 2 && f.role == asSlit:
		return fmt.Errorf("it has %d names; give one, or one for the left face and one for the right", n)
	case n > 1 && f.role != asSlit && (f.role == asRegion || f.circle != nil):
		return fmt.Errorf("it has %d names; give one", n)
	case n > 1 && f.role != asSlit:
		if sides := slices.Max(f.polygon.numbers) + 1; n != sides {
			return fmt.Errorf("it has %d names; give one, or one for each of its %d sides", n, sides)
		}
	}
	for _, name := range s.names {
		if name == "" || name == Everywhere {
			return fmt.Errorf("it cannot be called %q; choose another name", name)
		}
	}
	return nil
}
