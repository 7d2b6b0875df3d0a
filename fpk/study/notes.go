package study

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// remarks collects one kind of note from all sequences. A note that is not true
// of them all says which it is about.
func remarks(all []*sequence, note func(*sequence) string) []string {
	var texts []string
	about := map[string][]string{}
	for _, s := range all {
		if text := note(s); text != "" {
			if about[text] == nil {
				texts = append(texts, text)
			}
			about[text] = append(about[text], s.label)
		}
	}
	for i, text := range texts {
		if len(about[text]) < len(all) {
			texts[i] = strings.Join(about[text], "; ") + ": " + text
		}
	}
	return texts
}

func (s *sequence) targetNote() string {
	if s.target == nil {
		return "L² errors against the exact solution."
	}
	return "L² errors against " + describe(s.target.method) + "."
}

func (s *sequence) floorNote() string {
	if s.unmeasured != nil {
		return fmt.Sprintf("The error of the mesh could not be measured, and may be a floor (%v).", s.unmeasured)
	}
	var sizes []string
	for q, name := range [...]string{"u", "the flux"} {
		if s.limited(q) {
			sizes = append(sizes, fmt.Sprintf("%.1e in %s", s.other[q], name))
		}
	}
	if sizes == nil {
		return ""
	}
	what, remedy := "time stepping", "Take more steps"+s.orExactly(", or use ExactInTime")+"."
	if s.refinesTime {
		what, remedy = "the mesh", "Refine the mesh, or use a higher element."
	}
	effect := "has become the floor of the last rows"
	if !s.floorShows() {
		effect = "cancels in this table but exceeds its last row, so it is the floor of the true error"
	}
	return fmt.Sprintf("The error of %s, about %s, %s. %s", what, strings.Join(sizes, " and "), effect, remedy)
}

// orExactly returns advice to use ExactInTime, if the problem allows that.
func (s *sequence) orExactly(advice string) string {
	if s.problem.Driving != nil {
		return ""
	}
	return advice
}

// mayBeInflated reports whether the reference solution has an error of the kind
// that is refined, and there are rows enough to see its effect.
func (s *sequence) mayBeInflated() bool {
	return len(s.runs) >= 3 && !s.floorShows() && !(s.refinesTime && s.target.method.Time.Steps() == 0)
}

// referenceNote speaks up when the reference solution is so close to the last
// run that it inflates the last order. The distances between the runs
// themselves give an order that is free of that bias.
func (s *sequence) referenceNote() string {
	if !s.mayBeInflated() {
		return ""
	}
	for q, name := range [...]string{"u", "the flux"} {
		unbiased := math.Log2(s.steps[0][q] / s.steps[1][q])
		if orders := s.column(q).Orders; orders[len(orders)-1] > unbiased+0.12 {
			return fmt.Sprintf("The last order may be inflated by a reference that is little finer than the last row: the distances between the last three rows give %.2f for %s.", unbiased, name)
		}
	}
	return ""
}

func (s *sequence) noiseNote() string {
	for _, e := range s.errors {
		for q := range e {
			if !math.IsNaN(e[q]) && !s.resolved(q, e[q]) {
				return fmt.Sprintf("Errors below %g of the solution are round-off and have no order.", noise)
			}
		}
	}
	return ""
}

// warnings returns one warning of each kind: that of the finest solve to raise
// it. Warnings are of one kind if they differ only in their numbers.
func warnings(all []*sequence) []string {
	type kind struct {
		text   string
		finest *run
		runs   map[*run]bool
	}
	var kinds []*kind
	byWords := map[string]*kind{}
	for _, s := range all {
		for _, r := range append(slices.Clip(s.runs), s.target) {
			if r == nil {
				continue
			}
			for _, text := range r.warnings {
				words := numbers.ReplaceAllString(text, "")
				k := byWords[words]
				if k == nil {
					k = &kind{text, r, map[*run]bool{}}
					kinds, byWords[words] = append(kinds, k), k
				}
				if k.runs[r] = true; r.finerThan(k.finest) {
					k.text, k.finest = text, r
				}
			}
		}
	}
	var notes []string
	for _, k := range kinds {
		from := fmt.Sprint("for ", k.finest)
		if len(k.runs) > 1 {
			from = fmt.Sprintf("from %d solves, the finest being %v", len(k.runs), k.finest)
		}
		notes = append(notes, fmt.Sprintf("Warning %s: %s", from, k.text))
	}
	return notes
}

var numbers = regexp.MustCompile(`-?[0-9][-+.e0-9]*`)
