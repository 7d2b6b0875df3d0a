package mesh

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/internal/util/progress"
)

// leastSine is the sine of the least angle of a well-shaped triangle, 28°.
const leastSine = 0.46947156278589086

// cuspCosine is that of the angle, 15°, below which a corner keeps straight sides.
const cuspCosine = 0.966

// refiner adds points to the triangulation of an outline until every triangle
// is small and well shaped, by Ruppert's Delaunay refinement. A new point goes
// not to a bad triangle's circumcentre but, if that is nearer, to where it
// makes a good triangle on the shortest edge, so regular rows of triangles grow
// inward from the boundary.
type refiner struct {
	*delaunay
	outline *outline
	size    float64
	finest  float64 // edges shorter than this are not refined for shape
	sides   []int32 // for each point, the side of the boundary edge that leaves it, or -1
	mates   []int32 // and the first point of that edge's mate, or -1

	queue, later []int32 // triangles to look at
	queued       []bool
	cavity       []int32
}

func newRefiner(o *outline, size, finest float64) *refiner {
	r := &refiner{delaunay: triangulate(o), outline: o, size: size, finest: finest, sides: slices.Clone(o.sides), mates: slices.Clone(o.mates)}
	o.before, o.after = make([]int32, len(o.corners)), make([]int32, len(o.corners))
	for h, twin := range r.twin {
		if s, t := o.sides[r.from[h]], o.sides[r.from[next(int32(h))]]; twin < 0 && s != t {
			o.after[s], o.before[t] = t, s
		}
	}
	for s := range int32(len(o.corners)) {
		// A cusp would close ever tighter and be refined without end.
		if o.sharper(s, cuspCosine) {
			o.rims[s], o.rims[o.before[s]] = nil, nil
		}
	}
	r.changed = r.revisit
	for t := range int32(len(r.from) / 3) {
		r.revisit(t)
	}
	return r
}

func (r *refiner) revisit(t int32) {
	for int(t) >= len(r.queued) {
		r.queued = append(r.queued, false)
	}
	if !r.queued[t] {
		r.queue, r.queued[t] = append(r.queue, t), true
	}
}

// run refines, and reports false if that takes more triangles than the budget.
func (r *refiner) run(budget int) bool {
	task := progress.Start("Meshing")
	defer task.Done()
	for len(r.queue)+len(r.later) > 0 {
		if len(r.from) > 3*budget {
			return false
		}
		if len(r.queue) == 0 {
			t := r.later[len(r.later)-1]
			r.later = r.later[:len(r.later)-1]
			r.improve(t, false)
			continue
		}
		t := r.queue[0]
		r.queue, r.queued[t] = r.queue[1:], false
		r.improve(t, true)
		if t%1024 == 0 {
			task.Set(min(1, float64(len(r.from)/3)/r.outline.triangles))
		}
	}
	return true
}

// extremes returns the shortest and the longest half-edge of triangle t.
func (r *refiner) extremes(t int32) (shortest, longest int32) {
	a, b, c := r.ends(3 * t)
	lengths := [3]float64{distance2(a, b), distance2(b, c), distance2(c, a)}
	for k := int32(1); k < 3; k++ {
		if lengths[k] < lengths[shortest] {
			shortest = k
		}
		if lengths[k] > lengths[longest] {
			longest = k
		}
	}
	return 3*t + shortest, 3*t + longest
}

// sine2 is the square of the sine of the least angle of abc, and is negative
// if abc is clockwise.
func sine2(a, b, c Point) float64 {
	ab, bc, ca, twice := distance2(a, b), distance2(b, c), distance2(c, a), cross(a, b, c)
	return twice * math.Abs(twice) / max(ab*bc, bc*ca, ca*ab)
}

// skinny reports whether the triangle with shortest edge h has a small angle
// that no sharp corner of the polygon excuses.
func (r *refiner) skinny(h int32) bool {
	return sine2(r.ends(h)) < leastSine*leastSine && !r.spansSharpCorner(r.from[h], r.from[next(h)])
}

// improve adds one point for triangle t, if it needs one. With mayWait, a
// triangle that no front has reached yet is put off.
func (r *refiner) improve(t int32, mayWait bool) {
	for h := 3 * t; h < 3*t+3; h++ {
		if a, b, c := r.ends(h); r.twin[h] < 0 && a.sub(c).dot(b.sub(c)) < -0.3*distance(a, c)*distance(b, c) && r.splitSide(h) {
			return
		}
	}
	shortest, longest := r.extremes(t)
	a, b, c := r.ends(shortest)
	base := distance(a, b)
	if base > r.size && mayWait {
		r.later = append(r.later, t)
		return
	}
	large := longest2(a, b, c) > r.size*r.size
	if !large && (base < r.finest || !r.skinny(shortest)) {
		return
	}
	// Heights above the middle of the shortest edge.
	height := math.Inf(1)
	if twice := cross(a, b, c); twice > 0 {
		height = base * a.sub(c).dot(b.sub(c)) / (2 * twice) // of the circumcentre
	}
	if leg := min(spacing*r.size, max(1.6*base, r.finest)); base <= r.size {
		height = min(height, math.Sqrt(float64(leg*leg)-float64(base*base/4)))
	}
	mid, up := midpoint(a, b), height/base
	p := Point{mid.X - float64(up*(b.Y-a.Y)), mid.Y + float64(up*(b.X-a.X))}
	if p.inRange() && r.add(t, p) {
		r.revisit(t)
	} else if a, b, _ := r.ends(longest); large {
		r.split(longest, midpoint(a, b))
	}
}

// add inserts p, which lies in the circle of triangle t. If p is close to a
// boundary edge or beyond it, that edge is split in its place.
func (r *refiner) add(t int32, p Point) bool {
	at, onEdge := int32(-1), false
	r.cavity = append(r.cavity[:0], 3*t, 3*t+1, 3*t+2)
	if h, on, ok := r.holds(3*t, p); ok {
		at, onEdge = h, on
	}
	// The triangles whose circles hold p form a tree, so none is met twice.
	for i := 0; i < len(r.cavity) && i < len(r.from); i++ {
		h := r.cavity[i]
		g := r.twin[h]
		if g < 0 {
			if a, b, _ := r.ends(h); a.sub(p).dot(b.sub(p)) < 0 || at < 0 && turn(a, b, p) <= 0 && r.blocks(t, h, p) {
				return r.splitSide(h)
			}
		} else if a, b, c := r.ends(g); inCircle(a, b, c, p) {
			r.cavity = append(r.cavity, next(g), previous(g))
			if h, on, ok := r.holds(g, p); ok && at < 0 {
				at, onEdge = h, on
			}
		}
	}
	if at < 0 || onEdge && r.twin[at] < 0 || !r.fits(p, at, onEdge) {
		return false
	}
	r.place(p, at, onEdge)
	return true
}

// place inserts a new point, which has no mate yet, and returns its number.
func (r *refiner) place(p Point, h int32, onEdge bool) int32 {
	side := int32(-1)
	if onEdge && r.twin[h] < 0 {
		side = r.sides[r.from[h]]
	}
	r.sides, r.mates = append(r.sides, side), append(r.mates, -1)
	point := r.newPoint(p)
	r.insert(point, h, onEdge)
	return point
}

// blocks reports whether the edge h lies between triangle t and p.
func (r *refiner) blocks(t, h int32, p Point) bool {
	u, v, w := r.ends(3 * t)
	from := between(midpoint(u, v), w, 1.0/3)
	a, b, _ := r.ends(h)
	return turn(from, p, a)*turn(from, p, b) <= 0
}

// split cuts the edge h at p, if rounding allows. An edge of a rim is cut on its
// circle if there is room, and one with a mate is cut together with that.
func (r *refiner) split(h int32, p Point) bool {
	start, mate := r.from[h], int32(-1)
	if r.twin[h] < 0 {
		mate = r.mates[start]
		if c := r.outline.rims[r.sides[start]]; c != nil {
			a, b, apex := r.ends(h)
			end := a
			if r.acuteEnds(h) == [2]bool{false, true} { // keep the distance from that corner
				end = b
			}
			if q := c.toward(end, p); roomy(a, b, apex, p, q) {
				p = q
			}
		}
	}
	if !r.fits(p, h, true) {
		return false
	}
	if mate < 0 {
		r.place(p, h, true)
		return true
	}
	q := p.plus(r.points[mate].sub(r.points[r.from[next(h)]]))
	if !r.fits(q, r.alongBoundary(mate), true) {
		return false
	}
	i := r.place(p, h, true)
	j := r.place(q, r.alongBoundary(mate), true)
	r.mates[start], r.mates[j], r.mates[i], r.mates[mate] = j, start, mate, i
	return true
}

// acuteEnds reports which ends of a boundary edge, or of its mate, are acute corners.
func (r *refiner) acuteEnds(h int32) [2]bool {
	own := func(h int32) (atStart, atEnd bool) {
		o, s := r.outline, r.sides[r.from[h]]
		a, b, _ := r.ends(h)
		return a == o.corners[s] && o.sharper(s, 0), b == o.corners[o.after[s]] && o.sharper(o.after[s], 0)
	}
	atStart, atEnd := own(h)
	if mate := r.mates[r.from[h]]; mate >= 0 {
		first, last := own(r.alongBoundary(mate))
		return [2]bool{atStart || last, atEnd || first}
	}
	return [2]bool{atStart, atEnd}
}

// splitSide cuts a boundary edge, unless it is too short. Beside an acute
// corner the cut is at a power of two from it, so that the corner's two edges
// become equal and stop forcing each other to split.
func (r *refiner) splitSide(h int32) bool {
	a, b, _ := r.ends(h)
	length := distance(a, b)
	if length < 2*r.finest {
		return false
	}
	acute := r.acuteEnds(h)
	if acute[0] == acute[1] {
		return r.split(h, midpoint(a, b))
	}
	if acute[1] {
		a, b = b, a
	}
	shell := r.size * math.Exp2(math.Floor(math.Log2(length/r.size/1.5)))
	return r.split(h, between(a, b, shell/length))
}

// sharper reports whether the inner angle at a corner is acute, with a cosine
// above the given one.
func (o *outline) sharper(corner int32, cosine float64) bool {
	a, b, c := o.corners[o.before[corner]], o.corners[corner], o.corners[o.after[corner]]
	return cross(a, b, c) > 0 && a.sub(b).dot(c.sub(b)) > (cosine+1e-9)*distance(a, b)*distance(b, c)
}

// spansSharpCorner reports whether points p and q lie on the two sides of a
// corner of less than 60°, equally far from it. Refining a triangle on such an
// edge would only repeat it nearer to the corner.
func (r *refiner) spansSharpCorner(p, q int32) bool {
	if r.sides[p] < 0 || r.sides[q] < 0 {
		return false
	}
	o := r.outline
	for range 2 {
		corner := o.after[r.sides[p]]
		if (r.sides[q] == corner || r.points[q] == o.corners[o.after[corner]]) && o.sharper(corner, 0.5) {
			u, v := distance(r.points[p], o.corners[corner]), distance(r.points[q], o.corners[corner])
			if math.Abs(u-v) <= 1e-6*u+o.bounds.slack() {
				return true
			}
		}
		p, q = q, p
	}
	return false
}

// smooth moves each inner point to the mean of its neighbours, where that
// betters the worst angle round it and makes no edge too long.
func (r *refiner) smooth() {
	for range 3 {
		for p, side := range r.sides {
			if side < 0 {
				r.relax(int32(p))
			}
		}
	}
}

func (r *refiner) relax(p int32) {
	old, n := r.points[p], 0.0
	var shift Point
	r.around(p, func(h int32) bool {
		q := r.points[r.from[next(h)]].sub(old)
		shift, n = Point{shift.X + q.X, shift.Y + q.Y}, n+1
		return false
	})
	moved := Point{old.X + shift.X/n, old.Y + shift.Y/n}
	before, after := 1.0, 1.0
	refused := r.around(p, func(h int32) bool {
		_, b, c := r.ends(h)
		was, is := sine2(old, b, c), sine2(moved, b, c)
		before, after = min(before, was), min(after, is)
		return distance(moved, b) > r.size || is < min(was, leastSine*leastSine)
	})
	if refused < 0 && after > before {
		r.points[p] = moved
	}
}

// worst returns the place and the least angle, in degrees, of the worst
// triangle that refinement should have mended and could not.
func (r *refiner) worst() (at Point, angle float64, found bool) {
	least := 1.0
	for t := range int32(len(r.from) / 3) {
		h, _ := r.extremes(t)
		if a, b, c := r.ends(h); distance(a, b) < 2*r.finest && r.skinny(h) && sine2(a, b, c) < least {
			least, at, found = sine2(a, b, c), a, true
		}
	}
	return at, math.Asin(math.Sqrt(least)) * 180 / math.Pi, found
}
