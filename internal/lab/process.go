package lab

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// command returns a command that ends, with its children, when ctx does.
func command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.WaitDelay = 10 * time.Second
	isolate(cmd)
	return cmd
}

// output runs cmd and returns its standard output. An error ends with the last
// lines of its standard error.
func output(cmd *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, tail(stderr.String()+string(out)))
	}
	return out, nil
}

// tail returns the last lines of text, indented.
func tail(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return indent(strings.Join(lines[max(0, len(lines)-20):], "\n"))
}

func indent(text string) string {
	return "    " + strings.ReplaceAll(strings.TrimRight(text, "\n"), "\n", "\n    ")
}

// A step is one part of the set-up, which owns one folder of the cache.
type step struct {
	title string
	dir   string
	ready func() bool // nil: the work is always done
	work  func(run runner) error
}

// A runner runs a command on behalf of a step.
type runner func(*exec.Cmd) ([]byte, error)

// do does a step's work unless it is done, while holding the folder's lock.
func (l *Lab) do(ctx context.Context, s step) error {
	if s.ready != nil && s.ready() {
		return nil
	}
	lock, err := l.lock(ctx, s)
	if err != nil {
		return err
	}
	defer lock.Close()
	if s.ready != nil && s.ready() {
		return nil
	}
	finish := l.announce(s.title)
	err = s.work(func(cmd *exec.Cmd) ([]byte, error) {
		// If this process is killed, the lock stays taken until the command
		// that still writes to the folder has ended.
		cmd.ExtraFiles = []*os.File{lock}
		return output(cmd)
	})
	finish(err == nil)
	if err != nil {
		return fmt.Errorf("%s failed: %w", s.title, err)
	}
	return nil
}

func (l *Lab) lock(ctx context.Context, s step) (*os.File, error) {
	err := os.MkdirAll(filepath.Dir(s.dir), 0o777)
	var f *os.File
	if err == nil {
		f, err = os.OpenFile(s.dir+".lock", os.O_RDWR|os.O_CREATE, 0o666)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write to the cache: %w; set %s to a folder that you can write to", err, cacheEnv)
	}
	for tries := 0; ; tries++ {
		locked, err := tryLock(f)
		if locked {
			return f, nil
		}
		if tries == 20 {
			l.printf("%s: waiting for another fpklab that is doing it", s.title)
		}
		if err == nil {
			err = sleep(ctx, 100*time.Millisecond)
		}
		if err != nil {
			f.Close()
			return nil, err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// announce reports work that lasts long enough to be noticed, until finish is called.
func (l *Lab) announce(title string) (finish func(ok bool)) {
	start := time.Now()
	result, done := make(chan bool), make(chan struct{})
	go func() {
		defer close(done)
		select {
		case <-result:
			return
		case <-time.After(1500 * time.Millisecond):
			l.printf("%s ...", title)
		}
		for tick := time.Tick(20 * time.Second); ; {
			select {
			case ok := <-result:
				if ok {
					l.printf("%s: done in %.0f s", title, time.Since(start).Seconds())
				}
				return
			case <-tick:
				l.printf("%s: %.0f s so far", title, time.Since(start).Seconds())
			}
		}
	}()
	return func(ok bool) {
		result <- ok
		<-done
	}
}
