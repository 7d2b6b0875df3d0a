//go:build unix

package kernel

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Main runs the kernel's program in the part that its name, args[0], gives it,
// and returns its exit status.
func Main(args []string) int {
	err := dispatch(filepath.Base(args[0]), args[1:])
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return max(exit.ExitCode(), 1)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "Go (fpk):", err)
		return 1
	}
	return 0
}

func dispatch(name string, args []string) error {
	self, err := os.Executable()
	if err == nil {
		self, err = filepath.EvalSymlinks(self)
	}
	if err != nil {
		return err
	}
	bin := filepath.Dir(self)
	c, err := ReadConfig(filepath.Dir(bin))
	if err != nil {
		return fmt.Errorf("%w; run fpklab doctor", err)
	}
	if name == Program {
		return c.launch(bin, args)
	}
	// Whatever a stand-in starts must find the real go command.
	path := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool { return dir == bin })
	os.Setenv("PATH", strings.Join(path, ":"))
	switch name {
	case "go":
		return c.goCommand(args)
	case "goimports":
		return c.goimports(args)
	case "gopls":
		return c.gopls(self, args)
	case watchdog:
		gonb, err := strconv.Atoi(strings.Join(args, " "))
		if err != nil {
			return err
		}
		return watch(gonb)
	}
	return fmt.Errorf("started under the unknown name %q", name)
}

func (c *Config) tool(name string) string { return filepath.Join(c.Tools, name) }

// launch runs GoNB with the stand-ins in bin.
func (c *Config) launch(bin string, args []string) error {
	if _, err := os.Stat(filepath.Join(c.Library, "go.mod")); err != nil {
		return fmt.Errorf("the library is no longer in %s; run fpklab install again", c.Library)
	}
	// If Go has moved since set-up, the rest of the PATH still finds it.
	os.Setenv("PATH", bin+":"+filepath.Dir(c.Go)+":"+os.Getenv("PATH"))
	for _, name := range []string{"GOOS", "GOARCH", "GOWORK", "GOROOT"} {
		os.Unsetenv(name)
	}
	os.Setenv("GO111MODULE", "on")
	os.Setenv("TMPDIR", ShortTempDir())
	if os.Getenv(HeadlessEnv) != "" {
		args = append(args, "-raw_error")
	}
	return supervise(attached(c.tool("gonb"), args...))
}

// goCommand stands in for go. It changes only the three commands that GoNB
// itself gives in a notebook's module.
func (c *Config) goCommand(args []string) error {
	dir := os.Getenv("GONB_TMP_DIR")
	module := filepath.Base(dir)
	switch {
	case !isWorkingDir(dir):
	case slices.Equal(args, []string{"mod", "init", module}):
		return c.writeModule(dir, module)
	case slices.Equal(args, []string{"get"}):
		return c.fetch("main.go")
	case slices.Equal(args, []string{"get", "-t"}):
		return c.fetch("main_test.go")
	case len(args) >= 3 && slices.Equal(args[:3], []string{"build", "-o", filepath.Join(dir, module)}):
		return build(args[1:])
	}
	return attached("go", args...).Run()
}

func isWorkingDir(dir string) bool {
	a, errA := os.Stat(dir)
	b, errB := os.Stat(".")
	return errA == nil && errB == nil && os.SameFile(a, b)
}

// fetch adds the modules that the cell needs to its go.mod. Unlike "go get",
// it asks the network nothing about those that are there already.
func (c *Config) fetch(file string) error {
	src, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	if _, foreign, err := c.fixImports(src); err == nil && !foreign {
		return nil
	}
	if _, err := os.Stat("go.work"); err == nil {
		return attached("go", "get", "-t").Run() // a workspace does not allow -mod=mod
	}
	list := attached("go", "list", "-buildvcs=false", "-mod=mod", "-deps", "-test")
	list.Stdout = nil
	return list.Run()
}

// build compiles a cell. Flags from %goflags come later and so take precedence.
func build(args []string) error {
	// Symbol tables and DWARF data would be half of the linker's work, and a
	// panic's stack trace needs neither.
	cmd := exec.Command("go", append([]string{"build", "-buildvcs=false", "-ldflags=-s"}, args...)...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		output = explain(output)
	}
	os.Stderr.Write(output)
	return err
}

// goimports stands in for goimports, which it calls only for a cell that
// imports packages from outside the list.
func (c *Config) goimports(args []string) error {
	if len(args) == 2 && args[0] == "-w" && isWorkingDir(os.Getenv("GONB_TMP_DIR")) {
		src, err := os.ReadFile(args[1])
		if err != nil {
			return err
		}
		if fixed, foreign, err := c.fixImports(src); err == nil {
			if err := os.WriteFile(args[1], fixed, 0o666); err != nil || !foreign {
				return err
			}
		}
	}
	return attached(c.tool("goimports"), args...).Run()
}

// watchdog is the name under which the program outlives gopls or GoNB.
const watchdog = "fpkkernel-watchdog"

// gopls stands in for gopls. GoNB puts it in a process group of its own and
// stops it with SIGKILL, so this process becomes gopls, and leaves a watchdog
// in the group for the case that GoNB is killed first.
func (c *Config) gopls(self string, args []string) error {
	if len(args) > 0 && args[0] == "-listen" && syscall.Getpgrp() == os.Getpid() {
		if os.Getenv(HeadlessEnv) != "" {
			return nil
		}
		dog := exec.Command(self)
		dog.Args = []string{watchdog, strconv.Itoa(os.Getppid())}
		if err := dog.Start(); err != nil {
			return err
		}
	}
	return syscall.Exec(c.tool("gopls"), append([]string{"gopls"}, args...), os.Environ())
}

// watch ends its own process group when the group's leader or GoNB has ended.
func watch(gonb int) error {
	for os.Getppid() == syscall.Getpgrp() && syscall.Kill(gonb, 0) == nil {
		time.Sleep(pollInterval)
	}
	return syscall.Kill(0, syscall.SIGKILL)
}

const pollInterval = 200 * time.Millisecond

func attached(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	return cmd
}

// supervise runs cmd until it ends, this process is told to end, or its parent
// dies. Nothing of this process's own group survives it.
func supervise(cmd *exec.Cmd) error {
	parent := os.Getppid()
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, syscall.SIGTERM, syscall.SIGHUP)
	signal.Notify(make(chan os.Signal, 1), os.Interrupt) // meant for the running cell
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("%w; run fpklab doctor", err)
	}
	done := make(chan error, 1)
	go func() { done <- cmd.Wait() }()
	if syscall.Getpgrp() == os.Getpid() {
		defer syscall.Kill(0, syscall.SIGTERM)
	}

	tick := time.Tick(pollInterval)
	for ending := false; !ending; {
		select {
		case err := <-done:
			return err
		case <-stop:
			ending = true
		case <-tick:
			ending = os.Getppid() != parent
		}
	}
	cmd.Process.Signal(syscall.SIGTERM)
	defer time.AfterFunc(2*time.Second, func() { cmd.Process.Kill() }).Stop()
	return <-done
}
