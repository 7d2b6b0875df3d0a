package safetext

import "testing"

func TestCSVCell(t *testing.T) {
	for _, s := range []string{"", "mass", "α = 0.5", "-1.5e-3", "+2", "a,b"} {
		if got := CSVCell(s); got != s {
			t.Errorf("%q became %q", s, got)
		}
	}
	for _, s := range []string{"=1+1", "+A1", "-x", "-Inf", "@SUM(A1)", "  =1", "\ufeff=1", "\tx", "＝1"} {
		if got := CSVCell(s); got != "'"+s {
			t.Errorf("%q became %q", s, got)
		}
	}
}
