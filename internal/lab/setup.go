package lab

import (
	"bytes"
	"cmp"
	"context"
	"debug/buildinfo"
	"encoding/json"
	"errors"
	"go/version"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/internal/lab/kernel"
)

// needs says which parts a command needs besides the kernel.
type needs struct{ python, completion bool }

// SetUp builds and installs all that is missing. Nothing needs the network afterwards.
func (l *Lab) SetUp(ctx context.Context) error {
	return l.setUp(ctx, needs{python: true, completion: true})
}

func (l *Lab) setUp(ctx context.Context, n needs) error {
	if errPlatform != nil {
		return errPlatform
	}
	if err := l.unpack(ctx); err != nil {
		return err
	}
	// Name all that is missing before any long work starts.
	g, goErr := l.findGo(ctx)
	var python string
	var pythonErr error
	if n.python && !l.pythonReady(ctx) {
		python, pythonErr = findPython(ctx)
	}
	if err := errors.Join(goErr, pythonErr); err != nil {
		return err
	}
	if python != "" || !exists(filepath.Join(l.toolsDir(g), "gonb")) {
		l.printf("Setting up in %s. This needs the network and a few minutes, once.", l.cache)
	}

	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	installed := make(chan struct{})
	go func() {
		defer close(installed)
		if python != "" {
			if err := l.do(ctx, l.pythonStep(ctx, python)); err != nil {
				cancel(err)
			}
		}
	}()
	steps := []step{l.toolStep(ctx, g, "gonb"), l.toolStep(ctx, g, "goimports"), l.kernelStep(ctx, g)}
	if n.completion {
		steps = append(steps, l.toolStep(ctx, g, "gopls"))
	}
	for _, s := range steps {
		if err := l.do(ctx, s); err != nil {
			cancel(err)
			break
		}
	}
	<-installed
	if err := context.Cause(ctx); err != nil {
		return err
	}
	return l.followUpgrade()
}

// unpack writes the source that the binary carries into the cache, and mends
// any file of it that was removed or changed.
func (l *Lab) unpack(ctx context.Context) error {
	if l.source == nil {
		return nil
	}
	return l.do(ctx, step{title: "Unpacking the library", dir: l.library, work: func(runner) error {
		return eachFile(l.source, func(name string, data []byte) error {
			return writeFile(filepath.Join(l.library, name), data)
		})
	}})
}

var toolPackages = map[string]string{
	"gonb":      "github.com/janpfeifer/gonb",
	"goimports": "golang.org/x/tools/cmd/goimports",
	"gopls":     "golang.org/x/tools/gopls",
}

// toolsDir depends on the release of Go, since gopls cannot read a newer
// release's standard library.
func (l *Lab) toolsDir(g toolchain) string {
	target := version.Lang(g.GOVERSION) + runtime.GOOS + runtime.GOARCH
	return filepath.Join(l.cache, "tools", digest(asset("tools.sum"), []byte(target)))
}

func (l *Lab) toolStep(ctx context.Context, g toolchain, name string) step {
	dir := l.toolsDir(g)
	path := filepath.Join(dir, name)
	return step{
		title: "Building " + name,
		dir:   path,
		ready: func() bool { return isProgram(path) },
		work: func(run runner) error {
			err := errors.Join(
				writeFile(filepath.Join(dir, "go.mod"), asset("tools.mod")),
				writeFile(filepath.Join(dir, "go.sum"), asset("tools.sum")))
			if err != nil {
				return err
			}
			return g.build(ctx, run, dir, toolPackages[name], path)
		},
	}
}

// isProgram reports whether path is a whole program built by Go.
func isProgram(path string) bool {
	_, err := buildinfo.ReadFile(path)
	return err == nil
}

func (l *Lab) kernelDir() string {
	return filepath.Join(l.cache, "kernels", digest([]byte(l.library)))
}

func (l *Lab) kernelProgram() string { return filepath.Join(l.kernelDir(), "bin", kernel.Program) }

// jupyterPath is a Jupyter data folder that holds the kernel and nothing else.
func (l *Lab) jupyterPath() string { return filepath.Join(l.kernelDir(), "jupyter") }

// Packages that a cell can use with no import line, in order of preference.
// The first group is compiled during set-up.
var (
	warmPackages = []string{
		kernel.Module + "/fpk/...", kernel.Module + "/plotting/...",
		"gonum.org/v1/plot", "gonum.org/v1/plot/plotter", "gonum.org/v1/plot/plotutil",
		"github.com/janpfeifer/gonb/gonbui", "flag", "math/rand/v2",
	}
	otherPackages = []string{
		"math/rand", "text/template", "runtime/pprof", "gonum.org/v1/plot/...", "std",
		"gonum.org/v1/gonum/...", "github.com/janpfeifer/gonb/gonbui/...",
	}
)

// kernelStep brings the kernel up to date with the library, and fills Go's
// build cache so that the first cell is as quick as the others.
func (l *Lab) kernelStep(ctx context.Context, g toolchain) step {
	dir, program := l.kernelDir(), l.kernelProgram()
	return step{title: "Compiling the library", dir: dir, work: func(run runner) error {
		exports, err := run(g.command(ctx, l.library, slices.Concat(kernel.ListExports, warmPackages)...))
		if err != nil {
			return err
		}
		if err := writeFile(filepath.Join(dir, kernel.ExportsFile), exports); err != nil {
			return err
		}
		if l.source == nil || !isProgram(program) {
			if err := g.build(ctx, run, l.library, "./internal/lab/"+kernel.Program, program); err != nil {
				return err
			}
		}
		for _, name := range kernel.StandIns {
			if err := os.Symlink(kernel.Program, filepath.Join(filepath.Dir(program), name)); err != nil && !errors.Is(err, os.ErrExist) {
				return err
			}
		}
		list := g.command(ctx, l.library, slices.Concat(
			[]string{"list", "-e", "-json=Name,ImportPath,Dir,Incomplete"}, warmPackages, otherPackages)...)
		list.Env = append(list.Env, "GOPROXY=off")
		out, err := run(list)
		if err != nil {
			return err
		}
		packages, err := importable(out)
		if err != nil {
			return err
		}
		config, err := json.Marshal(kernel.Config{Library: l.library, Go: g.path(), Tools: l.toolsDir(g), Packages: packages})
		if err != nil {
			return err
		}
		if err := writeFile(filepath.Join(dir, kernel.ConfigFile), config); err != nil {
			return err
		}
		return l.writeSpec(specPath(l.jupyterPath()))
	}}
}

// importable picks from the output of "go list" the packages that a cell can import as things are.
func importable(list []byte) ([]kernel.Package, error) {
	var packages []kernel.Package
	for d := json.NewDecoder(bytes.NewReader(list)); d.More(); {
		var p struct {
			kernel.Package
			Incomplete bool
		}
		if err := d.Decode(&p); err != nil {
			return nil, err
		}
		parts := strings.Split(p.ImportPath, "/")
		if !p.Incomplete && cmp.Or(p.Name, "main") != "main" && !slices.Contains(parts, "internal") && parts[0] != "vendor" {
			packages = append(packages, p.Package)
		}
	}
	return packages, nil
}
