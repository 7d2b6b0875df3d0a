package paper

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/fpklab/fpklab/fpk/study"
)

// Verdict says how a measurement compares with a prediction. The constants
// are ordered from the best outcome to the worst.
type Verdict int

const (
	// Holds means that the measurement meets a prediction which the paper proves.
	Holds Verdict = iota + 1
	// Consistent means that it meets a conjecture. That is evidence, not proof.
	Consistent
	// Inconclusive means that it falls short, but that the meshes and steps
	// have not reached the range in which the prediction applies.
	Inconclusive
	// Fails means that it contradicts the prediction.
	Fails
)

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
	}
	return "not checked"
}

// Finding is one prediction and its measurement.
type Finding struct {
	Subject   string  // what is measured, such as "hat, u: order in h"
	Predicted float64 // an upper bound, or a lower one if AtLeast is set
	AtLeast   bool
	Measured  float64
	Tolerance float64 // how far Measured may be on the wrong side of Predicted
	Detail    string  // the numbers behind Measured; a sequence runs from coarse to fine
	Verdict   Verdict
	Misprint  bool // the prediction is a misprint taken literally, and is expected to fail
}

// AsExpected reports whether the prediction was met or, for a misprint, refuted.
func (f Finding) AsExpected() bool {
	if f.Misprint {
		return f.Verdict == Fails
	}
	return f.Verdict == Holds || f.Verdict == Consistent
}

// Check is the result of testing one statement of the paper.
type Check struct {
	Name     string // such as "Theorem 5"
	Claim    string // what is predicted, in words
	Setting  string // alpha, force, meshes and what stood for the exact solution
	Findings []Finding
	Notes    []string // how to read the findings, and why any is inconclusive
	charts   []study.Chart
}

// Verdict returns the worst verdict among the findings. A refuted misprint does
// not count, and one that was not refuted counts as inconclusive.
func (c Check) Verdict() Verdict {
	var worst Verdict
	for _, f := range c.Findings {
		switch {
		case !f.Misprint:
			worst = max(worst, f.Verdict)
		case f.Verdict != Fails:
			worst = max(worst, Inconclusive)
		}
	}
	return worst
}

// AsExpected reports whether every finding is as expected.
func (c Check) AsExpected() bool {
	v := c.Verdict()
	return v == Holds || v == Consistent
}

// Charts returns the data for the check's plots.
func (c Check) Charts() []study.Chart { return slices.Clone(c.charts) }

func (c Check) headline() string {
	if c.Verdict() == Consistent {
		return c.Name + ": consistent (evidence, not proof)"
	}
	return c.Name + ": " + c.Verdict().String()
}

// rows returns the findings as text, with the column headings first.
func (c Check) rows() [][]string {
	rows := [][]string{{"quantity", "predicted", "measured", "verdict", "detail"}}
	for _, f := range c.Findings {
		relation, verdict := "≤", f.Verdict.String()
		if f.AtLeast {
			relation = "≥"
		}
		if f.Misprint && f.AsExpected() {
			verdict += ", as expected"
		}
		// Adding 0 turns -0 into 0.
		rows = append(rows, []string{f.Subject, fmt.Sprintf("%s %.4g", relation, f.Predicted+0), formatMeasured(f), verdict, f.Detail})
	}
	return rows
}

// formatMeasured formats a measurement: a rate to three decimals, anything held to
// round-off to four digits.
func formatMeasured(f Finding) string {
	if f.Tolerance < 1e-3 {
		return fmt.Sprintf("%.4g", f.Measured+0)
	}
	return strings.Replace(fmt.Sprintf("%.3f", f.Measured), "-0.000", "0.000", 1)
}

// String returns the check as text, with its findings in aligned columns.
func (c Check) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n%s\n%s\n\n", c.headline(), c.Claim, c.Setting)
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range c.rows() {
		fmt.Fprintln(w, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	_ = w.Flush() // a strings.Builder does not fail
	for _, note := range c.Notes {
		fmt.Fprintf(&b, "Note: %s\n", note)
	}
	return b.String()
}

// HTML returns the check as a fragment of a web page.
func (c Check) HTML() string {
	var b strings.Builder
	fmt.Fprintf(&b, "<p><strong>%s</strong><br>%s<br><small>%s</small></p>\n<table>\n",
		html.EscapeString(c.headline()), formulaHTML(c.Claim), formulaHTML(c.Setting))
	for i, row := range c.rows() {
		tag := "td"
		if i == 0 {
			tag = "th"
		}
		b.WriteString("<tr>")
		for _, cell := range row {
			fmt.Fprintf(&b, `<%s style="text-align:left">%s</%[1]s>`, tag, formulaHTML(cell))
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("</table>\n")
	for _, note := range c.Notes {
		fmt.Fprintf(&b, "<p><small>%s</small></p>\n", formulaHTML(note))
	}
	return b.String()
}

// script matches a raised or lowered part of a formula: what stands in braces,
// or a run of letters and digits that may start with a minus.
var script = regexp.MustCompile(`([_^])(?:\{([^{}]*)\}|(-?(?:[A-Za-z0-9]+|\p{Greek})))`)

// formulaHTML escapes text and sets its exponents and indices.
func formulaHTML(text string) string {
	return script.ReplaceAllStringFunc(html.EscapeString(text), func(match string) string {
		parts, tag := script.FindStringSubmatch(match), "sup"
		if parts[1] == "_" {
			tag = "sub"
		}
		return fmt.Sprintf("<%s>%s</%[1]s>", tag, strings.ReplaceAll(parts[2]+parts[3], "-", "−"))
	})
}

// note adds a note, unless the check has it already.
func (c *Check) note(text string) {
	if !slices.Contains(c.Notes, text) {
		c.Notes = append(c.Notes, text)
	}
}

// draw adds curves to the check's chart that has the title of frame, which is
// started from frame if there is none.
func (c *Check) draw(frame study.Chart, curves ...study.Curve) {
	i := slices.IndexFunc(c.charts, func(chart study.Chart) bool { return chart.Title == frame.Title })
	if i < 0 {
		i, c.charts = len(c.charts), append(c.charts, frame)
	}
	chart := &c.charts[i]
	chart.Curves = append(chart.Curves, curves...)
	for _, slope := range frame.Slopes {
		if !slices.Contains(chart.Slopes, slope) {
			chart.Slopes = append(chart.Slopes, slope)
		}
	}
}

// merge appends the findings, notes and curves of part.
func (c *Check) merge(part Check) {
	c.Findings = append(c.Findings, part.Findings...)
	for _, note := range part.Notes {
		c.note(note)
	}
	for _, chart := range part.charts {
		curves := chart.Curves
		chart.Curves = nil
		c.draw(chart, curves...)
	}
}
