package lab

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// pythonProbe prints why an interpreter will not do, or nothing. Python 2 can run it too.
const pythonProbe = `
import sys
if sys.version_info < (3, 9):
    print("is version %d.%d" % sys.version_info[:2])
else:
    try:
        import ensurepip, venv
    except ImportError:
        print("cannot make virtual environments (on Debian and Ubuntu: sudo apt install python3-venv)")
    else:
        try:
            import ssl
        except ImportError:
            print("has no ssl module, so pip cannot download")
`

// findPython returns an interpreter that can install JupyterLab.
func findPython(ctx context.Context) (string, error) {
	names := []string{"python3", "python3.14", "python3.13", "python3.12", "python3.11", "python3.10", "python3.9", "python"}
	var faults []string
	if name := os.Getenv(pythonEnv); name != "" {
		names = []string{name}
	}
	for _, name := range names {
		path, err := exec.LookPath(name)
		if err != nil {
			if name == names[0] {
				faults = append(faults, name+" was not found")
			}
			continue
		}
		out, err := output(command(ctx, path, "-E", "-c", pythonProbe))
		switch fault := strings.TrimSpace(string(out)); {
		case err != nil:
			faults = append(faults, path+" does not run")
		case fault != "":
			faults = append(faults, path+" "+fault)
		default:
			return filepath.Abs(path)
		}
	}
	return "", fmt.Errorf("JupyterLab needs Python 3.9 or later, but:\n%s\ninstall it from https://www.python.org/downloads/, or set %s to an interpreter",
		indent(strings.Join(faults, "\n")), pythonEnv)
}

func (l *Lab) pythonDir() string {
	return filepath.Join(l.cache, "python", digest(asset("requirements.txt")))
}

// python returns a command for the private environment's interpreter. It is
// isolated from the user's PYTHONPATH and from files in the working directory,
// and its Jupyter finds our kernel first and reads none of the user's settings.
func (l *Lab) python(ctx context.Context, args ...string) *exec.Cmd {
	cmd := command(ctx, filepath.Join(l.pythonDir(), "bin", "python"), append([]string{"-I", "-X", "utf8"}, args...)...)
	path := slices.Insert(filepath.SplitList(os.Getenv("JUPYTER_PATH")), 0, l.jupyterPath())
	cmd.Env = append(os.Environ(),
		cacheEnv+"="+l.cache, // a relative one would mean another folder to a kernel
		"JUPYTER_PATH="+strings.Join(path, string(os.PathListSeparator)),
		"JUPYTER_CONFIG_DIR="+filepath.Join(l.stateDir(), "config"))
	return cmd
}

// script returns a command that runs one of our Python programs. The program
// ends when its standard input does, which is when this process is gone.
func (l *Lab) script(ctx context.Context, name string, args ...string) (*exec.Cmd, error) {
	cmd := l.python(ctx, append([]string{"-c", string(asset(name))}, args...)...)
	_, err := cmd.StdinPipe()
	return cmd, err
}

// readyFile marks an environment whose installation came to its end.
const readyFile = "fpklab-ready"

// pythonReady reports whether the environment is whole. It breaks when the
// interpreter that it was made from is removed or upgraded.
func (l *Lab) pythonReady(ctx context.Context) bool {
	const probe = "import sys; from importlib.util import find_spec; sys.exit(not all(map(find_spec, sys.argv[1:])))"
	return exists(filepath.Join(l.pythonDir(), readyFile)) &&
		l.python(context.WithoutCancel(ctx), "-c", probe, "jupyterlab", "jupyter_server", "nbclient", "nbconvert", "zmq").Run() == nil
}

func (l *Lab) pythonStep(ctx context.Context, python string) step {
	dir := l.pythonDir()
	return step{
		title: "Installing JupyterLab",
		dir:   dir,
		ready: func() bool { return l.pythonReady(ctx) },
		work: func(run runner) error {
			// An environment cannot be moved, so it is made in place and marked at the end.
			if err := os.RemoveAll(dir); err != nil {
				return err
			}
			if _, err := run(command(ctx, python, "-I", "-m", "venv", dir)); err != nil {
				return err
			}
			requirements := filepath.Join(dir, "requirements.txt")
			if err := writeFile(requirements, asset("requirements.txt")); err != nil {
				return err
			}
			pip := l.python(ctx, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-input",
				"--no-user", "--no-compile", "--no-deps", "--requirement", requirements)
			if _, err := run(pip); err != nil {
				return errors.Join(err, fmt.Errorf("check the network and run the command again, or set %s to another Python", pythonEnv))
			}
			return writeFile(filepath.Join(dir, readyFile), nil)
		},
	}
}

// stateDir holds what JupyterLab keeps from one start to the next.
func (l *Lab) stateDir() string { return filepath.Join(l.cache, "fpklab-state") }
