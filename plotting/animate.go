package plotting

import (
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
)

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
