//go:build unix

package e2e

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience bounds every wait. It is long because the machine may be busy.
const patience = 8 * time.Minute

var checkout = must(filepath.Abs("../../.."))

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func slow(t *testing.T) {
	if testing.Short() || os.Getenv("FPKLAB_E2E") == "" {
		t.Skip("builds the program and sets up JupyterLab, which takes minutes; set FPKLAB_E2E=1")
	}
	t.Parallel()
	// go test reuses a result until a file that the test itself opened changes.
	copyCheckout(t, t.TempDir(), "[0-9]")
}

func write(t *testing.T, path, text string) {
	t.Helper()
	os.MkdirAll(filepath.Dir(path), 0o777)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("%q is not in\n%.3000s", part, text)
		}
	}
}

// eventually waits until nothing is amiss, which is when problem returns "".
func eventually(t *testing.T, limit time.Duration, problem func() string) {
	t.Helper()
	for deadline := time.Now().Add(limit); ; time.Sleep(100 * time.Millisecond) {
		p := problem()
		if p == "" {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(p)
		}
	}
}

// shell is a working directory and additions to the environment.
type shell struct {
	dir string
	env []string
}

func (s shell) with(env ...string) shell { return shell{s.dir, slices.Concat(s.env, env)} }
func (s shell) in(dir string) shell      { return shell{dir, s.env} }

// run runs a command that must succeed, and returns its output.
func (s shell) run(t *testing.T, name string, args ...string) string {
	t.Helper()
	return s.start(t, name, args...).wait(t, 0)
}

// process is a command that runs in the foreground of a terminal of its own.
type process struct {
	cmd  *exec.Cmd
	done chan struct{}
	mu   sync.Mutex
	out  bytes.Buffer
}

func (s shell) start(t *testing.T, name string, args ...string) *process {
	t.Helper()
	p := &process{cmd: exec.Command(name, args...), done: make(chan struct{})}
	p.cmd.Dir = s.dir
	p.cmd.Env = append(p.cmd.Environ(), s.env...)
	p.cmd.Stdout, p.cmd.Stderr = p, p
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		p.cmd.Wait()
		close(p.done)
	}()
	t.Cleanup(func() {
		if !p.ended() {
			p.signal(syscall.SIGTERM)
			<-p.done
		}
	})
	return p
}

func (p *process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.out.Write(b)
}

func (p *process) output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.out.String()
}

func (p *process) ended() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// signal signals the process's group, as a terminal does for Ctrl-C.
func (p *process) signal(s syscall.Signal) { syscall.Kill(-p.cmd.Process.Pid, s) }

// wait checks the exit status, which is -1 after a fatal signal, and returns the output.
func (p *process) wait(t *testing.T, status int) string {
	t.Helper()
	select {
	case <-p.done:
	case <-time.After(patience):
		t.Fatalf("%v did not end:\n%s", p.cmd.Args, p.output())
	}
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		t.Fatalf("%v ended with status %d, want %d:\n%s", p.cmd.Args, got, status, p.output())
	}
	return p.output()
}

// until waits, while the process runs, for a condition.
func (p *process) until(t *testing.T, what string, condition func() bool) {
	t.Helper()
	eventually(t, patience, func() string {
		ended := p.ended()
		if condition() {
			return ""
		}
		if ended {
			t.Fatalf("%v ended before %s:\n%s", p.cmd.Args, what, p.output())
		}
		return "still waiting for " + what + ":\n" + p.output()
	})
}

// address waits for JupyterLab, and returns the address that fpklab prints.
func (p *process) address(t *testing.T) string {
	t.Helper()
	p.until(t, "JupyterLab", func() bool { return strings.Contains(p.output(), "Ctrl-C") })
	return regexp.MustCompile(`http://\S+`).FindString(p.output())
}

// copyCheckout copies the module to dir, with only the notebooks whose names have those prefixes.
func copyCheckout(t *testing.T, dir string, notebooks ...string) {
	for _, name := range []string{"go.mod", "go.sum", "LICENSE", "main.go"} {
		write(t, filepath.Join(dir, name), read(t, filepath.Join(checkout, name)))
	}
	for _, name := range []string{"fpk", "plotting", "internal", "docs"} {
		if err := os.CopyFS(filepath.Join(dir, name), os.DirFS(filepath.Join(checkout, name))); err != nil {
			t.Fatal(err)
		}
	}
	for _, prefix := range append(notebooks, "*.msh", "tritium.csv") {
		for _, name := range must(fs.Glob(os.DirFS(checkout), "notebooks/"+prefix+"*")) {
			write(t, filepath.Join(dir, name), read(t, filepath.Join(checkout, name)))
		}
	}
}
