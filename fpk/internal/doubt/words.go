// Package doubt decides when a measured error deserves a warning, and words it.
package doubt

import (
	"fmt"
	"math"
	"strings"
)

// Threshold is the estimated relative error from which a result gets a warning.
// An estimate that is good to a factor of 3 then warns of every error above 10%,
// and of none below 1%.
const Threshold = 0.032

// hopeless is the relative error from which no digit is right.
const hopeless = 0.5

// Size writes a relative error with the digits that an estimate has.
func Size(e float64) string {
	switch {
	case !(e < 100):
		return fmt.Sprintf("%.0e%%", 100*e)
	case e >= 0.0995:
		unit := math.Pow(10, math.Floor(math.Log10(100*e))-1)
		return fmt.Sprintf("%.0f%%", unit*math.Round(100*e/unit))
	case e >= 1e-4:
		return fmt.Sprintf("%.2g%%", 100*e)
	case e >= 1e-8:
		return fmt.Sprintf("%.*f%%", -int(math.Floor(math.Log10(100*e))), 100*e)
	}
	return "under 0.000001%"
}

// Cause is what is known of where an error comes from.
type Cause struct {
	Space, Time float64 // the two parts of the error
	Steps       bool    // the run has time steps
	Driven      bool    // and cannot do without
	AtEnd       bool    // the error is there at the final time, which a tolerance controls
	Adapted     bool    // the run has met a tolerance
	Place       string  // where it is worst, if that is known
	Remark      string  // a sentence to add
}

// parts reports which of the two need mending.
func (c Cause) parts() (space, time bool) {
	matters := func(part, other float64) bool { return part >= other || part > Threshold/2 && part > other/10 }
	return matters(c.Space, c.Time), matters(c.Time, c.Space)
}

// reason completes a sentence with the cause, and adds the remedy.
func (c Cause) reason() string {
	var faults []string
	space, time := c.parts()
	if space && c.Place != "" {
		faults = append(faults, "the mesh is too coarse, most of all near "+c.Place)
	} else if space {
		faults = append(faults, "the mesh is too coarse")
	}
	if time && c.Steps {
		faults = append(faults, "the time steps are too long")
	} else if time {
		faults = append(faults, "the solve stepped over a brief change of the data")
	}
	remedy := c.remedy()
	text := ", because " + strings.Join(faults, ", and ") + ". " + strings.ToUpper(remedy[:1]) + remedy[1:] + "."
	return strings.TrimSpace(text + " " + c.Remark)
}

func (c Cause) remedy() string {
	tolerance := "set Method.Tolerance, to 1e-3 for instance"
	if c.Adapted {
		tolerance = "lower Method.Tolerance"
	}
	remedy := "take a finer mesh"
	switch space, time := c.parts(); {
	case time && !c.Steps:
		return tolerance
	case !space && c.Driven:
		return "take more steps"
	case !space:
		return "take more steps, or fpk.ExactInTime()"
	case time:
		remedy += " and more steps"
	}
	if c.AtEnd {
		return tolerance + ", or " + remedy
	}
	return remedy
}

// OfField returns the warning for a field with the given relative error.
func OfField(subject string, e float64, why Cause) string {
	if e < hopeless {
		return fmt.Sprintf("%s is about %s off%s", subject, Size(e), why.reason())
	}
	return fmt.Sprintf("%s has no correct digit: it is %s off%s", subject, Size(e), why.reason())
}
