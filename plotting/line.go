package plotting

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fpklab/fpklab/plotting/internal/bitmap"
)

// curve is a line through points, with an entry in the legend if it has a label.
type curve struct {
	x, y    []float64 // of one length; a point that cannot be drawn is a gap
	label   string
	number  int // chooses the colour and the marker
	width   vg.Length
	extra   vg.Length // widens the line and its markers, to show under another
	dashed  bool
	black   bool // whatever its number
	markers bool
	scatter bool                                             // no line joins the markers
	bars    []float64                                        // how far an error bar reaches from each point
	doubted func(x float64) bool                             // if set, says where the curve is drawn faintly
	shown   func(i int) bool                                 // if set, says which points the current frame shows
	pale    bool                                             // it stands for an area
	ends    bool                                             // mark where it starts and where it ends
	sample  func(log bool, limits interval) (x, y []float64) // if set, gives x and y to suit the axis
}

const extraWidth = 2.2 // for each curve that lies on top

// lineColours stay distinct with the common kinds of colour blindness. The
// first six are Okabe and Ito's.
var lineColours = [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xe69f00, 0x5d3a9b, 0x333333, 0x8c564b, 0x999933}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// faded mixes a colour with twice as much white.
func faded(hex uint32) color.RGBA {
	c := rgb(hex)
	return color.RGBA{170 + c.R/3, 170 + c.G/3, 170 + c.B/3, 255}
}

// add appends a curve through copies of the points that x and y both have.
func (p *panel) add(label string, x, y []float64) *curve {
	n := min(len(x), len(y))
	c := &curve{x: append([]float64(nil), x[:n]...), y: append([]float64(nil), y[:n]...), label: label, number: len(p.curves), width: 1.5}
	p.curves = append(p.curves, c)
	return c
}

func (c *curve) colour() uint32 {
	if c.black {
		return 0x000000
	}
	return lineColours[c.number%len(lineColours)]
}

func (c *curve) style() draw.LineStyle {
	style := draw.LineStyle{Color: rgb(c.colour()), Width: c.width + c.extra}
	if c.pale {
		style.Color = faded(c.colour())
	}
	if c.dashed {
		style.Dashes = []vg.Length{5, 3}
	}
	return style
}

// pieces returns the unbroken runs of the curve, on the canvas.
func (c *curve) pieces(v view) [][]vg.Point { return c.runs(v, func(int) bool { return true }) }

// runs returns those of the points that pass the test.
func (c *curve) runs(v view, keep func(i int) bool) [][]vg.Point {
	logX, logY := isLog(v.x), isLog(v.y)
	var pieces [][]vg.Point
	var run []vg.Point
	for i := range len(c.x) + 1 {
		if i < len(c.x) && drawable(c.x[i], logX) && drawable(c.y[i], logY) && keep(i) {
			run = append(run, v.at(c.x[i], c.y[i]))
		} else if run != nil {
			pieces, run = append(pieces, run), nil
		}
	}
	return pieces
}

func (c *curve) draw(v view) {
	pieces := c.pieces(v)
	if c.shown != nil {
		pieces = c.runs(v, c.shown)
	}
	c.drawBars(v)
	if c.doubted != nil {
		faint := c.style()
		faint.Color = faded(c.colour())
		v.stroke(faint, pieces...)
		v.stroke(c.style(), c.runs(v, func(i int) bool { return !c.doubted(c.x[i]) })...)
	} else if !c.scatter {
		v.stroke(c.style(), pieces...)
	}
	marked := map[[2]int]bool{} // one marker to a square point is all that can be seen
	for _, piece := range pieces {
		if !c.markers && len(piece) > 1 {
			continue
		}
		for _, p := range piece {
			if cell := [2]int{int(p.X), int(p.Y)}; v.holds(p) && !marked[cell] {
				marked[cell] = true
				c.mark(v, p)
			}
		}
	}
}

// drawEnds draws a ring at the first point and a dot at the last.
func (c *curve) drawEnds(v view) {
	pieces := c.pieces(v)
	if len(pieces) == 0 {
		return
	}
	last := pieces[len(pieces)-1]
	for i, p := range []vg.Point{pieces[0][0], last[len(last)-1]} {
		if v.holds(p) {
			dot := polygon(p, 2.8, 20, 0)
			v.SetColor([]color.Color{color.White, c.style().Color}[i])
			v.Fill(dot)
			v.SetLineStyle(draw.LineStyle{Color: ink, Width: 0.75})
			v.Stroke(dot)
		}
	}
}

// mark draws the curve's marker: solid, or hollow and larger for a dashed curve
// so that a measurement shows inside its prediction.
func (c *curve) mark(canvas vg.Canvas, at vg.Point) {
	shape := [...]struct {
		corners      int
		turn, radius float64
	}{{20, 0, 2.7}, {4, 0.5, 3.3}, {3, 0.75, 3.7}, {4, 0, 3.5}, {3, 0.25, 3.7}}[c.number%5]
	if c.dashed {
		shape.radius *= 1.3
	}
	outline := polygon(at, vg.Length(shape.radius)+0.8*c.extra, shape.corners, shape.turn)
	canvas.SetColor(c.style().Color)
	if !c.dashed {
		canvas.Fill(outline)
		return
	}
	canvas.SetLineDash(nil, 0)
	canvas.SetLineWidth(1)
	canvas.Stroke(outline)
}

// polygon returns a regular polygon, turned by a fraction of one side.
func polygon(centre vg.Point, radius vg.Length, corners int, turn float64) vg.Path {
	points := make([]vg.Point, corners)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + turn) / float64(corners))
		points[i] = centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(radius))
	}
	return closed(nil, points...)
}

// closed adds a polygon to a path.
func closed(path vg.Path, corners ...vg.Point) vg.Path {
	path.Move(corners[0])
	for _, p := range corners[1:] {
		path.Line(p)
	}
	path.Close()
	return path
}

const slack = 0.01 // points by which the box is widened against round-off

func (v view) holds(p vg.Point) bool {
	return p.X >= v.Min.X-slack && p.X <= v.Max.X+slack && p.Y >= v.Min.Y-slack && p.Y <= v.Max.Y+slack
}

// clip returns the part of a segment that lies in the box.
func (v view) clip(a, b vg.Point) (from, to vg.Point, ok bool) {
	if v.holds(a) && v.holds(b) {
		return a, b, true
	}
	flat := func(p vg.Point, by float64) bitmap.Point {
		return bitmap.Point{X: float64(p.X) + by, Y: float64(p.Y) + by}
	}
	s, t, ok := bitmap.Clip(flat(a, 0), flat(b, 0), flat(v.Min, -slack), flat(v.Max, slack))
	return a.Add(b.Sub(a).Scale(vg.Length(s))), a.Add(b.Sub(a).Scale(vg.Length(t))), ok
}

// stroke draws the lines as far as they lie in the box, without the points that
// would make no difference.
func (v view) stroke(style draw.LineStyle, lines ...[]vg.Point) {
	v.SetLineStyle(style)
	var path vg.Path
	for _, line := range lines {
		line = thin(line)
		for i := 1; i < len(line); i++ {
			a, b, ok := v.clip(line[i-1], line[i])
			if !ok {
				continue
			}
			if len(path) == 0 || path[len(path)-1].Pos != a {
				path.Move(a)
			}
			// The rasteriser slows down on a long path that crosses itself.
			if path.Line(b); len(path) > 500 {
				v.Stroke(path)
				path = nil
			}
		}
	}
	if path != nil {
		v.Stroke(path)
	}
}

// thin keeps, of each run of points within a narrow column, the first, the
// lowest, the highest and the last: a million points draw as fast as a thousand,
// and no spike is lost. Then it drops those that lie on a straight stretch.
func thin(line []vg.Point) []vg.Point {
	if len(line) < 3 {
		return line
	}
	const column = 0.25
	var kept []vg.Point
	for first := 0; first < len(line); {
		low, high, end := first, first, first+1
		for ; end < len(line) && math.Abs(float64(line[end].X-line[first].X)) < column; end++ {
			if line[end].Y < line[low].Y {
				low = end
			} else if line[end].Y > line[high].Y {
				high = end
			}
		}
		for _, i := range [4]int{first, min(low, high), max(low, high), end - 1} {
			if len(kept) == 0 || kept[len(kept)-1] != line[i] {
				kept = append(kept, line[i])
			}
		}
		first = end
	}
	const stretch = 32 // points looked at together
	straight := []vg.Point{kept[0]}
	for from := 0; from < len(kept)-1; {
		to := from + 1
		for to+1 < len(kept) && to-from < stretch && follows(kept[from:to+2]) {
			to++
		}
		straight, from = append(straight, kept[to]), to
	}
	return straight
}

// follows reports whether a line keeps close to the segment between its ends.
func follows(line []vg.Point) bool {
	const tolerance = 0.04
	chord := line[len(line)-1].Sub(line[0])
	squared := chord.Dot(chord)
	for _, p := range line[1 : len(line)-1] {
		p = p.Sub(line[0])
		along, across := p.Dot(chord), p.X*chord.Y-p.Y*chord.X
		if along <= 0 || along > squared || across*across > tolerance*tolerance*squared {
			return false
		}
	}
	return true
}
