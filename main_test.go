package main

import (
	"net"
	"regexp"
	"strings"
	"testing"
)

// fpklab carries out a command line, and returns its status and all that it printed.
func fpklab(t *testing.T, args ...string) (int, string) {
	var out strings.Builder
	status := run(t.Context(), args, &out, &out)
	return status, out.String()
}

func TestCommandLine(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	_, port, _ := net.SplitHostPort(taken.Addr().String())

	for _, tc := range []struct {
		args   string
		status int
		want   string
	}{
		{"--help", 0, "Usage:"},
		{"-h", 0, "Usage:"},
		{"help", 0, "Usage:"},
		{"run --help", 0, "--refresh"},
		{"--version", 0, `^fpklab \S+, source [0-9a-f]{12}, go1`},
		{"version", 0, `^fpklab \S+, source`},
		{"rnu", 2, `unknown command "rnu"`},
		{"a.ipynb", 2, `fpklab run a\.ipynb`},
		{"--refresh", 2, "not defined: -refresh"},
		{"run --html", 2, "needs an argument"},
		{"run absent.ipynb --timeout soon", 2, `invalid value "soon"`},
		{"doctor now", 2, `unexpected argument "now"`},
		{"run -- --absent.ipynb --too", 1, `open --absent\.ipynb`},
		{"--port 70000", 1, "from 1 to 65535"},
		{"--ip everywhere", 1, "such as 127.0.0.1"},
		{"--port " + port, 1, "choose another --port"},
	} {
		status, out := fpklab(t, strings.Fields(tc.args)...)
		if status != tc.status || !regexp.MustCompile(tc.want).MatchString(out) {
			t.Errorf("fpklab %s: status %d and\n%s\nwant %d and %s", tc.args, status, out, tc.status, tc.want)
		}
	}
}
