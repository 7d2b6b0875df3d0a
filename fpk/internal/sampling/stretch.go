package sampling

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/scan"
)

// stretch is a part of a run from 0 to 1, on which one polynomial may fit an input. Unlike
// a span it can end at a jump, which spares the samples of the many spans beside that.
type stretch struct{ from, to float64 }

const (
	evenLevel  = 5  // the run is first cut into spans of this level,
	startLevel = 30 // and the first of them into stretches that shrink to this one,
	startRatio = 3  // by so many levels each
	pulseLevel = 10 // of the stretches beside a jump, which may start a pulse
	jumpLevel  = 42 // jumps are moved to the end of a span of this level
)

func (s stretch) length() float64 { return s.to - s.from }

func (s stretch) divisible() bool {
	return s.length() > max(0x1p-44*s.from, math.Ldexp(1, -clock.MaxLevel))
}

// halves cuts at the roundest time near the middle, so that few spans make up the parts.
func (s stretch) halves() []stretch {
	for level := 1; ; level++ {
		if at := rounded((s.from+s.to)/2, level); math.Abs(at-(s.from+s.to)/2) <= s.length()/4 {
			return []stretch{{s.from, at}, {at, s.to}}
		}
	}
}

// rounded returns the nearest end of a span of the level.
func rounded(t float64, level int) float64 {
	return math.Ldexp(math.Round(math.Ldexp(t, level)), -level)
}

// spans appends the fewest that make up the stretch.
func (s stretch) spans(spans []clock.Span) []clock.Span {
	for next := (clock.Span{Start: s.from}); next.Start < s.to; {
		if next.End() > s.to || math.Mod(next.Start, next.Length()) != 0 {
			next.Level++
			continue
		}
		spans, next = append(spans, next), clock.Span{Start: next.End()}
	}
	return spans
}

// firstStretches returns stretches that end at the jumps, and shrink toward 0 and
// toward any other event.
func firstStretches(end float64, events []scan.Event) (stretches []stretch) {
	cuts := []float64{0}
	for i := range 1 << evenLevel {
		cuts = append(cuts, math.Ldexp(float64(i+1), -evenLevel))
	}
	for level := startLevel; level > evenLevel; level -= startRatio {
		cuts = append(cuts, math.Ldexp(1, -level))
	}
	for _, e := range events {
		if t, beside := e.Time/end, math.Ldexp(1, -pulseLevel); e.Scale == 0 && t > 0 && t <= 1 {
			cuts = append(cuts, min(rounded(t, jumpLevel), 1), max(rounded(t-beside, pulseLevel), 0), min(rounded(t+beside, pulseLevel), 1))
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	var pending []stretch
	for i, to := range cuts[1:] {
		pending = append(pending, stretch{cuts[i], to})
	}
	for ; len(pending) > 0; pending = pending[1:] {
		s := pending[0]
		tooLong := func(e scan.Event) bool {
			const scales = 32 // that one polynomial is sure to sample
			t := e.Time / end
			return e.Scale > 0 && t >= s.from && t <= s.to && s.length() > max(scales*e.Scale/end, math.Ldexp(1, -startLevel))
		}
		if slices.ContainsFunc(events, tooLong) {
			pending = append(pending, s.halves()...)
		} else {
			stretches = append(stretches, s)
		}
	}
	return stretches
}
