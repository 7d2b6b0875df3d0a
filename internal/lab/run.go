package lab

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fpklab/fpklab/internal/lab/kernel"
)

// RunOptions say what to do with the notebooks that Run executes.
type RunOptions struct {
	Refresh     bool          // save the new outputs in each notebook that succeeds
	HTML        string        // a folder to write a page for each to, or ""
	AllowStderr bool          // output on standard error is no failure
	Timeout     time.Duration // for one cell; 0: none
	Times       bool          // report the time of every cell
}

// Run executes notebooks, or the notebooks in folders, each in its own folder
// and in a kernel of its own. With no paths it executes ours. It reports on
// each to w, and goes on after one fails.
func (l *Lab) Run(ctx context.Context, w io.Writer, paths []string, o RunOptions) error {
	if o.Timeout < 0 {
		return fmt.Errorf("--timeout is %v; it must not be negative", o.Timeout)
	}
	if len(paths) == 0 && l.source == nil {
		all, err := findNotebooks([]string{filepath.Join(l.library, "notebooks")})
		if err != nil {
			return err
		}
		paths = slices.DeleteFunc(all, func(path string) bool { return !ours.MatchString(filepath.Base(path)) })
	} else if len(paths) == 0 {
		if o.Refresh {
			return errors.New("--refresh needs the notebooks to refresh, or their folder")
		}
		dir, err := os.MkdirTemp("", "fpklab-notebooks-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		if _, err := CopyNotebooks(l.files(), dir); err != nil {
			return err
		}
		paths = []string{dir}
	}
	notebooks, err := findNotebooks(paths)
	if err != nil {
		return err
	}
	if err := l.checkPages(notebooks, o.HTML); err != nil {
		return err
	}
	if err := l.setUp(ctx, needs{python: true}); err != nil {
		return err
	}
	failed := 0
	for _, path := range notebooks {
		times, err := l.execute(ctx, path, o)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			failed++
			fmt.Fprintf(w, "FAIL  %s: %v\n", filepath.Base(path), err)
			continue
		}
		var total, slowest time.Duration
		for _, t := range times {
			total, slowest = total+t, max(slowest, t)
		}
		fmt.Fprintf(w, "ok    %s: %d cells in %.1f s, the slowest %.1f s\n", filepath.Base(path), len(times), total.Seconds(), slowest.Seconds())
		if o.Times {
			for i, t := range times {
				fmt.Fprintf(w, "      cell %d: %.2f s\n", i+1, t.Seconds())
			}
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d notebooks failed", failed, len(notebooks))
	}
	return nil
}

// findNotebooks returns the absolute paths of the Go notebooks that paths name.
func findNotebooks(paths []string) ([]string, error) {
	var found []string
	for _, path := range paths {
		names := []string{path}
		if entries, err := os.ReadDir(path); err == nil {
			names = nil
			for _, e := range entries {
				if filepath.Ext(e.Name()) == ".ipynb" && !strings.HasPrefix(e.Name(), ".") {
					names = append(names, filepath.Join(path, e.Name()))
				}
			}
			if len(names) == 0 {
				return nil, fmt.Errorf("the folder %s holds no notebooks", path)
			}
		}
		for _, name := range names {
			if err := checkNotebook(name); err != nil {
				return nil, err
			}
			abs, err := filepath.Abs(name)
			if err != nil {
				return nil, err
			}
			found = append(found, abs)
		}
	}
	return found, nil
}

func checkNotebook(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var notebook struct {
		Cells    []struct{}
		Metadata struct{ Kernelspec struct{ Language string } }
	}
	if err := json.Unmarshal(data, &notebook); err != nil {
		return fmt.Errorf("%s is not a notebook: %w", path, err)
	}
	if notebook.Cells == nil {
		return fmt.Errorf("%s is not a notebook: it has no list of cells", path)
	}
	if language := notebook.Metadata.Kernelspec.Language; language != "" && !strings.EqualFold(language, "go") {
		return fmt.Errorf("%s is a notebook in %s, not in Go", path, language)
	}
	return nil
}

// job and result are the input and the output of run.py.
type job struct {
	Path, Scratch  string
	AllowStderr    bool
	TimeoutSeconds int
	Private        [][2]string
}

type result struct {
	Seconds       []float64
	Error, Source string
}

// execute runs one notebook and returns the time of each of its code cells.
func (l *Lab) execute(ctx context.Context, path string, o RunOptions) ([]time.Duration, error) {
	before, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	scratch, err := scratchDir()
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	j := job{
		Path: path, Scratch: scratch, AllowStderr: o.AllowStderr,
		TimeoutSeconds: int(math.Ceil(o.Timeout.Seconds())),
	}
	home, _ := os.UserHomeDir()
	for _, pair := range [][2]string{{filepath.Dir(path), "."}, {l.library, "fpklab"}, {home, "~"}} {
		if len(pair[0]) > len("/") {
			j.Private = append(j.Private, pair)
		}
	}
	arg, err := json.Marshal(j)
	if err != nil {
		return nil, err
	}
	cmd, err := l.script(ctx, "run.py", string(arg))
	if err != nil {
		return nil, err
	}
	// A kernel that is killed cannot remove its temporary files itself.
	cmd.Env = append(cmd.Env, kernel.HeadlessEnv+"=1", "TMPDIR="+scratch)
	if _, err := output(cmd); err != nil {
		return nil, err
	}

	var r result
	data, err := os.ReadFile(filepath.Join(scratch, "result.json"))
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	if err != nil {
		return nil, err
	}
	if r.Error != "" {
		return nil, fmt.Errorf("code cell %d\n\n%s\n\n  gave\n\n%s\n ", len(r.Seconds), indent(r.Source), indent(r.Error))
	}
	if o.HTML != "" {
		if err := l.writePages(ctx, scratch, pagePath(o.HTML, path)); err != nil {
			return nil, err
		}
	}
	if o.Refresh {
		if now, err := os.ReadFile(path); err != nil || !bytes.Equal(now, before) {
			return nil, errors.New("it was changed while it ran, so it was not refreshed")
		}
		data, err := os.ReadFile(filepath.Join(scratch, "notebook.ipynb"))
		if err == nil {
			err = writeFile(path, data)
		}
		if err != nil {
			return nil, err
		}
	}
	times := make([]time.Duration, len(r.Seconds))
	for i, s := range r.Seconds {
		times[i] = time.Duration(s * float64(time.Second))
	}
	return times, nil
}

// scratchDir makes a private folder whose path is short enough for a socket's.
func scratchDir() (string, error) {
	return os.MkdirTemp(kernel.ShortTempDir(), "fpklab-")
}
