package check

import (
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// misprints returns the number of findings that take a misprint literally.
func (c Check) misprints() int {
	return len(slices.DeleteFunc(slices.Clone(c.Findings), func(f Finding) bool { return !f.Misprint }))
}

func (c Check) headline() string {
	words := c.Verdict().String()
	switch n := c.misprints(); {
	case n > 0 && c.AsExpected():
		words = fmt.Sprintf("%d of %[1]d confirmed", n)
	case n > 0:
		words = "not all confirmed"
	case c.Verdict() == Consistent:
		words += " (evidence, not proof)"
	case c.Verdict() == HypothesisUnmet:
		words = "the hypothesis does not hold for your data"
	}
	return c.Name + ": " + words
}

// meaning says in words what the verdict means.
func (c Check) meaning() string {
	missed := len(slices.DeleteFunc(slices.Clone(c.Findings), Finding.AsExpected))
	share := fmt.Sprintf("Measurements that miss their tolerance: %d of %d. ", missed, len(c.Findings))
	switch v := c.Verdict(); {
	case c.misprints() > 0 && missed == 0:
		return "Each statement is false as printed, and holds on the same example once it is corrected."
	case c.misprints() > 0:
		return "A printed statement was not refuted, or its correction was not met."
	case v == Holds:
		return "Every measurement meets the prediction, within its tolerance. That is support, though not proof."
	case v == Consistent:
		return "Every measurement meets the conjecture, within its tolerance. The paper has no proof of it."
	case v == Inconclusive:
		return share + "These meshes and steps are too coarse to say whether the statement is at fault."
	case v == HypothesisUnmet:
		return share + "The statement promises nothing for this problem, so that does not count against it."
	case v == Fails:
		return share + "The computation contradicts the statement, so one of the two is wrong for this problem."
	}
	return "Nothing was measured."
}

// decisive describes the finding on which the verdict rests: of those with that
// verdict, the one that goes furthest into its tolerance, or beyond.
func (c Check) decisive() string {
	const tie = 1e-6 // of two that differ by round-off, the first is chosen
	var chosen *Finding
	for _, f := range c.Findings {
		if !f.Misprint && f.Verdict == c.Verdict() && (chosen == nil || f.strain() > chosen.strain()+tie*math.Abs(chosen.strain())) {
			chosen = &f
		}
	}
	if chosen == nil {
		return ""
	}
	lead := "Worst"
	if chosen.AsExpected() {
		lead = "Closest call"
	}
	limit, measured := chosen.numbers()
	return fmt.Sprintf("%s: “%s” is %s. The prediction is %.4g with a tolerance of %.2g, so it passes if %s.",
		lead, chosen.Subject, measured, chosen.Predicted+0, chosen.Tolerance, limit) // adding 0 turns -0 into 0
}

// strain returns the part of its tolerance that the finding uses up.
func (f Finding) strain() float64 {
	excess := f.Measured - f.Predicted
	if f.AtLeast {
		excess = -excess
	}
	if f.Diverges || math.IsNaN(excess) {
		return math.Inf(1)
	}
	return excess / f.Tolerance
}

// numbers returns the inequality that decides the finding, tolerance included, and
// the measurement. Both have the digits that it takes to tell them apart.
func (f Finding) numbers() (inequality, measured string) {
	relation, limit := "≤ ", f.Predicted+f.Tolerance
	if f.AtLeast {
		relation, limit = "≥ ", f.Predicted-f.Tolerance
	}
	for digits := 4; ; digits++ {
		inequality, measured = strconv.FormatFloat(limit, 'g', digits, 64), strconv.FormatFloat(f.Measured+0, 'g', digits, 64)
		if inequality != measured || digits == 14 {
			return relation + inequality, measured
		}
	}
}

// rows returns the findings as text, with the column headings first.
func (c Check) rows() [][]string {
	rows := [][]string{{"quantity", "predicted", "tolerance", "passes if", "measured", "verdict", "detail"}}
	for _, f := range c.Findings {
		verdict := f.Verdict.String()
		if f.Misprint && f.AsExpected() {
			verdict = "false as printed"
		} else if f.Misprint {
			verdict = "not refuted"
		}
		limit, measured := f.numbers()
		rows = append(rows, []string{f.Subject, fmt.Sprintf("%.4g", f.Predicted+0), fmt.Sprintf("%.2g", f.Tolerance), limit, measured, verdict, f.Detail})
	}
	return rows
}

// lead returns the sentences under the headline, and the notes that are not among them.
func (c Check) lead() (lead, notes []string) {
	lead = []string{c.meaning()}
	if d := c.decisive(); d != "" {
		lead = append(lead, d)
	}
	for _, note := range c.Notes {
		if slices.Contains(c.remarks, note) {
			lead = append(lead, note)
		} else {
			notes = append(notes, note)
		}
	}
	return lead, notes
}

// String returns the check as text: the verdict and what it means, and then the
// claim, the setting and the findings in aligned columns.
func (c Check) String() string {
	var b strings.Builder
	lead, notes := c.lead()
	fmt.Fprintf(&b, "%s\n%s\n\nClaim: %s\nSetting: %s\n\n", c.headline(), strings.Join(lead, "\n"), c.Claim, c.Setting)
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range c.rows() {
		fmt.Fprintln(w, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	_ = w.Flush() // a strings.Builder does not fail
	for _, note := range notes {
		fmt.Fprintf(&b, "Note: %s\n", note)
	}
	return b.String()
}

// HTML returns the check as a fragment of a web page: the verdict and what it
// means, and then the rest, folded. plotting.Show puts the charts between the two.
func (c Check) HTML() string {
	var b strings.Builder
	colour := "#e69f00"
	if c.AsExpected() {
		colour = "#009e73"
	} else if c.Verdict() == Fails {
		colour = "#d55e00"
	}
	lead, notes := c.lead()
	fmt.Fprintf(&b, `<div style="border-left:4px solid %s;background:%[1]s18;padding:4px 10px;margin:4px 0;max-width:60em"><strong>%s</strong>`,
		colour, html.EscapeString(c.headline()))
	for _, sentence := range lead {
		b.WriteString("<br>" + formulaHTML(sentence))
	}
	fmt.Fprintf(&b, "</div>\n"+`<details class="fpk-fold"><summary style="cursor:pointer">The measurements, and how they were made</summary>`+
		"\n<p><b>Claim.</b> %s</p>\n<p><b>Setting.</b> %s</p>\n<table>\n", formulaHTML(c.Claim), formulaHTML(c.Setting))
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
	for _, note := range notes {
		fmt.Fprintf(&b, "<p><small>%s</small></p>\n", formulaHTML(note))
	}
	return b.String() + "</details>\n"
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
