package bitmap

import "math"

// Point is a position in pixels: pixel (i, j) has its centre at (i+½, j+½).
type Point struct{ X, Y float64 }

// Owners returns, row by row, the triangle that holds the centre of each
// pixel, or -1. It costs one visit to each triangle and one to each pixel.
func Owners(width, height, triangles int, corners func(t int) [3]Point) []int32 {
	owners := make([]int32, width*height)
	for i := range owners {
		owners[i] = -1
	}
	for t := range triangles {
		p := corners(t)
		top, bottom := centres(min(p[0].Y, p[1].Y, p[2].Y), max(p[0].Y, p[1].Y, p[2].Y), height)
		for j := top; j < bottom; j++ {
			y := float64(j) + 0.5
			left, right := math.Inf(1), math.Inf(-1)
			for k, a := range p {
				// Both neighbours walk an edge the same way, so no pixel falls between them.
				b := p[(k+1)%3]
				if a.Y > b.Y {
					a, b = b, a
				}
				if a.Y <= y && y <= b.Y && a.Y < b.Y {
					x := a.X + (b.X-a.X)*((y-a.Y)/(b.Y-a.Y))
					left, right = min(left, x), max(right, x)
				}
			}
			from, to := centres(left, right, width)
			for i := from; i < to; i++ {
				owners[j*width+i] = int32(t)
			}
		}
	}
	return owners
}

// centres returns the half-open range of the n pixels whose centres lie in [lo, hi].
func centres(lo, hi float64, n int) (from, to int) {
	if !(lo <= hi && lo < float64(n) && hi > 0) {
		return 0, 0
	}
	return int(math.Ceil(max(lo, 0) - 0.5)), int(math.Floor(min(hi, float64(n)) + 0.5))
}

// Ink adds up the length of line that crosses each pixel.
type Ink struct {
	Width, Height int
	Length        []float32
}

// NewInk returns a blank sheet.
func NewInk(width, height int) *Ink { return &Ink{width, height, make([]float32, width*height)} }

// Line adds the segment from a to b, sharing it among neighbouring pixels.
func (k *Ink) Line(a, b Point) {
	from, to, ok := Clip(a, b, Point{}, Point{float64(k.Width), float64(k.Height)})
	if !ok {
		return
	}
	dx, dy := b.X-a.X, b.Y-a.Y
	length := math.Hypot(dx, dy) * (to - from)
	n := int(1.5*length) + 1
	for s := range n {
		at := from + (to-from)*(float64(s)+0.5)/float64(n)
		x, y := a.X+at*dx-0.5, a.Y+at*dy-0.5
		i, j := math.Floor(x), math.Floor(y)
		for dj, wy := range [2]float64{1 - (y - j), y - j} {
			for di, wx := range [2]float64{1 - (x - i), x - i} {
				column, row := max(0, min(k.Width-1, int(i)+di)), max(0, min(k.Height-1, int(j)+dj))
				k.Length[row*k.Width+column] += float32(wx * wy * length / float64(n))
			}
		}
	}
}

// Clip returns the part of the segment a + s(b-a), 0 <= s <= 1, that lies in
// the box from lo to hi.
func Clip(a, b, lo, hi Point) (from, to float64, ok bool) {
	from, to = 0, 1
	for _, axis := range [2][4]float64{{a.X, b.X - a.X, lo.X, hi.X}, {a.Y, b.Y - a.Y, lo.Y, hi.Y}} {
		start, step := axis[0], axis[1]
		if step == 0 {
			if !(axis[2] <= start && start <= axis[3]) {
				return 0, 0, false
			}
			continue
		}
		s, t := (axis[2]-start)/step, (axis[3]-start)/step
		from, to = max(from, min(s, t)), min(to, max(s, t))
	}
	return from, to, from <= to
}
