//go:build unix

package e2e

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

// TestKernelBehindTheServer uses JupyterLab's kernel with no browser, as someone
// whose Go is set up for other work.
func TestKernelBehindTheServer(t *testing.T) {
	slow(t)
	dir := t.TempDir()
	program, settings, workspace := filepath.Join(dir, "fpklab"), filepath.Join(dir, "env"), filepath.Join(dir, "other", "go.work")
	s := shell{checkout, []string{"CGO_ENABLED=0", "JUPYTER_DATA_DIR=" + t.TempDir()}}
	s.run(t, "go", "build", "-buildvcs=false", "-o", program, ".")

	// The machine's own settings may name a proxy, so they are copied.
	own, _ := os.ReadFile(strings.TrimSpace(s.run(t, "go", "env", "GOENV")))
	write(t, workspace, "go 1.21\n")
	write(t, settings, string(own)+"\nGOOS=plan9\nGOARCH=arm\nGOAMD64=v4\nGOFLAGS=-mod=vendor -race\nGOWORK="+workspace+"\n")
	cache := cmp.Or(pathVariable("FPKLAB_CACHE"), filepath.Join(must(os.UserCacheDir()), "fpklab"))
	s = s.with("GOENV="+settings, "GOFLAGS=", "JUPYTER_PLATFORM_DIRS=1",
		"FPKLAB_CACHE="+must(filepath.Rel(must(filepath.EvalSymlinks(checkout)), cache)))

	address := s.start(t, program, "--no-browser", "--dir", t.TempDir()).address(t)
	report := s.run(t, program, "doctor")
	python := filepath.Join(regexp.MustCompile(`JupyterLab +\S+ in (.*)`).FindStringSubmatch(report)[1], "bin", "python")
	submit := func(t *testing.T, cells ...string) string {
		return shell{}.run(t, python, append([]string{"testdata/client.py", address}, cells...)...)
	}

	t.Run("cells are built for this machine, and completed", func(t *testing.T) {
		wantAll(t, submit(t, "%%\nfmt.Println(runtime.GOOS, mesh.UnitSquare(3).NumTriangles())", "fpk."), runtime.GOOS+" 18\n", "BackwardEuler")
	})

	// By default the server allows 3000 messages and 3 MB in three seconds.
	t.Run("all of a long output arrives, and the figure after it", func(t *testing.T) {
		const lines, width = 10_000, 1000
		got := submit(t, fmt.Sprintf(`%%%%
for i := range %d {
	fmt.Printf("line %%d\n", i)
	for start := time.Now(); time.Since(start) < 100*time.Microsecond; {
	}
}
fmt.Print(strings.Repeat(strings.Repeat("#", %d)+"\n", %[1]d))
plotting.Show(plotting.Mesh(mesh.UnitSquare(1)))`, lines, width))
		// The figure travels apart from the text, and may cut a line in two.
		counts := [3]int{strings.Count(got, "line "), strings.Count(got, "#"), strings.Count(got, "image/png")}
		if want := [3]int{lines, lines * width, 1}; counts != want {
			t.Errorf("got %d lines, marks and figures, want %d; the output ends\n%s", counts, want, got[max(0, len(got)-1000):])
		}
	})
}
