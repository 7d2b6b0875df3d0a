package mesh

import (
	"math"
	"math/big"
)

// turn returns 1 if abc is counter-clockwise, -1 if it is clockwise and 0 if
// the points lie on a line. It is exact.
func turn(a, b, c Point) int {
	left, right := (b.X-a.X)*(c.Y-a.Y), (b.Y-a.Y)*(c.X-a.X)
	switch bound := 4*epsilon*(math.Abs(left)+math.Abs(right)) + 0x1p-1000; {
	case left-right > bound:
		return 1
	case right-left > bound:
		return -1
	case (b.X == a.X || c.Y == a.Y) && (b.Y == a.Y || c.X == a.X):
		return 0
	}
	minus := func(u, v float64) *big.Rat {
		d := new(big.Rat).SetFloat64(u)
		return d.Sub(d, new(big.Rat).SetFloat64(v))
	}
	l, r := minus(b.X, a.X), minus(b.Y, a.Y)
	return l.Mul(l, minus(c.Y, a.Y)).Cmp(r.Mul(r, minus(c.X, a.X)))
}

// inCircle reports whether p is inside the circle through the counter-clockwise
// triangle abc by more than rounding could explain. Erring on one side only
// keeps edges from flipping back and forth.
func inCircle(a, b, c, p Point) bool {
	a, b, c = a.sub(p), b.sub(p), c.sub(p)
	var sum, bound float64
	term := func(u, v, w Point) {
		lift, left, right := u.dot(u), float64(v.X*w.Y), float64(v.Y*w.X)
		sum += float64(lift * (left - right))
		bound += float64(lift * (math.Abs(left) + math.Abs(right)))
	}
	term(a, b, c)
	term(b, c, a)
	term(c, a, b)
	return sum > 16*epsilon*bound
}
