package paper

import (
	"github.com/fpklab/fpklab/fpk/paper/internal/check"
	"github.com/fpklab/fpklab/fpk/study"
)

// Verdict says how a measurement compares with a prediction. From the best
// outcome to the worst: Holds, Consistent, Inconclusive, HypothesisUnmet, Fails.
type Verdict int

const (
	// Holds means that the measurement meets a prediction which the paper proves.
	Holds = Verdict(check.Holds)
	// Consistent means that it meets a conjecture. That is evidence, not proof.
	Consistent = Verdict(check.Consistent)
	// Inconclusive means that it falls short, but that the meshes and steps
	// have not reached the range in which the prediction applies.
	Inconclusive = Verdict(check.Inconclusive)
	// Fails means that it contradicts the prediction, or that an error grows
	// under refinement.
	Fails = Verdict(check.Fails)
	// HypothesisUnmet means that the data or the coefficients break a hypothesis
	// of the statement, which then promises nothing.
	HypothesisUnmet = Verdict(check.HypothesisUnmet)
)

func (v Verdict) String() string { return check.Verdict(v).String() }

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
	diverges  bool
}

// AsExpected reports whether the prediction was met or, for a misprint, refuted.
func (f Finding) AsExpected() bool { return f.inner().AsExpected() }

// Check is the result of testing one statement of the paper.
type Check struct {
	Name     string // such as "Theorem 5"
	Claim    string // what is predicted, in words
	Setting  string // alpha, force, meshes and what stood for the exact solution
	Findings []Finding
	Notes    []string // how to read the findings, and why any falls short

	made check.Check // for its charts, and for which notes stand with the verdict
}

// Verdict returns the worst verdict among the findings. A refuted misprint does
// not count, and one that was not refuted counts as inconclusive.
func (c Check) Verdict() Verdict { return Verdict(c.inner().Verdict()) }

// AsExpected reports whether every finding is as expected.
func (c Check) AsExpected() bool { return c.inner().AsExpected() }

// Charts returns the data for the check's plots. Measurements are solid, and what
// is predicted for them is dashed in the same colour.
func (c Check) Charts() []study.Chart { return c.inner().Charts() }

// String returns the check as text: the verdict and what it means, and then the
// claim, the setting and the findings in aligned columns.
func (c Check) String() string { return c.inner().String() }

// HTML returns the check as a fragment of a web page: the verdict and what it
// means, and then the rest, folded. plotting.Show puts the charts between the two.
func (c Check) HTML() string { return c.inner().HTML() }

func checkOf(made check.Check) Check {
	c := Check{Name: made.Name, Claim: made.Claim, Setting: made.Setting, Notes: made.Notes, made: made}
	for _, f := range made.Findings {
		c.Findings = append(c.Findings, Finding{f.Subject, f.Predicted, f.AtLeast, f.Measured, f.Tolerance, f.Detail, Verdict(f.Verdict), f.Misprint, f.Diverges})
	}
	return c
}

// inner is the inverse of checkOf. It follows what the user has done to the fields.
func (c Check) inner() check.Check {
	inner := c.made
	inner.Name, inner.Claim, inner.Setting, inner.Notes, inner.Findings = c.Name, c.Claim, c.Setting, c.Notes, nil
	for _, f := range c.Findings {
		inner.Findings = append(inner.Findings, f.inner())
	}
	return inner
}

func (f Finding) inner() check.Finding {
	return check.Finding{Subject: f.Subject, Predicted: f.Predicted, AtLeast: f.AtLeast, Measured: f.Measured,
		Tolerance: f.Tolerance, Detail: f.Detail, Verdict: check.Verdict(f.Verdict), Misprint: f.Misprint, Diverges: f.diverges}
}
