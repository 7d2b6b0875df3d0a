package lab

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/fpklab/fpklab/internal/lab/kernel"
)

// toolchain is a Go installation that can build the library.
type toolchain struct {
	GOROOT, GOVERSION, GOHOSTARCH string
	GOFLAGS                       string // the user's
}

// minimumGo is the oldest Go that can fetch the toolchain that go.mod names.
const minimumGo = "go1.21"

func (l *Lab) findGo(ctx context.Context) (toolchain, error) {
	const remedy = "install the current Go from https://go.dev/dl/"
	var g toolchain
	if _, err := exec.LookPath("go"); err != nil {
		return g, errors.New("the go command is not on the PATH, and every cell needs it: " + remedy)
	}
	// Inside the library, go switches to the version that go.mod asks for.
	ask := func(env []string, args ...string) ([]byte, error) {
		cmd := command(ctx, "go", args...)
		cmd.Env = env
		if exists(l.library) {
			cmd.Dir = l.library
		}
		return output(cmd)
	}
	out, err := ask(goEnviron(runtime.GOARCH), "env", "-json", "GOROOT", "GOVERSION", "GOHOSTARCH", "GOFLAGS")
	if err == nil {
		err = json.Unmarshal(out, &g)
	}
	if err == nil && version.IsValid(g.GOVERSION) && version.Compare(g.GOVERSION, minimumGo) < 0 {
		err = fmt.Errorf("%s is too old", g.GOVERSION)
	}
	if err == nil && exists(l.library) {
		_, err = ask(g.environ(), "list", "-m")
	}
	if err != nil {
		return g, fmt.Errorf("this Go cannot build the library: %w\n%s", err, remedy)
	}
	return g, nil
}

// goEnviron is the user's environment less what would make go build for
// another machine or another module.
func goEnviron(arch string) []string {
	return slices.Concat(os.Environ(), kernel.GoVariables(arch), []string{"GOROOT=", "GOWORK=off"})
}

// environ is what the set-up builds with. It ignores a vendor folder in a
// checkout, since cells take their modules from the module cache.
func (g toolchain) environ() []string {
	return append(goEnviron(g.GOHOSTARCH), "GOFLAGS=-mod=readonly "+kernel.HarmlessFlags(g.GOFLAGS))
}

func (g toolchain) path() string { return filepath.Join(g.GOROOT, "bin", "go") }

func (g toolchain) command(ctx context.Context, dir string, args ...string) *exec.Cmd {
	cmd := command(ctx, g.path(), args...)
	cmd.Dir, cmd.Env = dir, append(g.environ(), "PWD="+dir)
	return cmd
}

// build builds a program, which appears at its path whole or not at all.
func (g toolchain) build(ctx context.Context, run runner, dir, pkg, path string) error {
	// go does not link a program again if its output is there and up to date.
	// If it is not, go replaces the draft rather than writing into it.
	draft := filepath.Join(filepath.Dir(path), "."+filepath.Base(path))
	os.Remove(draft)
	if isProgram(path) {
		os.Link(path, draft)
	}
	defer os.Remove(draft) // renaming one link to another of the same file keeps both
	if _, err := run(g.command(ctx, dir, "build", "-ldflags=-s", "-o", draft, pkg)); err != nil {
		return err
	}
	return os.Rename(draft, path)
}
