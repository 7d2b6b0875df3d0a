//go:build unix

package lab

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"
)

// carrying returns the lab of a binary that carries those names and contents as its notebooks.
func carrying(t *testing.T, files ...string) *Lab {
	source := fstest.MapFS{}
	for i := 0; i < len(files); i += 2 {
		source["notebooks/"+files[i]] = &fstest.MapFile{Data: []byte(files[i+1])}
	}
	cache := t.TempDir()
	return &Lab{cache: cache, library: filepath.Join(cache, "library", digest()), source: source, log: io.Discard}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := writeFile(path, []byte(text)); err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", filepath.Base(path), got, err, want)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}

func TestCopyingNeverLosesAnEdit(t *testing.T) {
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	copyFrom := func(files ...string) string {
		notes, err := CopyNotebooks(carrying(t, files...).source, dir)
		if err != nil {
			t.Fatal(err)
		}
		return strings.Join(notes, "\n")
	}
	write(t, in("04-theirs.ipynb"), "there first")
	v1 := []string{"01-a.ipynb", "a1", "02-b.ipynb", "b1", "03-c.ipynb", "c1", "l.msh", "l1", "tritium.csv", "d1", "04-theirs.ipynb", "t1"}
	copyFrom(v1...)
	wantFile(t, in("l.msh"), "l1")
	wantFile(t, in("tritium.csv"), "d1")
	wantFile(t, in("04-theirs.ipynb"), "there first")

	write(t, in("01-a.ipynb"), "edited")
	write(t, in("03-c.ipynb"), "edited too")
	if notes := copyFrom(v1...); notes != "" {
		t.Errorf("with nothing new, it said %q", notes)
	}

	v2 := []string{"01-a.ipynb", "a2", "02-b.ipynb", "b2", "03-c.ipynb", "c1", "l.msh", "l2"}
	beside := "01-a.new-" + digest([]byte("a2"))[:6] + ".ipynb"
	if notes := copyFrom(v2...); !strings.Contains(notes, beside) {
		t.Errorf("after an upgrade, it said %q", notes)
	}
	for name, want := range map[string]string{"01-a.ipynb": "edited", beside: "a2", "02-b.ipynb": "b2", "03-c.ipynb": "edited too", "l.msh": "l2"} {
		wantFile(t, in(name), want)
	}

	os.Remove(in("03-c.ipynb"))
	write(t, in(beside), "edited as well")
	write(t, in(recordFile), "damaged")
	copyFrom(v2...)
	for name, want := range map[string]string{"01-a.ipynb": "edited", beside: "edited as well", "03-c.ipynb": "c1"} {
		wantFile(t, in(name), want)
	}
}

func TestTheManualIsCopiedAndReplacesNothing(t *testing.T) {
	l := carrying(t, "01-a.ipynb", "[x](../docs/x.md#top)")
	for name, text := range map[string]string{
		"docs/x.md": "[a](../notebooks/01-a.ipynb) [y](y.md#end) [t](../fpk/t.csv) [w](https://go.dev/a.md)", "docs/y.md": "y", "fpk/t.csv": "1,2",
	} {
		l.source.(fstest.MapFS)[name] = &fstest.MapFile{Data: []byte(text)}
	}
	dir, other := t.TempDir(), t.TempDir()
	write(t, filepath.Join(dir, "manual/y.md"), "mine")
	write(t, filepath.Join(other, "manual"), "mine")
	for _, dir := range []string{dir, other} {
		if notes, err := CopyNotebooks(l.source, dir); err != nil || !strings.Contains(notes[0], "Kept your") {
			t.Errorf("got %q, %v", notes, err)
		}
		wantFile(t, filepath.Join(dir, "01-a.ipynb"), "[x](manual/x.md#top)")
	}
	wantFile(t, filepath.Join(dir, "manual/x.md"), "[a](../01-a.ipynb) [y](y.md#end) [t](t.csv) [w](https://go.dev/a.md)")
	wantFile(t, filepath.Join(dir, "manual/t.csv"), "1,2")
	wantFile(t, filepath.Join(dir, "manual/y.md"), "mine")
	wantFile(t, filepath.Join(other, "manual"), "mine")
}

func TestUnpackMendsTheLibrary(t *testing.T) {
	l := carrying(t, "a.ipynb", "a")
	path := filepath.Join(l.library, "notebooks", "a.ipynb")
	write(t, path, "cut sh")
	if err := l.unpack(t.Context()); err != nil {
		t.Fatal(err)
	}
	wantFile(t, path, "a")
}

func TestAStepIsDoneOnceAndAgainAfterFailing(t *testing.T) {
	l := carrying(t)
	var attempts, failures atomic.Int32
	var done atomic.Bool
	s := step{title: "Testing", dir: filepath.Join(l.cache, "x"), ready: done.Load, work: func(runner) error {
		time.Sleep(20 * time.Millisecond)
		if attempts.Add(1) == 1 {
			return errors.New("no network")
		}
		done.Store(true)
		return nil
	}}
	var all sync.WaitGroup
	for range 5 {
		all.Go(func() {
			if err := l.do(t.Context(), s); err != nil {
				failures.Add(1)
				wantError(t, err, "Testing failed: no network")
			}
		})
	}
	all.Wait()
	if attempts.Load() != 2 || failures.Load() != 1 {
		t.Errorf("%d attempts and %d failures, want 2 and 1", attempts.Load(), failures.Load())
	}
}

func TestWaitingForALockCanBeCancelled(t *testing.T) {
	l := carrying(t)
	s := step{dir: filepath.Join(l.cache, "x")}
	held, err := l.lock(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	defer held.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := l.do(ctx, s); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

// onlyOnPath makes shell scripts, given as names and bodies, the only commands.
func onlyOnPath(t *testing.T, scripts ...string) {
	dir := t.TempDir()
	for i := 0; i < len(scripts); i += 2 {
		if err := os.WriteFile(filepath.Join(dir, scripts[i]), []byte("#!/bin/sh\n"+scripts[i+1]+"\n"), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir)
	t.Setenv(pythonEnv, "")
	t.Setenv("JUPYTER_DATA_DIR", t.TempDir())
}

func TestMissingPrerequisitesAreAllNamed(t *testing.T) {
	l := carrying(t, "a.ipynb", "a")
	onlyOnPath(t)
	wantError(t, l.SetUp(t.Context()), "go command is not on the PATH", "go.dev/dl", "python3 was not found", "Python 3.9")

	var report strings.Builder
	wantError(t, l.Doctor(t.Context(), &report), "FAULT")
	wantError(t, errors.New(report.String()), "FAULT Go ", "FAULT Python ", "FAULT JupyterLab ", "ok    cache ", "fpklab setup")

	onlyOnPath(t, "go", `echo '{"GOROOT": "/x", "GOVERSION": "go1.19.8"}'`, "python3", "echo is version 3.6", "python", "exit 1")
	wantError(t, l.SetUp(t.Context()), "go1.19.8 is too old", "python3 is version 3.6", "python does not run")
}

func TestALaterPythonIsFoundBehindAnOldOne(t *testing.T) {
	onlyOnPath(t, "python3", "echo is version 3.6", "python3.12", "")
	if path, err := findPython(t.Context()); filepath.Base(path) != "python3.12" {
		t.Errorf("got %q, %v", path, err)
	}
	t.Setenv(pythonEnv, "mine")
	_, err := findPython(t.Context())
	wantError(t, err, "mine was not found")
}

func TestAnotherKernelOfOurNameIsLeftAlone(t *testing.T) {
	data := t.TempDir()
	t.Setenv("JUPYTER_DATA_DIR", data)
	const theirs = `{"argv": ["python3"]}`
	write(t, specPath(data), theirs)
	l := carrying(t)
	wantError(t, l.Install(t.Context(), t.TempDir()), "did not install")
	wantError(t, l.Uninstall(false), "did not install")
	if err := l.followUpgrade(); err != nil {
		t.Error(err)
	}
	wantFile(t, specPath(data), theirs)
}

func TestUninstallRemovesOnlyOurOwn(t *testing.T) {
	data := t.TempDir()
	t.Setenv("JUPYTER_DATA_DIR", data)
	l := carrying(t, "a.ipynb", "a")
	mine := filepath.Join(l.cache, "python", "thesis.py")
	write(t, mine, "mine")
	if err := errors.Join(l.unpack(t.Context()), l.writeSpec(specPath(data)), l.Uninstall(false)); err != nil {
		t.Fatal(err)
	}
	if exists(filepath.Dir(specPath(data))) || !exists(l.library) {
		t.Error("uninstall should remove the kernel and keep the cache")
	}
	if err := l.Uninstall(true); err != nil || exists(filepath.Dir(l.library)) {
		t.Errorf("uninstall --all left the library: %v", err)
	}
	wantFile(t, mine, "mine")
}

func TestRunRefusesBeforeAnyWork(t *testing.T) {
	l, dir := carrying(t), t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	write(t, in("text.ipynb"), "words")
	write(t, in("other.ipynb"), "{}")
	write(t, in("python.ipynb"), `{"cells": [], "metadata": {"kernelspec": {"language": "python"}}}`)
	write(t, in("pages/a.html"), "my own page")
	write(t, in("site/manual/install.html"), "my own page")
	l.source.(fstest.MapFS)["docs/install.md"] = &fstest.MapFile{}
	if err := errors.Join(WriteNotebook(in("x/a.ipynb")), WriteNotebook(in("y/a.ipynb"))); err != nil {
		t.Fatal(err)
	}
	for _, tc := range []struct {
		paths []string
		o     RunOptions
		want  string
	}{
		{[]string{in("absent.ipynb")}, RunOptions{}, "absent.ipynb: no such file"},
		{[]string{in("text.ipynb")}, RunOptions{}, "is not a notebook"},
		{[]string{in("other.ipynb")}, RunOptions{}, "no list of cells"},
		{[]string{in("python.ipynb")}, RunOptions{}, "in python, not in Go"},
		{[]string{in("pages")}, RunOptions{}, "holds no notebooks"},
		{[]string{in("x")}, RunOptions{HTML: in("pages")}, "did not write it"},
		{[]string{in("x")}, RunOptions{HTML: in("site")}, "install.html exists"},
		{[]string{in("x"), in("y")}, RunOptions{HTML: in("new")}, "would both become"},
		{[]string{in("x")}, RunOptions{Timeout: -time.Second}, "--timeout is -1s"},
		{nil, RunOptions{Refresh: true}, "--refresh needs"},
	} {
		wantError(t, l.Run(t.Context(), io.Discard, tc.paths, tc.o), tc.want)
	}
	if exists(l.library) {
		t.Error("the set-up started")
	}
}

func TestARelativePythonIsMadeAbsolute(t *testing.T) {
	onlyOnPath(t, "mine", "")
	dir := os.Getenv("PATH")
	t.Chdir(dir)
	t.Setenv(pythonEnv, "./mine")
	if path, err := findPython(t.Context()); path != filepath.Join(dir, "mine") {
		t.Errorf("got %q, %v", path, err)
	}
}

func TestTheSetUpBuildsForThisMachine(t *testing.T) {
	l := carrying(t)
	write(t, filepath.Join(l.library, "go.mod"), "module example.com/m\n\ngo 1.21\n")
	write(t, filepath.Join(l.library, "main.go"), "//go:build mine && yours\n\npackage main\n\nfunc main() {}\n")
	write(t, filepath.Join(l.library, "vendor", "modules.txt"), "# example.com/stale v1.0.0\n## explicit\n")
	settings := []string{
		"GOOS=plan9", "GOARCH=arm", "GOAMD64=v4", "GOARM64=v9.5", "GO111MODULE=off", "GOWORK=/absent/go.work",
		"GOFLAGS=-mod=vendor --race '-tags=mine yours' -modfile=absent.mod -buildmode=c-archive",
	}
	for _, place := range []string{"file", "environment"} {
		t.Run(place, func(t *testing.T) {
			file := filepath.Join(t.TempDir(), "env")
			t.Setenv("GOENV", file)
			for _, setting := range settings {
				name, value, _ := strings.Cut(setting, "=")
				if place == "file" {
					value = ""
				}
				t.Setenv(name, value)
			}
			if place == "file" {
				write(t, file, strings.Join(settings, "\n"))
			}
			g, err := l.findGo(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			program := filepath.Join(t.TempDir(), "program")
			if err := g.build(t.Context(), output, l.library, ".", program); err != nil {
				t.Fatal(err)
			}
			if _, err := output(command(t.Context(), program)); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestWhereJupyterLooksForKernels(t *testing.T) {
	const unset = "unset"
	t.Setenv("HOME", "/home/me")
	t.Setenv("JUPYTER_DATA_DIR", "")
	for _, tc := range []struct{ goos, platformDirs, xdg, want string }{
		{"linux", unset, "", "/home/me/.local/share/jupyter"},
		{"linux", "1", "", "/home/me/.local/share/jupyter"},
		{"linux", "1", "/data", "/data/jupyter"},
		{"darwin", unset, "/data", "/home/me/Library/Jupyter"},
		{"darwin", "Off", "", "/home/me/Library/Jupyter"},
		{"darwin", "1", "", "/home/me/Library/Application Support/Jupyter"},
		{"darwin", "", "", "/home/me/Library/Application Support/Jupyter"},
		{"darwin", "1", "/data", "/data/Jupyter"},
	} {
		t.Setenv("XDG_DATA_HOME", tc.xdg)
		if t.Setenv("JUPYTER_PLATFORM_DIRS", tc.platformDirs); tc.platformDirs == unset {
			os.Unsetenv("JUPYTER_PLATFORM_DIRS")
		}
		if got, err := jupyterData(tc.goos); got != tc.want {
			t.Errorf("%+v: got %q, %v", tc, got, err)
		}
	}
}
