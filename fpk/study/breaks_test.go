package study_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/study"
)

func after(start float64) func(float64) float64 {
	return func(t float64) float64 { return max(0, math.Copysign(1, t-start)) }
}

// driven returns a problem for each way in which g can drive one.
func driven(g func(float64) float64) map[string]fpk.Problem {
	f := func(x, y, t float64) float64 { return (1 + x*y) * g(t) }
	problems := map[string]fpk.Problem{
		"Caputo":    {Source: fpk.CaputoSource(f)},
		"RL":        {Source: fpk.RLSource(f)},
		"separable": {Source: fpk.SeparableSource(fpk.SourceTerm{Space: bump, Time: math.Cos}, fpk.SourceTerm{Space: math.Hypot, Time: g})},
		"Dirichlet": {Boundary: fpk.Boundary{"left": fpk.Dirichlet(f)}},
	}
	for name, p := range problems {
		p.Alpha, p.T, p.Initial = 0.5, 1, func(_, _ float64) float64 { return 0 }
		problems[name] = p
	}
	return problems
}

func breakNote(table *study.Table) string {
	if i := slices.IndexFunc(table.Notes, func(note string) bool { return strings.Contains(note, "smooth in time") }); i >= 0 {
		return table.Notes[i]
	}
	return ""
}

func TestBreaksInTimeAreNamed(t *testing.T) {
	ramp := func(t float64) float64 { return max(0, t-0.71) }
	for name, c := range map[string]struct {
		g      func(float64) float64
		scheme fpk.Scheme
		want   string
		except string // the kinds of data that get no note
	}{
		"jump":               {after(1.0 / 3), fpk.BDF2(10), "jumps at t = 0.3333.", ""},
		"jump, first order":  {after(1.0 / 3), fpk.BackwardEuler(10), "jumps at t = 0.3333.", ""},
		"jump between steps": {after(0.5), fpk.BDF2(10), "jumps at t = 0.5.", "RL"},
		"jump at the start":  {math.Ceil, fpk.BDF2(10), "jumps at t = 0.", "RL"},
		"root at the start":  {math.Sqrt, fpk.BDF2(10), "is not smooth at t = 0.", "RL"},
		"pulse on a wave":    {func(t float64) float64 { return math.Sin(5*t) + after(0.21)(t) - after(0.77)(t) }, fpk.BDF2(10), "jumps at t = 0.21 and jumps at t = 0.77.", ""},
		"kink":               {ramp, fpk.BDF2(10), "has a kink at t = 0.71.", ""},
		"harmless kink":      {func(t float64) float64 { return ramp(t) + math.Sin(30*t) }, fpk.BackwardEuler(4), "", ""},
		"harmless jump":      {func(t float64) float64 { return after(0.5)(t) + math.Sin(30*t) }, fpk.BackwardEuler(4), "", ""},
		"wave":               {func(t float64) float64 { return math.Sin(200 * t) }, fpk.BDF2(4), "", ""},
		"steep":              {func(t float64) float64 { return math.Tanh(1e4 * (t - 1.0/3)) }, fpk.BDF2(4), "", ""},
		"manufactured": {func(t float64) float64 {
			return fpk.Must(frac.Caputo(0.5, func(t float64) float64 { return t * t }, t))
		}, fpk.BDF2(2), "", "Caputo RL Dirichlet"},
	} {
		for kind, problem := range driven(c.g) {
			want := c.want
			if strings.Contains(c.except, kind) {
				if want = ""; c.want == "" {
					continue // too slow
				}
			}
			table := fpk.Must(study.Time(problem, fpk.Method{Mesh: mesh.UnitSquare(2), Time: c.scheme}, 4))
			subject := "Problem.Source "
			if kind == "Dirichlet" {
				subject = `Problem.Boundary["left"] `
			}
			if got := breakNote(table); want == "" && got != "" || want != "" && !strings.HasPrefix(got, subject+want) {
				t.Errorf("%s, %s: want %q in\n%v", name, kind, want, table)
			}
		}
	}
}

func TestBreaksAreNamedOnlyWhereTheyMatter(t *testing.T) {
	problem, method := driven(after(1.0 / 3))["Caputo"], fpk.Method{Mesh: mesh.UnitSquare(2), Time: fpk.BDF2(10)}
	if table := fpk.Must(study.Alpha(problem, method, []float64{0.4, 0.8})); !strings.Contains(breakNote(table), "jumps at t = 0.3333") {
		t.Errorf("no note in\n%v", table)
	}
	if table := fpk.Must(study.Space(problem, method, 2)); breakNote(table) != "" {
		t.Errorf("a note in\n%v", table)
	}
}
