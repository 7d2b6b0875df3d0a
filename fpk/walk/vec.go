package walk

import "math"

// vec is a point or a displacement. It converts to and from mesh.Point.
type vec struct{ X, Y float64 }

func (a vec) plus(b vec) vec      { return vec{a.X + b.X, a.Y + b.Y} }
func (a vec) minus(b vec) vec     { return vec{a.X - b.X, a.Y - b.Y} }
func (a vec) times(c float64) vec { return vec{c * a.X, c * a.Y} }
func (a vec) dot(b vec) float64   { return a.X*b.X + a.Y*b.Y }
func (a vec) cross(b vec) float64 { return a.X*b.Y - a.Y*b.X }
func (a vec) length() float64     { return math.Sqrt(a.dot(a)) }

// towards returns the point that lies the given fraction of the way to b.
func (a vec) towards(b vec, fraction float64) vec { return a.plus(b.minus(a).times(fraction)) }

// mirrored reverses the component along the unit vector n.
func (a vec) mirrored(n vec) vec { return a.minus(n.times(2 * a.dot(n))) }
