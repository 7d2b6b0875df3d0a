package lab

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/internal/lab/kernel"
)

// kernelSpec is the content of Jupyter's kernel.json.
type kernelSpec struct {
	Argv          []string `json:"argv"`
	DisplayName   string   `json:"display_name"`
	Language      string   `json:"language"`
	InterruptMode string   `json:"interrupt_mode"`
	Metadata      struct {
		// Checkout tells a kernel on live source from one on a binary's copy.
		Checkout bool `json:"fpklab_checkout"`
	} `json:"metadata"`
}

func specPath(jupyterData string) string {
	return filepath.Join(jupyterData, "kernels", "fpk", "kernel.json")
}

func (l *Lab) writeSpec(path string) error {
	spec := kernelSpec{
		Argv:          []string{l.kernelProgram(), "--kernel", "{connection_file}"},
		DisplayName:   "Go (fpk)",
		Language:      "go",
		InterruptMode: "message",
	}
	spec.Metadata.Checkout = l.source == nil
	data, err := json.MarshalIndent(spec, "", "  ")
	if err != nil {
		return err
	}
	return writeFile(path, append(data, '\n'))
}

// jupyterData returns the folder where the user's own Jupyter looks for kernels
// on the system goos.
func jupyterData(goos string) (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return filepath.Abs(dir)
	}
	mac := goos == "darwin"
	if dir := os.Getenv("XDG_DATA_HOME"); dir != "" && !mac {
		return filepath.Abs(filepath.Join(dir, "jupyter"))
	} else if filepath.IsAbs(dir) && usesPlatformDirs() {
		return filepath.Join(dir, "Jupyter"), nil
	}
	home, err := os.UserHomeDir()
	switch {
	case err != nil:
		return "", fmt.Errorf("%w; set JUPYTER_DATA_DIR to the folder that \"jupyter --data-dir\" prints", err)
	case mac && usesPlatformDirs():
		return filepath.Join(home, "Library", "Application Support", "Jupyter"), nil
	case mac:
		return filepath.Join(home, "Library", "Jupyter"), nil
	}
	return filepath.Join(home, ".local", "share", "jupyter"), nil
}

// usesPlatformDirs reads JUPYTER_PLATFORM_DIRS as Jupyter does: even an empty value means yes.
func usesPlatformDirs() bool {
	value, set := os.LookupEnv("JUPYTER_PLATFORM_DIRS")
	return set && !slices.Contains([]string{"no", "n", "false", "off", "0", "0.0"}, strings.ToLower(value))
}

// installed returns the path of the kernel.json in the user's Jupyter and its
// content, which is nil if there is none. One that is not ours is an error.
func installed() (string, *kernelSpec, error) {
	data, err := jupyterData(runtime.GOOS)
	if err != nil {
		return "", nil, err
	}
	path := specPath(data)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return path, nil, nil
	}
	if err != nil {
		return path, nil, err
	}
	spec := new(kernelSpec)
	if json.Unmarshal(text, spec) != nil || len(spec.Argv) == 0 || filepath.Base(spec.Argv[0]) != kernel.Program {
		return path, nil, fmt.Errorf("%s holds a kernel that fpklab did not install; rename or remove that folder yourself", filepath.Dir(path))
	}
	return path, spec, nil
}

// Install registers the kernel with the user's own Jupyter, and copies the
// notebooks as Serve does. It needs no Python.
func (l *Lab) Install(ctx context.Context, dir string) error {
	path, _, err := installed()
	if err != nil {
		return err
	}
	if err := l.setUp(ctx, needs{completion: true}); err != nil {
		return err
	}
	if err := l.writeSpec(path); err != nil {
		return err
	}
	l.printf("Installed the kernel \"Go (fpk)\" in %s.\nIt uses the library in %s.", filepath.Dir(path), l.library)
	if dir, err = l.notebookDir(dir); err != nil {
		return err
	}
	l.printf("The notebooks are in %s.", dir)
	return nil
}

// followUpgrade points a kernel that another binary installed at this binary's library.
func (l *Lab) followUpgrade() error {
	path, spec, _ := installed()
	if l.source == nil || spec == nil || spec.Metadata.Checkout || spec.Argv[0] == l.kernelProgram() ||
		!strings.HasPrefix(spec.Argv[0], l.cache+string(filepath.Separator)) {
		return nil
	}
	l.printf("The kernel in your own Jupyter now uses this version of the library.")
	return l.writeSpec(path)
}

// Uninstall removes the kernel from the user's own Jupyter and, if all is set,
// all that was set up in the cache. It never removes notebooks.
func (l *Lab) Uninstall(all bool) error {
	path, spec, err := installed()
	if err != nil {
		return err
	}
	if spec == nil {
		l.printf("The kernel is not installed in %s.", filepath.Dir(filepath.Dir(path)))
	} else {
		if err := os.Remove(path); err != nil {
			return err
		}
		os.Remove(filepath.Dir(path)) // stays if the user put something in it
		l.printf("Removed the kernel from %s.", filepath.Dir(filepath.Dir(path)))
	}
	if !all {
		return nil
	}
	// The cache may be a folder of the user's choosing, so only our own names go.
	hash := strings.Repeat("[0-9a-f]", len(digest()))
	for _, part := range []string{"tools", "python", "library", "kernels"} {
		names, _ := fs.Glob(os.DirFS(l.cache), part+"/"+hash)
		for _, name := range names {
			dir := filepath.Join(l.cache, name)
			err = errors.Join(err, os.RemoveAll(dir), os.RemoveAll(dir+".lock"))
		}
		os.Remove(filepath.Join(l.cache, part))
	}
	if err := errors.Join(err, os.RemoveAll(l.stateDir())); err != nil {
		return err
	}
	os.Remove(l.cache)
	l.printf("Removed JupyterLab, the tools and the library from %s.", l.cache)
	return nil
}
