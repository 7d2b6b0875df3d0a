package check

import (
	"slices"

	"github.com/fpklab/fpklab/fpk/study"
)

// Verdict says how a measurement compares with a prediction.
type Verdict int

// Package paper says what each means.
const (
	Holds Verdict = iota + 1
	Consistent
	Inconclusive
	Fails
	HypothesisUnmet
)

// worse returns the worse of two verdicts.
func worse(a, b Verdict) Verdict {
	if a == Fails || b == Fails {
		return Fails
	}
	return max(a, b)
}

func (v Verdict) String() string {
	switch v {
	case Holds:
		return "holds"
	case Consistent:
		return "consistent"
	case Inconclusive:
		return "inconclusive"
	case Fails:
		return "fails"
	case HypothesisUnmet:
		return "hypothesis unmet"
	}
	return "not checked"
}

// Finding is one prediction and its measurement; see paper.Finding.
type Finding struct {
	Subject, Detail                string
	Predicted, Measured, Tolerance float64
	AtLeast, Misprint              bool
	Verdict                        Verdict
	Diverges                       bool // the measurement is of an error that grows under refinement
}

// AsExpected reports whether the prediction was met or, for a misprint, refuted.
func (f Finding) AsExpected() bool {
	if f.Misprint {
		return f.Verdict == Fails
	}
	return f.Verdict == Holds || f.Verdict == Consistent
}

// Check is the result of testing one statement; see paper.Check.
type Check struct {
	Name, Claim, Setting string
	Findings             []Finding
	Notes                []string

	charts  []study.Chart
	remarks []string // those of the notes that are shown with the verdict
	// Which options the check depends on: those of the problem, and Alpha.
	usesProblem, ignoresAlpha bool
}

// Verdict returns the worst verdict among the findings. A refuted misprint does
// not count, and one that was not refuted counts as inconclusive.
func (c Check) Verdict() Verdict {
	var worst Verdict
	for _, f := range c.Findings {
		switch {
		case !f.Misprint:
			worst = worse(worst, f.Verdict)
		case f.Verdict != Fails:
			worst = worse(worst, Inconclusive)
		}
	}
	return worst
}

// AsExpected reports whether every finding is as expected.
func (c Check) AsExpected() bool {
	v := c.Verdict()
	return v == Holds || v == Consistent
}

// note adds a note, unless the check has it already.
func (c *Check) note(text string) {
	if !slices.Contains(c.Notes, text) {
		c.Notes = append(c.Notes, text)
	}
}

// remark adds a note that is shown with the verdict.
func (c *Check) remark(text string) {
	c.note(text)
	c.remarks = append(c.remarks, text)
}

// merge appends the findings, notes and curves of part.
func (c *Check) merge(part Check) {
	c.Findings = append(c.Findings, part.Findings...)
	c.remarks = append(c.remarks, part.remarks...)
	for _, note := range part.Notes {
		c.note(note)
	}
	for _, chart := range part.charts {
		curves := chart.Curves
		chart.Curves = nil
		c.draw(chart, curves...)
	}
}
