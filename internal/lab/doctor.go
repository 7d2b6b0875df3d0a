package lab

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/fpklab/fpklab/internal/lab/kernel"
)

// Doctor writes to w the state of each part and how to mend it. It sets up
// nothing, and returns an error if a part is missing or broken.
func (l *Lab) Doctor(ctx context.Context, w io.Writer) error {
	if errPlatform != nil {
		return errPlatform
	}
	faults := 0
	report := func(part, state string, err error) {
		mark := "ok"
		if err != nil {
			faults++
			mark, state = "FAULT", err.Error()
		}
		fmt.Fprintf(w, "%-6s%-15s%s\n", mark, part, strings.ReplaceAll(state, "\n", "\n"+strings.Repeat(" ", 21)))
	}
	setUp := func(ok bool) error {
		if ok {
			return nil
		}
		return errors.New("missing or damaged: run fpklab setup")
	}

	g, goErr := l.findGo(ctx)
	report("Go", g.GOVERSION+" in "+g.GOROOT, goErr)
	ready := l.pythonReady(ctx)
	if ready {
		out, err := output(l.python(ctx, "--version"))
		report("Python", strings.TrimSpace(string(out)), err)
	} else {
		python, err := findPython(ctx)
		report("Python", python, err)
	}
	report("cache", l.cache, writable(l.cache))
	if l.source == nil {
		report("library", "the checkout in "+l.library, nil)
	} else {
		report("library", l.library, setUp(exists(filepath.Join(l.library, "go.mod"))))
	}
	if goErr == nil {
		for _, name := range []string{"gonb", "goimports", "gopls"} {
			path := filepath.Join(l.toolsDir(g), name)
			report(name, path, setUp(isProgram(path)))
		}
	}
	if ready {
		out, err := output(l.python(ctx, "-c", "import jupyterlab.labapp, nbclient, nbconvert; print(jupyterlab.__version__)"))
		if err != nil {
			err = fmt.Errorf("%w\nremove %s and run fpklab setup", err, l.pythonDir())
		}
		report("JupyterLab", strings.TrimSpace(string(out))+" in "+l.pythonDir(), err)
	} else {
		report("JupyterLab", "", setUp(false))
	}
	report("kernel", l.kernelDir(), setUp(kernelWhole(l.kernelProgram()) && exists(specPath(l.jupyterPath()))))
	if faults == 0 {
		times, err := l.executeCells(ctx, 5*time.Minute, "%%\nfmt.Println(mesh.UnitSquare(2))")
		if err != nil {
			report("a trial cell", "", fmt.Errorf("%w\nrun fpklab setup; if that does not mend it, fpklab uninstall --all and then fpklab setup", err))
		} else {
			report("a trial cell", fmt.Sprintf("ran in %.1f s", times[0].Seconds()), nil)
		}
	}
	state, err := l.installedState()
	report("your Jupyter", state, err)

	if ctx.Err() != nil {
		return ctx.Err()
	}
	if faults > 0 {
		return errors.New("some parts need mending; each line marked FAULT says how")
	}
	return nil
}

// kernelWhole reports whether the kernel with that program has all its parts.
func kernelWhole(program string) bool {
	bin := filepath.Dir(program)
	c, err := kernel.ReadConfig(filepath.Dir(bin))
	return err == nil && isProgram(program) && exists(filepath.Join(bin, "go")) &&
		exists(filepath.Join(c.Library, "go.mod")) && isProgram(filepath.Join(c.Tools, "gonb"))
}

func (l *Lab) installedState() (string, error) {
	path, spec, err := installed()
	switch {
	case err != nil:
		return "", err
	case spec == nil:
		return "has no kernel of ours; only another Jupyter or VS Code needs one, from fpklab install", nil
	case !kernelWhole(spec.Argv[0]):
		return "", fmt.Errorf("%s points at files that are gone: run fpklab install", path)
	case spec.Argv[0] != l.kernelProgram():
		return "has a kernel on another copy of the library; fpklab install switches it to this one", nil
	}
	return "has the kernel, in " + filepath.Dir(path), nil
}

// writable reports whether files can be made in dir, or dir itself can.
func writable(dir string) error {
	for !exists(dir) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	f, err := os.CreateTemp(dir, ".fpklab-")
	if err != nil {
		return fmt.Errorf("cannot write to %s: set %s to a folder that you can write to", dir, cacheEnv)
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}
