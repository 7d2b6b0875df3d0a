package plotting

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/chart"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Field draws a field in colour, as it is on each triangle: jumps between
// triangles are not smoothed away. The colours are perceptually uniform, and
// diverge about zero if both signs matter. On an interval it is a curve.
func Field(u fpk.Field) *Figure {
	if isInterval(u.Mesh()) {
		return single(profilePanel(u.Mesh(), "u(x)", "u", u.InTriangle)).warn(u.Warnings())
	}
	return single(surfacePanel(u.Mesh(), "u(x, y)", surfaceOf(u), colourData{})).warn(u.Warnings())
}

func surfaceOf(u fpk.Field) surface { return tabulate(u.Mesh(), u.InTriangle, u.Degree()) }

func flowOf(q fpk.Flux) flow {
	x, y := q.Components()
	qx, qy := surfaceOf(x), surfaceOf(y)
	return flow{q.Mesh(), func(t int, x, y float64) (float64, float64) { return qx(t, x, y), qy(t, x, y) }}
}

// Contours draws a field's level lines at round values, with bands of colour
// between them. It first averages the field where triangles meet, so that the
// lines do not break there. On an interval it is [Field].
func Contours(u fpk.Field) *Figure {
	if isInterval(u.Mesh()) {
		return Field(u)
	}
	return single(contourPanel(u.Mesh(), u.InTriangle, u.Degree())).warn(u.Warnings())
}

// Flux draws a flux as arrows, over its magnitude in colour. On an interval it
// is a curve, positive where the flux points to the right.
func Flux(q fpk.Flux) *Figure {
	if x, _ := q.Components(); isInterval(q.Mesh()) {
		return single(profilePanel(q.Mesh(), "Flux", "flux", x.InTriangle)).warn(q.Warnings())
	}
	return single(flowOf(q).panel("Flux", flow.arrows)).warn(q.Warnings())
}

// Streamlines draws evenly spaced lines that follow a flux, over its magnitude
// in colour. On an interval it is [Flux].
func Streamlines(q fpk.Flux) *Figure {
	if isInterval(q.Mesh()) {
		return Flux(q)
	}
	return single(flowOf(q).panel("Streamlines of the flux", flow.streamlines)).warn(q.Warnings())
}

// Cut draws fields along the segment from (x0, y0) to (x1, y1), with their jumps
// between triangles. The axis is x for a level segment, y for an upright one,
// and otherwise the distance from the start. Name the curves with Legend. On an
// interval y is ignored.
func Cut(x0, y0, x1, y1 float64, fields ...fpk.Field) *Figure {
	p := newPanel()
	flat := len(fields) > 0 && !slices.ContainsFunc(fields, func(u fpk.Field) bool { return !isInterval(u.Mesh()) })
	if flat {
		y0, y1 = 0, 0
	}
	length := math.Hypot(x1-x0, y1-y0)
	title := fmt.Sprintf("Cut from (%s, %s) to (%s, %s)", number(x0), number(y0), number(x1), number(y1))
	name, from, to := "distance", 0.0, length
	switch {
	case !drawable(length*length, true):
		p.label("Cut", name, "u")
		p.note = fmt.Sprintf("a cut needs two different, finite ends, not (%g, %g) and (%g, %g)", x0, y0, x1, y1)
		return single(p)
	case flat:
		title, name, from, to = "u(x)", "x", x0, x1
	case y0 == y1:
		title, name, from, to = "Cut along y = "+number(y0), "x", x0, x1
	case x0 == x1:
		title, name, from, to = "Cut along x = "+number(x0), "y", y0, y1
	}
	p.label(title, name, "u")
	meshes, hits := 0, 0
	for _, u := range fields {
		c := p.add("", nil, nil)
		if u.Mesh() == nil {
			continue
		}
		meshes++
		p.warnings = append(p.warnings, u.Warnings()...)
		c.x, c.y = section(u.Mesh(), u.InTriangle, mesh.Point{X: x0, Y: y0}, mesh.Point{X: x1, Y: y1})
		for i, s := range c.x {
			c.x[i] = from + s*(to-from)
			if !math.IsNaN(c.y[i]) {
				hits++
			}
		}
	}
	if meshes > 0 && hits == 0 {
		p.note = "no values on the cut: does it cross the domain?"
	}
	p.xData = interval{min(from, to), max(from, to)}
	p.fit()
	return single(p)
}

// Curves draws quantities against time. If they all have one name, that labels
// the vertical axis; otherwise their names make the legend. The parts that a
// warning puts in doubt are drawn faintly.
func Curves(series ...fpk.Series) *Figure {
	data := chart.Chart{XLabel: "t"}
	alike := len(series) > 0
	for _, s := range series {
		data.Curves = append(data.Curves, chart.Curve{Label: s.Name, X: s.T, Y: s.Values})
		alike = alike && s.Name == series[0].Name
	}
	if len(series) == 2 && series[0].Name != "" && series[1].Name != "" {
		data.Title = capital(series[0].Name) + " and " + series[1].Name
	}
	f := Chart(data)
	for i, s := range series {
		if f.warn(s.Warnings); len(s.Warnings) > 0 {
			f.each(func(p *panel) { p.curves[i].doubted = s.InDoubt })
		}
	}
	if alike && series[0].Name != "" {
		f.Title(capital(series[0].Name) + " against time").YLabel(series[0].Name).Legend()
	}
	return f
}

// capital starts a title with a capital, unless it may start with a symbol.
func capital(s string) string {
	if len(s)-len(strings.TrimLeft(s, "abcdefghijklmnopqrstuvwxyz")) < 4 {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}

// Animate draws a solution's density at each of the given times, on one colour
// scale. Shown in a notebook, it plays in a loop, and goes on doing so in the
// saved notebook and in exported HTML.
//
// With no times it takes 31, at T (k/30)², since subdiffusion does most early
// on; or each step nearest to those. For a point mass it leaves out t = 0. If
// the early peak makes the later frames dark, lower the top with ColorRange. On
// an interval it is a curve that moves, and YRange does that.
func Animate(sol *fpk.Solution, times ...float64) *Figure {
	const title, mostFrames = "u(x, y, t)", 300
	if sol == nil {
		return single(domainPanel(nil, title))
	}
	m := sol.Method().Mesh
	p := domainPanel(m, title)
	if len(times) > mostFrames {
		p.note = fmt.Sprintf("an animation has at most %d frames, not %d: give fewer times", mostFrames, len(times))
		return single(p)
	}
	if times = slices.Clone(times); len(times) == 0 {
		times = frameTimes(sol)
	}
	colours := colourData{values: noInterval()}
	var captions []string
	var doubted []float64
	for _, t := range times {
		state, err := sol.At(t)
		if err != nil {
			p.note = err.Error()
			return single(p)
		}
		colours.survey(m, state.U.InTriangle)
		if w := state.Warnings(); len(w) > 0 {
			p.warnings, doubted = w, append(doubted, t)
		}
		captions = append(captions, "t = "+number(t))
	}
	if len(doubted) > 1 { // one warning stands for all
		p.warnings[len(p.warnings)-1] += fmt.Sprintf(" In all, %d of the %d frames are in doubt, from t = %s to %s.", len(doubted), len(times), number(slices.Min(doubted)), number(slices.Max(doubted)))
	}
	// A frame's field is made again when it is drawn: on a fine mesh, keeping
	// them all would take more memory than the solution does.
	frame := func(i int) surface {
		state, err := sol.At(times[i])
		switch {
		case err != nil:
			return func(int, float64, float64) float64 { return math.NaN() }
		case isInterval(m):
			return state.U.InTriangle
		}
		return surfaceOf(state.U)
	}
	if isInterval(m) {
		return single(profileFrames(m, captions, frame)).warn(p.warnings)
	}
	p.colours, p.captions = &colours, captions
	p.layers = append(p.layers, p.paint(m, func() surface { return frame(p.frame) }), outline(m))
	return single(p)
}

func frameTimes(sol *fpk.Solution) []float64 {
	const n = 30
	known := sol.Times()
	var times []float64
	for k := range n + 1 {
		t := sol.Problem().T * float64(k*k) / (n * n)
		if i, _ := slices.BinarySearch(known, t); sol.Method().Time.Steps() > 0 {
			if i == len(known) || i > 0 && t-known[i-1] < known[i]-t {
				i--
			}
			t = known[i]
		}
		if t > 0 || len(sol.Problem().PointMasses) == 0 {
			times = append(times, min(t, sol.Problem().T))
		}
	}
	return slices.Compact(times)
}
