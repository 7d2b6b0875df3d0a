package paper

import (
	"reflect"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/paper/internal/check"
)

func TestACheckKeepsAllThatWasFoundAndFollowsItsFields(t *testing.T) {
	made := fpk.Must(check.One(check.Options{Force: Example1(1).Force}, (*check.Checker).Alikhanov))
	made.Findings = append(made.Findings, check.Finding{Subject: "s", Predicted: 1, AtLeast: true, Measured: 2,
		Tolerance: 3, Detail: "d", Verdict: check.Fails, Misprint: true, Diverges: true})
	c := checkOf(made)
	if !reflect.DeepEqual(c.inner(), made) || c.Verdict() != Holds {
		t.Errorf("got\n%v\nwant\n%v", c, made)
	}
	if c.Name, c.Findings[0].Verdict = "Mine", Fails; c.AsExpected() || !strings.HasPrefix(c.Charts()[0].Title, "Mine") {
		t.Errorf("the changes do not show in\n%v", c)
	}
}
